//! Compiles a network once, and then schedules it for any number of machines.

use std::sync::{Arc, OnceLock};

use valpd_circuits::circuit::Node;
use valpd_circuits::compile::{Compiled, Search, check_states, compile};
use valpd_circuits::engine::Features;
use valpd_circuits::network::Network;
use valpd_circuits::{Error, Result, cancel};

use super::conflicts::{About, Choices};
use super::filter::require_range;
use super::options::{Options, Precision};
use crate::ProgramMemory;
use crate::cores::seam::{Activity, CorePlanner, Job, Kind, Planned};
use crate::cores::{Architecture, KINDS};
use crate::design::{BOARD_REVISION, Design, Figures, Hardware, Recipe};
use crate::goal::Goal;
use crate::machine::{Machine, Shape};
use crate::name::ModuleName;
use crate::named::{Beliefs, CorePace, filter_pace};
use crate::number::{Format, MAX_FRACTION_BITS, MIN_BITS, Range, Widths, rounding_bound};

/// A loadable core must hold networks that are not known yet: down to about 1e-900.
const LOADABLE_EXPONENT_BITS: u32 = 12;

/// The operations that a cycle of critical path may be worth, when latency is the goal.
const DEPTH_PRICES: [u32; 3] = [2, 3, 6];
/// A larger circuit keeps every PE busy, so a shorter path would gain nothing.
const MOST_SHALLOW_OPS: usize = 20_000;
/// Nor would it when so many of the PEs' cycles are used.
const BUSY: f64 = 0.85;

/// A machine with a real schedule. It may not fit its device.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Plan {
    /// The machine.
    pub machine: Machine,
    /// Its speed, exactness and estimated size.
    pub figures: Figures,
    kind: Kind,
    planned: Arc<dyn Planned>,
    /// That of the search which found its circuit.
    depth_price: u32,
}

/// A compiled network, ready to become designs. Threads can share it.
#[derive(Debug)]
pub struct Planner {
    network: Network,
    features: Features,
    search: Search,
    compiled: Compiled,
    range: Range,
    divides: bool,
    cores: Vec<(Kind, Box<dyn CorePlanner>)>,
    /// Planners of larger circuits with shorter paths.
    shallower: OnceLock<Vec<Planner>>,
}

impl Planner {
    /// # Errors
    /// The network cannot be compiled with these features, or nothing in it can be observed.
    pub fn new(network: Network, features: Features, search: Search) -> Result<Self> {
        if !network.user_ids().any(|id| features.observes(id)) {
            let cause = "a core with no observable variable would take no evidence";
            return Err(Error::new(
                "no-evidence",
                cause,
                "name at least one variable in --observable",
            ));
        }
        let compiled = compile(&network, &features, &search)?;
        let range = Range::of(&compiled.circuit, &network);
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
            cores: KINDS.iter().map(|&kind| (kind, (kind.planner)())).collect(),
            shallower: OnceLock::new(),
        })
    }

    /// The network.
    pub fn network(&self) -> &Network {
        &self.network
    }

    /// What its circuit takes and gives.
    #[doc(hidden)]
    pub fn features(&self) -> &Features {
        &self.features
    }

    /// Its circuit.
    pub fn compiled(&self) -> &Compiled {
        &self.compiled
    }

    pub(super) fn job(&self) -> Job<'_> {
        Job {
            circuit: &self.compiled.circuit,
            network: &self.network,
            features: &self.features,
            search: &self.search,
            divides: self.divides,
        }
    }

    pub(super) fn choices<'a>(&'a self, machine: &'a Options) -> Choices<'a> {
        Choices {
            network: &self.network,
            features: &self.features,
            machine,
            core: None,
        }
    }

    /// The beliefs that the chip is to hold. Without named ports they are the host's.
    pub(super) fn beliefs(&self, options: &Options, lanes: usize) -> Option<Beliefs> {
        Beliefs::of(self.network(), options.channels, lanes)
            .filter(|_| self.choices(options).why_no_named_ports().is_none())
    }

    /// With the rate that its channels allow, if it is a filter.
    pub(super) fn as_used(&self, options: &Options, figures: &Figures) -> Figures {
        let mut used = figures.clone();
        if let Some(beliefs) = self.beliefs(options, figures.lanes) {
            let core = CorePace {
                lanes: figures.lanes,
                interleave: figures.interleave,
                latency_cycles: figures.latency_cycles,
                cycles_per_query: figures.cycles_per_query,
            };
            used.cycles_per_query = filter_pace(beliefs, core).cycles_per_query;
        }
        used
    }

    pub(super) fn core(&self, kind: Kind) -> &dyn CorePlanner {
        let planner = self.cores.iter().find(|planner| planner.0 == kind);
        &*planner
            .unwrap_or_else(|| unreachable!("every kind is listed"))
            .1
    }

    /// The schedule's own roundings, and those of `f64` in folded constants and in the reference:
    /// there a monomial meets a few products for each table and a sum for each state.
    fn error_bound(&self, roundings: u32, fraction_bits: u32) -> f64 {
        let in_software = 4 * (roundings as usize + self.network.monomial_length());
        let (own, software) = (
            rounding_bound(fraction_bits, roundings.into()),
            rounding_bound(52, in_software as f64),
        );
        (own + software + own * software).min(f64::MAX)
    }

    fn fraction_bits(&self, options: &Options, shape: Shape) -> Result<u32> {
        let usual = options.target().family.fraction_bits();
        let own =
            || (self.core(options.kind())).own_fraction_bits(self.job(), options.brief(shape));
        let most_error = match options.precision {
            Precision::OneDsp => return Ok(own()?.unwrap_or(usual)),
            Precision::Widths(widths) => return Ok(widths.fraction_bits()),
            Precision::FractionBits(bits) => {
                return Ok(Widths::new(MIN_BITS, bits)?.fraction_bits());
            }
            Precision::MaxError(most_error) => most_error,
        };
        if let Some(bits) = own()? {
            return Ok(bits);
        }
        let widest = MAX_FRACTION_BITS.min(63 - self.exponent_bits(options, most_error.min(1.0)));
        // The fraction sets the time of a division, and so the order of sums: look again.
        let (mut bits, mut least) = (usual, MIN_BITS);
        loop {
            let roundings =
                (self.core(options.kind())).roundings(self.job(), options.brief(shape), bits)?;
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

    fn shallower(&self) -> &[Self] {
        self.shallower.get_or_init(|| {
            let priced = |depth_price| {
                let mut search = self.search.clone();
                search.depth_price = depth_price;
                Self::new(self.network.clone(), self.features.clone(), search).ok()
            };
            let is_open = self.search.order.is_none()
                && self.search.depth_price == Search::default().depth_price
                && self.compiled.circuit.ops() <= MOST_SHALLOW_OPS;
            let prices = DEPTH_PRICES.into_iter().filter(|_| is_open);
            // The planner keeps this result, so a cancellation must not cut it short.
            cancel::Signal::default().during(|| prices.filter_map(priced).collect())
        })
    }

    /// Schedules the circuit for one shape, whatever shape `options` has. With [`Goal::Latency`] the
    /// core forwards its results, and the plan may be that of another circuit, with a shorter path.
    ///
    /// # Errors
    /// No such machine or format exists, or the program exceeds a stated capacity.
    pub fn plan(&self, options: &Options, shape: Shape) -> Result<Plan> {
        self.quickest(options, |planner| planner.plan_own(options, shape))
    }

    /// The plan of this circuit or, for latency, the best of that and the shallower ones.
    fn quickest(&self, options: &Options, plan: impl Fn(&Self) -> Result<Plan>) -> Result<Plan> {
        let own = plan(self);
        let is_busy = own.as_ref().is_ok_and(|own| own.figures.utilization > BUSY);
        if options.goal != Some(Goal::Latency) || is_busy {
            return own;
        }
        let others = self.shallower().iter().filter_map(|other| plan(other).ok());
        let plans: Vec<Plan> = own.iter().cloned().chain(others).collect();
        cancel::check()?;
        let figures: Vec<_> = plans.iter().map(|plan| &plan.figures).collect();
        let best = Goal::Latency.fastest(options.target(), &figures);
        plans.into_iter().nth(best).map_or(own, Ok)
    }

    fn plan_own(&self, options: &Options, shape: Shape) -> Result<Plan> {
        cancel::check()?;
        check_states(&self.network)?;
        self.choices(options).check(&[About::Memory, About::Core])?;
        let fraction_bits = self.fraction_bits(options, shape)?;
        let core = self.core(options.kind());
        let roundings = core.roundings(self.job(), options.brief(shape), fraction_bits)?;
        let exponent_bits = match options.precision {
            Precision::Widths(widths) => Some(widths.exponent_bits()),
            _ => None,
        };
        let format = match core.own_format(
            self.job(),
            options.brief(shape),
            fraction_bits,
            exponent_bits,
        )? {
            Some(format) => format,
            None => self.format(
                options,
                fraction_bits,
                self.error_bound(roundings, fraction_bits),
            )?,
        };
        let planned = core.plan(self.job(), options.brief(shape), format)?;
        Ok(self.with_figures(planned, format, options))
    }

    fn with_figures(&self, planned: Arc<dyn Planned>, format: Format, options: &Options) -> Plan {
        let (ops, cycles, widths) = (
            self.compiled.circuit.ops(),
            planned.cycles(),
            format.widths(),
        );
        let program = planned.program();
        let machine = program.map_or_else(
            || Machine::without_program(format, self.features.mpe, options.protects),
            |program| program.machine,
        );
        let mut figures = Figures {
            architecture: Architecture::of(options.kind()),
            arithmetic: options.kind().arithmetic,
            ops,
            operators: planned.operators(),
            pes: machine.pes,
            lanes: machine.lanes,
            interleave: machine.interleave,
            forwards: machine.dense.is_some_and(|dense| dense.forwards),
            protected: machine.protects,
            program_memory: machine.program_memory(),
            program_bytes: program.and_then(|program| program.outside_bytes),
            memory_bytes_per_cycle: (machine.outside())
                .filter(|outside| outside.memory == ProgramMemory::Axi)
                .map(|outside| outside.bus_bits / 8),
            latency_cycles: cycles.latency,
            loaded_latency_cycles: Some(cycles.loaded_latency),
            cycles_per_query: cycles.per_packet / machine.lanes as f64,
            utilization: program.map_or(1.0, |_| {
                ops as f64 / (cycles.per_packet * machine.pes as f64)
            }),
            format: widths,
            error_bound: self.error_bound(planned.roundings(), widths.fraction_bits()),
            estimate: (planned.estimate(options.target(), options.board))
                .or(options.estimate)
                .unwrap_or_else(|| unreachable!("such a kind is only planned like a design")),
        };
        if let Some(beliefs) = self.beliefs(options, machine.lanes) {
            let family = options.target().family;
            figures.estimate.brams += beliefs.brams(family, widths, options.protects);
            figures.estimate.luts += beliefs.luts(family, widths);
        }
        Plan {
            machine,
            figures,
            kind: options.kind(),
            planned,
            depth_price: self.search.depth_price,
        }
    }

    /// Plans a design of this circuit once more, on its own kind of core. Another release may have
    /// scheduled it differently.
    ///
    /// # Errors
    /// As [`Self::plan`].
    #[doc(hidden)]
    pub fn plan_like(&self, design: &Design) -> Result<Plan> {
        let options = Options {
            device: design.device(),
            ..Options::like(design)
        };
        self.plan_own(&options, design.machine().shape())
    }

    /// What the PEs and banks of one lane do in each step of a plan.
    pub fn activity<'a>(&self, plan: &'a Plan) -> &'a [Activity] {
        plan.planned
            .program()
            .map_or(&[], |program| program.activity)
    }

    /// Encodes a plan that this planner made with these options, and replays it in the checker.
    ///
    /// # Errors
    /// The checker finds a fault, or an alarm does not suit the design.
    pub fn design(&self, plan: Plan, options: &Options) -> Result<Design> {
        let mut others = self.shallower.get().into_iter().flatten();
        if let Some(other) = others.find(|other| other.search.depth_price == plan.depth_price) {
            return other.design(plan, options);
        }
        self.choices(options).check(&[About::Ports])?;
        let Plan {
            machine,
            figures,
            kind,
            planned,
            ..
        } = plan;
        require_range(
            self.range,
            (&self.network, &self.features),
            &figures,
            machine.format,
        )?;
        let (core, layout) = planned.assemble(self.job())?;
        let name = options
            .name
            .clone()
            .unwrap_or_else(|| ModuleName::after(self.network.name()));
        let recipe = Recipe {
            core: Hardware {
                architecture: kind.architecture.to_owned(),
                encoding: kind.encoding,
                name,
                device: options.target(),
                board: options.board,
                machine,
            },
            features: self.features.clone(),
            search: self.search.clone(),
            holds_range: kind.capabilities.has_own_arithmetic
                || self.range.fits(machine.format, figures.error_bound),
            layout,
            board_revision: options.board.map(|_| BOARD_REVISION),
            alarms: Some(options.alarms.clone()),
            readings: options.readings.clone(),
            channels: options.channels,
            spec: None,
            own: core.stored_keys(),
        };
        Ok(Design::new(
            self.network.clone(),
            recipe,
            kind,
            core,
            figures,
        ))
    }

    /// Makes a design with the very Verilog of a loadable core, and this network as its program.
    ///
    /// # Errors
    /// The core is not loadable, lacks a unit, or is too small.
    pub fn build_for(&self, core: &Design) -> Result<Design> {
        let no_options = Options::default();
        let choices = Choices {
            core: Some(core),
            ..self.choices(&no_options)
        };
        choices.check(&[About::Program])?;
        let options = Options {
            device: core.device(),
            board: core.board(),
            name: Some(core.name().clone()),
            ..Options::like(core)
        };
        let plan = self.quickest(&options, |planner| {
            let programmer = planner.core(core.kind()).programmer();
            let programmer = programmer.ok_or_else(|| core.not_loadable())?;
            let planned = programmer.plan_on(planner.job(), *core.machine())?;
            Ok(planner.with_figures(planned, core.machine().format, &options))
        })?;
        Ok(self.design(plan, &options)?.on_hardware_of(core))
    }
}
