//! The static scheduler: from a circuit to steps and addresses.
//!
//! It takes any circuit with at least one input, val as its first output, and no dead nodes
//! other than inputs. Its result depends on nothing but its arguments.

mod activity;
mod allocate;
mod banks;
mod beats;
mod graph;
mod list;
mod loaded;
mod path;
mod search;
mod split;
mod timetable;

use std::borrow::Cow;

use valpd_circuits::Wide;
use valpd_circuits::circuit::{Circuit, Input, Node, NodeId, Output};

use super::encoding::{Program, SPARE_INPUT};
use super::image::{Image, Target};
use super::outside::issue_cycles;
use super::timing::Timing;
use crate::ProgramMemory;
use crate::cores::seam::{Activity, Cycles};
use crate::interface::Layout;
use crate::machine::Machine;
pub(crate) use loaded::loaded_latency;

/// The longest dot product that is scheduled whole.
const MOST_TERMS: usize = 16;

/// What a slot holds for good.
#[derive(Clone, Copy, Debug)]
enum Resident {
    Constant(Wide),
    Parameter(u32),
}

/// A program for some number of PEs, in no number format yet.
#[derive(Debug)]
pub(crate) struct Schedule {
    pub program: Program,
    residents: Vec<Vec<Resident>>,
    /// Likewise in each PE's memory of constants.
    constants: Vec<Vec<Resident>>,
    inputs: Vec<Input>,
    outputs: Vec<Output>,
    /// The steps up to the first query's last beat.
    first_answer: usize,
    /// The step that follows the last in a steady stream, or 0 if the program then starts over.
    loop_step: u32,
    /// The cycles from one batch to the next in a steady stream.
    batch_cycles: usize,
    /// The longest that a packet stays in the core in such a stream.
    loaded_latency: usize,
    pub bank_depth: usize,
    pub roundings: u32,
    pub activity: Vec<Activity>,
}

impl Schedule {
    /// Schedules `queries` queries as one batch.
    pub fn new(circuit: &Circuit, pes: usize, queries: usize, timing: Timing) -> Self {
        // A spare word needs a slot too. It is the least urgent, and so comes last.
        let is_input = |(_, node): &(NodeId, Node<'_>)| matches!(node, Node::Input(_));
        let (words, mut filled) = (
            circuit.nodes().filter(is_input).count(),
            Cow::Borrowed(circuit),
        );
        for _ in words..words.next_multiple_of(timing.evidence_words) {
            filled.to_mut().push(Node::Input(SPARE_INPUT));
        }
        let (graph, outcome) = search::search(
            &filled,
            search::Target {
                pes,
                queries,
                timing,
            },
        );
        let allocation = outcome.allocation;
        let resident = |&id: &NodeId| match graph.circuit.node(id) {
            Node::Constant(value) => Resident::Constant(value),
            Node::Parameter(parameter) => Resident::Parameter(parameter),
            _ => Resident::Constant(Wide::ZERO),
        };
        let by_memory = |memories: &[Vec<_>]| {
            let each = |nodes: &Vec<_>| nodes.iter().map(resident).collect();
            memories.iter().map(each).collect()
        };
        let input = |&id| {
            if let Node::Input(input) = graph.circuit.node(id) {
                Some(input)
            } else {
                None
            }
        };
        Self {
            loaded_latency: loaded_latency(
                &allocation.program.transfers,
                outcome.timetable.loop_step() as usize,
                words.div_ceil(timing.evidence_words),
                queries,
                timing,
                &[],
            ),
            program: allocation.program,
            residents: by_memory(&allocation.residents),
            constants: by_memory(&allocation.constants),
            inputs: outcome.input_order[..words]
                .iter()
                .filter_map(input)
                .collect(),
            outputs: outcome
                .output_order
                .iter()
                .map(|&position| circuit.outputs()[position as usize].0)
                .collect(),
            first_answer: outcome.first_answer,
            loop_step: outcome.timetable.loop_step(),
            batch_cycles: outcome.batch_cycles,
            bank_depth: allocation.bank_depth,
            activity: activity::of(&graph, &outcome.timetable, &allocation.live_words),
            roundings: allocate::count_roundings(&graph, &outcome.timetable),
        }
    }

    pub fn steps(&self) -> usize {
        self.program.transfers.len()
    }

    /// Its cycles at the ports of a machine.
    pub fn cycles(&self, machine: &Machine) -> Cycles {
        let timing = machine.timing();
        let mut cycles = Cycles {
            latency: self.first_answer + timing.port_cycles(),
            loaded_latency: self.loaded_latency,
            per_packet: self.batch_cycles as f64 / machine.interleave as f64,
        };
        if machine.program_memory() == ProgramMemory::Axi {
            let issues = Vec::from_iter(issue_cycles(machine).take(self.steps()));
            let waited = issues[self.first_answer - 1] + 1 - self.first_answer;
            cycles.latency += waited;
            cycles.per_packet += waited as f64;
            let (transfers, beats) = (&self.program.transfers, self.inputs.len());
            cycles.loaded_latency = loaded_latency(transfers, 0, beats, 1, timing, &issues);
        }
        cycles
    }

    /// The most slots of one bank that hold constants, parameters and sums.
    pub fn resident_slots(&self) -> usize {
        self.residents.iter().map(Vec::len).max().unwrap_or(0)
    }

    /// The most constants that one PE has.
    pub fn constant_depth(&self) -> usize {
        self.constants.iter().map(Vec::len).max().unwrap_or(0)
    }

    /// Encodes the schedule for a machine that holds it. `parameters` is empty if they are fixed.
    pub fn assemble(&self, machine: &Machine, parameters: &[f64]) -> (Image, Layout) {
        let mut parameter_addresses = vec![None; parameters.len()];
        let word = |resident: &Resident| {
            machine.format.encode(match *resident {
                Resident::Constant(value) => value,
                Resident::Parameter(index) => parameters[index as usize].into(),
            })
        };
        let words = |memories: &Vec<Vec<Resident>>| {
            let each = |residents: &Vec<_>| residents.iter().map(word).collect();
            memories.iter().map(each).collect()
        };
        for (bank, residents) in self.residents.iter().enumerate() {
            for (slot, resident) in residents.iter().enumerate() {
                if let Resident::Parameter(index) = *resident {
                    parameter_addresses[index as usize] =
                        Some(Target::Bank { bank, slot }.address());
                }
            }
        }
        let image = Image::new(
            machine,
            self.program.encode(machine),
            [&self.residents, &self.constants].map(words),
            [
                (self.inputs.len() as u32 - 1) / machine.evidence_words() as u32,
                self.loop_step,
            ],
        );
        (
            image,
            Layout {
                inputs: self.inputs.clone(),
                outputs: self.outputs.clone(),
                parameter_addresses,
            },
        )
    }
}
