//! The likeliest joint state of some variables, with the rest summed out (MAP), by branch and bound.
//!
//! A branch allows each variable some of its states. One run gives Pr(x, branch, e) for every state x,
//! and no joint state of the branch that holds x is likelier than that.

use super::pass::run_all;
use super::{Pass, joint, joint_size, joint_states, needs};
use crate::engine::{Batch, Engine};
use crate::evidence::Evidence;
use crate::network::{Network, VariableId};
use crate::{Error, Fault, Result, Wide, cancel};

/// The multiply-adds after which a search is given up: a few seconds' worth.
const MOST_WORK: f64 = 4e9;
/// Enough to fill the reference's lanes. More would put off the pruning that each result allows.
const BRANCHES_AT_ONCE: usize = 256;

/// The likeliest joint state of some variables.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Likeliest {
    /// Each variable and its state, in the order asked.
    pub states: Vec<(VariableId, usize)>,
    /// Its probability together with the evidence.
    pub probability: Wide,
}

/// For each state of each named variable in turn, whether it is allowed.
type Branch = Vec<bool>;

/// The joint states that tie for the lead.
struct Leaders {
    found: Vec<Likeliest>,
    /// What falls below this has lost.
    bar: Wide,
    least_ratio: Wide,
}

impl Leaders {
    fn admit(&self, probability: Wide) -> bool {
        !probability.is_zero() && probability >= self.bar
    }

    fn offer(&mut self, probability: Wide, states: impl FnOnce() -> Vec<(VariableId, usize)>) {
        if !self.admit(probability) {
            return;
        }
        if probability * self.least_ratio > self.bar {
            self.bar = probability * self.least_ratio;
        }
        let new = Likeliest {
            states: states(),
            probability,
        };
        let outlasts =
            |a: &Likeliest, b: &Likeliest| a.states <= b.states && a.probability >= b.probability;
        if !self.found.iter().any(|old| outlasts(old, &new)) {
            (self.found).retain(|old| old.probability >= self.bar && !outlasts(&new, old));
            self.found.push(new);
        }
    }
}

/// The named variables' places in a [`Branch`].
struct Layout(Vec<(VariableId, std::ops::Range<usize>)>);

impl Layout {
    fn new(network: &Network, ids: &[VariableId]) -> Self {
        let mut end = 0;
        let place = |&id: &VariableId| {
            let start = end;
            end += network.variable(id).states.len();
            (id, start..end)
        };
        Self(ids.iter().map(place).collect())
    }

    fn case(&self, network: &Network, evidence: &Evidence, branch: &Branch) -> Evidence {
        let mut case = evidence.clone();
        for (id, place) in &self.0 {
            case.narrow(network, *id, |state| branch[place.start + state]);
        }
        case
    }

    /// The joint state of a branch that allows only one.
    fn only_state(&self, branch: &Branch) -> Vec<(VariableId, usize)> {
        let state = |(id, place): &(VariableId, std::ops::Range<usize>)| {
            Some((*id, branch[place.clone()].iter().position(|&is| is)?))
        };
        self.0.iter().filter_map(state).collect()
    }

    /// Drops the states that `run` shows to have lost, and parts what is left at its most doubtful
    /// variable. The branches go onto `open`, the more promising last.
    fn split(
        &self,
        engine: &dyn Engine,
        (mut branch, run): (Branch, &Pass),
        leaders: &Leaders,
        open: &mut Vec<Branch>,
    ) {
        let mut doubtful = None;
        for (id, place) in &self.0 {
            let is_target = engine.features().targets(*id);
            let mut joints = is_target.then(|| run.joint(engine.network(), *id));
            let (mut left, mut best) = (0, (Wide::ZERO, 0));
            for at in place.clone() {
                let bound = joints.as_mut().and_then(Iterator::next).unwrap_or(run.val);
                branch[at] &= leaders.admit(bound);
                left += usize::from(branch[at]);
                if branch[at] && bound > best.0 {
                    best = (bound, at);
                }
            }
            if left == 0 {
                return;
            }
            if left > 1 && doubtful.is_none_or(|((least, _), _)| best.0 < least) {
                doubtful = Some((best, place));
            }
        }
        if let Some(((_, at), place)) = doubtful {
            let mut others = branch.clone();
            others[at] = false;
            open.push(others);
            branch[place.clone()].fill(false);
            branch[at] = true;
        }
        open.push(branch);
    }
}

fn search(
    engine: &mut dyn Engine,
    pass: &Pass,
    ids: &[VariableId],
    leaders: &mut Leaders,
) -> Result<()> {
    let network = engine.network();
    let layout = Layout::new(network, ids);
    let weights = ids
        .iter()
        .flat_map(|&id| pass.evidence.weights(network, id));
    let mut open = vec![Branch::from_iter(weights.map(|&weight| weight > 0.0))];
    let most_at_once = BRANCHES_AT_ONCE.min(Batch::usual_size(network));
    // What could be listed is never given up.
    let most_runs =
        joint_size(engine, ids).map_or((MOST_WORK / engine.work()) as usize, |_| usize::MAX);
    let mut runs = 0;
    while !open.is_empty() {
        cancel::check()?;
        // Nothing can be pruned before there is a leader, so the search first dives for one.
        let at_once = if leaders.found.is_empty() {
            1
        } else {
            most_at_once
        };
        let branches = open.split_off(open.len().saturating_sub(at_once));
        runs += branches.len();
        if runs > most_runs {
            let cause = format!(
                "the likeliest joint state of these {} variables is out of reach: {most_runs} runs left too many that could be it",
                ids.len()
            );
            let remedy = match engine.network().factors() {
                [] => "name fewer variables, or give more evidence",
                _ => {
                    "name fewer variables, or give more evidence; --mpe gives the likeliest state of all"
                }
            };
            return Err(Error::of(Fault::TooLarge, cause, remedy));
        }
        let case = |branch| layout.case(engine.network(), &pass.evidence, branch);
        let cases = branches.iter().map(case).collect();
        for (branch, run) in branches.into_iter().zip(run_all(engine, cases)?) {
            if branch.iter().filter(|&&is| is).count() == ids.len() {
                leaders.offer(run.val, || layout.only_state(&branch));
            } else {
                layout.split(engine, (branch, &run), leaders, &mut open);
            }
        }
    }
    Ok(())
}

/// Of joint states that tie, it gives the first, with the last variable counting fastest. `pass` is
/// from [`super::evaluate`].
///
/// # Errors
/// A variable is named twice or cannot be clamped, the search is too long, or a run failed.
pub fn likeliest(engine: &mut dyn Engine, pass: &Pass, ids: &[VariableId]) -> Result<Likeliest> {
    needs::distinct(engine.network(), ids)?;
    let mut leaders = Leaders {
        found: Vec::new(),
        bar: Wide::ZERO,
        least_ratio: (1.0 - needs::noise(engine)).into(),
    };
    let can_clamp = ids.iter().all(|&id| engine.features().observes(id));
    let searched = can_clamp.then(|| search(engine, pass, ids, &mut leaders));
    // An unrolled core takes no set of states, so there the joint states are listed.
    let is_unsuited = |result: &Result<()>| {
        result
            .as_ref()
            .is_err_and(|error| error.code() == "hard-evidence")
    };
    if let Some(result) = searched.filter(|result| !is_unsuited(result)) {
        result?;
    } else {
        for (at, posterior) in joint(engine, pass, ids)?.into_iter().enumerate() {
            leaders.offer(posterior * pass.val, || {
                joint_states(engine.network(), ids, at)
            });
        }
    }
    let first = (leaders.found.into_iter()).min_by(|a, b| a.states.cmp(&b.states));
    first.ok_or_else(|| {
        Error::of(
            Fault::WrongAnswer,
            "the engine gives the evidence a probability, and each joint state none",
            "check the design with `valpd verify`, or use --engine reference",
        )
    })
}
