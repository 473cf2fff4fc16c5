//! GeNIe's utility nodes, and the `mau` nodes that weigh them.

use std::collections::HashMap;

use super::diagram::{DraftUtility, signed};
use super::draft::Unsupported;
use super::source::Source;
use super::tokens::Token;
use super::xml::Element;
use crate::{Result, time};

/// A node of either kind, as the file has it.
pub(super) struct Node<'a> {
    pub element: &'a Element<'a>,
    pub name: Token<'a>,
    pub parents: Vec<Token<'a>>,
    pub span: time::Span,
}

impl Node<'_> {
    fn numbers(&self, source: &Source, tag: &str) -> Result<Vec<f64>> {
        let words = self
            .element
            .optional(source, tag)?
            .into_iter()
            .flat_map(Element::words);
        words.map(|word| signed(source, &word)).collect()
    }
}

/// The utilities, each with its weight in the sum of the nodes that no `mau` reads.
pub(super) fn weighed<'a>(source: &Source, nodes: Vec<Node<'a>>) -> Result<Vec<DraftUtility<'a>>> {
    let places: HashMap<String, usize> = (nodes.iter().map(|node| node.name.text.to_string()))
        .zip(0..)
        .collect();
    let (mut weights, mut utilities) = (vec![None; nodes.len()], Vec::new());
    let spans = Vec::from_iter(nodes.iter().map(|node| node.span));
    // GeNIe writes parents first.
    for (at, node) in nodes.into_iter().enumerate().rev() {
        let weight = weights[at].unwrap_or(1.0);
        if places[&*node.name.text] != at {
            let cause = format!("two nodes are named {}", node.name.quoted());
            return Err(source.error(
                "repeated-name",
                &node.name.span,
                cause,
                "rename one of them",
            ));
        }
        if node.element.tag.is("utility") {
            let values = node
                .numbers(source, "utilities")?
                .into_iter()
                .map(Some)
                .collect();
            let utility = DraftUtility::new(node.name, node.parents, values);
            utilities.push(DraftUtility {
                weight,
                span: node.span,
                ..utility
            });
            continue;
        }
        if node
            .element
            .all("expressions")
            .chain(node.element.all("expression"))
            .next()
            .is_some()
        {
            return Err(Unsupported::UtilityExpression.refuse(source, &node.name));
        }
        let factors = node.numbers(source, "weights")?;
        for (position, parent) in node.parents.iter().enumerate() {
            let Some(&place) = places.get(&*parent.text).filter(|&&place| place < at) else {
                let cause = format!(
                    "{} weighs {}, which is no utility before it in the file",
                    node.name.quoted(),
                    parent.quoted()
                );
                let remedy = "weigh only utilities, and put weights that depend on a decision into their tables";
                return Err(source.error("unsupported-model", &parent.span, cause, remedy));
            };
            if node.span == time::Span::EachSlice && spans[place] != node.span {
                let cause = format!(
                    "{} is in every slice, but weighs {}, which is not",
                    node.name.quoted(),
                    parent.quoted()
                );
                let remedy = "put that utility into the slice, or make this node terminal";
                return Err(source.error("bad-temporal-arc", &parent.span, cause, remedy));
            }
            *weights[place].get_or_insert(0.0) += weight * factors.get(position).unwrap_or(&0.0);
        }
        if factors.len() != node.parents.len() {
            let cause = format!(
                "{} does not have one weight for each parent",
                node.name.quoted()
            );
            return Err(source.error("wrong-count", &node.name.span, cause, "give one for each"));
        }
    }
    utilities.reverse();
    Ok(utilities)
}
