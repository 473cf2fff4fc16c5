//! Release 1's core, encoding 1. Its folders still open, simulate and take new programs.

use super::image::Part;
use crate::cores::seam::Memory;
use crate::machine::Machine;

pub(super) const MODULES: &[(&str, &str)] = modules![
    "adder",
    "bank",
    "core",
    "decoder",
    "lane",
    "multiplier",
    "program",
    "queue",
    "receiver",
    "select",
    "sequencer",
    "transmitter"
];

pub(super) fn memories(machine: &Machine) -> Vec<Memory> {
    let word = machine.format.widths().word_bits() as usize;
    let crossbar_inputs = [
        ".a_words_s2",
        ".b_words_s2",
        ".u_a.words",
        ".u_b.words",
        ".u_out.words",
    ];
    let bank = |pe: usize| Memory {
        file: format!("_{}", Part::Bank(pe).file()),
        array: format!(".g_pe[{pe}].u_bank.words"),
        width: word,
        signals: (["a_q2", "b_q2"].iter())
            .map(|name| (format!(".g_pe[{pe}].u_bank.{name}"), 0))
            .chain(crossbar_inputs.map(|name| (name.to_owned(), pe * word)))
            .collect(),
        may_be_unused: true,
    };
    let program = Memory {
        file: format!("_{}", Part::Program.file()),
        array: ".u_program.words".to_owned(),
        width: machine.step_bits(),
        signals: [".u_program.word_q2", ".step_s0"]
            .map(|name| (name.to_owned(), 0))
            .into(),
        may_be_unused: false,
    };
    (0..machine.pes).map(bank).chain([program]).collect()
}
