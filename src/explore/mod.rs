//! Choosing a design: sweeps, their files and pages, and the report on one design.

pub mod constraints;
mod csv_file;
pub mod fit;
pub mod folder;
mod front;
pub mod grid;
mod page;
pub mod point;
pub mod recommend;
pub mod report;
pub mod requests;
mod routes;
mod shell;
pub mod sweep;
pub mod tables;
