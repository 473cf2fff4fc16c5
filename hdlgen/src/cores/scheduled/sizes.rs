//! The machines that the Verilog can be made for.

use valpd_circuits::{Error, Fault, Result};

use crate::machine::{MAX_INTERLEAVE, MAX_LANES, MAX_PES, MIN_DEPTH, Machine, check_limit};
use crate::program_memory::{ProgramMemory, SPRAM_BITS, SPRAM_DEVICE, SPRAM_STEPS, check_bus};

/// What the load port can address.
const MAX_BANK_DEPTH: usize = 1 << 26;
const MAX_PROGRAM_DEPTH: usize = 1 << 24;

pub(super) fn check_sizes(machine: &Machine) -> Result<()> {
    check_limit("PEs", machine.pes, 1, MAX_PES)?;
    check_limit("lanes", machine.lanes, 1, MAX_LANES)?;
    check_limit("interleaved queries", machine.interleave, 1, MAX_INTERLEAVE)?;
    check_limit(
        "words in a bank",
        machine.bank_depth,
        MIN_DEPTH,
        MAX_BANK_DEPTH,
    )?;
    check_limit(
        "program steps",
        machine.program_depth,
        MIN_DEPTH,
        MAX_PROGRAM_DEPTH,
    )?;
    (machine.shape()).check_evidence_words(machine.evidence_words())?;
    if let Some(dense) = machine.dense {
        check_limit("lanes in a group", dense.group_lanes, 1, machine.lanes)?;
        check_limit("constants", dense.constant_depth, 0, MAX_BANK_DEPTH)?;
        check_limit("cycles in a product", dense.product_cycles as usize, 1, 3)?;
        let built = if dense.queue_beats <= 4 { 4 } else { 16 };
        check_limit("beats in a queue", dense.queue_beats, built, built)?;
    }
    if let Some(outside) = machine.outside() {
        check_bus(outside.bus_bits)?;
        match outside.memory {
            ProgramMemory::Axi => check_limit("interleaved queries", machine.interleave, 1, 1)?,
            _ => check_limit("bits in SPRAM", outside.bus_bits, SPRAM_BITS, SPRAM_BITS)?,
        }
        check_holds(machine)?;
    }
    let most_bias = machine.format.widths().max_exponent() as usize;
    check_limit("as its bias", machine.format.bias() as usize, 1, most_bias)
}

/// Checks that the memory holds the machine's program.
pub(super) fn check_holds(machine: &Machine) -> Result<()> {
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
