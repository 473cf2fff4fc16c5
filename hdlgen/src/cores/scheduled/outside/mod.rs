//! Programs that lie outside block RAM: behind an AXI4 read master, or in SPRAM.
//! `docs/reference/large.md` has the ports and the layout of the image.

mod pace;
mod stream;

use valpd_circuits::files::{Value, context};

use crate::machine::Machine;
use crate::program_memory::ProgramMemory;
pub use crate::program_memory::{BLOCK_STEPS, Outside};
pub(super) use pace::issue_cycles;
pub use stream::Stream;

/// The beats of every burst but an image's last.
pub const BURST_BEATS: usize = 16;
/// The most bursts that have been asked for and have not ended.
pub const OPEN_BURSTS: usize = 8;
/// No burst is asked for while so many checked steps wait. With a block that is not checked yet and
/// all open bursts, they still fit the ring.
pub const ENOUGH_STEPS: usize = 64;

/// The module that answers in the place of a core that cannot.
pub(super) const GUARD: (&str, &str) = modules!["guard"][0];

impl Machine {
    pub(super) fn inlines_constants(&self) -> bool {
        self.outside()
            .is_some_and(|outside| outside.inlines_constants)
    }
}

impl Outside {
    /// The beats that bring one step.
    pub fn step_beats(self, machine: &Machine) -> usize {
        machine.fetched_step_bits().div_ceil(self.bus_bits)
    }

    /// The beats of the whole image.
    pub fn image_beats(self, machine: &Machine) -> usize {
        match self.memory {
            ProgramMemory::Axi => {
                machine.program_depth.div_ceil(BLOCK_STEPS) * self.block_beats(machine)
            }
            _ => machine.program_depth,
        }
    }

    /// Its size.
    pub fn image_bytes(self, machine: &Machine) -> usize {
        self.image_beats(machine) * self.bus_bits / 8
    }

    /// A block's steps, and its check.
    pub fn block_beats(self, machine: &Machine) -> usize {
        BLOCK_STEPS * self.step_beats(machine) + 1
    }

    /// An estimate of the logic that brings and checks the steps. Most of it is the CRC.
    pub(super) fn luts(self) -> usize {
        match self.memory {
            ProgramMemory::Axi => 450 + 5 * self.bus_bits,
            _ => 420,
        }
    }

    /// The clock that the check of a block allows, as routed on an ECP5.
    pub(super) fn most_mhz(self) -> Option<f64> {
        (self.memory == ProgramMemory::Axi).then_some(140.0)
    }

    /// The names and the templates of its modules.
    pub(super) fn modules(self) -> &'static [(&'static str, &'static str)] {
        match self.memory {
            ProgramMemory::Axi => modules!["crc", "fetcher", "guard"],
            _ => modules!["crc", "guard", "spram"],
        }
    }

    /// What the templates know of it.
    pub(super) fn values(self, machine: &Machine, stream: &Stream) -> Value {
        let is_axi = self.memory == ProgramMemory::Axi;
        let crc_bits = if is_axi { self.bus_bits } else { 32 };
        context! {
            is_axi,
            crc_bits,
            bus_bits => self.bus_bits,
            inlines_constants => self.inlines_constants,
            image_beats => self.image_beats(machine),
            key => format!("{:08x}", stream.key),
            masks => stream::crc_masks(crc_bits),
        }
    }
}
