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
#[cfg(test)]
mod tests;
mod text;

use crate::error::{Error, Result};
use cursor::Cursor;
pub use text::Text;
use text::Window;

/// The extent of a table. Counts are `i32`, which halves their memory.
#[derive(Debug, Default, PartialEq)]
pub struct Shape {
    /// The byte at which each row starts.
    pub starts: Vec<i32>,
    /// The number of cells in each row, empty ones included.
    pub cells_per_row: Vec<i32>,
    /// The number of cells in each row that hold anything.
    pub filled: Vec<i32>,
    /// The number of columns, up to the last that holds anything.
    pub width: usize,
}

/// Measures `text`, and stops as soon as rows × columns exceeds `max_cells`.
///
/// # Errors
/// If the text has 2³¹ bytes or more, or cannot be read.
pub fn shape(text: Text, separator: u8, max_cells: usize) -> Result<Shape> {
    if i32::try_from(text.len() + 1).is_err() {
        return Err(Error::OutOfRange {
            what: "the size of the text",
            value: text.len() as f64,
        });
    }
    let mut shape = Shape::default();
    // Whether a quote opens a cell can depend on all that follows it.
    let mut window = text.window();
    let text = window.get(0..text.len())?;
    let mut rest = text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(text);
    while !rest.is_empty() && shape.starts.len().saturating_mul(shape.width.max(1)) <= max_cells {
        let mut row = Cursor::new(rest, separator);
        let (mut count, mut filled) = (0, 0);
        for cell in row.by_ref() {
            count += 1;
            if !cell.is_empty() {
                filled += 1;
                shape.width = shape.width.max(count);
            }
        }
        shape.starts.push((text.len() - rest.len()) as i32);
        shape.cells_per_row.push(count as i32);
        shape.filled.push(filled);
        rest = row.rest;
    }
    Ok(shape)
}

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
    pub fn select(self, rows: &'a [i32], columns: &'a [i32]) -> Result<Selection<'a>> {
        let refuse = |what, value: i32| {
            Err(Error::OutOfRange {
                what,
                value: value.into(),
            })
        };
        let count = self.starts.len() as i32;
        if let Some(&row) = rows.iter().find(|row| !(1..=count).contains(row)) {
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
    rows: &'a [i32],
    columns: &'a [i32],
}

impl Selection<'_> {
    /// The cells, row by row.
    pub fn cells(&self) -> Result<Vec<String>> {
        let mut window = self.table.text.window();
        let mut cells = Vec::with_capacity(self.rows.len() * self.columns.len());
        for &row in self.rows {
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
        let cells = self.table.select(&[model], self.columns)?.cells()?;
        let (mut window, separator) = (self.table.text.window(), self.table.separator);
        let model = self.table.line(&mut window, model)?.to_vec();
        let first = Cursor::new(&model, separator).next();
        let mut found = Vec::new();
        for &row in self.rows {
            let line = self.table.line(&mut window, row)?;
            let mut same = Cursor::new(line, separator).next() == first;
            if same {
                self.visit(line, |place, cell| same &= cell == cells[place].as_bytes());
            }
            found.extend(same.then_some(row));
        }
        Ok(found)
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
