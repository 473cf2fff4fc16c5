//! Elimination trees: which two tables each step multiplies, and what it sums out.

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;

use super::model::{Leaf, Model, Need};

/// Elimination is given up beyond this width.
pub(crate) const MAX_WIDTH: usize = 100;

/// Up to this many tables of one bucket are paired by trying every pair.
const SMALL_BUCKET: usize = 8;

/// A variable of a table.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Open {
    pub variable: u32,
    /// How many leaves outside the table's subtree hold it; never 0.
    outside: u32,
}

/// What a node's table ranges over. It depends only on which leaves are below the node.
#[derive(Clone, Debug, Default)]
pub(crate) struct Shape {
    /// Ascending.
    pub scope: Vec<Open>,
    /// The number of entries, zeros included.
    pub size: f64,
    pub need: Need,
}

impl Shape {
    pub fn variables(&self) -> impl Iterator<Item = u32> + Clone {
        self.scope.iter().map(|open| open.variable)
    }

    /// Becomes the shape of the product of two tables, with every variable summed out that no
    /// other leaf holds. Returns the number of products, zeros included, and of their variables.
    pub fn join(&mut self, model: &Model, left: &Self, right: &Self) -> (f64, usize) {
        self.scope.clear();
        self.need = left.need.or(right.need);
        let (mut a, mut b) = (&left.scope[..], &right.scope[..]);
        let (mut shared, mut summed, mut summed_count) = (1.0, 1.0, 0);
        while let (Some(&x), Some(&y)) = (a.first(), b.first()) {
            match x.variable.cmp(&y.variable) {
                Ordering::Less => {
                    self.scope.push(x);
                    a = &a[1..];
                }
                Ordering::Greater => {
                    self.scope.push(y);
                    b = &b[1..];
                }
                Ordering::Equal => {
                    let states = model.domain(x.variable) as f64;
                    shared *= states;
                    match x.outside + y.outside - model.holders[x.variable as usize] {
                        0 => (summed, summed_count) = (summed * states, summed_count + 1),
                        outside => self.scope.push(Open { outside, ..x }),
                    }
                    (a, b) = (&a[1..], &b[1..]);
                }
            }
        }
        self.scope
            .extend_from_slice(if a.is_empty() { b } else { a });
        let products = left.size / shared * right.size;
        self.size = products / summed;
        (products, self.scope.len() + summed_count)
    }
}

/// A binary tree over a model's leaves, which are its first nodes. The last node is the root.
#[derive(Clone, Debug)]
pub(crate) struct Tree {
    /// `None` for a leaf.
    pub children: Vec<Option<[usize; 2]>>,
    pub shapes: Vec<Shape>,
}

/// A tree under construction.
struct Growing<'a> {
    model: &'a Model,
    tree: Tree,
    heights: Vec<u32>,
}

impl<'a> Growing<'a> {
    fn new(model: &'a Model) -> Self {
        let shape_of = |leaf: &Leaf| Shape {
            scope: (leaf.scope.iter())
                .map(|&variable| Open {
                    variable,
                    outside: model.holders[variable as usize] - 1,
                })
                .collect(),
            size: leaf.scope.iter().map(|&v| model.domain(v) as f64).product(),
            need: leaf.need,
        };
        Self {
            model,
            tree: Tree {
                children: vec![None; model.leaves.len()],
                shapes: model.leaves.iter().map(shape_of).collect(),
            },
            heights: vec![0; model.leaves.len()],
        }
    }

    fn join(&mut self, left: usize, right: usize) -> Option<usize> {
        let mut shape = Shape::default();
        let (_, variables) = shape.join(
            self.model,
            &self.tree.shapes[left],
            &self.tree.shapes[right],
        );
        self.tree.shapes.push(shape);
        self.tree.children.push(Some([left, right]));
        self.heights
            .push(self.heights[left].max(self.heights[right]) + 1);
        (variables <= MAX_WIDTH + 1).then_some(self.heights.len() - 1)
    }

    /// Multiplies some tables, the small and the shallow ones first.
    fn join_all(&mut self, nodes: &[usize]) -> Option<usize> {
        let rank = |this: &Self, node: usize| {
            Reverse((
                this.tree.shapes[node].size.to_bits(),
                this.heights[node],
                node,
            ))
        };
        let mut heap: BinaryHeap<_> = nodes.iter().map(|&node| rank(self, node)).collect();
        while heap.len() > SMALL_BUCKET {
            let (Reverse((.., left)), Reverse((.., right))) = (heap.pop()?, heap.pop()?);
            let node = self.join(left, right)?;
            heap.push(rank(self, node));
        }
        let mut nodes: Vec<usize> = heap.into_iter().map(|Reverse((.., node))| node).collect();
        let mut shape = Shape::default();
        while nodes.len() > 1 {
            let pairs = (0..nodes.len()).flat_map(|i| (0..i).map(move |j| (i, j)));
            let (i, j) = pairs.min_by_key(|&(i, j)| {
                let (a, b) = (nodes[i], nodes[j]);
                let (products, _) =
                    shape.join(self.model, &self.tree.shapes[a], &self.tree.shapes[b]);
                (products.to_bits(), self.heights[a].max(self.heights[b]))
            })?;
            nodes[j] = self.join(nodes[j], nodes[i])?;
            nodes.swap_remove(i);
        }
        nodes.pop()
    }
}

impl Tree {
    /// The tree of bucket elimination in this order, or `None` if it passes [`MAX_WIDTH`].
    pub fn from_order(model: &Model, order: &[u32]) -> Option<Self> {
        let mut growing = Growing::new(model);
        let mut turns = vec![0; order.len()];
        for (turn, &variable) in order.iter().enumerate() {
            turns[variable as usize] = turn;
        }
        // The last bucket takes the tables with no variable left.
        let bucket_of = |shape: &Shape| {
            let first = shape.variables().map(|v| turns[v as usize]).min();
            first.unwrap_or(order.len())
        };
        let mut buckets = vec![Vec::new(); order.len() + 1];
        for (leaf, shape) in growing.tree.shapes.iter().enumerate() {
            buckets[bucket_of(shape)].push(leaf);
        }
        for turn in 0..buckets.len() {
            let nodes = std::mem::take(&mut buckets[turn]);
            if !nodes.is_empty() {
                let node = growing.join_all(&nodes)?;
                buckets[bucket_of(&growing.tree.shapes[node])].push(node);
            }
        }
        Some(growing.tree)
    }

    /// The tree whose further nodes join these earlier ones.
    pub fn from_joins(model: &Model, joins: impl Iterator<Item = [usize; 2]>) -> Option<Self> {
        let mut growing = Growing::new(model);
        for [left, right] in joins {
            growing.join(left, right)?;
        }
        Some(growing.tree)
    }

    /// The root; a model with no leaves has none, and its val is 1.
    pub fn root(&self) -> Option<usize> {
        self.children.len().checked_sub(1)
    }

    /// Every node, children first, with each subtree in one piece.
    pub fn postorder(&self) -> Vec<usize> {
        let mut order = Vec::with_capacity(self.children.len());
        let mut stack: Vec<usize> = self.root().into_iter().collect();
        while let Some(node) = stack.pop() {
            order.push(node);
            stack.extend(self.children[node].into_iter().flatten());
        }
        order.reverse();
        order
    }

    /// The most variables in one step, less one.
    pub fn width(&self) -> usize {
        let joined = |&[left, right]: &[usize; 2]| {
            let (left, right) = (&self.shapes[left], &self.shapes[right]);
            let only_right = right
                .variables()
                .filter(|&v| left.variables().all(|w| w != v));
            left.scope.len() + only_right.count()
        };
        self.children
            .iter()
            .flatten()
            .map(joined)
            .max()
            .unwrap_or(0)
            .saturating_sub(1)
    }
}
