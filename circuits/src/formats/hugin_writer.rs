//! Writes a dynamic network as a Hugin class with temporal clones.

use std::collections::HashSet;

use super::bif_writer::quoted;
use super::{ReadOptions, parse};
use crate::network::VariableId;
use crate::time::{Dynamic, Node, Parent, Table};
use crate::{Error, Result};

/// Hugin's own names need no quotes.
fn name(text: &str) -> String {
    match !text.is_empty() && text.chars().all(|c| c.is_alphanumeric() || c == '_') {
        true => text.to_owned(),
        false => quoted(text),
    }
}

fn list(words: impl Iterator<Item = String>) -> String {
    format!("({})", Vec::from_iter(words).join(" "))
}

fn number(value: &f64) -> String {
    format!("{:?}", value + 0.0).replace("inf", "infinity")
}

fn declaration(kind: &str, node: &Node) -> String {
    let states = list(node.variable.states.iter().map(|state| quoted(state)));
    let mut text = format!(
        "  {kind} {}\n  {{\n    states = {states};\n",
        name(&node.variable.name)
    );
    if let Some(intervals) = &node.intervals {
        let edges = list(intervals.edges().iter().map(number));
        text += &format!("    subtype = interval;\n    state_values = {edges};\n");
    }
    text + "  }\n"
}

/// A pair of parentheses for each parent's state, as Hugin has them.
fn potential(
    dynamic: &Dynamic,
    child: Parent,
    table: &Table,
    name: impl Fn(Parent) -> String,
) -> String {
    let states = |member: &Parent| dynamic.node(member.id).variable.states.len();
    let mut lists = Vec::from_iter(table.values.iter().map(number));
    for member in table.parents.iter().chain([&child]).rev() {
        lists = lists
            .chunks(states(member))
            .map(|items| list(items.iter().cloned()))
            .collect();
    }
    let parents: String = table
        .parents
        .iter()
        .map(|&p| format!(" {}", name(p)))
        .collect();
    let bar = if parents.is_empty() { "" } else { " |" };
    let (child, data) = (name(child), lists.concat().replace(") (", ")\n      ("));
    format!("  potential ({child}{bar}{parents})\n  {{\n    data = {data};\n  }}\n")
}

/// For a network that was read from such a class.
///
/// # Errors
/// It would not read back the same.
pub fn write_clones(dynamic: &Dynamic) -> Result<String> {
    let mut taken =
        HashSet::<String>::from_iter(dynamic.nodes.iter().map(|n| n.variable.name.clone()));
    let clone_of = |node: &Node| {
        let mut clone = format!("T_{}", node.variable.name);
        while !taken.insert(clone.clone()) {
            clone.push('_');
        }
        name(&clone)
    };
    let clones = Vec::from_iter(dynamic.nodes.iter().map(clone_of));
    let name_of = |member: Parent| match member.is_earlier {
        true => clones[member.id.index()].clone(),
        false => name(&dynamic.node(member.id).variable.name),
    };
    let mut text = format!(
        "class {}\n{{\n  inputs = ();\n  outputs = ();\n",
        name(&dynamic.name)
    );
    text.extend(
        dynamic
            .slices
            .map(|count| format!("  HR_DBN_Num_Slices = \"{count}\";\n")),
    );
    let arcs = |child: &str, parents: &[VariableId], body: &str| {
        let bar = if parents.is_empty() { "" } else { " |" };
        let parents = String::from_iter(
            parents
                .iter()
                .map(|&id| format!(" {}", name_of(Parent::now(id)))),
        );
        format!(
            "  potential ({}{bar}{parents})\n  {{\n{body}  }}\n",
            name(child)
        )
    };
    let mut potentials = String::new();
    for (id, node) in dynamic.numbered() {
        let decision = dynamic.diagram.as_ref().and_then(|own| own.decision(id));
        text += &declaration(decision.map_or("node", |_| "decision"), node);
        if let Some(start) = &node.start {
            let (clone, master) = (name_of(Parent::earlier(id)), name_of(Parent::now(id)));
            text += &format!("  temporal {clone} : {master}\n  {{\n  }}\n");
            potentials += &potential(dynamic, Parent::earlier(id), start, name_of);
        }
        potentials += &match decision {
            Some(decision) => arcs(&node.variable.name, &decision.knows, ""),
            None => potential(dynamic, Parent::now(id), &node.table, name_of),
        };
    }
    for utility in dynamic.diagram.iter().flat_map(|own| &own.utilities) {
        text += &format!("  utility {}\n  {{\n  }}\n", name(&utility.name));
        let data = list(utility.weighted().map(|value| number(&value)));
        potentials += &arcs(
            &utility.name,
            &utility.parents,
            &format!("    data = {data};\n"),
        );
    }
    text = text + &potentials + "}\n";
    let options = ReadOptions {
        slices: Some(1),
        ..ReadOptions::default()
    };
    let slice = dynamic.unroll(1)?;
    match parse("network.oobn", text.as_bytes(), &options) {
        Ok(read)
            if read.network.variables() == slice.variables()
                && read.network.diagram() == slice.diagram() =>
        {
            Ok(text)
        }
        _ => Err(Error::new(
            "not-writable",
            "the network would not read back the same from a Hugin class",
            "give every node and state a name, and rows that sum to 1",
        )),
    }
}
