//! `inspect`, `query`, `sensitivity`, `tune` and `learn`, as a user runs them.

mod actions;
mod case_files;
mod corpus;
mod decide;
#[path = "../../circuits/tests/queries/enumerated.rs"]
mod enumerated;
mod filter;
mod gates;
mod hardware;
mod inspect;
mod learn;
mod mpe;
mod names;
#[path = "../../circuits/tests/queries/oracle.rs"]
mod oracle;
mod paper;
mod previous;
mod query;
mod readings;
mod restarts;
mod run;
mod sample;
mod sensitivity;
mod sequences;
mod several;
