//! Bindings for splitting delimited text, given as the bytes of UTF-8.

use std::borrow::Cow;

use dige_core::delimited;
use extendr_api::prelude::*;

use crate::call::run;
use crate::convert::counts;

#[extendr]
fn rs_table_shape(bytes: &[u8], separator: u8, max_cells: usize) -> Robj {
    run(
        || {
            let text = String::from_utf8_lossy(bytes);
            Ok(delimited::shape(&text, separator, max_cells))
        },
        |shape| {
            list!(
                cells_per_row = counts(&shape.cells_per_row),
                width = counts(&[shape.width])
            )
        },
    )
}

/// The cells go straight into R's strings, so the table is never held twice.
#[extendr]
fn rs_table_cells(bytes: &[u8], separator: u8, rows: usize, width: usize) -> Robj {
    run(
        || Ok(String::from_utf8_lossy(bytes)),
        |text| {
            delimited::cells(&text, separator, rows, width)
                .map(Cow::into_owned)
                .collect_robj()
        },
    )
}

extendr_module! {
    mod delimited;
    fn rs_table_shape;
    fn rs_table_cells;
}
