//! A program as text. It follows names through the banks as the core follows numbers.
//!
//! A dot product is called `t` and a number, or by the output that it becomes. With interleave, `#`
//! and a number tell the queries apart.

use std::collections::HashMap;

use valpd_circuits::Wide;
use valpd_circuits::circuit::Output;
use valpd_circuits::names;
use valpd_circuits::network::Network;

use super::encoding::{Incoming, Operation, Outgoing, Program, Transfer};
use super::image::{Image, Target};
use super::timing::TURN;
use crate::cores::seam::{Action, Step};
use crate::interface::Layout;
use crate::machine::Machine;

/// A word of a bank.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Place {
    bank: usize,
    slot: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Operand {
    /// What the image has there.
    Resident(Place),
    /// An evidence beat, counted over all packets.
    Beat(usize),
    /// A dot product or a quotient, in the order of their starts.
    Result(usize),
}

struct Lister<'a> {
    machine: &'a Machine,
    image: &'a Image,
    network: &'a Network,
    layout: &'a Layout,
    /// Of parameters, and of what an earlier pass saw leave as an output.
    names: HashMap<Operand, String>,
    written: HashMap<Place, Operand>,
    /// What each turn of each PE's adder holds.
    sums: Vec<[Operand; TURN as usize]>,
    quotient: Operand,
    results: usize,
    beats_in: usize,
    beats_out: usize,
}

fn action(unit: impl Into<String>, text: String) -> Action {
    Action {
        unit: unit.into(),
        text,
    }
}

fn at(Place { bank, slot }: Place) -> String {
    format!("bank {bank}[{slot}]")
}

/// The shortest decimal that rounds to this word's value, so that 0.3 reads as 0.3.
fn constant(value: Wide, fraction_bits: u32) -> String {
    if !value.fits_f64() {
        let decimals = (f64::from(fraction_bits) * 2f64.log10()).ceil() as usize;
        return format!("{value:.decimals$}");
    }
    let value = value.to_f64();
    // Just below a power of two, words lie twice as close.
    let half_step = (value.next_down().log2().floor() - f64::from(fraction_bits) - 1.0).exp2();
    let shortest = (0..f64::DIGITS as usize)
        .filter_map(|decimals| format!("{value:.decimals$e}").parse::<f64>().ok())
        .find(|rounded| (rounded - value).abs() < half_step);
    format!("{:?}", shortest.unwrap_or(value))
}

fn place(operations: &[Operation], bank: usize, address: fn(&Operation) -> u32) -> Place {
    let slot = operations.get(bank).map_or(0, address) as usize;
    Place { bank, slot }
}

impl<'a> Lister<'a> {
    fn of_query(&self, name: String, query: usize) -> String {
        match self.machine.interleave {
            1 => name,
            _ => format!("{name} #{query}"),
        }
    }

    fn number(&self, word: u64) -> String {
        let format = self.machine.format;
        constant(format.decode(word), format.widths().fraction_bits())
    }

    fn name(&self, operand: Operand) -> String {
        let inputs = &self.layout.inputs;
        self.names
            .get(&operand)
            .cloned()
            .unwrap_or_else(|| match operand {
                Operand::Resident(Place { bank, slot }) => {
                    let word = self.image.banks.get(bank).and_then(|words| words.get(slot));
                    self.number(word.copied().unwrap_or(0))
                }
                Operand::Beat(beat) => {
                    let name = names::input(self.network, inputs[beat % inputs.len()]);
                    self.of_query(name, beat / inputs.len())
                }
                Operand::Result(number) => format!("t{number}"),
            })
    }

    fn read(&self, place: Place) -> Operand {
        self.written
            .get(&place)
            .copied()
            .unwrap_or(Operand::Resident(place))
    }

    fn new_result(&mut self) -> Operand {
        self.results += 1;
        Operand::Result(self.results - 1)
    }

    /// Gives the PE's action, if it has one, and the sum that it holds afterwards.
    fn multiply_add(
        &mut self,
        step: usize,
        pe: usize,
        operations: &[Operation],
    ) -> (Option<Action>, Operand) {
        let (operation, turn) = (&operations[pe], step % TURN as usize);
        if operation.first {
            self.sums[pe][turn] = self.new_result();
        }
        let a = operation
            .a_bank
            .map(|bank| place(operations, bank.into(), |own| own.a_address));
        let b = operation
            .b_bank
            .map(|bank| place(operations, bank.into(), |own| own.b_address));
        let factors: Vec<_> = a
            .into_iter()
            .chain(b)
            .map(|place| self.name(self.read(place)))
            .chain((operation.constant).map(|index| self.number(self.image.constant(pe, index))))
            .collect();
        let (sum, sign) = (
            self.sums[pe][turn],
            match (operation.first, self.machine.maximises) {
                (true, _) => "=",
                (false, true) => "max=",
                (false, false) => "+=",
            },
        );
        let mut text = format!("{} {sign} {}", self.name(sum), factors.join(" × "));
        if operation.write {
            text += &format!(" -> {}", at(place(operations, pe, |own| own.write_address)));
        }
        (
            (!factors.is_empty()).then(|| action(format!("PE {pe}"), text)),
            sum,
        )
    }

    fn send(&mut self, transfer: Transfer, operations: &[Operation]) -> Option<Action> {
        let from = place(operations, transfer.out_bank.into(), |own| own.a_address);
        let (operand, outputs) = (self.read(from), &self.layout.outputs);
        match transfer.outgoing {
            Outgoing::None => None,
            Outgoing::Divide => {
                self.quotient = self.new_result();
                let text = format!("{} = 1 / {}", self.name(self.quotient), self.name(operand));
                Some(action("divide", text))
            }
            Outgoing::Emit | Outgoing::EmitLast => {
                let output = outputs[self.beats_out % outputs.len()];
                let name = names::output(self.network, output);
                if let Output::GradientSum(_) = output {
                    self.names
                        .insert(Operand::Resident(from), format!("{name} so far"));
                }
                let name = self.of_query(name, self.beats_out / outputs.len());
                if let Operand::Result(_) = operand {
                    self.names.entry(operand).or_insert_with(|| name.clone());
                }
                self.beats_out += 1;
                let source = Some(self.name(operand)).filter(|source| *source != name);
                let source = source
                    .map(|source| format!(" = {source}"))
                    .unwrap_or_default();
                Some(action("out", format!("{name}{source} <- {}", at(from))))
            }
        }
    }

    fn receive(
        &mut self,
        transfer: Transfer,
        operations: &[Operation],
        quotient: Operand,
    ) -> Vec<Action> {
        let (words, inputs) = (self.machine.evidence_words(), self.layout.inputs.len());
        let mut actions = Vec::new();
        for bank in transfer.in_banks(words) {
            let operand = match transfer.incoming {
                Incoming::Quotient => quotient,
                // The last beat has words to spare.
                _ if words > 1 && self.beats_in == inputs => break,
                _ => Operand::Beat(self.beats_in),
            };
            self.beats_in += usize::from(transfer.incoming != Incoming::Quotient);
            let to = place(operations, bank, |own| own.write_address);
            self.written.insert(to, operand);
            actions.push(action(
                "in",
                format!("{} -> {}", self.name(operand), at(to)),
            ));
        }
        actions
    }

    /// All of a step's readings come before its writes.
    fn step(&mut self, step: usize) -> Step {
        let width = self.machine.step_columns();
        let program = Program::decode(self.machine, &self.image.program[step * width..][..width]);
        let (transfer, operations) = (program.transfers[0], &program.operations[..]);
        let work: Vec<_> = (0..operations.len())
            .map(|pe| self.multiply_add(step, pe, operations))
            .collect();
        // The divider may start again in the step that stores its last quotient.
        let quotient = self.quotient;
        let sent = self.send(transfer, operations);
        let mut actions = self.receive(transfer, operations, quotient);
        for (pe, (action, sum)) in work.into_iter().enumerate() {
            actions.extend(action);
            if operations[pe].write {
                self.written
                    .insert(place(operations, pe, |own| own.write_address), sum);
            }
        }
        actions.extend(sent);
        if self.image.loop_step > 0 && (step + 1) * width == self.image.program.len() {
            let text = format!(
                "go on at step {} if the next batch has begun",
                self.image.loop_step
            );
            actions.push(action("jump", text));
        }
        Step { step, actions }
    }
}

/// Every step of the image.
pub(super) fn steps<'a>(
    machine: &'a Machine,
    image: &'a Image,
    network: &'a Network,
    layout: &'a Layout,
) -> impl Iterator<Item = Step> + 'a {
    let start = |names| Lister {
        machine,
        image,
        network,
        layout,
        names,
        written: HashMap::new(),
        sums: vec![[Operand::Result(0); TURN as usize]; machine.pes],
        quotient: Operand::Result(0),
        results: 0,
        beats_in: 0,
        beats_out: 0,
    };
    let parameter =
        |(index, address): (usize, &Option<u32>)| match Target::at((*address)?, machine)? {
            Target::Bank { bank, slot } => Some((
                Operand::Resident(Place { bank, slot }),
                names::parameter(network, index),
            )),
            _ => None,
        };
    let parameters = layout
        .parameter_addresses
        .iter()
        .enumerate()
        .filter_map(parameter);
    let steps = 0..image.program.len() / machine.step_columns();
    // A result is named after its output, which only a first pass can tell.
    let mut scout = start(parameters.collect());
    steps.clone().for_each(|step| drop(scout.step(step)));
    let mut lister = start(scout.names);
    steps.map(move |step| lister.step(step))
}
