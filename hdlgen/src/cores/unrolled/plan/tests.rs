//! The checker against pipelines that are wrong in one place.

use valpd_circuits::compile::{Search, compile};
use valpd_circuits::engine::Features;
use valpd_circuits::formats;

use super::*;
use crate::Options;
use crate::cores::unrolled::check::check_logarithms;
use crate::cores::unrolled::number::Number;
use crate::cores::unrolled::pipeline::{Operator, Pipeline, Wire, WireId};
use crate::machine::Shape;

/// Changes a wire, if it is of the kind that the fault needs.
type Damage = fn(&mut Wire, u32) -> Option<()>;

/// One place higher, in a fraction of so many bits.
fn nudged(number: Number, bits: u32) -> Number {
    Number::of_places(number.places(bits) + 1, bits)
}

const DAMAGES: [(&str, Damage); 10] = [
    ("entry is not its node's value", |wire, bits| {
        let (Operator::Table(table), Some([least, greatest])) =
            (&mut wire.operator, wire.range.ends)
        else {
            return None;
        };
        let entry = table
            .entries
            .iter_mut()
            .find(|entry| least < **entry && nudged(nudged(**entry, bits), bits) < greatest)?;
        *entry = nudged(nudged(*entry, bits), bits);
        Some(())
    }),
    ("lacks a finding", |wire, _| {
        let Operator::Table(table) = &mut wire.operator else {
            return None;
        };
        table.sensors.pop()?;
        table.entries = vec![wire.range.ends?[0]];
        table.sensors.is_empty().then_some(())
    }),
    ("read before it is ready", |wire, _| {
        wire.stage -= 1;
        matches!(wire.operator, Operator::Sum(..)).then_some(())
    }),
    ("leave its wire's range", |wire, bits| {
        let [least, greatest] = wire.range.ends?;
        wire.range.ends = Some([nudged(least, bits), greatest]);
        matches!(wire.operator, Operator::Product(..)).then_some(())
    }),
    ("leave its wire's range", |wire, _| {
        std::mem::take(&mut wire.range.has_zero).then_some(())
    }),
    ("leave its wire's range", |wire, bits| {
        let [least, greatest] = wire.range.ends?;
        wire.range.ends = Some([least, Number::of_places(greatest.places(bits) - 1, bits)]);
        matches!(wire.operator, Operator::Sum(..)).then_some(())
    }),
    ("not of its arithmetic", |wire, _| {
        wire.ram = Some(usize::MAX);
        matches!(wire.operator, Operator::Product(..)).then_some(())
    }),
    ("not that of its node", |wire, _| {
        let Operator::Gate { state, .. } = &mut wire.operator else {
            return None;
        };
        *state ^= 1;
        Some(())
    }),
    ("", |wire, _| {
        let Operator::Sum(a, b) = wire.operator else {
            return None;
        };
        wire.operator = Operator::Product(a, b);
        Some(())
    }),
    ("does not exist", |wire, _| {
        let Operator::Product(_, b) = &mut wire.operator else {
            return None;
        };
        *b = WireId(usize::MAX);
        Some(())
    }),
];

#[test]
fn the_checker_finds_each_kind_of_fault() {
    assert_faults_are_found(false, 17);
}

#[test]
fn the_checker_finds_each_kind_of_fault_in_logarithms() {
    assert_faults_are_found(true, 9);
}

#[test]
fn the_tables_of_logarithms_are_sound_at_every_width() {
    for bits in logs::FRACTION_BITS {
        assert_eq!(check_logarithms(bits), Ok(()), "{bits}");
    }
}

fn assert_faults_are_found(has_logs: bool, word_bits: u32) {
    let network = formats::load("sensor_node".as_ref(), &Default::default())
        .unwrap()
        .network;
    let (features, search) = (Features::default(), Search::default());
    let circuit = compile(&network, &features, &search).unwrap().circuit;
    let job = Job {
        circuit: &circuit,
        network: &network,
        features: &features,
        search: &search,
        divides: false,
    };
    let (unroller, brief) = (
        Unroller::new(has_logs),
        Brief {
            is_rough: true,
            ..Options::default().brief(Shape::NONE)
        },
    );
    let filled = unroller.fill(job, brief, word_bits).unwrap();
    let sound = Claim {
        network: &network,
        circuit: &filled.trial.circuit,
        regrouped: &filled.trial.regrouped.circuit,
        pipeline: &filled.sketch.pipeline,
        nodes: &filled.sketch.nodes,
        format: unroller
            .own_format(job, brief, word_bits, None)
            .unwrap()
            .unwrap(),
    };
    check(&sound).unwrap();
    let complaint =
        |pipeline: &Pipeline| check(&Claim { pipeline, ..sound }).unwrap_err().to_string();

    for (words, damage) in DAMAGES {
        let damaged = (0..sound.pipeline.wires.len()).filter_map(|at| {
            let mut pipeline = sound.pipeline.clone();
            damage(&mut pipeline.wires[at], sound.pipeline.fraction_bits)
                .map(|()| complaint(&pipeline))
        });
        let complaints: Vec<_> = damaged.take(8).collect();
        assert!(
            complaints.iter().any(|one| one.contains(words)),
            "{words}: {complaints:?}"
        );
    }
    if has_logs {
        let mut crowded = sound.pipeline.clone();
        (crowded.wires.iter_mut()).for_each(|wire| wire.ram = wire.ram.and(Some(0)));
        assert!(complaint(&crowded).contains("more readers than ports"));
        let mut hasty = sound.pipeline.clone();
        hasty.early_stage = hasty.early_stage.map(|stage| stage - 1);
        assert!(complaint(&hasty).contains("before it is ready"));
    }
    let mut swapped = sound.pipeline.clone();
    swapped.outputs.swap(1, 2);
    assert!(complaint(&swapped).contains("shows another node"));
    let mut parameters = network.parameters();
    parameters.swap(0, 1);
    let other = compile(
        &network.with_parameters(&parameters).unwrap(),
        &features,
        &search,
    )
    .unwrap();
    let error = check(&Claim {
        circuit: &other.circuit,
        ..sound
    })
    .unwrap_err();
    assert!(error.to_string().contains("changed the circuit"));
}
