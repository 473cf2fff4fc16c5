//! What makes a [`super::Network`] well-formed. Every check is a loop, linear in the network.

use std::collections::HashSet;

use super::gates::gate_size;
use super::parts::{Body, Factor, PolynomialNode, Variable, VariableId};
use crate::spelling::{Quoted, counted, list};
use crate::{Error, Result};

pub(super) fn check(variables: &[Variable], body: &Body, joints: &[VariableId]) -> Result<()> {
    check_variables(variables)?;
    match body {
        Body::Bayesian(factors) => {
            check_factors(variables, factors, &[], joints)?;
            check_families(variables, factors)
        }
        Body::Gated { factors, gates } => {
            let has_table =
                |id: &VariableId| factors.get(id.index()).is_some_and(|f| !f.scope.is_empty());
            if !gates.is_sorted_by(|a, b| a < b) || !gates.iter().all(has_table) {
                let cause = "the gates are not variables with tables, in rising order";
                return Err(Error::new("unknown-variable", cause, "name each gate once"));
            }
            check_factors(variables, factors, gates, joints)?;
            check_families(variables, factors)
        }
        Body::Markov(factors) => check_factors(variables, factors, &[], &[]),
        Body::Compiled(nodes) => {
            check_polynomial(variables.iter().map(|v| v.states.len()).sum(), nodes)
        }
    }
}

fn repeated<'a>(mut names: impl Iterator<Item = &'a String>) -> Option<&'a String> {
    let mut seen = HashSet::with_capacity(names.size_hint().0);
    names.find(|name| !seen.insert(*name))
}

fn check_variables(variables: &[Variable]) -> Result<()> {
    if variables.is_empty() {
        let cause = "the network has no variables";
        return Err(Error::new("no-variables", cause, "declare at least one"));
    }
    if let Some(name) = repeated(variables.iter().map(|v| &v.name)) {
        let cause = format!("two variables are named {}", Quoted(name));
        return Err(Error::new("repeated-name", cause, "rename one of them"));
    }
    for Variable { name, states } in variables {
        if states.is_empty() {
            let cause = format!("{} has no states", Quoted(name));
            return Err(Error::new("no-states", cause, "give it at least one"));
        }
        if let Some(state) = repeated(states.iter()) {
            let cause = format!("{} has two states named {}", Quoted(name), Quoted(state));
            return Err(Error::new("repeated-name", cause, "rename one of them"));
        }
    }
    Ok(())
}

/// The number of joint states of `scope`; `usize::MAX` if there are more.
pub(crate) fn table_size(variables: &[Variable], scope: &[VariableId]) -> usize {
    let sizes = scope.iter().map(|id| variables[id.index()].states.len());
    sizes.fold(1, usize::saturating_mul)
}

fn check_number(value: f64, holder: &str, index: usize) -> Result<()> {
    if value.is_finite() && value >= 0.0 {
        return Ok(());
    }
    let cause = format!("{holder} {index} holds {value}");
    let remedy = "use finite numbers that are not negative";
    Err(Error::new("bad-number", cause, remedy))
}

fn check_factors(
    variables: &[Variable],
    factors: &[Factor],
    gates: &[VariableId],
    joints: &[VariableId],
) -> Result<()> {
    let mut last_seen_in = vec![usize::MAX; variables.len()];
    for (index, Factor { scope, values }) in factors.iter().enumerate() {
        for id in scope {
            let Some(seen) = last_seen_in.get_mut(id.index()) else {
                let cause = format!("table {index} names variable {}, which is not there", id.0);
                let remedy = format!("use 0 to {}", variables.len() - 1);
                return Err(Error::new("unknown-variable", cause, remedy));
            };
            if std::mem::replace(seen, index) == index {
                let name = Quoted(&variables[id.index()].name);
                let cause = format!("table {index} names {name} twice");
                return Err(Error::new("repeated-name", cause, "name it once"));
            }
        }
        let (size, remedy) = match gates.binary_search(&VariableId(index as u32)) {
            _ if joints.contains(&VariableId(index as u32)) => (0, "give a joint variable none"),
            Ok(_) => (
                gate_size(variables, scope),
                "give a row for each state of each parent, and one for the leak",
            ),
            Err(_) => (
                table_size(variables, scope),
                "give one for each joint state of its variables",
            ),
        };
        if values.len() != size {
            let cause = format!(
                "table {index} has {}, not {size}",
                counted(values.len(), "number")
            );
            return Err(Error::new("wrong-count", cause, remedy));
        }
        for &value in values {
            check_number(value, "table", index)?;
        }
    }
    Ok(())
}

fn check_families(variables: &[Variable], factors: &[Factor]) -> Result<()> {
    let misplaced = (0..variables.len().max(factors.len())).find(|&index| {
        let child = factors.get(index).and_then(|f| f.scope.last());
        child.is_none_or(|child| child.index() != index)
    });
    if let Some(index) = misplaced {
        let cause = format!("table {index} is not the conditional table of variable {index}");
        let remedy = "give each variable one table, in the variables' order, with the child last";
        return Err(Error::new("missing-table", cause, remedy));
    }
    find_cycle(factors).map_or(Ok(()), |cycle| Err(cycle_error(variables, &cycle)))
}

/// Variables of which each is a parent of the next, and the last of the first.
/// Table `i` must be that of variable `i`.
pub(crate) fn find_cycle(factors: &[Factor]) -> Option<Vec<usize>> {
    #[derive(Clone, Copy)]
    enum Visit {
        Never,
        OnPathAt(usize),
        Done,
    }
    let parents = |child: usize| factors[child].scope.iter().rev().skip(1);
    let mut visits = vec![Visit::Never; factors.len()];
    let mut path = Vec::new();
    for start in 0..factors.len() {
        visits[start] = Visit::OnPathAt(0);
        path.push((start, parents(start)));
        while let Some((child, rest)) = path.last_mut() {
            let Some(parent) = rest.next().map(|id| id.index()) else {
                visits[*child] = Visit::Done;
                path.pop();
                continue;
            };
            match visits[parent] {
                Visit::Done => {}
                Visit::OnPathAt(at) => return Some(path[at..].iter().rev().map(|p| p.0).collect()),
                Visit::Never => {
                    visits[parent] = Visit::OnPathAt(path.len());
                    path.push((parent, parents(parent)));
                }
            }
        }
    }
    None
}

pub(crate) fn cycle_error(variables: &[Variable], cycle: &[usize]) -> Error {
    let names = cycle.iter().chain(&cycle[..1]);
    let arcs = list(names.map(|&index| &*variables[index].name), " -> ");
    let cause = format!("the arcs form a cycle: {arcs}");
    Error::new("cycle", cause, "remove or reverse one of these arcs")
}

fn check_polynomial(indicators: usize, nodes: &[PolynomialNode]) -> Result<()> {
    let fault = |cause: String, remedy: &str| Err(Error::new("bad-circuit", cause, remedy));
    if nodes.is_empty() {
        return fault("the polynomial has no nodes".into(), "give at least a root");
    }
    for (index, node) in nodes.iter().enumerate() {
        match node {
            PolynomialNode::Constant(value) => check_number(*value, "node", index)?,
            PolynomialNode::Indicator(number) if *number as usize >= indicators => {
                let cause = format!("node {index} is indicator {number}, which is not there");
                return fault(cause, &format!("use 0 to {}", indicators - 1));
            }
            PolynomialNode::Indicator(_) => {}
            PolynomialNode::Sum(children) | PolynomialNode::Product(children) => {
                if let Some(child) = children.iter().find(|&&child| child as usize >= index) {
                    let cause = format!("node {index} uses node {child}, which is not before it");
                    return fault(cause, "list children before their parents");
                }
            }
        }
    }
    Ok(())
}
