//! The steps of some sequences, held in memory, since a sweep goes through each one backwards too.

use std::collections::HashMap;
use std::ops::Range;

use super::coverage::Coverage;
use crate::cases::Steps;
use crate::network::{Network, VariableId};
use crate::time::{Dynamic, Instance, Span};
use crate::{Error, Result, cancel};

#[derive(Default)]
pub(super) struct Sequence {
    pub rows: Vec<u64>,
    /// For each step, a weight for each state of each node.
    findings: Vec<f64>,
}

impl Sequence {
    pub fn step(&self, at: usize) -> &[f64] {
        let width = self.findings.len() / self.rows.len();
        &self.findings[at * width..][..width]
    }

    /// A terminal node exists once, after the last step, whichever row tells of it.
    fn move_to_end(&mut self, indicators: Range<usize>, width: usize) {
        let before_last = self.findings.len() - width;
        let (earlier, last) = self.findings.split_at_mut(before_last);
        for step in earlier.chunks_mut(width) {
            for at in indicators.clone() {
                last[at] *= std::mem::replace(&mut step[at], 1.0);
            }
        }
    }
}

/// What a dynamic network learns from.
#[doc(hidden)]
pub struct Sequences {
    pub(super) all: Vec<Sequence>,
    pub(super) observed: Vec<VariableId>,
    /// The network of the findings.
    plain: Network,
}

impl Sequences {
    /// Reads `steps`, which are under the dynamic network's plain names. `tell` gets the warnings.
    ///
    /// # Errors
    /// A row is bad, or cannot be read.
    pub fn read(
        dynamic: &Dynamic,
        steps: Steps<'_>,
        tell: &mut dyn FnMut(&[Error]),
    ) -> Result<Self> {
        let (plain, observed) = (dynamic.plain()?, steps.observed());
        let (mut all, mut positions) = (Vec::<Sequence>::new(), HashMap::new());
        steps.each(tell, &mut |step| {
            cancel::check()?;
            let (findings, name) = (step.findings?, step.sequence.unwrap_or_default());
            let at = *positions.entry(name.to_owned()).or_insert(all.len());
            all.resize_with(positions.len(), Sequence::default);
            all[at].rows.push(step.row);
            all[at].findings.extend(findings);
            Ok(true)
        })?;
        for (id, _) in dynamic
            .numbered()
            .filter(|(_, node)| node.span == Span::End)
        {
            for sequence in &mut all {
                sequence.move_to_end(plain.indicator_range(id), plain.indicator_count());
            }
        }
        Ok(Self {
            all,
            observed,
            plain,
        })
    }

    /// As if each step were in each slice of an unrolling.
    pub(super) fn cover(&self, instances: &[Instance], coverage: &mut Coverage) {
        for (id, instance) in (0..).map(VariableId).zip(instances) {
            let own = self.plain.indicator_range(instance.node);
            if instance.slice.is_none() {
                coverage.add_finding(id, &vec![1.0; own.len()]);
                continue;
            }
            for sequence in &self.all {
                for at in 0..sequence.rows.len() {
                    coverage.add_finding(id, &sequence.step(at)[own.clone()]);
                }
            }
        }
    }
}
