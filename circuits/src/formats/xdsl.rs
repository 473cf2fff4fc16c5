//! Reads GeNIe's XDSL: tables, deterministic nodes, noisy-MAX nodes, decisions and utilities.

use std::collections::HashSet;

use super::attributes::intervals;
use super::draft::{
    Draft, DraftTable, DraftTime, DraftVariable, Numbers, Part, TimeForm, Unsupported,
};
use super::source::{Source, Span};
use super::spaced_names::rejoin_parents;
use super::tokens::Token;
use super::xml::Element;
use super::{ReadOptions, Writer, limits, xdsl_utilities};
use crate::{Error, Result, time};

/// The latest aGrUM that was seen to write the first parent fastest. A later one may not.
const LATEST_KNOWN_AGRUM: [u32; 3] = [3, 3, 1];

pub(super) fn read<'a>(
    source: &Source,
    root: &'a Element<'a>,
    options: &ReadOptions,
) -> Result<Draft<'a>> {
    let mut draft = in_standard_order(source, root)?;
    rejoin_parents(source, &mut draft)?;
    if draft.time.is_some() || !draft.diagram.utilities.is_empty() {
        return refuse_agrum(source, root, options).map(|()| draft);
    }
    let depends_on_order =
        |table: &DraftTable<'_>| table.parents.len() > 1 && is_plain(&table.parts);
    if !draft.tables.iter().any(depends_on_order) {
        return Ok(draft);
    }
    match (options.written_by, agrum_mark(source, root)) {
        (Some(Writer::Agrum), _) => {}
        (Some(Writer::Pgmpy), Some((_, span))) => {
            return Err(source.locate(Writer::Pgmpy.contradicted(Writer::Agrum), &span));
        }
        (None, Some((version, span))) => {
            let numbers: Option<Vec<u32>> = version.split('.').map(|n| n.parse().ok()).collect();
            if numbers.is_none_or(|numbers| numbers[..] > LATEST_KNOWN_AGRUM[..]) {
                let cause = "aGrUM up to 3.3.1 writes XDSL with the parents reversed, and the order of the aGrUM that wrote this file is not known";
                let remedy =
                    "save the network as BIF, or pass --written-by agrum or --written-by standard";
                return Err(source.error("table-order", &span, cause, remedy));
            }
            let cause = "aGrUM wrote this file, so its tables are read with the first parent fastest, unlike GeNIe's";
            let remedy = "pass --written-by agrum to silence this, or --written-by standard for GeNIe's order";
            let warning = source.error("table-order", &span, cause, remedy);
            draft.warnings.push(warning.into_warning());
        }
        _ => return Ok(draft),
    }
    for table in draft.tables.iter_mut().filter(|t| depends_on_order(t)) {
        table.parents.reverse();
    }
    Ok(draft)
}

/// aGrUM writes no XDSL with time or utilities, so nothing tells the order of those tables.
fn refuse_agrum(source: &Source, root: &Element<'_>, options: &ReadOptions) -> Result<()> {
    let cause = "a dynamic network or an influence diagram cannot be read in aGrUM's order, as aGrUM writes none as XDSL";
    let remedy = "put its tables into GeNIe's order, and pass --written-by standard";
    let refusal = Error::new("table-order", cause, remedy);
    match (options.written_by, agrum_mark(source, root)) {
        (Some(Writer::Agrum), _) => Err(refusal),
        (None | Some(Writer::Pgmpy), Some((_, span))) => Err(source.locate(refusal, &span)),
        _ => Ok(()),
    }
}

/// aGrUM writes no other kind of node.
fn is_plain(parts: &[Part<'_>]) -> bool {
    matches!(parts, [Part::ChildFastest(_)])
}

/// The version of the aGrUM that wrote the file, and where it stands. A tool that saves the file
/// again puts its own name into `app`, which therefore outranks the comment.
fn agrum_mark(source: &Source, root: &Element<'_>) -> Option<(String, Span)> {
    let mut views = root.all("extensions").flat_map(|block| block.all("genie"));
    if let Some(app) = views.find_map(|view| view.attribute("app")) {
        let version = app.text.strip_prefix("aGrUM")?;
        return Some((version.trim().to_owned(), app.span.clone()));
    }
    const COMMENT: &str = "created by pyAgrum";
    let start = source.text[..root.tag.span.start].find(COMMENT)?;
    let end = start + COMMENT.len();
    let version = source.text[end..].split_whitespace().next()?;
    Some((version.to_owned(), start..end))
}

fn in_standard_order<'a>(source: &Source, root: &'a Element<'a>) -> Result<Draft<'a>> {
    let mut draft = Draft::default();
    if let Some(name) = root.attribute("id") {
        draft.set_name(&name.text);
    }
    let (mut room, mut spans) = (limits::ITEMS, Vec::new());
    let (mut utilities, mut no_tables) = (Vec::new(), HashSet::new());
    for node in &root.one(source, "nodes")?.children {
        let name = id(source, node)?;
        let span = span(source, node, &name)?;
        if let kind @ ("decision" | "utility" | "mau") = &*node.tag.text {
            let parents = words(source, node, "parents", &mut room)?;
            no_tables.insert(name.text.clone());
            if kind != "decision" {
                utilities.push(xdsl_utilities::Node {
                    element: node,
                    name,
                    parents,
                    span,
                });
                continue;
            }
            draft.add_decision(name.clone(), parents);
        } else {
            draft.tables.push(table(source, node, &mut room)?);
        }
        spans.push(span);
        let edges = words(source, node, "intervals", &mut room)?;
        draft.set_edges(&name, &edges);
        let states = states(source, node, &edges)?;
        draft.variables.push(DraftVariable { name, states });
    }
    draft.diagram.utilities = xdsl_utilities::weighed(source, utilities)?;
    for node in root.all("dynamic").flat_map(|block| &block.children) {
        let name = id(source, node)?;
        if no_tables.contains(&name.text) {
            return Err(Unsupported::TemporalDiagram.refuse(source, &name));
        }
    }
    draft.time = time(source, root, spans, &mut room)?;
    let cases = root.all("cases").flat_map(|cases| cases.all("case"));
    let findings = cases.flat_map(|case| case.all("evidence"));
    draft
        .findings
        .extend(findings.filter_map(|finding| finding.attribute("node").cloned()));
    Ok(draft)
}

/// The words of a child element, which count against `room`.
fn words<'a>(
    source: &Source,
    node: &'a Element<'a>,
    tag: &str,
    room: &mut usize,
) -> Result<Vec<Token<'a>>> {
    let words = node
        .optional(source, tag)?
        .into_iter()
        .flat_map(Element::words);
    let words: Vec<_> = words.take(*room + 1).collect();
    let exceeded = || source.locate(limits::too_many_names(), &node.tag.span);
    *room = room.checked_sub(words.len()).ok_or_else(exceeded)?;
    Ok(words)
}

fn table<'a>(source: &Source, node: &'a Element<'a>, room: &mut usize) -> Result<DraftTable<'a>> {
    let child = id(source, node)?;
    let part = match &*node.tag.text {
        "cpt" => Part::ChildFastest(match node.optional(source, "probabilities")? {
            Some(probabilities) => probabilities.numbers(source)?,
            None => Numbers::new(child.span.clone()),
        }),
        "deterministic" => {
            let span = node.one(source, "resultingstates")?.tag.span.clone();
            Part::Function(words(source, node, "resultingstates", room)?, span)
        }
        "noisymax" => Part::NoisyMax {
            strengths: words(source, node, "strengths", room)?,
            parameters: node.one(source, "parameters")?.numbers(source)?,
        },
        other => return Err(Unsupported::refuse_kind(source, other, &child)),
    };
    Ok(DraftTable {
        parents: words(source, node, "parents", room)?,
        child,
        parts: vec![part],
    })
}

fn span(source: &Source, node: &Element<'_>, name: &Token<'_>) -> Result<time::Span> {
    Ok(match node.attribute("dynamic") {
        None => time::Span::Once,
        Some(role) if role.is("contemporal") => time::Span::Once,
        Some(role) if role.is("plate") => time::Span::EachSlice,
        Some(role) if role.is("terminal") => time::Span::End,
        Some(role) if role.is("anchor") => return Err(Unsupported::Anchor.refuse(source, name)),
        Some(role) => {
            let cause = format!(
                "{} has the unknown temporal type {}",
                name.quoted(),
                role.quoted()
            );
            let remedy = "make it plate, contemporal or terminal";
            return Err(source.error("unsupported-model", &role.span, cause, remedy));
        }
    })
}

/// The temporal tables, which come after the nodes. A file with neither those nor a plate is plain.
fn time<'a>(
    source: &Source,
    root: &'a Element<'a>,
    spans: Vec<time::Span>,
    room: &mut usize,
) -> Result<Option<DraftTime<'a>>> {
    let mut later = Vec::new();
    for node in root.all("dynamic").flat_map(|block| &block.children) {
        let order = node.attribute("order");
        if !order
            .ok_or_else(|| node.lacks(source, "order attribute"))?
            .is("1")
        {
            return Err(Unsupported::HigherOrder.refuse(source, &id(source, node)?));
        }
        later.push(table(source, node, room)?);
    }
    if later.is_empty() && spans.iter().all(|&span| span == time::Span::Once) {
        return Ok(None);
    }
    let mut blocks = root.all("dynamic");
    Ok(Some(DraftTime {
        slices: blocks
            .find_map(|block| block.attribute("numslices"))
            .cloned(),
        form: TimeForm::Plate { spans, later },
    }))
}

/// The states of a node with intervals need no ids, and then go by their intervals.
fn states<'a>(
    source: &Source,
    node: &'a Element<'a>,
    edges: &[Token<'a>],
) -> Result<Vec<Token<'a>>> {
    let count = node.all("state").count();
    let mut intervals = intervals(if edges.len() == count + 1 { edges } else { &[] }).into_iter();
    let name = |state| match (id(source, state), intervals.next()) {
        (Ok(id), _) if !id.text.is_empty() => Ok(id),
        (_, Some(interval)) => Ok(interval),
        (id, None) => id,
    };
    node.all("state").map(name).collect()
}

fn id<'a>(source: &Source, element: &Element<'a>) -> Result<Token<'a>> {
    let id = element.attribute("id").cloned();
    id.ok_or_else(|| element.lacks(source, "id attribute"))
}
