//! The library, as a program uses it.

#[allow(dead_code, reason = "it also serves the tests of the commands")]
#[path = "../ask/run.rs"]
mod run;

mod cancelling;
mod listing;
mod requests;
mod spec;
