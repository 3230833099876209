//! Lowess curves.

use dige_core::lowess::{self, Smoothing, Spacing, WeightRule};
use extendr_api::prelude::*;
use ndarray::ArrayView2;

use crate::call::run;
use crate::convert::{doubles, matrix};

/// `weights` with no columns stands for none.
#[extendr]
#[allow(clippy::too_many_arguments)]
fn rs_lowess_curves(
    x: ArrayView2<f64>,
    y: ArrayView2<f64>,
    weights: ArrayView2<f64>,
    span: f64,
    passes: usize,
    min: f64,
    max: f64,
    drop_if_equal: bool,
) -> Robj {
    let rule = WeightRule {
        min,
        max,
        drop_if_equal,
    };
    let weights = (weights.ncols() > 0).then_some((weights, rule));
    run(
        || lowess::curves(x, y, weights, Smoothing { span, passes }),
        |out| matrix(out.view()),
    )
}

#[extendr]
fn rs_weighted_lowess(
    x: &[f64],
    y: &[f64],
    weights: &[f64],
    delta: Option<f64>,
    anchors: usize,
    span: f64,
    passes: usize,
) -> Robj {
    let spacing = delta.map_or(Spacing::Count(anchors), Spacing::Distance);
    run(
        || lowess::weighted(x, y, weights, spacing, Smoothing { span, passes }),
        |fit| {
            list!(
                fitted = doubles(&fit.fitted),
                weights = doubles(&fit.robustness),
                delta = fit.delta
            )
        },
    )
}

extendr_module! {
    mod lowess;
    fn rs_lowess_curves;
    fn rs_weighted_lowess;
}
