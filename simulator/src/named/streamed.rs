//! The adapter for a core's stream ports: the batcher, the asker and the judge.

use std::collections::VecDeque;

use valpd_circuits::circuit::Input;
use valpd_hdlgen::Design;
use valpd_hdlgen::internals::Interface;
use valpd_hdlgen::named::Named;

use super::{Adapter, Findings, Outcome};
use crate::driver::Replies;
use crate::link::Reply;
use crate::pins::Inputs;
use crate::simulator::Simulator;

/// The judge's stages, from a beat to `done`.
const JUDGE_STAGES: usize = 4;

#[derive(Clone)]
struct Beat {
    words: Vec<u64>,
    last: bool,
}

/// Whether a packet that is not full can expect another query.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Company {
    None,
    Coming,
    /// The next must not join it.
    Refused,
}

/// All that a reset clears.
#[derive(Default)]
struct State {
    gathered: Vec<Findings>,
    /// The packets that are closed and whose answers have not been handed over.
    used: usize,
    /// Their beats that have not started.
    unsent: VecDeque<Beat>,
    /// Their queries, until the judge has the last beat.
    unjudged: VecDeque<Vec<Findings>>,
    /// The asker's two stages.
    asking: [Option<Beat>; 2],
    /// A filter's further stages, in which the belief joins the beats; the oldest first.
    recalling: VecDeque<Option<Beat>>,
    evidence_sum: u64,
    replies: Replies,
    /// A stage holds outcomes while a packet's last beat is in it.
    judging: [Option<Vec<Outcome>>; JUDGE_STAGES],
    waiting: VecDeque<Outcome>,
}

pub(super) struct Streamed<'a> {
    core: Simulator,
    interface: Interface,
    slots: usize,
    recall_stages: usize,
    design: &'a Design,
    named: Named<'a>,
    state: State,
}

impl<'a> Streamed<'a> {
    pub fn new(design: &'a Design, named: Named<'a>) -> Self {
        Self {
            core: Simulator::new(design),
            interface: design.interface(),
            slots: named.slots(),
            recall_stages: named.beliefs().map_or(0, |beliefs| beliefs.stages()),
            design,
            named,
            state: State::default(),
        }
    }

    /// The beats of a packet. The spare lanes repeat the last query, as a filter's do. Others' are never seen.
    fn packet(&self, queries: &[Findings]) -> Vec<Beat> {
        let inputs = &self.design.layout().inputs;
        let beat = |count| Beat {
            words: vec![0; self.interface.lanes],
            last: count == inputs.len(),
        };
        let mut beats: Vec<_> = (1..=inputs.len()).map(beat).collect();
        let network = self.design.network();
        let weights = (network.step()).map_or(0..0, |step| network.indicator_range(step.belief));
        for lane in 0..self.interface.lanes {
            let findings = &queries[lane.min(queries.len() - 1)];
            let allowed = findings.allowed(network, &self.named.sensors);
            for (beat, input) in beats.iter_mut().zip(inputs) {
                beat.words[lane] = match *input {
                    Input::Indicator(index) if weights.contains(&(index as usize)) => {
                        findings.belief[index as usize - weights.start]
                    }
                    Input::Indicator(index) if allowed[index as usize] => {
                        self.interface.format.one()
                    }
                    _ => 0,
                };
            }
        }
        beats
    }
}

/// Each query's lane of a reply.
fn outcomes(queries: Vec<Findings>, reply: &Reply, lanes: usize) -> Vec<Outcome> {
    let outcome = |(lane, findings)| Outcome {
        findings,
        words: reply
            .words
            .iter()
            .skip(lane)
            .step_by(lanes)
            .copied()
            .collect(),
        is_faulty: reply.flags.wrong_length || reply.flags.out_of_range >> lane & 1 == 1,
        is_weightless: reply.flags.impossible >> lane & 1 == 1,
    };
    queries.into_iter().enumerate().map(outcome).collect()
}

impl Adapter for Streamed<'_> {
    fn is_ready(&self) -> bool {
        self.state.used < self.slots
    }

    fn outcome(&self) -> Option<&Outcome> {
        self.state.waiting.front()
    }

    fn evidence_sum(&self) -> u64 {
        self.state.evidence_sum
    }

    fn clock(&mut self, reset: bool, comes: Option<Findings>, leaves: bool) {
        self.clock_in(Company::None, reset, comes, leaves);
    }
}

impl Streamed<'_> {
    /// The clock edge. Gives whether a packet was closed.
    pub fn clock_in(
        &mut self,
        company: Company,
        reset: bool,
        comes: Option<Findings>,
        leaves: bool,
    ) -> bool {
        let (state, lanes) = (&mut self.state, self.interface.lanes);
        let closes = match comes {
            Some(_) => state.gathered.len() + 1 == lanes,
            None if state.gathered.is_empty() => false,
            None if company == Company::None => state.used < self.interface.interleave,
            None => company == Company::Refused,
        };
        let can_hand_over = state.waiting.is_empty();
        let judge_advances = can_hand_over || state.judging[JUDGE_STAGES - 1].is_none();
        let outputs = self.core.outputs();
        state.recalling.resize(self.recall_stages, None);
        if leaves {
            state.waiting.pop_front();
        }
        if judge_advances {
            state.replies.accept(&outputs);
            if let Some(judged) = state.judging[JUDGE_STAGES - 1].take() {
                state.waiting = judged.into();
                state.used -= 1;
            }
            state.judging.rotate_right(1);
            if let Some(reply) = state.replies.complete.pop() {
                let queries = state.unjudged.pop_front().unwrap_or_default();
                state.judging[0] = Some(outcomes(queries, &reply, lanes));
            }
        }
        let offered = state.recalling.front().unwrap_or(&state.asking[1]).as_ref();
        let evidence_advances = offered.is_none() || outputs.evidence_ready;
        if let Some(beat) = offered.filter(|_| evidence_advances) {
            let sum = state.evidence_sum.rotate_left(1);
            state.evidence_sum = beat
                .words
                .iter()
                .fold(sum, |sum, &word| sum.wrapping_add(word));
        }
        self.core.clock(&Inputs {
            reset,
            beat: offered.map(|beat| &beat.words[..]),
            last: offered.is_some_and(|beat| beat.last),
            result_ready: judge_advances,
            ..Inputs::default()
        });
        if evidence_advances {
            state.recalling.push_back(state.asking[1].take());
            state.recalling.pop_front();
        }
        if state.asking[1].is_none() {
            state.asking = [state.unsent.pop_front(), state.asking[0].take()];
        }
        state.gathered.extend(comes);
        if closes {
            let queries = std::mem::take(&mut state.gathered);
            let beats = self.packet(&queries);
            self.state.unsent.extend(beats);
            self.state.unjudged.push_back(queries);
            self.state.used += 1;
        }
        if reset {
            self.state = State::default();
        }
        closes
    }
}
