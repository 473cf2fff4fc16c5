//! Bayesian networks, their arithmetic circuits, and the queries that val and pd answer.
//!
//! The method is that of A. Darwiche, "A Differential Approach to Inference in Bayesian
//! Networks", UAI 2000, which the documentation calls "the paper".

#[doc(hidden)]
pub mod c;
#[doc(hidden)]
pub mod cancel;
pub mod cases;
pub mod circuit;
pub mod compile;
#[doc(hidden)]
pub mod decisions;
pub mod engine;
mod error;
pub mod evidence;
pub mod examples;
#[doc(hidden)]
pub mod files;
pub mod formats;
#[doc(hidden)]
pub mod latency;
pub mod learning;
#[doc(hidden)]
pub mod names;
pub mod network;
#[doc(hidden)]
pub mod number;
pub mod queries;
#[doc(hidden)]
pub mod range;
#[doc(hidden)]
pub mod reading;
pub mod reference;
mod spelling;
#[doc(hidden)]
pub mod testing;
mod text;
#[doc(hidden)]
pub mod time;
mod wide;

pub use error::{Error, Fault, Result};
pub use wide::Wide;
