//! What a question needs of an engine, and what the engine offers.

use valpd_circuits::Result;
use valpd_circuits::engine::{Engine, Features, Outputs};
use valpd_circuits::network::{Network, VariableId};

/// The variables whose indicators have a pd, but for decisions and their helpers.
pub fn targets(engine: &dyn Engine) -> Vec<VariableId> {
    let ids = engine.network().user_ids();
    ids.filter(|&id| engine.features().targets(id) && !engine.network().is_decision(id))
        .collect()
}

/// What the commands that work on conditional tables need, once it is checked that there are some.
pub fn table_features(network: &Network, purpose: &str) -> Result<Features> {
    valpd_circuits::queries::require_tables(network, purpose)?;
    Ok(Features::new(Outputs::All))
}
