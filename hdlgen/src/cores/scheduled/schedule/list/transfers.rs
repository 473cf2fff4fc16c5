//! Books the beats of the two ports, and the reciprocal unit.

use super::{Quotient, Scheduler};
use crate::cores::scheduled::encoding::{A, Incoming, Outgoing};
use crate::cores::scheduled::schedule::timetable::Value;
use crate::cores::scheduled::timing::{RESULT_ROUND_TRIP, TURN};

/// Whether a queue of so many places has one for a beat in `step`, after the beats in `earlier`
/// steps, if a place comes round again in `round_trip` steps.
fn has_place(earlier: &[u32], step: u32, places: usize, round_trip: u32) -> bool {
    let holder = earlier.len().checked_sub(places);
    holder.is_none_or(|beat| step >= earlier[beat] + round_trip)
}

impl Scheduler<'_> {
    /// Those of an evidence packet.
    pub(super) fn beats(&self) -> usize {
        self.input_order.len() / self.policy.timing.evidence_words
    }

    /// A beat of several words needs neighbouring banks at once, which it would seldom find. So
    /// such groups of banks are kept for it while the packet comes in: each for a whole turn, or
    /// the same dot products of a PE would never get to write.
    pub(super) fn banks_kept_for_beat(&self, step: u32) -> u16 {
        let words = self.policy.timing.evidence_words;
        let beats_left = self.beats().saturating_sub(self.taken.len());
        match words > 1 && (step - self.now) as usize <= beats_left && beats_left > 0 {
            true => {
                (u16::MAX >> (16 - words)) << ((step / TURN) as usize * words % self.policy.pes)
            }
            false => 0,
        }
    }

    /// Books `value` to leave the banks one lead from now, if it can.
    fn try_send(&mut self, value: Value, outgoing: Outgoing) -> bool {
        let step = self.now + self.policy.result_lead();
        let reading = self.banks.reading(self.timetable.step(step), A, value);
        let Some((_, reading)) = reading.filter(|_| self.banks.ready(value) <= step) else {
            return false;
        };
        self.book(step, A, reading);
        self.first_result.get_or_insert(step);
        let transfer = &mut self.timetable.transfers[step as usize];
        (transfer.outgoing, transfer.out_bank) = (outgoing, reading.bank);
        true
    }

    /// The query whose answer is being sent, and whether only its last beat is left.
    fn answering(&self) -> (u32, bool) {
        let beats = self.graph.circuit.outputs().len();
        (
            (self.sent.len() / beats) as u32,
            self.sent.len() % beats == beats - 1,
        )
    }

    pub(super) fn send(&mut self) {
        if let (None, Some(&division)) = (self.quotient, self.divisions.front())
            && self.try_send(
                self.banks.value(division.query, division.operand),
                Outgoing::Divide,
            )
        {
            let ready = self.now + self.policy.result_lead() + self.policy.timing.divide;
            self.quotient = Some(Quotient { division, ready });
            self.divisions.pop_front();
            return;
        }

        // An answer follows its whole packet, for the tag. It ends only once the next packet has
        // had its turn, or the program would start over.
        let (query, last) = self.answering();
        let more_queries = query as usize + 1 < self.policy.queries;
        if self.taken.len()
            < (query as usize + 1) * self.beats() + usize::from(last && more_queries)
        {
            return;
        }
        let (step, timing) = (self.now + self.policy.result_lead(), self.policy.timing);
        if !has_place(&self.sent, step, timing.queue_beats - 1, RESULT_ROUND_TRIP) {
            return;
        }
        let outputs = self.graph.circuit.outputs();
        let outgoing = if last {
            Outgoing::EmitLast
        } else {
            Outgoing::Emit
        };
        let known = self
            .output_order
            .get(self.sent.len() % outputs.len())
            .copied();
        let next = known.or(self.sent.is_empty().then_some(0));
        let Some(position) = next.or(self.sendable.peek().map(|entry| entry.0.1)) else {
            return;
        };
        if !self.try_send(
            self.banks.value(query, outputs[position as usize].1),
            outgoing,
        ) {
            return;
        }
        if known.is_none() {
            self.output_order.push(position);
        }
        if next.is_none() {
            self.sendable.pop();
        }
        self.sent.push(step);
        if last {
            self.answered.push(step);
            if more_queries {
                self.graph
                    .sums
                    .iter()
                    .for_each(|&(sum, _)| self.satisfy(query + 1, sum));
            }
        }
    }

    pub(super) fn receive(&mut self) {
        // A PE in the middle of a dot product has no use for its bank's write port.
        let writable = self.timetable.unwritten_banks(self.now);
        let busy = !self.timetable.idle_pes(self.now);
        let bank = self
            .banks
            .emptiest(writable & busy)
            .or(self.banks.emptiest(writable));
        let Some(mut bank) =
            bank.filter(|_| self.timetable.transfers[self.now as usize].incoming == Incoming::None)
        else {
            return;
        };
        let (beats, kept) = (self.beats(), self.banks_kept_for_beat(self.now));
        let (query, beat) = ((self.taken.len() / beats) as u32, self.taken.len() % beats);
        // Opening a packet early costs memory, so it waits until there is need.
        let due = beat > 0
            || self.starving
            || self.now >= query * self.policy.stagger
            || self.answering() == (query - 1, true);
        let timing = self.policy.timing;
        let is_there = has_place(&self.taken, self.now, timing.queue_beats, timing.write);
        let incoming = if let Some(Quotient { division, .. }) =
            self.quotient.take_if(|quotient| quotient.ready <= self.now)
        {
            self.produce(division.query, division.node, bank, self.now);
            Incoming::Quotient
        } else if (query as usize) < self.policy.queries && due && is_there && kept & !writable == 0
        {
            if kept != 0 {
                bank = kept.trailing_zeros() as u8;
            }
            for word in 0..timing.evidence_words {
                let input = self.input_order[beat * timing.evidence_words + word];
                self.produce(query, input, bank + word as u8, self.now);
            }
            self.taken.push(self.now);
            if beat > 0 {
                Incoming::Take
            } else {
                self.opened.push(self.now);
                self.wake_independent(query);
                Incoming::Open
            }
        } else {
            return;
        };
        let transfer = &mut self.timetable.transfers[self.now as usize];
        (transfer.incoming, transfer.in_bank) = (incoming, bank);
    }
}
