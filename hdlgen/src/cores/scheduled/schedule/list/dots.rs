//! Starts dot products. One starts only when a PE and the ports are free for all its terms, and
//! books them at once, so that nothing under way ever waits.

use valpd_circuits::circuit::{Node, NodeId, Term};

use super::Scheduler;
use crate::cores::scheduled::encoding::constant_port;
use crate::cores::scheduled::schedule::MOST_TERMS;
use crate::cores::scheduled::schedule::banks::{Route, members};
use crate::cores::scheduled::schedule::timetable::Value;
use crate::cores::scheduled::timing::TURN;

/// How many of the most urgent dot products are tried in each step, for each PE.
const WINDOW_PER_PE: usize = 8;

/// One for each turn of a dot product.
type Routes = [Route; MOST_TERMS];

impl Scheduler<'_> {
    pub(super) fn start_dot_products(&mut self) {
        let mut window = std::mem::take(&mut self.window);
        while let Some(&task) = self.backlog.peek() {
            if window.len() == WINDOW_PER_PE * (self.policy.pes + 2) {
                if window[window.len() - 1] > task {
                    break;
                }
                self.backlog.extend(window.pop());
            }
            self.backlog.pop();
            window.insert(window.partition_point(|other| *other > task), task);
        }

        let mut free = self.timetable.idle_pes(self.now);
        let mut position = 0;
        while free != 0 && position < window.len() {
            let task = window[position];
            match self.try_start(task.query.0, task.node.0, free) {
                Some(pe) => {
                    free &= !(1 << pe);
                    window.remove(position);
                }
                None => position += 1,
            }
        }
        self.starving = free != 0 && self.backlog.is_empty();
        self.window = window;
        self.backlog
            .extend(self.upcoming.pop_front().into_iter().flatten());
    }

    /// Starts a dot product now on one of the `free` PEs, if all its terms find ports.
    fn try_start(&mut self, query: u32, node: NodeId, mut free: u16) -> Option<u8> {
        let Node::Dot(terms) = self.graph.circuit.node(node) else {
            return None;
        };
        let last_step = self.now + (terms.len() as u32 - 1) * TURN;
        if self.policy.period.is_some_and(|period| last_step >= period) {
            let turns = (self.now..=last_step).step_by(TURN as usize);
            free = turns.fold(free, |free, step| free & self.timetable.idle_pes(step));
        }
        free &= self.timetable.unwritten_banks(last_step) & !self.banks_kept_for_beat(last_step);
        if let Some(carried) = self.graph.carried_by(node) {
            free &= self.banks.holders(Value::new(carried.index()));
        }
        let (pe, routes) = self.choose_pe(query, terms, free)?;

        for (turn, route) in routes[..terms.len()].iter().enumerate() {
            let step = self.now + turn as u32 * TURN;
            for (port, reading) in route.readings.iter().enumerate() {
                if let Some(reading) = *reading {
                    self.book(step, port, reading);
                }
            }
            let cell = self.timetable.cell(step, pe);
            cell.factors = (route.readings).map(|reading| reading.map(|reading| reading.bank));
            cell.constant = route.constant;
            (cell.first, cell.last) = (turn == 0, turn + 1 == terms.len());
        }
        if self.graph.carried_by(node).is_some() {
            self.first_result = Some(self.first_result.unwrap_or(u32::MAX).min(self.now));
        }
        self.produce(query, node, pe, last_step);
        Some(pe)
    }

    /// The emptiest of the `free` PEs that the terms can reach, and their routes.
    fn choose_pe(&mut self, query: u32, terms: &[Term], free: u16) -> Option<(u8, Routes)> {
        let preferred = self.banks.emptiest(free)?;
        let mut factors = terms.iter().flat_map(|term| term.factors());
        if !(self.policy.timing.has_constants && factors.any(|id| self.banks.is_constant(id))) {
            let routes = self.route_terms(query, terms, None)?;
            return Some((self.banks.emptiest(free)?, routes));
        }
        let port = |pe: u8| constant_port(pe.into());
        let alike = members(free).filter(|&pe| port(pe) == port(preferred));
        let others = alike.fold(free, |others, pe| others & !(1 << pe));
        let mut candidates = [Some(preferred), self.banks.emptiest(others)]
            .into_iter()
            .flatten();
        candidates.find_map(|pe| Some((pe, self.route_terms(query, terms, Some(port(pe)))?)))
    }

    /// Gives each turn the term that takes the fewest ports. Constants get their banks here.
    fn route_terms(
        &mut self,
        query: u32,
        terms: &[Term],
        constant_port: Option<usize>,
    ) -> Option<Routes> {
        let mut routes = [Route::NONE; MOST_TERMS];
        let mut settled = Vec::new();
        let mut left = ((1u32 << terms.len()) - 1) as u16;
        for (step, slot) in (self.now..)
            .step_by(TURN as usize)
            .zip(&mut routes[..terms.len()])
        {
            let cells = self.timetable.step(step);
            let options = members(left).filter_map(|index| {
                Some((
                    self.banks.route(
                        (cells, step),
                        query,
                        terms[usize::from(index)],
                        constant_port,
                    )?,
                    index,
                ))
            });
            let Some(((_, route), index)) = options.min_by_key(|option| option.0.0) else {
                settled
                    .into_iter()
                    .for_each(|reading| self.banks.unsettle(reading));
                return None;
            };
            for reading in route.readings.into_iter().flatten() {
                if self.banks.settle(reading) {
                    settled.push(reading);
                }
            }
            left &= !(1 << index);
            *slot = route;
        }
        Some(routes)
    }
}
