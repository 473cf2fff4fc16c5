//! What all writers and readers of valpd's own files share.

mod guard;
mod pending;
pub mod seal;
pub mod staging;
mod stamp;
mod template;
mod version;

pub use minijinja::{Value, context};
pub use pending::PendingFile;
pub use stamp::{STAMP, stamped};
pub use template::{Template, render_html};
pub use version::Versioned;
