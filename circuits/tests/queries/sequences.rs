//! Learning a dynamic network's shared tables, and writing it.

use fastrand::Rng;
use valpd_circuits::cases::{CaseOptions, Steps};
use valpd_circuits::compile::Search;
use valpd_circuits::engine::{Batch, Features};
use valpd_circuits::formats::{self, ReadOptions};
use valpd_circuits::learning::{Learned, Method, Options, Sequences, learn, learn_from_sequences};
use valpd_circuits::testing::{by_unrolling, random_dynamic, random_sequence};
use valpd_circuits::time::{Dynamic, Opening, Span};
use valpd_circuits::{Fault, Result};

use crate::engines::{assert_close, full};

fn options(method: Method, iterations: usize) -> Options {
    let mut options = Options::default();
    (options.method, options.iterations, options.tolerance) = (method, iterations, None);
    options
}

fn by_steps(dynamic: &Dynamic, sequence: &[Vec<f64>], options: &Options) -> Result<Learned> {
    let plain = dynamic.plain()?;
    let mut batch = Batch::new(&plain);
    sequence.iter().for_each(|step| batch.push(step));
    let steps = Steps::of_batch(&batch, &plain, &CaseOptions::default())?;
    let sequences = Sequences::read(dynamic, steps, &mut |_| ())?;
    learn_from_sequences(
        &dynamic.two_slices()?,
        &Search::default(),
        &sequences,
        options,
        &mut |_| (),
    )
}

fn by_slices(dynamic: &Dynamic, sequence: &[Vec<f64>], options: &Options) -> Learned {
    let unrolled = dynamic.unroll(sequence.len()).unwrap();
    let mut batch = Batch::new(&unrolled);
    let case = batch.push_unobserved();
    for (slice, findings) in sequence.iter().enumerate() {
        let copy = |node| {
            unrolled
                .find_variable(&dynamic.name_in(slice, node))
                .unwrap()
        };
        let places = dynamic
            .nodes
            .iter()
            .flat_map(|node| unrolled.indicator_range(copy(node)));
        places
            .zip(findings)
            .for_each(|(at, weight)| case[at] *= weight);
    }
    learn(&mut full(&unrolled), &mut batch, options, &mut |_| ()).unwrap()
}

/// With findings on terminal nodes too.
fn sequence(rng: &mut Rng, dynamic: &Dynamic, steps: usize) -> Vec<Vec<f64>> {
    let network = dynamic.step(&Features::default(), None).unwrap().0;
    random_sequence(rng, &network, &Features::default(), steps)
}

#[test]
fn steps_teach_what_the_unrolling_does() {
    let (rng, mut possible) = (&mut Rng::with_seed(11), 0);
    for _ in 0..400 {
        let (dynamic, steps) = (random_dynamic(rng, 5), rng.usize(1..6));
        let (sequence, em) = (sequence(rng, &dynamic, steps), options(Method::Em, 3));
        let at_start = by_unrolling(&dynamic, &sequence).0;
        let learned = match by_steps(&dynamic, &sequence, &em) {
            Err(error) if at_start.is_zero() && error.is(Fault::ImpossibleEvidence) => continue,
            learned => learned.unwrap(),
        };
        possible += 1;
        let (history, result) = (&learned.log_likelihood, learned.network.dynamic().unwrap());
        assert_close(
            [history[0].exp(), history[3].exp()],
            &[at_start, by_unrolling(result, &sequence).0].map(|p| p.to_f64()),
        );
        let twin = by_slices(&dynamic, &sequence, &em).network;
        let twin = twin.dynamic().unwrap().two_slices().unwrap();
        assert_close(learned.network.parameters(), &twin.parameters());
        let ascent = by_steps(&dynamic, &sequence, &options(Method::Apn, 3)).unwrap();
        for history in [history, &ascent.log_likelihood] {
            assert!(history.is_sorted_by(|a, b| a - 1e-12 <= *b), "{history:?}");
        }
    }
    assert!(possible > 150, "{possible}");
}

#[test]
fn a_written_network_reads_back_the_same() {
    let (rng, mut written) = (&mut Rng::with_seed(12), [0; 2]);
    for _ in 0..200 {
        let dynamic = random_dynamic(rng, 4);
        let is_hugins = dynamic.nodes.iter().all(|node| {
            node.span == Span::EachSlice
                && node.start.iter().chain([&node.table]).all(|t| !t.is_gate)
        });
        let text = match dynamic.opening {
            Opening::FirstSlice => formats::write_dynamic_xdsl(&dynamic),
            Opening::HuginClones if is_hugins => formats::write_clones(&dynamic),
            _ => continue,
        };
        let mut options = ReadOptions::default();
        options.keeps_gates = true;
        let read = formats::parse("written", text.unwrap().as_bytes(), &options)
            .unwrap()
            .network;
        let own = dynamic.unroll(dynamic.slices.unwrap()).unwrap();
        assert_eq!(
            (read.variables(), read.gates()),
            (own.variables(), own.gates())
        );
        for (read, own) in read.factors().iter().zip(own.factors()) {
            assert_eq!(read.scope, own.scope);
            assert_close(read.values.clone(), &own.values);
        }
        written[usize::from(dynamic.starts_before())] += 1;
    }
    assert!(written.iter().all(|&count| count > 10), "{written:?}");
}
