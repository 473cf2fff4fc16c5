//! Influence diagrams: networks with decisions to make, and utilities to gain.
//!
//! A decision is a variable of the network, whose table is even and has no parents. The network's
//! [`Diagram`] holds the rest. For a core or the C, one decision becomes a [`Choice`].

mod agenda;
mod chance;
mod choice;
mod diagram;
mod potential;
mod roles;
mod solve;

pub use agenda::{Agenda, Open};
pub use choice::{Choice, Chosen};
pub use diagram::{Decision, Diagram, Memory, Utility};
pub use solve::{Next, Policy, Rule, Solution};
