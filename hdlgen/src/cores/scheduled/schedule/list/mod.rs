//! List scheduling, step by step: what is ready, and what waits for what.

mod dots;
mod transfers;

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use index_vec::IndexVec;
use valpd_circuits::circuit::{Node, NodeId};

use super::MOST_TERMS;
use super::allocate::{Allocation, allocate};
use super::banks::{Banks, Reading};
use super::graph::{Graph, is_resident};
use super::split::earliest_start;
use super::timetable::{Timetable, Value};
use crate::cores::scheduled::timing::{TURN, Timing};

/// The steps ahead of the present that a dot product can book.
const HORIZON: u32 = TURN * MOST_TERMS as u32;

/// The choices that one run of the scheduler is given.
#[derive(Clone, Copy)]
pub(super) struct Policy<'a> {
    pub pes: usize,
    pub queries: usize,
    pub timing: Timing,
    pub urgencies: &'a [u32],
    /// The steps by which each query of a batch is more urgent than the next.
    pub stagger: u32,
    /// The order of the inputs, or empty to take the most urgent first.
    pub input_order: &'a [NodeId],
    /// The order of the outputs, or empty to send each when it is ready. A batch needs one.
    pub output_order: &'a [u32],
    /// The step at which the next batch starts, whether or not this one has ended; whole turns.
    pub period: Option<u32>,
}

impl Policy<'_> {
    /// Results are booked this far ahead, when their values are known and the ports still free.
    fn result_lead(&self) -> u32 {
        self.timing.write_to_read - 1
    }
}

pub(super) struct Outcome {
    pub timetable: Timetable,
    pub input_order: Vec<NodeId>,
    pub output_order: Vec<u32>,
    /// The steps up to the first query's last beat.
    pub first_answer: usize,
    /// The cycles from one batch to the next in a steady stream.
    pub batch_cycles: usize,
    pub allocation: Allocation,
}

/// Ordered by urgency, then by position.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Task {
    urgency: u32,
    query: Reverse<u32>,
    node: Reverse<NodeId>,
}

/// A reciprocal whose operand has its step.
#[derive(Clone, Copy)]
struct Division {
    query: u32,
    node: NodeId,
    operand: NodeId,
}

/// The division in the reciprocal unit.
#[derive(Clone, Copy)]
struct Quotient {
    division: Division,
    /// The step from which it can be taken.
    ready: u32,
}

struct Scheduler<'a> {
    graph: &'a Graph,
    policy: &'a Policy<'a>,
    now: u32,
    timetable: Timetable,
    banks: Banks,
    /// For each value, the operands that have no step yet.
    dependencies: IndexVec<Value, u32>,
    /// Dot products by the step at which they can start, counted from `now`.
    upcoming: VecDeque<Vec<Task>>,
    backlog: BinaryHeap<Task>,
    /// The most urgent of those that can start, most urgent first.
    window: Vec<Task>,
    starving: bool,
    input_order: Vec<NodeId>,
    /// The step of each beat in.
    taken: Vec<u32>,
    output_order: Vec<u32>,
    /// The step of each beat out.
    sent: Vec<u32>,
    /// Outputs other than val, by the step at which they are ready; only while the order is free.
    sendable: BinaryHeap<Reverse<(u32, u32)>>,
    divisions: VecDeque<Division>,
    quotient: Option<Quotient>,
    /// The first step that sends, divides or sums, which the next batch may not do early.
    first_result: Option<u32>,
    /// The step of each query's first beat in, and that of its last beat out.
    opened: Vec<u32>,
    answered: Vec<u32>,
}

/// Schedules a batch that ends before the next starts.
pub(super) fn schedule(graph: &Graph, policy: &Policy<'_>) -> Outcome {
    let mut scheduler = Scheduler::new(graph, policy);
    while scheduler.answered.len() < policy.queries {
        scheduler.advance();
    }
    scheduler.finish()
}

/// Schedules the end of a batch round the start of the next, if the policy's period allows it.
pub(super) fn schedule_loop(graph: &Graph, policy: &Policy<'_>) -> Option<Outcome> {
    let period = policy.period.filter(|&period| period > HORIZON)?;
    let mut scheduler = Scheduler::new(graph, policy);
    while scheduler.answered.len() < policy.queries {
        scheduler.advance();
        let Scheduler {
            now,
            opened,
            answered,
            first_result,
            ..
        } = &scheduler;
        let all_taken = scheduler.taken.len() == policy.queries * scheduler.beats();
        // Each query must leave before the same one of the next batch comes.
        let leave_by = opened
            .get(answered.len())
            .map_or(u32::MAX, |opened| opened + period);
        let end_by = period + first_result.unwrap_or(period).min(period - HORIZON);
        // The next batch's first beats must not find a short queue still taken up.
        let is_short = policy.timing.queue_beats < policy.timing.write as usize;
        let take_by = period - if is_short { policy.timing.write } else { 0 };
        if (*now >= take_by && !all_taken)
            || (answered.len() < policy.queries
                && now + policy.result_lead() >= leave_by.min(end_by))
        {
            return None;
        }
    }
    // If the batch has ended by then, the program just starts over.
    let last_step = scheduler.answered[policy.queries - 1];
    scheduler.timetable.period.take_if(|_| last_step < period);
    (last_step != period).then(|| scheduler.finish())
}

impl<'a> Scheduler<'a> {
    fn new(graph: &'a Graph, policy: &'a Policy<'a>) -> Self {
        let mut input_order = policy.input_order.to_vec();
        if input_order.is_empty() {
            input_order = graph.inputs();
            input_order.sort_by_key(|id| Reverse(policy.urgencies[id.index()]));
        }
        let mut scheduler = Self {
            graph,
            policy,
            now: 0,
            timetable: Timetable::new(
                policy.pes,
                policy.queries * graph.circuit.node_count(),
                policy.period,
            ),
            banks: Banks::new(graph, policy.pes, policy.queries),
            dependencies: IndexVec::from_vec(graph.dependencies.repeat(policy.queries)),
            upcoming: VecDeque::new(),
            backlog: BinaryHeap::new(),
            window: Vec::new(),
            opened: Vec::new(),
            first_result: None,
            starving: false,
            input_order,
            taken: Vec::new(),
            output_order: policy.output_order.to_vec(),
            sent: Vec::new(),
            sendable: BinaryHeap::new(),
            divisions: VecDeque::new(),
            quotient: None,
            answered: Vec::new(),
        };
        for query in 1..policy.queries as u32 {
            // A query that never came must not touch the sums: they wait for the answer before.
            for &(sum, _) in &graph.sums {
                scheduler.dependencies[scheduler.banks.value(query, sum)] += 1;
            }
        }
        graph
            .circuit
            .nodes()
            .filter(|(_, node)| is_resident(*node))
            .for_each(|(id, _)| scheduler.offer(id, 0));
        scheduler
    }

    /// Decides one step.
    fn advance(&mut self) {
        let furthest = self.now + HORIZON - 1;
        self.timetable.set_length(furthest + 1);
        if let Some(period) = self.policy.period.filter(|&period| furthest >= period) {
            self.timetable
                .repeat(furthest, period, |value| self.banks.is_resident(value));
        }
        self.send();
        self.receive();
        self.start_dot_products();
        self.now += 1;
    }

    fn finish(mut self) -> Outcome {
        self.timetable
            .set_length(self.answered[self.policy.queries - 1] + 1);
        Outcome {
            allocation: allocate(
                self.graph,
                &self.timetable,
                self.policy.timing.has_constants,
            ),
            batch_cycles: self.timetable.batch_cycles(self.policy.timing),
            timetable: self.timetable,
            input_order: self.input_order,
            output_order: self.output_order,
            first_answer: self.answered[0] as usize + 1,
        }
    }

    /// Lets the outputs that are `node` be sent from step `ready`, while their order is free.
    fn offer(&mut self, node: NodeId, ready: u32) {
        if self.policy.output_order.is_empty() {
            let others = self
                .graph
                .outputs_of(node)
                .filter(|&position| position != 0);
            self.sendable
                .extend(others.map(|position| Reverse((ready, position))));
        }
    }

    /// Books the write of a value in `step`, and wakes what waited for it.
    fn produce(&mut self, query: u32, node: NodeId, bank: u8, step: u32) {
        let value = self.banks.value(query, node);
        self.timetable.cell(step, bank).written = value;
        let ready = step + self.policy.timing.write_to_read;
        self.banks.write(value, bank, ready);
        self.offer(node, ready);
        self.graph
            .readers(node)
            .iter()
            .for_each(|&reader| self.satisfy(query, reader));
    }

    fn satisfy(&mut self, query: u32, node: NodeId) {
        let dependencies = &mut self.dependencies[self.banks.value(query, node)];
        *dependencies -= 1;
        if *dependencies == 0 {
            self.wake(query, node);
        }
    }

    fn wake(&mut self, query: u32, node: NodeId) {
        match self.graph.circuit.node(node) {
            Node::Dot(terms) => {
                let mut ready = [0; MOST_TERMS];
                terms
                    .iter()
                    .zip(&mut ready)
                    .for_each(|(&term, ready)| *ready = self.banks.term_ready(query, term));
                let mut start = earliest_start(&mut ready[..terms.len()]);
                if query > 0 && self.graph.carried_by(node).is_some() {
                    start = start.max(self.answered[query as usize - 1] + 1);
                }
                let wait = start.saturating_sub(self.now + 1) as usize;
                if self.upcoming.len() <= wait {
                    self.upcoming.resize(wait + 1, Vec::new());
                }
                let lead = (self.policy.queries as u32 - 1 - query) * self.policy.stagger;
                let urgency = self.policy.urgencies[node.index()] + lead;
                self.upcoming[wait].push(Task {
                    urgency,
                    query: Reverse(query),
                    node: Reverse(node),
                });
            }
            Node::Reciprocal(operand) => self.divisions.push_back(Division {
                query,
                node,
                operand,
            }),
            _ => {}
        }
    }

    fn book(&mut self, step: u32, port: usize, reading: Reading) {
        self.banks.settle(reading);
        self.banks.count_reading(reading);
        self.timetable.cell(step, reading.bank).reads[port] = reading.value;
    }

    /// Wakes the nodes of a query that need no evidence.
    fn wake_independent(&mut self, query: u32) {
        for (index, _) in self
            .graph
            .dependencies
            .iter()
            .enumerate()
            .filter(|entry| *entry.1 == 0)
        {
            self.wake(query, NodeId::new(index));
        }
    }
}
