//! Raw words for the ports that take them, and the states that a query would make of those.

use std::path::Path;

use fastrand::Rng;
use valpd_circuits::Result;
use valpd_circuits::cases::CaseReader;
use valpd_circuits::engine::Batch;
use valpd_circuits::network::Network;
use valpd_hdlgen::named::{Named, Raw, Sensor};
use valpd_simulator::internals::{Query, Turn};

use super::{Driver, Manner, corners};

/// The state that a query gives for what a word means, or else the number of states.
fn state_of(network: &Network, sensor: &Sensor, raw: &Raw, word: usize) -> usize {
    let value = raw.reading.value(raw.number(word));
    // A query would take this number for a state's name, and `build` has warned of that.
    if network.is_name_and_other_reading(sensor.id, value) {
        return raw.state(word).unwrap_or(sensor.states);
    }
    (network.find_observed(sensor.id, &value.to_string())).unwrap_or(sensor.states)
}

/// A word that should fall into the state, often at an edge; `None` if there is none.
fn word_of(sensor: &Sensor, raw: &Raw, state: usize, rng: &mut Rng) -> Option<usize> {
    let state = Some(state).filter(|&state| state < sensor.states);
    let runs = Vec::from_iter(raw.runs.iter().filter(|run| run.state == state));
    let run = rng.choice(runs)?;
    let (inside, kind) = (rng.i64(run.first..=run.last), rng.usize(..4));
    Some(raw.word([run.first, run.last, inside, inside][kind]))
}

/// What the ports must be given for no findings: a word of some state, where they have to take one.
pub(super) fn least_words(named: &Named<'_>) -> Query {
    let word = |sensor: &Sensor| match &sensor.raw {
        Some(raw) => {
            (raw.runs.iter().find(|run| run.state.is_some())).map(|run| raw.word(run.first))
        }
        None => Some(0),
    };
    let sensors = named.sensors.iter();
    sensors
        .map(|sensor| word(sensor).filter(|_| sensor.always))
        .collect()
}

/// What the ports must be given for these states, or for others where they cannot be given those.
pub(in crate::verify) fn words(named: &Named<'_>, mut query: Query, rng: &mut Rng) -> Query {
    for (at, sensor, raw) in named.readings() {
        query[at] = query[at].and_then(|state| word_of(sensor, raw, state, rng));
    }
    let words = query.into_iter().zip(least_words(named));
    words.map(|(word, least)| word.or(least)).collect()
}

impl Driver<'_> {
    pub(super) fn words(&mut self, query: Query) -> Query {
        words(self.named, query, &mut self.rng)
    }

    /// The states that the ports are given by these words.
    pub(super) fn states(&self, words: &Query) -> Query {
        let mut query = words.clone();
        for (at, sensor, raw) in self.named.readings() {
            query[at] = words[at].map(|word| state_of(self.design.network(), sensor, raw, word));
        }
        query
    }

    /// Both sides of each edge and both ends of each range, alone and among other findings.
    pub(super) fn try_edges(&mut self) -> Result<()> {
        let (named, mut samples) = (self.named, Vec::new());
        for (at, sensor, raw) in named.readings() {
            for number in raw.runs.iter().flat_map(|run| [run.first, run.last]) {
                let word = raw.word(number);
                let exact = state_of(self.design.network(), sensor, raw, word);
                if raw.state(word).unwrap_or(sensor.states) != exact {
                    let detail = format!("a query puts the word {number} into another state");
                    self.complain(self.simulator.cycles(), (raw.port.clone(), detail));
                }
                for share in [0.0, 0.5] {
                    let others = corners::candidate(named, share, &mut self.rng);
                    let mut words = self.words(others);
                    words[at] = Some(word);
                    samples.push((words, Turn::default()));
                }
            }
        }
        let count = self.plan_words(samples);
        self.run(count, Manner::default()).map(drop)
    }

    /// The rows of a case file; for a filter, as one sequence. A number goes in as the nearest word,
    /// if that falls into the same state.
    pub(super) fn try_file(&mut self, path: &Path) -> Result<()> {
        let (network, named) = (self.design.network(), self.named);
        let mut file = CaseReader::open(path, network)?;
        let (mut batch, mut rows, mut samples) = (Batch::new(network), Vec::new(), Vec::new());
        while (file.read_batch(1, &mut batch, &mut rows)).map(|()| !batch.is_empty())? {
            let finding = |sensor: &Sensor| {
                let weights = &batch.case(0)[network.indicator_range(sensor.id)];
                let state = weights.iter().position(|&weight| weight == 1.0);
                state.filter(|_| weights.contains(&0.0))
            };
            let query = Query::from_iter(named.sensors.iter().map(finding));
            let mut words = self.words(query.clone());
            for (at, sensor, raw) in named.readings() {
                let steps = |number: f64| (number - raw.reading.offset) / raw.reading.scale;
                let number = file.number(network.indicator_range(sensor.id));
                let nearest = (number.map(|number| steps(number).round() as i64))
                    .filter(|nearest| raw.reading.range().contains(nearest))
                    .map(|nearest| raw.word(nearest))
                    .filter(|&word| Some(state_of(network, sensor, raw, word)) == query[at]);
                words[at] = nearest.or(words[at]);
            }
            let (restart, channel) = (samples.is_empty(), 0);
            samples.push((words, Turn { restart, channel }));
        }
        let count = self.plan_words(samples);
        self.run(count, Manner::default()).map(drop)
    }
}
