//! Holds a filter's answers against the exact filter, within the bound over time. That bound grows, so
//! each step is also held against the reference with the core's own belief, within the bound for one.

use fastrand::Rng;
use valpd_circuits::time::{Belief, Drift, Filter, Step};
use valpd_circuits::{Fault, Result, Wide};
use valpd_hdlgen::Design;
use valpd_hdlgen::named::Named;
use valpd_simulator::internals::{Decision, Query, Turn};

use super::exact::{Complaint, Exact, Pass};
use crate::verify::cases::batch_of;

/// With an error bound from this on, any belief could be right.
const USELESS_BOUND: f64 = 0.5;
/// Beyond this a bound over time says nothing.
const MOST_DRIFT: f64 = 1e100;

/// One channel's sequence so far.
#[derive(Clone)]
struct Track {
    exact: Belief,
    steps: u64,
    /// What the reference made of the core's last belief.
    expected: Vec<f64>,
}

pub(super) struct Sequences<'a> {
    design: &'a Design,
    step: &'a Step,
    filter: Filter,
    drift: Drift,
    /// The numbers that `in_channel` can hold.
    numbers: usize,
    start: Track,
    tracks: Vec<Track>,
    /// The channels of the latest samples.
    recent: [usize; 8],
}

impl<'a> Sequences<'a> {
    /// `None` unless the design is a filter.
    pub fn new(design: &'a Design, named: &Named<'_>) -> Result<Option<Self>> {
        let network = design.network();
        let drift = Drift::of(network, design.figures().error_bound);
        let (Some(step), Some(beliefs), Some(drift)) = (network.step(), named.beliefs(), drift)
        else {
            return Ok(None);
        };
        let filter = Filter::exact(network.clone(), design.features(), design.search(), false)?;
        let start = Track {
            exact: filter.start(),
            steps: 0,
            expected: [vec![0.0; beliefs.size], vec![1.0]].concat(),
        };
        Ok(Some(Self {
            design,
            step,
            filter,
            drift,
            numbers: 1 << named.channel_bits().unwrap_or(0),
            tracks: vec![start.clone(); beliefs.channels],
            start,
            recent: [0; 8],
        }))
    }

    pub fn reset(&mut self) {
        self.tracks.fill(self.start.clone());
    }

    /// The weights before step 0.
    pub fn start(&self) -> Vec<f64> {
        self.start.expected.clone()
    }

    fn floor(&self) -> f64 {
        self.step.floor.unwrap_or_default()
    }

    /// Often a channel that has just had a sample; now and then a restart, or a number that is none.
    pub fn random_turn(&mut self, rng: &mut Rng) -> Turn {
        let channel = match rng.u8(..16) {
            0 => self.numbers - 1,
            1 => rng.usize(..self.numbers),
            2..5 => self.recent[0],
            5..9 => self.recent[rng.usize(..self.recent.len())],
            _ => rng.usize(..self.tracks.len()),
        };
        self.recent.rotate_right(1);
        self.recent[0] = channel;
        let restart = rng.u8(..24) == 0;
        Turn { restart, channel }
    }

    /// One step of the reference: its posteriors, and the next belief, whose sum is about 1.
    pub fn advance(
        &self,
        exact: &mut Exact<'_>,
        query: &Query,
        belief: &[f64],
    ) -> Result<(Pass, Vec<f64>)> {
        let pass = exact.pass(query, belief)?;
        let blank = vec![None; query.len()];
        let taken = match &pass {
            None => exact.pass(&blank, belief)?,
            pass => pass.clone(),
        };
        let states = self.design.network().indicator_range(self.step.next);
        let weight = |share: &Wide| f64::from(!share.is_zero()) * share.to_f64().max(self.floor());
        let next = taken.iter().flat_map(|taken| &taken[states.clone()]);
        Ok((pass, next.map(weight).chain([0.0]).collect()))
    }

    /// The exact filter's marginals, with the regrets that follow them moved to their own indicators.
    fn by_indicator(&self, mut marginals: Vec<Wide>) -> Vec<Wide> {
        let (network, regrets) = (
            self.design.network(),
            marginals.split_off(self.filter.width()),
        );
        if let Some(choice) = network.choice() {
            marginals.resize(network.indicator_range(choice.regrets).start, Wide::ZERO);
            marginals.extend(regrets);
        }
        marginals
    }

    /// The core's belief must be the expected one, times its val's significand.
    fn wrong_belief(&self, found: &[f64], expected: &[f64]) -> Option<Complaint> {
        let bound = self.design.figures().error_bound;
        let ratios = found
            .iter()
            .zip(expected)
            .filter(|(found, expected)| *found + *expected > 0.0);
        let ratios = ratios.map(|(found, expected)| found / expected);
        let (low, high) = ratios.fold((f64::MAX, 0.0), |(low, high), ratio| {
            (ratio.min(low), ratio.max(high))
        });
        let spread = (1.0 + bound) / (1.0 - bound);
        let is_right = high <= low * spread && 1.0 <= low * spread && high <= 2.0 * spread;
        let detail = format!("its weights are from {low:e} to {high:e} times the reference's");
        (!is_right && bound < USELESS_BOUND).then(|| ("the belief".to_owned(), detail))
    }

    /// What is wrong with a sample's answer, or with the words of the belief that it started from.
    pub fn complaint(
        &mut self,
        exact: &mut Exact<'_>,
        (query, turn): (&Query, Turn),
        belief: &[u64],
        decision: &Decision,
    ) -> Result<Option<Complaint>> {
        if decision.channel != turn.channel {
            return Ok(Some((
                "out_channel".to_owned(),
                format!("it should be {}", turn.channel),
            )));
        }
        let Some(track) = self.tracks.get(turn.channel) else {
            return Ok(exact.against(&None, true, decision, 0.0));
        };
        let mut track = if turn.restart { &self.start } else { track }.clone();
        let (is_invalid, blank) = (exact.has_no_state(query), vec![None; query.len()]);
        let query = if is_invalid { &blank } else { query };

        let format = self.design.interface().format;
        let belief = Vec::from_iter(belief.iter().map(|&word| format.decode(word).to_f64()));
        let wrong_belief = self.wrong_belief(&belief, &track.expected);
        let (pass, expected) = self.advance(exact, query, &belief)?;

        let batch = batch_of(self.design, std::slice::from_ref(query));
        let findings = &batch.case(0)[..self.filter.width()];
        let over_time = match self.filter.step(&mut track.exact, findings) {
            Ok(stepped) => Some(self.by_indicator(stepped.marginals)),
            Err(error) if error.is(Fault::ImpossibleEvidence) => {
                self.filter.wait(&mut track.exact).map(|_| None)?
            }
            Err(error) => return Err(error),
        };
        (track.steps, track.expected) = (track.steps + 1, expected);
        let drift = self.drift.after(track.steps).min(MOST_DRIFT);
        let after = |(port, detail)| (port, format!("{detail}, after {} steps", track.steps));
        let complaint = wrong_belief
            .or_else(|| exact.against(&pass, is_invalid, decision, 0.0))
            .or_else(|| {
                exact
                    .against(&over_time, is_invalid, decision, drift)
                    .map(after)
            });
        self.tracks[turn.channel] = track;
        Ok(complaint)
    }
}
