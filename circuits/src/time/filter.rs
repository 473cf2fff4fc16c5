//! Takes a belief through the steps, on any engine.

use std::ops::Range;

use super::Step;
use crate::circuit::Output;
use crate::compile::search::Goal;
use crate::compile::{Search, compile_for};
use crate::engine::{Batch, Engine, Features};
use crate::network::Network;
use crate::reference::tape::Tape;
use crate::{Error, Fault, Result, Wide};

/// What a filter remembers of one sequence: a weight for each joint state, and one for the start.
#[derive(Clone, Debug, PartialEq)]
pub struct Belief(pub(super) Vec<Wide>);

/// What a step gives.
#[derive(Clone, Debug, PartialEq)]
pub struct Stepped {
    /// The probability of its findings, given the earlier ones.
    pub pr_evidence: Wide,
    /// For each state of each node, its posterior; 0 where the node is no target. The floor has not
    /// raised these. Those of a choice's regrets follow.
    pub marginals: Vec<Wide>,
    /// What the floor added to each of the next belief's joint states, if it added to any.
    raised: Vec<(usize, Wide)>,
}

enum Runner {
    /// A belief with no floor leaves the range of `f64`, and so of a [`Batch`].
    Exact(Tape),
    Engine(Box<dyn Engine + Send>, Batch),
}

/// A network that is one [`Step`], and what runs it.
pub struct Filter {
    network: Network,
    features: Features,
    step: Step,
    runner: Runner,
    /// The indicators of the nodes that are not observable.
    unobservable: Vec<usize>,
    indicators: Vec<Wide>,
    pds: Vec<Wide>,
}

/// Dividing by their own sum makes an observed state's marginal exactly 1.
fn normalise(weights: &mut [Wide]) {
    let total: Wide = weights.iter().copied().sum();
    weights
        .iter_mut()
        .for_each(|weight| *weight = *weight / total);
}

impl Belief {
    /// As the indicators of [`Step::belief`].
    pub fn weights(&self) -> impl Iterator<Item = f64> {
        self.0.iter().map(|weight| weight.to_f64())
    }
}

impl Filter {
    fn with(network: Network, features: Features, runner: Runner) -> Self {
        let step = network.step().expect("the network is a step").clone();
        let hidden = network.user_ids().filter(|&id| !features.observes(id));
        Self {
            unobservable: hidden.flat_map(|id| network.indicator_range(id)).collect(),
            indicators: vec![Wide::ONE; network.indicator_count()],
            pds: vec![Wide::ZERO; network.indicator_count()],
            network,
            features,
            step,
            runner,
        }
    }

    /// In software, with no limit to its range. One that `smooths` can also go [`Self::back`].
    ///
    /// # Errors
    /// The step cannot be compiled.
    ///
    /// # Panics
    /// The network is no step.
    pub fn exact(
        network: Network,
        features: &Features,
        search: &Search,
        smooths: bool,
    ) -> Result<Self> {
        let mut features = Features {
            posteriors: false,
            writable: false,
            ..features.clone()
        };
        if let (Some(step), true) = (network.step(), smooths) {
            features
                .observable
                .iter_mut()
                .for_each(|ids| ids.push(step.next));
            features
                .targets
                .iter_mut()
                .for_each(|ids| ids.push(step.belief));
        }
        // The search for hardware prices what is left after folding, and the start folds away.
        let circuit = compile_for(Goal::Hardware, &network, &features, search)?.circuit;
        let tape = Tape::new(&circuit, network.indicator_count());
        Ok(Self::with(network, features, Runner::Exact(tape)))
    }

    /// On an engine, which holds no belief itself.
    ///
    /// # Panics
    /// Its network is no step with a floor.
    pub fn on(engine: Box<dyn Engine + Send>) -> Self {
        let (network, features) = (engine.network().clone(), engine.features().clone());
        assert!(network.step().is_some_and(|step| step.floor.is_some()));
        let batch = Batch::new(&network);
        Self::with(network, features, Runner::Engine(engine, batch))
    }

    /// The step's network.
    pub fn network(&self) -> &Network {
        &self.network
    }

    /// What the step takes and gives.
    pub fn features(&self) -> &Features {
        &self.features
    }

    /// The length of the findings and of the marginals: the states of all nodes.
    pub fn width(&self) -> usize {
        let first_helper = crate::network::VariableId(self.step.nodes as u32);
        self.network.indicator_range(first_helper).start
    }

    /// The belief before the first step.
    pub fn start(&self) -> Belief {
        let mut weights = vec![Wide::ZERO; self.next_range().len()];
        weights.push(Wide::ONE);
        Belief(weights)
    }

    fn next_range(&self) -> Range<usize> {
        self.network.indicator_range(self.step.next)
    }

    /// Gives val, and leaves pd of the targets' indicators in `pds`.
    fn pass(&mut self, belief: &Belief, findings: &[f64]) -> Result<Wide> {
        let is_sound = findings
            .iter()
            .all(|weight| (0.0..=f64::MAX).contains(weight));
        if !is_sound || self.unobservable.iter().any(|&at| findings[at] != 1.0) {
            let mut batch = Batch::new(&self.network);
            batch.push_unobserved()[..findings.len()].copy_from_slice(findings);
            self.features.check_batch(&self.network, &batch)?;
        }
        for (indicator, &weight) in self.indicators.iter_mut().zip(findings) {
            *indicator = weight.into();
        }
        self.indicators[self.network.indicator_range(self.step.belief)].copy_from_slice(&belief.0);
        match &mut self.runner {
            Runner::Exact(tape) => {
                let (val, pds) = tape.run(&self.indicators);
                for (output, pd) in pds {
                    if let Output::PdIndicator(index) = output {
                        self.pds[index as usize] = pd;
                    }
                }
                Ok(val)
            }
            Runner::Engine(engine, batch) => {
                batch.clear();
                let case = batch.push_unobserved().iter_mut().zip(&self.indicators);
                case.for_each(|(weight, indicator)| *weight = indicator.to_f64());
                let answers = engine.run(batch)?;
                if answers.is_out_of_range(0) {
                    let cause = "a number left the engine's range in this step";
                    let remedy =
                        "give likelihoods that are nearer to each other, or use --engine reference";
                    return Err(Error::of(Fault::OutOfRange, cause, remedy));
                }
                for &id in self.features.targets.iter().flatten() {
                    for index in self.network.indicator_range(id) {
                        self.pds[index] = answers.get(0, Output::PdIndicator(index as u32));
                    }
                }
                Ok(answers.get(0, Output::Val))
            }
        }
    }

    fn marginals(&self) -> Vec<Wide> {
        let mut marginals = vec![Wide::ZERO; self.width()];
        let targets = self.features.targets.iter().flatten();
        for &id in targets.filter(|id| id.index() < self.step.nodes) {
            let states = self.network.indicator_range(id);
            states
                .clone()
                .for_each(|at| marginals[at] = self.indicators[at] * self.pds[at]);
            normalise(&mut marginals[states]);
        }
        if let Some(choice) = self.network.choice() {
            marginals.extend(&self.pds[self.network.indicator_range(choice.regrets)]);
            normalise(&mut marginals[self.width()..]);
        }
        marginals
    }

    /// Takes one step, with a weight for each state of each node. If it fails, the belief is as it was.
    ///
    /// # Errors
    /// The findings are impossible or not observable, a number left the engine's range, or the
    /// engine failed.
    pub fn step(&mut self, belief: &mut Belief, findings: &[f64]) -> Result<Stepped> {
        let val = self.pass(belief, findings)?;
        if val.is_zero() {
            let cause = "these findings have probability zero, given the steps before";
            let remedy = "check them, or replace a 0 in the tables with a small number";
            return Err(Error::of(Fault::ImpossibleEvidence, cause, remedy));
        }
        let mut stepped = Stepped {
            pr_evidence: val / belief.0.iter().copied().sum(),
            marginals: self.marginals(),
            raised: Vec::new(),
        };
        // An action is given, not found: its even table must not count.
        for id in self.network.step_decisions() {
            let own = &self.indicators[self.network.indicator_range(id)];
            let mean = own.iter().copied().sum::<Wide>() / (own.len() as f64).into();
            stepped.pr_evidence = stepped.pr_evidence / mean;
        }
        // As in a core, so that the two keep the same bits: a power of two rounds nothing.
        let scale = Wide::new(1.0, -val.parts().1);
        let least = val * self.step.floor.map_or(Wide::ZERO, Wide::from);
        belief.0.clear();
        for (state, &pd) in self.pds[self.next_range()].iter().enumerate() {
            let is_raised = !least.is_zero() && pd < least && !pd.is_zero();
            if is_raised {
                stepped.raised.push((state, (least - pd) / val));
            }
            belief.0.push(if is_raised { least } else { pd } * scale);
        }
        belief.0.push(Wide::ZERO);
        Ok(stepped)
    }

    /// Takes a step with no findings. A bad sample becomes such a step, since time has passed.
    ///
    /// # Errors
    /// The engine failed.
    pub fn wait(&mut self, belief: &mut Belief) -> Result<Stepped> {
        self.step(belief, &vec![1.0; self.width()])
    }

    /// A step's marginals, with what the floor added to those of the carried targets.
    pub fn floored_marginals(&self, stepped: &Stepped) -> Vec<Wide> {
        let (mut marginals, mut stride) = (stepped.marginals.clone(), 1);
        for &id in self.step.carried.iter().rev() {
            let own = &mut marginals[self.network.indicator_range(id)];
            if !stepped.raised.is_empty() && self.features.targets(id) {
                for &(state, added) in &stepped.raised {
                    own[state / stride % own.len()] += added;
                }
                normalise(own);
            }
            stride *= own.len();
        }
        marginals
    }

    /// What follows the last step: nothing, so each joint state weighs 1.
    pub fn end(&self) -> Vec<Wide> {
        vec![Wide::ONE; self.next_range().len()]
    }

    /// A step's marginals given the whole sequence. `before` is the belief that the step started from.
    /// `future` is the likelihood of all later findings, and becomes that of these too.
    ///
    /// # Errors
    /// As [`Self::step`], for findings that it refused.
    pub fn back(
        &mut self,
        before: &Belief,
        findings: &[f64],
        future: &mut [Wide],
    ) -> Result<Vec<Wide>> {
        let next = self.next_range();
        self.indicators[next.clone()].copy_from_slice(future);
        let passed = self
            .pass(before, findings)
            .map(|val| (val, self.marginals()));
        self.indicators[next].fill(Wide::ONE);
        let (val, marginals) = passed?;
        let pds = &self.pds[self.network.indicator_range(self.step.belief)];
        future
            .iter_mut()
            .zip(pds)
            .for_each(|(weight, &pd)| *weight = pd / val);
        Ok(marginals)
    }
}
