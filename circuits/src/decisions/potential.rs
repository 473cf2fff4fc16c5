//! Tables of probabilities with expected utilities, and summing variables out of their product.

use std::borrow::Cow;
use std::collections::{BTreeSet, HashMap};

use crate::compile::orders_keeping;
use crate::network::MOST_TABLE_ENTRIES;
use crate::{Error, Fault, Result, Wide, cancel};

/// The joint states that one sum may visit, which takes minutes.
const MOST_WORK: f64 = 4e9;
/// Less work is done sooner than another order is found.
const WORK_OF_A_TRY: f64 = 1e6;
const MOST_TRIES: usize = 16;
const ENTRIES_BETWEEN_CHECKS: usize = 1 << 12;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Entry {
    /// A probability, up to a factor. Where it is 0, the rest means nothing.
    pub weight: Wide,
    /// The expected utility; minus infinity if something forbidden can happen.
    pub worth: f64,
    /// The expected size of its terms, which its rounding error follows.
    pub size: f64,
}

impl Entry {
    pub fn chance(weight: Wide) -> Self {
        Self {
            weight,
            ..Self::default()
        }
    }

    pub fn utility(worth: f64) -> Self {
        Self {
            weight: Wide::ONE,
            worth,
            size: if worth.is_finite() { worth.abs() } else { 0.0 },
        }
    }

    fn and(self, other: Self) -> Self {
        Self {
            weight: self.weight * other.weight,
            worth: self.worth + other.worth,
            size: self.size + other.size,
        }
    }

    /// Of cases that exclude each other.
    fn mean(cases: &[Self]) -> Self {
        let mut mean = Self::chance(cases.iter().map(|case| case.weight).sum());
        for case in cases.iter().filter(|case| !case.weight.is_zero()) {
            if case.worth.is_infinite() {
                // However unlikely it is.
                mean.worth = case.worth;
            } else if case.size > 0.0 {
                let share = case.weight / mean.weight;
                mean.worth += (share * case.worth.into()).to_f64();
                mean.size += (share * case.size.into()).to_f64();
            }
        }
        mean
    }
}

#[derive(Clone, Debug)]
pub(super) struct Potential {
    pub scope: Vec<usize>,
    /// The first variable changes slowest.
    pub entries: Vec<Entry>,
}

/// How far apart the states of a variable lie in a table; 0 if it is not there.
fn stride(states: &[usize], scope: &[usize], variable: usize) -> usize {
    let at = scope.iter().position(|&other| other == variable);
    at.map_or(0, |at| scope[at + 1..].iter().map(|&v| states[v]).product())
}

/// For each joint state of some variables, what it adds to a position in a table over `scope`.
pub(super) fn offsets(states: &[usize], variables: &[usize], scope: &[usize]) -> Vec<usize> {
    variables.iter().fold(vec![0], |outer, &variable| {
        let stride = stride(states, scope, variable);
        let inner = |start: usize| (0..states[variable]).map(move |state| start + state * stride);
        outer.into_iter().flat_map(inner).collect()
    })
}

/// A table over `scope` of the product of the parts, with one more variable summed out, or none.
fn combine(
    states: &[usize],
    parts: &[Cow<'_, Potential>],
    scope: &[usize],
    summed: Option<usize>,
) -> Result<Potential> {
    let strides =
        |variable| Vec::from_iter(parts.iter().map(|p| stride(states, &p.scope, variable)));
    let steps = Vec::from_iter(scope.iter().map(|&variable| strides(variable)));
    let inner = summed.map_or(vec![0; parts.len()], strides);
    let mut cases = vec![Entry::default(); summed.map_or(1, |variable| states[variable])];
    let (mut places, mut joint) = (vec![0; parts.len()], vec![0; scope.len()]);
    let count = scope.iter().map(|&variable| states[variable]).product();
    let parts = Vec::from_iter(parts.iter().map(|part| &part.entries[..]));
    let mut entries = Vec::with_capacity(count);
    for at in 0..count {
        if at % ENTRIES_BETWEEN_CHECKS == 0 {
            cancel::check()?;
        }
        for (state, case) in cases.iter_mut().enumerate() {
            *case = Entry::chance(Wide::ONE);
            for ((part, place), stride) in parts.iter().zip(&places).zip(&inner) {
                *case = case.and(part[place + state * stride]);
                if case.weight.is_zero() {
                    break;
                }
            }
        }
        entries.push(Entry::mean(&cases));
        for ((state, &variable), steps) in joint.iter_mut().zip(scope).zip(&steps).rev() {
            let places = places.iter_mut().zip(steps);
            if *state + 1 < states[variable] {
                *state += 1;
                places.for_each(|(place, step)| *place += step);
                break;
            }
            places.for_each(|(place, step)| *place -= *state * step);
            *state = 0;
        }
    }
    let scope = scope.to_vec();
    Ok(Potential { scope, entries })
}

/// Some tables become one. They are numbered as they are given, and then as they are made.
struct Step {
    parts: Vec<usize>,
    scope: Vec<usize>,
    summed: Option<usize>,
}

/// How to sum all but some variables out of a product. Planning it takes no memory for tables.
#[derive(Default)]
pub(super) struct Sum {
    steps: Vec<Step>,
    /// The most entries that it holds at once.
    entries: f64,
    work: f64,
}

/// The binary logarithm of a table's entries.
fn bits(states: &[usize], scope: &[usize]) -> f64 {
    scope.iter().map(|&v| (states[v] as f64).log2()).sum()
}

fn too_large(need: &str) -> Error {
    Error::of(
        Fault::TooLarge,
        format!("the diagram is too large to solve exactly: it needs {need}"),
        "give the findings that are known already, fewer --slices, or fewer arcs into the decisions",
    )
}

fn too_many_entries(count: &str) -> Error {
    too_large(&format!(
        "{count} table entries at once, and the limit is {MOST_TABLE_ENTRIES}"
    ))
}

impl Sum {
    fn in_order(states: &[usize], scopes: &[&[usize]], kept: &[usize], order: &[usize]) -> Self {
        let turns: HashMap<usize, usize> = order.iter().copied().zip(0..).collect();
        let turn = |scope: &[usize]| {
            let first = scope
                .iter()
                .filter_map(|variable| turns.get(variable))
                .min();
            first.copied().unwrap_or(order.len())
        };
        let mut buckets = vec![Vec::new(); order.len() + 1];
        (scopes.iter().enumerate()).for_each(|(at, scope)| buckets[turn(scope)].push(at));
        let (mut sum, mut held) = (Self::default(), 0.0);
        let size = |scope: &[usize]| scope.iter().map(|&v| states[v] as f64).product::<f64>();
        for at in 0..buckets.len() {
            let (parts, summed) = (std::mem::take(&mut buckets[at]), order.get(at).copied());
            let made = |part: usize| Some(&*sum.steps[part.checked_sub(scopes.len())?].scope);
            let mut scope = kept.to_vec();
            if summed.is_some() {
                let all = parts
                    .iter()
                    .flat_map(|&part| made(part).unwrap_or_else(|| scopes[part]));
                scope = Vec::from_iter(BTreeSet::from_iter(
                    all.copied().filter(|&v| Some(v) != summed),
                ));
                buckets[turn(&scope)].push(scopes.len() + at);
            }
            let freed: f64 = parts.iter().filter_map(|&part| made(part)).map(size).sum();
            sum.entries = sum.entries.max(held + size(&scope));
            sum.work += size(&scope) * size(summed.as_slice());
            held += size(&scope) - freed;
            sum.steps.push(Step {
                parts,
                scope,
                summed,
            });
        }
        sum
    }

    /// For tables with these scopes. The result is over `kept`, in that order.
    ///
    /// # Errors
    /// It would be too large.
    pub fn plan(states: &[usize], scopes: &[&[usize]], kept: &[usize]) -> Result<Self> {
        if bits(states, kept) > f64::from(usize::BITS) {
            return Err(too_many_entries(&format!(
                "at least 2^{}",
                bits(states, kept).floor()
            )));
        }
        let (mut variables, mut numbers) = (Vec::new(), HashMap::new());
        let mut number = |&variable: &usize| {
            *numbers.entry(variable).or_insert_with(|| {
                variables.push(variable);
                variables.len() as u32 - 1
            })
        };
        kept.iter().for_each(|variable| _ = number(variable));
        let numbered = Vec::from_iter(
            scopes
                .iter()
                .map(|scope| Vec::from_iter(scope.iter().map(&mut number))),
        );
        let sizes = Vec::from_iter(variables.iter().map(|&variable| states[variable]));
        let fits = |sum: &Self| sum.entries <= MOST_TABLE_ENTRIES as f64;
        let mut best: Option<Self> = None;
        for (order, tries) in orders_keeping(&sizes, &numbered, kept.len()).zip(1..=MOST_TRIES) {
            cancel::check()?;
            let order =
                order.map(|order| Vec::from_iter(order.iter().map(|&at| variables[at as usize])));
            let found = order.map(|order| Self::in_order(states, scopes, kept, &order));
            let cost = |sum: &Self| (!fits(sum), sum.work.to_bits());
            best = best.into_iter().chain(found).min_by_key(cost);
            if (best.as_ref()).is_some_and(|best| best.work < WORK_OF_A_TRY * tries as f64) {
                break;
            }
        }
        match best {
            None => Err(too_many_entries(&format!(
                "more than 2^{}",
                crate::compile::tree::MAX_WIDTH
            ))),
            Some(sum) if !fits(&sum) => Err(too_many_entries(&format!("{:.1e}", sum.entries))),
            Some(Self { work, .. }) if work > MOST_WORK => Err(too_large(&format!(
                "a sum over {work:.1e} joint states, and the limit is {MOST_WORK:e}"
            ))),
            Some(sum) => Ok(sum),
        }
    }

    /// The tables must have the scopes that were planned for.
    pub fn run<'a>(
        &self,
        states: &[usize],
        tables: impl Iterator<Item = Cow<'a, Potential>>,
    ) -> Result<Potential> {
        let mut tables = Vec::from_iter(tables.map(Some));
        for Step {
            parts,
            scope,
            summed,
        } in &self.steps
        {
            let parts = Vec::from_iter(parts.iter().filter_map(|&part| tables[part].take()));
            tables.push(Some(Cow::Owned(combine(states, &parts, scope, *summed)?)));
        }
        Ok(tables
            .pop()
            .flatten()
            .expect("there is a last step")
            .into_owned())
    }
}
