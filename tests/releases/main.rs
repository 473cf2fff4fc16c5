//! What was written against a release, or stored with one, still works. See docs/contributing/releases.md.
#![cfg(unix)]

// These are checked by compiling them.
valpd_frozen::api_modules!();

mod calls;
mod files;
mod interfaces;
mod pattern;
#[allow(dead_code, reason = "shared with the tests of the commands")]
#[path = "../ask/run.rs"]
mod run;
mod stored_designs;
mod stored_sweeps;
