//! Makes every term of a circuit hold each variable once, so that its derivatives are marginals.
//!
//! A branch that lacks a variable is multiplied by the sum of that variable's indicators. Variables
//! are lined up as a walk from the root meets them, so a node's are a few runs in that line. A gap
//! is then filled from a shared tree of products, with a logarithmic number of factors.

use std::ops::Range;

use hashbrown::HashMap;

use crate::Error;
use crate::formats::limits;
use crate::network::PolynomialNode::{self, Constant, Indicator, Product, Sum};

/// Places in the line of variables: rising, and apart.
type Runs = Vec<Range<u32>>;

pub(super) fn children(node: &PolynomialNode) -> &[u32] {
    match node {
        Sum(children) | Product(children) => children,
        Indicator(_) | Constant(_) => &[],
    }
}

/// Whether each node has any term at all.
pub(super) fn living(nodes: &[PolynomialNode]) -> Vec<bool> {
    let mut lives: Vec<bool> = Vec::with_capacity(nodes.len());
    for node in nodes {
        lives.push(match node {
            Indicator(_) => true,
            Constant(value) => *value != 0.0,
            Sum(children) => children.iter().any(|&child| lives[child as usize]),
            Product(children) => children.iter().all(|&child| lives[child as usize]),
        });
    }
    lives
}

/// The nodes that add to the root, children first and depth first.
fn walk(nodes: &[PolynomialNode], mut is_due: Vec<bool>) -> Vec<usize> {
    let (mut order, root) = (Vec::new(), nodes.len() - 1);
    let mut path = Vec::from_iter(is_due[root].then(|| (root, children(&nodes[root]).iter())));
    while let Some((node, rest)) = path.last_mut() {
        match rest.find(|&&child| std::mem::take(&mut is_due[child as usize])) {
            Some(&child) => path.push((child as usize, children(&nodes[child as usize]).iter())),
            None => {
                order.push(*node);
                path.pop();
            }
        }
    }
    order
}

/// The union of some runs, and a place that two of them share.
fn unite(mut runs: Runs) -> (Runs, Option<u32>) {
    let mut shared = None;
    runs.sort_unstable_by_key(|run| run.start);
    runs.dedup_by(|next, kept| {
        shared = shared.or((next.start < kept.end).then_some(next.start));
        let joins = next.start <= kept.end;
        kept.end = if joins {
            kept.end.max(next.end)
        } else {
            kept.end
        };
        joins
    });
    runs.shrink_to_fit();
    (runs, shared)
}

#[derive(Default)]
struct Smoother {
    nodes: Vec<PolynomialNode>,
    /// The variable at each place.
    line: Vec<u32>,
    /// By their first place and their length, which is a power of two that divides it.
    blocks: HashMap<(u32, u32), u32>,
}

impl Smoother {
    fn push(&mut self, node: PolynomialNode) -> u32 {
        self.nodes.push(node);
        self.nodes.len() as u32 - 1
    }

    /// The product of the sums of some variables' indicators.
    fn block(&mut self, start: u32, length: u32) -> u32 {
        if let Some(&known) = self.blocks.get(&(start, length)) {
            return known;
        }
        let (first, half) = (2 * self.line[start as usize], length / 2);
        let node = match half {
            0 => Sum(vec![
                self.push(Indicator(first)),
                self.push(Indicator(first + 1)),
            ]),
            _ => Product(vec![
                self.block(start, half),
                self.block(start + half, half),
            ]),
        };
        let block = self.push(node);
        self.blocks.insert((start, length), block);
        block
    }

    /// A node over the variables `own`, widened to `all`.
    fn widen(&mut self, node: u32, own: &[Range<u32>], all: &[Range<u32>]) -> u32 {
        let (mut factors, mut own) = (vec![node], own.iter().peekable());
        for Range { mut start, end } in all.iter().cloned() {
            while start < end {
                if let Some(held) = own.next_if(|held| held.start == start) {
                    start = held.end;
                    continue;
                }
                let gap = own.peek().map_or(end, |held| held.start.min(end)) - start;
                let length = 1 << gap.ilog2().min(start.trailing_zeros());
                factors.push(self.block(start, length));
                start += length;
            }
        }
        match factors.len() {
            1 => node,
            _ => self.push(Product(factors)),
        }
    }
}

fn not_decomposable(variable: u32) -> Error {
    let cause = format!(
        "the circuit is not decomposable: two factors here both hold the variable {}",
        variable + 1
    );
    let remedy =
        "compile the formula again; if the file is as its compiler wrote it, try another compiler";
    Error::new("bad-circuit", cause, remedy)
}

/// The smooth circuit over so many variables, without the nodes that add nothing to it.
///
/// # Errors
/// A node is not decomposable, or a limit is passed there.
pub(super) fn smooth(
    nodes: &[PolynomialNode],
    variables: usize,
) -> Result<Vec<PolynomialNode>, (usize, Error)> {
    let lives = living(nodes);
    let (mut smoother, mut work) = (Smoother::default(), 0);
    let mut places = vec![None; variables];
    let mut built: Vec<(u32, Runs)> = vec![(0, Runs::new()); nodes.len()];
    for at in walk(nodes, lives.clone()) {
        let below = children(&nodes[at]).iter().map(|&child| child as usize);
        let below = below
            .filter(|&child| lives[child])
            .map(|child| &built[child]);
        let mut spend = |runs: usize| {
            work += runs;
            let limit = limits::SMOOTHING_RUNS;
            let error = || (at, limits::exceeded("smoothing takes more steps", limit));
            (work <= limit).then_some(()).ok_or_else(error)
        };
        spend(below.clone().map(|child| child.1.len()).sum())?;
        let (mut runs, shared) = unite(below.clone().flat_map(|child| child.1.clone()).collect());
        let node = match (&nodes[at], shared) {
            (Product(_), Some(place)) => {
                return Err((at, not_decomposable(smoother.line[place as usize])));
            }
            (Product(_), None) => Product(below.map(|child| child.0).collect()),
            (Sum(all), _) => {
                spend(all.len() * runs.len())?;
                Sum(Vec::from_iter(
                    below.map(|(child, own)| smoother.widen(*child, own, &runs)),
                ))
            }
            (&Indicator(indicator), _) => {
                let place = *places[indicator as usize / 2].get_or_insert_with(|| {
                    smoother.line.push(indicator / 2);
                    smoother.line.len() as u32 - 1
                });
                runs.push(place..place + 1);
                Indicator(indicator)
            }
            (constant, _) => constant.clone(),
        };
        built[at] = (smoother.push(node), runs);
    }
    if !lives[nodes.len() - 1] {
        return Ok(vec![Constant(0.0)]);
    }
    let unmet = (0..variables as u32).filter(|&variable| places[variable as usize].is_none());
    smoother.line.extend(unmet);
    let (root, own) = &built[nodes.len() - 1];
    smoother.widen(*root, own, std::slice::from_ref(&(0..variables as u32)));
    Ok(smoother.nodes)
}
