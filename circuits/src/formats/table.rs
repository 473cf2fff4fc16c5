//! Lays the parts of a drafted table out with the child fastest, each row given once.

use super::declared::{Declared, missing_table};
use super::draft::{DraftTable, MARKED, Numbers, Part, is_mark};
use super::marked_rows::MarkedRow;
use super::row_sums::RowSums;
use super::source::Span;
use super::tokens::Token;
use crate::network::{Variable, VariableId, table_size};
use crate::spelling::{Quoted, counted};
use crate::{Error, Result};

pub(super) fn row_name(
    variables: &[Variable],
    child: VariableId,
    parents: &[VariableId],
    mut row: usize,
) -> String {
    let mut given = Vec::new();
    for parent in parents.iter().rev() {
        let Variable { name, states } = &variables[parent.index()];
        let state = &states[row % states.len()];
        given.push(format!("{} = {}", Quoted(name), Quoted(state)));
        row /= states.len();
    }
    given.reverse();
    let bar = if given.is_empty() { "" } else { " | " };
    let child = Quoted(&variables[child.index()].name);
    format!("P({child}{bar}{})", given.join(", "))
}

pub(super) struct Table<'a> {
    declared: &'a Declared<'a>,
    draft: &'a DraftTable<'a>,
    parents: &'a [VariableId],
    child: VariableId,
    /// The child's number of states.
    width: usize,
    values: Vec<f64>,
    given: Vec<bool>,
}

impl<'a> Table<'a> {
    pub fn new(
        declared: &'a Declared<'a>,
        draft: &'a DraftTable<'a>,
        scope: &'a [VariableId],
    ) -> Self {
        let (parents, child) = (&scope[..scope.len() - 1], scope[scope.len() - 1]);
        let rows = table_size(&declared.variables, parents);
        let width = declared.variables[child.index()].states.len();
        Self {
            declared,
            draft,
            parents,
            child,
            width,
            values: vec![0.0; rows * width],
            given: vec![false; rows],
        }
    }

    pub fn fill(mut self, sums: &mut RowSums<'_>) -> Result<Vec<f64>> {
        let (draft, source) = (self.draft, self.declared.source);
        let (rows, width) = (self.given.len(), self.width);
        let even = || vec![1.0 / width as f64; rows * width];
        let is_empty = |part: &Part<'_>| match part {
            Part::ChildFastest(numbers) | Part::ChildSlowest(numbers) => numbers.values.is_empty(),
            _ => false,
        };
        if draft.parts.iter().all(is_empty) {
            sums.start_evenly(rows, &draft.child.span, || {
                missing_table(source, &draft.child)
            })?;
            return Ok(even());
        }
        let mut default = None;
        for part in &draft.parts {
            match part {
                Part::LastStateOptional(numbers) if numbers.values.len() == rows * (width - 1) => {
                    self.complete_rows(numbers, sums)?;
                }
                Part::ChildFastest(numbers) | Part::LastStateOptional(numbers) => {
                    self.whole(numbers, (width, 1), sums)?;
                }
                Part::ChildSlowest(numbers) => self.whole(numbers, (1, rows), sums)?,
                Part::Row(labels, numbers) => {
                    let row = self.row_of(labels, &numbers.span())?;
                    self.check_count(numbers, 1, || self.row_name(row))?;
                    self.set(row, &numbers.values, &numbers.span(), sums)?;
                }
                Part::Default(numbers) if default.replace(numbers).is_some() => {
                    let cause = format!("{} has a second default row", draft.child.quoted());
                    return Err(source.error(
                        "repeated-row",
                        &numbers.span(),
                        cause,
                        "keep only one",
                    ));
                }
                Part::Default(_) => {}
                Part::Even | Part::Chosen => return Ok(even()),
                Part::Function(states, span) => self.function(states, span, sums)?,
                Part::NoisyMax { .. } => unreachable!("a gate has links, and no table"),
            }
        }
        if let Some(numbers) = default {
            self.fill_rest(numbers, sums)?;
        } else if let Some(row) = self.given.iter().position(|given| !given) {
            let cause = format!("the row {} is missing", self.row_name(row));
            let remedy = "give a row for each combination of the parents' states, or a default row";
            return Err(source.error("missing-row", &draft.child.span, cause, remedy));
        }
        Ok(self.values)
    }

    fn variable(&self, id: VariableId) -> &'a Variable {
        &self.declared.variables[id.index()]
    }

    fn row_name(&self, row: usize) -> String {
        row_name(&self.declared.variables, self.child, self.parents, row)
    }

    fn row_of(&self, labels: &[Token<'_>], numbers: &Span) -> Result<usize> {
        if labels.len() != self.parents.len() {
            let (child, parents) = (self.draft.child.quoted(), self.parents.len());
            let cause = format!(
                "a row of {child} has {}, not {parents}",
                counted(labels.len(), "label")
            );
            let span = labels.first().map_or(numbers, |label| &label.span);
            return Err(self.wrong_count(span, cause, "name one state of each parent"));
        }
        self.parents
            .iter()
            .zip(labels)
            .try_fold(0, |row, (&parent, label)| {
                Ok(
                    row * self.variable(parent).states.len()
                        + self.declared.state(parent, label)?,
                )
            })
    }

    fn wrong_count(&self, span: &Span, cause: String, remedy: &str) -> Error {
        self.declared
            .source
            .error("wrong-count", span, cause, remedy)
    }

    fn check_count(&self, numbers: &Numbers, rows: usize, name: impl Fn() -> String) -> Result<()> {
        let (found, width) = (numbers.values.len(), self.width);
        if found == rows * width {
            return Ok(());
        }
        let cause = format!(
            "{} has {}, not {}",
            name(),
            counted(found, "number"),
            rows * width
        );
        let child = self.draft.child.quoted();
        let mut remedy = format!("give one for each of the {width} states of {child}");
        if rows > 1 {
            remedy += &format!(" in each of the {rows} rows");
        }
        if found > rows * width && numbers.values.iter().all(|value| value.fract() == 0.0) {
            remedy += ", with decimal points, not decimal commas";
        }
        Err(self.wrong_count(&numbers.span(), cause, &remedy))
    }

    fn claim(&mut self, row: usize, span: &Span) -> Result<&mut [f64]> {
        if std::mem::replace(&mut self.given[row], true) {
            let cause = format!("the row {} is given twice", self.row_name(row));
            return Err(self
                .declared
                .source
                .error("repeated-row", span, cause, "keep only one"));
        }
        Ok(&mut self.values[row * self.width..][..self.width])
    }

    fn set(
        &mut self,
        row: usize,
        values: &[f64],
        span: &Span,
        sums: &mut RowSums<'_>,
    ) -> Result<()> {
        let mut scaled = values.to_vec();
        self.claim(row, span)?;
        if values.contains(&MARKED) {
            let (child, span) = (self.child, span.clone());
            sums.mark(&mut scaled, MarkedRow { child, row, span });
        }
        sums.scale(&mut scaled, || (self.row_name(row), span.clone()))?;
        self.values[row * self.width..][..self.width].copy_from_slice(&scaled);
        Ok(())
    }

    /// `steps` are the distances in `numbers` to the next row and to the next state.
    fn whole(
        &mut self,
        numbers: &Numbers,
        steps: (usize, usize),
        sums: &mut RowSums<'_>,
    ) -> Result<()> {
        let name = || format!("the table of {}", self.draft.child.quoted());
        self.check_count(numbers, self.given.len(), name)?;
        for row in 0..self.given.len() {
            let at = |state: usize| row * steps.0 + state * steps.1;
            let values: Vec<_> = (0..self.width)
                .map(|state| numbers.values[at(state)])
                .collect();
            self.set(
                row,
                &values,
                &numbers.span_of(at(0), at(self.width - 1)),
                sums,
            )?;
        }
        Ok(())
    }

    fn complete_rows(&mut self, numbers: &Numbers, sums: &mut RowSums<'_>) -> Result<()> {
        let stated = self.width - 1;
        for row in 0..self.given.len() {
            let mut values = numbers.values[row * stated..][..stated].to_vec();
            let rest = 1.0 - values.iter().sum::<f64>();
            // What is only the rounding of the sum must not make an impossible state possible.
            values.push(if rest == -MARKED {
                MARKED
            } else if rest.is_nan() || rest > f64::EPSILON * stated as f64 {
                rest
            } else {
                0.0
            });
            let span = numbers.span_of(row * stated, ((row + 1) * stated).saturating_sub(1));
            self.set(row, &values, &span, sums)?;
        }
        Ok(())
    }

    fn function(
        &mut self,
        states: &[Token<'_>],
        span: &Span,
        sums: &mut RowSums<'_>,
    ) -> Result<()> {
        if states.len() != self.given.len() {
            let (child, rows) = (self.draft.child.quoted(), self.given.len());
            let cause = format!(
                "the function of {child} has {}, not {rows}",
                counted(states.len(), "result")
            );
            let remedy = "name one state for each combination of the parents' states";
            return Err(self.wrong_count(span, cause, remedy));
        }
        for (row, state) in states.iter().enumerate() {
            match self.declared.state(self.child, state) {
                Err(_) if is_mark(state) => {
                    self.set(row, &vec![MARKED; self.width], &state.span, sums)?;
                }
                position => self.claim(row, &state.span)?[position?] = 1.0,
            }
        }
        Ok(())
    }

    fn fill_rest(&mut self, numbers: &Numbers, sums: &mut RowSums<'_>) -> Result<()> {
        let name = || format!("the default row of {}", self.draft.child.quoted());
        self.check_count(numbers, 1, name)?;
        let mut default = numbers.values.clone();
        if self.given.contains(&false) {
            sums.scale(&mut default, || (name(), numbers.span()))?;
        }
        for (row, given) in self.values.chunks_mut(self.width).zip(&self.given) {
            if !given {
                row.copy_from_slice(&default);
            }
        }
        Ok(())
    }
}
