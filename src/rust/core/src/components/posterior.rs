//! A contrast's posterior: a t distribution under each split, averaged over splits.

use super::Analysis;
use super::equations::{Equations, Spots};
use super::layout::Sum;
use super::prior::{Belief, normalize};
use crate::simd::{Lanes, Mask, Select, Simd, SimdBase, SimdFloat, SimdMask, ln};

/// The prior odds that a spot has changed, as in limma.
const PRIOR_ODDS: f64 = 0.01 / 0.99;

/// The t distribution that stands for the average.
#[derive(Clone, Copy)]
pub struct Posterior<S: Simd> {
    /// NaN if the spot cannot estimate the contrast.
    pub value: Lanes<S>,
    /// The square of its scale.
    pub variance: Lanes<S>,
    pub df: Lanes<S>,
    /// NaN if the spot is not tested.
    pub lods: Lanes<S>,
}

/// The log odds of a change, if changes have the variance `effect`.
#[inline(always)]
fn lods<S: Simd>(simd: S, value: Lanes<S>, variance: Lanes<S>, df: Lanes<S>, effect: f64) -> Lanes<S> {
    let (square, changed) = (value * value, variance + effect);
    let spread = changed / variance;
    let gain = df.mul_add(variance, square) / df.mul_add(changed, square) * spread;
    ((df + 1.0) * ln(simd, gain) - ln(simd, spread)) * 0.5 + PRIOR_ODDS.ln()
}

/// Eight spots under every split.
pub struct Mixture<'a, 'data, S: Simd> {
    simd: S,
    analysis: &'a Analysis<'data>,
    equations: Vec<Equations<S>>,
    covariates: Vec<Lanes<S>>,
    beliefs: Vec<Belief<S>>,
    /// The posterior probability of each split.
    shares: Vec<Lanes<S>>,
    /// The posterior sum of squares under each split.
    squares: Vec<Lanes<S>>,
    work: Vec<Lanes<S>>,
    posteriors: Vec<Posterior<S>>,
}

impl<'a, 'data, S: Simd> Mixture<'a, 'data, S> {
    #[inline(always)]
    pub fn new(simd: S, analysis: &'a Analysis<'data>) -> Self {
        let zero = Lanes::splat(simd, 0.0);
        let (layout, splits) = (&analysis.data.layout, analysis.data.splits.len());
        Self {
            simd,
            analysis,
            equations: (0..splits).map(|_| Equations::new(simd, layout)).collect(),
            covariates: Vec::new(),
            beliefs: Vec::new(),
            shares: vec![zero; splits],
            squares: vec![zero; splits],
            work: vec![zero; layout.columns()],
            posteriors: Vec::new(),
        }
    }

    /// Takes in the eight spots from `first` on.
    #[inline(always)]
    pub fn load(&mut self, first: usize) {
        let Analysis { data, prior, .. } = self.analysis;
        let spots = Spots::load(self.simd, &data.values, first);
        for (equations, &split) in self.equations.iter_mut().zip(&data.splits) {
            equations.absorb(&data.layout, split, &spots, &mut self.work);
        }
        prior.load(self.simd, first, &mut self.covariates, &mut self.beliefs);
    }

    /// Fits one arrangement of the labels, and gives each contrast's posterior.
    #[inline(always)]
    pub fn solve(&mut self, recipe: &[Sum]) -> &[Posterior<S>] {
        let Analysis { data, prior, rule, .. } = self.analysis;
        let mut df = Lanes::splat(self.simd, 0.0);
        for (split, equations) in self.equations.iter_mut().enumerate() {
            let residuals = equations.solve(&data.layout, recipe, &mut self.work);
            let belief = &self.beliefs[split];
            self.shares[split] = belief.update(self.simd, prior.df, &residuals).0;
            self.squares[split] = belief.squares + residuals.squares;
            df = residuals.df;
        }
        normalize(self.simd, &mut self.shares);
        self.posteriors.clear();
        let mut kept = df.simd_ge(rule.min_df);
        for contrast in 0..self.analysis.contrasts.len() {
            let posterior = self.average(contrast, df + prior.df);
            if rule.every_contrast {
                kept &= posterior.value.is_finite();
            }
            self.posteriors.push(posterior);
        }
        for Posterior { value, lods, .. } in &mut self.posteriors {
            *lods = (kept & value.is_finite()).select(*lods, Lanes::splat(self.simd, f64::NAN));
        }
        &self.posteriors
    }

    /// The t distribution has the average's mean and variance, and its scale comes
    /// from the mean precision. So splits that disagree cost degrees of freedom.
    #[inline(always)]
    fn average(&mut self, index: usize, df: Lanes<S>) -> Posterior<S> {
        let analysis = self.analysis;
        let contrast = &analysis.contrasts[index];
        let first = contrast.leading_zeros();
        let [mut mean, mut second, mut spread, mut precision] = [Lanes::splat(self.simd, 0.0); 4];
        let mut estimable = Mask::splat(self.simd, true);
        for (split, equations) in self.equations.iter_mut().enumerate() {
            let factor = equations.factor(&analysis.data.layout);
            let estimate = factor.estimate(contrast, first, &mut self.work);
            let (share, scatter) = (self.shares[split], self.squares[split] * estimate.unscaled);
            mean = share.mul_add(estimate.value, mean);
            second = (share * estimate.value).mul_add(estimate.value, second);
            spread = share.mul_add(scatter, spread);
            precision += share / scatter;
            estimable &= estimate.estimable;
        }
        // With ν df and scale² v, a t has variance v ν / (ν - 2).
        let lost = (df - 2.0).max(0.0) * (-(spread * precision).recip() + 1.0);
        let variance = (precision * df).recip() + (second - mean * mean).max(0.0);
        let df = df / lost.mul_add(0.5, 1.0);
        Posterior {
            value: estimable.select(mean, Lanes::splat(self.simd, f64::NAN)),
            variance,
            df,
            lods: lods(self.simd, mean, variance, df, analysis.effects[index]),
        }
    }
}
