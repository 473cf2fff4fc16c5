use fastrand::Rng;
use valpd_circuits::circuit::{NodeId, Term};

use super::*;
use crate::cores::scheduled::dense::set_sizes;
use crate::cores::scheduled::schedule::Schedule;
use crate::cores::scheduled::timing::Timing;
use crate::machine::Dense;
use crate::number::{Format, Widths};
use crate::targets::Device;

/// Any circuit, not only one that a network gives: squares, long sums, outputs that are leaves.
fn random_circuit(rng: &mut Rng) -> Circuit {
    let mut circuit = Circuit::default();
    for index in 0..rng.u32(1..12) {
        circuit.push(Node::Input(Input::Indicator(index)));
    }
    for index in 0..rng.u32(..6) {
        circuit.push(Node::Constant(rng.f64().into()));
        circuit.push(Node::Parameter(index));
    }
    let any = |rng: &mut Rng, circuit: &Circuit| NodeId::new(rng.usize(..circuit.node_count()));
    let dots = rng.usize(..60);
    let divided = rng.usize(..=2 * dots);
    for dot in 0..dots {
        let length = if rng.u8(..10) == 0 {
            rng.usize(1..300)
        } else {
            rng.usize(1..5)
        };
        let term = |_| Term {
            left: any(rng, &circuit),
            right: rng.bool().then(|| any(rng, &circuit)),
        };
        let terms: Vec<Term> = (0..length).map(term).collect();
        let id = circuit.push(Node::Dot(&terms));
        if dot == divided {
            circuit.push(Node::Reciprocal(id));
        }
    }
    circuit.push_output(Output::Val, any(rng, &circuit));
    let mut is_read = vec![false; circuit.node_count()];
    for (_, node) in circuit.nodes() {
        if let Node::Dot(terms) = node {
            terms
                .iter()
                .flat_map(|term| term.factors())
                .for_each(|factor| is_read[factor.index()] = true);
        }
    }
    for index in (0..is_read.len()).filter(|&index| !is_read[index] || rng.u8(..8) == 0) {
        circuit.push_output(Output::PdIndicator(index as u32), NodeId::new(index));
    }
    circuit
}

/// Any variant of the dense core, or the first core.
fn random_variant(rng: &mut Rng) -> Option<Dense> {
    let dense = Dense {
        family: Device::default().family,
        group_lanes: 1,
        constant_depth: rng.usize(..2),
        product_cycles: rng.u32(1..=3),
        forwards: rng.bool(),
        queue_beats: [4, 16][rng.usize(..2)],
        outside: None,
        evidence_words: None,
    };
    (rng.u8(..5) > 0).then_some(dense)
}

fn assemble(
    circuit: &Circuit,
    pes: usize,
    interleave: usize,
    dense: Option<Dense>,
) -> (Machine, Image, Layout) {
    let schedule = Schedule::new(circuit, pes, interleave, Timing::new(dense, 17));
    let mut machine = Machine {
        pes,
        lanes: 1,
        interleave,
        format: Format::new(Widths::new(9, 17).unwrap(), 255),
        bank_depth: schedule.bank_depth.max(16),
        program_depth: schedule.steps() + 1,
        reciprocal: true,
        writable: true,
        loadable: false,
        maximises: false,
        protects: false,
        tests_itself: false,
        dense,
    };
    set_sizes(&mut machine, schedule.constant_depth());
    let (image, layout) = schedule.assemble(&machine, &[0.5; 6]);
    (machine, image, layout)
}

#[test]
fn every_schedule_of_a_random_circuit_passes() {
    for seed in 0..150 {
        let mut rng = Rng::with_seed(seed);
        let circuit = random_circuit(&mut rng);
        let (machine, image, layout) = assemble(
            &circuit,
            rng.usize(1..=16),
            rng.usize(1..=3),
            random_variant(&mut rng),
        );
        check(&circuit, &machine, &image, &layout)
            .unwrap_or_else(|error| panic!("seed {seed}: {error}"));
    }
}

/// `x * 0.3` and then its square, on one PE of the first core.
fn violation_after(damage: impl Fn(&mut Program, &mut Image)) -> String {
    let mut circuit = Circuit::default();
    let x = circuit.push(Node::Input(Input::Indicator(0)));
    let constant = circuit.push(Node::Constant(0.3.into()));
    let product = circuit.push(Node::Dot(&[Term {
        left: x,
        right: Some(constant),
    }]));
    let square = circuit.push(Node::Dot(&[Term {
        left: product,
        right: Some(product),
    }]));
    circuit.push_output(Output::Val, square);
    let (machine, mut image, layout) = assemble(&circuit, 1, 1, None);
    let mut program = Program::decode(&machine, &image.program);
    damage(&mut program, &mut image);
    image.program = program.encode(&machine);
    check(&circuit, &machine, &image, &layout)
        .err()
        .map_or("none".to_owned(), |error| error.to_string())
}

#[test]
fn each_kind_of_damage_is_named() {
    let (product, square, end) = (11, 22, 33);
    let says = |words: &str, damage: &dyn Fn(&mut Program, &mut Image)| {
        let violation = violation_after(damage);
        assert!(violation.contains(words), "{violation}");
    };
    says("none", &|_, _| ());
    says("step 21: a slot is read while", &|program, _| {
        program.operations.swap(square - 1, square)
    });
    says("wrong value", &|_, image| image.banks[0][0] ^= 1);
    says("wrong value", &|program, _| {
        program.operations[square].b_bank = None
    });
    says("never started", &|program, _| {
        program.operations[product].first = false
    });
    says("written twice", &|program, _| {
        program.transfers[product].incoming = Incoming::Take
    });
    says("wrong length", &|program, _| {
        program.transfers[end].outgoing = Outgoing::Emit
    });
    says("never sent", &|program, _| {
        program.transfers[end].outgoing = Outgoing::None
    });
    says("taken too early", &|program, _| {
        program.transfers[1].incoming = Incoming::Quotient
    });
    says("packet length", &|_, image| image.last_beat = 1);
    says("constant is overwritten", &|program, _| {
        program.operations[square + 1] = Operation {
            first: true,
            write: true,
            ..Operation::default()
        };
    });
}

#[test]
fn a_dense_program_fails_on_a_core_that_does_not_forward_or_has_other_constants() {
    let mut rng = Rng::with_seed(1);
    let circuit = std::iter::repeat_with(|| random_circuit(&mut rng)).find(|circuit| {
        circuit.ops() > 100
            && circuit
                .nodes()
                .any(|(_, node)| matches!(node, Node::Constant(_)))
    });
    let circuit = circuit.unwrap();
    let dense = Dense {
        family: Device::default().family,
        group_lanes: 1,
        constant_depth: 1,
        product_cycles: 1,
        forwards: true,
        queue_beats: 16,
        outside: None,
        evidence_words: None,
    };
    let (mut machine, mut image, layout) = assemble(&circuit, 8, 1, Some(dense));
    check(&circuit, &machine, &image, &layout).unwrap();
    let right = image.clone();
    image
        .constants
        .iter_mut()
        .flatten()
        .for_each(|word| *word ^= 1);
    let violation = check(&circuit, &machine, &image, &layout).unwrap_err();
    assert!(violation.to_string().contains("wrong value"), "{violation}");
    machine.dense = machine.dense.map(|dense| Dense {
        forwards: false,
        ..dense
    });
    let violation = check(&circuit, &machine, &right, &layout).unwrap_err();
    assert!(violation.to_string().contains("is read"), "{violation}");
}
