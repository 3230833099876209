//! The tests of the model, under the real labels and under others. One function makes
//! both, so permutations rank the very lods that are reported.

use ndarray::{Array2, ArrayView2};

use super::average::Summary;
use super::data::Group;
use super::layout::Recipe;
use super::posterior::{Fitted, Mixture, Questions};
use crate::Result;
use crate::error::{check_finite, check_len};
use crate::linear::{Contrast, Tile};
use crate::moderation::KeepRule;
use crate::permutation::{Model, Relabellings, Shape};
use crate::simd::{
    LANES, Lanes, Pack, Select, Simd, SimdBase, SimdFloat, exp, ln, ln_pairs, vectorized,
};
use crate::threads::checkpoint;

/// Relabellings that are fitted together. It divides the number of lanes.
const TILE: usize = 4;
/// The prior odds that a spot has changed, as in limma.
const PRIOR_ODDS: f64 = 0.01 / 0.99;

/// The share of an adjusted change that the whole change must show. Were its sign enough, a
/// p-value would leap as the whole change passed through zero.
const LEAST_SHOWN: f64 = 0.5;

/// The fitted model, and what to test.
pub struct Analysis<'a> {
    whole: Fitted<'a>,
    /// The model with hidden factors, and its share of the evidence.
    adjusted: Option<(Fitted<'a>, f64)>,
    questions: Questions,
    effects: Vec<f64>,
    rule: KeepRule,
}

/// A t distribution for each spot and question.
#[derive(Debug, Clone)]
#[allow(missing_docs)]
pub struct Estimates {
    /// NaN if the spot cannot make the estimate.
    pub values: Array2<f64>,
    pub se: Array2<f64>,
    pub df: Array2<f64>,
}

/// Spots by questions.
#[derive(Debug, Clone)]
pub struct Tests {
    /// The whole change.
    pub whole: Estimates,
    /// The change less its share in the hidden factors; the whole, if there are none.
    pub adjusted: Estimates,
    /// The change that those two agree on, which the second test sets against its error.
    pub agreed: Array2<f64>,
    /// NaN if the spot is not tested.
    pub lods: Array2<f64>,
    /// One column: how many of the term's effects were tested.
    pub term_df: Array2<f64>,
}

impl<'a> Analysis<'a> {
    /// `contrasts` has a row for each label column. If `term` is above zero, a last
    /// question tests that many of the last label columns together. `effects` is the
    /// variance of real changes in each question, for the lods.
    ///
    /// # Errors
    /// If the shapes disagree, or a contrast is not finite.
    pub fn new(
        whole: Fitted<'a>,
        contrasts: ArrayView2<f64>,
        term: usize,
        effects: &[f64],
        rule: KeepRule,
    ) -> Result<Self> {
        let width = whole.data.layout.label_columns();
        check_len("term", term.min(width), term)?;
        let questions = Questions {
            contrasts: Contrast::all(contrasts, width)?,
            term: (term > 0).then_some(width - term),
        };
        check_len("effects", questions.len(), effects.len())?;
        check_finite("effects", effects)?;
        Ok(Self {
            whole,
            adjusted: None,
            questions,
            effects: effects.to_vec(),
            rule,
        })
    }

    /// Gives `share` of the evidence to a second test, under a model that differs only in
    /// its nuisance columns, its variances and its prior.
    ///
    /// # Errors
    /// If the shapes disagree.
    pub fn with_adjusted(mut self, adjusted: Fitted<'a>, share: f64) -> Result<Self> {
        let sizes = |Fitted { data, .. }: &Fitted| {
            let (layout, links) = (&data.layout, data.layout.blocks.links.len());
            [data.spots(), layout.pairs(), links, layout.label_columns()]
        };
        for (whole, other) in sizes(&self.whole).into_iter().zip(sizes(&adjusted)) {
            check_len("the adjusted model", whole, other)?;
        }
        self.adjusted = Some((adjusted, share));
        Ok(self)
    }

    /// Tests every spot under the real labels.
    ///
    /// # Errors
    /// If the working memory cannot be had.
    pub fn tests(&self) -> Result<Tests> {
        let (data, mut widths) = (&self.whole.data, [self.questions.len(); 9]);
        widths[8] = 1;
        let recipe = data.real_labels();
        let [a, b, c, d, e, f, agreed, lods, term_df] =
            data.tabulate(widths, self.working_packs(), |first, out| {
                vectorized!(|simd| self.test_groups(simd, &recipe, first, out));
            })?;
        let estimates = |values, variance: Array2<f64>, df| Estimates {
            values,
            se: variance.mapv_into(f64::sqrt),
            df,
        };
        Ok(Tests {
            whole: estimates(a, b, c),
            adjusted: estimates(d, e, f),
            agreed,
            lods,
            term_df,
        })
    }

    #[inline(always)]
    fn test_groups<S: Simd>(&self, simd: S, recipe: &Recipe, first: usize, out: &mut [Group<9>]) {
        let mut tester = Tester::new(simd, self);
        let width = self.whole.data.layout.label_columns();
        for (group, out) in out.iter_mut().enumerate() {
            tester.load(first + group * LANES);
            tester.solve(recipe, width);
            let second = tester.adjusted.as_ref().unwrap_or(&tester.whole);
            for (question, &[lods]) in tester.lods.iter().enumerate() {
                let ([a], [b]) = (tester.whole.answers[question], second.answers[question]);
                let agreed = agreed(a.value, b.value);
                let fields = [
                    a.value, a.variance, a.df, b.value, b.variance, b.df, agreed, lods,
                ];
                for (out, field) in out.iter_mut().zip(fields) {
                    out[question] = field.to_array();
                }
            }
            out[8][0] = tester.whole.explained[0].df.to_array();
        }
    }

    /// The tester has a spot in each lane, but `lods` a relabelling.
    #[inline(always)]
    fn relabel<S: Simd>(&self, simd: S, recipes: &[Recipe<TILE>], width: usize, lods: &mut [Pack]) {
        let (spots, questions) = (self.whole.data.spots(), self.questions.len());
        let mut tester = Tester::new(simd, self);
        for first in (0..spots).step_by(LANES) {
            tester.load(first);
            for (tile, recipe) in recipes.iter().enumerate() {
                checkpoint();
                tester.solve(recipe, width);
                let (group, first_lane) = (tile * TILE / LANES, tile * TILE % LANES);
                for (question, tests) in tester.lods.iter().enumerate() {
                    let out = &mut lods[(group * questions + question) * spots..][first..spots];
                    for (lane, test) in (first_lane..).zip(tests) {
                        for (pack, value) in out.iter_mut().zip(test.to_array()) {
                            pack.0[lane] = value;
                        }
                    }
                }
            }
        }
    }
}

/// Eight spots under both models, and under `N` arrangements of the labels at a time.
struct Tester<'a, 'data, S: Simd, const N: usize> {
    simd: S,
    analysis: &'a Analysis<'data>,
    whole: Mixture<'a, 'data, S, N>,
    adjusted: Option<Mixture<'a, 'data, S, N>>,
    /// By question; NaN where a spot is not tested.
    lods: Vec<Tile<S, N>>,
}

#[allow(
    clippy::needless_range_loop,
    clippy::manual_map,
    reason = "each index runs over several tiles, and a closure would not be inlined"
)]
impl<'a, 'data, S: Simd, const N: usize> Tester<'a, 'data, S, N> {
    #[inline(always)]
    fn new(simd: S, analysis: &'a Analysis<'data>) -> Self {
        let questions = &analysis.questions;
        Self {
            simd,
            analysis,
            whole: Mixture::new(simd, &analysis.whole, questions),
            adjusted: match &analysis.adjusted {
                Some((fitted, _)) => Some(Mixture::new(simd, fitted, questions)),
                None => None,
            },
            lods: vec![[Lanes::splat(simd, 0.0); N]; questions.len()],
        }
    }

    #[inline(always)]
    fn load(&mut self, first: usize) {
        for mixture in std::iter::once(&mut self.whole).chain(&mut self.adjusted) {
            mixture.load(first);
        }
    }

    /// The odds of a change are the mean of the two tests' odds, by their shares.
    #[inline(always)]
    fn solve(&mut self, recipe: &Recipe<N>, width: usize) {
        for mixture in std::iter::once(&mut self.whole).chain(&mut self.adjusted) {
            mixture.solve(recipe, width);
        }
        let (simd, Analysis { effects, rule, .. }) = (self.simd, self.analysis);
        for (question, out) in self.lods.iter_mut().enumerate() {
            let whole = &self.whole.answers[question];
            *out = lods(simd, whole, effects[question]);
            if let (Some(mixture), Some((_, share))) = (&self.adjusted, &self.analysis.adjusted) {
                let mut tests = mixture.answers[question];
                for k in 0..N {
                    tests[k].value = agreed(whole[k].value, tests[k].value);
                }
                let second = lods(simd, &tests, effects[question]);
                for k in 0..N {
                    let top = out[k].max(second[k]);
                    let [a, b] = [exp(simd, out[k] - top), exp(simd, second[k] - top)];
                    out[k] = top + ln(simd, a * (1.0 - share) + b * *share);
                }
            }
        }
        let missing = Lanes::splat(simd, f64::NAN);
        for k in 0..N {
            let mut kept = self.whole.df[k].simd_ge(rule.min_df);
            if rule.every_contrast {
                for answers in &self.whole.answers {
                    kept &= answers[k].value.is_finite();
                }
            }
            for (lods, answers) in self.lods.iter_mut().zip(&self.whole.answers) {
                lods[k] = (kept & answers[k].value.is_finite()).select(lods[k], missing);
            }
        }
    }
}

/// As much of the adjusted change as the whole change bears out: none if their signs differ.
/// So hidden factors never vouch for a change that the values themselves do not show.
#[inline(always)]
fn agreed<S: Simd>(whole: Lanes<S>, adjusted: Lanes<S>) -> Lanes<S> {
    let limit = whole / LEAST_SHOWN;
    let within = adjusted.max(limit.min(0.0)).min(limit.max(0.0));
    adjusted.is_finite().select(within, whole * 0.0)
}

/// The log odds of a change, if changes have the variance `effect`.
#[inline(always)]
fn lods<S: Simd, const N: usize>(simd: S, tests: &[Summary<S>; N], effect: f64) -> Tile<S, N> {
    let zero = Lanes::splat(simd, 0.0);
    let mut quotients = [[[zero; 2]; 2]; N];
    for (quotients, test) in quotients.iter_mut().zip(tests) {
        let (square, changed) = (test.value * test.value, test.variance + effect);
        let gain = [
            test.df.mul_add(test.variance, square) * changed,
            test.df.mul_add(changed, square) * test.variance,
        ];
        *quotients = [gain, [changed, test.variance]];
    }
    let mut lods = [zero; N];
    for (k, &[ln_gain, ln_spread]) in ln_pairs(simd, &quotients).iter().enumerate() {
        lods[k] = ((tests[k].df + 1.0) * ln_gain - ln_spread) * 0.5 + PRIOR_ODDS.ln();
    }
    lods
}

impl Model for Analysis<'_> {
    type Scratch = ();

    // Taking in a group of spots costs as much as a few relabellings do.
    const BATCH: usize = 8;

    fn shape(&self) -> Shape {
        let (spots, images) = self.whole.data.values.dim();
        Shape {
            spots,
            images,
            contrasts: self.questions.len(),
        }
    }

    fn working_packs(&self) -> usize {
        let second = self.adjusted.as_ref().map(|(fitted, _)| fitted.packs(TILE));
        self.whole.packs(TILE) + second.unwrap_or(0) + 8 * TILE * self.questions.len()
    }

    fn scratch(&self) {}

    fn lods(&self, groups: &[Relabellings], (): &mut (), lods: &mut [Pack]) {
        let layout = &self.whole.data.layout;
        let tiles = groups.as_flattened().as_chunks::<TILE>().0;
        let recipes: Vec<_> = tiles.iter().map(|&tile| layout.recipe(tile)).collect();
        // Two to four conditions get loops of a known length.
        match layout.label_columns() {
            1 => vectorized!(|simd| self.relabel(simd, &recipes, 1, lods)),
            2 => vectorized!(|simd| self.relabel(simd, &recipes, 2, lods)),
            3 => vectorized!(|simd| self.relabel(simd, &recipes, 3, lods)),
            width => vectorized!(|simd| self.relabel(simd, &recipes, width, lods)),
        }
    }
}
