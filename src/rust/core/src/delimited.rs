//! Splitting delimited text into cells.
//!
//! Nothing is guessed and nothing is skipped: every row of the text is a row of the
//! result, empty or ragged as it may be, so that a message can name it. Rows end at CR,
//! LF or CRLF. A cell is quoted only if a quote opens it and another closes it; any other
//! quote is text, so an inch mark cannot swallow the rows below it.

use std::borrow::Cow;

/// The extent of a table.
#[derive(Debug, Default, PartialEq)]
pub struct Shape {
    /// The number of cells in each row, empty ones included.
    pub cells_per_row: Vec<usize>,
    /// The number of columns, up to the last that holds anything.
    pub width: usize,
}

/// Measures `text`, and stops as soon as rows × columns exceeds `max_cells`.
pub fn shape(text: &str, separator: u8, max_cells: usize) -> Shape {
    let mut cursor = Cursor::new(text, separator);
    let mut shape = Shape::default();
    while !cursor.rest.is_empty()
        && shape.cells_per_row.len().saturating_mul(shape.width.max(1)) <= max_cells
    {
        let mut count = 0;
        while let Some(cell) = cursor.next_cell() {
            count += 1;
            if !cell.is_empty() {
                shape.width = shape.width.max(count);
            }
        }
        shape.cells_per_row.push(count);
        cursor.next_row();
    }
    shape
}

/// The trimmed cells of `rows` rows, row by row, each row cut or padded to `width`.
pub fn cells(
    text: &str,
    separator: u8,
    rows: usize,
    width: usize,
) -> impl ExactSizeIterator<Item = Cow<'_, str>> {
    let mut cursor = Cursor::new(text, separator);
    (0..rows * width).map(move |index| {
        if index > 0 && index % width == 0 {
            cursor.next_row();
        }
        cursor.next_cell().unwrap_or_default()
    })
}

struct Cursor<'a> {
    rest: &'a str,
    separator: char,
    row_ended: bool,
}

impl<'a> Cursor<'a> {
    fn new(text: &'a str, separator: u8) -> Self {
        Self {
            rest: text,
            separator: char::from(separator),
            row_ended: false,
        }
    }

    fn next_row(&mut self) {
        while self.next_cell().is_some() {}
        self.row_ended = false;
    }

    fn next_cell(&mut self) -> Option<Cow<'a, str>> {
        if self.row_ended {
            return None;
        }
        let (cell, after) = self.quoted().unwrap_or_else(|| self.unquoted());
        let next_in_row = after.strip_prefix(self.separator);
        self.row_ended = next_in_row.is_none();
        self.rest = next_in_row
            .or_else(|| after.strip_prefix("\r\n"))
            .or_else(|| after.strip_prefix(['\r', '\n']))
            .unwrap_or(after);
        Some(cell)
    }

    /// The next cell and the text after it, if the cell is properly quoted.
    fn quoted(&self) -> Option<(Cow<'a, str>, &'a str)> {
        let inside = self.rest.trim_start_matches(' ').strip_prefix('"')?;
        let mut end = inside.find('"')?;
        while inside[end + 1..].starts_with('"') {
            end += 2 + inside[end + 2..].find('"')?;
        }
        let after = inside[end + 1..].trim_start_matches(' ');
        if !after.is_empty() && !after.starts_with(self.ends()) {
            return None;
        }
        let cell = trim(&inside[..end]);
        if cell.contains('"') {
            Some((cell.replace("\"\"", "\"").into(), after))
        } else {
            Some((cell.into(), after))
        }
    }

    fn unquoted(&self) -> (Cow<'a, str>, &'a str) {
        let end = self.rest.find(self.ends()).unwrap_or(self.rest.len());
        let (cell, after) = self.rest.split_at(end);
        (trim(cell).into(), after)
    }

    fn ends(&self) -> [char; 3] {
        [self.separator, '\r', '\n']
    }
}

/// Besides spaces: zero-width spaces, byte-order marks and DOS's end-of-file mark.
fn trim(cell: &str) -> &str {
    cell.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}' | '\x1a'))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn split(text: &str) -> Vec<String> {
        let shape = shape(text, b',', usize::MAX);
        cells(text, b',', shape.cells_per_row.len(), shape.width)
            .map(Cow::into_owned)
            .collect()
    }

    #[test]
    fn keeps_empty_and_ragged_rows_under_any_line_ending() {
        let text = "title\r\n\ra, b ,,\n1";
        assert_eq!(shape(text, b',', 99).cells_per_row, [1, 1, 4, 1]);
        assert_eq!(split(text), ["title", "", "", "", "a", "b", "1", ""]);
    }

    #[test]
    fn quotes_hold_separators_line_breaks_and_quotes() {
        assert_eq!(split(" \"a,\n\"\"b\"\"\" ,\"\""), ["a,\n\"b\""]);
    }

    #[test]
    fn stray_quotes_are_text() {
        assert_eq!(
            split("7\" strip,\"a\n\"b,c"),
            ["7\" strip", "\"a", "\"b", "c"]
        );
    }

    #[test]
    fn stops_measuring_past_the_limit() {
        assert_eq!(shape(&"a,b\n".repeat(99), b',', 10).cells_per_row.len(), 6);
    }

    #[test]
    fn any_cells_survive_quoting_and_any_text_splits() {
        let mut random = fastrand::Rng::with_seed(1);
        let letters = ['a', 'é', '"', ',', '\n', '\r', ' '];
        for _ in 0..2000 {
            let noise: String = (0..random.usize(..12))
                .map(|_| letters[random.usize(..letters.len())])
                .collect();
            split(&noise);
            let quoted = format!("\"{}\",end", noise.replace('"', "\"\""));
            assert_eq!(split(&quoted), [noise.trim(), "end"]);
        }
    }
}
