//! What a memory outside block RAM can hold.

use valpd_circuits::{Error, Fault, Result};

use crate::machine::{Machine, check_limit};
use crate::program_memory::{Outside, ProgramMemory, SPRAM_BITS, SPRAM_DEVICE, SPRAM_STEPS};

/// Checks the sizes that any such machine has.
pub fn check_sizes(outside: Outside, machine: &Machine) -> Result<()> {
    outside.check_bus()?;
    match outside.memory {
        ProgramMemory::Axi => check_limit("interleaved queries", machine.interleave, 1, 1),
        _ => check_limit("bits in SPRAM", outside.bus_bits, SPRAM_BITS, SPRAM_BITS),
    }
}

/// Checks that the memory holds the machine's program.
pub fn check_holds(machine: &Machine) -> Result<()> {
    let (steps, bits) = (machine.program_depth, machine.fetched_step_bits());
    let (cause, remedy) = match machine.program_memory() {
        ProgramMemory::Spram if bits > SPRAM_BITS => (
            format!("a step has {bits} bits, and a word of the SPRAMs {SPRAM_BITS}"),
            match machine.pes {
                1 => "try a --format of fewer bits",
                _ => "try fewer --pes",
            },
        ),
        ProgramMemory::Spram if steps > SPRAM_STEPS => (
            format!("the program has {steps} steps, and the SPRAMs hold {SPRAM_STEPS}"),
            "cut the circuit with --observable and --targets",
        ),
        _ => return Ok(()),
    };
    let cause = format!("the design does not fit the {SPRAM_DEVICE}: {cause}");
    Err(Error::of(Fault::DoesNotFit, cause, remedy))
}
