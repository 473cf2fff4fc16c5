//! Looks for a model that a decomposable circuit counts twice.
//!
//! To prove that there is none is as hard as SAT. So this draws some models, one in each bit of a
//! word, and counts the ways in which the circuit holds for each. What it finds is certain.

use fastrand::Rng;

use super::smooth::{children, living};
use crate::network::PolynomialNode::{self, Constant, Indicator, Product, Sum};

const ROUNDS: usize = 4;

/// For each variable, the draws in which it is true. Each draw takes one living child of each OR.
fn draw(nodes: &[PolynomialNode], lives: &[bool], variables: usize, rng: &mut Rng) -> Vec<u128> {
    let mut values = Vec::from_iter((0..variables).map(|_| rng.u128(..)));
    let mut draws = vec![0u128; nodes.len()];
    draws[nodes.len() - 1] = if lives[nodes.len() - 1] { u128::MAX } else { 0 };
    for (at, node) in nodes.iter().enumerate().rev() {
        let mut own = draws[at];
        match node {
            Indicator(indicator) if indicator % 2 == 1 => values[*indicator as usize / 2] |= own,
            Indicator(indicator) => values[*indicator as usize / 2] &= !own,
            Sum(all) if own != 0 => {
                let open = Vec::from_iter(all.iter().filter(|&&child| lives[child as usize]));
                while own != 0 {
                    draws[*open[rng.u32(..open.len() as u32) as usize] as usize] |=
                        1 << own.trailing_zeros();
                    own &= own - 1;
                }
            }
            _ => (children(node).iter()).for_each(|&child| draws[child as usize] |= own),
        }
    }
    values
}

/// An OR of which two children hold in a model of the root.
fn overlap(nodes: &[PolynomialNode], values: &[u128]) -> Option<usize> {
    let mut holds: Vec<u128> = Vec::with_capacity(nodes.len());
    for node in nodes {
        let below = children(node).iter().map(|&child| holds[child as usize]);
        holds.push(match node {
            Indicator(indicator) if indicator % 2 == 1 => values[*indicator as usize / 2],
            Indicator(indicator) => !values[*indicator as usize / 2],
            Constant(0.0) => 0,
            Sum(_) => below.fold(0, |a, b| a | b),
            Constant(_) | Product(_) => below.fold(u128::MAX, |a, b| a & b),
        });
    }
    // An overlap does harm only in the draws for which the root rests on that node.
    let mut counts = vec![0; nodes.len()];
    counts[nodes.len() - 1] = holds[nodes.len() - 1];
    for (at, node) in nodes.iter().enumerate().rev() {
        let mut taken = 0;
        for &child in children(node) {
            let own = counts[at] & holds[child as usize];
            if matches!(node, Sum(_)) && own & taken != 0 {
                return Some(at);
            }
            taken |= own;
            counts[child as usize] |= own;
        }
    }
    None
}

pub(super) fn find_overlap(nodes: &[PolynomialNode], variables: usize) -> Option<usize> {
    let (lives, mut rng) = (living(nodes), Rng::with_seed(1));
    (0..ROUNDS).find_map(|_| overlap(nodes, &draw(nodes, &lives, variables, &mut rng)))
}
