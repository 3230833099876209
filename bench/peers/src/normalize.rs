//! Lowess and quantiles. The peers fit one curve a call, so they are given the gels
//! on parallel threads, as dige takes them.

use anyhow::Result;
use dige_core::lowess::{self, Smoothing, WeightRule};
use dige_core::quantile;
use fastLowess::prelude::Lowess;
use ndarray::Array2;
use rayon::prelude::*;

use crate::gels::Gels;
use crate::race::Race;

/// The defaults of limma's `loessFit`.
const SMOOTHING: Smoothing = Smoothing {
    span: 0.3,
    passes: 4,
};
const RULE: WeightRule = WeightRule {
    min: 1e-5,
    max: 1e5,
    drop_if_equal: true,
};

pub fn lowess(gels: &Gels) -> Result<()> {
    let (m, a) = gels.ratios();
    let weights = Array2::from_shape_fn((m.nrows(), 1), |(spot, _)| (1 + spot % 3) as f64);
    let race = |work, peer, tolerance| Race {
        work,
        data: gels.kind,
        peer,
        tolerance,
    };
    let dige = |weights: Option<&Array2<f64>>| {
        let weights = weights.map(|weights| (weights.view(), RULE));
        lowess::curves(a.view(), m.view(), weights, SMOOTHING).map(by_column)
    };
    let limma_rust = |weights: Option<&[f64]>| {
        let Smoothing { span, passes } = SMOOTHING;
        each_gel(&a, &m, |a, m| {
            let (min, max) = (RULE.min, RULE.max);
            Ok(limma::lowess::loess_fit(m, a, weights, span, passes, min, max, true).fitted)
        })
    };
    race("lowess", "fastLowess", 1e-8).run(|| each_gel(&a, &m, fast_lowess), || dige(None))?;
    race("lowess", "limma-rust", 1e-8).run(|| limma_rust(None), || dige(None))?;
    race("weighted lowess", "limma-rust", 1e-8)
        .run(|| limma_rust(weights.as_slice()), || dige(Some(&weights)))
}

pub fn quantiles(gels: &Gels) -> Result<()> {
    let race = Race {
        work: "quantiles",
        data: gels.kind,
        peer: "limma-rust",
        tolerance: 1e-8,
    };
    race.run(
        || {
            Ok(by_column(limma::norm::normalize_quantiles(
                &gels.values,
                true,
            )))
        },
        || {
            let mut out = vec![0.0; gels.values.len()];
            quantile::normalize(gels.values.view(), &mut out).map(|()| out)
        },
    )
}

/// fastLowess, set to Cleveland's method, on the complete pairs.
fn fast_lowess(x: &[f64], y: &[f64]) -> Result<Vec<f64>> {
    let kept: Vec<usize> = (0..x.len()).filter(|&i| x[i].is_finite()).collect();
    let pick = |values: &[f64]| -> Vec<f64> { kept.iter().map(|&i| values[i]).collect() };
    let fit = Lowess::new()
        .fraction(SMOOTHING.span)
        .iterations(SMOOTHING.passes - 1)
        .boundary_policy("noboundary")
        .scaling_method("mar")
        .parallel(false)
        .build()?
        .fit(&pick(x), &pick(y))?;
    let mut fitted = vec![f64::NAN; x.len()];
    for (&point, &value) in kept.iter().zip(&fit.y) {
        fitted[point] = value;
    }
    Ok(fitted)
}

fn each_gel(
    x: &Array2<f64>,
    y: &Array2<f64>,
    fit: impl Fn(&[f64], &[f64]) -> Result<Vec<f64>> + Sync,
) -> Result<Vec<f64>> {
    let fit_gel = |gel| fit(&x.column(gel).to_vec(), &y.column(gel).to_vec());
    let fits: Result<Vec<_>> = (0..x.ncols()).into_par_iter().map(fit_gel).collect();
    Ok(fits?.concat())
}

fn by_column(values: Array2<f64>) -> Vec<f64> {
    values.t().iter().copied().collect()
}
