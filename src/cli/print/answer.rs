//! A query's answer for people.

use std::cmp::Ordering;
use std::fmt::Display;

use valpd_circuits::Wide;
use valpd_circuits::network::{Network, VariableId};
use valpd_circuits::queries::{Leaf, Pass, joint_states};

use super::table::Table;
use super::{posteriors, slopes};
use crate::ask::names;
use crate::text::{number, probability, safe};
use crate::{Answer, Joint, JointTable, Rounding};

fn section(title: &str, body: impl Display) -> String {
    format!("{}\n{body}", safe(title))
}

/// Each parameter with its number, but for those of decisions.
fn of_chance<'a>(
    network: &Network,
    numbers: &'a [Wide],
) -> impl Iterator<Item = (usize, &'a Wide)> {
    (numbers.iter().enumerate()).filter(|&(parameter, _)| !network.is_of_decision(parameter))
}

/// The answer's paragraphs.
pub fn describe(answer: &Answer, top: usize) -> String {
    let (network, extras, pass) = (answer.network(), &answer.scope.extras, &answer.pass);
    let marginals = posteriors::marginals(
        network,
        pass.evidence(),
        answer.targets(),
        &answer.marginals,
    );
    let mut sections = vec![
        posteriors::pr_evidence(network, pass.evidence(), pass.val()).to_string(),
        marginals.to_string(),
    ];
    if let Some(mpe) = &answer.mpe {
        let states = network.ids().zip(mpe.states.iter().copied());
        let what = "The most probable explanation";
        sections.push(best_state(what, answer, states, mpe.probability));
    }
    if let Some(map) = &answer.map {
        let (what, states) = ("The likeliest joint state", map.states.iter().copied());
        sections.push(best_state(what, answer, states, map.probability));
    }
    if extras.derivatives {
        sections.extend(derivatives(answer, "pd of", pass));
    }
    let retractions = || answer.retractions.iter();
    if (extras.retract || extras.what_if) && answer.retractions.is_empty() {
        sections.push("There is no finding to retract or change.\n".into());
    } else {
        if extras.retract {
            let rows = retractions().map(|(id, found)| (*id, &found.marginal[..]));
            let table = posteriors::by_state(network, rows, probability);
            sections.push(section(
                "With each finding retracted in turn, given the others:",
                table,
            ));
        }
        if extras.what_if {
            let rows = retractions().map(|(id, found)| (*id, &found.what_if[..]));
            let table = posteriors::by_state(network, rows, number);
            sections.push(section("Pr(e), had one finding been this instead:", table));
        }
    }
    if let Some(families) = &answer.families {
        let mut table = Table::default();
        for (parameter, &marginal) in of_chance(network, families) {
            let (factor, position) = network.parameter_owner(parameter);
            table.row([
                names::family(network, factor, position),
                probability(marginal),
            ]);
        }
        sections.push(section("Family marginals:", table));
    }
    if let Some(found) = &answer.evidence_slopes {
        sections.push(section(
            "Derivatives of Pr(e):",
            slopes::ranking(network, found, top),
        ));
    }
    sections.extend(answer.pair.iter().map(|joint| pair(network, joint)));
    sections.extend(answer.joint.iter().map(|table| joint(network, table)));
    if let (Some(name), Some(bits)) = (&extras.information, &answer.mutual_information) {
        sections.push(information(network, name, bits.clone()));
    }
    sections.extend(
        answer
            .family_pair
            .iter()
            .map(|joint| family_pair(network, joint)),
    );
    if let Some((leaf, row)) = &answer.second {
        let by = match *leaf {
            Leaf::Indicator(index) => names::state(network, network.indicator_owner(index)),
            Leaf::Parameter(index) => names::parameter(network, index),
        };
        sections.extend(derivatives(
            answer,
            &format!("Second derivatives by {by} and"),
            row,
        ));
    }
    sections.extend(answer.rounding.iter().map(rounding));
    sections.retain(|section| !section.is_empty());
    sections.join("\n")
}

fn best_state(
    what: &str,
    answer: &Answer,
    states: impl Iterator<Item = (VariableId, usize)>,
    weight: Wide,
) -> String {
    let (network, pass) = (answer.network(), &answer.pass);
    let mut table = Table::default();
    for (id, state) in states {
        let variable = network.variable(id);
        let is_observed = pass.evidence().observed_state(network, id).is_some();
        let remark = if is_observed { "(observed)" } else { "" };
        table.row([&variable.name, &variable.states[state], remark]);
    }
    let mut weights = pass.evidence().indicators().iter();
    let is_probability = network.is_bayesian() && weights.all(|&weight| weight <= 1.0);
    let kind = if is_probability {
        "probability"
    } else {
        "weight"
    };
    let title = format!(
        "{what}, with {kind} {} ({} given the evidence):",
        number(weight),
        number(weight / pass.val())
    );
    section(&title, table)
}

fn derivatives(answer: &Answer, title: &str, pass: &Pass) -> Vec<String> {
    let network = answer.network();
    let pds = |&id| (id, &pass.pd_indicators()[network.indicator_range(id)]);
    let indicators = posteriors::by_state(network, answer.targets().iter().map(pds), number);
    let mut sections = vec![section(&format!("{title} the indicators:"), indicators)];
    if !pass.pd_parameters().is_empty() {
        let mut table = Table::default();
        for (parameter, &pd) in of_chance(network, pass.pd_parameters()) {
            table.row([names::parameter(network, parameter), number(pd)]);
        }
        sections.push(section(&format!("{title} the parameters:"), table));
    }
    sections
}

fn pair(network: &Network, Joint { ids: [x, y], rows }: &Joint) -> String {
    let columns = (0..network.variable(*y).states.len()).map(|s| names::state(network, (*y, s)));
    let mut table = Table::with_header([String::new()].into_iter().chain(columns));
    for (state, row) in rows.iter().enumerate() {
        let cells = row.iter().copied().map(probability);
        table.row(
            [names::state(network, (*x, state))]
                .into_iter()
                .chain(cells),
        );
    }
    section("Pair marginal:", table)
}

fn joint(network: &Network, JointTable { ids, posteriors }: &JointTable) -> String {
    let names = ids.iter().map(|&id| &network.variable(id).name);
    let mut table = Table::with_header(names.map(String::as_str).chain([""]));
    for (at, &posterior) in posteriors.iter().enumerate().filter(|(_, p)| !p.is_zero()) {
        let states = joint_states(network, ids, at).into_iter();
        let names = states.map(|(id, state)| network.variable(id).states[state].clone());
        table.row(names.chain([probability(posterior)]));
    }
    section("Joint posterior, where it is not 0:", table)
}

fn information(network: &Network, name: &str, mut bits: Vec<(VariableId, Wide)>) -> String {
    bits.sort_by(|a, b| b.1.partial_cmp(&a.1).unwrap_or(Ordering::Equal));
    let mut table = Table::default();
    if bits.is_empty() {
        table.row(["none", "name other variables among --targets"]);
    }
    for (id, bits) in bits {
        table.row([&network.variable(id).name, &probability(bits)]);
    }
    section(&format!("Bits shared with {name}:"), table)
}

fn family_pair(network: &Network, Joint { ids: [x, y], rows }: &Joint) -> String {
    let mut table = Table::default();
    for (first, row) in rows.iter().enumerate() {
        for (second, &marginal) in row.iter().enumerate().filter(|(_, m)| !m.is_zero()) {
            table.row([
                names::family(network, x.index(), first),
                names::family(network, y.index(), second),
                probability(marginal),
            ]);
        }
    }
    section("Marginal of the two families, where it is not 0:", table)
}

fn rounding(rounding: &Rounding) -> String {
    let (count, unit) = (rounding.roundings, rounding.unit_roundoff);
    let mut table = Table::default();
    table.row([
        "this evidence".into(),
        format!("{:.2e}", count * unit),
        match rounding.in_logarithms {
            true => "on Pr(e); logarithms have no closer bound for one case".to_owned(),
            false => format!("on Pr(e), to first order: {count:.1} roundings of {unit:.2e}"),
        },
    ]);
    if let Some(bound) = rounding.design_bound {
        table.row([
            "any evidence",
            &format!("{bound:.2e}"),
            "on every output of the design",
        ]);
    }
    section("Bounds on the relative rounding error:", table)
}
