//! A filter's named ports: the channels and their beliefs, round the adapter for the stream ports.

use valpd_circuits::circuit::Output;
use valpd_circuits::time::Step;
use valpd_hdlgen::Design;
use valpd_hdlgen::named::{Beliefs, Named};

use super::streamed::{Company, Streamed};
use super::{Adapter, Findings, Outcome};

#[derive(Clone, Default)]
struct Channel {
    is_busy: bool,
    /// Its last sample was impossible, and the step with no findings has not been taken.
    is_owing: bool,
    /// Its words; none before its first step.
    belief: Option<Vec<u64>>,
}

/// All that a reset clears, beside the channels.
#[derive(Default)]
struct State {
    held: Option<Findings>,
    is_offered: bool,
    clashes: bool,
    /// The banks of the open packet.
    taken: Vec<usize>,
}

pub(super) struct Filtering<'a> {
    design: &'a Design,
    step: &'a Step,
    beliefs: Beliefs,
    streamed: Streamed<'a>,
    channels: Vec<Channel>,
    state: State,
}

/// The next belief's words, by the rule of a step.
fn next_belief(design: &Design, step: &Step, words: &[u64]) -> Vec<u64> {
    let (format, states) = (
        design.interface().format,
        design.network().indicator_range(step.next),
    );
    let val = format.decode(words[0]);
    let scale = valpd_circuits::Wide::new(1.0, -val.parts().1);
    let least = val * step.floor.unwrap_or_default().into();
    let mut belief = vec![0; states.len()];
    for (output, &word) in design.layout().outputs.iter().zip(words) {
        let pd = format.decode(word);
        match *output {
            Output::PdIndicator(index) if states.contains(&(index as usize)) && !pd.is_zero() => {
                let raised = if pd < least { least } else { pd };
                belief[index as usize - states.start] = format.encode(raised * scale);
            }
            _ => {}
        }
    }
    belief
}

impl<'a> Filtering<'a> {
    /// `None` unless the design is a filter.
    pub fn new(design: &'a Design, named: &Named<'a>) -> Option<Self> {
        let beliefs = named.beliefs()?;
        Some(Self {
            design,
            step: design.network().step()?,
            beliefs,
            streamed: Streamed::new(design, named.clone()),
            channels: vec![Channel::default(); beliefs.channels],
            state: State::default(),
        })
    }

    /// The step that the held sample leads to: its own, or one that its channel owes.
    fn open(&mut self) -> Option<Findings> {
        let mut step = self.state.held.take()?;
        let mut belief = None;
        match self.channels.get_mut(step.turn.channel) {
            Some(channel) => {
                if step.turn.restart {
                    *channel = Channel::default();
                }
                if channel.is_owing {
                    self.state.held = Some(step.clone());
                }
                (channel.is_busy, step.is_silent) = (true, channel.is_owing);
                self.state.taken.push(self.beliefs.bank(step.turn.channel));
                belief.clone_from(&channel.belief);
            }
            None => step.has_no_state = true,
        }
        if step.is_silent || step.has_no_state {
            step.codes.fill(0);
        }
        let start = u64::from(belief.is_none()) * self.design.interface().format.one();
        step.belief = belief.unwrap_or_else(|| vec![0; self.beliefs.size]);
        step.belief.push(start);
        Some(step)
    }
}

impl Adapter for Filtering<'_> {
    fn is_ready(&self) -> bool {
        self.state.held.is_none()
    }

    fn outcome(&self) -> Option<&Outcome> {
        (self.streamed.outcome()).filter(|outcome| !outcome.findings.is_silent)
    }

    fn evidence_sum(&self) -> u64 {
        self.streamed.evidence_sum()
    }

    fn clock(&mut self, reset: bool, comes: Option<Findings>, leaves: bool) {
        let state = &mut self.state;
        let company = match state.held.is_some() || comes.is_some() {
            _ if state.clashes => Company::Refused,
            true => Company::Coming,
            false => Company::None,
        };
        let moves = state.is_offered && self.streamed.is_ready();
        let next = state.held.as_ref().filter(|_| !moves);
        let next = next.map(|sample| sample.turn.channel);
        let channel = next.and_then(|number| Some((number, self.channels.get(number)?)));
        state.clashes =
            channel.is_some_and(|(number, _)| state.taken.contains(&self.beliefs.bank(number)));
        state.is_offered = next.is_some()
            && !state.clashes
            && !channel.is_some_and(|(_, channel)| channel.is_busy);
        let step = moves.then(|| self.open()).flatten();

        let done = (self.streamed.outcome()).filter(|outcome| leaves || outcome.findings.is_silent);
        if let Some(outcome) = done
            && let Some(channel) = self.channels.get_mut(outcome.findings.turn.channel)
        {
            (channel.is_busy, channel.is_owing) = (false, outcome.is_weightless);
            if !outcome.is_weightless {
                channel.belief = Some(next_belief(self.design, self.step, &outcome.words));
            }
        }
        let is_done = done.is_some();
        if self.streamed.clock_in(company, reset, step, is_done) {
            self.state.taken.clear();
        }
        self.state.held = self.state.held.take().or(comes);
        if reset {
            self.state = State::default();
            self.channels.fill(Channel::default());
        }
    }
}
