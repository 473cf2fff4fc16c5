//! How the named ports reach the unrolled core: a pipeline that never stalls, and a queue of answers.

use std::collections::VecDeque;

use valpd_hdlgen::Design;
use valpd_hdlgen::cores::seam::Pipelined;
use valpd_hdlgen::cores::unrolled::UnrolledCore;
use valpd_hdlgen::named::Named;

use crate::named::{Adapter, Findings, Outcome};

struct Piped<'a> {
    core: &'a UnrolledCore,
    outputs: usize,
    latency: usize,
    places: usize,
    cycles: usize,
    /// Each outcome, with the first cycle in which it can be offered.
    owed: VecDeque<(usize, Outcome)>,
}

/// `None` for another kind of core.
pub(crate) fn adapter<'a>(design: &'a Design, named: &Named<'_>) -> Option<Box<dyn Adapter + 'a>> {
    Some(Box::new(Piped {
        core: super::core(design)?,
        outputs: design.layout().outputs.len(),
        latency: named.latency_cycles() - named.front_cycles(),
        places: named.slots(),
        cycles: 0,
        owed: VecDeque::new(),
    }))
}

impl Piped<'_> {
    fn evaluate(&self, findings: Findings) -> Outcome {
        // After a code that is no state, the queue gets zeros for the states and the posteriors.
        let words = match findings.has_no_state {
            true => vec![0; self.outputs],
            false => self.core.words(&findings.codes),
        };
        Outcome {
            findings,
            is_faulty: false,
            is_weightless: words[0] == 0,
            words,
        }
    }
}

impl Adapter for Piped<'_> {
    fn is_ready(&self) -> bool {
        self.owed.len() < self.places
    }

    fn outcome(&self) -> Option<&Outcome> {
        let (due, outcome) = self.owed.front()?;
        (*due <= self.cycles).then_some(outcome)
    }

    fn clock(&mut self, reset: bool, comes: Option<Findings>, leaves: bool) {
        if leaves {
            self.owed.pop_front();
        }
        if let Some(findings) = comes {
            let due = self.cycles + self.latency - 1;
            self.owed.push_back((due, self.evaluate(findings)));
        }
        if reset {
            self.owed.clear();
        }
        self.cycles += 1;
    }
}
