//! A circuit as its file has it, and the checks on the way to a network.

use hashbrown::HashMap;

use super::{REMEDY, determinism, smooth};
use crate::formats::line::Line;
use crate::formats::source::{Source, Span};
use crate::formats::{Loaded, limits};
use crate::network::{Body, Network, PolynomialNode, Variable};
use crate::spelling::counted;
use crate::{Error, Result, Wide};

/// How far a PSDD's total may be from 1 by the rounding of its weights.
const TOTAL_TOLERANCE: f64 = 0.001;

/// Children come before their parents, and the root is last. Indicator `2 (n - 1)` is the negative
/// literal of variable `n`, and the next is its positive one.
pub(super) struct Formula<'a> {
    source: &'a Source,
    nodes: Vec<PolynomialNode>,
    /// Where each node's line starts.
    starts: Vec<u32>,
    /// The node that each of the file's numbers stands for.
    named: HashMap<usize, u32>,
    /// As the file states it. Otherwise the greatest literal tells.
    pub stated_variables: Option<usize>,
    greatest_variable: usize,
}

/// Reads a literal, and gives its indicator.
pub(super) fn indicator(line: &mut Line<'_>) -> Result<u32> {
    let word = line.word("a literal")?;
    match word.text.parse::<i64>() {
        Ok(0) | Err(_) => Err(line.fault(format!(
            "{} is no literal, which is a variable's number from 1, with or without a minus",
            word.quoted()
        ))),
        Ok(literal) => {
            let variable = variable_count(line, literal.unsigned_abs())?;
            Ok(2 * (variable as u32 - 1) + u32::from(literal > 0))
        }
    }
}

/// The number, if there can be so many variables.
pub(super) fn variable_count(line: &Line<'_>, number: u64) -> Result<usize> {
    if number > limits::CIRCUIT_VARIABLES as u64 {
        let error = limits::exceeded("the circuit has more variables", limits::CIRCUIT_VARIABLES);
        return Err(line.source.locate(error, &line.span));
    }
    Ok(number as usize)
}

/// The variable with this position.
pub(super) fn variable(index: usize) -> Variable {
    Variable {
        name: format!("X{}", index + 1),
        states: vec!["0".into(), "1".into()],
    }
}

impl<'a> Formula<'a> {
    pub fn new(source: &'a Source) -> Self {
        Self {
            source,
            nodes: Vec::new(),
            starts: Vec::new(),
            named: HashMap::new(),
            stated_variables: None,
            greatest_variable: 0,
        }
    }

    /// Adds a node of the line at `span`.
    pub fn push(&mut self, span: &Span, node: PolynomialNode) -> Result<u32> {
        if self.nodes.len() == limits::CIRCUIT_NODES {
            return Err(self.source.locate(limits::too_many_nodes(), span));
        }
        if let PolynomialNode::Indicator(indicator) = node {
            let variable = indicator as usize / 2 + 1;
            self.greatest_variable = self.greatest_variable.max(variable);
            if let Some(stated) = self.stated_variables.filter(|&stated| variable > stated) {
                let stated = counted(stated, "variable");
                let cause = format!("a literal names variable {variable}, of {stated}");
                return Err(self.source.error("bad-circuit", span, cause, REMEDY));
            }
        }
        self.nodes.push(node);
        self.starts.push(span.start as u32);
        Ok(self.nodes.len() as u32 - 1)
    }

    /// The same, as the file's node `id`. Nothing may be left of the line.
    pub fn define(&mut self, mut line: Line<'_>, id: usize, node: PolynomialNode) -> Result<()> {
        line.end()?;
        let position = self.push(&line.span, node)?;
        match self.named.insert(id, position) {
            Some(_) => Err(line.fault(format!("node {id} is defined twice"))),
            None => Ok(()),
        }
    }

    /// Reads the number of a node that is defined already.
    pub fn child(&self, line: &mut Line<'_>) -> Result<u32> {
        line.earlier("the number of a child", |id| self.named.get(&id).copied())
    }

    fn at(&self, node: usize, error: Error) -> Error {
        let start = self.starts[node] as usize;
        let length = self.source.text[start..].lines().next().map_or(0, str::len);
        self.source.locate(error, &(start..start + length))
    }

    /// A file that lost its end has nodes that nothing reads, even if it lost only a digit.
    fn doubt_of_end(&self) -> Option<Error> {
        let root = self.nodes.len() - 1;
        let mut is_read = vec![false; self.nodes.len()];
        let children = self.nodes.iter().flat_map(smooth::children);
        children.for_each(|&child| is_read[child as usize] = true);
        let is_leaf = |node: usize| smooth::children(&self.nodes[node]).is_empty();
        let unread = (0..root).find(|&node| !is_read[node] && (!is_leaf(node) || is_leaf(root)))?;
        let cause = "this node is not under the root, so the file may have been cut short";
        Some(self.at(
            unread,
            Error::new("bad-circuit", cause, REMEDY).into_warning(),
        ))
    }

    fn smoothed(&self) -> Result<Loaded> {
        if self.nodes.is_empty() {
            let cause = format!("{} has no nodes", self.source.name);
            return Err(Error::new("bad-circuit", cause, REMEDY));
        }
        let count = self.stated_variables.unwrap_or(self.greatest_variable);
        let nodes =
            smooth::smooth(&self.nodes, count).map_err(|(node, error)| self.at(node, error))?;
        let mut warnings = Vec::from_iter(self.doubt_of_end());
        if nodes == [PolynomialNode::Constant(0.0)] {
            let cause = "the circuit has no model, so all evidence is impossible";
            let remedy = "check the formula that it was compiled from";
            warnings.push(Error::new("bad-circuit", cause, remedy).into_warning());
        }
        let variables = (0..count).map(variable).collect();
        let network = Network::new(self.source.stem(), variables, Body::Compiled(nodes))?;
        Ok(Loaded::new(network, warnings))
    }

    /// A circuit of logic, in which each model must count once.
    pub fn into_count(self) -> Result<Loaded> {
        let loaded = self.smoothed()?;
        let variables = loaded.network.variables().len();
        let Some(sum) = determinism::find_overlap(&self.nodes, variables) else {
            return Ok(loaded);
        };
        let cause = "the circuit is not deterministic: two children of this OR hold at once, so some models would count twice";
        let remedy = "compile the formula to a d-DNNF or an SDD, as c2d, d4 and PySDD do";
        Err(self.at(sum, Error::new("bad-circuit", cause, remedy)))
    }

    /// A circuit with weights of its own, which should add up to 1.
    pub fn into_distribution(self) -> Result<Loaded> {
        let mut loaded = self.smoothed()?;
        let Body::Compiled(nodes) = loaded.network.body() else {
            return Ok(loaded);
        };
        let mut values: Vec<Wide> = Vec::with_capacity(nodes.len());
        for node in nodes {
            let children = smooth::children(node).iter().map(|&at| values[at as usize]);
            values.push(match node {
                PolynomialNode::Indicator(_) => Wide::ONE,
                PolynomialNode::Constant(value) => (*value).into(),
                PolynomialNode::Sum(_) => children.fold(Wide::ZERO, |a, b| a + b),
                PolynomialNode::Product(_) => children.fold(Wide::ONE, |a, b| a * b),
            });
        }
        let total = values[nodes.len() - 1];
        if (total.to_f64() - 1.0).abs() > TOTAL_TOLERANCE {
            let cause = format!(
                "the PSDD adds up to {:.4e}, not 1, so Pr(e) is no probability",
                total.to_f64()
            );
            let remedy = "check that its weights are natural logarithms, and that each branch covers every variable";
            (loaded.warnings).push(Error::new("row-sum", cause, remedy).into_warning());
        }
        Ok(loaded)
    }
}
