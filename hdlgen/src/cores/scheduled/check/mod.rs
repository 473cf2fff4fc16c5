//! Replays an encoded image against its circuit. It calls no scheduler code.
//!
//! The scheduler may reorder and regroup sums, so nodes cannot be compared one by one. Instead
//! every leaf gets a pseudo-random residue modulo a 61-bit prime, and both sides are evaluated
//! exactly. Two different polynomials of degree d agree there with probability about d / 2^61.

#[cfg(test)]
mod tests;

use std::collections::{HashMap, HashSet};

use valpd_circuits::circuit::{Circuit, Input, Node, Output};
use valpd_circuits::{Error, Result};

use super::encoding::{
    Incoming, Operation, Outgoing, Program, SPARE_INPUT, Transfer, constant_port,
};
use super::image::{Image, Target};
use super::timing::{TURN, Timing};
use crate::cores::residue::{add, dot, multiply, residue};
use crate::interface::Layout;
use crate::machine::Machine;

#[derive(Hash)]
enum Leaf {
    Input(usize, Input),
    Word(u64),
    Parameter(u32),
    Reciprocal(u64),
}

/// What each of some queries must send, in the layout's order.
fn expected_beats(
    circuit: &Circuit,
    machine: &Machine,
    layout: &Layout,
    queries: usize,
) -> Option<Vec<u64>> {
    let nodes: HashMap<Output, _> = circuit.outputs().iter().copied().collect();
    let mut values: Vec<u64> = Vec::new();
    let mut beats = Vec::new();
    for query in 0..queries {
        let before = std::mem::take(&mut values);
        for (_, node) in circuit.nodes() {
            values.push(match node {
                Node::Input(input) => residue(Leaf::Input(query, input)),
                Node::Parameter(index) => residue(Leaf::Parameter(index)),
                Node::Constant(value) => residue(Leaf::Word(machine.format.encode(value))),
                Node::CarriedSum(_) if query == 0 => residue(Leaf::Word(0)),
                Node::CarriedSum(index) => before[nodes.get(&Output::GradientSum(index))?.index()],
                Node::Reciprocal(operand) => residue(Leaf::Reciprocal(values[operand.index()])),
                Node::Dot(terms) => dot(terms, &values),
            });
        }
        for output in &layout.outputs {
            beats.push(values[nodes.get(output)?.index()]);
        }
    }
    let sent: HashSet<_> = layout.outputs.iter().collect();
    (sent.len() == nodes.len() && layout.outputs[0] == Output::Val).then_some(beats)
}

#[derive(Clone, Copy, Default)]
struct Slot {
    value: u64,
    /// The step that wrote it in this batch.
    written: Option<u32>,
    /// Whether it was read as the batch found it.
    inherited: bool,
}

struct Replay<'a> {
    machine: &'a Machine,
    timing: Timing,
    image: &'a Image,
    layout: &'a Layout,
    step: u32,
    slots: Vec<Vec<Slot>>,
    sums: Vec<[Option<u64>; TURN as usize]>,
    /// The steps at which beats were taken.
    taken: Vec<u32>,
    expected: Vec<u64>,
    sent: usize,
    quotient: Option<(u64, u32)>,
    divider_free: u32,
    /// For each beat that is a gradient sum, the slot that it was sent from.
    sum_slots: HashSet<(usize, u32)>,
    /// Slots that were overwritten after being read as the batch found them.
    changed: Vec<(usize, u32)>,
    /// The step of the latest answer's end.
    answered: Option<u32>,
    /// Whether a batch's last answer is followed by a jump.
    loops: bool,
}

type Violation = &'static str;
type Checked<T> = std::result::Result<T, Violation>;

fn require(condition: bool, violation: Violation) -> Checked<()> {
    if condition { Ok(()) } else { Err(violation) }
}

impl Replay<'_> {
    fn slot(&mut self, bank: usize, address: u32) -> Checked<&mut Slot> {
        self.slots
            .get_mut(bank)
            .and_then(|slots| slots.get_mut(address as usize))
            .ok_or("no such bank or address")
    }

    fn read(&mut self, operations: &[Operation], bank: u8, port_b: bool) -> Checked<u64> {
        let operation = operations.get(usize::from(bank)).ok_or("no such bank")?;
        let (step, write_to_read) = (self.step, self.timing.write_to_read);
        let slot = self.slot(
            bank.into(),
            if port_b {
                operation.b_address
            } else {
                operation.a_address
            },
        )?;
        slot.inherited |= slot.written.is_none();
        require(
            slot.written
                .is_none_or(|written| step >= written + write_to_read),
            "a slot is read while a write to it is under way",
        )?;
        Ok(slot.value)
    }

    fn constant(&self, pe: usize, index: u32) -> Checked<u64> {
        let exists = (index as usize) < self.machine.constant_depth();
        require(exists, "no such constant")?;
        Ok(residue(Leaf::Word(self.image.constant(pe, index))))
    }

    fn write(&mut self, bank: usize, address: u32, value: u64) -> Checked<()> {
        let (step, answered) = (self.step, self.answered);
        let slot = self.slot(bank, address)?;
        let before = std::mem::replace(
            slot,
            Slot {
                value,
                written: Some(step),
                inherited: slot.inherited,
            },
        );
        if before.inherited {
            // Only a gradient sum outlives its batch, and a batch may end with any answer.
            let once = before
                .written
                .is_none_or(|written| answered.is_some_and(|end| written < end && end < step));
            require(
                once,
                "a sum is updated before the answer of the query before",
            )?;
            self.changed.push((bank, address));
        }
        Ok(())
    }

    fn send(&mut self, transfer: Transfer, operations: &[Operation]) -> Checked<()> {
        let value = self.read(operations, transfer.out_bank, false)?;
        if transfer.outgoing == Outgoing::Divide {
            require(self.machine.reciprocal, "the machine cannot divide")?;
            require(
                self.quotient.is_none() && self.step >= self.divider_free,
                "the reciprocal unit is busy",
            )?;
            let ready = self.step + self.timing.divide;
            self.quotient = Some((residue(Leaf::Reciprocal(value)), ready));
            return Ok(());
        }
        let beats = self.layout.outputs.len();
        let (query, beat) = (self.sent / beats, self.sent % beats);
        let packet_end = (query + 1) * self.packet_words();
        let tagged = self
            .taken
            .get(packet_end - 1)
            .is_some_and(|&taken| self.step >= taken + self.timing.write_to_read);
        require(tagged, "an answer starts before its packet is in")?;
        require(
            self.expected.get(self.sent) == Some(&value),
            "an output has the wrong value",
        )?;
        require(
            (transfer.outgoing == Outgoing::EmitLast) == (beat + 1 == beats),
            "an answer has the wrong length",
        )?;
        if let Output::GradientSum(_) = self.layout.outputs[beat] {
            let bank = usize::from(transfer.out_bank);
            self.sum_slots.insert((bank, operations[bank].a_address));
        }
        self.sent += 1;
        if beat + 1 == beats {
            self.answered = Some(self.step);
            let batch_goes_on = self.taken.len() > packet_end;
            let ends_batch = (query + 1) % self.machine.interleave == 0;
            require(
                batch_goes_on == (self.loops || !ends_batch),
                "the batch ends early",
            )?;
        }
        Ok(())
    }

    /// With those that fill up the last beat.
    fn packet_words(&self) -> usize {
        (self.layout.inputs.len()).next_multiple_of(self.timing.evidence_words)
    }

    fn receive(&mut self, incoming: Incoming) -> Checked<u64> {
        if incoming == Incoming::Quotient {
            self.divider_free = self.step + self.timing.quotient_hold();
            let quotient = self
                .quotient
                .take()
                .filter(|quotient| quotient.1 <= self.step);
            return Ok(quotient.ok_or("a quotient is taken too early")?.0);
        }
        let words = self.packet_words();
        let (query, word) = (self.taken.len() / words, self.taken.len() % words);
        require(
            (incoming == Incoming::Open) == (word < self.timing.evidence_words),
            "a packet has the wrong length",
        )?;
        let in_flight = query + 1 - self.sent / self.layout.outputs.len();
        require(
            in_flight <= self.machine.interleave,
            "too many packets are in the core",
        )?;
        self.taken.push(self.step);
        let input = self.layout.inputs.get(word).copied();
        Ok(residue(Leaf::Input(query, input.unwrap_or(SPARE_INPUT))))
    }

    /// Runs steps that must give one batch's answers, and end with the last of them.
    fn run_pass(&mut self, columns: &[u32]) -> Checked<()> {
        let end = self.sent + self.machine.interleave * self.layout.outputs.len();
        for columns in columns.chunks(self.machine.step_columns() * 1024) {
            let program = Program::decode(self.machine, columns);
            for (&transfer, operations) in program
                .transfers
                .iter()
                .zip(program.operations.chunks(self.machine.pes))
            {
                require(self.sent < end, "a step follows the last answer")?;
                self.run_step(transfer, operations)?;
                self.step += 1;
            }
        }
        require(self.sent == end, "an output is never sent")
    }

    fn run_step(&mut self, transfer: Transfer, operations: &[Operation]) -> Checked<()> {
        let turn = (self.step % TURN) as usize;
        for (pe, operation) in operations.iter().enumerate() {
            let a = operation
                .a_bank
                .map(|bank| self.read(operations, bank, false))
                .transpose()?;
            let b = operation
                .b_bank
                .map(|bank| self.read(operations, bank, true))
                .transpose()?;
            let constant = operation.constant.map(|index| self.constant(pe, index));
            let constant = constant.transpose()?;
            require(
                constant.and([a, b][constant_port(pe)]).is_none(),
                "a constant and a port give the same factor",
            )?;
            let factors = [a, b, constant].into_iter().flatten();
            let product = factors.reduce(multiply).unwrap_or(0);
            let sum = &mut self.sums[pe][turn];
            *sum = if operation.first {
                Some(product)
            } else {
                sum.map(|sum| add(sum, product))
            };
        }
        if transfer.outgoing != Outgoing::None {
            self.send(transfer, operations)?;
        }
        for (pe, operation) in operations.iter().enumerate().filter(|entry| entry.1.write) {
            let sum = self.sums[pe][turn].ok_or("a sum is written that never started")?;
            self.write(pe, operation.write_address, sum)?;
        }
        let banks = transfer.in_banks(self.timing.evidence_words);
        require(
            banks.start.is_multiple_of(banks.len().max(1)),
            "a beat's words miss their banks",
        )?;
        for bank in banks {
            let operation = operations.get(bank).ok_or("no such bank")?;
            require(!operation.write, "a bank is written twice")?;
            let value = self.receive(transfer.incoming)?;
            self.write(bank, operation.write_address, value)?;
        }
        Ok(())
    }
}

/// Checks that `image` computes `circuit` on `machine`, under any stalls and in every later batch.
///
/// # Errors
/// Names the first violation and its step.
pub(crate) fn check(
    circuit: &Circuit,
    machine: &Machine,
    image: &Image,
    layout: &Layout,
) -> Result<()> {
    let fault = |step: u32, violation: Violation| {
        let cause = format!("the program fails its check in step {step}: {violation}");
        Error::new(
            "schedule",
            cause,
            "this is a fault in valpd; please report it, and try another --pes meanwhile",
        )
    };
    let mut slots = vec![
        vec![
            Slot {
                value: residue(Leaf::Word(0)),
                ..Slot::default()
            };
            machine.bank_depth
        ];
        machine.pes
    ];
    for (slots, words) in slots.iter_mut().zip(&image.banks) {
        slots
            .iter_mut()
            .zip(words)
            .for_each(|(slot, &word)| slot.value = residue(Leaf::Word(word)));
    }
    for (parameter, address) in (0..).zip(&layout.parameter_addresses) {
        if let Some(Target::Bank { bank, slot }) =
            address.and_then(|address| Target::at(address, machine))
        {
            slots[bank][slot].value = residue(Leaf::Parameter(parameter));
        }
    }
    // The first pass leads into the loop, the second is entered by its jump, and so are all others.
    let passes = if image.loop_step > 0 { 3 } else { 1 };
    let mut replay = Replay {
        machine,
        timing: machine.timing(),
        image,
        layout,
        step: 0,
        slots,
        sums: vec![Default::default(); machine.pes],
        taken: Vec::new(),
        loops: image.loop_step > 0,
        expected: expected_beats(circuit, machine, layout, passes * machine.interleave)
            .ok_or_else(|| fault(0, "the outputs are not the circuit's"))?,
        sent: 0,
        quotient: None,
        divider_free: 0,
        sum_slots: Default::default(),
        changed: Vec::new(),
        answered: None,
    };
    let width = machine.step_columns();
    (0..passes)
        .try_for_each(|pass| {
            let start = if pass == 0 {
                0
            } else {
                image.loop_step as usize * width
            };
            replay.run_pass(image.program.get(start..).unwrap_or_default())
        })
        .and(require(
            replay.taken.first() == Some(&0),
            "the first step opens no packet",
        ))
        .and(require(
            (image.last_beat as usize + 1) * replay.timing.evidence_words == replay.packet_words(),
            "the packet length is wrong",
        ))
        .and(require(
            image.program.len() <= machine.program_depth * width,
            "the program is too long",
        ))
        .and(require(
            replay
                .changed
                .iter()
                .all(|slot| replay.sum_slots.contains(slot)),
            "a constant is overwritten",
        ))
        .map_err(|violation| fault(replay.step, violation))
}
