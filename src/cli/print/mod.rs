//! Everything that reaches the terminal. Nothing here panics on a closed pipe, as `println!` does.

pub mod answer;
pub mod posteriors;
pub mod slopes;
mod stream;
pub mod sweep;
mod table;

pub use stream::{error, flow, json, lines, note, out, result, warn, warning};
pub use table::Table;
