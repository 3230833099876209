//! Moderated t-statistics and log odds of change, by the moment estimators of
//! Smyth (2004), *Statistical Applications in Genetics and Molecular Biology* 3, 3.
//!
//! Each lane holds a whole analysis, so eight permutations are moderated at once.

mod effect;
mod odds;
mod student;
mod variance;

use ndarray::{Array2, ShapeBuilder};

use crate::linear::Fit;
use crate::simd::{
    Lanes, LogPair, Mask, Pack, Select, Simd, SimdBase, SimdFloat, SimdMask, apart, vectorized,
};
use effect::{Candidates, Statistics, effect_variance, weigh_and_survey};
pub(crate) use odds::Statistic;
use variance::{LogMoments, VariancePrior, Variances, variance_prior};

/// Past these prior degrees of freedom, the lods takes its normal form.
const NORMAL_DF: f64 = 1e6;
/// A residual variance below this is rounding error: the spot is constant.
const CONSTANT: f64 = 1e-12;
/// A lods is started so many spots before it is finished. The two halves then overlap.
const AHEAD: usize = 8;

/// Which spots are tested.
#[derive(Debug, Clone, Copy)]
pub struct KeepRule {
    /// The fewest residual degrees of freedom.
    pub min_df: f64,
    /// Whether a spot must estimate every contrast to be tested in any.
    pub every_contrast: bool,
}

/// The unmoderated fits of all spots. NaN marks what is not tested.
pub(crate) struct Estimates {
    min_df: f64,
    min_contrasts: f64,
    log_moments: LogMoments,
    df: Vec<Pack>,
    /// Zero for a spot that says nothing of the prior.
    variance: Vec<Pack>,
    /// One over each unscaled variance, contrast after contrast.
    precision: Vec<Pack>,
    candidates: Candidates,
}

impl Estimates {
    pub fn new(spots: usize, contrasts: usize, max_df: usize, rule: KeepRule) -> Self {
        Self {
            min_df: rule.min_df,
            min_contrasts: if rule.every_contrast {
                contrasts as f64
            } else {
                1.0
            },
            log_moments: LogMoments::new(max_df),
            df: vec![Pack::default(); spots],
            variance: vec![Pack::default(); spots],
            precision: vec![Pack::default(); spots * contrasts],
            candidates: Candidates::default(),
        }
    }

    /// Records a contrast in cell `contrast * spots + spot`, with NaN for `unscaled`
    /// where it is not estimable. Gives its t² at unit variance, for [`Self::moderate`].
    #[inline(always)]
    pub fn set_contrast<S: Simd>(
        &mut self,
        cell: usize,
        value: Lanes<S>,
        unscaled: Lanes<S>,
    ) -> Lanes<S> {
        let precision = unscaled.recip();
        self.precision[cell].store(precision);
        value * value * precision
    }

    /// Records a spot's residuals, if it has enough of them and of `estimable` contrasts.
    #[inline(always)]
    pub fn set_residuals<S: Simd>(
        &mut self,
        simd: S,
        spot: usize,
        variance: Lanes<S>,
        df: Lanes<S>,
        estimable: Lanes<S>,
    ) {
        let kept = df.simd_ge(self.min_df) & estimable.simd_ge(self.min_contrasts);
        let varies = df.simd_gt(0.0) & variance.simd_gt(CONSTANT);
        let variance = varies.select(variance, Lanes::splat(simd, 0.0));
        self.variance[spot].store(kept.select(variance, Lanes::splat(simd, f64::NAN)));
        self.df[spot].store(df.max(0.0));
    }

    /// Turns `scores`, contrast after contrast, from t² at unit variance into lods.
    /// Leaves the moderated precision in `variance`, and the total in `df`.
    #[inline(always)]
    pub fn moderate<S: Simd>(&mut self, simd: S, scores: &mut [Pack]) -> VariancePrior {
        let prior = variance_prior(
            simd,
            Variances {
                variance: &self.variance,
                df: &self.df,
                log_moments: &self.log_moments,
            },
        );
        self.shrink(simd, &prior);
        let spots = self.df.len().max(1);
        let normal = prior.df.load(simd).simd_gt(NORMAL_DF);
        let normal = normal.any_true().then_some(normal);
        for (scores, precision) in scores.chunks_mut(spots).zip(self.precision.chunks(spots)) {
            let survey = weigh_and_survey(simd, scores, &self.variance, &self.df);
            let statistics = Statistics {
                squares: scores,
                df: &self.df,
                precision,
            };
            let effect = effect_variance(
                simd,
                statistics,
                survey,
                prior.variance.load(simd),
                &mut self.candidates,
            );
            apart(
                simd,
                #[inline(always)]
                || to_lods(simd, scores, &self.df, precision, effect, normal),
            );
        }
        prior
    }

    #[inline(always)]
    fn shrink<S: Simd>(&mut self, simd: S, prior: &VariancePrior) {
        let (prior_df, prior_variance) = (prior.df.load(simd), prior.variance.load(simd));
        let mut pooled = Lanes::splat(simd, 0.0);
        for (variance, df) in self.variance.iter().zip(&self.df) {
            pooled = variance
                .load(simd)
                .simd_gt(0.0)
                .select(pooled + df.load(simd), pooled);
        }
        let (certain, limit) = (prior_df.is_infinite(), prior_variance.recip());
        for (variance, df) in self.variance.iter_mut().zip(&mut self.df) {
            let (own, own_df) = (variance.load(simd), df.load(simd));
            let total = own_df + prior_df;
            let weight = certain.select(
                limit,
                total / own.mul_add(own_df, prior_df * prior_variance),
            );
            let tested = own.simd_ge(0.0) & weight.is_finite();
            variance.store(tested.select(weight, Lanes::splat(simd, f64::NAN)));
            // Without a prior, the total is NaN.
            df.store(total.min_precise(pooled));
        }
    }
}

/// Turns moderated t² into log odds of change, if changes have the variance `effect`.
#[inline(always)]
fn to_lods<S: Simd>(
    simd: S,
    scores: &mut [Pack],
    df: &[Pack],
    precision: &[Pack],
    effect: Lanes<S>,
    normal: Option<Mask<S>>,
) {
    let spots = scores.len();
    let (df, precision) = (&df[..spots], &precision[..spots]);
    let mut pending = [LogPair::start([effect; 2], [effect; 2]); AHEAD];
    for next in 0..spots + AHEAD {
        let (started, spot) = (&mut pending[next % AHEAD], next.wrapping_sub(AHEAD));
        if spot < spots {
            let test = statistic(simd, [scores[spot], df[spot], precision[spot]], effect);
            scores[spot].store(test.lods(simd, started, normal));
        }
        if next < spots {
            let test = statistic(simd, [scores[next], df[next], precision[next]], effect);
            *started = test.start(simd);
        }
    }
}

#[inline(always)]
fn statistic<S: Simd>(
    simd: S,
    [square, df, precision]: [Pack; 3],
    effect: Lanes<S>,
) -> Statistic<S> {
    Statistic {
        square: square.load(simd),
        df: df.load(simd),
        ratio: effect.mul_add(precision.load(simd), 1.0),
    }
}

/// The moderated fit. NaN marks what is not tested.
#[derive(Debug, Clone)]
pub struct Moderated {
    /// The prior's degrees of freedom, which may be infinite.
    pub prior_df: f64,
    /// The prior variance.
    pub prior_variance: f64,
    /// Each spot's moderated variance.
    pub variance: Vec<f64>,
    /// Its degrees of freedom.
    pub df: Vec<f64>,
    /// Whether the spot was kept out of the prior for being constant.
    pub constant: Vec<bool>,
    /// Spots by contrasts.
    pub lods: Array2<f64>,
}

/// Moderates the fits of the spots that `rule` keeps.
pub fn moderate(fit: &Fit, rule: KeepRule) -> Moderated {
    vectorized!(|simd| moderate_with(simd, fit, rule))
}

#[inline(always)]
fn moderate_with<S: Simd>(simd: S, fit: &Fit, rule: KeepRule) -> Moderated {
    let (spots, contrasts) = fit.estimates.dim();
    let max_df = fit.df.iter().copied().fold(0.0, f64::max) as usize;
    let mut estimates = Estimates::new(spots, contrasts, max_df, rule);
    let mut scores = vec![Pack::default(); spots * contrasts];
    for spot in 0..spots {
        for contrast in 0..contrasts {
            let value = Lanes::splat(simd, fit.estimates[[spot, contrast]]);
            let unscaled = Lanes::splat(simd, fit.unscaled[[spot, contrast]]);
            let cell = contrast * spots + spot;
            scores[cell].store(estimates.set_contrast(cell, value, unscaled));
        }
        let estimable = fit
            .unscaled
            .row(spot)
            .iter()
            .filter(|unscaled| !unscaled.is_nan())
            .count();
        estimates.set_residuals(
            simd,
            spot,
            Lanes::splat(simd, fit.variance[spot]),
            Lanes::splat(simd, fit.df[spot]),
            Lanes::splat(simd, estimable as f64),
        );
    }
    let constant = estimates
        .variance
        .iter()
        .zip(&fit.df)
        .map(|(pack, &df)| pack.0[0] == 0.0 && df > 0.0)
        .collect();
    let prior = estimates.moderate(simd, &mut scores);
    Moderated {
        prior_df: prior.df.0[0],
        prior_variance: prior.variance.0[0],
        variance: estimates
            .variance
            .iter()
            .map(|weight| weight.0[0].recip())
            .collect(),
        df: estimates.df.iter().map(|df| df.0[0]).collect(),
        constant,
        lods: Array2::from_shape_fn((spots, contrasts).f(), |(spot, contrast)| {
            scores[contrast * spots + spot].0[0]
        }),
    }
}
