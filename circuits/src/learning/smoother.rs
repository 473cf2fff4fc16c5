//! A sweep over sequences: forwards and then backwards through one step's circuit, in linear time.

use std::ops::Range;

use super::sequences::{Sequence, Sequences};
use super::sharing::Sharing;
use super::sweep::Sweep;
use crate::circuit::Output;
use crate::compile::search::Goal;
use crate::compile::{Search, compile_for};
use crate::engine::{Features, Outputs};
use crate::network::Network;
use crate::reference::scalar;
use crate::reference::tape::Tape;
use crate::time::{Dynamic, Span};
use crate::{Result, Wide, cancel};

/// Beliefs of this many weights in all are kept. Of more, only some are, and the rest are found again.
const KEPT_WEIGHTS: usize = 1 << 16;
const STEPS_BETWEEN_REPORTS: usize = 4096;
/// A step is made of tables whose entries are their own numbers plus this, so that each of its
/// parameters tells where it came from. Those below are the step's own, which are 1 at most.
const FIRST_LABEL: usize = 2;

/// The steps that teach a table. The others may hold it too, with no effect, and must not count.
#[derive(Clone, Copy)]
enum Serves {
    First,
    Later,
    Last,
    All,
}

impl Serves {
    fn step(self, at: usize, steps: usize) -> bool {
        match self {
            Self::First => at == 0,
            Self::Later => at > 0,
            Self::Last => at + 1 == steps,
            Self::All => true,
        }
    }
}

pub(super) struct Smoother<'a> {
    pub sequences: &'a Sequences,
    /// It gives the next belief.
    forward: Tape,
    /// It weighs the next belief by the future, and gives pd of this belief and of the parameters.
    backward: Tape,
    /// For each parameter of the step, the one of the unrolling that it is, unless it is the step's own.
    origins: Vec<Option<usize>>,
    /// For each parameter of the unrolling.
    serves: Vec<Serves>,
    belief: Range<usize>,
    next: Range<usize>,
    parameters: Vec<f64>,
    indicators: Vec<Wide>,
}

impl<'a> Smoother<'a> {
    /// `unrolled` must hold each table of `dynamic`.
    pub fn new(
        (dynamic, unrolled): (&Dynamic, &Network),
        sharing: &Sharing,
        sequences: &'a Sequences,
        search: &Search,
    ) -> Result<Self> {
        let labels = sharing.originals.iter().map(|p| (p + FIRST_LABEL) as f64);
        let labelled = unrolled.with_parameters(&Vec::from_iter(labels))?;
        let mut labelled = dynamic.with_tables_of(&labelled, &sharing.instances);
        // A terminal node is in every step, and has its findings in the last.
        for node in labelled
            .nodes
            .iter_mut()
            .filter(|node| node.span == Span::End)
        {
            node.span = Span::EachSlice;
        }
        let serves = |parameter| {
            let instance = sharing.instances[unrolled.parameter_owner(parameter).0];
            let node = dynamic.node(instance.node);
            match node.span {
                Span::End => Serves::Last,
                _ if instance.is_start || node.span == Span::Once => Serves::First,
                _ if node.start.is_some() && !dynamic.starts_before() => Serves::Later,
                _ => Serves::All,
            }
        };
        let roles = Features {
            writable: true,
            observable: Some(sequences.observed.clone()),
            targets: Some(Vec::new()),
            ..Features::default()
        };
        let (network, forward) = labelled.step(&roles, None)?;
        let step = network.step().expect("it was made as one");
        let backward = Features {
            observable: Some([&sequences.observed[..], &[step.belief, step.next]].concat()),
            targets: Some(vec![step.belief]),
            ..Features::new(Outputs::All)
        };
        let tape = |features| -> Result<Tape> {
            let compiled = compile_for(Goal::Software, &network, features, search)?;
            Ok(Tape::new(&compiled.circuit, network.indicator_count()))
        };
        let origin = |&label: &f64| (label as usize).checked_sub(FIRST_LABEL);
        Ok(Self {
            sequences,
            forward: tape(&forward)?,
            backward: tape(&backward)?,
            origins: network.parameters().iter().map(origin).collect(),
            serves: (0..unrolled.parameter_count()).map(serves).collect(),
            belief: network.indicator_range(step.belief),
            next: network.indicator_range(step.next),
            parameters: network.parameters(),
            indicators: vec![Wide::ONE; network.indicator_count()],
        })
    }

    /// Adds each sequence to the sweep. `tell` gets the number of steps done, now and then.
    pub fn sweep(&mut self, sweep: &mut Sweep, tell: &mut dyn FnMut(u64)) -> Result<()> {
        for (value, origin) in self.parameters.iter_mut().zip(&self.origins) {
            *value = origin.map_or(*value, |parameter| sweep.parameters[parameter]);
        }
        self.forward.set_parameters(&self.parameters);
        self.backward.set_parameters(&self.parameters);
        let mut done = 0;
        let mut count_step = || {
            done += 1;
            if done % STEPS_BETWEEN_REPORTS == 0 {
                tell(done as u64);
            }
        };
        let sequences = self.sequences;
        (sequences.all.iter()).try_for_each(|sequence| self.add(sequence, sweep, &mut count_step))
    }

    fn add(
        &mut self,
        sequence: &Sequence,
        sweep: &mut Sweep,
        count_step: &mut dyn FnMut(),
    ) -> Result<()> {
        sweep.cases += 1;
        sweep.total_weight += 1.0;
        let (steps, width) = (sequence.rows.len(), self.belief.len());
        let stretch = (KEPT_WEIGHTS / width).max(steps.isqrt());
        // The belief before each stretch, and those before each step of the stretch at hand.
        let (mut marks, mut kept) = (Vec::new(), Vec::new());
        let mut belief = vec![Wide::ZERO; width];
        belief[width - 1] = Wide::ONE;
        let mut log_likelihood = 0.0;
        for at in 0..steps {
            if at % stretch == 0 {
                marks.push(belief.clone());
                kept.clear();
            }
            kept.extend(&belief);
            let val = self.advance(&mut belief, sequence.step(at))?;
            if val.is_zero() {
                sweep.leave_out(sequence.rows[at]);
                return Ok(());
            }
            log_likelihood += val.ln();
        }
        sweep.log_likelihood += log_likelihood;
        let mut future = vec![Wide::ONE; self.next.len()];
        for (number, mut belief) in marks.into_iter().enumerate().rev() {
            let own = number * stretch..steps.min((number + 1) * stretch);
            if own.end < steps {
                kept.clear();
                for at in own.clone() {
                    kept.extend(&belief);
                    self.advance(&mut belief, sequence.step(at))?;
                }
            }
            for (at, before) in own.zip(kept.chunks(width)).rev() {
                self.enter(before, sequence.step(at))?;
                self.retreat(&mut future, (at, steps), &mut sweep.gradients);
                count_step();
            }
        }
        Ok(())
    }

    fn enter(&mut self, belief: &[Wide], findings: &[f64]) -> Result<()> {
        for (indicator, &weight) in self.indicators.iter_mut().zip(findings) {
            *indicator = weight.into();
        }
        self.indicators[self.belief.clone()].copy_from_slice(belief);
        cancel::check()
    }

    /// Gives the probability of the findings, given the earlier ones.
    fn advance(&mut self, belief: &mut [Wide], findings: &[f64]) -> Result<Wide> {
        self.enter(belief, findings)?;
        let (val, pds) = self.forward.run(&self.indicators);
        let scale = scalar::reciprocal(val);
        belief.fill(Wide::ZERO);
        for (output, pd) in pds {
            if let Output::PdIndicator(at) = output {
                belief[at as usize - self.next.start] = pd * scale;
            }
        }
        Ok(val)
    }

    /// Adds the entered step's share of the gradients, and makes it part of the future.
    fn retreat(
        &mut self,
        future: &mut [Wide],
        (step, steps): (usize, usize),
        gradients: &mut [Wide],
    ) {
        self.indicators[self.next.clone()].copy_from_slice(future);
        let (val, pds) = self.backward.run(&self.indicators);
        let scale = scalar::reciprocal(val);
        for (output, pd) in pds {
            let share = || pd * scale;
            match output {
                Output::PdIndicator(at) => {
                    // The weight for the start has no future.
                    if let Some(weight) = future.get_mut(at as usize - self.belief.start) {
                        *weight = share();
                    }
                }
                Output::PdParameter(at) => {
                    let shared = self.origins[at as usize];
                    if let Some(parameter) = shared.filter(|&p| self.serves[p].step(step, steps)) {
                        gradients[parameter] += share();
                    }
                }
                _ => {}
            }
        }
    }
}
