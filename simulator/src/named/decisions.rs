//! The decisions: what the named ports make of a core's words, bit for bit. It works on whole
//! answers, and so shares no table with the Verilog.

use valpd_circuits::circuit::Output;
use valpd_hdlgen::named::Named;
use valpd_hdlgen::{Alarm, Design, Format};

use super::Outcome;

/// One answer.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Decision {
    /// `out_channel`, or 0 without that port.
    pub channel: usize,
    /// `out_X` of each target.
    pub states: Vec<usize>,
    /// `out_X_p` of each target in turn, if there are posteriors.
    pub posteriors: Vec<u16>,
    /// `out_alarm`.
    pub alarms: Vec<bool>,
    /// `out_tied`, if there is that port.
    pub tied: bool,
    /// `out_impossible`.
    pub impossible: bool,
    /// `out_error`.
    pub error: bool,
}

pub(super) struct Decider<'a> {
    design: &'a Design,
    named: &'a Named<'a>,
    format: Format,
}

impl<'a> Decider<'a> {
    pub fn new(design: &'a Design, named: &'a Named<'a>) -> Self {
        Self {
            design,
            named,
            format: design.interface().format,
        }
    }

    /// A word's exponent, and its significand with so many fraction bits.
    fn parts(&self, word: u64, fraction_bits: u32) -> (u64, u64) {
        let own_bits = self.format.widths().fraction_bits();
        let significand = u128::from(1 << own_bits | word & ((1 << own_bits) - 1));
        (
            word >> own_bits,
            (significand << fraction_bits >> own_bits) as u64,
        )
    }

    fn is_raised(&self, alarm: &Alarm, weight: u64, whole: u64) -> bool {
        let threshold = alarm.in_hardware(self.format.widths().exponent_bits());
        let ((exponent, significand), whole) = (self.parts(weight, 15), self.parts(whole, 15));
        let product = whole.1 * (1 << 15 | threshold.fraction);
        let carry = product >> 31;
        exponent != 0
            && (exponent + threshold.shift, significand)
                > (whole.0 + carry, product >> (15 + carry))
    }

    fn fixed_point(&self, posterior: u64) -> u16 {
        let (exponent, significand) = self.parts(posterior, 17);
        match u64::from(self.format.bias()).checked_sub(exponent) {
            _ if exponent == 0 => 0,
            Some(lack) => (significand >> lack.min(63))
                .div_ceil(2)
                .min(u16::MAX.into()) as u16,
            None => u16::MAX,
        }
    }

    /// `held` is the alarms of the channel's last answer that had no flag.
    pub fn decision(&self, outcome: &Outcome, held: &[bool]) -> Decision {
        let (network, named, findings) = (self.design.network(), self.named, &outcome.findings);
        let allowed = findings.allowed(network, &named.sensors);
        let (mut weights, mut whole) = (vec![0; allowed.len()], self.format.one());
        for (output, word) in self.design.layout().outputs.iter().zip(&outcome.words) {
            let word = word & (self.format.flag() - 1);
            match (*output, named.posteriors) {
                (Output::Posterior(index), _) => weights[index as usize] = word,
                (Output::PdIndicator(index), false) if allowed[index as usize] => {
                    weights[index as usize] = word
                }
                (Output::Val, false) => whole = word,
                _ => {}
            }
        }
        let mut decision = Decision {
            channel: findings.turn.channel,
            impossible: !findings.has_no_state && outcome.is_weightless,
            error: findings.has_no_state || outcome.is_faulty,
            ..Decision::default()
        };
        let is_sound = !decision.error && !decision.impossible;
        for target in &named.targets {
            let own = &weights[target.indicators(network)];
            if target.is_action {
                (decision.states).extend((0..own.len()).min_by_key(|&action| own[action]));
                continue;
            }
            // Of equal ones `max_by_key` gives the last.
            decision
                .states
                .extend((0..own.len()).rev().max_by_key(|&state| own[state]));
            let is_near = |&&weight: &&u64| weight + named.tie_places() > whole;
            decision.tied |= named.mpe && is_sound && own.iter().filter(is_near).count() > 1;
            if named.posteriors {
                decision
                    .posteriors
                    .extend(own.iter().map(|&word| self.fixed_point(word)));
            }
        }
        for (alarm, &is_held) in named.alarms.iter().zip(held) {
            let weight = weights[network.indicator_range(alarm.variable).start + alarm.state];
            let mut bars = [*alarm]
                .into_iter()
                .chain(alarm.staying().filter(|_| is_held));
            (decision.alarms).push(is_sound && bars.any(|bar| self.is_raised(&bar, weight, whole)));
        }
        decision
    }
}
