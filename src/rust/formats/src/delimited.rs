//! Delimited text, split into cells by `csv_core`.
//!
//! Every row of the text is a row of the table, empty or ragged as it may be, so that a
//! message can name it. A large table never becomes strings: its cells lie end to end in
//! one buffer, from which a [`Selection`](crate::selection::Selection) reads them.

use csv_core::{ReadFieldResult, Reader, ReaderBuilder};
use dige_core::memory::check_room;
use dige_core::threads::checkpoint;
use dige_core::{Error, Result};

/// The trimmed cells of some text.
pub struct Table {
    bytes: Vec<u8>,
    /// Where each cell starts in `bytes`, and the last ends. A row's empty tail has none.
    cells: Vec<u32>,
    /// Where each row starts in `cells`, and the last ends.
    rows: Vec<u32>,
    /// Each row's number of cells, empty ones included.
    pub lengths: Vec<i32>,
    /// The number of columns, up to the last that holds anything.
    pub width: usize,
}

impl Table {
    /// Splits UTF-8 `text`. Gives `None` as soon as rows × columns exceeds `max_cells`.
    ///
    /// # Errors
    /// If the text has 2³¹ bytes or more, or the memory cannot be had.
    pub fn split(text: &[u8], separator: u8, max_cells: usize) -> Result<Option<Self>> {
        if i32::try_from(text.len().max(max_cells)).is_err() {
            return Err(Error::OutOfRange {
                what: "the size of the text",
                value: text.len() as f64,
            });
        }
        // The cells, and an index of about twice their size.
        check_room(3 * text.len() / size_of::<f64>(), 0, 0)?;
        let mut cells = Cells {
            reader: ReaderBuilder::new().delimiter(separator).build(),
            rest: text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(text),
            separator,
        };
        let mut table = Self {
            bytes: vec![0; text.len() + 1],
            cells: vec![0],
            rows: vec![0],
            lengths: Vec::new(),
            width: 0,
        };
        let mut used = 0;
        while !cells.rest.is_empty() {
            checkpoint();
            let first = table.cells.len() - 1;
            let widest = max_cells / table.rows.len();
            let (mut column, mut ended) = (0, false);
            while !ended && table.width <= widest {
                let size;
                (size, ended) = cells.read(&mut table.bytes[used..]);
                column += 1;
                if size > 0 {
                    table.width = table.width.max(column);
                    while table.cells.len() < first + column.min(widest) {
                        table.cells.push(used as u32);
                    }
                    used += size;
                    table.cells.push(used as u32);
                }
            }
            if table.width.max(1) > widest {
                return Ok(None);
            }
            table.lengths.push(column as i32);
            table.rows.push(table.cells.len() as u32 - 1);
        }
        Ok(Some(table))
    }

    /// The number of rows.
    pub fn height(&self) -> usize {
        self.rows.len() - 1
    }

    /// The rows that hold nothing, counted from one.
    pub fn empty_rows(&self) -> Vec<i32> {
        let rows = (1..).zip(self.rows.windows(2));
        rows.filter_map(|(row, ends)| (ends[0] == ends[1]).then_some(row))
            .collect()
    }

    /// All of a row's cells, end to end.
    pub(crate) fn row(&self, row: i32) -> &[u8] {
        let start = |row: i32| self.cells[self.rows[row as usize] as usize] as usize;
        &self.bytes[start(row - 1)..start(row)]
    }

    /// A cell, counted from one. Where its row ends early, it is empty.
    #[inline]
    pub(crate) fn cell(&self, row: i32, column: i32) -> &[u8] {
        let at = self.rows[row as usize - 1] as usize + column as usize;
        if at > self.rows[row as usize] as usize {
            return &[];
        }
        &self.bytes[self.cells[at - 1] as usize..self.cells[at] as usize]
    }
}

/// The cells that are still to be read.
struct Cells<'a> {
    reader: Reader,
    rest: &'a [u8],
    separator: u8,
}

impl Cells<'_> {
    /// Writes the next cell to `out`. Gives its size, and whether it ends its row.
    #[inline]
    fn read(&mut self, out: &mut [u8]) -> (usize, bool) {
        let (end, read, size) = match self.rest {
            [b' ' | b'"' | b'\r' | b'\n', ..] => self.read_doubtful(out),
            _ => self.reader.read_field(self.rest, out),
        };
        let (written, rest) = self.rest.split_at(read);
        self.rest = match (written, rest) {
            ([.., b'\r'], [b'\n', rest @ ..]) => rest,
            _ => rest,
        };
        let goes_on = matches!(end, ReadFieldResult::Field { record_end: false });
        (trim(&mut out[..size]), !goes_on)
    }

    /// Left to itself, the reader would skip an empty row, miss a quote that follows a
    /// space, and take any other for the start of a quoted cell.
    fn read_doubtful(&mut self, out: &mut [u8]) -> (ReadFieldResult, usize, usize) {
        while let [b' ', rest @ ..] = self.rest {
            self.rest = rest;
        }
        if self.rest.starts_with(b"\"") {
            let (end, read, size) = self.reader.read_field(self.rest, out);
            if self.is_quoted(&self.rest[..read], &out[..size]) {
                return (end, read, size);
            }
            self.reader.reset();
        }
        // After a space it is within a cell, where a quote is text.
        self.reader.read_field(b" ", out);
        self.reader.read_field(self.rest, out)
    }

    /// Whether `written` is `cell` in quotes. People also type a quote for "ditto", or
    /// leave one open, and that must not swallow the cells up to the next.
    fn is_quoted(&self, written: &[u8], cell: &[u8]) -> bool {
        let is_break = |byte: &u8| matches!(byte, b'\r' | b'\n');
        let quotes = |text: &[u8]| text.iter().filter(|&&byte| byte == b'"').count();
        let written = written.strip_suffix(&[self.separator]).unwrap_or(written);
        let closed =
            written.trim_ascii_end().ends_with(b"\"") && quotes(written) == 2 + 2 * quotes(cell);
        // A ditto mark is a whole cell, so a separator or the row's end comes next.
        let ditto = match cell.iter().find(|&&byte| byte != b' ') {
            Some(next) if cell.len() > 1 && (*next == self.separator || is_break(next)) => {
                cell.iter().rfind(|&&byte| byte != b' ') == Some(&self.separator)
                    || *next == self.separator && cell.iter().any(is_break)
            }
            _ => false,
        };
        closed && !ditto
    }
}

/// Moves what is not blank to the front, and gives its size. Besides spaces, the blanks
/// are zero-width spaces, byte-order marks and DOS's end-of-file mark.
#[inline]
fn trim(cell: &mut [u8]) -> usize {
    let is_plain = |end: Option<&u8>| end.is_none_or(u8::is_ascii_graphic);
    if is_plain(cell.first()) && is_plain(cell.last()) {
        return cell.len();
    }
    let Ok(text) = str::from_utf8(cell) else {
        return cell.len();
    };
    let is_blank = |c: char| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}' | '\x1a');
    let start = text.len() - text.trim_start_matches(is_blank).len();
    let size = text.trim_matches(is_blank).len();
    cell.copy_within(start..start + size, 0);
    size
}

#[cfg(test)]
mod tests {
    use super::*;

    fn table(text: &str, max_cells: usize) -> Option<Table> {
        Table::split(text.as_bytes(), b',', max_cells).unwrap()
    }

    /// The cells, row by row.
    fn split(text: &str) -> Vec<String> {
        let table = table(text, 1000).unwrap();
        let cell = |row, column| String::from_utf8(table.cell(row, column).to_vec()).unwrap();
        (1..=table.height() as i32)
            .flat_map(|row| (1..=table.width as i32).map(move |column| cell(row, column)))
            .collect()
    }

    #[test]
    fn keeps_empty_and_ragged_rows_under_any_line_ending() {
        let text = "title\r\n\r, b ,,\n\r\n1,";
        let table = table(text, 10).unwrap();
        assert_eq!(table.empty_rows(), [2, 4]);
        assert_eq!(table.lengths, [1, 1, 4, 1, 2]);
        assert_eq!(split(text), ["title", "", "", "", "", "b", "", "", "1", ""]);
    }

    #[test]
    fn quotes_hold_separators_line_breaks_and_quotes() {
        assert_eq!(split(" \"a,\n\"\"b\"\"\" ,\"\""), ["a,\n\"b\""]);
        assert_eq!(split("\",\",\"\na, b\n\""), [",", "a, b"]);
    }

    #[test]
    fn stray_quotes_are_text() {
        let cells = ["7\" strip", "\"a", "\"b", "c"];
        assert_eq!(split("7\" strip,\"a\n\"b,c"), cells);
        assert_eq!(split("\"a,1\n\"b\",2"), ["\"a", "1", "b", "2"]);
    }

    #[test]
    fn ditto_marks_are_cells_in_any_column() {
        assert_eq!(split("\",1\n\",2"), ["\"", "1", "\"", "2"]);
        assert_eq!(split("1,\"\n2,\"\n"), ["1", "\"", "2", "\""]);
        assert_eq!(split("\",1,\""), ["\"", "1", "\""]);
        assert_eq!(split("\",1\n7\",2"), ["\"", "1", "7\"", "2"]);
    }

    #[test]
    fn the_limit_counts_rows_by_filled_columns() {
        let text = "a,b,,,\n".repeat(5);
        assert!(table(&text, 10).is_some() && table(&text, 9).is_none());
    }

    #[test]
    fn any_cell_survives_quoting_and_any_text_splits() {
        let mut random = fastrand::Rng::with_seed(1);
        let letters = ['a', 'é', '"', ',', '\n', '\r', ' '];
        for _ in 0..2000 {
            let noise: String = (0..random.usize(..12))
                .map(|_| letters[random.usize(..letters.len())])
                .collect();
            split(&noise);
            let cell = format!("a{noise}");
            let quoted = format!("\"{}\",end", cell.replace('"', "\"\""));
            assert_eq!(split(&quoted), [cell.trim(), "end"]);
        }
    }
}
