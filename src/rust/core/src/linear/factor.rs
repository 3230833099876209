//! The factors `L D L'` of `[X y]' V⁻¹ [X y]`, for eight models at once, and what
//! follows from them.
//!
//! A column that depends on earlier ones is dropped, lane by lane, as `lm` drops it.

use ndarray::{ArrayView1, ArrayView2};

use crate::Result;
use crate::error::{check_finite, check_len};
use crate::simd::{Lanes, Mask, Select, Simd, SimdBase, SimdFloat, SimdMask};

/// Of a contrast's largest weight, the part that may fall on dropped columns.
const ESTIMABLE: f64 = 1e-7;
/// In normal equations, a pivot below this share of its diagonal is rounding error.
const DEPENDENT: f64 = 1e-11;

/// Where row `row` starts in a lower triangle stored by rows.
#[inline(always)]
pub const fn row_start(row: usize) -> usize {
    row * (row + 1) / 2
}

/// A linear combination of the coefficients.
#[derive(Debug, Clone)]
pub struct Contrast {
    weights: Vec<f64>,
    tolerance: f64,
}

impl Contrast {
    /// The columns of `weights`, each on `columns` coefficients.
    pub fn all(weights: ArrayView2<f64>, columns: usize) -> Result<Vec<Self>> {
        check_len("contrasts", columns, weights.nrows())?;
        check_finite("contrasts", weights)?;
        Ok(weights.columns().into_iter().map(Self::new).collect())
    }

    fn new(weights: ArrayView1<f64>) -> Self {
        let largest = weights
            .iter()
            .fold(0.0, |largest, weight| weight.abs().max(largest));
        Self {
            weights: weights.to_vec(),
            tolerance: ESTIMABLE * largest,
        }
    }

    /// The number of leading columns that have no weight.
    pub fn leading_zeros(&self) -> usize {
        self.weights
            .iter()
            .take_while(|&&weight| weight == 0.0)
            .count()
    }
}

/// A contrast's value, with the dropped coefficients taken as zero.
pub struct Estimate<S: Simd> {
    pub value: Lanes<S>,
    /// Its variance when the residual variance is one.
    pub unscaled: Lanes<S>,
    /// Whether the value is the same whichever columns are dropped.
    pub estimable: Mask<S>,
}

/// The factors, in a borrowed triangle of `columns + 1` rows. Below the diagonal
/// is `L`; on it is `1 / D`, or zero for a dropped column; the last entry is the
/// residual sum of squares.
pub struct Factor<'a, S: Simd> {
    pub simd: S,
    pub columns: usize,
    pub triangle: &'a mut [Lanes<S>],
}

impl<S: Simd> Factor<'_, S> {
    /// Turns the cross-products in the triangle into their factors. `work` has
    /// one entry per column.
    #[inline(always)]
    pub fn decompose(&mut self, work: &mut [Lanes<S>]) {
        let zero = Lanes::splat(self.simd, 0.0);
        for row in 0..self.columns + 1 {
            let start = row_start(row);
            let diagonal = self.triangle[start + row];
            let mut pivot = diagonal;
            for column in 0..row {
                let entry = self.eliminate(self.triangle[start + column], column, 0, work);
                work[column] = entry;
                let multiplier = entry * self.inverse_pivot(column);
                self.triangle[start + column] = multiplier;
                pivot = (-entry).mul_add(multiplier, pivot);
            }
            self.triangle[start + row] = if row < self.columns {
                pivot
                    .simd_gt(diagonal * DEPENDENT)
                    .select(pivot.recip(), zero)
            } else {
                pivot.max(zero)
            };
        }
    }

    /// One step of forward substitution, given its results from `first` on.
    #[inline(always)]
    #[allow(clippy::needless_range_loop)]
    fn eliminate(
        &self,
        mut entry: Lanes<S>,
        row: usize,
        first: usize,
        solved: &[Lanes<S>],
    ) -> Lanes<S> {
        let solved = &solved[..row];
        // Counting from zero lets the loop unroll when the number of columns is a constant.
        for column in 0..row {
            if column >= first {
                entry = (-solved[column]).mul_add(self.triangle[row_start(row) + column], entry);
            }
        }
        entry
    }

    #[inline(always)]
    fn inverse_pivot(&self, column: usize) -> Lanes<S> {
        self.triangle[row_start(column) + column]
    }

    /// Whether a column was kept.
    #[inline(always)]
    pub fn has(&self, column: usize) -> Mask<S> {
        self.inverse_pivot(column).simd_gt(0.0)
    }

    #[inline(always)]
    pub fn rank(&self) -> Lanes<S> {
        let mut rank = Lanes::splat(self.simd, 0.0);
        for column in 0..self.columns {
            rank = self.has(column).select(rank + 1.0, rank);
        }
        rank
    }

    #[inline(always)]
    pub fn residual_squares(&self) -> Lanes<S> {
        self.triangle[row_start(self.columns) + self.columns]
    }

    /// Evaluates a contrast that has no weight before column `first`.
    #[inline(always)]
    pub fn estimate(
        &self,
        contrast: &Contrast,
        first: usize,
        work: &mut [Lanes<S>],
    ) -> Estimate<S> {
        let zero = Lanes::splat(self.simd, 0.0);
        let mut out = Estimate {
            value: zero,
            unscaled: zero,
            estimable: Mask::splat(self.simd, true),
        };
        let weights = &contrast.weights[..self.columns];
        for column in 0..self.columns {
            if column < first {
                continue;
            }
            let weight = self.eliminate(
                Lanes::splat(self.simd, weights[column]),
                column,
                first,
                work,
            );
            work[column] = weight;
            out.value = weight.mul_add(self.triangle[row_start(self.columns) + column], out.value);
            out.unscaled = (weight * weight).mul_add(self.inverse_pivot(column), out.unscaled);
            out.estimable &= self.has(column) | weight.abs().simd_le(contrast.tolerance);
        }
        out
    }
}
