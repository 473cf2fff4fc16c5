//! The traffic that only a filter gets: channels in turn, long sequences, the floor, and what follows
//! an impossible sample.

use std::mem::take;

use valpd_circuits::Result;
use valpd_hdlgen::flow::Flow;
use valpd_simulator::internals::{Query, Turn};

use super::registers::{Event, Registers};
use super::sequences::Sequences;
use super::{Driver, Manner, Trials, corners};

/// The samples that are tried, each again and again, for a way down to the floor.
const CANDIDATES: usize = 32;
/// The steps that follow the last one that came nearer to it.
const LINGERING: usize = 8;

impl Driver<'_> {
    /// Plans samples of states, and gives their number.
    pub(super) fn plan(&mut self, samples: impl IntoIterator<Item = (Query, Turn)>) -> usize {
        let sample = |(query, turn)| (self.words(query), turn);
        let samples = Vec::from_iter(samples.into_iter().map(sample));
        self.plan_words(samples)
    }

    /// The same, as the ports take them.
    pub(super) fn plan_words(&mut self, samples: impl IntoIterator<Item = (Query, Turn)>) -> usize {
        (self.planned, self.turns) = samples.into_iter().unzip();
        self.planned.reverse();
        self.turns.reverse();
        self.planned.len()
    }

    /// A sample that can come again and again, and whether as step 0. An impossible one would delay the next.
    fn possible_sample(&mut self) -> Result<Option<(Query, bool)>> {
        let sensors = &self.named.sensors;
        if !sensors.iter().any(|sensor| sensor.always) {
            return Ok(Some((vec![None; sensors.len()], false)));
        }
        let start = self
            .sequences
            .as_ref()
            .map(Sequences::start)
            .unwrap_or_default();
        for _ in 0..CANDIDATES * CANDIDATES {
            let query = self.random_query();
            let words = self.words(query);
            let query = self.states(&words);
            if !self.exact.has_no_state(&query) && self.exact.pass(&query, &start)?.is_some() {
                return Ok(Some((query, true)));
            }
        }
        Ok(None)
    }

    /// Checks the cycles for one channel alone, and gives those of a sample when all take turns.
    pub(super) fn time_channels(&mut self, channels: usize) -> Result<f64> {
        let (core, named) = (self.design.interface(), self.named);
        // The readings may reach no states that can occur.
        let Some((ref query, restart)) = self.possible_sample()? else {
            return Ok(named.cycles_per_query());
        };
        let in_turn = |channels: usize, count: usize| {
            (0..count).map(move |at| {
                let channel = at % channels;
                (query.clone(), Turn { restart, channel })
            })
        };
        self.plan(in_turn(1, 4));
        let (found, stated) = (self.rate(2, 1, 1)?, named.cycles_per_step().unwrap_or(0));
        if found != stated as f64 {
            let detail = format!("the ports show {found}, and design.json says {stated}");
            self.complain(
                self.simulator.cycles(),
                ("cycles_per_step".to_owned(), detail),
            );
        }
        // The pattern repeats with the packets that can be under way, and with the batches.
        let packet = core.lanes.min(channels);
        let under_way = (channels / packet).min(named.slots());
        let before = (channels + 2 * named.slots() * packet).next_multiple_of(packet);
        let timed = under_way * core.interleave * packet;
        self.plan(in_turn(channels, before + timed + packet));
        self.rate(before, timed, packet)
    }

    /// One sample, as often from the start as it takes to drive a weight down to the floor, or else as
    /// low as any does in `most` steps. It then alternates with others, which lift the weight a little.
    fn descent(&mut self, most: usize) -> Result<Vec<Query>> {
        let Some(sequences) = &self.sequences else {
            return Ok(Vec::new());
        };
        let mut best = ((f64::MAX, 0), Query::new(), Vec::new());
        for _ in 0..CANDIDATES {
            let query = corners::candidate(self.named, 1.0, &mut self.rng);
            let (mut belief, mut lowest, mut end) = (sequences.start(), 1.0, LINGERING);
            let mut steps = 0;
            while steps < end.min(most) {
                belief = sequences.advance(&mut self.exact, &query, &belief)?.1;
                steps += 1;
                let weights = belief.iter().copied().filter(|&weight| weight > 0.0);
                let least = weights.fold(1.0, f64::min);
                if least < lowest {
                    (lowest, end) = (least, steps + LINGERING);
                }
            }
            if (lowest, steps) < best.0 {
                best = ((lowest, steps), query, belief);
            }
        }
        let ((_, steps), lasting, mut belief) = best;
        let mut queries = vec![lasting.clone(); steps];
        let possible = |belief: &[f64]| belief.iter().filter(|&&weight| weight > 0.0).count();
        for at in 0..2 * CANDIDATES {
            let other = corners::candidate(self.named, self.rng.f64(), &mut self.rng);
            let query = if at % 2 == 0 { other } else { lasting.clone() };
            let next = sequences.advance(&mut self.exact, &query, &belief)?.1;
            if possible(&next) >= possible(&belief) {
                queries.push(query);
                belief = next;
            }
        }
        Ok(queries)
    }

    /// With about `count` samples in each of its parts.
    pub(super) fn try_sequences(&mut self, count: usize) -> Result<()> {
        let Some(beliefs) = self.named.beliefs() else {
            return Ok(());
        };
        let channel = self.rng.usize(..beliefs.channels);
        let turn = |restart| Turn { restart, channel };
        let mut long = self.descent(4 * count)?;
        long.extend((0..count).map(|_| self.random_query()));
        let samples =
            self.plan((long.into_iter().enumerate()).map(|(at, query)| (query, turn(at == 0))));
        self.run(samples, Manner::default())?;

        let reset_after = |cycles| Manner {
            reset_after: Some(cycles),
            ..Manner::default()
        };
        let blank = vec![None; self.named.sensors.len()];
        let mut bad = corners::find(self.named, &mut self.exact, &mut self.rng, count)?;
        bad.truncate(count);
        for query in bad {
            if !self.exact.has_no_state(&query) && self.exact.pass(&query, &[])?.is_some() {
                continue;
            }
            // Twice in a row, before a restart, as a restart, and before a reset.
            let order = [
                (&query, false),
                (&query, false),
                (&blank, true),
                (&query, true),
                (&blank, false),
                (&query, false),
            ];
            let samples = self.plan(order.map(|(query, restart)| (query.clone(), turn(restart))));
            self.run(samples, Manner::default())?;
            self.run(1, reset_after(0))?;
        }
        for _ in 0..count.div_ceil(16) {
            let cycles = self.rng.usize(..4 * self.named.latency_cycles());
            self.run(count, reset_after(cycles))?;
        }
        self.run(count, Manner::default()).map(drop)
    }

    /// Goes through the history again from a reset, a sample at a time.
    fn repeat_alone(&mut self) -> Result<()> {
        self.sequences.iter_mut().for_each(Sequences::reset);
        for event in take(&mut self.history) {
            let mut manner = Manner::default();
            match event {
                Event::Answer(query, turn, _) => _ = self.plan_words([(query, turn)]),
                Event::Reset => manner.reset_after = Some(0),
            }
            self.run(1, manner)?;
        }
        Ok(())
    }

    /// The integer registers must answer all samples so far as the named ports did.
    pub(super) fn try_registers(&mut self, trials: Trials<'_>) -> Result<()> {
        if !self.keeps_history() || !trials.has_wrapper() || self.report.mismatches > 0 {
            return Ok(());
        }
        let core = self.design.interface();
        // Each turn of the interleave rounds in its own way, and the registers use only the first.
        if core.interleave > 1 {
            self.repeat_alone()?;
        }
        let sources = trials.sources(Flow::of_registers(self.design))?;
        let registers = Registers::new(trials.folder, self.named, sources, 2 * core.patience())?;
        if let Some((at, complaint)) =
            registers.follow(&self.history, self.design.needed_findings())?
        {
            self.complain_of_registers(complaint, &format!("sample {at} of the run"));
        }
        Ok(())
    }
}
