//! Answers as JSON.

use serde::{Serialize, Serializer};
use valpd_circuits::Wide;
use valpd_circuits::network::{Network, VariableId};
use valpd_circuits::queries::{Entry, Leaf, Pass};

use super::answer::{Answer, CaseAnswer, Joint, Scope};
use crate::ask::refused::error_keys;
use crate::ask::{names, slopes};
use crate::json::Json;

type Keys<'a> = Vec<(&'a str, Json<'a>)>;

/// The answer's keys: those always there, and those that the request adds.
fn keys(answer: &Answer) -> Keys<'_> {
    let scope = &*answer.scope;
    let (network, extras, val) = (&*scope.network, &scope.extras, answer.pass.val());
    let mut keys = vec![
        ("ln_pr_evidence", Json::plain(val.ln())),
        ("pr_evidence", Json::Number(val)),
        (
            "marginals",
            Json::ByIndicator(network, &scope.targets, (&answer.marginals).into()),
        ),
    ];
    if let Some(mpe) = &answer.mpe {
        let state = |id: VariableId| (id, names::name_of(network, id, mpe.states[id.index()]));
        keys.extend([
            ("mpe", Json::by_variable(network, network.ids().map(state))),
            ("pr_mpe", Json::Number(mpe.probability)),
            ("ln_pr_mpe", Json::plain(mpe.probability.ln())),
        ]);
    }
    if extras.derivatives {
        keys.extend(derivatives(scope, &answer.pass));
    }
    if extras.retract {
        let retractions = answer.retractions.iter().map(|(id, retraction)| {
            let keys = vec![
                ("pr_evidence", Json::Number(retraction.pr_rest)),
                ("marginal", Json::states(network, *id, &retraction.marginal)),
            ];
            (*id, Json::Object(keys))
        });
        keys.push(("retraction", Json::by_variable(network, retractions)));
    }
    if extras.what_if {
        let each = answer.retractions.iter();
        let each = each.map(|(id, found)| (*id, Json::states(network, *id, &found.what_if)));
        keys.push(("what_if", Json::by_variable(network, each)));
    }
    if let Some(families) = &answer.families {
        keys.push(("families", Json::by_parameter(network, families)));
    }
    if let Some(found) = &answer.evidence_slopes {
        keys.push((
            "evidence_sensitivity",
            Json::Object(slopes::keys(network, found)),
        ));
    }
    if let Some(Joint { ids: [x, y], rows }) = &answer.pair {
        let rows = rows.iter().map(|row| Json::states(network, *y, row));
        keys.push(("pair", Json::over_states(network, *x, rows)));
    }
    if let Some(joint) = &answer.joint {
        keys.push(("joint", nested(network, &joint.ids, &joint.posteriors)));
    }
    if let Some(map) = &answer.map {
        let states = map
            .states
            .iter()
            .map(|&(id, state)| (id, names::name_of(network, id, state)));
        keys.extend([
            ("map", Json::by_variable(network, states)),
            ("pr_map", Json::Number(map.probability)),
            ("ln_pr_map", Json::plain(map.probability.ln())),
        ]);
    }
    if let Some(shared) = &answer.mutual_information {
        let bits = shared.iter().map(|&(id, bits)| (id, Json::Number(bits)));
        keys.push(("mutual_information", Json::by_variable(network, bits)));
    }
    if let Some(Joint { rows, .. }) = &answer.family_pair {
        let rows = rows.iter().map(|row| Json::numbers(row));
        keys.push(("family_pair", Json::List(rows.collect())));
    }
    if let Some((leaf, row)) = &answer.second {
        let mut second = vec![("by", by(scope, *leaf)), ("first", Json::Number(row.val()))];
        second.extend(derivatives(scope, row));
        keys.push(("second_derivatives", Json::Object(second)));
    }
    if let Some(rounding) = &answer.rounding {
        let bounds = vec![
            ("roundings", Json::plain(rounding.roundings)),
            ("unit_roundoff", Json::plain(rounding.unit_roundoff)),
            (
                "query_bound",
                Json::plain(rounding.roundings * rounding.unit_roundoff),
            ),
            ("error_bound", Json::plain(rounding.design_bound)),
        ];
        keys.push(("rounding", Json::Object(bounds)));
    }
    keys
}

/// `{state: {state: ...}}`, with a level for each variable.
fn nested<'a>(network: &'a Network, ids: &[VariableId], values: &'a [Wide]) -> Json<'a> {
    let states = &network.variable(ids[0]).states;
    if ids.len() == 1 {
        return Json::States(states, values);
    }
    let parts = values.chunks(values.len() / states.len());
    Json::over_states(
        network,
        ids[0],
        parts.map(|part| nested(network, &ids[1..], part)),
    )
}

fn by<'a>(scope: &'a Scope, leaf: Leaf) -> Json<'a> {
    let network = &*scope.network;
    Json::Object(match leaf {
        Leaf::Indicator(indicator) => {
            let (id, state) = network.indicator_owner(indicator);
            let variable = network.variable(id);
            vec![
                ("variable", Json::plain(variable.name.as_str())),
                ("state", Json::plain(variable.states[state].as_str())),
            ]
        }
        Leaf::Parameter(parameter) => {
            let entry = Entry::of(network, parameter);
            names::keys(network, &entry.row, Some(entry.state))
        }
    })
}

fn derivatives<'a>(scope: &'a Scope, pass: &'a Pass) -> Keys<'a> {
    let (network, pds) = (&*scope.network, pass.pd_parameters());
    let indicators = Json::ByIndicator(network, &scope.targets, pass.pd_indicators().into());
    let mut keys = vec![("pd_indicators", indicators)];
    if pds.is_empty() {
        return keys;
    }
    if network.is_bayesian() {
        keys.push(("pd_parameters", Json::by_parameter(network, pds)));
        keys.extend(names::links(network));
    } else {
        let factors = 0..network.factors().len();
        let tables = factors.map(|factor| Json::numbers(&pds[network.parameter_range(factor)]));
        keys.push(("pd_factors", Json::List(tables.collect())));
    }
    keys
}

impl Serialize for Answer {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        Json::Object(keys(self)).serialize(serializer)
    }
}

fn case_keys(case: &CaseAnswer) -> Keys<'_> {
    let mut all = vec![("row", Json::plain(case.row))];
    match &case.answer {
        Ok(answer) => all.extend(keys(answer)),
        Err(error) => all.extend(error_keys(error)),
    }
    all
}

impl Serialize for CaseAnswer {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        Json::Object(case_keys(self)).serialize(serializer)
    }
}
