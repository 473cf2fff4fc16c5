//! The one validation: resolves the names of a [`Draft`] and makes a network of it.

use super::declared::{Declared, missing_table};
use super::draft::{Draft, DraftTable, Part, TimeForm};
use super::row_sums::RowSums;
use super::source::Source;
use super::table::Table;
use super::{Loaded, ReadOptions, diagram, limits, marked_rows, noisy_max, temporal};
use crate::Result;
use crate::network::{self, Body, Factor, Network, VariableId};
use crate::spelling::list;

/// Each variable's table and its scope, checked as a graph and for size before any is filled.
fn families<'a>(
    declared: &Declared<'_>,
    draft: &'a Draft<'a>,
) -> Result<(Vec<&'a DraftTable<'a>>, Vec<Factor>)> {
    let (source, variables) = (declared.source, &declared.variables);
    let mut found = vec![None; variables.len()];
    let mut last_parent_of = vec![None; variables.len()];
    let mut entries = 0usize;
    for table in &draft.tables {
        let child = declared.variable(&table.child)?;
        if found[child.index()].is_some() {
            let cause = format!("{} has a second table", table.child.quoted());
            return Err(source.error("repeated-table", &table.child.span, cause, "keep only one"));
        }
        let mut scope = Vec::new();
        for name in &table.parents {
            let parent = declared.variable(name)?;
            if last_parent_of[parent.index()].replace(child) == Some(child) {
                let cause = format!(
                    "{} has the parent {} twice",
                    table.child.quoted(),
                    name.quoted()
                );
                return Err(source.error("repeated-name", &name.span, cause, "name it once"));
            }
            scope.push(parent);
        }
        scope.push(child);
        entries = entries.saturating_add(size(declared, table, &scope));
        if entries > limits::TABLE_ENTRIES {
            return Err(source.locate(limits::too_many_entries(), &table.child.span));
        }
        let values = Vec::new();
        found[child.index()] = Some((table, Factor { scope, values }));
    }
    if let Some(index) = found.iter().position(Option::is_none) {
        return Err(missing_table(source, &draft.variables[index].name));
    }
    let (tables, factors): (Vec<_>, Vec<_>) = found.into_iter().flatten().unzip();
    if let Some(cycle) = network::find_cycle(&factors) {
        let error = network::cycle_error(variables, &cycle);
        return Err(source.locate(error, &tables[cycle[0]].child.span));
    }
    Ok((tables, factors))
}

/// The entries that a table costs, or that its links do.
pub(super) fn size(declared: &Declared<'_>, table: &DraftTable<'_>, scope: &[VariableId]) -> usize {
    let size = network::table_size(&declared.variables, scope);
    match table.parts[..] {
        [Part::NoisyMax { .. }] => size.min(network::chain_size(&declared.variables, scope)),
        _ => size,
    }
}

/// A table's numbers, and whether they are a gate's links.
pub(super) fn fill(
    declared: &Declared<'_>,
    table: &DraftTable<'_>,
    scope: &[VariableId],
    sums: &mut RowSums<'_>,
) -> Result<(Vec<f64>, bool)> {
    let [
        Part::NoisyMax {
            strengths,
            parameters,
        },
    ] = &table.parts[..]
    else {
        return Ok((Table::new(declared, table, scope).fill(sums)?, false));
    };
    let family = Vec::from_iter(scope.iter().map(|id| &declared.variables[id.index()]));
    let (parents, child) = family.split_at(family.len() - 1);
    let links = noisy_max::links(
        declared.source,
        child[0],
        parents,
        strengths,
        parameters,
        sums,
    )?;
    Ok((links, true))
}

pub(super) fn validate(
    source: &Source,
    draft: &Draft<'_>,
    options: &ReadOptions,
) -> Result<Loaded> {
    let declared = Declared::new(source, &draft.variables)?;
    let (tables, mut factors) = families(&declared, draft)?;
    let mut sums = RowSums::new(source, draft.rows_are_weights, options);
    let mut gates = Vec::new();
    for ((table, factor), index) in tables.iter().zip(&mut factors).zip(0..) {
        let is_gate;
        (factor.values, is_gate) = fill(&declared, table, &factor.scope, &mut sums)?;
        gates.extend(is_gate.then_some(VariableId(index)));
    }
    let later = match draft.time.as_ref().map(|time| &time.form) {
        Some(TimeForm::Plate { later, .. }) => {
            temporal::later_tables(&declared, later, &factors, &mut sums)?
        }
        _ => Vec::new(),
    };
    let mut warnings = draft.warnings.clone();
    let marked = std::mem::take(&mut sums.marked);
    warnings.extend(sums.into_warnings());
    let even = draft
        .tables
        .iter()
        .filter(|table| matches!(table.parts[..], [Part::Even]));
    let even: Vec<_> = even.map(|table| table.child.clone()).collect();
    let (mut intervals, mut bad_edges) = (Vec::new(), Vec::new());
    for (name, stated) in &draft.intervals {
        let id = declared.variable(name)?;
        let states = declared.variables[id.index()].states.len();
        match stated {
            Some(stated) if stated.state_count() == states => intervals.push((id, stated.clone())),
            _ => bad_edges.push(name.clone()),
        }
    }
    let doubts = [
        (
            &bad_edges,
            "ignored-edges",
            "edges that do not give each state one interval are ignored",
            "give one more edge than there are states, all rising or all falling",
        ),
        (
            &even,
            "missing-table",
            "a node with no table has equally likely states, as in Netica",
            "give it a table, or learn one with `valpd learn`",
        ),
        (
            &draft.findings,
            "saved-findings",
            "the findings saved in the file are ignored",
            "give evidence with -e VARIABLE=STATE",
        ),
        (
            &draft.expressions,
            "ignored-expression",
            "the stored numbers are used, and the expression beside them is ignored",
            "if they may be out of date, generate the tables and save the file again",
        ),
    ];
    for (variables, code, what, remedy) in doubts {
        if let Some(first) = variables.first() {
            let cause = format!(
                "{what}: {}",
                list(variables.iter().map(|name| &*name.text), ", ")
            );
            warnings.push(
                source
                    .error(code, &first.span, cause, remedy)
                    .into_warning(),
            );
        }
    }
    let name = draft.name.clone().unwrap_or_else(|| source.stem());
    let mut network = Network::new(
        name,
        declared.variables.clone(),
        Body::with_gates(factors, gates),
    )?;
    let diagram = diagram::resolve(&declared, &draft.diagram, &network)?;
    network = network.with_diagram(diagram)?;
    for (id, intervals) in intervals {
        network.declare_intervals(id, intervals)?;
    }
    if let Some(time) = &draft.time {
        network = temporal::unrolled(source, (draft, time), &network, later, options)?;
    }
    if !options.keeps_gates && !network.gates().is_empty() {
        // Gates whose tables would be too large or imprecise stay links.
        network = network.with_precise_tables(|_| true).unwrap_or(network);
    }
    warnings.extend(marked_rows::check(source, &network, &marked)?);
    Ok(Loaded::new(network, warnings))
}
