//! The rows of an Excel worksheet, as XML (ECMA-376).

use std::fmt::Write;
use std::ops::Range;

use rayon::prelude::*;

use crate::Result;
use crate::error::check_len;
use crate::memory::check_room;
use crate::threads::checkpoint;

/// About how many cells make one piece of XML.
const CELLS_PER_PIECE: usize = 1 << 14;

/// A cell's XML takes no more room than this many doubles.
const DOUBLES_PER_CELL: usize = 8;

/// Whole numbers below this are written without a fraction or an exponent.
const PLAIN: f64 = 1e15;

/// One column of a table. A row with neither a text nor a finite number has no cell.
#[derive(Debug, Clone, Copy)]
pub struct Column<'a> {
    /// Each row's number.
    pub numbers: &'a [f64],
    /// Each row's place among the workbook's shared strings, or a negative number.
    pub texts: &'a [i32],
    /// Whether the numbers stand for false and true.
    pub flags: bool,
}

/// The `<row>` elements of a table that starts in column A and in row `top`, in pieces.
/// `style` is the place of the cells' format in the workbook; zero is the plain one.
///
/// ```
/// use dige_core::worksheet::{Column, rows};
///
/// let column = Column { numbers: &[0.5, f64::NAN], texts: &[-1, -1], flags: false };
/// let xml = rows(&[column], 7, 0).unwrap().concat();
/// assert_eq!(xml, r#"<row r="7"><c r="A7"><v>0.5</v></c></row><row r="8"></row>"#);
/// ```
///
/// # Errors
/// If the columns differ in length, or the memory cannot be had.
pub fn rows(columns: &[Column], top: usize, style: usize) -> Result<Vec<String>> {
    let height = columns.first().map_or(0, |column| column.numbers.len());
    for column in columns {
        check_len("numbers", height, column.numbers.len())?;
        check_len("texts", height, column.texts.len())?;
    }
    check_room(DOUBLES_PER_CELL * height * columns.len(), 0, 0)?;
    let table = Table {
        columns,
        letters: (0..columns.len()).map(letters).collect(),
        top,
        style: match style {
            0 => String::new(),
            _ => format!(r#" s="{style}""#),
        },
    };
    let step = CELLS_PER_PIECE.div_ceil(columns.len().max(1));
    let piece = |first: usize| table.piece(first..height.min(first + step));
    Ok((0..height)
        .into_par_iter()
        .step_by(step)
        .map(piece)
        .collect())
}

struct Table<'a> {
    columns: &'a [Column<'a>],
    letters: Vec<String>,
    top: usize,
    /// The cells' attribute.
    style: String,
}

impl Table<'_> {
    fn piece(&self, rows: Range<usize>) -> String {
        checkpoint();
        let mut xml = String::new();
        for row in rows {
            let name = (self.top + row).to_string();
            xml.extend([r#"<row r=""#, &name, r#"">"#]);
            for (column, letters) in self.columns.iter().zip(&self.letters) {
                let (kind, value) = match (column.texts[row], column.numbers[row]) {
                    (text @ 0.., _) => (r#" t="s""#, f64::from(text)),
                    (_, number) if !number.is_finite() => continue,
                    (_, number) if column.flags => (r#" t="b""#, number),
                    (_, number) => ("", number),
                };
                xml.extend([r#"<c r=""#, letters, &name, "\"", &self.style, kind, "><v>"]);
                write_number(&mut xml, value);
                xml.push_str("</v></c>");
            }
            xml.push_str("</row>");
        }
        xml
    }
}

/// With the fewest digits that read back as the same double.
fn write_number(xml: &mut String, value: f64) {
    let written = if value.fract() == 0.0 && value.abs() < PLAIN {
        write!(xml, "{}", value as i64)
    } else {
        write!(xml, "{value:?}")
    };
    written.expect("a string takes any text");
}

/// A column's name: A to Z, then AA to ZZ, then AAA onwards.
fn letters(column: usize) -> String {
    let mut name = (column / 26)
        .checked_sub(1)
        .map_or_else(String::new, letters);
    name.push(char::from(b'A' + (column % 26) as u8));
    name
}
