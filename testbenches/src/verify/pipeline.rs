//! Checks a core's `NAME_pipeline`, with a query in every cycle. The model's words are held
//! against the reference, and the Verilog's against the model's, bit for bit.

use fastrand::Rng;
use valpd_circuits::engine::Engine;
use valpd_circuits::reference::Reference;
use valpd_circuits::{Result, cancel};
use valpd_hdlgen::Design;
use valpd_hdlgen::cores::seam::Pipelined;
use valpd_hdlgen::flow::Flow;
use valpd_hdlgen::named::Sensor;
use valpd_simulator::internals::{NamedInputs, Query};

use super::cases::{batch_of, random_query};
use super::pins::{Changes, Replayer, Row};
use super::report::{Mismatch, Report, describe, relative_error};
use super::{AT_ONCE, Trials};

/// A query takes one cycle here, so it gets so many for each random case.
const MORE: usize = 10;

struct Checker<'a> {
    design: &'a Design,
    core: &'a dyn Pipelined,
    /// In the layout, of each word at the ports.
    places: Vec<usize>,
    sensors: Vec<Sensor>,
    verilog: Replayer<'a>,
    reference: &'a mut Reference,
    report: &'a mut Report,
    rng: Rng,
}

impl Checker<'_> {
    fn judge(&mut self, queries: &[Query], words: &[Vec<u64>]) -> Result<()> {
        let exact = self.reference.run(&batch_of(self.design, queries))?;
        let (format, report) = (self.design.interface().format, &mut *self.report);
        for (case, words) in words.iter().enumerate() {
            report.compared += usize::from(words[0] != 0);
            for (&output, &word) in self.design.layout().outputs.iter().zip(words) {
                let (found, exact) = (format.decode(word), exact.get(case, output));
                let (error, case) = (relative_error(found, exact), Some(report.cases + case));
                report.max_relative_error = report.max_relative_error.max(error);
                if error > report.error_bound {
                    report.record(|| Mismatch {
                        case,
                        cycle: None,
                        output: describe(self.design.network(), output),
                        detail: format!("the core gives {found:.6}, the reference {exact:.6}"),
                    });
                }
            }
        }
        Ok(())
    }

    /// A query in most cycles, and then a reset with queries in flight.
    fn run(&mut self, queries: &[Query]) -> Result<()> {
        cancel::check()?;
        let words = queries
            .iter()
            .map(|query| self.core.words(&self.core.codes(query)));
        let words: Vec<_> = words.collect();
        self.judge(queries, &words)?;

        let (places, latency) = (&self.places, self.core.cycles());
        let word_bits = self.design.figures().format.word_bits() as usize - 1;
        let mut asked: Vec<Option<usize>> = Vec::new();
        for case in 0..queries.len() {
            asked.extend((self.rng.u8(..16) == 0).then_some(None));
            asked.push(Some(case));
        }
        asked.extend(std::iter::repeat_n(Some(0), latency));
        let (reset, cycles) = (asked.len(), asked.len() + latency + 2);
        let case_at = |cycle: usize| {
            *asked
                .get(cycle.checked_sub(latency)?)
                .filter(|_| cycle <= reset)?
        };
        let (mut driven, mut seen) = (Changes::default(), Changes::default());
        for cycle in 0..cycles {
            let inputs = NamedInputs {
                reset: cycle == reset,
                query: asked.get(cycle).and_then(|case| Some(&queries[(*case)?])),
                ..NamedInputs::default()
            };
            driven.note(
                cycle,
                Row::driven(&self.sensors, None, &inputs, self.rng.usize(..)),
            );
            let mut fields = Vec::new();
            if let Some(case) = case_at(cycle) {
                let mut findings = self.sensors.iter().zip(&queries[case]);
                let error = findings.any(|(sensor, &finding)| finding >= Some(sensor.states));
                fields.extend([(1, 1), (error.into(), 1)]);
                fields.extend(
                    places
                        .iter()
                        .map(|&place| (words[case][place] as usize, word_bits)),
                );
            }
            seen.note(cycle, Row::of(fields));
        }
        if let Some((cycle, (port, detail))) = self.verilog.compare(&driven, &seen, cycles)? {
            let case = case_at(cycle).map(|case| self.report.cases + case);
            self.report.record(|| Mismatch {
                case,
                cycle: Some(cycle),
                output: format!("{port} of {}", Flow::of_pipeline(self.design).module()),
                detail,
            });
        }
        self.report.cases += queries.len();
        self.report.cycles += cycles;
        Ok(())
    }

    /// Random queries; and each entry of each table twice, alone and among other findings.
    fn queries(&mut self, random: usize) -> Vec<Query> {
        let mut any = || random_query(self.design.network(), &self.sensors, &mut self.rng);
        let mut queries: Vec<Query> = (0..MORE * random.max(1)).map(|_| any()).collect();
        for entry in self.core.table_entries() {
            for mut query in [vec![None; queries[0].len()], any()] {
                for &(sensor, code) in &entry {
                    query[sensor] = code.checked_sub(1);
                }
                queries.push(query);
            }
        }
        self.rng.shuffle(&mut queries);
        queries
    }
}

/// Adds its cases and mismatches to the report, if the core has that module.
pub(super) fn check(
    trials: Trials<'_>,
    reference: &mut Reference,
    report: &mut Report,
) -> Result<()> {
    let design = trials.design;
    let Some((core, (ports, places))) = design.pipelined().zip(design.pipeline_ports()) else {
        return Ok(());
    };
    let sources = trials.sources(Flow::of_pipeline(design))?;
    let mut checker = Checker {
        design,
        core,
        places: places.concat(),
        sensors: design.sensors(),
        verilog: Replayer::new(trials, ports, sources, None)?,
        reference,
        report,
        rng: Rng::with_seed(trials.options.seed),
    };
    let queries = checker.queries(trials.options.random);
    queries
        .chunks(AT_ONCE)
        .try_for_each(|part| checker.run(part))?;
    for part in trials.combinations(AT_ONCE) {
        checker.run(&part)?;
        checker.report.count_combinations("pipeline", part.len());
    }
    Ok(())
}
