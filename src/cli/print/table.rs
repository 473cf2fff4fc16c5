//! Text in aligned columns.

use std::fmt::{self, Display};

use unicode_width::UnicodeWidthStr;

use crate::text::safe;

/// A longer cell pushes the rest of its own line aside, and does not widen the column.
const WIDEST_COLUMN: usize = 100;

/// Rows of any length. Every cell is made safe for a terminal.
#[derive(Debug, Default)]
pub struct Table {
    rows: Vec<Vec<String>>,
}

impl Table {
    /// A table whose first row is this.
    pub fn with_header<T: AsRef<str>>(cells: impl IntoIterator<Item = T>) -> Self {
        let mut table = Self::default();
        table.row(cells);
        table
    }

    /// Adds a row.
    pub fn row<T: AsRef<str>>(&mut self, cells: impl IntoIterator<Item = T>) {
        let cells = cells.into_iter();
        self.rows
            .push(cells.map(|cell| safe(cell.as_ref()).into_owned()).collect());
    }
}

impl Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut widths = vec![0; self.rows.iter().map(Vec::len).max().unwrap_or(0)];
        for row in &self.rows {
            // Nothing follows a row's last cell, so it needs no column.
            for (width, cell) in widths.iter_mut().zip(row).take(row.len().saturating_sub(1)) {
                *width = cell.width().min(WIDEST_COLUMN).max(*width);
            }
        }
        for row in &self.rows {
            let mut line = String::new();
            for (cell, width) in row.iter().zip(&widths) {
                line += cell;
                line += &" ".repeat(width.saturating_sub(cell.width()) + 2);
            }
            writeln!(f, "{}", line.trim_end_matches(' '))?;
        }
        Ok(())
    }
}
