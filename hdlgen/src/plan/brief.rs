//! What a core's planner is told of the options.

use valpd_circuits::{Error, Result};

use super::options::Options;
use crate::cores::seam::Brief;
use crate::machine::Shape;
use crate::program_memory::{Outside, SPRAM_BITS, SPRAM_DEVICE, SPRAM_STEPS};
use crate::targets::Device;
use crate::{Architecture, ProgramMemory};

const USUAL_AXI_BITS: usize = 128;

impl Options {
    pub(crate) fn brief(&self, shape: Shape) -> Result<Brief> {
        Ok(Brief {
            outside: asked(self)?,
            shape,
            device: self.target(),
            loadable: self.loadable,
            has_board: self.board.is_some(),
            goal: self.goal,
            alarms: self.alarms.len(),
            is_rough: self.is_rough,
        })
    }
}

pub(crate) fn has_spram(device: Device) -> bool {
    device.name == SPRAM_DEVICE
}

fn refusal(cause: impl Into<String>, remedy: impl Into<String>) -> Error {
    Error::new("program-memory", cause, remedy)
}

/// What the options ask for, before any variant.
///
/// # Errors
/// They contradict each other.
pub(crate) fn asked(options: &Options) -> Result<Option<Outside>> {
    let memory = options.program_memory;
    let is_axi = memory == ProgramMemory::Axi;
    if options.axi_width.is_some() && !is_axi {
        let cause = "--axi-width is for a program that is read over AXI4";
        return Err(refusal(cause, "add --program-memory axi"));
    }
    if memory.is_block() {
        return Ok(None);
    }
    let conflicts = [
        (
            options.architecture == Architecture::Unrolled,
            "the unrolled core has no program",
            "--architecture unrolled",
        ),
        (
            options.loadable.is_some(),
            "such a core takes only the image that it was built for",
            "--loadable",
        ),
        (
            is_axi && options.board.is_some(),
            "a board's top module has no memory bus",
            "--board",
        ),
        (
            is_axi && options.interleave.is_some_and(|turns| turns > 1),
            "queries that take turns would read no less of the memory, where --lanes share one reading",
            "--interleave",
        ),
    ];
    if let Some((_, why, flag)) = conflicts.into_iter().find(|conflict| conflict.0) {
        let cause = format!("--program-memory {memory} does not go with {flag}: {why}");
        return Err(refusal(cause, "leave out one of the two"));
    }
    if !is_axi && !has_spram(options.target()) {
        let cause = format!("the device {} has no SPRAM", options.target());
        let remedy = format!(
            "build for --device {SPRAM_DEVICE} or --board icebreaker, or use --program-memory axi and no --board"
        );
        return Err(refusal(cause, remedy));
    }
    let outside = Outside {
        memory,
        bus_bits: match is_axi {
            true => options.axi_width.unwrap_or(USUAL_AXI_BITS),
            false => SPRAM_BITS,
        },
        inlines_constants: options.inlines_constants,
        is_frugal: false,
    };
    outside.check_bus().map(|()| Some(outside))
}

/// Whether a memory can hold so many operations at all. The SPRAMs' word has room for four PEs at most.
pub(crate) fn may_hold(memory: ProgramMemory, ops: usize) -> bool {
    memory != ProgramMemory::Spram || ops <= 4 * SPRAM_STEPS
}
