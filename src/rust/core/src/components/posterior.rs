//! A question's posterior: a t distribution under each split, averaged over splits.

use super::average::{Average, Summary};
use super::data::Data;
use super::equations::{Equations, Work, packs};
use super::labels::{Explained, LabelFit, LabelWork};
use super::layout::Recipe;
use super::prior::{Belief, Prior, normalize};
use super::split::Split;
use crate::Result;
use crate::linear::{Contrast, Tile};
use crate::simd::{Lanes, Select, Simd, SimdBase};

/// The data under one covariance, with the prior that was fitted to them.
pub struct Fitted<'a> {
    pub(super) data: Data<'a>,
    prior: Prior<'a>,
    df_share: f64,
}

impl<'a> Fitted<'a> {
    /// The tests have `df_share` of the posterior's degrees of freedom.
    ///
    /// # Errors
    /// If the shapes disagree, or the prior is not finite.
    pub fn new(data: Data<'a>, prior: Prior<'a>, df_share: f64) -> Result<Self> {
        prior.check(data.spots(), data.splits.len())?;
        Ok(Self {
            data,
            prior,
            df_share,
        })
    }

    /// About how many packs a [`Mixture`] holds, for `tile` arrangements.
    pub(super) fn packs(&self, tile: usize) -> usize {
        let layout = &self.data.layout;
        let fits = tile * layout.floors.len() * (layout.label_columns() + 2);
        self.data.splits.len() * (packs(layout) + fits)
    }
}

/// What to test.
pub struct Questions {
    pub contrasts: Vec<Contrast>,
    /// After them, whether the label columns from this one on have any effect.
    pub term: Option<usize>,
}

impl Questions {
    pub fn len(&self) -> usize {
        self.contrasts.len() + usize::from(self.term.is_some())
    }
}

/// Eight spots under every split, and under `N` arrangements of the labels at a time.
pub struct Mixture<'a, 'data, S: Simd, const N: usize> {
    simd: S,
    fitted: &'a Fitted<'data>,
    questions: &'a Questions,
    splits: Vec<Split<S>>,
    equations: Vec<Equations<S>>,
    fits: Vec<LabelFit<S, N>>,
    covariates: Vec<Lanes<S>>,
    beliefs: Vec<Belief<S>>,
    /// The posterior probability of each split, arrangement after arrangement.
    shares: Vec<Lanes<S>>,
    /// The posterior sum of squares under each split.
    squares: Vec<Tile<S, N>>,
    work: Work<S>,
    label_work: LabelWork<S, N>,
    /// The term's effects, in the order of `shares`.
    pub explained: Vec<Explained<S>>,
    /// The residual degrees of freedom.
    pub df: Tile<S, N>,
    /// By question and arrangement. A value is NaN if the spot cannot estimate it.
    pub answers: Vec<[Summary<S>; N]>,
}

#[allow(
    clippy::needless_range_loop,
    reason = "each index runs over several tiles"
)]
impl<'a, 'data, S: Simd, const N: usize> Mixture<'a, 'data, S, N> {
    #[inline(always)]
    pub fn new(simd: S, fitted: &'a Fitted<'data>, questions: &'a Questions) -> Self {
        let zero = Lanes::splat(simd, 0.0);
        let (layout, splits) = (&fitted.data.layout, fitted.data.splits.len());
        let label_work = LabelWork::new(simd, layout);
        Self {
            simd,
            fitted,
            questions,
            splits: fitted.data.splits.each(simd),
            equations: (0..splits).map(|_| Equations::new(simd, layout)).collect(),
            fits: vec![LabelFit::new(simd, layout); splits],
            covariates: Vec::new(),
            beliefs: Vec::new(),
            shares: vec![zero; N * splits],
            squares: vec![[zero; N]; splits],
            work: Work::new(simd, layout),
            explained: vec![label_work.explained(simd, 0, 0, 0); N * splits],
            label_work,
            df: [zero; N],
            answers: vec![[Average::new(simd).summary(zero); N]; questions.len()],
        }
    }

    /// Takes in the eight spots from `first` on.
    #[inline(always)]
    pub fn load(&mut self, first: usize) {
        let Fitted { data, prior, .. } = self.fitted;
        let spots = data.load(self.simd, first);
        for (equations, split) in self.equations.iter_mut().zip(&self.splits) {
            equations.absorb(&data.layout, split, &spots, &mut self.work);
            equations.reduce(&data.layout);
        }
        prior.load(self.simd, first, &mut self.covariates, &mut self.beliefs);
    }

    /// Fits the arrangements, and fills in the answers. `width` is the number of label
    /// columns; the loops unroll if the caller gives a constant.
    #[inline(always)]
    pub fn solve(&mut self, recipe: &Recipe<N>, width: usize) {
        self.weigh_splits(recipe, width);
        for contrast in 0..self.questions.contrasts.len() {
            self.average_contrast(contrast, width);
        }
        if self.questions.term.is_some() {
            self.average_term();
        }
    }

    /// Fits under every split, and finds its share. The first split decides what is
    /// estimable, so it is fitted last.
    #[inline(always)]
    fn weigh_splits(&mut self, recipe: &Recipe<N>, width: usize) {
        let Fitted { data, prior, .. } = self.fitted;
        let (simd, splits) = (self.simd, self.fits.len());
        for (split, fit) in self.fits.iter_mut().enumerate().rev() {
            let (equations, belief) = (&self.equations[split], &self.beliefs[split]);
            let left = fit.solve(&data.layout, equations, recipe, width, &mut self.label_work);
            for k in 0..N {
                self.shares[k * splits + split] = belief.update(simd, prior.df, &left[k]).0;
                self.squares[split][k] = belief.squares + left[k].squares;
                if split == 0 {
                    self.df[k] = left[k].df;
                }
            }
            if let Some(first) = self.questions.term {
                for k in 0..N {
                    self.explained[k * splits + split] =
                        self.label_work.explained(simd, first, width, k);
                }
            }
        }
        for shares in self.shares.chunks_mut(splits) {
            normalize(simd, shares);
        }
    }

    #[inline(always)]
    fn average_contrast(&mut self, index: usize, width: usize) {
        let (contrast, splits) = (&self.questions.contrasts[index], self.fits.len());
        let missing = Lanes::splat(self.simd, f64::NAN);
        let estimable = self.label_work.estimable(self.simd, contrast, width);
        for (k, shares) in self.shares.chunks_exact(splits).enumerate() {
            let mut average = Average::new(self.simd);
            for ((fit, squares), &share) in self.fits.iter().zip(&self.squares).zip(shares) {
                let [value, unscaled] = contrast.evaluate(self.simd, &fit.inverse, k);
                average.add(share, value, squares[k] * unscaled);
            }
            let mut answer = average.summary(self.df[k] + self.fitted.prior.df);
            answer.df *= self.fitted.df_share;
            answer.value = estimable[k].select(answer.value, missing);
            self.answers[index][k] = answer;
        }
    }

    #[inline(always)]
    fn average_term(&mut self) {
        let (missing, splits) = (Lanes::splat(self.simd, f64::NAN), self.fits.len());
        for k in 0..N {
            let (mut average, explained) = (Average::new(self.simd), &self.explained[k * splits..]);
            for split in 0..splits {
                let scatter = self.squares[split][k] * explained[split].unscaled;
                average.add(
                    self.shares[k * splits + split],
                    explained[split].size,
                    scatter,
                );
            }
            let mut answer = average.summary(self.df[k] + self.fitted.prior.df);
            answer.df *= self.fitted.df_share;
            answer.value = explained[0].df.simd_gt(0.0).select(answer.value, missing);
            self.answers[self.questions.contrasts.len()][k] = answer;
        }
    }
}
