//! The requests that ask a model something.

pub mod cases;
pub mod decide;
mod dot;
pub mod filter;
pub mod findings;
pub mod inspect;
pub mod learn;
pub mod names;
mod needs;
mod open_decisions;
pub mod query;
mod refused;
pub mod sample;
pub mod saving;
pub mod sensitivity;
mod slopes;
pub mod tune;
