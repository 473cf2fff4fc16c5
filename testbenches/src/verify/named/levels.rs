//! Leads each alarm that has a release level up, between its two levels and down, and tries what it
//! must outlast, and what must clear it.

use std::ops::RangeInclusive;

use valpd_circuits::Result;
use valpd_simulator::internals::{Query, Turn};

use super::{Driver, Manner, corners};

/// The samples among which each step of a filter is chosen, and the most steps to one goal.
const CANDIDATES: usize = 12;
const MOST_STEPS: usize = 48;
/// A plain network has only one step to get there.
const PLAIN_CANDIDATES: usize = 128;

/// The samples so far, for the alarm that watches an indicator.
struct Walk {
    indicator: usize,
    channel: usize,
    /// The reference's for that channel; `None` before step 0, and for a plain network.
    belief: Option<Vec<f64>>,
    samples: Vec<(Query, Turn)>,
}

fn log_odds(probability: f64) -> f64 {
    let within = probability.clamp(f64::MIN_POSITIVE, 1.0 - f64::EPSILON);
    (within / (1.0 - within)).ln()
}

impl Driver<'_> {
    /// The watched posterior after one more sample, unless that is bad, and the belief then.
    fn foresee(&mut self, walk: &Walk, query: &Query) -> Result<(Option<f64>, Option<Vec<f64>>)> {
        let (is_sound, blank) = (!self.exact.has_no_state(query), vec![None; query.len()]);
        let query = if is_sound { query } else { &blank };
        let (pass, belief) = match &self.sequences {
            Some(sequences) => {
                let before = walk.belief.clone().unwrap_or_else(|| sequences.start());
                let (pass, after) = sequences.advance(&mut self.exact, query, &before)?;
                (pass, Some(after))
            }
            None => (self.exact.pass(query, &[])?, None),
        };
        let posteriors = pass.filter(|_| is_sound);
        Ok((posteriors.map(|all| all[walk.indicator].to_f64()), belief))
    }

    fn take(&mut self, walk: &mut Walk, query: &Query) -> Result<()> {
        let (restart, channel) = (walk.belief.is_none(), walk.channel);
        walk.belief = self.foresee(walk, query)?.1;
        walk.samples
            .push((query.clone(), Turn { restart, channel }));
        Ok(())
    }

    /// Takes the samples that bring the posterior nearest to the goal, until it is there or comes no nearer.
    fn steer(&mut self, walk: &mut Walk, goal: &RangeInclusive<f64>) -> Result<()> {
        let (steps, candidates) = match self.named.filters() {
            true => (MOST_STEPS, CANDIDATES),
            false => (1, PLAIN_CANDIDATES),
        };
        let miss = |found: f64| {
            (log_odds(found) - log_odds(found.clamp(*goal.start(), *goal.end()))).abs()
        };
        let mut last: Option<(f64, Query)> = None;
        for _ in 0..steps {
            let fresh = |_| {
                let share = self.rng.f64().sqrt();
                let words = corners::candidate(self.named, share, &mut self.rng);
                // A state that no word reaches cannot be given.
                let words = self.words(words);
                self.states(&words)
            };
            let mut queries = Vec::from_iter((0..candidates).map(fresh));
            queries.extend(last.as_ref().map(|last| last.1.clone()));
            let mut best: Option<(f64, Query)> = None;
            for query in queries {
                let missed = self.foresee(walk, &query)?.0.map(miss);
                let is_better = |missed: &f64| best.as_ref().is_none_or(|best| *missed < best.0);
                best = missed
                    .filter(is_better)
                    .map(|missed| (missed, query))
                    .or(best);
                if best.as_ref().is_some_and(|best| best.0 == 0.0) {
                    break;
                }
            }
            let Some((missed, query)) = best else { break };
            self.take(walk, &query)?;
            if missed == 0.0 || last.is_some_and(|last| last.0 == missed) {
                break;
            }
            last = Some((missed, query));
        }
        Ok(())
    }

    fn run_walk(&mut self, walk: &mut Walk) -> Result<()> {
        let samples = self.plan(std::mem::take(&mut walk.samples));
        self.run(samples, Manner::default()).map(drop)
    }

    pub(super) fn try_levels(&mut self) -> Result<()> {
        let (named, network) = (self.named, self.design.network());
        let blank = vec![None; named.sensors.len()];
        for bit in named.releases() {
            let alarm = &named.alarms[bit];
            let (threshold, release) = (alarm.threshold, alarm.release.unwrap_or_default());
            let (high, low) = (threshold.next_up()..=1.0, 0.0..=release.next_down());
            let between = release..=threshold;
            let walk = &mut Walk {
                indicator: network.indicator_range(alarm.variable).start + alarm.state,
                channel: named.channels.map_or(0, |channels| channels - 1),
                belief: None,
                samples: Vec::new(),
            };
            for goal in [&high, &between, &low, &between, &high] {
                self.steer(walk, goal)?;
            }
            if walk.channel > 0 {
                let (restart, channel) = (true, 0);
                walk.samples
                    .push((blank.clone(), Turn { restart, channel }));
                self.steer(walk, &between)?;
            }
            let bad = corners::flagged(named, &mut self.exact, &mut self.rng, PLAIN_CANDIDATES)?;
            // A bad sample; then a restart, with a good sample and with a bad one.
            let interruptions = (bad.iter().map(|bad| (false, Some(bad))))
                .chain([(true, None)])
                .chain(bad.iter().map(|bad| (true, Some(bad))));
            for (restarts, bad) in interruptions {
                self.steer(walk, &high)?;
                walk.belief.take_if(|_| restarts);
                bad.map_or(Ok(()), |bad| self.take(walk, bad))?;
                self.steer(walk, &between)?;
            }
            self.steer(walk, &high)?;
            self.run_walk(walk)?;
            let reset_after = Some(0);
            self.run(
                1,
                Manner {
                    reset_after,
                    ..Manner::default()
                },
            )?;
            walk.belief = None;
            self.steer(walk, &between)?;
            // The reset alone must clear the level.
            walk.samples
                .iter_mut()
                .for_each(|(_, turn)| turn.restart = false);
            self.run_walk(walk)?;
        }
        Ok(())
    }
}
