//! Seeded random designs, for the tests of all crates and for `scripts/regress`.

use fastrand::Rng;
use valpd_circuits::Result;
use valpd_circuits::compile::Search;
use valpd_circuits::decisions::{Decision, Diagram, Utility};
use valpd_circuits::engine::{Features, Outputs};
use valpd_circuits::network::{Body, Factor, Network, Variable, VariableId};
use valpd_circuits::reading::Reading;
use valpd_circuits::testing::{random_dynamic, random_features, random_network};
use valpd_circuits::time::{Node, Span, Table};

use crate::design::why_no_named_ports;
use crate::plan::{Capacity, Goal, Precision, Shape};
use crate::targets::Device;
use crate::{Alarm, Arithmetic, Design, MAX_PES, Options, Planner, ProgramMemory, Widths};

/// A random network with random features, on a random machine with a random format.
///
/// # Errors
/// Only through a fault of `valpd`.
pub fn random_design(rng: &mut Rng, max_variables: usize) -> Result<Design> {
    let network = random_network(rng, max_variables);
    let mut features = random_features(rng, &network);
    let mostly_few = |rng: &mut Rng, most: usize| rng.usize(1..=most).min(rng.usize(1..=most));
    let pes = mostly_few(rng, MAX_PES);
    let mut shape = Shape {
        pes,
        lanes: mostly_few(rng, (18 / pes).min(10)),
        interleave: mostly_few(rng, 5),
    };
    let mut options = Options {
        precision: match rng.u8(..6) {
            0 => Precision::Widths(Widths::new(rng.u32(3..=8), rng.u32(3..=12))?),
            1 => Precision::Widths(Widths::new(rng.u32(8..=11), rng.u32(13..=52))?),
            2 => Precision::MaxError(0.1f64.powi(rng.i32(1..=9))),
            _ => Precision::OneDsp,
        },
        device: if rng.u8(..4) == 0 {
            "ice40-up5k".parse()?
        } else {
            Device::default()
        },
        loadable: (rng.u8(..6) == 0).then(Capacity::default),
        goal: (rng.u8(..4) == 0).then_some(Goal::Latency),
        protects: may_protect(rng),
        ..Options::default()
    };
    add_alarms(rng, &network, &features, &mut options);
    may_widen_evidence(rng, &mut shape, &mut options);
    features.mpe = may_maximise(rng, &features, &options);
    features.always = some_always(rng, &network, &features);
    let (network, features) = with_ends(rng, network, features, &mut options)?;
    let planner = Planner::new(network, features, Search::default())?;
    planner.design(planner.plan(&options, shape)?, &options)
}

/// Likewise a filter of a random dynamic network, with any number of channels. Its floor is often near.
///
/// # Errors
/// Only through a fault of `valpd`.
pub fn random_filter(rng: &mut Rng, max_nodes: usize) -> Result<Design> {
    let mut dynamic = random_dynamic(rng, max_nodes);
    let plain = dynamic.plain()?;
    let mut some = |may: &dyn Fn(&Node) -> bool| {
        let mut ids = Vec::from_iter(plain.ids().filter(|id| may(&dynamic.nodes[id.index()])));
        rng.shuffle(&mut ids);
        ids.truncate(rng.usize(1..=ids.len()));
        ids.sort_unstable();
        Some(ids)
    };
    let mut features = Features::default();
    (features.observable, features.targets) =
        (some(&|node| node.span != Span::End), some(&|_| true));
    features.posteriors = rng.bool();
    let mut options = Options {
        channels: (rng.u8(..5) > 0).then(|| rng.usize(1..=40).min(rng.usize(1..=40))),
        precision: match rng.u8(..4) {
            0 => Precision::FractionBits(rng.u32(10..=40)),
            _ => Precision::OneDsp,
        },
        device: ["generic", "generic", "ice40-up5k"][rng.usize(..3)].parse()?,
        goal: (rng.u8(..4) == 0).then_some(Goal::Latency),
        protects: may_protect(rng),
        ..Options::default()
    };
    add_alarms(rng, &plain, &features, &mut options);
    let shape = Shape {
        pes: rng.usize(1..=3),
        lanes: rng.usize(1..=5),
        interleave: rng.usize(1..=3).min(rng.usize(1..=3)),
    };
    features.always = some_always(rng, &plain, &features);
    let floor = 0.5f64.powi([14, 20, 100][rng.usize(..3)]);
    let ends = &mut Rng::with_seed(!rng.get_seed());
    let variables = dynamic.nodes.iter_mut().map(|node| &mut node.variable);
    let texts = levels_and_readings(ends, variables, &features, &mut options);
    options.readings = sound_readings(&texts, &dynamic.plain()?, &features);
    if ends.u8(..3) == 0 {
        let mut ids = Vec::from_iter(plain.ids());
        ids.retain(|id| dynamic.nodes[id.index()].span != Span::End);
        let (variable, values, diagram) = random_decision(ends, &plain, ids, Span::EachSlice);
        let mut node = dynamic.nodes[0].clone();
        (node.variable, node.span, node.start) = (variable, Span::EachSlice, None);
        node.table = Table {
            parents: Vec::new(),
            values,
            is_gate: false,
        };
        dynamic.nodes.push(node);
        dynamic.diagram = Some(diagram);
        aim_at_the_decision(ends, &plain, &mut features, &options);
    }
    let (network, features) = dynamic.deciding_step(&features, Some(floor))?;
    let planner = Planner::new(network, features, Search::default())?;
    planner.design(planner.plan(&options, shape)?, &options)
}

/// Likewise a core whose program is outside block RAM.
///
/// # Errors
/// Only through a fault of `valpd`.
pub fn random_outside(rng: &mut Rng, max_variables: usize) -> Result<Design> {
    let network = random_network(rng, max_variables);
    let mut features = random_features(rng, &network);
    let mut shape = Shape {
        pes: 1,
        lanes: rng.usize(1..=3),
        interleave: rng.usize(1..=3),
    };
    let mut options = Options {
        program_memory: ProgramMemory::Spram,
        device: "ice40-up5k".parse()?,
        goal: (rng.u8(..4) == 0).then_some(Goal::Latency),
        protects: may_protect(rng),
        inlines_constants: rng.bool(),
        ..Options::default()
    };
    features.mpe = may_maximise(rng, &features, &options);
    let planner = Planner::new(network, features, Search::default())?;
    if rng.u8(..3) > 0 || planner.plan(&options, shape).is_err() {
        (shape.pes, shape.interleave) = (rng.usize(1..=5), 1);
        (options.program_memory, options.device) = (ProgramMemory::Axi, Device::default());
        options.axi_width = Some(32 << rng.u8(..5));
        options.precision = Precision::FractionBits(rng.u32(10..=40));
    }
    planner.design(planner.plan(&options, shape)?, &options)
}

/// Likewise an unrolled core, which need not fit its device.
///
/// # Errors
/// The circuit is far too large to unroll.
pub fn random_unrolled(rng: &mut Rng, max_variables: usize) -> Result<Design> {
    let network = random_network(rng, max_variables);
    let mut features = random_features(rng, &network);
    (features.writable, features.outputs) = (false, features.outputs.min(Outputs::Indicators));
    let mut options = Options {
        precision: match rng.u8(..6) {
            0 => Precision::FractionBits(rng.u32(3..=12)),
            1 => Precision::FractionBits(rng.u32(13..=40)),
            2 => Precision::MaxError(0.1f64.powi(rng.i32(1..=9))),
            _ => Precision::OneDsp,
        },
        device: ["generic", "generic", "ecp5-25k", "ice40-up5k"][rng.usize(..4)].parse()?,
        goal: rng.choice(Goal::ALL).copied().filter(|_| rng.bool()),
        protects: Rng::with_seed(rng.get_seed()).bool(),
        ..Options::default()
    };
    may_take_logarithms(rng, &mut options);
    add_alarms(rng, &network, &features, &mut options);
    features.mpe = may_maximise(rng, &features, &options);
    let mut search = Search::default();
    search.effort = rng.u32(..3);
    features.always = some_always(rng, &network, &features);
    let (network, features) = with_ends(rng, network, features, &mut options)?;
    let planner = Planner::new(network, features, search)?;
    planner.design(planner.plan_unrolled(&options)?, &options)
}

/// Draws from a copy of `rng`, and so leaves the rest of each seed's design alone.
fn may_maximise(rng: &Rng, features: &Features, options: &Options) -> bool {
    let can = features.outputs == Outputs::Indicators && !features.posteriors;
    can && options.alarms.is_empty() && Rng::with_seed(rng.get_seed()).bool()
}

/// Likewise.
fn may_protect(rng: &Rng) -> bool {
    Rng::with_seed(rng.get_seed().rotate_left(1)).u8(..3) == 0
}

/// Likewise, in place of all that does not go with it.
fn may_widen_evidence(rng: &Rng, shape: &mut Shape, options: &mut Options) {
    let rng = &mut Rng::with_seed(rng.get_seed().rotate_left(5));
    if rng.u8(..8) == 0 {
        let words = 2 << rng.u8(..4).min(rng.u8(..4));
        (shape.pes, shape.lanes, shape.interleave) = (shape.pes.next_multiple_of(words), 1, 1);
        (options.evidence_words, options.pes) = (Some(words), Some(shape.pes));
        (options.protects, options.loadable, options.alarms) = (false, None, Vec::new());
    }
}

/// Likewise, with a fraction that they can have.
fn may_take_logarithms(rng: &Rng, options: &mut Options) {
    let rng = &mut Rng::with_seed(rng.get_seed().rotate_left(3));
    if rng.bool() {
        options.arithmetic = Arithmetic::Log;
        options.precision = match rng.u8(..4) {
            0 => Precision::OneDsp,
            1 => Precision::MaxError(0.05 + rng.f64() / 4.0),
            _ => Precision::FractionBits(rng.u32(5..=12)),
        };
    }
}

/// Likewise: none of the sensors, some, or all.
fn some_always(rng: &Rng, network: &Network, features: &Features) -> Vec<VariableId> {
    let rng = &mut Rng::with_seed(rng.get_seed().rotate_left(2));
    let share = [0.0, 0.0, 0.5, 1.0][rng.usize(..4)];
    (network
        .ids()
        .filter(|&id| features.observes(id) && rng.f64() < share))
    .collect()
}

fn add_alarms(rng: &mut Rng, network: &Network, features: &Features, options: &mut Options) {
    let targets: Vec<_> = network.ids().filter(|&id| features.targets(id)).collect();
    let decides = options.loadable.is_none() && features.outputs != Outputs::Val;
    for _ in 0..rng.usize(..4) * usize::from(decides) {
        options.alarms.extend(rng.choice(&targets).map(|&id| {
            let threshold = [0.0, 0.5, 1e-30, rng.f64(), rng.f64(), rng.f64()][rng.usize(..6)];
            Alarm::new(
                id,
                rng.usize(..network.variable(id).states.len()),
                threshold,
            )
        }));
    }
}

/// Gives some alarms a release level, and some sensors intervals. Gives a reading for each of those.
fn levels_and_readings<'a>(
    rng: &mut Rng,
    variables: impl Iterator<Item = &'a mut Variable>,
    features: &Features,
    options: &mut Options,
) -> Vec<String> {
    let mut texts = Vec::new();
    for alarm in &mut options.alarms {
        let release = alarm.threshold * [1.0, 0.5, rng.f64(), 0.0, 0.0][rng.usize(..5)];
        alarm.release = Some(release).filter(|&level| level > 0.0);
    }
    let share = [0.0, 0.5][rng.usize(..2)];
    for (variable, id) in variables.zip((0..).map(VariableId)) {
        if !features.observes(id) || rng.f64() >= share {
            continue;
        }
        let mut low = f64::from(rng.i8(-8..2));
        for state in &mut variable.states {
            let high = low + 0.7 * f64::from(rng.u8(1..6));
            *state = format!("[{}, {high})", std::mem::replace(&mut low, high));
        }
        let bits = [1, 3, 5, 8, 12, 32][rng.usize(..6)];
        let scale = [16.0, -16.0, 5.0][rng.usize(..3)] * 0.5f64.powi(bits);
        let (sign, offset) = (["", "s"][rng.usize(..2)], rng.i8(-4..4));
        texts.push(format!("{}={bits}{sign}:{scale}:{offset}", variable.name));
    }
    texts
}

/// Those of which some word falls into a state.
fn sound_readings(texts: &[String], network: &Network, features: &Features) -> Vec<Reading> {
    let readings = (texts.iter()).filter_map(|text| Reading::parse(network, text).ok());
    (readings.filter(|&reading| Reading::check_all(&[reading], network, features).is_ok()))
        .collect()
}

/// A decision to follow the network's variables, its table, and utilities that read some of `ids`.
/// These have few values, so that regrets are often equal, or all 0.
fn random_decision(
    rng: &mut Rng,
    network: &Network,
    mut ids: Vec<VariableId>,
    span: Span,
) -> (Variable, Vec<f64>, Diagram) {
    let (id, actions) = (
        VariableId(network.variables().len() as u32),
        rng.usize(2..=5),
    );
    let mut diagram = Diagram::default();
    diagram.decisions.push(Decision {
        id,
        knows: Vec::new(),
    });
    for number in 0..rng.usize(1..=2) {
        rng.shuffle(&mut ids);
        let parents = &ids[..rng.usize(..=2).min(ids.len())];
        let rows: usize = (parents.iter().map(|&id| network.variable(id).states.len())).product();
        let most = [1, 3, 100][rng.usize(..3)];
        diagram.utilities.push(Utility {
            name: format!("u{number}"),
            parents: [parents, &[id]].concat(),
            values: (0..rows * actions)
                .map(|_| Some(rng.i8(-most..most).into()))
                .collect(),
            weight: 1.0,
            span,
        });
    }
    let (name, states) = (
        "act".into(),
        (0..actions).map(|at| format!("a{at}")).collect(),
    );
    (
        Variable { name, states },
        vec![1.0 / actions as f64; actions],
        diagram,
    )
}

/// Makes that decision a target, and often the only one.
fn aim_at_the_decision(
    rng: &mut Rng,
    network: &Network,
    features: &mut Features,
    options: &Options,
) {
    let is_alone = options.alarms.is_empty() && rng.bool();
    let others = network
        .ids()
        .filter(|&id| features.targets(id) && !is_alone);
    features.targets = Some(
        others
            .chain([VariableId(network.variables().len() as u32)])
            .collect(),
    );
}

/// Adds release levels, readings and an action, where they can go. It too draws from a copy of `rng`.
fn with_ends(
    rng: &Rng,
    network: Network,
    mut features: Features,
    options: &mut Options,
) -> Result<(Network, Features)> {
    let rng = &mut Rng::with_seed(!rng.get_seed());
    if why_no_named_ports(
        &network,
        &features,
        options.loadable.is_some(),
        options.program_memory,
        options.evidence_words.unwrap_or(1),
        0,
    )
    .is_some()
    {
        return Ok((network, features));
    }
    let (mut variables, mut factors) = (network.variables().to_vec(), network.factors().to_vec());
    let texts = levels_and_readings(rng, variables.iter_mut(), &features, options);
    let mut diagram = None;
    if !features.mpe && !features.is_writable() && rng.bool() {
        let (variable, values, own) =
            random_decision(rng, &network, network.ids().collect(), Span::Once);
        let scope = vec![own.decisions[0].id];
        variables.push(variable);
        factors.push(Factor { scope, values });
        diagram = Some(own);
        aim_at_the_decision(rng, &network, &mut features, options);
    }
    let network = Network::new(network.name().into(), variables, Body::Bayesian(factors))?;
    options.readings = sound_readings(&texts, &network, &features);
    network.with_diagram(diagram)?.deciding(&features)
}
