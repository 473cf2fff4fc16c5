//! Schedules a circuit, and sizes a machine for the schedule.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use valpd_circuits::{Error, Fault, Result};

use super::check::check;
use super::core::ScheduledCore;
use super::dense::{self, estimate::Blueprint};
use super::encoding::least_bits_an_operation;
use super::schedule::Schedule;
use super::sizes::{check_holds, check_sizes};
use super::timing::Timing;
use crate::ProgramMemory;
use crate::cores::seam::{
    Brief, Core, CorePlanner, Cycles, Job, Planned, PlannedProgram, Programmer,
};
use crate::interface::Layout;
use crate::machine::{
    Capacity, Dense, MAX_INTERLEAVE, MAX_LANES, MAX_PES, MIN_DEPTH, Machine, Shape, check_limit,
};
use crate::number::Format;
use crate::targets::{Board, Device, Estimate};

/// The most operations in one program, which takes some gigabytes to schedule.
const MAX_PROGRAM_OPS: usize = 64_000_000;

/// Schedules by PEs, interleave and timing.
type Schedules = HashMap<(usize, usize, Timing), Arc<OnceLock<Arc<Schedule>>>>;

/// The variants of an encoding that could serve a brief, the usual one first. Their sizes are open.
pub(super) type Variants = fn(Job<'_>, Brief) -> Vec<Option<Dense>>;

/// Keeps each schedule, since many machines share one.
#[derive(Debug)]
pub(super) struct Scheduler {
    variants: Variants,
    schedules: Mutex<Schedules>,
}

impl Scheduler {
    pub fn boxed(variants: Variants) -> Box<dyn CorePlanner> {
        Box::new(Self {
            variants,
            schedules: Mutex::default(),
        })
    }

    fn schedule(&self, job: Job<'_>, shape: Shape, mut timing: Timing) -> Result<Arc<Schedule>> {
        check_limit("PEs", shape.pes, 1, MAX_PES)?;
        check_limit("lanes", shape.lanes, 1, MAX_LANES)?;
        check_limit("interleaved queries", shape.interleave, 1, MAX_INTERLEAVE)?;
        shape.check_evidence_words(timing.evidence_words)?;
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
        if !job.divides {
            // So that all formats share the schedule.
            timing.divide = 0;
        }
        let mut schedules = self
            .schedules
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        let cell = Arc::clone(
            schedules
                .entry((shape.pes, shape.interleave, timing))
                .or_default(),
        );
        drop(schedules);
        Ok(Arc::clone(cell.get_or_init(|| {
            Arc::new(Schedule::new(circuit, shape.pes, shape.interleave, timing))
        })))
    }

    fn sized(
        &self,
        job: Job<'_>,
        brief: Brief,
        format: Format,
        variant: Option<Dense>,
    ) -> Result<Machine> {
        let Brief {
            shape,
            device,
            loadable,
            ..
        } = brief;
        let timing = Timing::new(variant, format.widths().fraction_bits());
        let schedule = self.schedule(job, shape, timing)?;
        let (mut program_depth, mut bank_depth) = (
            schedule.steps().max(MIN_DEPTH),
            schedule.bank_depth.max(MIN_DEPTH),
        );
        let family = device.family.record();
        if let Some(capacity @ Capacity { steps, bank_words }) = loadable {
            capacity.check(shape.pes, shape.lanes)?;
            let (least_steps, least_words) = (family.loadable.steps, family.loadable.bank_words);
            program_depth = steps.unwrap_or(program_depth.next_power_of_two().max(least_steps));
            bank_depth = bank_words.unwrap_or(bank_depth.next_power_of_two().max(least_words));
        }
        let loadable = loadable.is_some();
        let is_in_spram =
            (brief.outside).is_some_and(|outside| outside.memory == ProgramMemory::Spram);
        let reciprocal = job.divides || (loadable && job.features.posteriors);
        // A test would add to the gradient sums, or take the bandwidth of the user's memory.
        let may_sum = job.features.sums_gradients() || (loadable && reciprocal);
        let fetches = brief.outside.is_some() && !is_in_spram;
        let mut machine = Machine {
            pes: shape.pes,
            lanes: shape.lanes,
            interleave: shape.interleave,
            format,
            bank_depth,
            program_depth,
            reciprocal,
            writable: job.features.is_writable() || loadable || is_in_spram,
            loadable,
            maximises: job.features.mpe,
            protects: brief.protects,
            tests_itself: brief.protects && !may_sum && !fetches,
            dense: variant,
        };
        dense::set_sizes(&mut machine, schedule.constant_depth());
        Ok(machine)
    }

    /// Takes a later variant only if the block RAMs hold that and not the one before.
    fn machine(&self, job: Job<'_>, brief: Brief, format: Format) -> Result<Machine> {
        let variants = (self.variants)(job, brief);
        let mut nearest = (usize::MAX, self.sized(job, brief, format, variants[0])?);
        if let (Some(limits), 2..) = (brief.device.limits, variants.len()) {
            for &variant in &variants {
                let machine = self.sized(job, brief, format, variant)?;
                if check_holds(&machine).is_err() {
                    continue;
                }
                let estimate = self.plan_on(job, machine)?.estimate(brief.device, None);
                let brams = estimate.map_or(usize::MAX, |estimate| estimate.brams);
                if brams <= limits.brams {
                    return Ok(machine);
                }
                if brief.outside.is_some() && brams < nearest.0 {
                    nearest = (brams, machine);
                }
            }
        }
        Ok(nearest.1)
    }
}

impl CorePlanner for Scheduler {
    fn roundings(&self, job: Job<'_>, brief: Brief, fraction_bits: u32) -> Result<u32> {
        let mut variants = (self.variants)(job, brief).into_iter();
        variants.try_fold(0, |most, variant| {
            let schedule = self.schedule(job, brief.shape, Timing::new(variant, fraction_bits))?;
            Ok(schedule.roundings.max(most))
        })
    }

    fn plan(&self, job: Job<'_>, brief: Brief, format: Format) -> Result<Arc<dyn Planned>> {
        self.plan_on(job, self.machine(job, brief, format)?)
    }

    fn programmer(&self) -> Option<&dyn Programmer> {
        Some(self)
    }
}

impl Programmer for Scheduler {
    fn least_memory_bits(&self, job: Job<'_>, interleave: usize) -> usize {
        job.circuit.ops() * interleave * least_bits_an_operation()
    }

    fn plan_on(&self, job: Job<'_>, machine: Machine) -> Result<Arc<dyn Planned>> {
        check_sizes(&machine)?;
        let schedule = self.schedule(job, machine.shape(), machine.timing())?;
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
        self.schedule.cycles(&self.machine)
    }

    fn roundings(&self) -> u32 {
        self.schedule.roundings
    }

    fn estimate(&self, device: Device, board: Option<Board>) -> Option<Estimate> {
        let blueprint = |_| Blueprint::new(device, board, self.machine, &self.schedule.program);
        Some(self.machine.dense.map(blueprint)?.estimate())
    }

    fn program(&self) -> Option<PlannedProgram<'_>> {
        let machine = self.machine;
        Some(PlannedProgram {
            machine,
            activity: &self.schedule.activity,
            outside_bytes: (machine.outside()).map(|outside| outside.image_bytes(&machine)),
        })
    }

    fn assemble(&self, job: Job<'_>) -> Result<(Arc<dyn Core>, Layout)> {
        let parameters = job.features.is_writable().then(|| job.network.parameters());
        let (image, layout) = self
            .schedule
            .assemble(&self.machine, &parameters.unwrap_or_default());
        check(job.circuit, &self.machine, &image, &layout)?;
        let core = ScheduledCore::new(self.machine, image, self.schedule.resident_slots());
        Ok((Arc::new(core), layout))
    }
}
