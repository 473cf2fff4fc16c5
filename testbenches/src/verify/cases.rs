//! The evidence and the parameters that a design is tried with.

use std::ops::Range;

use fastrand::Rng;
use valpd_circuits::engine::Batch;
use valpd_circuits::network::{Link, Network, VariableId};
use valpd_circuits::time::{Belief, Filter};
use valpd_circuits::{Error, Result};
use valpd_hdlgen::Design;
use valpd_hdlgen::named::Sensor;
use valpd_simulator::internals::Query;

/// An endless, seeded supply of cases. The first four are no evidence, full evidence, sampled
/// evidence and, if the core takes such, a variable with no state left.
pub(super) struct Cases<'a> {
    network: &'a Network,
    observable: Vec<VariableId>,
    /// Those of them that have a finding in every case.
    needed: &'a [VariableId],
    /// Whether each finding must be one state.
    hard_only: bool,
    rng: Rng,
    made: usize,
}

/// The cases of fixed kinds that come first.
pub(super) const FIXED_CASES: usize = 4;

/// A state for each of the user's variables: from the network's own distribution if it has conditional tables,
/// and else uniformly.
fn sample(network: &Network, rng: &mut Rng) -> Vec<usize> {
    let size = |id: VariableId| network.variable(id).states.len();
    if !network.is_bayesian() {
        return network.ids().map(|id| rng.usize(..size(id))).collect();
    }
    let mut states: Vec<Option<usize>> = vec![None; network.variables().len()];
    let mut wanted: Vec<VariableId> = network.user_ids().collect();
    while let Some(&id) = wanted.last() {
        let table = &network.factors()[id.index()];
        let parents = &table.scope[..table.scope.len() - 1];
        if let Some(&parent) = parents
            .iter()
            .find(|parent| states[parent.index()].is_none())
        {
            wanted.push(parent);
            continue;
        }
        let state = |id: VariableId| states[id.index()].unwrap_or(0);
        // A gate takes the strongest of its links' effects.
        let rows: Vec<usize> = match &network.links(id)[..] {
            [] => vec![
                parents
                    .iter()
                    .fold(0, |row, &parent| row * size(parent) + state(parent)),
            ],
            links => {
                let first = links[0].parameters.start;
                let row = |link: &Link| {
                    (link.parameters.start - first) / size(id) + link.cause.map_or(0, state)
                };
                links.iter().map(row).collect()
            }
        };
        let draw = |row: usize| {
            let weights = &table.values[row * size(id)..][..size(id)];
            let mut left = rng.f64() * weights.iter().sum::<f64>();
            let drawn = weights.iter().position(|weight| {
                left -= weight;
                left < 0.0
            });
            drawn.unwrap_or(0)
        };
        let drawn = rows.into_iter().map(draw).min();
        states[id.index()] = states[id.index()].or(drawn);
        wanted.pop();
    }
    let users = network.user_ids().zip(states);
    users.filter_map(|(_, state)| state).collect()
}

/// The weights of a filter's start, or of a belief such as it keeps: some may be 0 or at the floor.
fn fill_belief(weights: &mut [f64], floor: f64, is_start: bool, rng: &mut Rng) {
    weights.fill(0.0);
    let size = weights.len() - 1;
    if is_start {
        weights[size] = 1.0;
        return;
    }
    let (depth, zeros) = (rng.f64() * 1.5, rng.f64().powi(4));
    for weight in weights[..size].iter_mut() {
        // Three fraction bits are exact in every format.
        let fraction = 1.0 + f64::from(rng.u8(..8)) / 8.0;
        let binade = (floor.log2() * (depth * rng.f64()).min(1.0)).floor();
        *weight = f64::from(rng.f64() >= zeros) * fraction * binade.exp2();
    }
    weights[rng.usize(..size)] = 1.0;
}

impl<'a> Cases<'a> {
    pub fn new(design: &'a Design, seed: u64) -> Self {
        let (network, features) = (design.network(), design.features());
        let observable = (network.user_ids().filter(|&id| features.observes(id))).collect();
        Self {
            network,
            observable,
            needed: design.needed_findings(),
            hard_only: !design.capabilities().takes_likelihoods,
            rng: Rng::with_seed(seed),
            made: 0,
        }
    }

    pub fn batch(&mut self, count: usize) -> Batch {
        let mut batch = Batch::new(self.network);
        (0..count).for_each(|_| self.fill(batch.push_unobserved()));
        batch
    }

    fn fill(&mut self, indicators: &mut [f64]) {
        let (network, rng, number) = (self.network, &mut self.rng, self.made);
        self.made += 1;
        let share = [0.0, 1.0, 0.5]
            .get(number)
            .copied()
            .unwrap_or_else(|| rng.f64());
        let states = sample(network, rng);
        for &id in &self.observable {
            let weights = &mut indicators[network.indicator_range(id)];
            if rng.f64() < share || self.needed.contains(&id) {
                // States that were not sampled reach the least probable values, and the impossible.
                let state = if number % 8 == 6 {
                    rng.usize(..weights.len())
                } else {
                    states[id.index()]
                };
                weights.fill(0.0);
                weights[state] = 1.0;
            }
        }
        if let Some(step) = network.step() {
            let weights = &mut indicators[network.indicator_range(step.belief)];
            fill_belief(weights, step.floor.unwrap_or(1.0), number % 5 == 0, rng);
        }
        if self.hard_only {
            return;
        }
        let any = |rng: &mut Rng| {
            network.indicator_range(self.observable[rng.usize(..self.observable.len())])
        };
        if number == FIXED_CASES - 1 {
            indicators[any(rng)].fill(0.0);
        } else if number % 4 == 1 && number >= FIXED_CASES {
            for _ in 0..4 {
                indicators[any(rng)]
                    .iter_mut()
                    .for_each(|weight| *weight = 0.25 + 3.0 * rng.f64());
            }
        }
    }

    /// Other parameters, none of which is left as it was and none far smaller.
    pub fn parameters(&mut self) -> Vec<f64> {
        let change = |(at, old): (usize, f64)| match self.network.parameter_owner(at) {
            (factor, position) if self.network.is_fixed(factor, position) => old,
            _ => (if old == 0.0 { 1.0 } else { old }) * (0.75 + 0.2 * self.rng.f64()),
        };
        let parameters = self.network.parameters().into_iter().enumerate();
        parameters.map(change).collect()
    }
}

/// The user's rows, as the steps of a filter.
pub(super) struct Sequence(Filter, Belief);

impl Sequence {
    /// `None` unless the design is a filter.
    pub fn of(design: &Design) -> Result<Option<Self>> {
        let network = design.network();
        let start = |_| {
            let filter = Filter::exact(network.clone(), design.features(), design.search(), false)?;
            let belief = filter.start();
            Ok(Self(filter, belief))
        };
        network.step().map(start).transpose()
    }

    /// The next rows, each with the belief that those before it lead to.
    pub fn with_beliefs(&mut self, rows: &Batch) -> Result<Batch> {
        let Self(filter, belief) = self;
        let mut batch = Batch::new(filter.network());
        for row in rows.cases() {
            let findings = &row[..filter.width()];
            let (network, case) = (filter.network(), batch.push_unobserved());
            case[..findings.len()].copy_from_slice(findings);
            let places = network
                .step()
                .into_iter()
                .flat_map(|step| network.indicator_range(step.belief));
            places
                .zip(belief.weights())
                .for_each(|(at, weight)| case[at] = weight);
            // A row that cannot be taken is judged as it is, and time passes.
            filter
                .step(belief, findings)
                .or_else(|_| filter.wait(belief))?;
        }
        Ok(batch)
    }
}

/// `--exhaustive` tries no more.
const MOST_COMBINATIONS: f64 = 1_048_576.0;

/// Every way to give each observable variable a state, or no finding if it can lack one.
pub(super) struct Combinations {
    /// For each: its codes, which are 0 for no finding and else its state + 1.
    codes: Vec<Range<usize>>,
    pub count: usize,
}

impl Combinations {
    /// # Errors
    /// They are too many.
    pub fn new(design: &Design) -> Result<Self> {
        let network = design.network();
        if network.step().is_some() {
            return Err(Error::new(
                "too-many-combinations",
                "a filter's answers depend on all earlier samples, so --exhaustive would never end",
                "use --random N, which runs longer sequences",
            ));
        }
        let observable = network.ids().filter(|&id| design.features().observes(id));
        let first = |id| usize::from(design.features().always_observes(id));
        let codes: Vec<_> = observable
            .map(|id| first(id)..network.variable(id).states.len() + 1)
            .collect();
        let count: f64 = codes.iter().map(|codes| codes.len() as f64).product();
        if count > MOST_COMBINATIONS {
            return Err(Error::new(
                "too-many-combinations",
                format!(
                    "the evidence has {count:.1e} combinations, and --exhaustive tries {MOST_COMBINATIONS} at most"
                ),
                "use --random N, or build with fewer --observable variables",
            ));
        }
        Ok(Self {
            codes,
            count: count as usize,
        })
    }

    /// In parts of at most `size`.
    pub fn parts(&self, size: usize) -> impl Iterator<Item = Vec<Query>> {
        let query = |mut number: usize| {
            let finding = |codes: &Range<usize>| {
                let code = codes.start + number % codes.len();
                number /= codes.len();
                code.checked_sub(1)
            };
            self.codes.iter().map(finding).collect()
        };
        let starts = (0..self.count).step_by(size);
        starts.map(move |start| (start..self.count.min(start + size)).map(query).collect())
    }
}

/// The cases of some queries. A number that is no state counts as no finding, and where the core
/// needs one, that counts as state 0.
pub(super) fn batch_of(design: &Design, queries: &[Query]) -> Batch {
    let network = design.network();
    let observable = Vec::from_iter(network.ids().filter(|&id| design.features().observes(id)));
    let mut batch = Batch::new(network);
    for query in queries {
        let case = batch.push_unobserved();
        for (&id, finding) in observable.iter().zip(query) {
            let weights = &mut case[network.indicator_range(id)];
            let state = finding.filter(|&state| state < weights.len());
            if let Some(state) = state.or(design.needed_findings().contains(&id).then_some(0)) {
                weights.fill(0.0);
                weights[state] = 1.0;
            }
        }
    }
    batch
}

/// Mostly what the network would give; now and then any states, or a code that is none.
pub(super) fn random_query(network: &Network, sensors: &[Sensor], rng: &mut Rng) -> Query {
    let (states, share, kind) = (sample(network, rng), rng.f64(), rng.usize(..8));
    let odd_one = rng.usize(..sensors.len());
    let findings = sensors.iter().enumerate().map(|(at, sensor)| match kind {
        0 if at == odd_one => Some((1 << sensor.bits) - 1),
        1 if at == odd_one => Some(sensor.states % (1 << sensor.bits)),
        2 | 3 => (rng.f64() < share || sensor.always).then(|| rng.usize(..sensor.states)),
        _ => (rng.f64() < share || sensor.always).then_some(states[sensor.id.index()]),
    });
    findings.collect()
}

#[cfg(test)]
mod tests {
    use valpd_circuits::engine::Features;
    use valpd_circuits::formats::load;
    use valpd_hdlgen::{Options, Planner};

    use super::*;

    #[test]
    fn each_row_of_a_sequence_gets_the_belief_before_it() {
        let pump = load("pump".as_ref(), &Default::default()).unwrap().network;
        let (network, features) = (pump.dynamic().unwrap())
            .step(&Features::default(), Some(0.5f64.powi(30)))
            .unwrap();
        let belief = network.indicator_range(network.step().unwrap().belief);
        let mut rows = Batch::new(&network);
        rows.push_unobserved();
        let planner = Planner::new(network, features, Default::default()).unwrap();
        let design = planner.build(&Options::default()).unwrap();
        let mut sequence = Sequence::of(&design).unwrap().unwrap();
        let [first, second] = [(); 2]
            .map(|()| sequence.with_beliefs(&rows).unwrap().case(0)[belief.clone()].to_vec());
        assert_eq!(first, [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0]);
        // The bearing is good or worn, and the sensor is not stuck.
        assert!((second[0] / second[2] - 0.95 / 0.05).abs() < 1e-9 && second[6] == 0.0);
    }
}
