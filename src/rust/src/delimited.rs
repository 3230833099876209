//! Bindings for reading delimited text and its numbers.

use std::path::Path;

use dige_core::delimited::{self, Places, Rows, Selection, Table, Text};
use dige_core::numeral::{self, Decimal};
use dige_core::{Error, Result};
use extendr_api::prelude::*;

use crate::call::{refusal, run};
use crate::convert::counts;

/// `text` is a list of the bytes and NULL, or of a file's path, as bytes, and its size.
fn source(text: &[Robj]) -> Option<Text<'_>> {
    let bytes = text.first()?.as_raw_slice()?;
    Some(match text.get(1)?.as_real() {
        Some(size) => Text::File(Path::new(str::from_utf8(bytes).ok()?), size as usize),
        None => Text::Memory(bytes),
    })
}

/// `text` is a [`source`], followed by the separator's code and the rows' starts.
fn select<'a>(text: &'a [Robj], rows: Rows<'a>, columns: &'a [i32]) -> Result<Selection<'a>> {
    let table = || {
        Some(Table {
            text: source(text)?,
            separator: u8::try_from(text.get(2)?.as_integer()?).ok()?,
            starts: text.get(3)?.as_integer_slice()?,
        })
    };
    table().ok_or(NO_TABLE)?.select(rows, columns)
}

const NO_TABLE: Error = Error::Degenerate { what: "a table" };

fn parts(text: &List) -> Vec<Robj> {
    text.values().collect()
}

/// R stores a range as its ends, but would keep all of it for good once it gave a slice.
fn body(ascending: &Integers) -> Rows<'_> {
    let count = ascending.len();
    let ends = (count > 0).then(|| (ascending.elt(0).0, ascending.elt(count - 1).0));
    match ends {
        Some((first, last)) if (first..last).len() == count - 1 => Rows::Span(first, last),
        _ => Rows::Listed(ascending.as_robj().as_integer_slice().unwrap_or_default()),
    }
}

/// `list` begins with the rows and the columns of a matrix.
fn to_places(list: &[Robj]) -> Result<Places<'_>> {
    let indices = |at: usize| list.get(at)?.as_integer_slice();
    let (rows, columns) = indices(0).zip(indices(1)).ok_or(NO_TABLE)?;
    Places::new(rows, columns)
}

/// Unless `codes` count as numbers, cells such as `007` are none.
fn parser(comma: bool, codes: bool) -> impl Fn(&[u8]) -> Option<f64> + Send + Sync {
    let decimal = if comma {
        Decimal::Comma
    } else {
        Decimal::Point
    };
    move |cell| numeral::parse(cell, decimal).filter(|_| codes || !numeral::is_code(cell))
}

#[extendr]
fn rs_parse_numbers(text: Strings, comma: bool, codes: bool) -> Robj {
    let parse = parser(comma, codes);
    let number = |cell: &Rstr| parse(AsRef::<str>::as_ref(cell).as_bytes()).unwrap_or(f64::na());
    text.iter().map(number).collect_robj()
}

/// Whether any value is NaN and not NA. R would make a vector to tell.
#[extendr]
fn rs_any_nan(values: &[f64]) -> bool {
    values.iter().any(|value| value.is_nan() && !value.is_na())
}

#[extendr]
fn rs_is_plain(text: List) -> bool {
    source(&parts(&text)).is_some_and(Text::is_plain)
}

#[extendr]
fn rs_table_shape(text: List, separator: u8, max_cells: usize) -> Robj {
    let text = parts(&text);
    let text = source(&text).ok_or(NO_TABLE);
    run(
        || delimited::shape(text?, separator, max_cells),
        |shape| {
            list!(
                starts = shape.starts,
                empty_rows = shape.empty_rows,
                run_rows = shape.run_rows,
                run_cells = shape.run_cells,
                width = counts(&[shape.width])
            )
        },
    )
}

#[extendr]
fn rs_table_cells(text: List, rows: &[i32], columns: &[i32]) -> Robj {
    let text = parts(&text);
    let selection = select(&text, Rows::Listed(rows), columns);
    run(|| selection?.cells(), |cells| cells)
}

/// Each column as a vector, or as a matrix if `places` holds its cells and its dimnames.
#[extendr]
fn rs_table_numbers(
    text: List,
    rows: Integers,
    columns: &[i32],
    comma: bool,
    codes: bool,
    places: List,
) -> Robj {
    let (text, places) = (parts(&text), parts(&places));
    let selection = select(&text, body(&rows), columns);
    let dimnames = places.get(2);
    let places = match (!places.is_empty()).then(|| to_places(&places)).transpose() {
        Ok(places) => places,
        Err(error) => return refusal(error),
    };
    let allocate = |_| match places.map(|places| places.shape()) {
        Some((height, width)) => {
            let mut matrix = RMatrix::<f64>::new(height, width);
            if let Some(dimnames) = dimnames.and_then(Robj::as_list) {
                matrix.set_dimnames(dimnames);
            }
            matrix.into()
        }
        None => Doubles::new(rows.len()).into(),
    };
    let mut numbers: Vec<Robj> = columns.iter().map(allocate).collect();
    let result = List::from_values(numbers.iter());
    let out = numbers
        .iter_mut()
        .filter_map(|column| column.as_real_slice_mut())
        .collect();
    let missing = f64::na();
    let place = |row| places.map_or(row, |places| places.cell(row));
    run(
        || selection?.numbers(parser(comma, codes), missing, place, out),
        |words| list!(numbers = result, words = words),
    )
}

#[extendr]
fn rs_any_repeat(places: List) -> Robj {
    let places = parts(&places);
    let places = to_places(&places);
    run(|| Ok(places?.any_repeat()), |any| any)
}

#[extendr]
fn rs_table_groups(text: List, rows: Integers, columns: &[i32]) -> Robj {
    let text = parts(&text);
    let selection = select(&text, body(&rows), columns);
    let mut groups: Robj = Integers::new(rows.len()).into();
    let result = groups.clone();
    let out = groups.as_integer_slice_mut().unwrap_or_default();
    run(
        || selection?.groups(out),
        |first_rows| list!(group = result, first_rows = first_rows),
    )
}

#[extendr]
fn rs_table_marked(text: List, rows: Integers, columns: &[i32], limit: usize) -> Robj {
    let text = parts(&text);
    let selection = select(&text, body(&rows), columns);
    run(|| selection?.marked_numbers(limit), |cells| cells)
}

#[extendr]
fn rs_table_rows_like(text: List, rows: Integers, columns: &[i32], model: i32) -> Robj {
    let text = parts(&text);
    let selection = select(&text, body(&rows), columns);
    run(|| selection?.rows_like(model), |rows| rows)
}

extendr_module! {
    mod delimited;
    fn rs_parse_numbers;
    fn rs_any_nan;
    fn rs_is_plain;
    fn rs_table_shape;
    fn rs_table_cells;
    fn rs_table_numbers;
    fn rs_any_repeat;
    fn rs_table_groups;
    fn rs_table_marked;
    fn rs_table_rows_like;
}
