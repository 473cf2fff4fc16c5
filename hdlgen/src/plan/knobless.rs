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

    /// For a core that is too large in the usual arithmetic: its figures in one in which it fits.
    fn in_other_arithmetic(&self, options: &Options) -> Option<Figures> {
        let fitting = |arithmetic| {
            let options = Options {
                arithmetic,
                ..options.clone()
            };
            let plan = self.plan_knobless(&options).ok()?;
            (room(&options, &plan) <= Room::Tight).then_some(plan.figures)
        };
        let others = (options.architecture.arithmetics()).filter(|one| !one.is_float());
        others
            .filter(|_| options.arithmetic.is_float())
            .find_map(fitting)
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
        let smaller = self.in_other_arithmetic(options).map(|other| {
            format!(
                "it would fit with --arithmetic {}, at an error bound of {:.1e}; or ",
                other.arithmetic, other.error_bound
            )
        });
        let usual = Architecture::default();
        Err(Error::of(
            Fault::DoesNotFit,
            format!(
                "the circuit is too large to unroll on the {device}: it needs an estimated {}",
                refusal::amounts(&device.shortfalls(estimate))
            ),
            format!(
                "{}{}use the {usual} core (--architecture {usual}), cut the circuit with --observable and --targets, or search longer with --effort",
                smaller.unwrap_or_default(),
                larger.unwrap_or_default()
            ),
        ))
    }

    /// About the figures of a core without knobs, if one fits and beats the `chosen` core of these
    /// options at their goal; with no goal, in both latency and rate. It has floats if those fit.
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
        let wins = |figures: &Figures| {
            let beats = |goal: Goal| goal.cost(figures) < goal.cost(chosen);
            (options.goal).map_or_else(|| beats(Goal::Latency) && beats(Goal::Throughput), beats)
        };
        let rival = |&architecture: &Architecture| {
            let (precision, mut options) = (
                options.precision,
                Options {
                    architecture,
                    device: options.device.bounded(),
                    precision: Precision::FractionBits(chosen.format.fraction_bits()),
                    is_rough: true,
                    pes: None,
                    lanes: None,
                    interleave: None,
                    ..options.clone()
                },
            );
            let plan = (self.plan_knobless(&options).ok()).filter(|plan| wins(&plan.figures))?;
            if room(&options, &plan) <= Room::Tight {
                return Some(plan.figures);
            }
            // The chosen fraction would be too long, and one that the user asked for must hold.
            options.precision = precision;
            self.in_other_arithmetic(&options).filter(wins)
        };
        (Architecture::ALL.iter().filter(|one| !has_knobs(one))).find_map(rival)
    }
}
