//! Makes a dynamic network of a validated first slice and the tables of later ones.

use super::declared::Declared;
use super::draft::DraftTime;
use super::row_sums::RowSums;
use super::{limits, validate};
use crate::Result;
use crate::network::{Factor, Network, VariableId};
use crate::time::{Dynamic, Node, Opening, Parent, Table};

/// For each variable, its table for later slices, if it has one. `first` has the usual parents.
pub(super) fn later_tables(
    declared: &Declared<'_>,
    time: &DraftTime<'_>,
    first: &[Factor],
    sums: &mut RowSums<'_>,
) -> Result<Vec<Option<Table>>> {
    let source = declared.source;
    let (mut tables, mut entries) = (vec![None; first.len()], 0usize);
    for table in &time.later {
        let child = declared.variable(&table.child)?;
        let usual = first[child.index()].scope.iter().filter(|&&id| id != child);
        let mut parents: Vec<Parent> = usual.copied().map(Parent::now).collect();
        for name in &table.parents {
            let parent = Parent::earlier(declared.variable(name)?);
            if parents.contains(&parent) {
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
    Ok(tables)
}

pub(super) fn dynamic(first: &Network, time: &DraftTime<'_>, later: Vec<Option<Table>>) -> Dynamic {
    let node = |((id, &span), later): ((VariableId, _), Option<Table>)| {
        let mut node = Node::of(first, id, span, Table::of(first, id, Parent::now));
        node.start = later.map(|later| std::mem::replace(&mut node.table, later));
        node
    };
    Dynamic {
        name: first.name().to_owned(),
        nodes: first.ids().zip(&time.spans).zip(later).map(node).collect(),
        opening: Opening::FirstSlice,
        slices: time.slices,
    }
}
