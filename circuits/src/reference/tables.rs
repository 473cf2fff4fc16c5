//! Both passes on dense tables, along an elimination tree.

use std::collections::BTreeMap;

use super::dense::{Number, Step, Stop, Table};
use super::flat::{Flat, ONE};
use crate::circuit::Output;
use crate::compile::model::{Model, Source};
use crate::compile::search::{Goal, find_tree};
use crate::compile::{Search, too_large};
use crate::engine::Features;
use crate::network::Network;
use crate::{Result, Wide};

/// The most entries in all tables together: 1.6 GB in `f64`, and twice that in [`Wide`].
const MAX_ENTRIES: f64 = 2e8;
/// The most multiply-adds for one case.
const MAX_OPS: f64 = 5e10;

/// With no more multiply-adds than this, a [`Flat`] list of them stays in the cache.
const MAX_FLAT_OPS: f64 = 5e4;

type Attempt<T> = std::result::Result<T, Stop>;

/// What `f64` gave, or what [`Wide`] gives if that left its range.
fn or_widely<T>(narrow: Attempt<T>, widely: impl FnOnce() -> Attempt<T>) -> Result<T> {
    let attempt = match narrow {
        Err(Stop::OutOfRange) => widely(),
        other => other,
    };
    attempt.map_err(|stop| match stop {
        Stop::Cancelled(error) => error,
        Stop::OutOfRange => unreachable!("wide numbers have no range to leave"),
    })
}

/// What a node of the tree does.
enum Work {
    /// A leaf, and the numbers of its parameters or indicators.
    Gather(Source, Vec<u32>),
    Multiply([usize; 2], Step),
}

/// A plan for inference on dense tables.
pub(super) struct Tables {
    /// By node, children first: its number, and its work.
    plan: Vec<(usize, Work)>,
    differentiated: Vec<bool>,
    entries: f64,
    ops: f64,
    flat: Option<Flat>,
}

impl Tables {
    pub fn new(network: &Network, features: &Features, search: &Search) -> Result<Self> {
        let mut model = Model::new(network, features);
        // Nothing is folded here, so every step is paid for.
        model
            .leaves
            .iter_mut()
            .for_each(|leaf| leaf.need.varies = true);
        let (tree, ops) = find_tree(network, &model, search, Goal::Tables)?;
        let entries = tree.shapes.iter().map(|shape| shape.size).sum();
        if entries > MAX_ENTRIES || ops > MAX_OPS {
            return Err(too_large(tree.width(), ops));
        }
        let work_of = |node: usize| match tree.children[node] {
            Some([left, right]) => {
                Work::Multiply([left, right], Step::new(&model, &tree, [left, right, node]))
            }
            None => {
                let leaf = &model.leaves[node];
                let start = match leaf.source {
                    Source::Table(index) => network.parameter_range(index).start,
                    Source::Indicators(id) => network.indicator_range(id).start,
                    _ => 0,
                };
                let positions = model.positions(leaf).into_iter();
                Work::Gather(
                    leaf.source,
                    positions
                        .map(|position| (start + position) as u32)
                        .collect(),
                )
            }
        };
        let mut tables = Self {
            plan: tree
                .postorder()
                .into_iter()
                .map(|node| (node, work_of(node)))
                .collect(),
            differentiated: tree
                .shapes
                .iter()
                .map(|shape| shape.need.differentiated)
                .collect(),
            entries,
            ops,
            flat: None,
        };
        if ops <= MAX_FLAT_OPS && !features.mpe {
            tables.flat = tables.flattened();
        }
        Ok(tables)
    }

    /// What [`Self::answer_in`] does, written out.
    fn flattened(&self) -> Option<Flat> {
        let (&(root, _), mut flat) = (self.plan.last()?, Flat::new());
        // Where each node's table starts, and that of its pd.
        let (mut vals, mut pds) = (vec![0; self.plan.len()], vec![ONE; self.plan.len()]);
        for &(node, ref work) in &self.plan {
            match *work {
                Work::Multiply([left, right], ref step) => {
                    vals[node] = flat.reserve(step.sizes[2]);
                    let shifted =
                        |[a, b, to]: [u32; 3]| [vals[left] + a, vals[right] + b, vals[node] + to];
                    flat.products
                        .extend(step.places()?.into_iter().map(shifted));
                }
                Work::Gather(source, ref numbers) => {
                    vals[node] = flat.reserve(numbers.len());
                    for (place, &number) in (vals[node]..).zip(numbers) {
                        match source {
                            Source::Table(_) => flat.parameters.push([place, number]),
                            Source::Indicators(_) => flat.indicators.push([place, number]),
                            fixed => {
                                flat.start[place as usize] = fixed.is_one(number as usize).into()
                            }
                        }
                    }
                }
            }
        }
        flat.outputs.push((Output::Val, vals[root]));
        let downward = self.plan.iter().rev();
        for &(node, ref work) in downward.filter(|(node, _)| self.differentiated[*node]) {
            match *work {
                Work::Multiply(children, ref step) => {
                    let places = step.places()?;
                    for side in (0..2).filter(|&side| self.differentiated[children[side]]) {
                        let (own, other) = (children[side], children[1 - side]);
                        pds[own] = flat.reserve(step.sizes[side]);
                        let shifted = |at: &[u32; 3]| {
                            [
                                pds[node] + at[2],
                                vals[other] + at[1 - side],
                                pds[own] + at[side],
                            ]
                        };
                        flat.products.extend(places.iter().map(shifted));
                    }
                }
                Work::Gather(Source::Table(_), ref numbers) => {
                    let parameters = numbers.iter().copied().map(Output::PdParameter);
                    flat.outputs.extend(parameters.zip(pds[node]..));
                }
                // A joint variable's last indicator may stand in several entries.
                Work::Gather(_, ref numbers) if !numbers.is_sorted_by(|a, b| a < b) => return None,
                Work::Gather(_, ref numbers) => {
                    let indicators = numbers.iter().copied().map(Output::PdIndicator);
                    flat.outputs.extend(indicators.zip(pds[node]..));
                }
            }
        }
        Some(flat)
    }

    /// The multiply-adds for one case.
    pub fn ops(&self) -> f64 {
        self.ops
    }

    /// How many cases may be worked on at once.
    pub fn cases_in_memory(&self) -> usize {
        ((MAX_ENTRIES / 2.0 / self.entries) as usize).max(1)
    }

    /// The most roundings that any output has been through.
    pub fn roundings(&self) -> f64 {
        let steps = || {
            self.plan.iter().filter_map(|(node, work)| match work {
                Work::Multiply(children, step) => Some((
                    *node,
                    *children,
                    step.sizes.map(|size| step.products() / size as f64),
                )),
                Work::Gather(..) => None,
            })
        };
        let (mut up, mut down) = (vec![0.0; self.plan.len()], vec![0.0; self.plan.len()]);
        for (node, [left, right], terms) in steps() {
            up[node] = up[left] + up[right] + terms[2];
        }
        for (node, [left, right], terms) in steps().rev() {
            down[left] = down[node] + up[right] + terms[0];
            down[right] = down[node] + up[left] + terms[1];
        }
        up.into_iter().chain(down).fold(0.0, f64::max)
    }

    /// One case's outputs, val first. Those that are left out are 0.
    pub fn answer(&self, parameters: &[f64], indicators: &[f64]) -> Result<Vec<(Output, Wide)>> {
        if let Some(outputs) =
            (self.flat.as_ref()).and_then(|flat| flat.answer(parameters, indicators))
        {
            return Ok(outputs);
        }
        or_widely(self.answer_in::<f64>(parameters, indicators), || {
            self.answer_in::<Wide>(parameters, indicators)
        })
    }

    /// The indicators of one greatest monomial of val, if the tables take maxima.
    pub fn best_indicators(&self, parameters: &[f64], indicators: &[f64]) -> Result<Vec<u32>> {
        or_widely(self.trace::<f64>(parameters, indicators), || {
            self.trace::<Wide>(parameters, indicators)
        })
    }

    fn trace<N: Number>(&self, parameters: &[f64], indicators: &[f64]) -> Attempt<Vec<u32>> {
        let vals = self.upward::<N>(parameters, indicators)?;
        let (mut places, mut found) = (vec![0; vals.len()], Vec::new());
        for &(node, ref work) in self.plan.iter().rev() {
            match *work {
                Work::Multiply([left, right], ref step) => {
                    [places[left], places[right]] =
                        step.best(&vals[left], &vals[right], places[node])?;
                }
                Work::Gather(Source::Indicators(_), ref numbers) => {
                    found.push(numbers[places[node]])
                }
                Work::Gather(..) => {}
            }
        }
        Ok(found)
    }

    /// Each node's table.
    fn upward<N: Number>(&self, parameters: &[f64], indicators: &[f64]) -> Attempt<Vec<Table<N>>> {
        let mut vals = vec![Table::<N>::default(); self.plan.len()];
        for (node, work) in &self.plan {
            vals[*node] = match work {
                Work::Multiply([left, right], step) => {
                    step.multiply::<N, 0, 1, 2>(&vals[*left], &vals[*right])?
                }
                Work::Gather(source, numbers) => {
                    let entry = |&number: &u32| match source {
                        Source::Table(_) => N::from(parameters[number as usize]),
                        Source::Indicators(_) => N::from(indicators[number as usize]),
                        fixed => N::from(fixed.is_one(number as usize).into()),
                    };
                    Table::new(numbers.iter().map(entry).collect(), 0)?
                }
            };
        }
        Ok(vals)
    }

    fn answer_in<N: Number>(
        &self,
        parameters: &[f64],
        indicators: &[f64],
    ) -> Attempt<Vec<(Output, Wide)>> {
        let Some(&(root, _)) = self.plan.last() else {
            return Ok(vec![(Output::Val, Wide::ONE)]);
        };
        let mut vals = self.upward::<N>(parameters, indicators)?;
        let mut outputs = vec![(Output::Val, vals[root].values().sum())];
        let mut pds = vec![Table::<N>::default(); self.plan.len()];
        pds[root].entries.push(N::from(1.0));
        for (node, work) in self
            .plan
            .iter()
            .rev()
            .filter(|(node, _)| self.differentiated[*node])
        {
            let pd = std::mem::take(&mut pds[*node]);
            match *work {
                Work::Multiply([left, right], ref step) => {
                    let right_val = std::mem::take(&mut vals[right]);
                    if self.differentiated[left] {
                        pds[left] = step.multiply::<N, 2, 1, 0>(&pd, &right_val)?;
                    }
                    let left_val = std::mem::take(&mut vals[left]);
                    if self.differentiated[right] {
                        pds[right] = step.multiply::<N, 2, 0, 1>(&pd, &left_val)?;
                    }
                }
                Work::Gather(Source::Table(_), ref numbers) => {
                    let parameters = numbers.iter().copied().map(Output::PdParameter);
                    outputs.extend(parameters.zip(pd.values()));
                }
                Work::Gather(_, ref numbers) => {
                    // A joint variable's last indicator stands in several entries.
                    let mut sums = BTreeMap::<u32, Wide>::new();
                    for (&number, value) in numbers.iter().zip(pd.values()) {
                        *sums.entry(number).or_default() += value;
                    }
                    outputs.extend(
                        sums.into_iter()
                            .map(|(at, sum)| (Output::PdIndicator(at), sum)),
                    );
                }
            }
        }
        Ok(outputs)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{random_batch, random_features, random_gates};

    #[test]
    fn the_flat_list_gives_the_bits_of_the_tables() {
        let (rng, mut compared) = (&mut fastrand::Rng::with_seed(1), 0);
        for _ in 0..200 {
            let network = random_gates(rng, 8);
            let (features, parameters) = (random_features(rng, &network), network.parameters());
            let tables = Tables::new(&network, &features, &Search::default()).unwrap();
            let Some(flat) = &tables.flat else { continue };
            for case in random_batch(rng, &network, &features, 3).cases() {
                let dense = tables.answer_in::<f64>(&parameters, case).ok().unwrap();
                assert_eq!(flat.answer(&parameters, case), Some(dense));
                compared += 1;
            }
        }
        assert!(compared > 500);
    }
}
