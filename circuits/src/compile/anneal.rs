//! Simulated annealing of an elimination tree by rotations.
//!
//! A rotation turns ((a, b), c) into ((a, c), b). The table at the top stays the same, so only
//! two steps are priced anew. Depth enters as a soft maximum over the paths between leaves: with
//! `weight = exp(cycles / softness)` on each step, the sum over all paths of the product of
//! their weights also changes by local terms alone.

use fastrand::Rng;

use super::model::Model;
use super::order::rough_log2;
use super::price::{Price, Pricer};
use super::sparse::Table;
use super::tree::{Shape, Tree};
use crate::cancel;

/// The longest path, in units of the softness.
const SHARPNESS: f64 = 24.0;
/// A rotation is dropped unseen if it visits this many times the pairs that it replaces.
const MAX_GROWTH: f64 = 2.0;

/// A tree and what it costs.
#[derive(Clone)]
pub(super) struct Candidate {
    pub tree: Tree,
    /// By node.
    pub prices: Vec<Price>,
    pub ops: f64,
    /// The pairs of entries that building its circuit visits.
    pub products: f64,
    /// The work of pricing it.
    pub work: f64,
    /// `ops`, plus a charge for depth.
    pub cost: f64,
}

/// A tree with every step priced.
pub(super) struct Annealer<'a> {
    pricer: Pricer<'a>,
    pricing_work: f64,
    ops_per_cycle: f64,
    tree: Tree,
    tables: Vec<Table<u64>>,
    prices: Vec<Price>,
    /// For each node, the summed weights of the paths from its leaves up through it.
    rising: Vec<f64>,
    all_paths: f64,
    softness: f64,
    spares: [(Shape, Table<u64>); 2],
}

impl<'a> Annealer<'a> {
    /// Prices a tree: after folding if the leaves' fingerprints are given. Gives `None` if that
    /// visits more than `max_products` pairs.
    pub fn new(
        model: &'a Model,
        tree: Tree,
        leaves: Option<&[Table<u64>]>,
        ops_per_cycle: f64,
        mut max_products: f64,
    ) -> Option<Self> {
        let count = tree.children.len();
        let mut tables = leaves.unwrap_or_default().to_vec();
        tables.resize(count, Table::default());
        let mut pricer = Pricer::new(model, leaves.is_some());
        let mut prices = vec![Price::default(); count];
        for node in tree.postorder() {
            let Some(children) = tree.children[node] else {
                continue;
            };
            let (mut shape, mut table) = Default::default();
            let operands = (
                children.map(|c| &tree.shapes[c]),
                children.map(|c| &tables[c]),
            );
            prices[node] = pricer.step(
                operands.0,
                operands.1,
                (&mut shape, &mut table),
                max_products,
            )?;
            max_products -= prices[node].products;
            tables[node] = table;
        }
        Some(Self {
            pricing_work: pricer.work,
            pricer,
            ops_per_cycle,
            tree,
            tables,
            prices,
            rising: vec![0.0; count],
            all_paths: 0.0,
            softness: 1.0,
            spares: Default::default(),
        })
    }

    /// The tree as it stands.
    pub fn candidate(&self) -> Candidate {
        let ops = self.prices.iter().map(|price| price.ops).sum();
        Candidate {
            tree: self.tree.clone(),
            prices: self.prices.clone(),
            ops,
            products: self.prices.iter().map(|price| price.products).sum(),
            work: self.pricing_work,
            cost: ops + self.ops_per_cycle * self.longest_path(&self.tree.postorder()),
        }
    }

    /// Cools from `heat`, the typical relative loss that a rotation may bring, to nothing.
    pub fn anneal(&mut self, heat: f64, work: f64, max_sweeps: f64, rng: &mut Rng) {
        let mut sweeps = 0.0;
        while self.pricer.work < work && sweeps < max_sweeps && cancel::check().is_ok() {
            let progress = f64::max(self.pricer.work / work, sweeps / max_sweeps);
            let left = (1.0 - progress / 0.9).max(0.0);
            self.sweep(heat * left * left, rng);
            sweeps += 1.0;
        }
    }

    fn has_downward_pass(&self) -> bool {
        self.tree
            .root()
            .is_some_and(|root| self.tree.shapes[root].need.differentiated)
    }

    /// The critical path: up from one leaf and, if there is a downward pass, down to another.
    fn longest_path(&self, postorder: &[usize]) -> f64 {
        let mut heights = vec![0.0; postorder.len()];
        let (mut longest, turns) = (0.0, self.has_downward_pass());
        for &node in postorder {
            if let Some([left, right]) = self.tree.children[node] {
                let (left, right, cycles) =
                    (heights[left], heights[right], self.prices[node].cycles);
                heights[node] = f64::max(left, right) + cycles;
                longest = f64::max(
                    longest,
                    if turns {
                        left + right + cycles
                    } else {
                        heights[node]
                    },
                );
            }
        }
        longest
    }

    /// About `exp(cycles / softness)`, in arithmetic that is the same on every platform.
    fn weight(&self, price: Price) -> f64 {
        (0..4).fold(1.0 + price.cycles / self.softness / 16.0, |power, _| {
            power * power
        })
    }

    /// The summed weights of the paths that turn at a step.
    fn turning(&self, left: f64, right: f64, weight: f64) -> f64 {
        if self.has_downward_pass() {
            left * right * weight
        } else {
            0.0
        }
    }

    fn update_rising(&mut self, node: usize) {
        self.rising[node] = match self.tree.children[node] {
            Some([a, b]) => (self.rising[a] + self.rising[b]) * self.weight(self.prices[node]),
            None => f64::from(self.tree.shapes[node].need.is_symbolic()),
        };
    }

    fn weigh_paths(&mut self, root: usize) {
        let postorder = self.tree.postorder();
        self.softness = self.longest_path(&postorder).max(1.0) / SHARPNESS;
        self.all_paths = 0.0;
        for node in postorder {
            self.update_rising(node);
            if let Some([a, b]) = self.tree.children[node] {
                self.all_paths += self.turning(
                    self.rising[a],
                    self.rising[b],
                    self.weight(self.prices[node]),
                );
            }
        }
        self.all_paths += self.rising[root];
    }

    /// Tries one rotation at each step, from the root down.
    fn sweep(&mut self, heat: f64, rng: &mut Rng) {
        let Some(root) = self.tree.root() else { return };
        self.weigh_paths(root);
        // Each node on the way down: the weights of the paths that reach it from above, and how
        // many of its children are done.
        let mut stack = vec![(root, 1.0, 0)];
        while let Some((node, above, done)) = stack.pop() {
            if done == 0 {
                self.try_rotation(node, above, heat, rng);
            }
            match self.tree.children[node] {
                Some(children) if done < 2 => {
                    stack.push((node, above, done + 1));
                    if self.tree.children[children[done]].is_some() {
                        let weight = self.weight(self.prices[node]);
                        let across = self.turning(self.rising[children[1 - done]], 1.0, weight);
                        stack.push((children[done], above * weight + across, 0));
                    }
                }
                _ => self.update_rising(node),
            }
        }
    }

    /// The summed weights of the paths through the steps of ((a, b), c).
    fn local_paths(&self, nodes: [usize; 3], prices: [Price; 2], above: f64) -> f64 {
        let [a, b, c] = nodes.map(|node| self.rising[node]);
        let [lower, upper] = prices.map(|price| self.weight(price));
        let both = (a + b) * lower;
        self.turning(a, b, lower) + self.turning(both, c, upper) + (both + c) * upper * above
    }

    fn try_rotation(&mut self, top: usize, above: f64, heat: f64, rng: &mut Rng) -> Option<()> {
        let [mut middle, mut c] = self.tree.children[top]?;
        if self.tree.children[middle].is_none() || self.tree.children[c].is_some() && rng.bool() {
            (middle, c) = (c, middle);
        }
        let [mut a, mut b] = self.tree.children[middle]?;
        if rng.bool() {
            (a, b) = (b, a);
        }
        let old = [self.prices[middle], self.prices[top]];
        let old_ops = old[0].ops + old[1].ops;
        let budget = old_ops * (1.0 - heat * rough_log2(1.0 - rng.f64()));
        let max_products = MAX_GROWTH * (old[0].products + old[1].products) * (1.0 + heat);
        let ops_per_softness = self.ops_per_cycle * self.softness;

        let (shapes, tables) = (&self.tree.shapes, &self.tables);
        let [(shape, table), (top_shape, top_table)] = &mut self.spares;
        let lower = self.pricer.step(
            [&shapes[a], &shapes[c]],
            [&tables[a], &tables[c]],
            (shape, table),
            max_products,
        )?;
        if lower.ops > budget + ops_per_softness {
            return None;
        }
        let upper = self.pricer.step(
            [shape, &shapes[b]],
            [table, &tables[b]],
            (top_shape, top_table),
            max_products,
        )?;

        let old_paths = self.local_paths([a, b, c], old, above);
        let others = (self.all_paths - old_paths).max(1.0);
        let (before, after) = (
            others + old_paths,
            others + self.local_paths([a, c, b], [lower, upper], above),
        );
        let log_ratio = (after - before) / (after * before).sqrt();
        if lower.ops + upper.ops + ops_per_softness * log_ratio > budget {
            return None;
        }
        self.all_paths = after;
        self.tree.children[middle] = Some([a, c]);
        self.tree.children[top] = Some([middle, b]);
        (self.prices[middle], self.prices[top]) = (lower, upper);
        std::mem::swap(&mut self.tree.shapes[middle], &mut self.spares[0].0);
        // A copy, since the spare has grown to the largest table ever tried.
        self.tables[middle] = self.spares[0].1.clone();
        self.update_rising(middle);
        Some(())
    }
}
