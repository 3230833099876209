//! The rows of an Excel worksheet.

use dige_core::Result;
use dige_core::worksheet::{self, Column};
use extendr_api::prelude::*;

use crate::call::{refusal, run};
use crate::convert::Fields;

fn column(fields: &List) -> Result<Column<'_>> {
    let fields = Fields(fields);
    Ok(Column {
        numbers: fields.doubles("numbers")?,
        // R's missing integer is negative.
        texts: fields.integers("texts")?,
        flags: fields.number("flags")? != 0.0,
    })
}

/// Each of `columns` is a list of the fields of a [`Column`].
#[extendr]
fn rs_worksheet_rows(columns: List, top: usize, style: usize) -> Robj {
    let lists: Vec<List> = columns.values().filter_map(|each| each.as_list()).collect();
    match lists.iter().map(column).collect::<Result<Vec<_>>>() {
        Ok(columns) => run(|| worksheet::rows(&columns, top, style), Robj::from),
        Err(error) => refusal(error),
    }
}

extendr_module! {
    mod worksheet;
    fn rs_worksheet_rows;
}
