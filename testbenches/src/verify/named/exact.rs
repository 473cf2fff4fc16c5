//! Holds the named ports' decisions against the reference, within the margins that are stated.

use valpd_circuits::circuit::Output;
use valpd_circuits::engine::{Batch, Engine};
use valpd_circuits::reference::Reference;
use valpd_circuits::{Result, Wide};
use valpd_hdlgen::Design;
use valpd_hdlgen::named::Named;
use valpd_simulator::internals::{Decision, Query};

use crate::verify::cases::batch_of;

/// A port, and what is wrong with it.
pub(super) type Complaint = (String, String);

/// The posterior of each state of a target, or `None` if the evidence is impossible.
pub(super) type Pass = Option<Vec<Wide>>;

pub(super) struct Exact<'a> {
    design: &'a Design,
    named: &'a Named<'a>,
    reference: Reference,
    /// The alarms that were raised before the answer that is judged next; none, if it is empty.
    pub held: Vec<bool>,
}

impl<'a> Exact<'a> {
    pub fn new(design: &'a Design, named: &'a Named<'a>, reference: Reference) -> Self {
        Self {
            design,
            named,
            reference,
            held: Vec::new(),
        }
    }

    /// The reference's answers. A filter's step takes a belief; without one, all its weights are 1.
    pub fn pass(&mut self, query: &Query, belief: &[f64]) -> Result<Pass> {
        let network = self.design.network();
        let findings = batch_of(self.design, std::slice::from_ref(query));
        let mut batch = Batch::new(network);
        let case = batch.push_unobserved();
        case.copy_from_slice(findings.case(0));
        if let Some(step) = network.step() {
            case[network.indicator_range(step.belief)][..belief.len()].copy_from_slice(belief);
        }
        let answers = self.reference.run(&batch)?;
        let val = answers.get(0, Output::Val);
        let mut posteriors = vec![Wide::ZERO; network.indicator_count()];
        let targets = network
            .ids()
            .filter(|&id| self.design.features().targets(id));
        let states = targets.flat_map(|id| network.indicator_range(id));
        for indicator in
            states.filter(|&indicator| batch.case(0)[indicator] != 0.0 && !val.is_zero())
        {
            posteriors[indicator] = answers.get(0, Output::PdIndicator(indicator as u32)) / val;
        }
        Ok((!val.is_zero()).then_some(posteriors))
    }

    /// The posterior that each alarm watches, or `None` if the evidence is impossible.
    pub fn watched(&mut self, query: &Query) -> Result<Option<Vec<f64>>> {
        let (network, alarms) = (self.design.network(), self.named.alarms);
        Ok(self.pass(query, &[])?.map(|exact| {
            let states = alarms
                .iter()
                .map(|alarm| network.indicator_range(alarm.variable).start + alarm.state);
            states.map(|state| exact[state].to_f64()).collect()
        }))
    }

    /// `out_tied` must be high if a target has two best states, and low if none comes near that.
    fn wrong_tie(&self, decision: &Decision, exact: &[Wide]) -> Option<Complaint> {
        let (network, named) = (self.design.network(), self.named);
        let has_two_above = |least: f64| {
            named.targets.iter().any(|target| {
                let own = exact[network.indicator_range(target.id)].iter();
                own.filter(|&&share| share >= least.into()).count() > 1
            })
        };
        // A last place is between one and two roundings, and both words have their own error.
        let unit = self.design.interface().format.widths().unit_round_off();
        let reach = 2.0 * unit * named.tie_places() as f64 + named.tie_margin();
        let is_wrong = match decision.tied {
            true => !has_two_above(1.0 - reach),
            false => named.mpe && has_two_above(1.0 - self.reference.error_bound().min(unit)),
        };
        let detail = format!("it should be {}", u8::from(!decision.tied));
        is_wrong.then(|| ("out_tied".to_owned(), detail))
    }

    /// The posteriors may be off by a relative `drift` more than in one pass.
    fn wrong_value(&self, decision: &Decision, exact: &[Wide], drift: f64) -> Option<Complaint> {
        let (network, named) = (self.design.network(), self.named);
        let widened = |value: Wide, margin: f64| {
            value * Wide::from(1.0 + margin) * Wide::from(1.0 + drift) * Wide::from(1.0 + drift)
        };
        for (target, &state) in named.targets.iter().zip(&decision.states) {
            let own = &exact[target.indicators(network)];
            if let Some(choice) = network.choice().filter(|_| target.is_action) {
                // This is stricter than the margin that is stated, which holds for the greatest regret.
                let is_better = |&other: &Wide| own[state] > widened(other, named.tie_margin());
                let Some(better) = own.iter().position(is_better) else {
                    continue;
                };
                let loss = choice.scale * (own[state] - own[better]).to_f64();
                let detail =
                    format!("it gives action {state}, but {better} is worth {loss:.3e} more");
                return Some((target.port.clone(), detail));
            }
            if let Some(better) = own
                .iter()
                .position(|&other| other > widened(own[state], named.tie_margin()))
            {
                return Some((
                    target.port.clone(),
                    format!("it gives state {state}, but {better} is more probable"),
                ));
            }
            for (&found, exact) in decision
                .posteriors
                .iter()
                .skip(target.first_position)
                .zip(own)
            {
                let units = exact.to_f64() * 65536.0;
                if (f64::from(found) - units).abs()
                    > 1.0 + units * self.design.figures().error_bound.max(drift)
                {
                    return Some((
                        format!("{}_p", target.port),
                        format!("it gives {found}, the reference {units:.1}"),
                    ));
                }
            }
        }
        named
            .alarms
            .iter()
            .zip(&decision.alarms)
            .enumerate()
            .find_map(|(bit, (alarm, &is_raised))| {
                let posterior = exact[network.indicator_range(alarm.variable).start + alarm.state];
                let release = alarm.release.filter(|_| self.held.get(bit) == Some(&true));
                let threshold = Wide::from(release.unwrap_or(alarm.threshold));
                let is_wrong = match is_raised {
                    true => widened(posterior, named.alarm_margin()) <= threshold,
                    false => posterior > widened(threshold, named.alarm_margin()),
                };
                let detail = format!(
                    "it is {} for a posterior of {posterior:.6}",
                    u8::from(is_raised)
                );
                is_wrong.then(|| (format!("out_alarm[{bit}]"), detail))
            })
    }

    /// Whether a query has a code that is no state.
    pub fn has_no_state(&self, query: &Query) -> bool {
        let mut findings = self.named.sensors.iter().zip(query);
        findings.any(|(sensor, finding)| finding.is_some_and(|state| state >= sensor.states))
    }

    /// What is wrong with a query's answer, if anything.
    pub fn complaint(&mut self, query: &Query, decision: &Decision) -> Result<Option<Complaint>> {
        let exact = self.pass(query, &[])?;
        Ok(self.against(&exact, self.has_no_state(query), decision, 0.0))
    }

    /// The same, given the exact posteriors.
    pub fn against(
        &self,
        exact: &Pass,
        is_invalid: bool,
        decision: &Decision,
        drift: f64,
    ) -> Option<Complaint> {
        let flag = |port: &str, level: bool| {
            Some((port.to_owned(), format!("it should be {}", u8::from(level))))
        };
        if (decision.error || decision.impossible) && decision.alarms.contains(&true) {
            return flag("out_alarm", false);
        }
        // Only a range that is not proved leaves the flag open.
        if decision.error != is_invalid && (is_invalid || self.design.holds_range()) {
            return flag("out_error", is_invalid);
        }
        if decision.error {
            return None;
        }
        if exact.is_none() != decision.impossible {
            return flag("out_impossible", exact.is_none());
        }
        let exact = exact.as_ref()?;
        (self.wrong_value(decision, exact, drift)).or_else(|| self.wrong_tie(decision, exact))
    }
}
