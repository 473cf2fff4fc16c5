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

use crate::Error;

/// Of what is asked of a decision.
pub fn refusal(cause: String, remedy: impl Into<String>) -> Error {
    Error::new("bad-decision", cause, remedy)
}

/// For each of so many variables, whether `next` leads to it from `starts`, in any number of steps or none.
fn reached<Next: IntoIterator<Item = usize>>(
    count: usize,
    starts: impl IntoIterator<Item = usize>,
    next: impl Fn(usize) -> Next,
) -> Vec<bool> {
    let (mut is_reached, mut open) = (vec![false; count], Vec::from_iter(starts));
    while let Some(variable) = open.pop() {
        if !std::mem::replace(&mut is_reached[variable], true) {
            open.extend(next(variable));
        }
    }
    is_reached
}
