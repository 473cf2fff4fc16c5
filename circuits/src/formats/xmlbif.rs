//! Reads XMLBIF 0.3, and 0.2, whose tables are in another order.

use super::bif::is_finding;
use super::diagram::{Undefined, signed};
use super::draft::{Draft, DraftTable, DraftVariable, Part, Unsupported};
use super::source::Source;
use super::tokens::Token;
use super::xml::Element;
use crate::Result;

pub(super) fn read<'a>(source: &Source, root: &Element<'a>) -> Result<Draft<'a>> {
    let network = root.one(source, "NETWORK")?;
    let mut draft = Draft::default();
    if let Some(name) = network.optional(source, "NAME")? {
        draft.set_name(&name.text().text);
    }
    let mut undefined = Undefined::default();
    for element in network.all("VARIABLE") {
        let Some(variable) = variable(source, element, &mut undefined)? else {
            continue;
        };
        let properties = element.all("PROPERTY").map(Element::text);
        let observations = element.all("OBS").map(Element::text);
        let mut findings = properties
            .filter(|property| is_finding(&property.text))
            .chain(observations.filter(|state| !state.text.is_empty()));
        if let Some(finding) = findings.next() {
            draft
                .findings
                .push(Token::new(variable.name.text.clone(), finding.span));
        }
        draft.variables.push(variable);
    }
    let version = root
        .attribute("VERSION")
        .and_then(|v| v.text.trim().parse::<f64>().ok());
    for element in &network.children {
        let has_old_tag = element.tag.is("PROBABILITY");
        if has_old_tag || element.tag.is("DEFINITION") {
            let is_old = version.map_or(has_old_tag, |version| version < 0.3);
            let child = element.one(source, "FOR")?.text();
            let family = (child, element.all("GIVEN").map(Element::text).collect());
            let utilities = || {
                let words = element
                    .optional(source, "TABLE")?
                    .into_iter()
                    .flat_map(Element::entries);
                words.map(|word| signed(source, &word)).collect()
            };
            if let Some((child, parents)) = undefined.define(&mut draft, family, utilities)? {
                let parts = parts(source, element, is_old)?;
                draft.tables.push(DraftTable {
                    child,
                    parents,
                    parts,
                });
            }
        }
    }
    undefined.finish(&mut draft);
    Ok(draft)
}

fn states<'a>(element: &Element<'a>) -> Vec<Token<'a>> {
    let is_state = |child: &&Element<'a>| child.tag.is("OUTCOME") || child.tag.is("VALUE");
    element
        .children
        .iter()
        .filter(is_state)
        .map(Element::text)
        .collect()
}

/// `None` for a utility.
fn variable<'a>(
    source: &Source,
    element: &Element<'a>,
    undefined: &mut Undefined<'a>,
) -> Result<Option<DraftVariable<'a>>> {
    let (name, states) = (element.one(source, "NAME")?.text(), states(element));
    let variable = DraftVariable { name, states };
    let kinds = element.attribute("TYPE").cloned().into_iter();
    let mut kinds = kinds.chain(element.all("TYPE").map(Element::text));
    let usual = ["nature", "chance", "discrete", ""];
    match kinds.find(|kind| !usual.iter().any(|known| kind.is(known))) {
        None => {}
        Some(kind) if kind.is("decision") => undefined.declare_decision(&variable),
        Some(kind) if kind.is("utility") => {
            undefined.declare_utility(variable.name);
            return Ok(None);
        }
        Some(kind) => return Err(Unsupported::refuse_kind(source, &kind.text, &variable.name)),
    }
    Ok(Some(variable))
}

fn parts<'a>(source: &Source, element: &Element<'a>, is_old: bool) -> Result<Vec<Part<'a>>> {
    let mut parts = Vec::new();
    for child in &element.children {
        let numbers = || {
            child
                .optional(source, "TABLE")?
                .unwrap_or(child)
                .numbers(source)
        };
        parts.push(match &*child.tag.text.to_ascii_uppercase() {
            "TABLE" if is_old => Part::ChildSlowest(numbers()?),
            "TABLE" => Part::ChildFastest(numbers()?),
            "DEFAULT" => Part::Default(numbers()?),
            "ENTRY" => Part::Row(states(child), numbers()?),
            _ => continue,
        });
    }
    Ok(parts)
}
