//! Asks the integer registers of `NAME_axil`, which must decide as the named ports do.

mod updates;

use std::collections::HashSet;
use std::fmt::Write;
use std::path::Path;

use valpd_circuits::Result;
use valpd_circuits::network::VariableId;
use valpd_hdlgen::named::{Named, Raw, Sensor};
use valpd_simulator::internals::{Decision, Query, Turn};

use super::exact::Complaint;
use super::readings::least_words;
use crate::verilate::{Executable, Sources, verilate};

// The datasheet's map, in bytes.
const CONTROL: usize = 0x00c;
const COMMAND: usize = 0x040;
const VERDICT: usize = 0x044;
const ALARMS: usize = 0x080;
const FINDINGS: usize = 0x600;
const STATES: usize = 0x700;
const POSTERIORS: usize = 0x800;
const READINGS: usize = 0x800;
const RESET: u32 = 1;
// The bits of COMMAND.
const START: u32 = 1;
const RESTART: u32 = 4;
const CHANNEL: u32 = 1 << 16;
// The bits of VERDICT.
const ANSWERED: u32 = 0xa500_0001;
const BUSY: u32 = 2;
const IMPOSSIBLE: u32 = 4;
const OUT_OF_RANGE: u32 = 8;
const NO_STATE: u32 = 16;
const TIED: u32 = 64;

/// Fields of a width that divides 32, in words, the first lowest.
fn packed(fields: impl Iterator<Item = usize>, bits: usize) -> Vec<u32> {
    let word = |fields: &[usize]| {
        let placed = fields.iter().zip((0..).step_by(bits));
        placed.map(|(&field, low)| (field as u32) << low).sum()
    };
    Vec::from_iter(fields).chunks(32 / bits).map(word).collect()
}

/// A word that a query must leave in a register.
struct Expected {
    register: &'static str,
    address: usize,
    word: u32,
    /// The bits that mean something.
    mask: u32,
}

fn window(register: &'static str, start: usize, words: Vec<u32>) -> impl Iterator<Item = Expected> {
    let addressed = (start..).step_by(4).zip(words);
    addressed.map(move |(address, word)| Expected {
        register,
        address,
        word,
        mask: !0,
    })
}

/// The registers that tell a decision, VERDICT first.
fn expected(named: &Named<'_>, decision: &Decision) -> Vec<Expected> {
    let flags = [
        (decision.impossible, IMPOSSIBLE),
        (decision.error, OUT_OF_RANGE),
        (decision.tied, TIED),
    ];
    let raised = flags.iter().filter(|flag| flag.0).map(|flag| flag.1);
    let mut all = vec![Expected {
        register: "VERDICT",
        address: VERDICT,
        word: ANSWERED | raised.sum::<u32>(),
        mask: if decision.error { !IMPOSSIBLE } else { !0 },
    }];
    let alarms = decision.alarms.iter().map(|&alarm| alarm.into());
    all.extend(window("ALARMS", ALARMS, packed(alarms, 1)));
    if !decision.impossible && !decision.error {
        let states = decision.states.iter().copied();
        all.extend(window("STATES", STATES, packed(states, named.state_bits())));
        let posteriors = decision.posteriors.iter().map(|&units| units.into());
        all.extend(window("POSTERIORS", POSTERIORS, packed(posteriors, 16)));
    }
    all
}

/// What the named ports have been through.
pub(super) enum Event {
    Answer(Query, Turn, Decision),
    Reset,
}

/// Writes, and what they must leave in the registers.
#[derive(Default)]
struct Exchange {
    writes: Vec<(usize, u32)>,
    expected: Vec<Expected>,
    /// Whether the ports flagged this sample, and the registers take it as one with no findings.
    is_stand_in: bool,
}

/// What `FINDINGS` is given. A raw word goes to `READINGS`.
fn codes(named: &Named<'_>, query: &Query) -> Vec<usize> {
    let code = |(sensor, found): (&Sensor, &Option<usize>)| {
        found
            .filter(|_| sensor.raw.is_none())
            .map_or(0, |state| state + 1)
    };
    named.sensors.iter().zip(query).map(code).collect()
}

impl Exchange {
    fn new(
        named: &Named<'_>,
        query: &Query,
        mut codes: Vec<usize>,
        command: u32,
        decision: &Decision,
    ) -> Self {
        let words = packed(codes.iter().copied(), named.code_bits());
        let mut writes = Vec::from_iter((FINDINGS..).step_by(4).zip(words));
        for ((at, _, raw), address) in named.readings().zip((READINGS..).step_by(4)) {
            if let Some(word) = query[at] {
                writes.push((address, raw.number(word) as u32));
                codes[at] = raw.state(word).map_or(0, |state| state + 1);
            }
        }
        writes.push((COMMAND, command));
        let mut expected = expected(named, decision);
        if named.has_readings() {
            let words = packed(codes.into_iter(), named.code_bits());
            expected.extend(window("FINDINGS", FINDINGS, words));
        }
        Self {
            writes,
            expected,
            is_stand_in: false,
        }
    }

    /// The same writes, which must only be told as no state.
    fn refused(mut self) -> Self {
        self.expected.truncate(1);
        (self.expected[0].word, self.expected[0].mask) =
            (ANSWERED | NO_STATE, !(IMPOSSIBLE | OUT_OF_RANGE));
        self
    }

    /// A sample of the history. The registers and the ports have different codes that are no state.
    /// In a filter each such sample is a step with no findings, so with `spoils` one of those becomes such a sample.
    fn of_sample(
        named: &Named<'_>,
        (query, turn, decision): (&Query, Turn, &Decision),
        spoils: bool,
    ) -> Self {
        let command = START | (RESTART * u32::from(turn.restart)) | (CHANNEL * turn.channel as u32);
        let (mut codes, last_code) = (codes(named, query), (1 << named.code_bits()) - 1);
        let has_spare = |sensor: &Sensor| sensor.raw.is_none() && sensor.states < last_code;
        let spare = named.sensors.iter().rposition(has_spare);
        let spoils = spoils && spare.is_some() && query.iter().all(Option::is_none);
        let channels = named.beliefs().map_or(1, |beliefs| beliefs.channels);
        let is_stray = |(at, _, raw): (usize, _, &Raw)| {
            query[at].is_some_and(|word| raw.state(word).is_none())
        };
        let is_refused = turn.channel >= channels || named.readings().any(is_stray);
        let has_no_state =
            (named.sensors.iter().zip(&codes)).any(|(sensor, &code)| code > sensor.states);
        if !is_refused && !has_no_state && !spoils {
            return Self::new(named, query, codes, command, decision);
        }
        let flagged = Decision {
            error: true,
            alarms: vec![false; decision.alarms.len()],
            ..Decision::default()
        };
        codes.iter_mut().for_each(|code| *code &= last_code);
        if let Some(at) = spare.filter(|_| !is_refused) {
            codes[at] = last_code;
        } else if !is_refused {
            // The registers cannot be given this fault, but its step.
            let (blank, codes) = (vec![None; query.len()], vec![0; query.len()]);
            let mut exchange = Self::new(named, &blank, codes, command, &flagged);
            exchange.expected.truncate(1);
            (exchange.expected[0].word, exchange.is_stand_in) = (ANSWERED, true);
            return exchange;
        }
        let mut exchange = Self::new(named, query, codes, command, &flagged);
        exchange.expected[0].word = ANSWERED | NO_STATE;
        // A filter gives its core a step with no findings. Another core sees the code itself.
        if !named.filters() {
            exchange.expected[0].mask &= !OUT_OF_RANGE;
        }
        exchange
    }
}

/// A write, or a read that is repeated until the bits of `word` are low.
pub(in crate::verify) struct Access {
    pub is_read: bool,
    pub address: usize,
    pub word: u32,
    /// The bits by which a read tells of an error.
    pub error_bits: u32,
}

/// What a host does to ask for a sample and to read its whole answer.
pub(in crate::verify) fn accesses(named: &Named<'_>, query: &Query, turn: Turn) -> Vec<Access> {
    let any = Decision {
        states: vec![0; named.targets.len()],
        posteriors: vec![0; usize::from(named.posteriors) * named.positions()],
        alarms: vec![false; named.alarms.len()],
        ..Decision::default()
    };
    let exchange = Exchange::of_sample(named, (query, turn, &any), false);
    let access = |is_read, address, word, error_bits| Access {
        is_read,
        address,
        word,
        error_bits,
    };
    let writes = exchange.writes.iter();
    let writes = writes.map(|&(address, word)| access(false, address, word, 0));
    let reads = exchange.expected.iter().map(|one| match one.address {
        VERDICT => access(true, VERDICT, BUSY, OUT_OF_RANGE | NO_STATE),
        address => access(true, address, 0, 0),
    });
    writes.chain(reads).collect()
}

/// For each reading, a word of a state with one bit too many, which must be no state.
fn too_wide(named: &Named<'_>) -> impl Iterator<Item = Exchange> {
    let raws = named.readings().map(|(_, _, raw)| raw).enumerate();
    raws.filter(|(_, raw)| raw.reading.bits < u32::BITS)
        .flat_map(|(number, raw)| {
            let word = raw
                .runs
                .iter()
                .find(|run| run.state.is_some())
                .map_or(0, |run| run.first as u32);
            [raw.reading.bits, u32::BITS - 1].map(|bit| {
                let blank = least_words(named);
                let mut exchange = Exchange::new(
                    named,
                    &blank,
                    codes(named, &blank),
                    START,
                    &Decision::default(),
                );
                let start = exchange.writes.len() - 1;
                exchange
                    .writes
                    .insert(start, (READINGS + 4 * number, word ^ (1 << bit)));
                exchange.refused()
            })
        })
}

/// For each finding that the core needs, a query that lacks only that, which must be no state.
fn lacking(named: &Named<'_>, needed: &[VariableId]) -> Vec<Exchange> {
    let sensors = named.sensors.iter().enumerate();
    let exchange = |(at, _)| {
        let mut query = least_words(named);
        query[at] = None;
        Exchange::new(
            named,
            &query,
            codes(named, &query),
            START,
            &Decision::default(),
        )
        .refused()
    };
    sensors
        .filter(|(_, sensor)| needed.contains(&sensor.id))
        .map(exchange)
        .collect()
}

/// The wrapper on Verilator.
pub(super) struct Registers<'a> {
    folder: &'a Path,
    named: &'a Named<'a>,
    executable: Executable,
}

impl<'a> Registers<'a> {
    /// No answer may take more than `patience` cycles.
    pub fn new(
        folder: &'a Path,
        named: &'a Named<'a>,
        mut sources: Sources,
        patience: usize,
    ) -> Result<Self> {
        let harness = include_str!("../../../harness/registers.cpp");
        let harness = format!("#define PATIENCE {patience}ul\n{harness}");
        sources.files.push(("harness.cpp".to_owned(), harness));
        Ok(Self {
            folder,
            named,
            executable: verilate(&sources)?,
        })
    }

    /// The first of the queries, whose findings are all states, that is not decided so.
    pub fn compare<'q>(
        &self,
        queries: &'q [Query],
        decisions: &[Decision],
    ) -> Result<Option<(&'q Query, Complaint)>> {
        let exchange = |(query, decision)| {
            Exchange::new(self.named, query, codes(self.named, query), START, decision)
        };
        let wrong = self.first_wrong(queries.iter().zip(decisions).map(exchange).collect())?;
        Ok(wrong.map(|(at, complaint)| (&queries[at], complaint)))
    }

    /// Takes the registers through the history, and then gives them words that are too wide, and queries
    /// without the `needed` findings. Gives the first event that they answer otherwise.
    pub fn follow(
        &self,
        history: &[Event],
        needed: &[VariableId],
    ) -> Result<Option<(usize, Complaint)>> {
        let has_levels = !self.named.releases().is_empty();
        // The channels in which a stand-in may have moved the alarms' levels.
        let mut astray = HashSet::new();
        let exchange = |(at, event): (usize, &Event)| match event {
            Event::Answer(query, turn, decision) => {
                let spoils = self.named.filters() && !has_levels && at % 3 == 2;
                let mut exchange =
                    Exchange::of_sample(self.named, (query, *turn, decision), spoils);
                if exchange.is_stand_in && !self.named.filters() {
                    return Exchange::default();
                }
                if exchange.is_stand_in && has_levels {
                    astray.insert(turn.channel);
                } else if turn.restart {
                    astray.remove(&turn.channel);
                }
                let is_astray = astray.contains(&turn.channel);
                (exchange.expected).retain(|one| !is_astray || one.register != "ALARMS");
                exchange
            }
            Event::Reset => {
                astray.clear();
                Exchange {
                    writes: vec![(CONTROL, RESET)],
                    ..Exchange::default()
                }
            }
        };
        let exchanges = history.iter().enumerate().map(exchange);
        let refused = too_wide(self.named).chain(lacking(self.named, needed));
        self.first_wrong(exchanges.chain(refused).collect())
    }

    fn first_wrong(&self, exchanges: Vec<Exchange>) -> Result<Option<(usize, Complaint)>> {
        let mut script = String::new();
        for Exchange {
            writes, expected, ..
        } in &exchanges
        {
            for (address, word) in writes {
                let _ = writeln!(script, "w {address:x} {word:x}");
            }
            for &Expected { address, .. } in expected {
                let awaited = if address == VERDICT { BUSY } else { 0 };
                let _ = writeln!(script, "r {address:x} {awaited:x}");
            }
        }
        let printed = self.executable.run_on(self.folder, &script)?;
        // The Verilog may print lines of its own.
        let word = |line: &str| u32::from_str_radix(line.strip_prefix("= ")?, 16).ok();
        let mut words = printed.lines().filter_map(word);
        let mut wrong = |expected: Expected| {
            let Expected { word, mask, .. } = expected;
            let detail = match words.next() {
                Some(found) if found & mask == word & mask => return None,
                Some(found) => {
                    format!("it reads {found:#010x}, and the named ports give {word:#010x}")
                }
                None => "no answer comes".to_owned(),
            };
            let register = format!("{} at {:#05x}", expected.register, expected.address);
            Some((register, detail))
        };
        Ok(exchanges
            .into_iter()
            .enumerate()
            .find_map(|(at, exchange)| {
                let complaint = exchange.expected.into_iter().find_map(&mut wrong);
                Some((at, complaint?))
            }))
    }
}
