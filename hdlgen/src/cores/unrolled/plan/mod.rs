//! From a circuit to a pipeline: [`search`] for the circuit, [`regroup`] it, [`cover`] it with
//! operators, and fill its [`tables`].

mod cover;
mod memories;
mod regroup;
mod search;
mod tables;
#[cfg(test)]
mod tests;

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::{Arc, Mutex, PoisonError};

use valpd_circuits::circuit::Output;
use valpd_circuits::{Error, Fault, Result};

use self::regroup::Sensors;
use self::search::{Searcher, Trial};
use self::tables::Sketch;
use super::arithmetic::Numbers;
use super::check::{Claim, check};
use super::core::UnrolledCore;
use super::estimate::estimate;
use super::logs;
use super::pipeline::{Pipeline, Sensor, indicators};
use super::timing::Decisions;
use crate::cores::seam::{Brief, Core, CorePlanner, Cycles, Job, Operators, Planned};
use crate::goal::Goal;
use crate::interface::Layout;
use crate::named::why_too_many;
use crate::number::{Format, MIN_BITS, Widths};
use crate::targets::{Board, Device, Estimate};

/// A larger circuit is not even tried.
const MOST_OPS: usize = 300_000;
/// Several times what any device holds.
const MOST_WIRES: usize = 10_000;
/// A sensor's indicator must fit a table.
const MOST_STATES: usize = 511;

/// What of a brief the search depends on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Aim {
    device: &'static str,
    goal: Option<&'static str>,
    comparisons: usize,
    has_board: bool,
    is_rough: bool,
    /// For logarithms: the bits of the error that was asked for, and whether memories have parity.
    of_logs: Option<(Option<u64>, bool)>,
}

/// A trial as a whole pipeline.
#[derive(Debug)]
struct Filled {
    trial: Arc<Trial>,
    sketch: Sketch,
}

impl Filled {
    /// Floats are found without protection, so that the flag changes no cycle and no answer.
    fn pipeline(&self, protects: bool) -> Pipeline {
        Pipeline {
            protects,
            ..self.sketch.pipeline.clone()
        }
    }
}

/// Plans the unrolled core.
#[derive(Debug, Default)]
pub(super) struct Unroller {
    has_logs: bool,
    trials: Mutex<HashMap<Aim, Arc<Trial>>>,
    /// For each width of the fraction.
    filled: Mutex<HashMap<(Aim, u32), Arc<Filled>>>,
}

/// The lock is not held meanwhile, since a thread that waits within `make` takes up other work.
fn cached<K: Eq + Hash, T>(
    cache: &Mutex<HashMap<K, Arc<T>>>,
    key: K,
    make: impl FnOnce() -> Result<T>,
) -> Result<Arc<T>> {
    let lock = || cache.lock().unwrap_or_else(PoisonError::into_inner);
    let known = lock().get(&key).cloned();
    let value = known.map_or_else(|| make().map(Arc::new), Ok)?;
    Ok(lock().entry(key).or_insert(value).clone())
}

fn too_large(cause: String) -> Error {
    Error::of(
        Fault::DoesNotFit,
        format!("the circuit is too large for the unrolled core: {cause}"),
        "use the scheduled core (--architecture scheduled), or cut the circuit with --observable and --targets",
    )
}

fn sensors(job: Job<'_>) -> Result<Sensors> {
    let sensor = |variable| Sensor {
        variable,
        states: job.network.variable(variable).states.len(),
        always: job.features.always_observes(variable),
    };
    let observed = job.network.ids().filter(|&id| job.features.observes(id));
    let list: Vec<_> = observed.map(sensor).collect();
    if let Some(Sensor {
        variable, states, ..
    }) = list.iter().find(|one| one.states > MOST_STATES)
    {
        let name = &job.network.variable(*variable).name;
        return Err(too_large(format!(
            "{name:?} has {states} states, and a sensor at most {MOST_STATES}"
        )));
    }
    let owners = indicators(&list, job.network).collect();
    Ok(Sensors { list, owners })
}

impl Unroller {
    pub(super) fn new(has_logs: bool) -> Self {
        Self {
            has_logs,
            ..Self::default()
        }
    }

    fn aim(&self, brief: Brief) -> Aim {
        Aim {
            device: brief.device.bounded().name,
            goal: brief.goal.map(Goal::name),
            comparisons: brief.comparisons,
            has_board: brief.has_board,
            is_rough: brief.is_rough,
            of_logs: (self.has_logs).then(|| (brief.max_error.map(f64::to_bits), brief.protects)),
        }
    }

    fn searcher<'a>(&self, job: Job<'a>, brief: Brief, sensors: &'a Sensors) -> Searcher<'a> {
        Searcher {
            job,
            brief,
            sensors,
            has_logs: self.has_logs,
        }
    }

    fn trial(&self, job: Job<'_>, brief: Brief) -> Result<Arc<Trial>> {
        let ops = job.circuit.ops();
        if ops > MOST_OPS {
            return Err(too_large(format!("it has {ops} multiply-adds")));
        }
        cached(&self.trials, self.aim(brief), || {
            self.searcher(job, brief, &sensors(job)?).run()
        })
    }

    /// For words with this fraction.
    fn fill(&self, job: Job<'_>, brief: Brief, fraction_bits: u32) -> Result<Arc<Filled>> {
        let numbers = Numbers {
            are_logs: self.has_logs,
            bits: fraction_bits - u32::from(self.has_logs),
        };
        if self.has_logs && !logs::FRACTION_BITS.contains(&numbers.bits) {
            let (least, most) = logs::FRACTION_BITS.into_inner();
            let (least, most) = (least + 1, most + 1);
            return Err(Error::new(
                "format",
                format!(
                    "logarithms give words of {least} to {most} fraction bits, and not {fraction_bits}"
                ),
                "use --max-error in place of --format, or --arithmetic float",
            ));
        }
        cached(&self.filled, (self.aim(brief), fraction_bits), || {
            let (trial, sensors) = (self.trial(job, brief)?, &sensors(job)?);
            let mut sketch = self.searcher(job, brief, sensors).sketch(&trial, numbers);
            if sketch.nodes.len() > MOST_WIRES {
                let operators = Operators::count(&sketch.pipeline.wires);
                return Err(too_large(format!("it needs {operators}")));
            }
            tables::fill(&mut sketch, &trial.regrouped.circuit, sensors)?;
            Ok(Filled { trial, sketch })
        })
    }
}

impl CorePlanner for Unroller {
    fn own_fraction_bits(&self, job: Job<'_>, brief: Brief) -> Result<Option<u32>> {
        if !self.has_logs {
            return Ok(None);
        }
        let bits = self.trial(job, brief)?.numbers.word_bits();
        let best = self.fill(job, brief, bits)?.sketch.pipeline.error_bound();
        match brief.max_error.filter(|&most| best > most) {
            Some(most) => Err(Error::new(
                "max-error",
                format!(
                    "logarithms cannot keep the error within {most:e}: the least bound that the search found is {best:.3e}"
                ),
                "raise --max-error, use --arithmetic float, or search longer with --effort",
            )),
            None => Ok(Some(bits)),
        }
    }

    fn roundings(&self, job: Job<'_>, brief: Brief, fraction_bits: u32) -> Result<u32> {
        Ok(self
            .fill(job, brief, fraction_bits)?
            .sketch
            .pipeline
            .roundings())
    }

    /// It holds every output, and the 1 of an evidence packet.
    fn own_format(
        &self,
        job: Job<'_>,
        brief: Brief,
        fraction_bits: u32,
        exponent_bits: Option<u32>,
    ) -> Result<Option<Format>> {
        let pipeline = &self.fill(job, brief, fraction_bits)?.sketch.pipeline;
        let ends = pipeline
            .outputs
            .iter()
            .filter_map(|&id| pipeline[id].range.ends);
        let (low, high) = ends.fold((0, 0), |(low, high), [least, greatest]| {
            (least.exponent.min(low), greatest.exponent.max(high))
        });
        let needed = ((high - low + 1).ilog2() + 1).max(MIN_BITS);
        let widths = Widths::new(exponent_bits.unwrap_or(needed), fraction_bits)?;
        if widths.exponent_bits() < needed {
            return Err(Error::new(
                "format",
                format!("the unrolled core's answers can leave the range of {widths}"),
                format!("use {needed} exponent bits or more, or leave out --format"),
            ));
        }
        Ok(Some(Format::new(widths, 1 - low)))
    }

    fn plan(&self, job: Job<'_>, brief: Brief, format: Format) -> Result<Arc<dyn Planned>> {
        let filled = self.fill(job, brief, format.widths().fraction_bits())?;
        let pipeline = &filled.pipeline(brief.protects);
        let outputs: Vec<_> = (filled.trial.circuit.outputs().iter())
            .map(|output| output.0)
            .collect();
        let has_named_ports =
            outputs.len() > 1 && why_too_many(job.network, job.features, brief.alarms).is_none();
        let latency = match has_named_ports {
            true => {
                let decisions = Decisions::new(job.network, job.features, brief.alarms > 0);
                usize::from(brief.has_readings) + decisions.latency(pipeline)
            }
            false => pipeline.cycles() + 1,
        };
        Ok(Arc::new(Unrolled {
            estimate: estimate(pipeline, &outputs, job, brief, !has_named_ports),
            filled,
            format,
            device: brief.device,
            outputs,
            latency,
            protects: brief.protects,
        }))
    }
}

#[derive(Debug)]
struct Unrolled {
    filled: Arc<Filled>,
    format: Format,
    device: Device,
    outputs: Vec<Output>,
    /// At the named ports or, without those, at the pipeline's own.
    latency: usize,
    estimate: Estimate,
    protects: bool,
}

impl Planned for Unrolled {
    fn cycles(&self) -> Cycles {
        Cycles {
            latency: self.latency,
            loaded_latency: self.latency,
            per_packet: 1.0,
        }
    }

    fn roundings(&self) -> u32 {
        self.filled.sketch.pipeline.roundings()
    }

    fn operators(&self) -> Option<Operators> {
        Some(Operators::count(&self.filled.sketch.pipeline.wires))
    }

    fn estimate(&self, _device: Device, _board: Option<Board>) -> Option<Estimate> {
        Some(self.estimate)
    }

    fn assemble(&self, job: Job<'_>) -> Result<(Arc<dyn Core>, Layout)> {
        let Filled { trial, sketch } = &*self.filled;
        check(&Claim {
            network: job.network,
            circuit: &trial.circuit,
            regrouped: &trial.regrouped.circuit,
            pipeline: &sketch.pipeline,
            nodes: &sketch.nodes,
            format: self.format,
        })?;
        let inputs = indicators(&sketch.pipeline.sensors, job.network);
        let layout = Layout {
            inputs: inputs.map(|input| input.0).collect(),
            outputs: self.outputs.clone(),
            parameter_addresses: Vec::new(),
        };
        let core = UnrolledCore::new(
            self.filled.pipeline(self.protects),
            self.format,
            self.device.family,
        );
        Ok((Arc::new(core), layout))
    }
}
