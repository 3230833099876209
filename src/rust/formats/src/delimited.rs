//! Delimited text, split into cells by `csv_core`.
//!
//! Every row of the text is a row of the table, empty or ragged as it may be, so that a
//! message can name it. A large table never becomes strings: its cells lie end to end in
//! one buffer, from which a [`Selection`](crate::selection::Selection) reads them.

use csv_core::{ReadFieldResult, Reader, ReaderBuilder};
use dige_core::memory::check_room;
use dige_core::threads::checkpoint;
use dige_core::{Error, Result};
use rayon::prelude::*;

/// A thread splits about this many bytes at a time, which keeps them in its cache.
const PIECE: usize = 1 << 18;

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
    /// Splits UTF-8 `text`. Gives `None` if rows × columns exceeds `max_cells`.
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
        // The cells, and twice an index of about their size.
        check_room(4 * text.len() / size_of::<f64>(), 0, 0)?;
        let text = text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(text);
        Ok(Self::in_pieces(text, separator, max_cells, PIECE))
    }

    /// Splits runs of whole lines, of at least `size` bytes each, side by side.
    fn in_pieces(text: &[u8], separator: u8, max_cells: usize, size: usize) -> Option<Self> {
        let mut bytes = vec![0; text.len() + 1];
        let (mut pieces, mut rest, mut room) = (Vec::new(), text, &mut bytes[..]);
        while let Some(beyond) = rest.iter().skip(size).position(|&byte| byte == b'\n') {
            let (lines, out);
            (lines, rest) = rest.split_at(size + beyond + 1);
            (out, room) = room.split_at_mut(lines.len());
            pieces.push((lines, out));
        }
        pieces.push((rest, room));
        let split = |(lines, out)| Piece::split(lines, separator, max_cells, out);
        let pieces: Vec<Piece> = pieces.into_par_iter().map(split).collect::<Option<_>>()?;
        if pieces
            .iter()
            .rev()
            .skip(1)
            .any(|piece| piece.ends_in_quotes)
        {
            drop((bytes, pieces));
            return Self::in_pieces(text, separator, max_cells, text.len());
        }
        let table = Self::join(bytes, &pieces);
        (table.height() <= max_cells / table.width.max(1)).then_some(table)
    }

    /// Each piece's cells start in `bytes` where its lines did in the text.
    fn join(mut bytes: Vec<u8>, pieces: &[Piece]) -> Self {
        let count = pieces.iter().map(|piece| piece.ends.len()).sum::<usize>();
        let (mut cells, mut rows) = (Vec::with_capacity(count + 1), vec![0]);
        cells.push(0);
        let mut start = 0;
        for piece in pieces {
            let (used, first) = (cells[cells.len() - 1], cells.len() as u32 - 1);
            let size = piece.ends.last().map_or(0, |&end| end as usize);
            bytes.copy_within(start..start + size, used as usize);
            cells.extend(piece.ends.iter().map(|end| used + end));
            rows.extend(piece.rows.iter().map(|row| first + row));
            start += piece.size;
        }
        let lengths = pieces.iter().flat_map(|piece| &piece.lengths);
        Self {
            bytes,
            cells,
            rows,
            lengths: lengths.copied().collect(),
            width: pieces.iter().map(|piece| piece.width).max().unwrap_or(0),
        }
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

/// The cells of some whole lines, as a [`Table`] has them.
#[derive(Default)]
struct Piece {
    /// The size of those lines.
    size: usize,
    /// Where each cell ends.
    ends: Vec<u32>,
    /// Where each row ends in `ends`.
    rows: Vec<u32>,
    lengths: Vec<i32>,
    width: usize,
    /// Whether a quote was still open at the end, so that a cell may go on in the next piece.
    ends_in_quotes: bool,
}

impl Piece {
    /// Writes the cells to `out`. Gives `None` as soon as rows × columns exceeds `max_cells`.
    fn split(lines: &[u8], separator: u8, max_cells: usize, out: &mut [u8]) -> Option<Self> {
        let mut cells = Cells {
            reader: ReaderBuilder::new().delimiter(separator).build(),
            rest: lines,
            separator,
            open_quote: false,
        };
        let (mut piece, mut used) = (Self::default(), 0);
        while !cells.rest.is_empty() {
            checkpoint();
            let first = piece.ends.len();
            let (mut column, mut ended) = (0, false);
            while !ended {
                let size;
                (size, ended) = cells.read(&mut out[used..]);
                column += 1;
                if size > 0 {
                    piece.width = piece.width.max(column);
                    piece.ends.resize(first + column - 1, used as u32);
                    used += size;
                    piece.ends.push(used as u32);
                }
            }
            piece.lengths.push(column as i32);
            piece.rows.push(piece.ends.len() as u32);
            if piece.rows.len() * piece.width.max(1) > max_cells {
                return None;
            }
        }
        (piece.size, piece.ends_in_quotes) = (lines.len(), cells.open_quote);
        Some(piece)
    }
}

/// The cells that are still to be read.
struct Cells<'a> {
    reader: Reader,
    rest: &'a [u8],
    separator: u8,
    /// Whether some quote was open up to the end.
    open_quote: bool,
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
            self.open_quote |= !matches!(end, ReadFieldResult::Field { .. });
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
    fn pieces_of_any_size_give_the_same_table() {
        let mut random = fastrand::Rng::with_seed(2);
        for _ in 0..3000 {
            let letters = b"aab\",,\n\n\r ";
            let text: Vec<u8> = (0..random.usize(..40))
                .map(|_| letters[random.usize(..letters.len())])
                .collect();
            let [whole, cut] = [text.len(), random.usize(..8)].map(|size| {
                let table = Table::in_pieces(&text, b',', 10_000, size).unwrap();
                let used = table.cells[table.cells.len() - 1] as usize;
                let bytes = table.bytes[..used].to_vec();
                (bytes, table.cells, table.rows, table.lengths, table.width)
            });
            assert_eq!(whole, cut);
        }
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
