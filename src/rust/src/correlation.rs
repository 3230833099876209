//! The correlation within blocks.

use dige_core::correlation::block_correlations;
use extendr_api::prelude::*;
use ndarray::ArrayView2;

use crate::call::run;
use crate::convert::{doubles, indices};

#[extendr]
fn rs_block_correlations(
    values: ArrayView2<f64>,
    design: ArrayView2<f64>,
    block: &[i32],
    weights: Nullable<ArrayView2<f64>>,
) -> Robj {
    let weights = weights.into_option();
    run(
        || {
            block_correlations(
                values,
                design,
                &indices("block", block, block.len())?,
                weights,
            )
        },
        |correlations| doubles(&correlations),
    )
}

extendr_module! {
    mod correlation;
    fn rs_block_correlations;
}
