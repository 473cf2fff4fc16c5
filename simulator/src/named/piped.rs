//! The unrolled core's `NAME_named`: a pipeline that never stalls, and a queue of answers.

use std::collections::VecDeque;

use valpd_hdlgen::Design;
use valpd_hdlgen::cores::seam::Pipelined;
use valpd_hdlgen::cores::unrolled::UnrolledCore;
use valpd_hdlgen::named::Named;

use super::decide::{Decider, Decision, Query};
use super::{NamedInputs, NamedModel};
use crate::link::{Flags, Reply};

pub(super) struct Piped<'a> {
    core: &'a UnrolledCore,
    decider: Decider<'a>,
    latency: usize,
    places: usize,
    cycles: usize,
    /// Each answer, with the first cycle in which it can be offered.
    owed: VecDeque<(usize, Decision)>,
}

impl<'a> Piped<'a> {
    pub fn new(design: &'a Design, core: &'a UnrolledCore, named: Named<'a>) -> Self {
        Self {
            core,
            latency: named.latency_cycles(),
            places: named.slots(),
            decider: Decider::new(design, named),
            cycles: 0,
            owed: VecDeque::new(),
        }
    }

    fn decide(&self, query: &Query) -> Decision {
        let words = self.core.words(&self.core.codes(query));
        let flags = Flags {
            impossible: u64::from(words[0] == 0),
            ..Flags::default()
        };
        let mut decision = self.decider.decision(query, &Reply { words, flags }, 0);
        if decision.error {
            decision.states.fill(0);
            decision.posteriors.fill(0);
        }
        decision
    }
}

impl NamedModel for Piped<'_> {
    fn cycles(&self) -> usize {
        self.cycles
    }

    fn is_ready(&self) -> bool {
        self.owed.len() < self.places
    }

    fn answer(&self) -> Option<&Decision> {
        let (due, decision) = self.owed.front()?;
        (*due <= self.cycles).then_some(decision)
    }

    fn clock(&mut self, inputs: &NamedInputs<'_>) {
        let accepted = inputs.query.filter(|_| self.is_ready());
        if inputs.answer_ready && self.answer().is_some() {
            self.owed.pop_front();
        }
        if let Some(query) = accepted {
            self.owed
                .push_back((self.cycles + self.latency - 1, self.decide(query)));
        }
        if inputs.reset {
            self.owed.clear();
        }
        self.cycles += 1;
    }
}
