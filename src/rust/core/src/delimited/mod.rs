//! Reading delimited text.
//!
//! [`shape`] finds where the rows start. After that, a [`Selection`] of rows and columns
//! is read straight from the text, as cells, numbers or groups, so that a large table is
//! held only as its numbers.
//!
//! Nothing is guessed and nothing is skipped: every row of the text is a row of the
//! table, empty or ragged as it may be, so that a message can name it. Rows and columns
//! are counted from one, as a spreadsheet shows them.

mod columns;
mod cursor;
mod places;
mod rows;
mod shape;
#[cfg(test)]
mod tests;
mod text;

use rayon::prelude::*;

use crate::error::{Error, Result};
use cursor::Cursor;
pub use places::Places;
pub use rows::Rows;
pub use shape::{Shape, shape};
pub use text::Text;
use text::Window;

/// Each thread takes about this many cells at a time.
const CELLS_PER_CHUNK: usize = 1 << 15;

/// Delimited text whose rows have been found.
#[derive(Clone, Copy)]
pub struct Table<'a> {
    /// What the rows were found in.
    pub text: Text<'a>,
    /// What stands between the cells of a row.
    pub separator: u8,
    /// [`Shape::starts`].
    pub starts: &'a [i32],
}

impl<'a> Table<'a> {
    /// Some rows, in any order, of some columns, in ascending order.
    ///
    /// # Errors
    /// If a row is not in the table, or the columns do not ascend from one or more.
    pub fn select(self, rows: Rows<'a>, columns: &'a [i32]) -> Result<Selection<'a>> {
        let refuse = |what, value: i32| {
            Err(Error::OutOfRange {
                what,
                value: value.into(),
            })
        };
        let count = self.starts.len() as i32;
        if let Some(row) = rows.iter().find(|row| !(1..=count).contains(row)) {
            return refuse("a row", row);
        }
        if let Some((_, &column)) = [0].iter().chain(columns).zip(columns).find(|(a, b)| a >= b) {
            return refuse("the next column", column);
        }
        Ok(Selection {
            table: self,
            rows,
            columns,
        })
    }

    /// The bytes of a row, with its line break.
    #[inline(always)]
    fn line<'w>(&self, window: &'w mut Window, row: i32) -> Result<&'w [u8]> {
        let (start, next) = (self.starts[row as usize - 1], self.starts.get(row as usize));
        window.get(start as usize..next.map_or(self.text.len(), |&next| next as usize))
    }

    /// False only if no cell of the line holds a point or a comma.
    fn may_hold_mark(&self, line: &[u8]) -> bool {
        let comma = if self.separator == b',' { b'"' } else { b',' };
        line.iter().fold(false, |found, &byte| {
            found | (byte == b'.') | (byte == comma)
        })
    }
}

/// Some rows and columns of a [`Table`]. Where a row ends early, its cells are empty.
/// Every way to read them fails if the table's file is no longer as it was.
pub struct Selection<'a> {
    table: Table<'a>,
    rows: Rows<'a>,
    columns: &'a [i32],
}

impl Selection<'_> {
    /// The cells, row by row.
    pub fn cells(&self) -> Result<Vec<String>> {
        let mut window = self.table.text.window();
        let mut cells = Vec::with_capacity(self.rows.len() * self.columns.len());
        for row in self.rows.iter() {
            let line = self.table.line(&mut window, row)?;
            self.visit(line, |_, cell| cells.push(to_text(cell)));
        }
        Ok(cells)
    }

    /// The selected rows that have the same cells as the row `model`.
    ///
    /// # Errors
    /// If `model` is not in the table.
    pub fn rows_like(&self, model: i32) -> Result<Vec<i32>> {
        let only = self.table.select(Rows::Span(model, model), self.columns)?;
        let (cells, separator) = (only.cells()?, self.table.separator);
        let mut window = self.table.text.window();
        let first = Cursor::new(self.table.line(&mut window, model)?, separator).next();
        let among = |rows: Rows| {
            let (mut found, mut window) = (Vec::new(), self.table.text.window());
            for row in rows.iter() {
                let line = self.table.line(&mut window, row)?;
                let mut same = Cursor::new(line, separator).next() == first;
                if same {
                    self.visit(line, |place, cell| same &= cell == cells[place].as_bytes());
                }
                found.extend(same.then_some(row));
            }
            Ok(found)
        };
        let found: Result<Vec<_>> = self.rows.par_chunks(CELLS_PER_CHUNK).map(among).collect();
        Ok(found?.concat())
    }

    /// Calls `visit` with the place among the selected columns, and the cell, of each.
    #[inline(always)]
    fn visit(&self, line: &[u8], mut visit: impl FnMut(usize, &[u8])) {
        let mut cells = Cursor::new(line, self.table.separator);
        let mut passed = 0;
        for (place, &column) in self.columns.iter().enumerate() {
            for _ in passed + 1..column {
                cells.next();
            }
            visit(place, &cells.next().unwrap_or_default());
            passed = column;
        }
    }
}

fn to_text(cell: &[u8]) -> String {
    String::from_utf8_lossy(cell).into_owned()
}
