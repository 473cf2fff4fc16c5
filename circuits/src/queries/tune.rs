//! Single-parameter changes that reverse the ranking of two states (Theorem 5).
//!
//! Pr(y, e) is linear in a parameter whose row co-varies, so its values with that parameter at 0
//! and at 1 decide everything. Both are sums of non-negative terms: a zero there is exact, and
//! only the final comparison of y with z can cancel.

use std::ops::Range;

use super::bounded::sums_of_others;
use super::clamp::split_by_states;
use super::tables::{means_of_rest, shares_of_rest};
use super::{Bounded, Entry, Pass, needs};
use crate::engine::Engine;
use crate::evidence::Evidence;
use crate::network::{Network, VariableId};
use crate::{Error, Result, Wide};

/// An entry near 1 has too few digits to measure a shorter step, so the rest of its row does.
const SHORT_STEP: f64 = 1e-12;

/// How Pr(y | e) stands to Pr(z | e) before any change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ranking {
    /// It is below already.
    Holds,
    /// They are equal, as far as the engine's precision tells.
    Tied,
    /// It is above.
    Reversed,
}

/// A new value for one parameter that makes the two probabilities equal.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Change {
    /// The parameter's number.
    pub parameter: usize,
    /// Its value now.
    pub from: f64,
    /// Its value at the tie.
    pub to: Wide,
    /// What is left for the rest of its row: `1 - to`, but precise when `to` is near 1.
    pub rest: Wide,
    /// The most that rounding moved `to`.
    pub error: f64,
}

impl Change {
    /// The network with this change, the rest of the row scaled in proportion.
    ///
    /// # Errors
    /// It is not the network that was tuned, or the change needs an entry too small for `f64`.
    pub fn apply(&self, network: &Network) -> Result<Network> {
        if let Some(tiny) = [self.to, self.rest]
            .into_iter()
            .find(|value| !value.fits_f64())
        {
            let cause = format!(
                "this change needs a parameter of {tiny:.1}, which no network file can hold"
            );
            return Err(Error::new("too-small", cause, "apply another change"));
        }
        let Entry { row, state } = Entry::of(network, self.parameter);
        let shares = shares_of_rest(row.values(network), state);
        let mut parameters = network.parameters();
        for (parameter, share) in row.parameters.zip(shares) {
            parameters[parameter] = share * self.rest.to_f64();
        }
        parameters[self.parameter] = self.to.to_f64();
        network.with_parameters(&parameters)
    }
}

/// The answer of [`tune`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Tuning {
    /// Pr(y | e).
    pub target: Wide,
    /// Pr(z | e).
    pub below: Wide,
    /// How the two compare.
    pub ranking: Ranking,
    /// Smallest first; empty unless the ranking is [`Ranking::Reversed`].
    pub changes: Vec<Change>,
}

/// Pr(y, e), Pr(z, e), and the same for the variable's other states together.
#[derive(Clone, Copy)]
struct Split([Bounded; 3]);

impl Split {
    /// How far y is ahead of z.
    fn lead(self) -> Bounded {
        self.0[0] - self.0[1]
    }

    fn total(self) -> Bounded {
        self.0.into_iter().sum()
    }

    fn is_possible(self) -> bool {
        !self.total().value().is_zero()
    }

    /// Whether y is no longer ahead here, given that it is ahead at `now`.
    fn has_caught_up(self, now: Self) -> bool {
        let [y, z, _] = self.0;
        if y.value().is_zero() && z.value().is_zero() {
            return self.is_possible();
        }
        // A tie within rounding counts, unless the lead at `now` is hardly more than rounding.
        let share = |split: Self| split.lead() / (split.0[0] + split.0[1]);
        self.lead().is_surely_negative()
            || !self.lead().is_surely_positive() && (share(now) - share(self)).is_surely_positive()
    }
}

/// What a run's val becomes when each parameter of one table or link in turn is set to 0 and to 1.
fn vals_at_ends(
    network: &Network,
    block: Range<usize>,
    width: usize,
    run: &Pass,
) -> Vec<[Bounded; 2]> {
    let pds = run.pd_parameters[block.clone()]
        .iter()
        .map(|&pd| run.bounded(pd));
    let pds: Vec<Bounded> = pds.collect();
    let table = network.values(block);
    let rows = || table.chunks(width).zip(pds.chunks(width));
    let row_share = |(row, pds): (&[f64], &[Bounded])| {
        let terms = row.iter().zip(pds);
        terms.map(|(&entry, &pd)| Bounded::exact(entry) * pd).sum()
    };
    let mut ends = Vec::with_capacity(table.len());
    for ((row, pds), other_rows) in rows().zip(sums_of_others(rows().map(row_share))) {
        for (mean, &pd) in means_of_rest(row, pds).into_iter().zip(pds) {
            ends.push([other_rows + mean, other_rows + pd]);
        }
    }
    ends
}

/// Where the lead vanishes between the parameter's value now and one of its ends. `others` is the
/// sum of the rest of its row, which `1 - from` would lose if it is tiny.
fn tie(parameter: usize, [from, others]: [f64; 2], now: Split, ends: [Split; 2]) -> Option<Change> {
    let end = (0..2).find(|&end| [from, others][end] != 0.0 && ends[end].has_caught_up(now))?;
    let drop = now.lead() - ends[end].lead();
    if drop.value() <= Wide::ZERO {
        return None;
    }
    // The tie is measured from the nearer side, which keeps a short distance precise.
    let (from_now, from_end) = (now.lead() / drop, ends[end].lead() / drop);
    let way = Bounded::exact(end as f64 - from);
    let (start, step) = if from_now.value().to_f64() < 0.5 {
        (from, way * from_now)
    } else {
        (end as f64, way * from_end)
    };
    let tie = Bounded::exact(start) + step;
    // A step too small for an f64 still has to be a step.
    let (low, high) = if end == 0 {
        (0.0, from.next_down())
    } else {
        (from.next_up().min(1.0), 1.0)
    };
    let to = match tie.value() {
        value if value < low.into() => low.into(),
        value if value > high.into() => high.into(),
        value => value,
    };
    // A mean of its two values, in which nothing cancels.
    let rest = match -from_end.value() {
        left if left > Wide::ZERO => {
            Wide::from(others) * left + Wide::from(1.0 - end as f64) * from_now.value()
        }
        _ => Wide::from(1.0 - end as f64),
    };
    (![to, rest][end].is_zero() || ends[end].is_possible()).then_some(Change {
        parameter,
        from,
        to,
        rest,
        error: tie.error().to_f64().min(1.0),
    })
}

/// Every change of one parameter, within [0, 1] and with the evidence still possible, that makes
/// Pr(`variable` = `target` | e) at most Pr(`variable` = `below` | e). It takes three runs.
///
/// # Errors
/// The two states are the same, or as [`super::sensitivity`].
pub fn tune(
    engine: &mut dyn Engine,
    evidence: &Evidence,
    variable: VariableId,
    target: usize,
    below: usize,
) -> Result<Tuning> {
    needs::table_derivatives(engine, "tuning")?;
    needs::no_decision(engine.network(), variable)?;
    if target == below {
        let state = &engine.network().variable(variable).states[target];
        return Err(Error::new(
            "same-state",
            format!("the state {state:?} cannot be ranked below itself"),
            "name two different states",
        ));
    }
    let runs = split_by_states(engine, evidence, variable, &[target, below])?;
    let runs = [&runs[0], &runs[1], &runs[2]];
    let now = Split(runs.map(|run| run.bounded(run.val)));
    let (ranking, changes) = if now.lead().is_surely_positive() {
        (Ranking::Reversed, changes(engine.network(), runs, now))
    } else if now.lead().is_surely_negative() {
        (Ranking::Holds, Vec::new())
    } else {
        (Ranking::Tied, Vec::new())
    };
    Ok(Tuning {
        target: (now.0[0] / now.total()).value(),
        below: (now.0[1] / now.total()).value(),
        ranking,
        changes,
    })
}

fn changes(network: &Network, runs: [&Pass; 3], now: Split) -> Vec<Change> {
    let mut changes = Vec::new();
    for id in network.ids() {
        let width = network.variable(id).states.len();
        if width < 2 || network.is_decision(id) {
            continue;
        }
        for block in network.blocks(id.index()) {
            let vals = runs.map(|run| vals_at_ends(network, block.clone(), width, run));
            let table = network.values(block.clone());
            let rows = table.chunks(width);
            let others =
                rows.flat_map(|row| sums_of_others(row.iter().map(|&p| Bounded::exact(p))));
            let entries = block.zip(others).enumerate();
            for (position, (parameter, others)) in entries.filter(|at| !network.is_off_row(at.1.0))
            {
                let ends = [0, 1].map(|end| Split(vals.each_ref().map(|vals| vals[position][end])));
                let (from, others) = (table[position], others.value().to_f64());
                let size = |change: &Change| match (change.to.to_f64() - from).abs() {
                    step if step < SHORT_STEP && from > 0.5 => {
                        (change.rest.to_f64() - others).abs()
                    }
                    step => step,
                };
                let change = tie(parameter, [from, others], now, ends);
                changes.extend(change.map(|change| (size(&change), change)));
            }
        }
    }
    changes.sort_by(|a, b| a.0.total_cmp(&b.0));
    changes.into_iter().map(|sized| sized.1).collect()
}
