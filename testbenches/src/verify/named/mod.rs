//! Checks `NAME_named`. The simulator is driven with queries, pauses and resets, and its decisions
//! are held against the reference. The Verilog then gets the same inputs, and must give the same
//! outputs in every cycle.

mod corners;
mod exact;
mod filter;
mod levels;
mod readings;
mod registers;
mod sequences;
mod updates;

use std::collections::{HashMap, VecDeque};
use std::mem::take;

use fastrand::Rng;
use valpd_circuits::reference::Reference;
use valpd_circuits::{Result, cancel, names};
use valpd_hdlgen::Design;
use valpd_hdlgen::flow::Flow;
use valpd_hdlgen::named::Named;
use valpd_simulator::internals::{
    Decision, NamedInputs, NamedModel, Query, Turn, named_model, silence,
};

use super::cases::random_query;
use super::pins::{Changes, Difference, Replayer, Row, Watch};
use super::report::{Mismatch, Report};
use super::{AT_ONCE, Trials};
use exact::{Complaint, Exact};
pub(super) use readings::words;
pub(super) use registers::accesses;
use registers::{Event, Registers};
use sequences::Sequences;

/// The cycles that the random queries may take, if that allows a few.
const CYCLES: f64 = 300_000.0;
const LEAST_QUERIES: usize = 4;
/// The candidates for corner cases, for each random query. Only the reference runs them.
const TRIES: usize = 4;

/// How a user treats the two handshakes.
#[derive(Clone, Copy, Default)]
struct Manner {
    /// The longest pause before a query, and before an answer is taken.
    longest_gap: usize,
    longest_stall: usize,
    /// Ends the run with a reset after so many cycles.
    reset_after: Option<usize>,
}

struct Driver<'a> {
    design: &'a Design,
    named: &'a Named<'a>,
    simulator: NamedModel<'a>,
    exact: Exact<'a>,
    rng: Rng,
    /// Queries that go before any random ones, the last first, as the ports take them.
    planned: Vec<Query>,
    /// Likewise what goes with them into a filter.
    turns: Vec<Turn>,
    /// What the exact filter makes of the samples so far, if the design is a filter.
    sequences: Option<Sequences<'a>>,
    watch: Option<Watch>,
    /// For each channel since its step 0: the alarms of its last answer that had no flag.
    levels: HashMap<usize, Vec<bool>>,
    driven: Changes,
    seen: Changes,
    /// The answers of the last run.
    decisions: Vec<Decision>,
    /// The answers and resets, which the integer registers must repeat.
    history: Vec<Event>,
    report: &'a mut Report,
}

impl Driver<'_> {
    fn random_query(&mut self) -> Query {
        random_query(self.design.network(), &self.named.sensors, &mut self.rng)
    }

    /// Plans queries of states.
    fn plan_queries(&mut self, queries: impl DoubleEndedIterator<Item = Query>) {
        self.planned = queries.rev().map(|query| self.words(query)).collect();
    }

    /// Whether the integer registers do more than in a plain design, and so are always tried.
    fn keeps_history(&self) -> bool {
        self.named.filters()
            || self.named.has_readings()
            || !self.named.releases().is_empty()
            || !self.design.needed_findings().is_empty()
    }

    fn query(&mut self) -> (Query, Turn) {
        let query = self.planned.pop().unwrap_or_else(|| {
            let query = self.random_query();
            self.words(query)
        });
        let random = || Some(self.sequences.as_mut()?.random_turn(&mut self.rng));
        (query, self.turns.pop().or_else(random).unwrap_or_default())
    }

    fn complain(&mut self, cycle: usize, (port, detail): Complaint) {
        let output = format!("{port} of {}", self.named.module());
        self.report.record(|| Mismatch {
            case: None,
            cycle: Some(cycle),
            output,
            detail,
        });
    }

    /// Often none, so that full packets and lone queries both occur.
    fn pause(&mut self, longest: usize) -> usize {
        (self.rng.f64().powi(6) * (longest + 1) as f64) as usize
    }

    /// Asks so many queries, and gives the cycles from the start to the end of each answer.
    fn run(&mut self, count: usize, manner: Manner) -> Result<Vec<usize>> {
        let start = self.simulator.cycles();
        // A filter may take a silent step first.
        let patience = self.design.interface().patience() * (1 + usize::from(self.named.filters()))
            + manner.longest_gap
            + manner.longest_stall;
        let (mut asked, mut ends, mut query) = (VecDeque::new(), Vec::new(), self.query());
        let (mut gap, mut stall, mut last_move, mut before) = (0usize, 0usize, start, None);
        self.decisions.clear();
        while ends.len() < count {
            let cycle = self.simulator.cycles();
            let inputs = NamedInputs {
                reset: manner.reset_after == Some(cycle - start),
                query: Some(&query.0).filter(|_| gap == 0 && ends.len() + asked.len() < count),
                turn: query.1,
                answer_ready: stall == 0,
            };
            let (is_ready, answer) = (self.simulator.is_ready(), self.simulator.answer().cloned());
            let sum =
                (self.watch.is_some() && answer.is_some()).then(|| match self.named.filters() {
                    true => self.simulator.evidence_sum(),
                    false => self.simulator.findings_sum(),
                });
            // The rows are long, so they are made only when something has moved.
            let levels = [
                inputs.reset,
                inputs.query.is_some(),
                inputs.answer_ready,
                is_ready,
                answer.is_some(),
            ];
            if before.replace((levels, last_move, sum)) != Some((levels, last_move, sum)) {
                let filter = Some(self.named).filter(|named| named.filters());
                self.driven.note(
                    cycle,
                    Row::driven(&self.named.sensors, filter, &inputs, self.rng.usize(..)),
                );
                self.seen
                    .note(cycle, Row::seen(self.named, is_ready, answer.as_ref(), sum));
            }
            let belief = self.simulator.belief_before().to_vec();
            self.simulator.clock(&inputs);
            if inputs.reset {
                self.sequences.iter_mut().for_each(Sequences::reset);
                self.levels.clear();
                self.history.push(Event::Reset);
                break;
            }
            let (is_taken, is_answered) = (inputs.query.is_some() && is_ready, inputs.answer_ready);
            gap = gap.saturating_sub(1);
            stall = stall.saturating_sub(answer.is_some().into());
            if is_taken {
                asked.push_back(std::mem::replace(&mut query, self.query()));
                (gap, last_move) = (self.pause(manner.longest_gap), cycle + 1);
            }
            if let Some(answer) = answer.filter(|_| is_answered) {
                cancel::check()?;
                let (words, turn) = asked.pop_front().unwrap_or_default();
                let query = self.states(&words);
                let held = self.levels.entry(turn.channel).or_default();
                if turn.restart && self.named.filters() {
                    held.clear();
                }
                self.exact.held.clone_from(held);
                if !answer.error && !answer.impossible {
                    held.clone_from(&answer.alarms);
                }
                let complaint = match &mut self.sequences {
                    Some(sequences) => {
                        sequences.complaint(&mut self.exact, (&query, turn), &belief, &answer)?
                    }
                    None => self.exact.complaint(&query, &answer)?,
                };
                if let Some(complaint) = complaint {
                    self.complain(cycle, complaint);
                }
                self.report.named_cases += 1;
                if self.keeps_history() {
                    self.history
                        .push(Event::Answer(words, turn, answer.clone()));
                }
                self.decisions.push(answer);
                ends.push(cycle + 1 - start);
                (stall, last_move) = (self.pause(manner.longest_stall), cycle + 1);
            }
            if cycle > last_move + 2 * patience {
                return Err(silence(cycle));
            }
        }
        Ok(ends)
    }

    /// The cycles for each of the `timed` queries, which others precede and follow.
    fn rate(&mut self, before: usize, timed: usize, after: usize) -> Result<f64> {
        let ends = self.run(before + timed + after, Manner::default())?;
        Ok((ends[before + timed - 1] - ends[before - 1]) as f64 / timed as f64)
    }

    fn check_figures(&mut self) -> Result<()> {
        let (core, named) = (self.design.interface(), self.named);
        let latency = self.run(1, Manner::default())?[0];
        let rate = match named.beliefs() {
            Some(beliefs) => self.time_channels(beliefs.channels)?,
            // Once every slot has been used, two batches show the steady rate.
            None => self.rate(
                named.slots() * core.lanes,
                2 * core.interleave * core.lanes,
                0,
            )?,
        };
        for (key, found, stated, is_wrong) in [
            (
                "latency_cycles",
                latency as f64,
                named.latency_cycles() as f64,
                latency != named.latency_cycles(),
            ),
            (
                "cycles_per_query",
                rate,
                named.cycles_per_query(),
                rate > named.cycles_per_query() * (1.0 + 1e-12),
            ),
        ] {
            if is_wrong {
                let detail = format!("the ports show {found}, and design.json says {stated}");
                self.complain(self.simulator.cycles(), (key.to_owned(), detail));
            }
        }
        Ok(())
    }

    fn try_traffic(&mut self, random: usize) -> Result<()> {
        let (core, named) = (self.design.interface(), self.named);
        // Ports that take a query in every cycle have a long queue, which half of the queries must fill.
        let to_fill = usize::from(named.cycles_per_query() <= 1.0) * 4 * named.slots();
        let count = random
            .min((CYCLES / named.latency_cycles() as f64) as usize)
            .max(LEAST_QUERIES)
            .max(to_fill);
        let (short, long) = (3, 2 * named.latency_cycles());
        let reset_after = Some(self.rng.usize(..long));
        let filling = (named.slots() + 1) * core.lanes;
        self.run(
            filling,
            Manner {
                longest_gap: short,
                longest_stall: long,
                reset_after,
            },
        )?;
        for (longest_gap, longest_stall) in [(long, short), (short, 4 * long)] {
            self.run(
                count.div_ceil(2),
                Manner {
                    longest_gap,
                    longest_stall,
                    reset_after: None,
                },
            )?;
        }
        self.try_corners(count)?;
        self.try_edges()?;
        self.try_levels()?;
        self.try_sequences(count)
    }

    /// At most so many, back to back, so that they share their packets with each other.
    fn try_corners(&mut self, most: usize) -> Result<()> {
        let corners = corners::find(self.named, &mut self.exact, &mut self.rng, TRIES * most)?;
        self.plan_queries(corners.into_iter().take(most).rev());
        self.run(self.planned.len(), Manner::default())?;
        Ok(())
    }

    /// Holds the Verilog against all that the simulator has done, and then starts that afresh.
    fn replay(&mut self, verilog: &Replayer<'_>) -> Result<Option<Difference>> {
        let (driven, seen) = (take(&mut self.driven), take(&mut self.seen));
        let cycles = self.simulator.cycles();
        self.simulator = named_model(self.design).expect("it had one");
        self.levels.clear();
        verilog.compare(&driven, &seen, cycles)
    }

    fn complain_of_registers(&mut self, (register, detail): Complaint, occasion: &str) {
        let module = Flow::of_registers(self.design).module();
        self.report.record(|| Mismatch {
            case: None,
            cycle: None,
            output: format!("{register} of {module}"),
            detail: format!("{detail}, for {occasion}"),
        });
    }

    /// Every combination of findings, here and then at the integer registers.
    fn try_all(&mut self, trials: Trials<'_>, verilog: &Replayer<'_>) -> Result<()> {
        let flow = Flow::of_registers(self.design);
        let has_wrapper = trials.has_wrapper();
        let mut compiled = None;
        for queries in trials.combinations(AT_ONCE) {
            if self.report.mismatches > 0 {
                break;
            }
            self.plan_queries(queries.into_iter());
            let queries = Vec::from_iter(self.planned.iter().rev().cloned());
            let ends = self.run(queries.len(), Manner::default())?;
            self.history.clear();
            if let Some((cycle, (port, detail))) = self.replay(verilog)? {
                let due = ends
                    .partition_point(|&end| end <= cycle)
                    .min(ends.len() - 1);
                let detail = format!("{detail}, for {}", self.describe(&queries[due]));
                self.complain(cycle, (port, detail));
            }
            self.report.count_combinations("named_ports", queries.len());
            if !has_wrapper {
                continue;
            }
            let registers = match &compiled {
                Some(registers) => registers,
                None => {
                    let (sources, patience) =
                        (trials.sources(flow)?, self.design.interface().patience());
                    compiled.insert(Registers::new(
                        trials.folder,
                        self.named,
                        sources,
                        patience,
                    )?)
                }
            };
            if let Some((query, complaint)) = registers.compare(&queries, &self.decisions)? {
                self.complain_of_registers(complaint, &self.describe(query));
            }
            self.report
                .count_combinations("integer_registers", queries.len());
        }
        Ok(())
    }

    fn describe(&self, query: &Query) -> String {
        let name = |state| names::state(self.design.network(), state);
        let findings = self.named.sensors.iter().zip(self.states(query));
        let findings = findings.filter_map(|(sensor, state)| Some(name((sensor.id, state?))));
        format!("the findings {:?}", Vec::from_iter(findings))
    }
}

/// What the outputs alone would not show.
fn watch(design: &Design, named: &Named<'_>) -> Option<Watch> {
    let core = design.interface();
    let beliefs = named.filters().then(|| Watch {
        name: "the checksum of the beliefs",
        handshake: "evidence",
        signal: "evidence",
        fields: core.lanes,
        bits: core.format.widths().field_bits() as usize,
    });
    beliefs.or(named.readings().next().map(|_| Watch {
        name: "the checksum of the readings' states",
        handshake: "sensed",
        signal: "findings",
        fields: named.sensors.len(),
        bits: named.code_bits(),
    }))
}

/// Adds the named ports' cases and mismatches to the report, if the design has such ports.
pub(super) fn check(trials: Trials<'_>, reference: Reference, report: &mut Report) -> Result<()> {
    let design = trials.design;
    let (Ok(named), Some(simulator)) = (design.named(), named_model(design)) else {
        return Ok(());
    };
    let mut driver = Driver {
        design,
        named: &named,
        simulator,
        exact: Exact::new(design, &named, reference),
        rng: Rng::with_seed(trials.options.seed),
        planned: Vec::new(),
        turns: Vec::new(),
        sequences: Sequences::new(design, &named)?,
        // A netlist has lost the names of the wires.
        watch: watch(design, &named).filter(|_| !trials.options.netlist),
        levels: HashMap::new(),
        driven: Changes::default(),
        seen: Changes::default(),
        decisions: Vec::new(),
        history: Vec::new(),
        report,
    };
    driver.check_figures()?;
    driver.try_traffic(trials.options.random)?;
    let has_more_than_states =
        named.has_readings() || !named.releases().is_empty() || named.action_margin().is_some();
    // Otherwise the stream ports have shown all that a file's rows lead to.
    if let Some(path) = (trials.options.cases.as_ref()).filter(|_| has_more_than_states) {
        driver.try_file(path)?;
    }
    let sources = trials.sources(Flow::of_named_ports(design)?)?;
    let verilog = Replayer::new(trials, named.ports(), sources, driver.watch)?;
    if let Some((cycle, complaint)) = driver.replay(&verilog)? {
        driver.complain(cycle, complaint);
    }
    driver.try_registers(trials)?;
    driver.try_all(trials, &verilog)?;
    driver.try_updates(trials)
}
