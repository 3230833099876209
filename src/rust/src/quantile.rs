//! Quantile normalisation, and the columns' medians and counts.

use dige_core::memory::check_room;
use dige_core::quantile;
use extendr_api::prelude::*;
use ndarray::ArrayView2;

use crate::call::{refusal, run};
use crate::convert::{counts, doubles, fill_matrix};

#[extendr]
fn rs_quantile_normalize(values: ArrayView2<f64>) -> Robj {
    fill_matrix(values, |cells| quantile::normalize(values, cells))
}

#[extendr]
fn rs_column_medians(values: ArrayView2<f64>) -> Robj {
    let (rows, columns) = values.dim();
    run(
        || check_room(columns, rows, columns).map(|()| quantile::column_medians(values)),
        |out| doubles(&out),
    )
}

/// For each column of `rows` cells, how many are known in all of the double `matrices`.
/// That takes less time than waking the thread pool would.
#[extendr]
fn rs_count_known(matrices: List, rows: usize, columns: usize) -> Robj {
    let matrices: Vec<Robj> = matrices.values().collect();
    let cells: Vec<_> = matrices.iter().filter_map(Robj::as_real_slice).collect();
    quantile::count_known(&cells, rows, columns).map_or_else(refusal, |known| counts(&known))
}

extendr_module! {
    mod quantile;
    fn rs_quantile_normalize;
    fn rs_column_medians;
    fn rs_count_known;
}
