//! The mixed-model equations of eight spots under one split of the variance.
//!
//! Whatever does not depend on the labels is done once, in [`Equations::absorb`].

use ndarray::ArrayView2;

use super::layout::{Effect, Layout, Split, Sum};
use crate::linear::{Factor, load_spots, row_start};
use crate::simd::{Lanes, Select, Simd, SimdBase, SimdFloat, ln};

/// Eight spots' values.
pub struct Spots<S: Simd> {
    /// Zero where missing.
    values: Vec<Lanes<S>>,
    /// One, or zero where missing.
    seen: Vec<Lanes<S>>,
}

impl<S: Simd> Spots<S> {
    #[inline(always)]
    pub fn load(simd: S, values: &ArrayView2<f64>, first: usize) -> Self {
        let (zero, one) = (Lanes::splat(simd, 0.0), Lanes::splat(simd, 1.0));
        let mut spots = Self {
            values: vec![zero; values.ncols()],
            seen: vec![zero; values.ncols()],
        };
        for image in 0..values.ncols() {
            let value = load_spots(simd, values, first, image);
            spots.values[image] = value.is_finite().select(value, zero);
            spots.seen[image] = value.is_finite().select(one, zero);
        }
        spots
    }
}

/// The logarithm of a product, taken only as often as overflow requires.
struct LogProduct<S: Simd> {
    simd: S,
    log: Lanes<S>,
    product: Lanes<S>,
    factors: usize,
}

impl<S: Simd> LogProduct<S> {
    #[inline(always)]
    fn new(simd: S) -> Self {
        Self {
            simd,
            log: Lanes::splat(simd, 0.0),
            product: Lanes::splat(simd, 1.0),
            factors: 0,
        }
    }

    /// Lanes that are not positive are left out.
    #[inline(always)]
    fn times(&mut self, factor: Lanes<S>) {
        if self.factors == 12 {
            self.log = self.log();
            (self.product, self.factors) = (Lanes::splat(self.simd, 1.0), 0);
        }
        self.product = factor
            .simd_gt(0.0)
            .select(self.product * factor, self.product);
        self.factors += 1;
    }

    #[inline(always)]
    fn log(&self) -> Lanes<S> {
        self.log + ln(self.simd, self.product)
    }
}

/// What the restricted likelihood of a split needs, whatever the scale `s²`:
/// `-2 log L = log_det + df log s² + squares / s²`.
#[derive(Clone, Copy)]
pub struct Residuals<S: Simd> {
    pub log_det: Lanes<S>,
    pub squares: Lanes<S>,
    pub df: Lanes<S>,
}

pub struct Equations<S: Simd> {
    simd: S,
    pieces: Vec<Lanes<S>>,
    triangle: Vec<Lanes<S>>,
    /// `nuisance' V⁻¹ y`.
    crossed: Vec<Lanes<S>>,
    /// Before the labels are fitted; `squares` is `y' V⁻¹ y`.
    absorbed: Residuals<S>,
}

impl<S: Simd> Equations<S> {
    #[inline(always)]
    pub fn new(simd: S, layout: &Layout) -> Self {
        let zero = Lanes::splat(simd, 0.0);
        Self {
            simd,
            pieces: vec![zero; layout.pieces()],
            triangle: vec![zero; row_start(layout.columns() + 1)],
            crossed: vec![zero; layout.effects.len()],
            absorbed: Residuals {
                log_det: zero,
                squares: zero,
                df: zero,
            },
        }
    }

    /// Takes in new spots. `work` has one entry per column.
    #[inline(always)]
    pub fn absorb(&mut self, layout: &Layout, split: Split, spots: &Spots<S>, work: &mut [Lanes<S>]) {
        self.absorb_gels(layout, split, spots);
        self.absorb_nuisance(layout, split, work);
    }

    /// With weights `w`, a gel's block of `V⁻¹` is `diag(w) - w w' / (Σw + 1 / gel)`.
    #[inline(always)]
    fn absorb_gels(&mut self, layout: &Layout, split: Split, spots: &Spots<S>) {
        let (zero, one) = (Lanes::splat(self.simd, 0.0), Lanes::splat(self.simd, 1.0));
        let variances = [split.technical, split.technical + split.sample];
        let (precisions, logs) = (variances.map(f64::recip), variances.map(f64::ln));
        let kind = |image: usize| usize::from(layout.own_sample[image]);
        let stride = layout.stride();
        let (rows, blocks) = self.pieces.split_at_mut(layout.images() * stride);
        rows.fill(zero);
        let mut blocks = blocks.iter_mut();
        let mut determinant = LogProduct::new(self.simd);
        let (mut log_det, mut squares, mut df) = (zero, zero, zero);
        for gel in &layout.gels {
            let (mut total, mut level) = (zero, zero);
            for &image in gel {
                let seen = spots.seen[image];
                total = seen.mul_add(precisions[kind(image)], total);
                level = spots.values[image].mul_add(precisions[kind(image)], level);
                log_det = seen.mul_add(logs[kind(image)], log_det);
                df += seen;
            }
            let present = total.simd_gt(0.0);
            if split.gel.is_finite() {
                determinant.times(total.mul_add(split.gel, 1.0));
            } else {
                determinant.times(total);
                df -= present.select(one, zero);
            }
            let share = present.select((total + split.gel.recip()).recip(), zero);
            for (a, &left) in gel.iter().enumerate() {
                let weight = spots.seen[left] * precisions[kind(left)];
                let deviation = weight * (spots.values[left] - share * level);
                rows[left * stride + stride - 1] = deviation;
                squares = deviation.mul_add(spots.values[left], squares);
                for (&right, slot) in gel[..=a].iter().zip(&mut blocks) {
                    *slot = -weight * share * spots.seen[right] * precisions[kind(right)];
                    if right == left {
                        *slot += weight;
                    } else {
                        for &(column, x) in &layout.nuisance[left] {
                            rows[right * stride + column] += *slot * x;
                        }
                    }
                    for &(column, x) in &layout.nuisance[right] {
                        rows[left * stride + column] += *slot * x;
                    }
                }
            }
        }
        self.absorbed = Residuals {
            log_det: log_det + determinant.log(),
            squares,
            df,
        };
    }

    #[inline(always)]
    fn absorb_nuisance(&mut self, layout: &Layout, split: Split, work: &mut [Lanes<S>]) {
        let zero = Lanes::splat(self.simd, 0.0);
        let count = layout.effects.len();
        self.triangle[..row_start(count)].fill(zero);
        self.crossed.fill(zero);
        for (columns, pieces) in layout.nuisance.iter().zip(self.pieces.chunks(count + 1)) {
            for &(row, x) in columns {
                let entries = &mut self.triangle[row_start(row)..][..=row];
                for (entry, &piece) in entries.iter_mut().zip(pieces) {
                    *entry = piece.mul_add(x, *entry);
                }
                self.crossed[row] += pieces[count] * x;
            }
        }
        let mut log_priors = 0.0;
        for (column, effect) in layout.effects.iter().enumerate() {
            let variance = match effect {
                Effect::Fixed => continue,
                Effect::Dye => split.dye,
                Effect::Sample => split.sample,
            };
            self.triangle[row_start(column) + column] += variance.recip();
            log_priors += variance.ln();
            // The prior counts as one more observation.
            self.absorbed.df += 1.0;
        }
        let (log_det, rank) = self.eliminate(layout, 0..count, count, work);
        self.absorbed.log_det += log_det + log_priors;
        self.absorbed.df -= rank;
    }

    /// Fits the labels, after which [`Self::factor`] evaluates contrasts.
    #[inline(always)]
    pub fn solve(&mut self, layout: &Layout, recipe: &[Sum], work: &mut [Lanes<S>]) -> Residuals<S> {
        let zero = Lanes::splat(self.simd, 0.0);
        let (first, last) = (layout.effects.len(), layout.columns());
        self.triangle[row_start(first)..].fill(zero);
        for (entry, &crossed) in self.triangle[row_start(last)..].iter_mut().zip(&self.crossed) {
            *entry = crossed;
        }
        self.triangle[row_start(last) + last] = self.absorbed.squares;
        for Sum { entry, terms } in recipe {
            let mut sum = zero;
            for &(piece, weight) in terms {
                sum = self.pieces[piece].mul_add(weight, sum);
            }
            self.triangle[*entry] = sum;
        }
        let (log_det, rank) = self.eliminate(layout, first..last, last + 1, work);
        Residuals {
            log_det: self.absorbed.log_det + log_det,
            squares: self.factor(layout).residual_squares(),
            df: self.absorbed.df - rank,
        }
    }

    /// Factors the rows from the first of `columns` up to `end`. Gives the log
    /// determinant and the rank that `columns` add.
    #[inline(always)]
    fn eliminate(
        &mut self,
        layout: &Layout,
        columns: std::ops::Range<usize>,
        end: usize,
        work: &mut [Lanes<S>],
    ) -> (Lanes<S>, Lanes<S>) {
        let zero = Lanes::splat(self.simd, 0.0);
        for column in columns.clone() {
            let diagonal = &mut self.triangle[row_start(column) + column];
            *diagonal = diagonal.simd_gt(layout.floors[column]).select(*diagonal, zero);
        }
        self.factor(layout).decompose_rows(columns.start..end, work);
        let (mut inverse, mut rank) = (LogProduct::new(self.simd), zero);
        for column in columns {
            let inverse_pivot = self.triangle[row_start(column) + column];
            inverse.times(inverse_pivot);
            rank = inverse_pivot.simd_gt(0.0).select(rank + 1.0, rank);
        }
        (-inverse.log(), rank)
    }

    #[inline(always)]
    pub fn factor(&mut self, layout: &Layout) -> Factor<'_, S> {
        Factor {
            simd: self.simd,
            columns: layout.columns(),
            triangle: &mut self.triangle,
        }
    }
}
