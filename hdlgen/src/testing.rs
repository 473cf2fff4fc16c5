//! Seeded random designs, for the tests of all crates and for `scripts/regress`.

use fastrand::Rng;
use valpd_circuits::Result;
use valpd_circuits::compile::Search;
use valpd_circuits::engine::{Features, Outputs};
use valpd_circuits::network::Network;
use valpd_circuits::testing::{random_dynamic, random_features, random_network};
use valpd_circuits::time::{Node, Span};

use crate::plan::{Capacity, Goal, Precision, Shape};
use crate::targets::Device;
use crate::{Alarm, Design, MAX_PES, Options, Planner, ProgramMemory, Widths};

/// A random network with random features, on a random machine with a random format.
///
/// # Errors
/// Only through a fault of `valpd`.
pub fn random_design(rng: &mut Rng, max_variables: usize) -> Result<Design> {
    let network = random_network(rng, max_variables);
    let mut features = random_features(rng, &network);
    let mostly_few = |rng: &mut Rng, most: usize| rng.usize(1..=most).min(rng.usize(1..=most));
    let pes = mostly_few(rng, MAX_PES);
    let shape = Shape {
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
        ..Options::default()
    };
    add_alarms(rng, &network, &features, &mut options);
    features.mpe = may_maximise(rng, &features, &options);
    let planner = Planner::new(network, features, Search::default())?;
    planner.design(planner.plan(&options, shape)?, &options)
}

/// Likewise a filter of a random dynamic network, with any number of channels. Its floor is often near.
///
/// # Errors
/// Only through a fault of `valpd`.
pub fn random_filter(rng: &mut Rng, max_nodes: usize) -> Result<Design> {
    let dynamic = random_dynamic(rng, max_nodes);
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
        ..Options::default()
    };
    add_alarms(rng, &plain, &features, &mut options);
    let shape = Shape {
        pes: rng.usize(1..=3),
        lanes: rng.usize(1..=5),
        interleave: rng.usize(1..=3).min(rng.usize(1..=3)),
    };
    let floor = 0.5f64.powi([14, 20, 100][rng.usize(..3)]);
    let (network, features) = dynamic.step(&features, Some(floor))?;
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
        ..Options::default()
    };
    add_alarms(rng, &network, &features, &mut options);
    features.mpe = may_maximise(rng, &features, &options);
    let mut search = Search::default();
    search.effort = rng.u32(..3);
    let planner = Planner::new(network, features, search)?;
    planner.design(planner.plan_unrolled(&options)?, &options)
}

/// Draws from a copy of `rng`, and so leaves the rest of each seed's design alone.
fn may_maximise(rng: &Rng, features: &Features, options: &Options) -> bool {
    let can = features.outputs == Outputs::Indicators && !features.posteriors;
    can && options.alarms.is_empty() && Rng::with_seed(rng.get_seed()).bool()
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
