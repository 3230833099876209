//! The default model, and the smoother of the default normalisation.

use dige_core::components::{Analysis, Data, Effect, Evidence, Layout, Prior};
use dige_core::moderation::KeepRule;
use dige_core::{Result, ridge};
use extendr_api::prelude::*;
use ndarray::ArrayView2;

use crate::call::run;
use crate::convert::{indices, matrix};
use crate::permutation::{self, Work};

/// `effects` numbers each nuisance column: 1 fixed, 2 a dye, 3 a sample.
fn layout(
    gel: &[i32],
    own_sample: &[i32],
    nuisance: ArrayView2<f64>,
    effects: &[i32],
    labels: ArrayView2<f64>,
) -> Result<Layout> {
    const EFFECTS: [Effect; 3] = [Effect::Fixed, Effect::Dye, Effect::Sample];
    let effects = indices("effects", effects, EFFECTS.len())?;
    Layout::new(
        &indices("gel", gel, gel.len())?,
        own_sample.iter().map(|&own| own != 0).collect(),
        nuisance,
        effects.into_iter().map(|index| EFFECTS[index]).collect(),
        labels,
    )
}

#[extendr]
fn rs_components_evidence(
    values: ArrayView2<f64>,
    gel: &[i32],
    own_sample: &[i32],
    nuisance: ArrayView2<f64>,
    effects: &[i32],
    labels: ArrayView2<f64>,
    splits: ArrayView2<f64>,
) -> Robj {
    run(
        || {
            let layout = layout(gel, own_sample, nuisance, effects, labels)?;
            Ok(Data::new(values, layout, splits)?.evidence())
        },
        |[log_det, squares, df]| {
            list!(
                log_det = matrix(log_det.view()),
                squares = matrix(squares.view()),
                df = matrix(df.view())
            )
        },
    )
}

#[extendr]
fn rs_components_likelihood(
    log_det: ArrayView2<f64>,
    squares: ArrayView2<f64>,
    df: ArrayView2<f64>,
    covariates: ArrayView2<f64>,
    weights: ArrayView2<f64>,
    scales: ArrayView2<f64>,
    prior_df: f64,
) -> Robj {
    let prior = Prior {
        covariates: covariates.view(),
        weights: weights.view(),
        scales: scales.view(),
        df: prior_df,
    };
    let evidence = Evidence {
        log_det: log_det.view(),
        squares: squares.view(),
        df: df.view(),
    };
    run(
        || prior.likelihood(evidence),
        |out| {
            list!(
                value = out.value,
                weights = matrix(out.weights.view()),
                scales = matrix(out.scales.view()),
                df = out.df
            )
        },
    )
}

/// The tests under the real labels if there are no relabellings, or else their tally.
#[extendr]
#[allow(clippy::too_many_arguments)]
fn rs_components_tests(
    values: ArrayView2<f64>,
    gel: &[i32],
    own_sample: &[i32],
    nuisance: ArrayView2<f64>,
    effects: &[i32],
    labels: ArrayView2<f64>,
    splits: ArrayView2<f64>,
    covariates: ArrayView2<f64>,
    weights: ArrayView2<f64>,
    scales: ArrayView2<f64>,
    prior_df: f64,
    contrasts: ArrayView2<f64>,
    changes: &[f64],
    min_df: f64,
    every_contrast: bool,
    relabellings: &[i32],
    sets: List,
) -> Robj {
    let prior = Prior {
        covariates: covariates.view(),
        weights: weights.view(),
        scales: scales.view(),
        df: prior_df,
    };
    let rule = KeepRule {
        min_df,
        every_contrast,
    };
    let analysis = || {
        let layout = layout(gel, own_sample, nuisance, effects, labels)?;
        let data = Data::new(values.view(), layout, splits)?;
        Analysis::new(data, prior, contrasts, changes, rule)
    };
    if !relabellings.is_empty() {
        let work = Work::new(relabellings, &sets);
        return run(|| work.tally(&analysis()?), permutation::to_r);
    }
    run(
        || Ok(analysis()?.tests()),
        |tests| {
            list!(
                estimates = matrix(tests.estimates.view()),
                se = matrix(tests.se.view()),
                df = matrix(tests.df.view()),
                lods = matrix(tests.lods.view())
            )
        },
    )
}

#[extendr]
fn rs_ridge_smooth(values: ArrayView2<f64>, weights: &[f64], basis: ArrayView2<f64>) -> Robj {
    run(
        || ridge::smooth(values, weights, basis),
        |fit| matrix(fit.view()),
    )
}

extendr_module! {
    mod components;
    fn rs_components_evidence;
    fn rs_components_likelihood;
    fn rs_components_tests;
    fn rs_ridge_smooth;
}
