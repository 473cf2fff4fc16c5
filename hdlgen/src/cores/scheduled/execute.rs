//! Runs a program image step by step with no pipeline, to the same bits as the core.
//!
//! The checker has shown that no step reads a slot while a write to it is under way, so a write
//! can take effect at once.

use super::encoding::{Incoming, Outgoing, Program};
use super::image::{Image, Target};
use super::timing::TURN;
use crate::interface::Load;
use crate::machine::Machine;
use crate::number::Word;

/// Steps are unpacked this many at a time, which keeps a long program out of memory.
const STEPS_AT_ONCE: usize = 256 * TURN as usize;

/// The core, as one query sees it.
pub(super) struct Run<'a> {
    machine: &'a Machine,
    image: &'a Image,
    evidence: std::iter::Cycle<std::slice::Chunks<'a, u64>>,
    banks: Vec<Vec<u64>>,
    sums: Vec<[u64; TURN as usize]>,
    quotient: u64,
    /// The result packet, once for each turn of the interleave.
    pub results: Vec<u64>,
}

impl<'a> Run<'a> {
    /// A core that has taken `loads` into its banks, and gets `evidence` in every turn.
    pub fn new(
        machine: &'a Machine,
        image: &'a Image,
        loads: &[Load],
        evidence: &'a [u64],
    ) -> Self {
        let mut banks = image.banks.clone();
        for bank in &mut banks {
            bank.resize(machine.bank_depth, 0);
        }
        for load in loads {
            if let Some(Target::Bank { bank, slot }) = Target::at(load.address, machine) {
                banks[bank][slot] = load.data;
            }
        }
        Self {
            machine,
            image,
            evidence: evidence.chunks(machine.evidence_words()).cycle(),
            banks,
            sums: vec![[0; TURN as usize]; machine.pes],
            quotient: 0,
            results: Vec::new(),
        }
    }

    fn advance(&mut self, program: &Program) {
        let format = self.machine.format;
        let steps = program.operations.chunks(self.machine.pes);
        for (step, (transfer, operations)) in program.transfers.iter().zip(steps).enumerate() {
            let turn = step % TURN as usize;
            let port_a = |bank: usize| self.banks[bank][operations[bank].a_address as usize];
            let port_b = |bank: usize| self.banks[bank][operations[bank].b_address as usize];
            for (pe, (operation, sums)) in operations.iter().zip(&mut self.sums).enumerate() {
                let a = operation.a_bank.map(|bank| port_a(bank.into()));
                let b = operation.b_bank.map(|bank| port_b(bank.into()));
                let constant = (operation.constant).map(|index| self.image.constant(pe, index));
                let mut factors = [a, b, constant].into_iter().flatten();
                let left = factors.next().unwrap_or(0);
                let right = factors.next().unwrap_or(format.one());
                let before = if operation.first { 0 } else { sums[turn] };
                sums[turn] = match self.machine.dense {
                    Some(_) if self.machine.maximises => {
                        u64::multiply_max(format, left, right, before)
                    }
                    Some(_) => u64::multiply_add(format, left, right, before),
                    None => u64::add(format, u64::multiply(format, left, right), before),
                };
            }
            let outgoing = || port_a(transfer.out_bank.into());
            let quotient = [self.quotient];
            let incoming = match transfer.incoming {
                Incoming::None => &[],
                Incoming::Take | Incoming::Open => self.evidence.next().unwrap_or_default(),
                Incoming::Quotient => &quotient,
            };
            match transfer.outgoing {
                Outgoing::None => {}
                Outgoing::Emit | Outgoing::EmitLast => self.results.push(outgoing()),
                Outgoing::Divide => self.quotient = format.reciprocal(outgoing()),
            }
            for (bank, operation) in operations.iter().enumerate() {
                let incoming = incoming
                    .get(bank.wrapping_sub(transfer.in_bank.into()))
                    .copied();
                if let Some(word) = incoming.or(operation.write.then_some(self.sums[bank][turn])) {
                    self.banks[bank][operation.write_address as usize] = word;
                }
            }
        }
    }
}

/// Takes each run through the whole program.
pub(super) fn execute(machine: &Machine, image: &Image, runs: &mut [Run<'_>]) {
    for words in image.program.chunks(STEPS_AT_ONCE * machine.step_columns()) {
        let program = Program::decode(machine, words);
        runs.iter_mut().for_each(|run| run.advance(&program));
    }
}
