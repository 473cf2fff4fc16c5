//! Dense tables, and the product of two of them.

use std::ops::{AddAssign, Mul};

use crate::circuit::Semiring;
use crate::compile::model::Model;
use crate::compile::tree::Tree;
use crate::wide::SAFE;
use crate::{Error, Wide, cancel};

/// The innermost loop runs over a list of at least this many places, if there are as many.
const INNER_PLACES: usize = 128;
/// The products between two looks for a cancellation.
const PRODUCTS_AT_ONCE: usize = 1 << 20;

/// Why there is no table.
pub(super) enum Stop {
    /// Its entries lie too far apart for their type.
    OutOfRange,
    Cancelled(Error),
}

/// What a table's entries can be.
pub(super) trait Number:
    Copy + Default + PartialOrd + From<f64> + Into<Wide> + Mul<Output = Self> + AddAssign
{
    /// Divides the entries by a power of two so that they are safe to multiply, and returns its
    /// exponent; `None` if they lie too far apart.
    fn rescale(entries: &mut [Self]) -> Option<i64>;
}

impl Number for Wide {
    fn rescale(_: &mut [Self]) -> Option<i64> {
        Some(0)
    }
}

/// Whether any two of these can be multiplied.
pub(super) fn is_safe(entries: &[f64]) -> bool {
    let is_safe = |entry: f64| (entry == 0.0) | (entry >= *SAFE.start()) & (entry <= *SAFE.end());
    entries
        .iter()
        .fold(true, |all, &entry| all & is_safe(entry))
}

impl Number for f64 {
    fn rescale(entries: &mut [Self]) -> Option<i64> {
        if is_safe(entries) {
            return Some(0);
        }
        let (_, exponent) = Wide::from(entries.iter().copied().fold(0.0, f64::max)).parts();
        let scale = Wide::new(1.0, -exponent).to_f64();
        for entry in entries.iter_mut().filter(|entry| **entry != 0.0) {
            *entry *= scale;
            if !SAFE.contains(entry) {
                return None;
            }
        }
        Some(exponent)
    }
}

/// Entries times `2^exponent`, with the first variable of the scope fastest.
#[derive(Clone, Default)]
pub(super) struct Table<N> {
    pub entries: Vec<N>,
    exponent: i64,
}

impl<N: Number> Table<N> {
    pub fn new(mut entries: Vec<N>, exponent: i64) -> Result<Self, Stop> {
        let exponent = exponent + N::rescale(&mut entries).ok_or(Stop::OutOfRange)?;
        Ok(Self { entries, exponent })
    }

    pub fn values(&self) -> impl Iterator<Item = Wide> {
        let scale = Wide::new(1.0, self.exponent);
        self.entries.iter().map(move |&entry| entry.into() * scale)
    }
}

/// The joint states of one step, as places in its left, right and result tables.
pub(super) struct Step {
    pub sizes: [usize; 3],
    semiring: Semiring,
    inner: Vec<[u32; 3]>,
    /// The other variables: each one's number of states, and its strides.
    outer: Vec<(usize, [usize; 3])>,
}

impl Step {
    pub fn new(model: &Model, tree: &Tree, nodes: [usize; 3]) -> Self {
        let shapes = nodes.map(|node| &tree.shapes[node]);
        let mut variables: Vec<u32> = shapes[0].variables().chain(shapes[1].variables()).collect();
        variables.sort_unstable();
        variables.dedup();
        let mut step = Self {
            sizes: [1; 3],
            semiring: model.semiring,
            inner: vec![[0; 3]],
            outer: Vec::new(),
        };
        for variable in variables {
            let states = model.domain(variable);
            let mut strides = [0; 3];
            for side in (0..3).filter(|&side| shapes[side].variables().any(|v| v == variable)) {
                strides[side] = step.sizes[side];
                step.sizes[side] *= states;
            }
            if step.inner.len() >= INNER_PLACES {
                step.outer.push((states, strides));
                continue;
            }
            let shifted = |state: usize, places: &[u32; 3]| {
                [0, 1, 2].map(|side| places[side] + (state * strides[side]) as u32)
            };
            step.inner = (0..states)
                .flat_map(|state| step.inner.iter().map(move |places| shifted(state, places)))
                .collect();
        }
        step
    }

    pub fn products(&self) -> f64 {
        self.outer
            .iter()
            .fold(self.inner.len() as f64, |count, outer| {
                count * outer.0 as f64
            })
    }

    /// Visits the start of each block of inner places.
    #[inline(always)]
    fn for_each_block(&self, mut visit: impl FnMut([usize; 3])) -> Result<(), Stop> {
        let mut states = vec![0; self.outer.len()];
        let (mut starts, mut products) = ([0; 3], 0);
        'blocks: loop {
            visit(starts);
            products += self.inner.len();
            if products >= PRODUCTS_AT_ONCE {
                cancel::check().map_err(Stop::Cancelled)?;
                products = 0;
            }
            for (state, &(count, strides)) in states.iter_mut().zip(&self.outer) {
                *state += 1;
                if *state < count {
                    starts = [0, 1, 2].map(|side| starts[side] + strides[side]);
                    continue 'blocks;
                }
                *state = 0;
                starts = [0, 1, 2].map(|side| starts[side] - (count - 1) * strides[side]);
            }
            return Ok(());
        }
    }

    /// The places of each product, in the order of [`Self::multiply`]. `None` if it was cancelled.
    pub fn places(&self) -> Option<Vec<[u32; 3]>> {
        let mut all = Vec::new();
        let visited = self.for_each_block(|starts| {
            let shifted =
                |places: &[u32; 3]| [0, 1, 2].map(|side| starts[side] as u32 + places[side]);
            all.extend(self.inner.iter().map(shifted));
        });
        visited.ok().map(|()| all)
    }

    /// The table on side `TO`, summed from the products of those on sides `A` and `B`.
    pub fn multiply<N: Number, const A: usize, const B: usize, const TO: usize>(
        &self,
        a: &Table<N>,
        b: &Table<N>,
    ) -> Result<Table<N>, Stop> {
        let mut sums = vec![N::default(); self.sizes[TO]];
        self.for_each_block(|starts| {
            let (left, right) = (&a.entries[starts[A]..], &b.entries[starts[B]..]);
            let block = &mut sums[starts[TO]..];
            let products = self.inner.iter().map(|places| {
                let product = left[places[A] as usize] * right[places[B] as usize];
                (places[TO] as usize, product)
            });
            match self.semiring {
                Semiring::Sum => products.for_each(|(place, product)| block[place] += product),
                Semiring::Max => products.for_each(|(place, product)| {
                    if product > block[place] {
                        block[place] = product;
                    }
                }),
            }
        })?;
        Table::new(sums, a.exponent + b.exponent)
    }

    /// The places of the two entries whose product is the greatest that goes into `result`.
    pub fn best<N: Number>(
        &self,
        left: &Table<N>,
        right: &Table<N>,
        result: usize,
    ) -> Result<[usize; 2], Stop> {
        let (mut best, mut greatest) = ([0; 2], N::default());
        self.for_each_block(|starts| {
            for places in &self.inner {
                let [a, b, to] = [0, 1, 2].map(|side| starts[side] + places[side] as usize);
                if to == result && left.entries[a] * right.entries[b] > greatest {
                    (best, greatest) = ([a, b], left.entries[a] * right.entries[b]);
                }
            }
        })?;
        Ok(best)
    }
}
