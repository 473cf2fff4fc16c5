//! Reads a circuit that Ace compiled: an `.ac` with its `.lmap`.

mod literal_map;
mod terms;

use std::path::Path;

pub(super) use literal_map::is_literal_map;
use literal_map::{LiteralMap, literal_number};

use super::Loaded;
use super::line::Line;
use super::source::{Source, beside};
use crate::network::{Body, Network, PolynomialNode};
use crate::spelling::Quoted;
use crate::{Error, Result};

const REMEDY: &str = "compile the network again, and use the .ac and the .lmap of one run";

/// Whether a file that starts with `nnf` is Ace's even with no literal map beside it.
pub(super) fn is_surely_ace(source: &Source) -> bool {
    let name = source.name.to_ascii_lowercase();
    let is_arithmetic = |line: Line<'_>| matches!(line.peek(), "l" | "*" | "+");
    name.trim_end_matches(".gz").ends_with(".ac") || source.node_lines("").any(is_arithmetic)
}

/// The other file of the pair.
pub(super) fn companion(path: &Path, extension: &str) -> Result<Source> {
    let found = beside(path, extension);
    Source::open(
        &found.map_err(|lacking| incomplete(&format!("{} is missing", lacking.display())))?,
    )
}

pub(super) fn incomplete(fault: &str) -> Error {
    let cause = format!("an Ace circuit is an .ac file and an .lmap file, and {fault}");
    Error::new(
        "missing-file",
        cause,
        "keep the two files that Ace wrote side by side",
    )
}

struct Builder {
    map: LiteralMap,
    first_indicators: Vec<u32>,
    nodes: Vec<PolynomialNode>,
    /// The position in `nodes` of each of the file's nodes.
    positions: Vec<u32>,
}

impl Builder {
    fn push(&mut self, node: PolynomialNode) -> u32 {
        self.nodes.push(node);
        self.nodes.len() as u32 - 1
    }

    fn node(&mut self, mut line: Line<'_>) -> Result<()> {
        let kind = line.word("a node")?;
        let node = match &*kind.text {
            "l" | "L" => self.literal(&mut line)?,
            "*" | "A" => PolynomialNode::Product(self.children(&mut line)?),
            "+" => PolynomialNode::Sum(self.children(&mut line)?),
            "O" => {
                line.word("the variable that is decided")?;
                PolynomialNode::Sum(self.children(&mut line)?)
            }
            _ => return Err(line.fault(format!("{} is no literal, sum or product", kind.quoted()))),
        };
        line.end()?;
        let position = self.push(node);
        self.positions.push(position);
        Ok(())
    }

    fn literal(&mut self, line: &mut Line<'_>) -> Result<PolynomialNode> {
        let number = literal_number(line.source, &line.word("the literal")?)?;
        let Some(&literal) = self.map.literals.get(&number) else {
            return Err(line.fault(format!("the literal {number} is not in the .lmap")));
        };
        let weight = PolynomialNode::Constant(literal.weight);
        let Some((id, state)) = literal.indicator else {
            return Ok(weight);
        };
        if self.map.variables[id.index()].states.len() == 1 {
            return Ok(weight);
        }
        let indicator = PolynomialNode::Indicator(self.first_indicators[id.index()] + state as u32);
        if literal.weight == 1.0 {
            return Ok(indicator);
        }
        Ok(PolynomialNode::Product(vec![
            self.push(indicator),
            self.push(weight),
        ]))
    }

    fn children(&self, line: &mut Line<'_>) -> Result<Vec<u32>> {
        line.counted("the number of children", |line| {
            line.earlier("the number of a child", |id| {
                self.positions.get(id).copied()
            })
        })
    }

    /// A compiler may drop the indicator of a variable with one state. It belongs in every term,
    /// so its leaves were left out and it multiplies the root.
    fn add_certain_indicators(&mut self) {
        let mut factors = vec![self.nodes.len() as u32 - 1];
        for index in 0..self.map.variables.len() {
            if self.map.variables[index].states.len() == 1 {
                factors.push(self.push(PolynomialNode::Indicator(self.first_indicators[index])));
            }
        }
        if factors.len() > 1 {
            self.push(PolynomialNode::Product(factors));
        }
    }
}

pub(super) fn read(source: &Source, literal_map: &Source) -> Result<Loaded> {
    if source.first_word() != "nnf" {
        return Err(incomplete(&format!(
            "{} does not start with `nnf`",
            source.name
        )));
    }
    let map = LiteralMap::read(literal_map)?;
    let starts = map.variables.iter().scan(0, |next, variable| {
        Some(std::mem::replace(
            next,
            *next + variable.states.len() as u32,
        ))
    });
    let mut builder = Builder {
        first_indicators: starts.collect(),
        map,
        nodes: Vec::new(),
        positions: Vec::new(),
    };
    for line in source.counted_lines(REMEDY)?.1 {
        builder.node(line)?;
    }
    builder.add_certain_indicators();
    let network = Network::new(
        source.stem(),
        builder.map.variables,
        Body::Compiled(builder.nodes),
    )?;
    check_terms(source, &network, &builder.positions)?;
    Ok(Loaded::new(network, Vec::new()))
}

fn check_terms(source: &Source, network: &Network, positions: &[u32]) -> Result<()> {
    let Body::Compiled(nodes) = network.body() else {
        return Ok(());
    };
    let Some(fault) = terms::find_fault(network, nodes) else {
        return Ok(());
    };
    let in_file = positions.partition_point(|&position| position as usize <= fault.node);
    let span = source
        .node_lines("")
        .nth(in_file)
        .map_or(0..0, |line| line.span);
    let name = Quoted(&network.variables()[fault.variable].name);
    let cause = format!(
        "the circuit is not smooth and decomposable: a term here does not hold exactly one indicator of {name}"
    );
    let remedy =
        "compile the whole network with smoothing, and use the .ac and the .lmap of one run";
    Err(source.error("bad-circuit", &span, cause, remedy))
}
