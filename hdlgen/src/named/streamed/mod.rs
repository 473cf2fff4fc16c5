//! The adapter for a core's stream ports. A batcher gathers queries into packets, an asker turns
//! findings into beats, and a judge weighs the beats that come back.

mod tables;

use valpd_circuits::files::{Template, context};

use super::{Adapter, AdapterText, CoreFacts, Named, Pace, front};

/// Cycles that the batcher, the asker and the judge add to a query alone, in one lane.
const WRAPPER_CYCLES: usize = 8;
/// Cycles, beside those of gathering, from a packet's last step until its slot's next packet waits
/// in the core's queue.
const SLOT_TURNAROUND: usize = 20;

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

impl Adapter for Streamed {
    fn pace(&self, core: &CoreFacts<'_>) -> Pace {
        let lanes = core.interface.lanes;
        let packet_cycles = core.cycles_per_query * lanes as f64;
        let turnaround = (lanes + SLOT_TURNAROUND) as f64;
        Pace {
            // With several lanes a query waits a cycle for company.
            latency_cycles: core.latency_cycles + WRAPPER_CYCLES + usize::from(lanes > 1),
            // The ports idle once for each packet.
            cycles_per_query: core.cycles_per_query.max((lanes + 1) as f64 / lanes as f64),
            // Those in the core, the next, and enough more that a freed slot is filled in time.
            slots: core.interface.interleave + 1 + (turnaround / packet_cycles).ceil() as usize,
        }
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
        };
        let mut modules = vec![template.render(source!("valpd_batcher.v.in"), context! {})];
        modules.extend(asker_and_judge(named, template));
        AdapterText {
            body: template.render(source!("adapter.v.in"), values),
            modules,
        }
    }
}
