//! The priors to choose from, and the search for the one that suits the residuals.

use linfa_linalg::eigh::Eigh;
use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis};
use statrs::function::gamma::{digamma, ln_gamma};

use crate::components::prior::{Evidence, Prior};
use crate::error::check_len;
use crate::{Error, Result};

/// The search ends when a step promises less log likelihood than this.
const NEGLIGIBLE_GAIN: f64 = 1e-7;
/// This only guarantees an end.
const MAX_STEPS: usize = 200;
/// The step of the differences that give the first curvature.
const DIFFERENCE: f64 = 1e-3;
/// Beyond this, the log of the prior's degrees of freedom makes no difference.
const MAX_LOG_DF: f64 = 10.0;

/// Priors whose coefficients are linear in some parameters, which have a normal penalty.
/// Those of the weights come first, then those of the scales, and last the log of `df`.
#[derive(Clone, Copy)]
pub struct Family<'a> {
    /// Spots by covariates.
    pub covariates: ArrayView2<'a, f64>,
    /// From parameters to [`Prior::weights`], column after column.
    pub weights: ArrayView2<'a, f64>,
    /// The same for [`Prior::scales`].
    pub scales: ArrayView2<'a, f64>,
    /// Of the penalty.
    pub mean: ArrayView1<'a, f64>,
    /// Of the penalty.
    pub precision: ArrayView2<'a, f64>,
}

/// One prior of a family.
pub struct Member<'a> {
    covariates: ArrayView2<'a, f64>,
    weights: Array2<f64>,
    scales: Array2<f64>,
    df: f64,
}

impl Member<'_> {
    pub fn view(&self) -> Prior<'_> {
        Prior {
            covariates: self.covariates.view(),
            weights: self.weights.view(),
            scales: self.scales.view(),
            df: self.df,
        }
    }
}

impl<'a> Family<'a> {
    pub(super) fn check(&self, spots: usize, splits: usize) -> Result<()> {
        let size = self.weights.ncols() + self.scales.ncols() + 1;
        check_len("covariates", spots, self.covariates.nrows())?;
        for map in [self.weights, self.scales] {
            check_len("prior", splits * self.covariates.ncols(), map.nrows())?;
        }
        [
            self.mean.len(),
            self.precision.nrows(),
            self.precision.ncols(),
        ]
        .into_iter()
        .try_for_each(|found| check_len("penalty", size, found))
    }

    fn member(&self, theta: &Array1<f64>) -> Member<'a> {
        let (weights, rest) = theta.view().split_at(Axis(0), self.weights.ncols());
        let (scales, log_df) = rest.split_at(Axis(0), self.scales.ncols());
        let splits = self.weights.nrows() / self.covariates.ncols().max(1);
        let coefficients = |flat: Array1<f64>| {
            let shape = (splits, self.covariates.ncols());
            Array2::from_shape_fn(shape, |(split, covariate)| flat[covariate * splits + split])
        };
        Member {
            covariates: self.covariates,
            weights: coefficients(self.weights.dot(&weights)),
            scales: coefficients(self.scales.dot(&scales)),
            df: log_df[0].clamp(-MAX_LOG_DF, MAX_LOG_DF).exp(),
        }
    }

    /// The penalty less the log likelihood, and its slope. `counts` holds the number of
    /// spots with each number of degrees of freedom.
    fn cost(&self, theta: &Array1<f64>, evidence: Evidence, counts: &[f64]) -> Result<Point> {
        let member = self.member(theta);
        let (fit, half) = (member.view().likelihood(evidence)?, member.df / 2.0);
        let (mut value, mut by_half) = (fit.value, 2.0 * fit.df);
        for (df, &count) in counts.iter().enumerate().filter(|(_, count)| **count > 0.0) {
            value += count * (ln_gamma(half + df as f64 / 2.0) - ln_gamma(half));
            by_half += count * (digamma(half + df as f64 / 2.0) - digamma(half));
        }
        let flat = |slopes: &Array2<f64>| slopes.t().iter().copied().collect::<Array1<f64>>();
        let by_weights = flat(&fit.weights).dot(&self.weights);
        let by_scales = flat(&fit.scales).dot(&self.scales);
        let slope = by_weights
            .into_iter()
            .chain(by_scales)
            .chain([half * by_half]);
        let gap = theta - &self.mean;
        let pull = self.precision.dot(&gap);
        Ok(Point {
            value: pull.dot(&gap) / 2.0 - value,
            slope: pull - slope.collect::<Array1<f64>>(),
        })
    }
}

struct Point {
    value: f64,
    slope: Array1<f64>,
}

/// BFGS, which keeps its place and its curvature from one set of residuals to the next.
pub struct Search<'a> {
    family: Family<'a>,
    pub theta: Array1<f64>,
    inverse_curvature: Option<Array2<f64>>,
}

impl<'a> Search<'a> {
    pub fn new(family: &Family<'a>) -> Self {
        Self {
            family: *family,
            theta: family.mean.to_owned(),
            inverse_curvature: None,
        }
    }

    pub fn member(&self) -> Member<'a> {
        self.family.member(&self.theta)
    }

    /// Goes to the best prior for this evidence.
    pub fn climb(&mut self, evidence: Evidence) -> Result<()> {
        let mut counts = vec![0.0; evidence.df.fold(0.0, |most, df| df.max(most)) as usize + 1];
        evidence.df.for_each(|&df| counts[df as usize] += 1.0);
        let family = self.family;
        let cost = |theta: &Array1<f64>| family.cost(theta, evidence, &counts);
        let mut here = cost(&self.theta)?;
        let mut inverse = match self.inverse_curvature.take() {
            Some(inverse) => inverse,
            None => inverse_curvature(&cost, &self.theta, &here)?,
        };
        for _ in 0..MAX_STEPS {
            let Some((step, there)) = descend(&cost, &self.theta, &here, &inverse)? else {
                break;
            };
            update(&mut inverse, &step, &(&there.slope - &here.slope));
            self.theta += &step;
            here = there;
        }
        self.inverse_curvature = Some(inverse);
        Ok(())
    }
}

/// Newton's step, halved until it lowers the cost. None if it promises too little.
fn descend(
    cost: &impl Fn(&Array1<f64>) -> Result<Point>,
    theta: &Array1<f64>,
    here: &Point,
    inverse: &Array2<f64>,
) -> Result<Option<(Array1<f64>, Point)>> {
    let mut step = -inverse.dot(&here.slope);
    // The parameters are logs, and the curvature holds for no more than a few units.
    step /= step.fold(1.0, |longest, x| x.abs().max(longest));
    while -step.dot(&here.slope) > NEGLIGIBLE_GAIN {
        let there = cost(&(theta + &step))?;
        if there.value < here.value {
            return Ok(Some((step, there)));
        }
        step /= 2.0;
    }
    Ok(None)
}

/// By differences, with every eigenvalue made positive.
fn inverse_curvature(
    cost: &impl Fn(&Array1<f64>) -> Result<Point>,
    theta: &Array1<f64>,
    here: &Point,
) -> Result<Array2<f64>> {
    let mut curvature = Array2::<f64>::eye(theta.len());
    for mut row in curvature.rows_mut() {
        let there = cost(&(theta + &row * DIFFERENCE))?;
        row.assign(&((there.slope - &here.slope) / DIFFERENCE));
    }
    let (values, vectors) = eigen(&curvature)?;
    Ok((&vectors / (values.abs() + 1.0)).dot(&vectors.t()))
}

/// Makes `inverse` agree with the `change` of the slope over one `step`.
fn update(inverse: &mut Array2<f64>, step: &Array1<f64>, change: &Array1<f64>) {
    let (rise, moved) = (step.dot(change), inverse.dot(change));
    if rise > 0.0 {
        let other = (step * ((1.0 + change.dot(&moved) / rise) / 2.0) - moved) / rise;
        let half = &step.view().insert_axis(Axis(1)) * &other;
        *inverse += &(&half + &half.t());
    }
}

/// The eigenvalues and eigenvectors of the symmetric part of a matrix.
pub fn eigen(matrix: &Array2<f64>) -> Result<(Array1<f64>, Array2<f64>)> {
    crate::error::check_finite("the fit", matrix)?;
    let symmetric = (matrix + &matrix.t()) / 2.0;
    symmetric
        .eigh()
        .map_err(|_| Error::Degenerate { what: "the fit" })
}
