//! Makes a dynamic network of the plain one that its file declares, and of what it says of time.

use std::collections::HashSet;

use super::declared::Declared;
use super::draft::{Draft, DraftTable, DraftTime, TimeForm};
use super::row_sums::RowSums;
use super::source::Source;
use super::tokens::Token;
use super::{ReadOptions, limits, validate};
use crate::Result;
use crate::network::{Factor, Network, VariableId};
use crate::time::{Dynamic, Node, Opening, Parent, Span, Table};

/// For each variable, its table for later slices, if it has one. `first` has the usual parents.
pub(super) fn later_tables(
    declared: &Declared<'_>,
    later: &[DraftTable<'_>],
    first: &[Factor],
    sums: &mut RowSums<'_>,
) -> Result<Vec<Option<Table>>> {
    let source = declared.source;
    let (mut tables, mut entries) = (vec![None; first.len()], 0usize);
    for table in later {
        let child = declared.variable(&table.child)?;
        if table.parents.is_empty() {
            let cause = format!(
                "the temporal table of {} names no parent",
                table.child.quoted()
            );
            let remedy = "list its parents in the slice before, or remove the table";
            return Err(source.error("bad-temporal-arc", &table.child.span, cause, remedy));
        }
        let usual = first[child.index()].scope.iter().filter(|&&id| id != child);
        let mut parents: Vec<Parent> = usual.copied().map(Parent::now).collect();
        let mut named = HashSet::new();
        for name in &table.parents {
            let parent = Parent::earlier(declared.variable(name)?);
            if !named.insert(parent.id) {
                let cause = format!(
                    "{} has the temporal parent {} twice",
                    table.child.quoted(),
                    name.quoted()
                );
                return Err(source.error("repeated-name", &name.span, cause, "name it once"));
            }
            parents.push(parent);
        }
        let scope: Vec<VariableId> = parents.iter().map(|p| p.id).chain([child]).collect();
        entries = entries.saturating_add(validate::size(declared, table, &scope));
        if entries > limits::TABLE_ENTRIES {
            return Err(source.locate(limits::too_many_entries(), &table.child.span));
        }
        let (values, is_gate) = validate::fill(declared, table, &scope, sums)?;
        let later = Table {
            parents,
            values,
            is_gate,
        };
        if tables[child.index()].replace(later).is_some() {
            let cause = format!("{} has a second temporal table", table.child.quoted());
            return Err(source.error("repeated-table", &table.child.span, cause, "keep only one"));
        }
    }
    if let Some(marked) = sums.marked.first() {
        let cause = "a dynamic network has one of Netica's marks in place of a state";
        return Err(source.error("bad-number", &marked.span, cause, "name a state"));
    }
    Ok(tables)
}

fn on_plate(first: &Network, spans: &[Span], later: Vec<Option<Table>>) -> Dynamic {
    let node = |((id, &span), later): ((VariableId, _), Option<Table>)| {
        let mut node = Node::of(first, id, span, Table::of(first, id, Parent::now));
        node.start = later.map(|later| std::mem::replace(&mut node.table, later));
        node
    };
    Dynamic {
        name: first.name().to_owned(),
        nodes: first.ids().zip(spans).zip(later).map(node).collect(),
        opening: Opening::FirstSlice,
        slices: None,
        diagram: first.diagram().cloned(),
    }
}

fn count(source: &Source, count: &Token<'_>) -> Result<usize> {
    let slices = count.text.trim().parse().ok().filter(|&slices| slices > 0);
    let cause = format!("{} is no number of slices", count.quoted());
    slices.ok_or_else(|| source.error("bad-slices", &count.span, cause, "give 1 or more"))
}

/// `declared` is the network of the draft's own tables, and `later` comes from [`later_tables`].
pub(super) fn unrolled(
    source: &Source,
    (draft, time): (&Draft<'_>, &DraftTime<'_>),
    declared: &Network,
    later: Vec<Option<Table>>,
    options: &ReadOptions,
) -> Result<Network> {
    let locate =
        |id: VariableId, error| source.locate(error, &draft.variables[id.index()].name.span);
    let mut dynamic = match &time.form {
        TimeForm::Clones(twins) => Dynamic::before(declared, twins, Opening::HuginClones, &locate)?,
        TimeForm::Plate { spans, .. } => {
            let dynamic = on_plate(declared, spans, later);
            for (id, node) in dynamic.numbered() {
                dynamic
                    .check_node(node)
                    .map_err(|error| locate(id, error))?;
            }
            dynamic
        }
    };
    dynamic.slices = time
        .slices
        .as_ref()
        .map(|text| count(source, text))
        .transpose()?;
    let unrolled = dynamic.unroll(options.slices.or(dynamic.slices).unwrap_or(1));
    unrolled.map_err(|error| match (options.slices, &time.slices) {
        (None, Some(stated)) => source.locate(error, &stated.span),
        _ => error,
    })
}
