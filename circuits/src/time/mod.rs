//! Dynamic networks: the same slice again and again, each reading the one before.
//!
//! A [`Dynamic`] network is either unrolled into a plain one, or made into one [`Step`] of a filter.

mod drift;
mod dynamic;
mod filter;
mod filtering;
mod rare;
mod step;
mod two_slices;
mod unroll;

pub use drift::Drift;
pub use dynamic::{Dynamic, Node, Opening, Parent, Span, Table};
pub use filter::{Belief, Filter, Stepped};
pub use filtering::Filtering;
pub use rare::RareTransition;
pub use step::{Step, USUAL_FLOOR, binary_floor};
pub use two_slices::Twins;
pub(crate) use unroll::Instance;
