//! The tables that are left to multiply once all that cannot matter is gone.

use std::collections::VecDeque;

use super::chains;
use crate::circuit::Semiring;
use crate::engine::{Features, Outputs};
use crate::network::{Factor, Network, VariableId};

/// What the features ask of each variable.
pub(crate) struct Roles {
    pub observable: Vec<bool>,
    pub target: Vec<bool>,
}

impl Roles {
    pub fn new(network: &Network, features: &Features) -> Self {
        let flags = |ids: Option<&[VariableId]>| {
            let mut flags = vec![ids.is_none(); network.variables().len()];
            for id in ids.into_iter().flatten() {
                flags[id.index()] = true;
            }
            flags
        };
        let targets = match features.outputs {
            Outputs::Val => Some(&[][..]),
            _ => features.targets.as_deref(),
        };
        Self {
            observable: flags(features.observable.as_deref()),
            target: flags(targets),
        }
    }

    fn need(&self, id: VariableId) -> Need {
        Need {
            varies: self.observable[id.index()],
            differentiated: self.target[id.index()],
        }
    }

    fn has_indicators(&self, variable: usize) -> bool {
        self.observable[variable] || self.target[variable]
    }
}

/// The numbers of the indicators of the flagged variables.
pub(crate) fn indicators_of(network: &Network, flags: &[bool]) -> impl Iterator<Item = u32> {
    let flagged = network.ids().filter(|id| flags[id.index()]);
    flagged
        .flat_map(|id| network.indicator_range(id))
        .map(|indicator| indicator as u32)
}

/// Where a leaf's entries come from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Source {
    /// The network's table with this number.
    Table(usize),
    /// This variable's indicators.
    Indicators(VariableId),
    /// Ones, against which a variable that fewer than two leaves hold is summed out.
    Ones,
    /// Over three variables of so many states: 1 where the last has the stronger state of the others.
    Stronger(usize),
}

impl Source {
    /// Whether the entry at this position is 1 and not 0, for a source that has no numbers.
    pub fn is_one(self, position: usize) -> bool {
        let Self::Stronger(states) = self else {
            return true;
        };
        let (both, stronger) = (position / states, position % states);
        (both / states).min(both % states) == stronger
    }
}

/// What a table's entries depend on, and so which passes pay for them.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Need {
    /// The entries are not known at compile time.
    pub varies: bool,
    /// Some output needs their pd.
    pub differentiated: bool,
}

impl Need {
    /// Whether the entries are more than constants to the compiler.
    pub fn is_symbolic(self) -> bool {
        self.varies || self.differentiated
    }

    pub fn or(self, other: Self) -> Self {
        Self {
            varies: self.varies || other.varies,
            differentiated: self.differentiated || other.differentiated,
        }
    }
}

/// One of the tables to multiply.
pub(crate) struct Leaf {
    /// Ascending, without the variables that have one possible state.
    pub scope: Vec<u32>,
    /// The whole scope in its source's order, and where in that source its entries start.
    axes: Vec<u32>,
    offset: usize,
    pub source: Source,
    pub need: Need,
}

/// val is the product of the leaves, summed over the possible states of their variables.
///
/// Invariant: a variable is in no leaf's scope, or in two or more.
pub(crate) struct Model {
    /// Each variable's states that fixed zeros do not rule out; never empty.
    pub states: Vec<Vec<u32>>,
    /// Each variable's number of states, possible or not.
    pub sizes: Vec<usize>,
    /// For each helper of a chain, the causes on either side of it.
    pub helper_causes: Vec<Vec<VariableId>>,
    /// How many leaves have each variable in their scope.
    pub holders: Vec<u32>,
    pub leaves: Vec<Leaf>,
    /// For each variable that is cut, how many copies of it the leaves hold in its place.
    copies: Vec<Option<u32>>,
    pub writable: bool,
    pub semiring: Semiring,
}

impl Model {
    pub fn new(network: &Network, features: &Features) -> Self {
        Self::cutting(network, features, |_| false)
    }

    /// Each table gets a copy of its own of a sensor that always has a finding, with that sensor's indicators.
    pub fn cut(network: &Network, features: &Features) -> Self {
        let is_cut = |id| features.always_observes(id) && !features.targets(id);
        Self::cutting(network, features, is_cut)
    }

    fn cutting(
        network: &Network,
        features: &Features,
        is_cut: impl Fn(VariableId) -> bool,
    ) -> Self {
        let roles = Roles::new(network, features);
        let writable = features.is_writable();
        let factors = network.factors();
        let mut kept = vec![true; factors.len()];
        let mut possible: Vec<Vec<bool>> = network
            .variables()
            .iter()
            .map(|v| vec![true; v.states.len()])
            .collect();
        if !writable {
            // A row's greatest entry is not 1, so for maxima every table counts.
            if network.is_bayesian() && !features.mpe {
                drop_barren(network, &roles, &mut kept);
            }
            let mut is_table = kept.clone();
            (network.gates().iter()).for_each(|id| is_table[id.index()] = false);
            drop_impossible_states(factors, &is_table, &mut possible);
        }
        let numbered = |flags: &Vec<bool>| (0..).zip(flags).filter(|s| *s.1).map(|s| s.0).collect();
        let mut model = Self {
            states: possible.iter().map(numbered).collect(),
            sizes: possible.iter().map(Vec::len).collect(),
            helper_causes: Vec::new(),
            holders: vec![0; possible.len()],
            leaves: Vec::new(),
            copies: network.ids().map(|id| is_cut(id).then_some(0)).collect(),
            writable,
            semiring: features.semiring(),
        };
        let need = Need {
            varies: writable,
            differentiated: features.outputs == Outputs::All,
        };
        let mut ranks = None;
        for (index, factor) in factors.iter().enumerate().filter(|(index, _)| kept[*index]) {
            let id = VariableId(index as u32);
            if network.is_joint(id) {
                // Its indicators are a table over its parents, so it needs no axis of its own.
                let parents = &factor.scope[..factor.scope.len() - 1];
                let axes: Vec<u32> = parents.iter().map(|id| id.0).collect();
                model.push(&axes, Source::Indicators(id), roles.need(id));
            } else if network.is_gate(id) {
                let ranks = ranks.get_or_insert_with(|| chains::ranks(network));
                model.push_chain(network, id, ranks, need);
            } else {
                let axes: Vec<u32> = factor.scope.iter().map(|id| id.0).collect();
                model.push(&axes, Source::Table(index), need);
            }
        }
        for id in network
            .ids()
            .filter(|id| !network.is_bayesian() || kept[id.index()] && !network.is_joint(*id))
        {
            if model.copies[id.index()].take() > Some(0) {
                continue;
            }
            if roles.has_indicators(id.index()) {
                model.push(&[id.0], Source::Indicators(id), roles.need(id));
            }
            while model.domain(id.0) > 1 && model.holders[id.index()] < 2 {
                model.push(&[id.0], Source::Ones, Need::default());
            }
        }
        model
    }

    pub(super) fn push(&mut self, axes: &[u32], source: Source, need: Need) {
        self.push_part(axes, source, 0, need);
    }

    pub(super) fn push_part(&mut self, axes: &[u32], source: Source, offset: usize, need: Need) {
        let axes = Vec::from_iter(axes.iter().map(|&axis| self.copy_if_cut(axis)));
        let mut scope = axes.clone();
        scope.retain(|&variable| self.domain(variable) > 1);
        scope.sort_unstable();
        for &variable in &scope {
            self.holders[variable as usize] += 1;
        }
        self.leaves.push(Leaf {
            scope,
            axes,
            offset,
            source,
            need,
        });
    }

    fn copy_if_cut(&mut self, variable: u32) -> u32 {
        let Some(Some(copies)) = self.copies.get_mut(variable as usize) else {
            return variable;
        };
        *copies += 1;
        let copy = self.push_helper(self.sizes[variable as usize], [None; 2]);
        self.states[copy as usize] = self.states[variable as usize].clone();
        let need = Need {
            varies: true,
            differentiated: false,
        };
        self.push(&[copy], Source::Indicators(VariableId(variable)), need);
        copy
    }

    /// The number of a variable's possible states.
    pub fn domain(&self, variable: u32) -> usize {
        self.states[variable as usize].len()
    }

    /// For each entry of a leaf, with the scope's first variable fastest, its position in the
    /// network's table or among the variable's states.
    pub fn positions(&self, leaf: &Leaf) -> Vec<usize> {
        let mut stride = 1;
        let mut strides = Vec::new();
        for &id in leaf.axes.iter().rev() {
            strides.push((id, stride));
            stride *= self.sizes[id as usize];
        }
        strides.sort_unstable();
        // A joint variable's last state stands for all further ones.
        let last = match leaf.source {
            Source::Indicators(id) => self.sizes[id.index()] - 1,
            _ => usize::MAX,
        };
        strides
            .iter()
            .fold(vec![leaf.offset], |inner, &(id, stride)| {
                let states = self.states[id as usize].iter();
                let offsets = states.map(|&state| state as usize * stride);
                offsets
                    .flat_map(|offset| inner.iter().map(move |at| last.min(at + offset)))
                    .collect()
            })
    }
}

/// Drops the tables that sum to 1 whatever the evidence: those of variables with no indicators
/// and no descendant that has any.
fn drop_barren(network: &Network, roles: &Roles, kept: &mut [bool]) {
    let factors = network.factors();
    let parents = |variable: usize| {
        factors[variable]
            .scope
            .iter()
            .rev()
            .skip(1)
            .map(|p| p.index())
    };
    let mut children = vec![0; factors.len()];
    (0..factors.len())
        .flat_map(parents)
        .for_each(|parent| children[parent] += 1);
    let mut childless: Vec<usize> = (0..factors.len()).filter(|&v| children[v] == 0).collect();
    while let Some(variable) = childless.pop() {
        let states = network.variables()[variable].states.len();
        let sums_to_one =
            |row: &[f64]| (row.iter().sum::<f64>() - 1.0).abs() <= states as f64 * f64::EPSILON;
        if roles.has_indicators(variable)
            || !factors[variable].values.chunks(states).all(sums_to_one)
        {
            continue;
        }
        kept[variable] = false;
        for parent in parents(variable) {
            children[parent] -= 1;
            if children[parent] == 0 {
                childless.push(parent);
            }
        }
    }
}

/// Rules out each state for which some table has only zeros left, until none is. A variable
/// keeps its states if all would go, and the zeros then make val 0.
fn drop_impossible_states(factors: &[Factor], kept: &[bool], possible: &mut [Vec<bool>]) {
    let has_zeros = |&index: &usize| kept[index] && factors[index].values.contains(&0.0);
    let mut queue: VecDeque<usize> = (0..factors.len()).filter(has_zeros).collect();
    let mut queued = vec![true; factors.len()];
    let mut tables_of = vec![Vec::new(); possible.len()];
    for &index in &queue {
        for id in &factors[index].scope {
            tables_of[id.index()].push(index);
        }
    }
    while let Some(index) = queue.pop_front() {
        queued[index] = false;
        let factor = &factors[index];
        for (id, support) in factor.scope.iter().zip(supported_states(factor, possible)) {
            if support.contains(&true) && support != possible[id.index()] {
                possible[id.index()] = support;
                for &other in &tables_of[id.index()] {
                    if other != index && !std::mem::replace(&mut queued[other], true) {
                        queue.push_back(other);
                    }
                }
            }
        }
    }
}

/// For each variable of a table, the states that some possible non-zero entry has.
fn supported_states(factor: &Factor, possible: &[Vec<bool>]) -> Vec<Vec<bool>> {
    let allowed: Vec<&[bool]> = factor
        .scope
        .iter()
        .map(|id| &possible[id.index()][..])
        .collect();
    let mut support: Vec<Vec<bool>> = allowed.iter().map(|a| vec![false; a.len()]).collect();
    let mut states = vec![0; allowed.len()];
    for &value in &factor.values {
        if value != 0.0
            && allowed
                .iter()
                .zip(&states)
                .all(|(allowed, &state)| allowed[state])
        {
            for (support, &state) in support.iter_mut().zip(&states) {
                support[state] = true;
            }
        }
        for (state, allowed) in states.iter_mut().zip(&allowed).rev() {
            *state += 1;
            if *state < allowed.len() {
                break;
            }
            *state = 0;
        }
    }
    support
}
