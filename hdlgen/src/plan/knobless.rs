//! The plan or refusal of a core without knobs, and whether it would beat one with them.

use valpd_circuits::{Error, Fault, Result};

use super::conflicts::About;
use super::nearest::room;
use super::{Goal, Options, Plan, Planner, Precision, Shape, refusal};
use crate::targets::{Device, Room};
use crate::{Architecture, Figures};

/// A larger circuit seldom unrolls onto a device, and takes a while to try.
const MOST_RIVAL_OPS: usize = 20_000;

impl Planner {
    /// Plans the architecture of `options`, which has no knobs. It may not fit its device.
    ///
    /// # Errors
    /// The options or the features are not for that core, or the circuit is far too large.
    #[doc(hidden)]
    pub fn plan_knobless(&self, options: &Options) -> Result<Plan> {
        self.choices(options).check(&[About::Knobs])?;
        self.plan(options, Shape::NONE)
    }

    pub(super) fn choose_knobless(&self, options: &Options) -> Result<Plan> {
        let plan = self.plan_knobless(options)?;
        if room(options, &plan) != Room::Lacking {
            return Ok(plan);
        }
        let (device, estimate) = (options.target(), &plan.figures.estimate);
        let holds = |other: &Device| {
            let mut options = options.clone();
            (options.device, options.board) = (*other, None);
            let plan = self.plan_knobless(&options);
            plan.is_ok_and(|plan| room(&options, &plan) <= Room::Tight)
        };
        let larger = device.larger();
        // If the largest does not hold it, no search is spent on the others.
        let larger = (larger.last().copied().filter(holds))
            .and_then(|_| larger.iter().copied().find(holds))
            .map(|other| format!("it would fit the {other}; or "));
        let usual = Architecture::default();
        Err(Error::of(
            Fault::DoesNotFit,
            format!(
                "the circuit is too large to unroll on the {device}: it needs an estimated {}",
                refusal::amounts(&device.shortfalls(estimate))
            ),
            format!(
                "{}use the {usual} core (--architecture {usual}), cut the circuit with --observable and --targets, or search longer with --effort",
                larger.unwrap_or_default()
            ),
        ))
    }

    /// About the figures of a core without knobs, if one fits and beats the `chosen` core of these
    /// options at their goal; with no goal, in both latency and rate.
    #[doc(hidden)]
    pub fn rival(&self, options: &Options, chosen: &Figures) -> Option<Figures> {
        let has_knobs = |architecture: &Architecture| architecture.capabilities().has_knobs;
        // Behind a board's serial link it would gain nothing.
        if !has_knobs(&chosen.architecture())
            || options.board.is_some()
            || !options.program_memory.is_block()
            || self.compiled().circuit.ops() > MOST_RIVAL_OPS
        {
            return None;
        }
        let rival = |&architecture: &Architecture| {
            let options = Options {
                architecture,
                device: options.device.bounded(),
                precision: Precision::FractionBits(chosen.format.fraction_bits()),
                is_rough: true,
                pes: None,
                lanes: None,
                interleave: None,
                ..options.clone()
            };
            let plan = self.plan_knobless(&options).ok()?;
            let beats = |goal: Goal| goal.cost(&plan.figures) < goal.cost(chosen);
            let wins = (options.goal)
                .map_or_else(|| beats(Goal::Latency) && beats(Goal::Throughput), beats);
            (wins && room(&options, &plan) <= Room::Tight).then_some(plan.figures)
        };
        (Architecture::ALL.iter().filter(|one| !has_knobs(one))).find_map(rival)
    }
}
