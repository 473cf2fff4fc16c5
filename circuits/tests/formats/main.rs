//! The readers of network, evidence and case files.

mod case_doubts;
mod case_options;
mod cases;
mod corpus;
mod diagnostics;
mod diagrams;
mod dialects;
mod encodings;
mod limits;
mod literals;
mod mutation;
mod networks;
mod older_ace;
mod readings;
mod spaced_names;
mod support;
mod time;
mod unstated;
mod workbooks;
mod writer;
mod written_by;
mod xlsx;
