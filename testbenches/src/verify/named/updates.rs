//! Sends updates to `NAME_updatable` and to the AXI4-Lite wrapper: good ones between two sets of
//! tables, and torn, corrupt and foreign ones. The simulator of each set gives the answers, which are
//! held against its reference.

use std::fmt::Write;

use fastrand::Rng;
use valpd_circuits::files::{Template, context};
use valpd_circuits::reference::Reference;
use valpd_circuits::{Fault, Result};
use valpd_hdlgen::Design;
use valpd_hdlgen::flow::Flow;
use valpd_hdlgen::named::{Named, Port};
use valpd_simulator::internals::{Decision, NamedInputs, Query, Turn, named_model};

use super::exact::Exact;
use super::registers::Registers;
use super::sequences::Sequences;
use super::{Driver, Manner, Mismatch, Row, Trials, corners};
use crate::verilate::{Executable, verilate};

const SAMPLES: usize = 6;
/// `exhaustive` damages an image of at most so many words in every way.
const MOST_EXHAUSTED_WORDS: usize = 128;
/// The places in an image of the identity and of the first address.
const IDENTITY: usize = 1;
const ADDRESS: usize = 4;
/// The updater is done with a word after so many cycles.
const SETTLING_CYCLES: usize = 16;

pub(super) struct Sample {
    pub words: Query,
    pub turn: Turn,
    pub decision: Decision,
}

/// One set of tables.
struct Tables {
    image: Vec<u32>,
    /// One sequence, from its start.
    samples: Vec<Sample>,
}

/// What the updater must show once it is done with its last word.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Outcome {
    Whole,
    Unfinished,
    Refused,
    /// Either of the last two: a damaged count is found only by the check that it points to.
    Spoilt,
}

impl Outcome {
    /// `{update_refused, updating}`, and those of the two that are known.
    pub fn bits(self) -> (u32, u32) {
        match self {
            Self::Whole => (0, 3),
            Self::Unfinished => (1, 3),
            Self::Refused => (3, 3),
            Self::Spoilt => (1, 1),
        }
    }
}

pub(super) enum Step<'a> {
    Ask(&'a [Sample]),
    /// The same, but an image's first word is offered while they are under way.
    AskBefore(&'a [Sample], u32),
    Send(Vec<u32>, Outcome),
    Reset(Outcome),
}

/// A harness's actions, and each word that it must print, with its mask and its meaning.
#[derive(Default)]
pub(super) struct Script {
    pub actions: String,
    pub expected: Vec<(u32, u32, String)>,
}

impl Script {
    /// What is wrong first, if anything.
    pub fn run(self, trials: Trials<'_>, executable: &Executable) -> Result<Option<String>> {
        let printed = executable.run_on(trials.folder, &self.actions)?;
        // The Verilog may print lines of its own.
        let word = |line: &str| u32::from_str_radix(line.strip_prefix("= ")?, 16).ok();
        let mut words = printed.lines().filter_map(word);
        let wrong = |(word, mask, what): (u32, u32, String)| match words.next() {
            Some(found) if found & mask == word & mask => None,
            Some(found) => Some(format!("{what} is {found:#x}, not {word:#x}")),
            None => Some(format!("{what} does not come")),
        };
        Ok(self.expected.into_iter().find_map(wrong))
    }
}

/// The design with each row of its tables turned by a place, which changes many decisions and little
/// of the range. A format with no room for that keeps its own.
fn with_other_tables(design: &Design) -> Result<Design> {
    let network = design.network();
    let mut parameters = network.parameters();
    for (index, table) in network.factors().iter().enumerate() {
        let states = |&id| network.variable(id).states.len();
        let width = table.scope.last().map_or(1, states);
        let rows = parameters[network.parameter_range(index)].chunks_mut(width);
        for (row, position) in rows.zip((0..).step_by(width)) {
            row.rotate_left((!network.is_fixed(index, position)).into());
        }
    }
    match design.with_tables(network.with_parameters_in_time(&parameters)?) {
        Err(error) if error.is(Fault::OutOfRange) => Ok(design.clone()),
        other => other,
    }
}

/// Where an image is damaged: a word, and the bit that is flipped in it, or none if it is cut off there.
fn damages(words: usize, is_exhaustive: bool, rng: &mut Rng) -> Vec<(usize, Option<u32>)> {
    if is_exhaustive && words <= MOST_EXHAUSTED_WORDS {
        let flips = (0..words).flat_map(|word| (0..u32::BITS).map(move |bit| (word, Some(bit))));
        return (1..words).map(|word| (word, None)).chain(flips).collect();
    }
    vec![
        (rng.usize(1..words), None),
        (words - 1, None),
        (IDENTITY, Some(rng.u32(..u32::BITS))),
        (ADDRESS, Some(0)),
        (rng.usize(ADDRESS..words), Some(rng.u32(..u32::BITS))),
        (words - 1, Some(rng.u32(..u32::BITS))),
    ]
}

/// Each step with its occasion, and the number of bad images among them.
fn steps<'a>(
    trials: Trials<'_>,
    named: &Named<'_>,
    tables: &'a [Tables; 2],
    rng: &mut Rng,
) -> (Vec<(Step<'a>, String)>, usize) {
    let [own, other] = tables;
    let whole = |tables: &Tables| Step::Send(tables.image.clone(), Outcome::Whole);
    // Each turn of the interleave rounds in its own way, so there only one query is under way.
    let under_way = 1 + usize::from(trials.design.interface().interleave == 1);
    let (first, rest) = own.samples.split_at(under_way);
    let halfway = other.image.len() / 2;
    let foreign = (trials.design.updater()).map(|updater| updater.foreign(&other.image));
    let bad = [
        Step::Send(other.image[..halfway].to_vec(), Outcome::Unfinished),
        Step::Reset(Outcome::Refused),
        Step::Send(foreign.unwrap_or_default(), Outcome::Refused),
    ];
    // Beliefs and levels must outlast all this.
    let start = [
        Step::AskBefore(first, other.image[0]),
        Step::Send(
            other.image[..other.image.len() - 1].to_vec(),
            Outcome::Unfinished,
        ),
        whole(own),
        Step::Ask(rest),
    ];
    let end = [
        whole(other),
        Step::Reset(Outcome::Whole),
        Step::Ask(&other.samples),
    ];
    let mut steps = Vec::new();
    steps.extend(start.map(|step| (step, "an update between queries".to_owned())));
    steps.extend(bad.map(|step| (step, "a torn and a foreign image".to_owned())));
    steps.extend(end.map(|step| (step, "an update and a reset".to_owned())));
    let damages = damages(own.image.len(), trials.options.exhaustive, rng);
    for (&(word, bit), next) in damages.iter().zip(tables.iter().cycle()) {
        let mut image = next.image.clone();
        let (outcome, occasion) = match bit {
            Some(bit) => {
                image[word] ^= 1 << bit;
                (
                    Outcome::Spoilt,
                    format!("an image with bit {bit} of word {word} flipped"),
                )
            }
            None => {
                image.truncate(word);
                (
                    Outcome::Unfinished,
                    format!("an image cut off at word {word}"),
                )
            }
        };
        let mut own = vec![Step::Send(image, outcome), whole(next)];
        // Only a reset lowers the levels of a core that is no filter.
        let has_levels = !named.filters() && !named.releases().is_empty();
        own.extend(has_levels.then_some(Step::Reset(Outcome::Whole)));
        own.push(Step::Ask(&next.samples[..SAMPLES / 2]));
        steps.extend(own.into_iter().map(|step| (step, occasion.clone())));
    }
    (steps, damages.len() + 3)
}

fn bits(ports: &[Port], is_input: bool) -> usize {
    let own = ports.iter().filter(|port| port.is_input == is_input);
    own.map(|port| port.bits).sum()
}

/// The script for `NAME_updatable`, whose rows have so many words.
fn named_script(named: &Named<'_>, steps: &[(Step<'_>, String)], words: usize) -> Script {
    let mut script = Script::default();
    let Script { actions, expected } = &mut script;
    for (step, occasion) in steps {
        let (samples, at_once, outcome) = match *step {
            Step::Ask(samples) => (samples, 1, None),
            Step::AskBefore(samples, _) => (samples, samples.len(), None),
            Step::Send(ref image, outcome) => {
                for (word, place) in image.iter().zip(0..) {
                    let _ = writeln!(actions, "u {} {word:x}", u8::from(place == 0));
                }
                (&[][..], 1, Some(outcome))
            }
            Step::Reset(outcome) => {
                actions.push_str("r\n");
                (&[][..], 1, Some(outcome))
            }
        };
        for samples in samples.chunks(at_once) {
            for Sample {
                words: query, turn, ..
            } in samples
            {
                let inputs = NamedInputs {
                    query: Some(query),
                    turn: *turn,
                    ..NamedInputs::default()
                };
                let filter = Some(named).filter(|named| named.filters());
                let mut row =
                    Vec::from_iter(Row::driven(&named.sensors, filter, &inputs, 0).padded(words));
                // The harness keeps the handshakes.
                row[0] &= !3;
                let row: String = row.iter().map(|word| format!(" {word:x}")).collect();
                let _ = writeln!(actions, "q{row}");
            }
            if let Step::AskBefore(_, word) = step {
                let _ = writeln!(actions, "o {word:x}");
            }
            for sample in samples {
                actions.push_str("a\n");
                let mut row = Vec::from_iter(
                    Row::seen(named, false, Some(&sample.decision), None).padded(words),
                );
                row[0] &= !3;
                let what = |at| format!("word {at} of an answer after {occasion}");
                expected.extend(
                    row.into_iter()
                        .zip(0..)
                        .map(|(word, at)| (word, !0, what(at))),
                );
            }
        }
        if let Some((word, mask)) = outcome.map(Outcome::bits) {
            actions.push_str("s\n");
            let what = format!("{{a query moved, update_refused, updating}} after {occasion}");
            expected.push((word, mask | 4, what));
        }
    }
    script
}

fn try_named(
    trials: Trials<'_>,
    named: &Named<'_>,
    steps: &[(Step<'_>, String)],
) -> Result<Option<String>> {
    let mut sources = trials.sources(Flow::of_all_named_ports(trials.design)?)?;
    // The clock is in no row.
    let ports = &named.ports()[1..];
    let [driven_bits, seen_bits] = [true, false].map(|is_input| bits(ports, is_input));
    // Verilator gives a port of three words or more as an array.
    let words = (driven_bits.max(seen_bits) / 32 + 1).max(3);
    let placed = ports.iter().enumerate().map(|(at, port)| {
        let low = bits(&ports[..at], port.is_input);
        context! { low, name => port.name, bits => port.bits, is_input => port.is_input }
    });
    let values = context! { ports => Vec::from_iter(placed), words, seen_bits };
    let shim = include_str!("../../../harness/updates_shim.v.in");
    let shim = Template::new(&sources.top, values).render(shim, context! {});
    let harness = format!(
        "#define WORDS {words}\n#define OUT_READY {}\n#define LATENCY {}ul\n#define SETTLING {SETTLING_CYCLES}ul\n#define PATIENCE {}ul\n{}",
        driven_bits - 1,
        named.latency_cycles(),
        4 * trials.design.interface().patience(),
        include_str!("../../../harness/updates.cpp")
    );
    sources.top += "_shim";
    sources.files.push((format!("{}.v", sources.top), shim));
    sources.files.push(("harness.cpp".to_owned(), harness));
    named_script(named, steps, words).run(trials, &verilate(&sources)?)
}

impl Driver<'_> {
    /// The image of the design's tables, and its checked answers to these queries.
    fn tables(&mut self, queries: &[Query]) -> Result<Tables> {
        let mut samples = Vec::new();
        for (words, at) in queries.iter().cloned().zip(0..) {
            let restart = at == 0 && self.named.filters();
            let turn = Turn {
                restart,
                channel: 0,
            };
            self.plan_words([(words.clone(), turn)]);
            self.run(1, Manner::default())?;
            let decision = self.decisions.remove(0);
            samples.push(Sample {
                words,
                turn,
                decision,
            });
        }
        let image = self.design.update_image().unwrap_or_default();
        Ok(Tables { image, samples })
    }

    /// The simulator must be fresh.
    pub(super) fn try_updates(mut self, trials: Trials<'_>) -> Result<()> {
        let (design, named) = (self.design, self.named);
        let (Some(module), 0) = (named.updatable(), self.report.mismatches) else {
            return Ok(());
        };
        let queries = Vec::from_iter((0..SAMPLES).map(|_| {
            let query = corners::candidate(named, self.rng.f64(), &mut self.rng);
            self.words(query)
        }));
        let own = self.tables(&queries)?;
        let updated = with_other_tables(design)?;
        let (Ok(ports), Some(simulator)) = (updated.named(), named_model(&updated)) else {
            unreachable!("new tables change no port");
        };
        let (network, features) = (updated.network().clone(), updated.features().clone());
        let reference = Reference::new(network, features, updated.search())?;
        let mut driver = Driver {
            design: &updated,
            named: &ports,
            simulator,
            exact: Exact::new(&updated, &ports, reference),
            sequences: Sequences::new(&updated, &ports)?,
            levels: Default::default(),
            ..self
        };
        let tables = [own, driver.tables(&queries)?];
        let (steps, bad_updates) = steps(trials, named, &tables, &mut driver.rng);
        let mut wrong = try_named(trials, named, &steps)?.map(|detail| (module, detail));
        if wrong.is_none() && trials.has_wrapper() {
            let (flow, patience) = (Flow::of_registers(design), design.interface().patience());
            let registers =
                Registers::new(trials.folder, named, trials.sources(flow)?, 2 * patience)?;
            wrong = (registers.try_updates(trials, &steps)?).map(|detail| (flow.module(), detail));
        }
        driver.report.bad_updates = Some(bad_updates);
        if let Some((output, detail)) = wrong {
            driver.report.record(|| Mismatch {
                case: None,
                cycle: None,
                output,
                detail,
            });
        }
        Ok(())
    }
}
