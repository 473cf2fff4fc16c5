//! The two grammars of `.nnf` files: that of c2d and dsharp, and that of d4.

use hashbrown::HashMap;

use super::formula::{indicator, variable_count};
use super::{Formula, REMEDY};
use crate::formats::limits;
use crate::formats::line::Line;
use crate::formats::source::{Source, Span};
use crate::network::PolynomialNode::{Indicator, Product, Sum};
use crate::{Error, Result};

/// The header's count of edges is left alone, since nothing rests on it.
pub(super) fn read_c2d(source: &Source) -> Result<Formula<'_>> {
    let (mut formula, (mut header, lines)) = (Formula::new(source), source.counted_lines(REMEDY)?);
    header.count("the number of edges")?;
    let variables = header.count("the number of variables")?;
    formula.stated_variables = Some(variable_count(&header, variables as u64)?);
    for (id, mut line) in lines.enumerate() {
        let kind = line.word("a node")?;
        let children = |line: &mut Line<'_>| {
            line.counted("the number of children", |line| formula.child(line))
        };
        let node = match &*kind.text {
            "L" => Indicator(indicator(&mut line)?),
            "A" => Product(children(&mut line)?),
            "O" => {
                line.count("the variable that is decided")?;
                Sum(children(&mut line)?)
            }
            _ => return Err(line.fault(format!("{} is no literal, AND or OR", kind.quoted()))),
        };
        formula.define(line, id, node)?;
    }
    Ok(formula)
}

pub(super) fn is_d4(source: &Source) -> bool {
    source.node_lines("").next().is_some_and(|line| {
        let words = Vec::from_iter(line.words().take(2));
        matches!(words[..], ["o" | "a" | "t" | "f", "1"])
    })
}

/// A node of d4's, which is declared before its children.
struct Gate {
    span: Span,
    is_sum: bool,
    is_constant: bool,
    /// Each child, with the nodes of the literals that multiply it.
    edges: Vec<(usize, Vec<u32>)>,
}

/// Every line ends with 0.
fn close(mut line: Line<'_>) -> Result<()> {
    if line.word("its closing 0")?.text != "0" {
        let cause = "a node has more than its number, as when d4 writes a certificate";
        return Err(line
            .source
            .error("bad-circuit", &line.span, cause, "run d4 without -drat"));
    }
    line.end()
}

/// The gates in the file's order, with the root first.
fn read_gates(source: &Source, formula: &mut Formula<'_>) -> Result<Vec<Gate>> {
    let (mut gates, mut positions) = (Vec::<Gate>::new(), HashMap::new());
    let mut leaves = HashMap::new();
    for mut line in source.node_lines(REMEDY) {
        let kind = line.peek();
        if matches!(kind, "o" | "a" | "t" | "f") {
            let id = line
                .word("a node")
                .and_then(|_| line.count("the node's number"))?;
            if positions.insert(id, gates.len()).is_some() {
                return Err(line.fault(format!("node {id} is defined twice")));
            }
            if gates.len() == limits::CIRCUIT_NODES {
                return Err(source.locate(limits::too_many_nodes(), &line.span));
            }
            gates.push(Gate {
                span: line.span.clone(),
                is_sum: matches!(kind, "o" | "f"),
                is_constant: matches!(kind, "t" | "f"),
                edges: Vec::new(),
            });
        } else {
            let mut gate =
                || line.earlier("the number of a node", |id| positions.get(&id).copied());
            let (parent, child, mut literals) = (gate()?, gate()?, Vec::new());
            if gates[parent].is_constant {
                return Err(line.fault("an edge leaves a node that is true or false".into()));
            }
            while !matches!(line.peek(), "0" | "") {
                let own = indicator(&mut line)?;
                if !leaves.contains_key(&own) {
                    leaves.insert(own, formula.push(&line.span, Indicator(own))?);
                }
                literals.push(leaves[&own]);
            }
            gates[parent].edges.push((child, literals));
        }
        close(line)?;
    }
    Ok(gates)
}

pub(super) fn read_d4(source: &Source) -> Result<Formula<'_>> {
    let mut formula = Formula::new(source);
    let gates = read_gates(source, &mut formula)?;
    let fault = |gate: &Gate, cause: &str| -> Error {
        source.error("bad-circuit", &gate.span, cause, REMEDY)
    };
    // d4 writes the root's last edge last, so a file that lost its end has such a node, or one that nothing reads.
    if let Some(bare) = gates
        .iter()
        .find(|gate| gate.edges.is_empty() && !gate.is_constant)
    {
        return Err(fault(
            bare,
            "this node has no edges, so the file may have been cut short",
        ));
    }
    let (mut built, mut is_entered) = (vec![None; gates.len()], vec![false; gates.len()]);
    // The root comes last, after whatever is not under it.
    let mut is_read = vec![false; gates.len()];
    (gates.iter().flat_map(|gate| &gate.edges)).for_each(|edge| is_read[edge.0] = true);
    if is_read.first() == Some(&true) {
        return Err(fault(&gates[0], "an edge leads to the root"));
    }
    let mut pending = Vec::from_iter((0..gates.len()).filter(|&at| !is_read[at]));
    while let Some(&at) = pending.last() {
        let gate = &gates[at];
        if !std::mem::replace(&mut is_entered[at], true) {
            for &(child, _) in gate.edges.iter().rev() {
                match (is_entered[child], built[child]) {
                    (false, _) => pending.push(child),
                    (true, None) => {
                        return Err(fault(gate, "the edges from this node form a cycle"));
                    }
                    _ => {}
                }
            }
            continue;
        }
        pending.pop();
        if built[at].is_none() {
            let edges = gate.edges.iter().map(|(child, literals)| {
                let factors = literals.iter().copied().chain(built[*child]);
                formula.push(&gate.span, Product(factors.collect()))
            });
            let edges = edges.collect::<Result<_>>()?;
            let node = if gate.is_sum {
                Sum(edges)
            } else {
                Product(edges)
            };
            built[at] = Some(formula.push(&gate.span, node)?);
        }
    }
    Ok(formula)
}
