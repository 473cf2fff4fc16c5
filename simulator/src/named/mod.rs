//! The model of `NAME_named`: the front end, an adapter for the core, and the decisions.

mod adapter;
mod decisions;
mod filter;
mod front;
mod streamed;

use std::collections::HashMap;

use valpd_hdlgen::Design;
use valpd_hdlgen::named::Named;

pub(crate) use adapter::{Adapter, Outcome};
pub use decisions::Decision;
pub(crate) use front::Findings;
pub use front::{Query, Turn};

use crate::cores;
use decisions::Decider;
use filter::Filtering;
use streamed::Streamed;

/// What a user drives.
#[derive(Clone, Copy, Debug, Default)]
pub struct NamedInputs<'a> {
    /// `rst`.
    pub reset: bool,
    /// The findings, while `in_valid` is high.
    pub query: Option<&'a Query>,
    /// What goes with them into a filter.
    pub turn: Turn,
    /// `out_ready`.
    pub answer_ready: bool,
}

/// The named ports, cycle by cycle.
pub struct NamedModel<'a> {
    design: &'a Design,
    named: Named<'a>,
    adapter: Box<dyn Adapter + 'a>,
    cycles: usize,
    /// The query in the front end's register, if there are readings.
    sensed: Option<Findings>,
    findings_sum: u64,
    /// For each channel since its step 0: the alarms of its last answer that had no flag.
    levels: HashMap<usize, Vec<bool>>,
    /// What is made of the adapter's outcome, for as long as that is offered.
    answer: Option<Decision>,
}

/// Just out of reset; `None` if the design has no named ports.
pub fn named_model(design: &Design) -> Option<NamedModel<'_>> {
    let named = design.named().ok()?;
    let own =
        cores::adapter(design, &named).or_else(|| Some(Box::new(Filtering::new(design, &named)?)));
    Some(NamedModel {
        design,
        adapter: own.unwrap_or_else(|| Box::new(Streamed::new(design, named.clone()))),
        named,
        cycles: 0,
        sensed: None,
        findings_sum: 0,
        levels: HashMap::new(),
        answer: None,
    })
}

impl NamedModel<'_> {
    /// The cycles so far.
    pub fn cycles(&self) -> usize {
        self.cycles
    }

    /// `in_ready` in this cycle.
    pub fn is_ready(&self) -> bool {
        self.adapter.is_ready() || self.named.has_readings() && self.sensed.is_none()
    }

    /// The answer in this cycle, while `out_valid` is high.
    pub fn answer(&self) -> Option<&Decision> {
        self.answer.as_ref()
    }

    /// For a filter: the words of the belief that this answer started from, and last that of the start.
    pub fn belief_before(&self) -> &[u64] {
        (self.adapter.outcome()).map_or(&[], |outcome| &outcome.findings.belief)
    }

    /// A checksum of the beats that the core has taken since the last reset: for each, it is rotated
    /// left by one, and the lanes' words are added.
    pub fn evidence_sum(&self) -> u64 {
        self.adapter.evidence_sum()
    }

    /// Likewise of the queries that the adapter has taken, with their codes.
    pub fn findings_sum(&self) -> u64 {
        self.findings_sum
    }

    /// Answers leave in order, so the levels can follow each as soon as it is offered.
    fn decide(&mut self) -> Option<Decision> {
        let outcome = self.adapter.outcome()?;
        let held = self
            .levels
            .entry(outcome.findings.turn.channel)
            .or_default();
        if outcome.findings.turn.restart && self.named.filters() {
            held.clear();
        }
        held.resize(self.named.alarms.len(), false);
        let decision = Decider::new(self.design, &self.named).decision(outcome, held);
        if !decision.error && !decision.impossible {
            held.clone_from(&decision.alarms);
        }
        Some(decision)
    }

    /// The clock edge that ends this cycle.
    pub fn clock(&mut self, inputs: &NamedInputs<'_>) {
        let query = inputs.query.filter(|_| self.is_ready());
        let mut findings = query.map(|query| Findings::new(&self.named, query, inputs.turn));
        if self.named.has_readings() && self.is_ready() {
            findings = std::mem::replace(&mut self.sensed, findings);
        }
        if let Some(findings) = &findings {
            let codes = findings.codes.iter().sum::<usize>() as u64;
            self.findings_sum = self.findings_sum.rotate_left(1).wrapping_add(codes);
        }
        if inputs.reset {
            (self.sensed, self.findings_sum) = (None, 0);
            self.levels.clear();
        }
        let leaves = inputs.answer_ready && self.answer.is_some();
        self.adapter.clock(inputs.reset, findings, leaves);
        if inputs.reset || leaves || self.answer.is_none() {
            self.answer = self.decide();
        }
        self.cycles += 1;
    }
}
