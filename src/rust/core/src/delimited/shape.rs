//! The one pass that finds a table's rows.

use super::cursor::Cursor;
use super::text::{READ_AHEAD, Text};
use crate::{Error, Result};

/// The extent of a table. Only `starts` grows with a regular table's rows, and it is
/// `i32`, which halves its memory.
#[derive(Debug, Default, PartialEq)]
pub struct Shape {
    /// The byte at which each row starts.
    pub starts: Vec<i32>,
    /// The rows that hold nothing.
    pub empty_rows: Vec<i32>,
    /// Of the others, each that has another number of cells than the one before it.
    pub run_rows: Vec<i32>,
    /// That number, empty cells included.
    pub run_cells: Vec<i32>,
    /// The number of columns, up to the last that holds anything.
    pub width: usize,
}

/// Measures `text`, and stops as soon as rows × columns exceeds `max_cells`.
///
/// # Errors
/// If the text has 2³¹ bytes or more, or cannot be read.
pub fn shape(text: Text, separator: u8, max_cells: usize) -> Result<Shape> {
    in_stretches(text, separator, max_cells, READ_AHEAD)
}

/// Holds `usual` bytes of the text at a time, or more where one row needs them.
pub(super) fn in_stretches(
    text: Text,
    separator: u8,
    max_cells: usize,
    usual: usize,
) -> Result<Shape> {
    const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();
    if i32::try_from(text.len() + 1).is_err() {
        return Err(Error::OutOfRange {
            what: "the size of the text",
            value: text.len() as f64,
        });
    }
    let (mut shape, mut window) = (Shape::default(), text.window());
    let marked = window.get(0..text.len().min(BYTE_ORDER_MARK.len()))? == BYTE_ORDER_MARK;
    let mut start = if marked { BYTE_ORDER_MARK.len() } else { 0 };
    let mut size = usual;
    while start < text.len() && shape.fits(max_cells) {
        let end = text.len().min(start + size);
        let is_last = end == text.len();
        let bytes = window.get(start..end)?;
        let mut rest = if is_last { bytes } else { whole_lines(bytes) };
        size *= 2;
        while !rest.is_empty() && shape.fits(max_cells) {
            let mut row = Cursor::new(rest, separator);
            let (cells, width) = count_cells(&mut row);
            // Whether a quote opens a cell can depend on all that follows it.
            if row.met_lone_quote && !is_last {
                break;
            }
            shape.push(start, cells, width);
            start += rest.len() - row.rest.len();
            (rest, size) = (row.rest, usual);
        }
    }
    Ok(shape)
}

/// Up to the last line break, unless that may be the first half of a CRLF.
fn whole_lines(bytes: &[u8]) -> &[u8] {
    let ends_line = |pair: &[u8]| matches!(pair, [b'\n', _] | [b'\r', ..=9 | 11..]);
    &bytes[..bytes.windows(2).rposition(ends_line).map_or(0, |at| at + 1)]
}

/// All of a row's cells, and those up to the last that holds anything.
#[inline(always)]
fn count_cells(row: &mut Cursor) -> (usize, usize) {
    row.fold((0, 0), |(cells, width), cell| {
        (cells + 1, if cell.is_empty() { width } else { cells + 1 })
    })
}

impl Shape {
    fn fits(&self, max_cells: usize) -> bool {
        self.starts.len().saturating_mul(self.width.max(1)) <= max_cells
    }

    fn push(&mut self, start: usize, cells: usize, width: usize) {
        self.starts.push(start as i32);
        self.width = self.width.max(width);
        let row = self.starts.len() as i32;
        if width == 0 {
            self.empty_rows.push(row);
        } else if self.run_cells.last() != Some(&(cells as i32)) {
            self.run_rows.push(row);
            self.run_cells.push(cells as i32);
        }
    }
}
