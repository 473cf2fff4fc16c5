//! The picture of a design's network, with its probabilities before any evidence.

use valpd_circuits::engine::{Features, Outputs};
use valpd_circuits::evidence::Evidence;
use valpd_circuits::reference::Reference;
use valpd_circuits::{Fault, Result, queries};
use valpd_hdlgen::Design;

use crate::picture::Picture;

/// A larger network is several pages wide.
const MOST_VARIABLES: usize = 100;

pub enum Priors {
    /// As SVG.
    Drawn(String),
    /// With a sentence that says why.
    LeftOut(String),
}

/// Only the design's targets get bars: the rest of the network may be out of reach.
fn svg(design: &Design) -> Result<String> {
    let network = &design.network().clone().without_choice();
    let is_target = |&id: &_| design.features().targets(id) && !network.is_decision(id);
    let targets: Vec<_> = network.ids().filter(is_target).collect();
    let mut features = Features::new(Outputs::Val);
    if !targets.is_empty() {
        (features.outputs, features.targets) = (Outputs::Indicators, Some(targets.clone()));
    }
    features.observable = Some(Vec::new());
    let mut reference = Reference::new(network.clone(), features, design.search())?;
    let pass = queries::evaluate(&mut reference, &Evidence::none(network))?;
    let picture = Picture {
        network,
        evidence: pass.evidence(),
        val: Some(pass.val()),
        targets: &targets,
        marginals: &queries::marginals(&reference, &pass),
        explanation: None,
        solution: None,
    };
    Ok(picture.svg())
}

/// The rest of the page is of use without the picture, so this fails only if it is cancelled.
pub fn draw(design: &Design) -> Result<Priors> {
    if design.network().step().is_some() {
        return Ok(Priors::LeftOut(
            "A filter's probabilities change with each step. “valpd filter DIR --cases FILE --svg FILE” draws them.".to_owned(),
        ));
    }
    let count = design.network().user_ids().count();
    if count > MOST_VARIABLES {
        return Ok(Priors::LeftOut(format!(
            "With {count} variables, the network is too large for this page. “valpd query DIR --svg FILE” draws it."
        )));
    }
    match svg(design) {
        Ok(svg) => Ok(Priors::Drawn(svg)),
        Err(error) if error.is(Fault::Cancelled) => Err(error),
        Err(error) => Ok(Priors::LeftOut(format!("It is not drawn: {error}."))),
    }
}
