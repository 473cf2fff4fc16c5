//! Writes BIF in bnlearn's dialect, which the other tools read too.

use super::draft::is_placeholder;
use super::row_sums::{SILENT, shown};
use crate::network::{Factor, Network, Variable};
use crate::spelling::Quoted;
use crate::{Error, Result};

/// The network as BIF that reads back the same, whatever its names and to the last bit. A noisy-MAX
/// gate is written as its full table.
///
/// # Errors
/// The network is not a plain Bayesian one, a row does not sum to 1, or a gate's table is too large.
pub fn write_bif(network: &Network) -> Result<String> {
    if !network.is_bayesian() {
        let cause = "BIF holds conditional tables, and this network has none";
        return Err(Error::new(
            "not-bayesian",
            cause,
            "start from a Bayesian network",
        ));
    }
    if network.diagram().is_some() {
        let cause = "BIF cannot hold decisions and utilities";
        return Err(Error::new("not-writable", cause, "write XDSL"));
    }
    if !network.gates().is_empty() {
        return write_bif(&network.with_tables(|_| true)?);
    }
    let title = network.name();
    let title = if is_placeholder(title) {
        quoted(title)
    } else {
        name(title)
    };
    let mut text = format!("network {title} {{\n}}\n");
    for id in network.ids() {
        let Variable {
            name: variable,
            states,
        } = network.variable(id);
        text += &format!(
            "variable {} {{\n  type discrete [ {} ] {{ {} }};\n",
            name(variable),
            states.len(),
            joined(states.iter().map(|state| name(state)))
        );
        if let Some(intervals) = network.declared_intervals(id) {
            text += &format!("  property intervals = \"{intervals}\";\n");
        }
        text += "}\n";
    }
    for factor in network.factors() {
        text += &table(network, factor)?;
    }
    Ok(text)
}

fn table(network: &Network, factor: &Factor) -> Result<String> {
    let scope: Vec<_> = factor
        .scope
        .iter()
        .map(|&id| network.variable(id))
        .collect();
    let (parents, child) = (&scope[..scope.len() - 1], scope[scope.len() - 1]);
    let bar = if parents.is_empty() { "" } else { " | " };
    let given = joined(parents.iter().map(|parent| name(&parent.name)));
    let mut text = format!("probability ( {}{bar}{given} ) {{\n", name(&child.name));
    let rows = factor.values.chunks(child.states.len());
    let count = rows.len();
    for (index, row) in rows.enumerate() {
        let sum: f64 = row.iter().sum();
        if (sum - 1.0).abs() > SILENT {
            let cause = format!(
                "a row of {} sums to {}, not 1",
                Quoted(&child.name),
                shown(sum)
            );
            return Err(Error::new(
                "row-sum",
                cause,
                "scale the rows before writing them",
            ));
        }
        let mut stride = count;
        let labels = joined(parents.iter().map(|Variable { states, .. }| {
            stride /= states.len();
            name(&states[index / stride % states.len()])
        }));
        let numbers = joined(row.iter().map(|value| format!("{:?}", value.abs())));
        text += &match parents {
            [] => format!("  table {numbers};\n"),
            _ => format!("  ({labels}) {numbers};\n"),
        };
    }
    Ok(text + "}\n")
}

fn joined(items: impl Iterator<Item = String>) -> String {
    items.collect::<Vec<_>>().join(", ")
}

/// Quotes only where it must, because not every tool takes quotes.
fn name(text: &str) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || "_-+.<>=/".contains(c);
    if !text.is_empty() && text.chars().all(is_plain) && !text.contains("//") {
        return text.to_owned();
    }
    quoted(text)
}

pub(super) fn quoted(text: &str) -> String {
    let escaped = text.chars().map(|c| match c {
        '"' | '\\' => format!("\\{c}"),
        '\n' => "\\n".to_owned(),
        _ if c.is_control() => format!("\\u{:04x}", c as u32),
        _ => c.to_string(),
    });
    format!("\"{}\"", escaped.collect::<String>())
}
