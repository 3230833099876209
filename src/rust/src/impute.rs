//! Nearest-neighbour imputation.

use dige_core::error::check_len;
use dige_core::impute::{Distance, Estimator, Rule, impute};
use dige_core::{Error, Result};
use extendr_api::prelude::*;
use ndarray::ArrayView2;

use crate::call::run;
use crate::convert::{counts, doubles};

/// The choice that R gives as a one-based position.
fn chosen<T: Copy>(what: &'static str, choices: &[T], position: i32) -> Result<T> {
    let index = usize::try_from(position)
        .ok()
        .and_then(|p| p.checked_sub(1));
    (index.and_then(|index| choices.get(index).copied())).ok_or(Error::OutOfRange {
        what,
        value: f64::from(position),
    })
}

/// Imputes the rows `first` to `last`, under each pair of `k` and `estimators`.
#[extendr]
fn rs_impute(
    values: ArrayView2<f64>,
    first: usize,
    last: usize,
    distance: i32,
    covariance: ArrayView2<f64>,
    k: &[i32],
    estimators: &[i32],
) -> Robj {
    let search = || {
        check_len("estimators", k.len(), estimators.len())?;
        let rule = |(&k, &estimator): (&i32, &i32)| {
            let choices = [Estimator::Weighted, Estimator::Mean, Estimator::Median];
            Ok(Rule {
                k: usize::try_from(k).unwrap_or(0),
                estimator: chosen("estimator", &choices, estimator)?,
            })
        };
        let rules = (k.iter().zip(estimators).map(rule)).collect::<Result<Vec<Rule>>>()?;
        let choices = [
            Distance::Euclidean,
            Distance::Chebyshev,
            Distance::Mahalanobis(covariance),
        ];
        let distance = chosen("distance", &choices, distance)?;
        impute(values, first.saturating_sub(1)..last, distance, &rules)
    };
    run(search, |mut out| {
        out.cells.iter_mut().for_each(|cell| *cell += 1);
        list!(
            cells = counts(&out.cells),
            estimates = doubles(&out.estimates),
            partial = counts(&[out.partial])
        )
    })
}

extendr_module! {
    mod impute;
    fn rs_impute;
}
