//! The adapter for a core's stream ports. A batcher gathers queries into packets, an asker turns
//! findings into beats, and a judge weighs the beats that come back.

mod tables;

use valpd_circuits::files::{Template, context};

use super::{Adapter, AdapterText, Beliefs, CoreFacts, Named, Pace, front};

/// Cycles that the batcher, the asker and the judge add to a query alone, in one lane.
const WRAPPER_CYCLES: usize = 8;
/// Cycles, beside those of gathering, from a packet's last step until its slot's next packet waits
/// in the core's queue.
const SLOT_TURNAROUND: usize = 20;
/// Cycles from one of a filter's steps to the next, on their way to the batcher.
const STEP_CYCLES: usize = 3;

macro_rules! source {
    ($name:literal) => {
        include_str!(concat!("../../../rtl/named/streamed/", $name))
    };
}

/// It needs nothing of a core but its interface and its layout.
#[derive(Debug)]
pub(crate) struct Streamed;

/// The modules between findings and beats, and between beats and answers.
pub(super) fn asker_and_judge(named: &Named<'_>, template: &Template) -> [String; 3] {
    [
        template.render(source!("valpd_asker.v.in"), named.evidence_table()),
        template.render(source!("valpd_judge.v.in"), named.result_table()),
        template.render(front::ALLOWS, context! {}),
    ]
}

/// What the pace at the ports depends on.
#[derive(Clone, Copy)]
pub(crate) struct CorePace {
    pub lanes: usize,
    pub interleave: usize,
    pub latency_cycles: usize,
    pub cycles_per_query: f64,
}

impl CorePace {
    fn packet_cycles(self) -> f64 {
        self.cycles_per_query * self.lanes as f64
    }

    /// With a wrapper that takes so many more cycles for a query alone, and for a full packet.
    fn wrapped(self, more_alone: usize, more_when_full: usize) -> Pace {
        let lanes = self.lanes;
        let turnaround = (lanes + SLOT_TURNAROUND + more_when_full) as f64;
        Pace {
            // With several lanes a query waits a cycle for company.
            latency_cycles: self.latency_cycles
                + WRAPPER_CYCLES
                + more_alone
                + usize::from(lanes > 1),
            // The ports idle once for each packet.
            cycles_per_query: self.cycles_per_query.max((lanes + 1) as f64 / lanes as f64),
            // Those in the core, the next, and enough more that a freed slot is filled in time.
            slots: self.interleave + 1 + (turnaround / self.packet_cycles()).ceil() as usize,
            cycles_per_step: None,
        }
    }
}

/// A filter's pace: a channel has one step under way at a time, so few channels starve the core.
pub(crate) fn filter_pace(beliefs: Beliefs, core: CorePace) -> Pace {
    let (lanes, stages) = (core.lanes, beliefs.stages());
    let fed = core.wrapped(STEP_CYCLES - 1 + stages, STEP_CYCLES * lanes + stages);
    // From a packet's first step until its channel's next. One that stays short leaves when a step clashes.
    let round_trip = |steps: usize| {
        let gathering = STEP_CYCLES * (steps - usize::from(steps == lanes));
        fed.latency_cycles - 1 - usize::from(lanes > 1) + gathering
    };
    let steps = lanes.min(beliefs.channels);
    let packets = beliefs.channels / steps;
    let packet_cycles = match core.interleave {
        _ if packets >= fed.slots => core.packet_cycles(),
        1 => (round_trip(steps) as f64 / packets as f64).max(core.packet_cycles()),
        // A packet that misses its turn closes the batch, so each may run alone.
        _ => round_trip(steps) as f64,
    };
    Pace {
        cycles_per_query: (packet_cycles / steps as f64).max(STEP_CYCLES as f64),
        slots: fed.slots.min(beliefs.channels.div_ceil(lanes) + 1),
        cycles_per_step: Some(round_trip(1)),
        ..fed
    }
}

impl Adapter for Streamed {
    fn pace(&self, core: &CoreFacts<'_>) -> Pace {
        let own = CorePace {
            lanes: core.interface.lanes,
            interleave: core.interface.interleave,
            latency_cycles: core.latency_cycles,
            cycles_per_query: core.cycles_per_query,
        };
        (core.beliefs).map_or_else(|| own.wrapped(0, 0), |beliefs| filter_pace(beliefs, own))
    }

    fn flags_range(&self) -> bool {
        true
    }

    fn verilog(&self, named: &Named<'_>, template: &Template) -> AdapterText {
        let core = named.core.interface;
        let values = context! {
            lanes => core.lanes,
            interleave => core.interleave,
            writable => core.writable,
            slots => named.slots(),
            ..named.beliefs().map_or_else(|| context! {}, |beliefs| beliefs.widths(named))
        };
        let masks = (named.targets.iter()).any(|target| named.masking_sensor(target).is_some());
        let mut modules = vec![template.render(source!("valpd_batcher.v.in"), context! { masks })];
        modules.extend(asker_and_judge(named, template));
        modules.extend(named.belief_modules(template, core.lanes));
        AdapterText {
            body: template.render(source!("adapter.v.in"), values),
            modules,
        }
    }
}
