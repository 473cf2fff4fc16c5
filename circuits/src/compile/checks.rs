//! What the compiler refuses, and why.

use super::Search;
use super::tree::MAX_WIDTH;
use crate::engine::{Features, Outputs};
use crate::network::{Body, Network, VariableId};
use crate::spelling::Quoted;
use crate::{Error, Fault, Result};

/// No device has as many words of block RAM.
const MOST_STATES: usize = 1 << 20;

/// Refuses a variable for which a core or C would take minutes and gigabytes to write.
///
/// # Errors
/// There is one.
pub fn check_states(network: &Network) -> Result<()> {
    let mut variables = network.variables().iter();
    let Some(variable) = variables.find(|variable| variable.states.len() > MOST_STATES) else {
        return Ok(());
    };
    let cause = format!(
        "the variable {} has {} states, and a core or C takes {MOST_STATES} at most",
        Quoted(&variable.name),
        variable.states.len()
    );
    let remedy = "merge some of its states, or ask in software with `valpd query`";
    Err(Error::of(Fault::TooLarge, cause, remedy))
}

/// Refuses features and orders that do not suit the network.
pub(crate) fn check_request(network: &Network, features: &Features, search: &Search) -> Result<()> {
    let lists = [&features.observable, &features.targets, &search.order];
    let count = network.variables().len();
    let mut listed = (lists.into_iter().flatten().flatten()).chain(&features.always);
    if let Some(id) = listed.find(|id| id.index() >= count) {
        return Err(Error::new(
            "unknown-variable",
            format!(
                "there is no variable number {}: the network has {count}",
                id.0
            ),
            "take the identifiers from this network",
        ));
    }
    check_features(network, features)?;
    match &search.order {
        Some(_) if matches!(network.body(), Body::Compiled(_)) => Err(Error::new(
            "order",
            "a compiled circuit has its elimination order already",
            "drop --order, or give the network's own file",
        )),
        Some(order) => check_order(network, order),
        None => Ok(()),
    }
}

/// Refuses features that no circuit of this network can have.
///
/// # Errors
/// These are such.
pub fn check_features(network: &Network, features: &Features) -> Result<()> {
    if features.posteriors && features.outputs == Outputs::Val {
        return Err(Error::new(
            "posteriors-need-derivatives",
            "posteriors are made from derivatives, and only val was asked for",
            "use --outputs indicators, or drop --posteriors",
        ));
    }
    if let Some(&id) = features.always.iter().find(|&&id| !features.observes(id)) {
        let name = Quoted(&network.variable(id).name);
        return Err(Error::new(
            "not-observable",
            format!("--always names {name}, which is not observable"),
            "name it among --observable too; a decision is observable only if it is named there",
        ));
    }
    if features.mpe {
        check_mpe(network, features)?;
    }
    let precompiled = matches!(network.body(), Body::Compiled(_));
    if precompiled && features.is_writable() {
        return Err(Error::new(
            "no-parameters",
            "a compiled circuit has no tables, so no parameter can be written or differentiated by",
            "use --parameters fixed with --outputs val or indicators, or give the network's own file",
        ));
    }
    Ok(())
}

fn check_mpe(network: &Network, features: &Features) -> Result<()> {
    let (cause, remedy) = if matches!(network.body(), Body::Compiled(_)) {
        (
            "a compiled circuit may have been simplified in ways that hold for sums only",
            "give the network's own file, or ask for some variables with `query --map`",
        )
    } else if !network.gates().is_empty() {
        (
            "the links of a noisy-MAX gate hold for sums only",
            "write the gates as full tables first, with `Network::with_tables`",
        )
    } else if features.posteriors || features.outputs == Outputs::All {
        (
            "a circuit of maxima has no posteriors and no derivatives by the parameters",
            "leave out --posteriors and --outputs all, or build a second design without --mpe",
        )
    } else {
        return Ok(());
    };
    let cause = format!("the most probable explanation cannot be found: {cause}");
    Err(Error::new("no-mpe", cause, remedy))
}

fn check_order(network: &Network, order: &[VariableId]) -> Result<()> {
    let refuse = |id: VariableId, fault: &str| {
        Err(Error::new(
            "order",
            format!("the order {fault} {:?}", network.variable(id).name),
            "name every variable exactly once in --order, or drop it to let the compiler search",
        ))
    };
    let mut seen = vec![false; network.variables().len()];
    for &id in order {
        if std::mem::replace(&mut seen[id.index()], true) {
            return refuse(id, "repeats");
        }
    }
    match network.ids().find(|id| !seen[id.index()]) {
        Some(id) => refuse(id, "leaves out"),
        None => Ok(()),
    }
}

const NARROWING: &str = "remove arcs or merge states; with fixed parameters, --observable and \
    --targets drop the parts that do not matter; a higher --effort or another --order may find a \
    narrower tree";

/// The refusal of a network on which elimination was given up.
pub(crate) fn far_too_wide() -> Error {
    Error::new(
        "too-wide",
        format!(
            "the network is too wide to compile: its elimination has a width over {MAX_WIDTH}, \
             for an estimated size of more than {:.0e} operations",
            2f64.powi(MAX_WIDTH as i32)
        ),
        NARROWING,
    )
}

/// The refusal of a network whose best tree has this width and about this many operations.
pub(crate) fn too_large(width: usize, ops: f64) -> Error {
    Error::new(
        "too-wide",
        format!(
            "the network is too wide to compile: the best elimination found has width {width} and \
             an estimated size of {ops:.1e} operations"
        ),
        NARROWING,
    )
}
