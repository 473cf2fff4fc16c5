//! The decisions and utilities that a file states, and their validation.

use std::collections::HashSet;

use super::declared::Declared;
use super::draft::{Draft, DraftTable, DraftVariable, Part};
use super::source::Source;
use super::tokens::Token;
use crate::decisions::{Decision, Diagram, Memory, Utility};
use crate::network::Network;
use crate::{Result, time};

#[derive(Default)]
pub(super) struct DraftDiagram<'a> {
    /// Each with its parents.
    decisions: Vec<(Token<'a>, Vec<Token<'a>>)>,
    pub utilities: Vec<DraftUtility<'a>>,
    pub memory: Memory,
}

pub(super) struct DraftUtility<'a> {
    pub name: Token<'a>,
    pub parents: Vec<Token<'a>>,
    /// As in [`Utility`].
    pub values: Vec<Option<f64>>,
    pub weight: f64,
    pub span: time::Span,
}

/// A utility or a weight, which may be negative.
pub(super) fn signed(source: &Source, token: &Token<'_>) -> Result<f64> {
    let value = token
        .text
        .parse()
        .ok()
        .filter(|value: &f64| value.is_finite());
    value.ok_or_else(|| {
        let cause = format!("{} is not a finite number", token.quoted());
        source.error(
            "bad-number",
            &token.span,
            cause,
            "write numbers such as -20 or 2.5e3",
        )
    })
}

impl<'a> DraftUtility<'a> {
    pub fn new(name: Token<'a>, parents: Vec<Token<'a>>, values: Vec<Option<f64>>) -> Self {
        Self {
            name,
            parents,
            values,
            weight: 1.0,
            span: time::Span::Once,
        }
    }
}

impl<'a> Draft<'a> {
    /// Its variable is declared as any other.
    pub fn add_decision(&mut self, name: Token<'a>, knows: Vec<Token<'a>>) {
        self.tables.push(DraftTable {
            child: name.clone(),
            parents: Vec::new(),
            parts: vec![Part::Chosen],
        });
        self.diagram.decisions.push((name, knows));
    }
}

/// For formats that declare a node in one place, and define it in another.
#[derive(Default)]
pub(super) struct Undefined<'a> {
    /// Each with whether it is a decision, in the file's order.
    nodes: Vec<(Token<'a>, bool)>,
    decisions: HashSet<String>,
    utilities: HashSet<String>,
    defined: HashSet<String>,
}

impl<'a> Undefined<'a> {
    pub fn declare_decision(&mut self, variable: &DraftVariable<'a>) {
        self.decisions.insert(variable.name.text.to_string());
        self.nodes.push((variable.name.clone(), true));
    }

    pub fn declare_utility(&mut self, name: Token<'a>) {
        self.utilities.insert(name.text.to_string());
        self.nodes.push((name, false));
    }

    /// Defines the node if it is a decision or a utility, and else gives its name and parents back.
    /// `values` is only asked of a utility: what a decision holds is a policy, which is found anew.
    pub fn define(
        &mut self,
        draft: &mut Draft<'a>,
        (name, parents): (Token<'a>, Vec<Token<'a>>),
        values: impl FnOnce() -> Result<Vec<f64>>,
    ) -> Result<Option<(Token<'a>, Vec<Token<'a>>)>> {
        let text = name.text.to_string();
        if self.decisions.contains(&text) {
            draft.add_decision(name, parents);
        } else if self.utilities.contains(&text) {
            let values = values()?.into_iter().map(Some).collect();
            (draft.diagram.utilities).push(DraftUtility::new(name, parents, values));
        } else {
            return Ok(Some((name, parents)));
        }
        self.defined.insert(text);
        Ok(None)
    }

    /// A decision that was never defined knows nothing. Both such formats have limited memory.
    pub fn finish(self, draft: &mut Draft<'a>) {
        draft.diagram.memory = Memory::Limited;
        for (name, is_decision) in self.nodes {
            match is_decision {
                _ if self.defined.contains(&*name.text) => {}
                true => draft.add_decision(name, Vec::new()),
                false => {
                    (draft.diagram.utilities).push(DraftUtility::new(name, Vec::new(), Vec::new()))
                }
            }
        }
    }
}

/// `None` if the file has neither decisions nor utilities.
pub(super) fn resolve(
    declared: &Declared<'_>,
    draft: &DraftDiagram<'_>,
    network: &Network,
) -> Result<Option<Diagram>> {
    let source = declared.source;
    let ids = |names: &[Token<'_>]| -> Result<Vec<_>> {
        names.iter().map(|name| declared.variable(name)).collect()
    };
    let mut diagram = Diagram {
        memory: draft.memory,
        ..Diagram::default()
    };
    for (name, knows) in &draft.decisions {
        let (id, knows) = (declared.variable(name)?, ids(knows)?);
        diagram.decisions.push(Decision { id, knows });
    }
    diagram.decisions.sort_by_key(|decision| decision.id);
    let mut names = HashSet::new();
    for DraftUtility {
        name,
        parents,
        values,
        weight,
        span,
    } in &draft.utilities
    {
        if !names.insert(&name.text) || network.find_variable(&name.text).is_ok() {
            let cause = format!(
                "two nodes are named {}, or it is defined twice",
                name.quoted()
            );
            return Err(source.error("repeated-name", &name.span, cause, "keep only one"));
        }
        let utility = Utility {
            name: name.text.to_string(),
            parents: ids(parents)?,
            values: values.clone(),
            weight: *weight,
            span: *span,
        };
        (utility.check(network)).map_err(|error| source.locate(error, &name.span))?;
        diagram.utilities.push(utility);
    }
    Ok(Some(diagram).filter(|diagram| diagram.decisions.len() + diagram.utilities.len() > 0))
}
