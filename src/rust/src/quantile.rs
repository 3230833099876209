//! Quantile normalisation and column medians.

use dige_core::quantile;
use extendr_api::prelude::*;
use ndarray::ArrayView2;

use crate::call::run;
use crate::convert::doubles;

#[extendr]
fn rs_quantile_normalize(values: ArrayView2<f64>) -> Robj {
    // The kernel writes straight into R's matrix, which saves a copy.
    let mut out = RMatrix::<f64>::new(values.nrows(), values.ncols());
    let result = out.as_robj().clone();
    let cells = if values.is_empty() {
        &mut []
    } else {
        out.data_mut()
    };
    run(|| quantile::normalize(values, cells), |()| result)
}

#[extendr]
fn rs_column_medians(values: ArrayView2<f64>) -> Robj {
    run(|| Ok(quantile::column_medians(values)), |out| doubles(&out))
}

extendr_module! {
    mod quantile;
    fn rs_quantile_normalize;
    fn rs_column_medians;
}
