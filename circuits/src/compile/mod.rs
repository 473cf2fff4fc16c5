//! VE_COMPILE: from a network to a circuit. `docs/contributing/compiler.md` describes the stages.

mod anneal;
mod builder;
mod chains;
mod checks;
mod downward;
mod finish;
mod forms;
mod imported;
pub(crate) mod model;
mod order;
mod orders;
mod price;
mod recombine;
pub(crate) mod search;
mod settings;
mod sharing;
mod simplify;
mod sparse;
mod timing;
pub(crate) mod tree;
mod upward;

use crate::circuit::{Circuit, Node};
use crate::engine::{Features, Outputs};
use crate::network::{Body, Network};
use crate::{Result, cancel};
#[doc(hidden)]
pub use builder::count_uses;
#[doc(hidden)]
pub use checks::{check_features, check_states};
pub(crate) use checks::{check_request, too_large};
use model::Model;
pub(crate) use order::orders_keeping;
#[doc(hidden)]
pub use orders::{Orders, val_from_pd};
use search::Goal;
pub use search::MAX_OPS;
pub use settings::Search;
use simplify::{merge_single_uses, pull_out_factors, pull_out_floors};

/// Shared pairs of terms are sought this many times, each round building on the one before,
const PAIRING_ROUNDS: usize = 4;
/// but among no more than this many terms in all rounds together.
const PAIRING_TERMS: usize = 2_000_000;

/// A circuit, and what it took.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Compiled {
    /// Both passes. Every node but an input leads to an output.
    pub circuit: Circuit,
    /// The most variables that one step of the elimination joins, less one. It is 0 for a
    /// polynomial that came compiled.
    pub width: usize,
    /// The two-input sums and products that `circuit` spends on val.
    pub upward_binary_ops: usize,
    /// An estimate of the cycles from the inputs to the last output on a machine of any width.
    pub critical_path: usize,
}

/// Compiles the circuit that gives the outputs in `features`.
///
/// # Errors
/// The features or the order do not suit the network, or the circuit would be too large.
pub fn compile(network: &Network, features: &Features, search: &Search) -> Result<Compiled> {
    compile_for(Goal::Hardware, network, features, search)
}

/// The same, but right only where each of [`Features::always`] is in one state, with the weight 1.
/// A table that holds such a sensor becomes a choice among its slices, which cuts the sensor's arcs.
/// A target stays as it is, since its pd needs the other states.
///
/// # Errors
/// As [`compile`].
#[doc(hidden)]
pub fn compile_cut(network: &Network, features: &Features, search: &Search) -> Result<Compiled> {
    compile_model(Goal::Hardware, Model::cut, network, features, search)
}

pub(crate) fn compile_for(
    goal: Goal,
    network: &Network,
    features: &Features,
    search: &Search,
) -> Result<Compiled> {
    compile_model(goal, Model::new, network, features, search)
}

fn compile_model(
    goal: Goal,
    model: fn(&Network, &Features) -> Model,
    network: &Network,
    features: &Features,
    search: &Search,
) -> Result<Compiled> {
    check_request(network, features, search)?;
    let roles = model::Roles::new(network, features);
    let (mut circuit, width) = if let Body::Compiled(nodes) = network.body() {
        (imported::from_polynomial(network, nodes), 0)
    } else {
        let model = model(network, features);
        let (tree, _) = search::find_tree(network, &model, search, goal)?;
        (upward::from_tree(network, &model, &tree), tree.width())
    };
    cancel::check()?;
    let has_downward_pass = features.outputs != Outputs::Val;
    // Writable parameters are all different, so no two dot products have anything to share.
    let shares = !features.is_writable();
    if shares && !features.mpe {
        circuit = pull_out_floors(circuit);
    }
    circuit = merge_single_uses(circuit);
    if shares {
        circuit = merge_single_uses(pull_out_factors(circuit, has_downward_pass));
        for _ in 0..(PAIRING_TERMS / circuit.ops().max(1)).min(PAIRING_ROUNDS) {
            cancel::check()?;
            circuit = merge_single_uses(sharing::share_pairs(circuit));
        }
    }
    cancel::check()?;
    circuit = downward::differentiate(&circuit, network, features, &roles);
    if shares {
        circuit = pull_out_factors(circuit, false);
    }
    circuit = merge_single_uses(circuit);
    circuit = finish::finish(&circuit, network, features, &roles);
    Ok(Compiled {
        upward_binary_ops: upward_binary_ops(&circuit),
        critical_path: timing::critical_path(&circuit),
        circuit,
        width,
    })
}

fn upward_binary_ops(circuit: &Circuit) -> usize {
    let uses = builder::count_uses(circuit, &circuit.outputs()[..1]);
    circuit
        .nodes()
        .map(|(id, node)| match node {
            Node::Dot(terms) if uses[id.index()] > 0 => {
                terms.len() - 1 + terms.iter().filter(|term| term.right.is_some()).count()
            }
            _ => 0,
        })
        .sum()
}
