//! The checker against pipelines that are wrong in one place.

use valpd_circuits::compile::{Search, compile};
use valpd_circuits::engine::Features;
use valpd_circuits::formats;

use super::*;
use crate::Options;
use crate::cores::unrolled::number::Number;
use crate::cores::unrolled::pipeline::{Operator, Pipeline, Wire, WireId};
use crate::machine::Shape;

/// Changes a wire, if it is of the kind that the fault needs.
type Damage = fn(&mut Wire) -> Option<()>;

fn nudged(number: Number) -> Number {
    Number::nearest(number.value() * (1.0 + 1e-5).into(), 17)
}

const DAMAGES: [(&str, Damage); 8] = [
    ("entry is not its node's value", |wire| {
        let (Operator::Table(table), Some([least, greatest])) =
            (&mut wire.operator, wire.range.ends)
        else {
            return None;
        };
        let entry = table
            .entries
            .iter_mut()
            .find(|entry| least < **entry && nudged(nudged(**entry)) < greatest)?;
        *entry = nudged(nudged(*entry));
        Some(())
    }),
    ("lacks a finding", |wire| {
        let Operator::Table(table) = &mut wire.operator else {
            return None;
        };
        table.sensors.pop()?;
        table.entries = vec![wire.range.ends?[0]];
        table.sensors.is_empty().then_some(())
    }),
    ("read before it is ready", |wire| {
        wire.stage -= 1;
        matches!(wire.operator, Operator::Sum(..)).then_some(())
    }),
    ("leave its wire's range", |wire| {
        let [least, greatest] = wire.range.ends?;
        wire.range.ends = Some([nudged(least), greatest]);
        matches!(wire.operator, Operator::Product(..)).then_some(())
    }),
    ("leave its wire's range", |wire| {
        std::mem::take(&mut wire.range.has_zero).then_some(())
    }),
    ("not that of its node", |wire| {
        let Operator::Gate { state, .. } = &mut wire.operator else {
            return None;
        };
        *state ^= 1;
        Some(())
    }),
    ("", |wire| {
        let Operator::Sum(a, b) = wire.operator else {
            return None;
        };
        wire.operator = Operator::Product(a, b);
        Some(())
    }),
    ("does not exist", |wire| {
        let Operator::Product(_, b) = &mut wire.operator else {
            return None;
        };
        *b = WireId(usize::MAX);
        Some(())
    }),
];

#[test]
fn the_checker_finds_each_kind_of_fault() {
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
        Unroller::new(false),
        Brief {
            is_rough: true,
            ..Options::default().brief(Shape::NONE)
        },
    );
    let filled = unroller.fill(job, brief, 17).unwrap();
    let sound = Claim {
        network: &network,
        circuit: &filled.trial.circuit,
        regrouped: &filled.trial.regrouped.circuit,
        pipeline: &filled.sketch.pipeline,
        nodes: &filled.sketch.nodes,
        format: unroller.own_format(job, brief, 17, None).unwrap().unwrap(),
    };
    check(&sound).unwrap();
    let complaint =
        |pipeline: &Pipeline| check(&Claim { pipeline, ..sound }).unwrap_err().to_string();

    for (words, damage) in DAMAGES {
        let damaged = (0..sound.pipeline.wires.len()).filter_map(|at| {
            let mut pipeline = sound.pipeline.clone();
            damage(&mut pipeline.wires[at]).map(|()| complaint(&pipeline))
        });
        let complaints: Vec<_> = damaged.take(8).collect();
        assert!(
            complaints.iter().any(|one| one.contains(words)),
            "{words}: {complaints:?}"
        );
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
