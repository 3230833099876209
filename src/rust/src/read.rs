//! Bindings for reading text, its cells and its numbers.

use std::borrow::Cow;

use dige_core::Error;
use dige_formats::delimited::Table;
use dige_formats::numeral::{self, Decimal};
use dige_formats::selection::Selection;
use dige_formats::text;
use extendr_api::prelude::*;

use crate::call::run;
use crate::convert::counts;

/// NA if `gzip` is damaged.
#[extendr]
fn rs_unpacked_size(gzip: &[u8], most: f64) -> Robj {
    run(
        || Ok(text::unpacked_size(gzip, most as u64)),
        |size| size.map_or(f64::na(), |size| size as f64),
    )
}

#[extendr]
fn rs_unpack(gzip: &[u8], size: usize) -> Robj {
    let mut bytes: Robj = Raw::new(size).into();
    let result = bytes.clone();
    let out = bytes.as_raw_slice_mut().unwrap_or_default();
    let unpack = || text::unpack(gzip, out).or(Err(Error::Degenerate { what: "a text" }));
    run(unpack, |()| result)
}

/// The fields of [`text::Decoded`], with the text as the bytes of UTF-8.
#[extendr]
fn rs_decode(bytes: Raw) -> Robj {
    let slice = bytes.as_slice();
    run(
        || text::decode(slice),
        |decoded| {
            let text = decoded.text.map(|text| match text {
                Cow::Borrowed(text) if text.len() == slice.len() => bytes.clone(),
                _ => Raw::from_bytes(text.as_bytes()),
            });
            list!(
                text = text.map_or(Robj::from(()), Robj::from),
                guess = decoded.guess.map_or(Robj::from(()), Robj::from)
            )
        },
    )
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

/// The table's shape, and its `text` for the functions below. NULL past `max_cells`.
#[extendr]
fn rs_table(text: &[u8], separator: u8, max_cells: usize) -> Robj {
    let shape = |mut table: Table| {
        Robj::from(list!(
            height = counts(&[table.height()]),
            width = counts(&[table.width]),
            empty_rows = table.empty_rows(),
            lengths = std::mem::take(&mut table.lengths),
            text = ExternalPtr::new(table)
        ))
    };
    run(
        || Table::split(text, separator, max_cells),
        |table| table.map_or(Robj::from(()), shape),
    )
}

#[extendr]
fn rs_table_cells(text: ExternalPtr<Table>, rows: &[i32], columns: &[i32]) -> Robj {
    let selection = Selection::new(&text, rows, columns);
    run(|| Ok(selection?.cells()), |cells| cells)
}

#[extendr]
fn rs_table_numbers(
    text: ExternalPtr<Table>,
    rows: &[i32],
    columns: &[i32],
    comma: bool,
    codes: bool,
) -> Robj {
    let selection = Selection::new(&text, rows, columns);
    let allocate = |_| Doubles::new(rows.len()).into();
    let mut numbers: Vec<Robj> = columns.iter().map(allocate).collect();
    let result = List::from_values(numbers.iter());
    let out = numbers.iter_mut().filter_map(Robj::as_real_slice_mut);
    let (out, missing) = (out.collect(), f64::na());
    run(
        || Ok(selection?.numbers(parser(comma, codes), missing, out)),
        |words| list!(numbers = result, words = words),
    )
}

#[extendr]
fn rs_table_groups(text: ExternalPtr<Table>, rows: &[i32], columns: &[i32]) -> Robj {
    let selection = Selection::new(&text, rows, columns);
    let mut groups: Robj = Integers::new(rows.len()).into();
    let result = groups.clone();
    let out = groups.as_integer_slice_mut().unwrap_or_default();
    run(
        || Ok(selection?.groups(out)),
        |first_rows| list!(group = result, first_rows = first_rows),
    )
}

#[extendr]
fn rs_table_marked(text: ExternalPtr<Table>, rows: &[i32], columns: &[i32], limit: usize) -> Robj {
    let selection = Selection::new(&text, rows, columns);
    run(|| Ok(selection?.marked_numbers(limit)), |cells| cells)
}

#[extendr]
fn rs_table_rows_like(text: ExternalPtr<Table>, rows: &[i32], columns: &[i32], model: i32) -> Robj {
    let selection = Selection::new(&text, rows, columns);
    run(|| selection?.rows_like(model), |rows| rows)
}

extendr_module! {
    mod read;
    fn rs_unpacked_size;
    fn rs_unpack;
    fn rs_decode;
    fn rs_parse_numbers;
    fn rs_any_nan;
    fn rs_table;
    fn rs_table_cells;
    fn rs_table_numbers;
    fn rs_table_groups;
    fn rs_table_marked;
    fn rs_table_rows_like;
}
