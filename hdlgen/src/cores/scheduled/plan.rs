//! Schedules a circuit, and sizes a machine for the schedule.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use valpd_circuits::{Error, Fault, Result};

use super::check::check;
use super::core::ScheduledCore;
use super::encoding::least_bits_an_operation;
use super::estimate::Blueprint;
use super::schedule::Schedule;
use super::timing::{PORT_CYCLES, divide_steps};
use crate::cores::seam::{Activity, Core, CorePlanner, Cycles, Job, Planned};
use crate::interface::Layout;
use crate::machine::{
    Capacity, MAX_INTERLEAVE, MAX_LANES, MAX_PES, MIN_DEPTH, Machine, Shape, check_limit,
};
use crate::number::Format;
use crate::targets::{Board, Device, Estimate};

/// The most words, and the most operations, that may be asked of a loadable core; no FPGA has as many.
const MAX_CAPACITY: usize = 1 << 24;
/// The most operations in one program, which takes some gigabytes to schedule.
const MAX_PROGRAM_OPS: usize = 64_000_000;

/// Schedules by PEs, interleave and the steps of a division.
type Schedules = HashMap<(usize, usize, u32), Arc<OnceLock<Arc<Schedule>>>>;

/// Keeps each schedule, since many machines share one.
#[derive(Debug, Default)]
pub(super) struct Scheduler {
    schedules: Mutex<Schedules>,
}

impl Scheduler {
    fn schedule(&self, job: Job<'_>, shape: Shape, fraction_bits: u32) -> Result<Arc<Schedule>> {
        check_limit("PEs", shape.pes, 1, MAX_PES)?;
        check_limit("lanes", shape.lanes, 1, MAX_LANES)?;
        check_limit("interleaved queries", shape.interleave, 1, MAX_INTERLEAVE)?;
        let circuit = job.circuit;
        let ops = circuit.ops().max(circuit.node_count()) * shape.interleave;
        if ops > MAX_PROGRAM_OPS {
            let cause = format!(
                "the program would have {ops} operations, and the limit is {MAX_PROGRAM_OPS}"
            );
            return Err(Error::of(
                Fault::TooLarge,
                cause,
                "lower --interleave, or cut the circuit with --observable and --targets",
            ));
        }
        let divide = if job.divides {
            divide_steps(fraction_bits)
        } else {
            0
        };
        let mut schedules = self
            .schedules
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        let cell = Arc::clone(
            schedules
                .entry((shape.pes, shape.interleave, divide))
                .or_default(),
        );
        drop(schedules);
        Ok(Arc::clone(cell.get_or_init(|| {
            Arc::new(Schedule::new(circuit, shape.pes, shape.interleave, divide))
        })))
    }
}

impl CorePlanner for Scheduler {
    fn least_memory_bits(&self, job: Job<'_>, interleave: usize) -> usize {
        job.circuit.ops() * interleave * least_bits_an_operation()
    }

    fn roundings(&self, job: Job<'_>, shape: Shape, fraction_bits: u32) -> Result<u32> {
        Ok(self.schedule(job, shape, fraction_bits)?.roundings)
    }

    fn machine(
        &self,
        job: Job<'_>,
        shape: Shape,
        format: Format,
        device: Device,
        loadable: Option<Capacity>,
    ) -> Result<Machine> {
        let schedule = self.schedule(job, shape, format.widths().fraction_bits())?;
        let (mut program_depth, mut bank_depth) = (
            schedule.steps().max(MIN_DEPTH),
            schedule.bank_depth.max(MIN_DEPTH),
        );
        let family = device.family.record();
        if family.padded_depths.contains(&program_depth) {
            program_depth = family.padded_depths.end;
        }
        if let Some(Capacity { steps, bank_words }) = loadable {
            let most_words = MAX_CAPACITY / (shape.pes * shape.lanes);
            check_limit(
                "program steps",
                steps.unwrap_or(MIN_DEPTH),
                MIN_DEPTH,
                MAX_CAPACITY / shape.pes,
            )?;
            check_limit(
                "words in a bank",
                bank_words.unwrap_or(MIN_DEPTH),
                MIN_DEPTH,
                most_words,
            )?;
            let (least_steps, least_words) = (family.loadable.steps, family.loadable.bank_words);
            program_depth = steps.unwrap_or(program_depth.next_power_of_two().max(least_steps));
            bank_depth = bank_words.unwrap_or(bank_depth.next_power_of_two().max(least_words));
        }
        let loadable = loadable.is_some();
        Ok(Machine {
            pes: shape.pes,
            lanes: shape.lanes,
            interleave: shape.interleave,
            format,
            bank_depth,
            program_depth,
            reciprocal: job.divides || (loadable && job.features.posteriors),
            writable: job.features.is_writable() || loadable,
            loadable,
        })
    }

    fn plan(&self, job: Job<'_>, machine: Machine) -> Result<Arc<dyn Planned>> {
        if job.divides && !machine.reciprocal {
            let cause = "the core has no reciprocal unit, which --posteriors needs";
            return Err(Error::new(
                "no-reciprocal",
                cause,
                "leave out --posteriors, or build the core with it",
            ));
        }
        let Machine {
            pes,
            lanes,
            interleave,
            format,
            ..
        } = machine;
        let shape = Shape {
            pes,
            lanes,
            interleave,
        };
        let schedule = self.schedule(job, shape, format.widths().fraction_bits())?;
        for (what, needed, held, flag) in [
            (
                "steps",
                schedule.steps(),
                machine.program_depth,
                "--max-steps",
            ),
            (
                "words in a bank",
                schedule.bank_depth,
                machine.bank_depth,
                "--max-bank-words",
            ),
        ] {
            if needed > held {
                let cause = format!("the program needs {needed} {what}, and the core holds {held}");
                let remedy = format!(
                    "build a core with --loadable {flag} {needed} or more PEs, or cut the circuit with --observable and --targets"
                );
                return Err(Error::of(Fault::TooLarge, cause, remedy));
            }
        }
        Ok(Arc::new(Scheduled { machine, schedule }))
    }
}

/// A schedule on a machine that holds it.
#[derive(Debug)]
struct Scheduled {
    machine: Machine,
    schedule: Arc<Schedule>,
}

impl Planned for Scheduled {
    fn cycles(&self) -> Cycles {
        Cycles {
            latency: self.schedule.first_answer + PORT_CYCLES,
            loaded_latency: self.schedule.loaded_latency,
            per_packet: self.schedule.batch_cycles as f64 / self.machine.interleave as f64,
        }
    }

    fn roundings(&self) -> u32 {
        self.schedule.roundings
    }

    fn estimate(&self, device: Device, board: Option<Board>) -> Estimate {
        Blueprint::new(device, board, self.machine, &self.schedule.program).estimate()
    }

    fn activity(&self) -> &[Activity] {
        &self.schedule.activity
    }

    fn assemble(&self, job: Job<'_>) -> Result<(Arc<dyn Core>, Layout)> {
        let parameters = job.features.is_writable().then(|| job.network.parameters());
        let (image, layout) = self
            .schedule
            .assemble(&self.machine, &parameters.unwrap_or_default());
        check(job.circuit, &self.machine, &image, &layout)?;
        let core = ScheduledCore {
            machine: self.machine,
            image,
            resident_slots: self.schedule.resident_slots(),
        };
        Ok((Arc::new(core), layout))
    }
}
