//! The rules by which text falls into cells.
//!
//! Rows end at CR, LF or CRLF. A cell is quoted only if a quote opens it and another
//! closes it; any other quote is text, so neither an inch mark nor a ditto mark can
//! swallow the rows below it.

use std::borrow::Cow;

/// A trimmed cell, as the bytes of UTF-8.
pub type Cell<'a> = Cow<'a, [u8]>;

/// The cells of the row with which some text begins.
pub struct Cursor<'a> {
    /// The text that has not been read. After the last cell, it begins with the next row.
    pub rest: &'a [u8],
    /// Whether a cell began with a quote that nothing in the text closes.
    pub met_lone_quote: bool,
    separator: u8,
    row_ended: bool,
}

impl<'a> Iterator for Cursor<'a> {
    type Item = Cell<'a>;

    #[inline(always)]
    fn next(&mut self) -> Option<Cell<'a>> {
        if self.row_ended {
            return None;
        }
        let (cell, after) = match self.rest {
            [b'"' | b' ', ..] => self.quoted().unwrap_or_else(|| self.unquoted()),
            _ => self.unquoted(),
        };
        self.row_ended = after.first() != Some(&self.separator);
        self.rest = match after {
            [b'\r', b'\n', rest @ ..] | [_, rest @ ..] => rest,
            [] => after,
        };
        Some(cell)
    }
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a [u8], separator: u8) -> Self {
        Self {
            rest: text,
            met_lone_quote: false,
            separator,
            row_ended: false,
        }
    }

    #[inline(always)]
    fn ends_cell(&self, byte: u8) -> bool {
        byte == self.separator || is_line_break(byte)
    }

    #[inline(always)]
    fn unquoted(&self) -> (Cell<'a>, &'a [u8]) {
        let end = self.rest.iter().position(|&byte| self.ends_cell(byte));
        let (cell, after) = self.rest.split_at(end.unwrap_or(self.rest.len()));
        (trim(cell).into(), after)
    }

    /// The next cell and the text after it, if the cell is properly quoted.
    fn quoted(&mut self) -> Option<(Cell<'a>, &'a [u8])> {
        let opened = skip_spaces(self.rest).strip_prefix(b"\"")?;
        let mut next_quote = |from: usize| {
            let found = opened[from..].iter().position(|&byte| byte == b'"');
            self.met_lone_quote |= found.is_none();
            Some(from + found?)
        };
        let first = next_quote(0)?;
        let mut end = first;
        while opened.get(end + 1) == Some(&b'"') {
            end = next_quote(end + 2)?;
        }
        let (inside, after) = (&opened[..end], skip_spaces(&opened[end + 1..]));
        if after.first().is_some_and(|&byte| !self.ends_cell(byte)) || self.follows_ditto(inside) {
            return None;
        }
        if end == first {
            return Some((trim(inside).into(), after));
        }
        let unescaped = String::from_utf8_lossy(trim(inside)).replace("\"\"", "\"");
        Some((unescaped.into_bytes().into(), after))
    }

    /// Whether the text between two quotes is other cells, because the first quote is a
    /// cell by itself, and either the second is too or it lies on another row.
    fn follows_ditto(&self, inside: &[u8]) -> bool {
        let [first, _, ..] = *skip_spaces(inside) else {
            return false;
        };
        self.ends_cell(first)
            && (inside.trim_ascii_end().last() == Some(&self.separator)
                || inside.last() == Some(&self.separator)
                || first == self.separator && inside.iter().any(|&byte| is_line_break(byte)))
    }
}

fn is_line_break(byte: u8) -> bool {
    matches!(byte, b'\r' | b'\n')
}

fn skip_spaces(text: &[u8]) -> &[u8] {
    &text[text.iter().take_while(|&&byte| byte == b' ').count()..]
}

#[inline(always)]
fn trim(cell: &[u8]) -> &[u8] {
    let is_plain = |end: Option<&u8>| end.is_none_or(u8::is_ascii_graphic);
    if is_plain(cell.first()) && is_plain(cell.last()) {
        cell
    } else {
        trim_unicode(cell)
    }
}

/// Besides spaces: zero-width spaces, byte-order marks and DOS's end-of-file mark.
fn trim_unicode(cell: &[u8]) -> &[u8] {
    let is_blank = |c: char| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}' | '\x1a');
    str::from_utf8(cell).map_or(cell, |text| text.trim_matches(is_blank).as_bytes())
}
