//! Compiles a network once, and then schedules it for any number of machines.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use valpd_circuits::circuit::Node;
use valpd_circuits::compile::{Compiled, Search, compile};
use valpd_circuits::engine::Features;
use valpd_circuits::network::Network;
use valpd_circuits::{Error, Result};

use super::{Capacity, Options, Precision, choose};
use crate::check::check;
use crate::design::{Core, Design, Figures, Recipe};
use crate::device::Family;
use crate::machine::{
    MAX_INTERLEAVE, MAX_LANES, MAX_PES, MIN_DEPTH, Machine, PORT_CYCLES, check_limit, divide_steps,
};
use crate::name::ModuleName;
use crate::number::{Format, MAX_FRACTION_BITS, MIN_BITS, Range, Widths, rounding_bound};
use crate::schedule::{Activity, Schedule};

/// A loadable core must hold networks that are not known yet: down to about 1e-900.
const LOADABLE_EXPONENT_BITS: u32 = 12;
/// The most words, and the most operations, that may be asked of a loadable core; no FPGA has as many.
const MAX_CAPACITY: usize = 1 << 24;
/// The most operations in one program, which takes some gigabytes to schedule.
const MAX_PROGRAM_OPS: usize = 64_000_000;

/// The three knobs of the datapath.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Shape {
    /// Processing elements in each lane.
    pub pes: usize,
    /// Copies of the datapath.
    pub lanes: usize,
    /// Queries that take turns in one program.
    pub interleave: usize,
}

/// A machine with a real schedule. It may not fit its device.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Plan {
    /// The machine.
    pub machine: Machine,
    /// Its speed, exactness and estimated size.
    pub figures: Figures,
    schedule: Arc<Schedule>,
}

/// Schedules by PEs, interleave and the steps of a division.
type Schedules = HashMap<(usize, usize, u32), Arc<OnceLock<Arc<Schedule>>>>;

/// A compiled network, ready to become designs. Threads can share it.
#[derive(Debug)]
pub struct Planner {
    network: Network,
    features: Features,
    search: Search,
    compiled: Compiled,
    range: Range,
    divides: bool,
    schedules: Mutex<Schedules>,
}

impl Planner {
    /// # Errors
    /// The network cannot be compiled with these features, or nothing in it can be observed.
    pub fn new(network: Network, features: Features, search: Search) -> Result<Self> {
        if !network.ids().any(|id| features.observes(id)) {
            let cause = "a core with no observable variable would take no evidence";
            return Err(Error::new(
                "no-evidence",
                cause,
                "name at least one variable in --observable",
            ));
        }
        let compiled = compile(&network, &features, &search)?;
        let range = Range::of(&compiled.circuit, &network.parameters());
        let divides = compiled
            .circuit
            .nodes()
            .any(|(_, node)| matches!(node, Node::Reciprocal(_)));
        Ok(Self {
            network,
            features,
            search,
            compiled,
            range,
            divides,
            schedules: Mutex::default(),
        })
    }

    /// The network.
    pub fn network(&self) -> &Network {
        &self.network
    }

    /// Its circuit.
    pub fn compiled(&self) -> &Compiled {
        &self.compiled
    }

    fn schedule(&self, shape: Shape, fraction_bits: u32) -> Result<Arc<Schedule>> {
        check_limit("PEs", shape.pes, 1, MAX_PES)?;
        check_limit("lanes", shape.lanes, 1, MAX_LANES)?;
        check_limit("interleaved queries", shape.interleave, 1, MAX_INTERLEAVE)?;
        let circuit = &self.compiled.circuit;
        let ops = circuit.ops().max(circuit.node_count()) * shape.interleave;
        if ops > MAX_PROGRAM_OPS {
            let cause = format!(
                "the program would have {ops} operations, and the limit is {MAX_PROGRAM_OPS}"
            );
            return Err(Error::new(
                "too-large",
                cause,
                "lower --interleave, or cut the circuit with --observable and --targets",
            ));
        }
        let divide = if self.divides {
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

    /// The schedule's own roundings, and those of `f64` in folded constants and in the reference:
    /// there a monomial meets a few products for each table and a sum for each state.
    fn error_bound(&self, roundings: u32, fraction_bits: u32) -> f64 {
        let in_software = 4
            * (roundings as usize + self.network.indicator_count() + self.network.factors().len());
        let (own, software) = (
            rounding_bound(fraction_bits, roundings.into()),
            rounding_bound(52, in_software as f64),
        );
        (own + software + own * software).min(f64::MAX)
    }

    fn fraction_bits(&self, options: &Options, shape: Shape) -> Result<u32> {
        let usual = options.target().family.fraction_bits();
        let most_error = match options.precision {
            Precision::OneDsp => return Ok(usual),
            Precision::Widths(widths) => return Ok(widths.fraction_bits()),
            Precision::MaxError(most_error) => most_error,
        };
        let widest = MAX_FRACTION_BITS.min(63 - self.exponent_bits(options, most_error.min(1.0)));
        // The fraction sets the time of a division, and so the order of sums: look again.
        let (mut bits, mut least) = (usual, MIN_BITS);
        loop {
            let roundings = self.schedule(shape, bits)?.roundings;
            let enough =
                (least..=widest).find(|&bits| self.error_bound(roundings, bits) <= most_error);
            let enough = enough.ok_or_else(|| {
                let best = self.error_bound(roundings, widest);
                let cause = format!("no format keeps the error within {most_error:e}");
                Error::new(
                    "max-error",
                    cause,
                    format!("the least bound for this network is {best:.1e}"),
                )
            })?;
            if enough == bits {
                return Ok(bits);
            }
            (bits, least) = (enough, enough);
        }
    }

    fn exponent_bits(&self, options: &Options, error_bound: f64) -> u32 {
        let least = if options.loadable.is_some() {
            LOADABLE_EXPONENT_BITS
        } else {
            MIN_BITS
        };
        self.range
            .exponent_bits(&self.features, error_bound)
            .max(least)
    }

    fn format(&self, options: &Options, fraction_bits: u32, error_bound: f64) -> Result<Format> {
        let widths = match options.precision {
            Precision::Widths(widths) => widths,
            _ => Widths::new(self.exponent_bits(options, error_bound), fraction_bits)?,
        };
        Ok(self.range.format(widths, &self.features, error_bound))
    }

    /// Schedules the circuit for one shape, whatever shape and goal `options` has.
    ///
    /// # Errors
    /// No such machine or format exists, or the program exceeds a stated capacity.
    pub fn plan(&self, options: &Options, shape: Shape) -> Result<Plan> {
        let fraction_bits = self.fraction_bits(options, shape)?;
        let schedule = self.schedule(shape, fraction_bits)?;
        let format = self.format(
            options,
            fraction_bits,
            self.error_bound(schedule.roundings, fraction_bits),
        )?;
        let (mut program_depth, mut bank_depth) = (
            schedule.steps().max(MIN_DEPTH),
            schedule.bank_depth.max(MIN_DEPTH),
        );
        // One row of 2048-deep block RAMs needs no multiplexer behind their slow outputs.
        if options.target().family == Family::Ecp5 && (1025..2048).contains(&program_depth) {
            program_depth = 2048;
        }
        if let Some(Capacity { steps, bank_words }) = options.loadable {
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
            let (least_steps, least_words) = if options.target().family == Family::Ice40 {
                (1024, 256)
            } else {
                (4096, 1024)
            };
            program_depth = steps.unwrap_or(program_depth.next_power_of_two().max(least_steps));
            bank_depth = bank_words.unwrap_or(bank_depth.next_power_of_two().max(least_words));
        }
        let loadable = options.loadable.is_some();
        let machine = Machine {
            pes: shape.pes,
            lanes: shape.lanes,
            interleave: shape.interleave,
            format,
            bank_depth,
            program_depth,
            reciprocal: self.divides || (loadable && self.features.posteriors),
            writable: self.features.is_writable() || loadable,
            loadable,
        };
        machine.check()?;
        self.plan_on(machine, schedule, options)
    }

    fn plan_on(
        &self,
        machine: Machine,
        schedule: Arc<Schedule>,
        options: &Options,
    ) -> Result<Plan> {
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
                return Err(Error::new("too-large", cause, remedy));
            }
        }
        let ops = self.compiled.circuit.ops();
        let cycles_in_lane = schedule.batch_cycles as f64 / machine.interleave as f64;
        let figures = Figures {
            ops,
            pes: machine.pes,
            lanes: machine.lanes,
            interleave: machine.interleave,
            latency_cycles: schedule.first_answer + PORT_CYCLES,
            loaded_latency_cycles: Some(schedule.loaded_latency),
            cycles_per_query: cycles_in_lane / machine.lanes as f64,
            utilization: ops as f64 / (cycles_in_lane * machine.pes as f64),
            format: machine.format.widths(),
            error_bound: self
                .error_bound(schedule.roundings, machine.format.widths().fraction_bits()),
            estimate: options
                .target()
                .estimate(&machine, &schedule.program, options.board),
        };
        Ok(Plan {
            machine,
            figures,
            schedule,
        })
    }

    /// What the PEs and banks of one lane do in each step of a plan.
    pub fn activity<'a>(&self, plan: &'a Plan) -> &'a [Activity] {
        &plan.schedule.activity
    }

    /// Encodes a plan that this planner made with these options, and replays it in the checker.
    ///
    /// # Errors
    /// The checker finds a fault.
    pub fn design(&self, plan: Plan, options: &Options) -> Result<Design> {
        let Plan {
            machine,
            figures,
            schedule,
        } = plan;
        let parameters = if self.features.is_writable() {
            self.network.parameters()
        } else {
            Vec::new()
        };
        let (image, layout) = schedule.assemble(&machine, &parameters);
        check(&self.compiled.circuit, &machine, &image, &layout)?;
        let name = options
            .name
            .clone()
            .unwrap_or_else(|| ModuleName::after(self.network.name()));
        let recipe = Recipe {
            core: Core {
                name,
                device: options.target(),
                board: options.board,
                machine,
            },
            features: self.features.clone(),
            search: self.search.clone(),
            holds_range: self.range.fits(machine.format, figures.error_bound),
            resident_slots: schedule.resident_slots(),
            layout,
            board_revision: options.board.map(|_| crate::board::top::REVISION),
        };
        Ok(Design::new(self.network.clone(), recipe, image, figures))
    }

    /// Makes a design, choosing what `options` leaves open.
    ///
    /// # Errors
    /// As [`Self::plan`], or the design does not fit its device.
    pub fn build(&self, options: &Options) -> Result<Design> {
        self.design(choose::choose(self, options)?, options)
    }

    /// Makes a design with the very Verilog of a loadable core, and this network as its program.
    ///
    /// # Errors
    /// The core is not loadable, lacks a unit, or is too small.
    pub fn build_for(&self, core: &Design) -> Result<Design> {
        core.require_loadable()?;
        let machine = *core.machine();
        if self.divides && !machine.reciprocal {
            let cause = "the core has no reciprocal unit, which --posteriors needs";
            return Err(Error::new(
                "no-reciprocal",
                cause,
                "leave out --posteriors, or build the core with it",
            ));
        }
        let options = Options {
            device: core.device(),
            board: core.board(),
            name: Some(core.name().clone()),
            ..Options::default()
        };
        let shape = Shape {
            pes: machine.pes,
            lanes: machine.lanes,
            interleave: machine.interleave,
        };
        let schedule = self.schedule(shape, machine.format.widths().fraction_bits())?;
        self.design(self.plan_on(machine, schedule, &options)?, &options)
    }
}
