//! Bayesian networks, their arithmetic circuits, and the queries that val and pd answer.
//!
//! The method is that of A. Darwiche, "A Differential Approach to Inference in Bayesian
//! Networks", UAI 2000, which the documentation calls "the paper".

#[doc(hidden)]
pub mod c;
pub mod cases;
pub mod circuit;
pub mod compile;
pub mod engine;
mod error;
pub mod evidence;
pub mod examples;
pub mod formats;
pub mod learning;
pub mod network;
pub mod queries;
#[doc(hidden)]
pub mod range;
pub mod reference;
mod spelling;
#[doc(hidden)]
pub mod testing;
mod text;
mod wide;

pub use error::{Error, Result};
pub use wide::Wide;
