//! What was written against a release, or stored with one, still works. See docs/releases.md.
#![cfg(unix)]

// This one is checked by compiling it.
#[rustfmt::skip]
#[path = "1/api.rs"]
mod api_1;
mod calls;
mod files;
mod interfaces;
mod pattern;
#[allow(dead_code, reason = "shared with the tests of the commands")]
#[path = "../ask/run.rs"]
mod run;
mod stored_designs;
mod stored_sweeps;
