//! A filter against its network's own unrolling.

use std::ops::Range;

use fastrand::Rng;
use valpd_circuits::circuit::Output;
use valpd_circuits::compile::Search;
use valpd_circuits::engine::{Answers, Batch, Engine, Features};
use valpd_circuits::network::Network;
use valpd_circuits::reference::Reference;
use valpd_circuits::testing::{by_unrolling, random_dynamic, random_sequence};
use valpd_circuits::time::{Drift, Dynamic, Filter, Span};
use valpd_circuits::{Fault, Result, Wide};

fn quick() -> Search {
    let mut search = Search::default();
    search.effort = 1;
    search
}

fn random_roles(rng: &mut Rng, dynamic: &Dynamic) -> Features {
    let mut features = Features::default();
    let mut some = |with_ends: bool| {
        let nodes = dynamic
            .numbered()
            .filter(|(_, n)| with_ends || n.span != Span::End);
        let ids: Vec<_> = nodes.map(|(id, _)| id).filter(|_| rng.bool()).collect();
        rng.bool().then_some(ids)
    };
    (features.observable, features.targets) = (some(false), some(true));
    features
}

fn assert_targets_agree(
    filter: &Filter,
    found: &[Wide],
    right: &[f64],
    with_ends: bool,
    seed: u64,
) {
    let (network, dynamic) = (filter.network(), filter.network().dynamic().unwrap());
    for (id, node) in dynamic
        .numbered()
        .filter(|(id, _)| filter.features().targets(*id))
    {
        for at in network
            .indicator_range(id)
            .filter(|_| with_ends || node.span != Span::End)
        {
            let is_near = (found[at].to_f64() - right[at]).abs() <= 1e-11 * right[at];
            assert!(
                is_near,
                "seed {seed}: {id:?} has {}, not {}",
                found[at], right[at]
            );
        }
    }
}

#[test]
fn filtering_and_smoothing_agree_with_unrolling() {
    let mut refused = 0;
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let dynamic = random_dynamic(rng, 6);
        let roles = random_roles(rng, &dynamic);
        let on_tables = seed % 3 == 0;
        let (network, features) = dynamic.step(&roles, on_tables.then_some(1e-200)).unwrap();
        let mut sequence = random_sequence(rng, &network, &features, 4);
        let mut filter = match on_tables {
            true => Filter::on(Box::new(
                Reference::new(network, features, &quick()).unwrap(),
            )),
            false => Filter::exact(network, &features, &quick(), true).unwrap(),
        };
        let (mut belief, mut befores, mut pr_all) = (filter.start(), Vec::new(), Wide::ONE);
        for at in 0..sequence.len() {
            befores.push(belief.clone());
            let stepped = filter
                .step(&mut belief, &sequence[at])
                .unwrap_or_else(|error| {
                    assert!(error.is(Fault::ImpossibleEvidence), "{error}");
                    assert!(
                        by_unrolling(&dynamic, &sequence[..=at]).0.is_zero(),
                        "seed {seed}"
                    );
                    refused += 1;
                    sequence[at].fill(1.0);
                    filter.wait(&mut belief).unwrap()
                });
            let (pr_right, right) = by_unrolling(&dynamic, &sequence[..=at]);
            pr_all = pr_all * stepped.pr_evidence;
            assert!(
                ((pr_all / pr_right).to_f64() - 1.0).abs() < 1e-11,
                "seed {seed}"
            );
            assert_targets_agree(&filter, &stepped.marginals, &right[at], true, seed);
        }
        let (mut future, right) = (filter.end(), by_unrolling(&dynamic, &sequence).1);
        for at in (0..sequence.len()).rev().filter(|_| !on_tables) {
            let smoothed = filter
                .back(&befores[at], &sequence[at], &mut future)
                .unwrap();
            assert_targets_agree(&filter, &smoothed, &right[at], false, seed);
        }
    }
    assert!(refused > 20, "{refused}");
}

/// Each word of each step is off by a whole `ERROR`, in the direction that hurts most.
#[test]
fn the_bound_over_time_holds_against_an_adversary_and_is_not_twice_too_large() {
    const ERROR: f64 = 1e-6;
    let (mut closest, mut for_ever) = (0f64, 0);
    for seed in 0..200 {
        let rng = &mut Rng::with_seed(seed);
        let dynamic = random_dynamic(rng, 4);
        let (network, features) = dynamic.step(&Features::default(), Some(1e-9)).unwrap();
        let (drift, next) = (
            Drift::of(&network, ERROR).unwrap(),
            network.step().unwrap().next,
        );
        let reference = || Reference::new(network.clone(), features.clone(), &quick()).unwrap();
        let skewed = Skewed(reference(), network.indicator_range(next), 1.0 + ERROR);
        let mut filters = [
            Filter::on(Box::new(reference())),
            Filter::on(Box::new(skewed)),
        ];
        let mut beliefs = filters.each_ref().map(Filter::start);
        let mut sequence = random_sequence(rng, &network, &features, 60);
        sequence[10..]
            .iter_mut()
            .filter(|_| seed % 2 == 0)
            .for_each(|step| step.fill(1.0));
        for (steps, findings) in (1..).zip(&sequence) {
            let [right, found] = [0, 1].map(|at| filters[at].step(&mut beliefs[at], findings));
            let (Ok(right), Ok(found)) = (right, found) else {
                break;
            };
            for (right, found) in right
                .marginals
                .iter()
                .zip(found.marginals)
                .filter(|m| !m.0.is_zero())
            {
                let share = ((found / *right).to_f64() - 1.0).abs() / drift.after(steps);
                assert!(share <= 1.0, "seed {seed}, step {steps}: {share}");
                closest = closest.max(share);
            }
        }
        for_ever += usize::from(drift.for_ever().is_some());
    }
    assert!(
        closest > 0.5 && (20..180).contains(&for_ever),
        "{closest} {for_ever}"
    );
}

/// Multiplies the first weight of the next belief by a factor, and divides the others by it.
struct Skewed(Reference, Range<usize>, f64);

impl Engine for Skewed {
    fn network(&self) -> &Network {
        self.0.network()
    }

    fn features(&self) -> &Features {
        self.0.features()
    }

    fn error_bound(&self) -> f64 {
        self.2 - 1.0
    }

    fn set_parameters(&mut self, parameters: &[f64]) -> Result<()> {
        self.0.set_parameters(parameters)
    }

    fn run(&mut self, batch: &Batch) -> Result<Answers> {
        let mut answers = self.0.run(batch)?;
        for at in self.1.clone() {
            let factor = if at == self.1.start {
                self.2
            } else {
                1.0 / self.2
            };
            let output = Output::PdIndicator(at as u32);
            answers.set(0, output, answers.get(0, output) * factor.into());
        }
        Ok(answers)
    }
}
