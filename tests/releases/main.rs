//! What was written against a release, or stored with one, still works. See docs/contributing/releases.md.
#![cfg(unix)]

// These are checked by compiling them.
#[rustfmt::skip]
#[path = "1/api.rs"]
mod api_1;
#[rustfmt::skip]
#[path = "2/api.rs"]
mod api_2;
mod calls;
mod files;
mod interfaces;
mod pattern;
#[allow(dead_code, reason = "shared with the tests of the commands")]
#[path = "../ask/run.rs"]
mod run;
mod stored_designs;
mod stored_sweeps;
