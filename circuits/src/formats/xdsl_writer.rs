//! Writes GeNIe's XDSL, the one format that holds noisy-MAX gates, and weighted utilities.

use std::fmt::Display;

use quick_xml::escape::escape;

use super::{ReadOptions, parse};
use crate::decisions::{Diagram, Utility};
use crate::network::{Network, VariableId};
use crate::queries::require_tables;
use crate::spelling::Quoted;
use crate::time::{Dynamic, Node, Parent, Span, Table};
use crate::{Error, Result};

fn element<T: Display>(tag: &str, words: impl IntoIterator<Item = T>) -> String {
    let words: Vec<String> = words.into_iter().map(|word| word.to_string()).collect();
    match words.is_empty() {
        true => String::new(),
        false => format!("      <{tag}>{}</{tag}>\n", escape(words.join(" "))),
    }
}

fn numbers<'a>(tag: &str, values: impl IntoIterator<Item = &'a f64>) -> String {
    element(
        tag,
        values.into_iter().map(|value| format!("{:?}", value + 0.0)),
    )
}

/// GeNIe wants each parent's state of no effect last.
fn links(network: &Network, gate: VariableId) -> String {
    let width = network.variable(gate).states.len();
    let (mut strengths, mut rows) = (Vec::new(), Vec::new());
    for link in network.links(gate) {
        let mut starts: Vec<_> = link.parameters.step_by(width).enumerate().collect();
        starts.sort_by_key(|&(_, start)| network.is_off_row(start));
        for (state, start) in starts {
            strengths.extend(link.cause.map(|_| state));
            rows.extend(network.values(start..start + width));
        }
    }
    element("strengths", strengths) + &numbers("parameters", rows)
}

/// A node's element. `body` comes before the numbers of the table of `id`.
fn definition(network: &Network, id: VariableId, attributes: &str, body: &str) -> String {
    let (tag, numbers) = match network.is_gate(id) {
        true => ("noisymax", links(network, id)),
        false => (
            "cpt",
            numbers("probabilities", &network.factors()[id.index()].values),
        ),
    };
    format!("    <{tag} {attributes}>\n{body}{numbers}    </{tag}>\n")
}

fn attributes(name: &str, span: Span) -> String {
    let role = match span {
        Span::Once => "",
        Span::EachSlice => " dynamic=\"plate\"",
        Span::End => " dynamic=\"terminal\"",
    };
    format!("id=\"{}\"{role}", escape(name))
}

fn parents(network: &Network, ids: &[VariableId]) -> String {
    element("parents", ids.iter().map(|&id| &network.variable(id).name))
}

fn node(network: &Network, id: VariableId, span: Span) -> String {
    let (variable, mut body) = (network.variable(id), String::new());
    for state in &variable.states {
        body += &format!("      <state id=\"{}\" />\n", escape(state));
    }
    if let Some(intervals) = network.declared_intervals(id) {
        body += &numbers("intervals", &intervals.edges());
    }
    body += &parents(network, network.arcs_into(id));
    let attributes = attributes(&variable.name, span);
    match network.is_decision(id) {
        true => format!("    <decision {attributes}>\n{body}    </decision>\n"),
        false => definition(network, id, &attributes, &body),
    }
}

/// The utilities and, unless they just add up, a node that weighs them.
fn utility_nodes(network: &Network, utilities: &[Utility]) -> Result<String> {
    let mut text = String::new();
    for utility in utilities {
        if utility.values.contains(&None) {
            let cause = format!(
                "the utility {} forbids some choices, which XDSL cannot say",
                Quoted(&utility.name)
            );
            let remedy = "give those choices a large cost; or, in Python, pickle the network";
            return Err(Error::new("not-writable", cause, remedy));
        }
        text += &format!(
            "    <utility {}>\n{}{}    </utility>\n",
            attributes(&utility.name, utility.span),
            parents(network, &utility.parents),
            numbers("utilities", utility.values.iter().flatten())
        );
    }
    if utilities.iter().all(|utility| utility.weight == 1.0) {
        return Ok(text);
    }
    let mut name = "Total".to_owned();
    while network.find_variable(&name).is_ok() || utilities.iter().any(|own| own.name == name) {
        name.push('_');
    }
    let is_in_time = utilities.iter().any(|own| own.span != Span::Once);
    Ok(format!(
        "{text}    <mau {}>\n{}{}    </mau>\n",
        attributes(&name, if is_in_time { Span::End } else { Span::Once }),
        element("parents", utilities.iter().map(|own| &own.name)),
        numbers("weights", utilities.iter().map(|own| &own.weight))
    ))
}

/// The parents that a temporal table lists. The others must be the first slice's.
fn temporal_parents<'a>(node: &'a Node, start: &Table) -> Result<&'a [Parent]> {
    let rest = node.table.parents.strip_prefix(&start.parents[..]);
    let rest = rest.filter(|rest| !rest.is_empty() && rest.iter().all(|parent| parent.is_earlier));
    rest.ok_or_else(|| {
        let cause = format!(
            "XDSL cannot hold the two tables of {}: the later one must have the parents of the first, and then one or more in the slice before",
            Quoted(&node.variable.name)
        );
        Error::new("not-writable", cause, "add the arcs that are missing; or, in Python, pickle the network")
    })
}

fn temporal_tables(dynamic: &Dynamic) -> Result<String> {
    let count = dynamic
        .slices
        .map(|count| format!(" numslices=\"{count}\""));
    let mut text = format!("  <dynamic{}>\n", count.unwrap_or_default());
    let unrolled = dynamic.two_slices()?;
    for (id, instance) in unrolled.ids().zip(dynamic.instances_in(&unrolled)) {
        let node = dynamic.node(instance.node);
        if let Some(start) = node.start.as_ref().filter(|_| !instance.is_start) {
            let parents = temporal_parents(node, start)?.iter();
            let parents = element(
                "parents",
                parents.map(|p| &dynamic.node(p.id).variable.name),
            );
            let attributes = format!("id=\"{}\" order=\"1\"", escape(&node.variable.name));
            text += &definition(&unrolled, id, &attributes, &parents);
        }
    }
    Ok(text + "  </dynamic>\n")
}

/// Parents first, as GeNIe needs, the decisions as they are made, and otherwise in the network's order.
fn parents_first(network: &Network) -> Vec<VariableId> {
    let decisions = network
        .diagram()
        .map_or(Vec::new(), |own| own.in_order(network));
    let mut before = vec![None; network.variables().len()];
    for pair in decisions.windows(2) {
        before[pair[1].0.id.index()] = Some(pair[0].0.id);
    }
    let (mut order, mut is_placed) = (Vec::new(), vec![false; network.variables().len()]);
    let mut open: Vec<(VariableId, bool)> = network.ids().rev().map(|id| (id, false)).collect();
    while let Some((id, has_its_parents)) = open.pop() {
        if has_its_parents {
            order.push(id);
        } else if !std::mem::replace(&mut is_placed[id.index()], true) {
            open.push((id, true));
            let earlier = network.arcs_into(id).iter().chain(&before[id.index()]);
            open.extend(earlier.rev().map(|&parent| (parent, false)));
        }
    }
    order
}

/// The network as XDSL, with its gates as links and its numbers to the last bit.
///
/// # Errors
/// The network is not a Bayesian one, or its names or rows would not read back the same.
pub fn write_xdsl(network: &Network) -> Result<String> {
    require_tables(network, "writing XDSL")?;
    document(network, network.diagram(), |_| Span::Once, "")
}

/// The same for a dynamic network whose start tables are its first slice's.
///
/// # Errors
/// As there, or a node's two tables differ in their parents within the slice.
#[doc(hidden)]
pub fn write_dynamic_xdsl(dynamic: &Dynamic) -> Result<String> {
    document(
        &dynamic.unroll(1)?,
        dynamic.diagram.as_ref(),
        |id| dynamic.node(id).span,
        &temporal_tables(dynamic)?,
    )
}

fn document(
    network: &Network,
    diagram: Option<&Diagram>,
    span: impl Fn(VariableId) -> Span,
    time: &str,
) -> Result<String> {
    let order = parents_first(network);
    let nodes: String = order
        .iter()
        .map(|&id| node(network, id, span(id)))
        .collect();
    let utilities = diagram.map_or(&[][..], |diagram| &diagram.utilities);
    let nodes = nodes + &utility_nodes(network, utilities)?;
    let text = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<smile version=\"1.0\" id=\"{}\">\n  <nodes>\n{nodes}  </nodes>\n{time}</smile>\n",
        escape(network.name())
    );
    let options = ReadOptions {
        keeps_gates: true,
        slices: Some(1),
        ..ReadOptions::default()
    };
    let written = order.iter().map(|&id| network.variable(id));
    let worths = |network: &Network| {
        let all = network.utilities().iter();
        Vec::from_iter(all.map(|utility| (utility.name.clone(), utility.weight)))
    };
    match parse("network.xdsl", text.as_bytes(), &options) {
        Ok(read)
            if read.network.variables().iter().eq(written)
                && worths(&read.network) == worths(network) =>
        {
            Ok(text)
        }
        _ => Err(Error::new(
            "not-writable",
            "the network would not read back the same from XDSL",
            "use names without blanks or control characters, and rows that sum to 1",
        )),
    }
}
