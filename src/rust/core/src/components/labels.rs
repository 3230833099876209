//! The part of a fit that depends on the labels, for `N` arrangements of them at once.
//!
//! The arrangements read the same [`Equations`] while those are in the nearest cache,
//! and their chains of dependent steps overlap.

use super::equations::{ABREAST, Equations, Residuals, eliminate, stride};
use super::layout::{Layout, Recipe, Terms};
use crate::linear::{Contrast, Factor, Tile, row_start};
use crate::simd::{Lanes, Mask, Select, Simd, SimdBase, SimdFloat};

/// Working memory that the splits share.
pub struct LabelWork<S: Simd, const N: usize> {
    /// `L⁻¹ [nuisance y]' V⁻¹ labels`, by rows.
    crossed: Vec<Tile<S, N>>,
    /// The same for the blocks.
    blocks: Vec<Tile<S, N>>,
    /// The factors of the labels under the latest split.
    triangle: Vec<Tile<S, N>>,
    /// A tile for each label column.
    row: Vec<Lanes<S>>,
}

impl<S: Simd, const N: usize> LabelWork<S, N> {
    #[inline(always)]
    pub fn new(simd: S, layout: &Layout) -> Self {
        let (zero, width) = (Lanes::splat(simd, 0.0), layout.label_columns());
        Self {
            crossed: vec![[zero; N]; stride(layout) * width],
            blocks: vec![[zero; N]; layout.blocks.each.len() * width],
            triangle: vec![[zero; N]; row_start(width + 1)],
            row: vec![zero; N * width],
        }
    }

    /// Whether the latest fit can estimate a contrast.
    #[inline(always)]
    pub fn estimable(&mut self, simd: S, contrast: &Contrast, width: usize) -> [Mask<S>; N] {
        let factor = Factor::<S, N>::new(simd, width, self.triangle.as_flattened_mut());
        let estimates = factor.estimate(contrast, &mut self.row);
        let mut estimable = [estimates[0].estimable; N];
        for (estimable, estimate) in estimable.iter_mut().zip(&estimates) {
            *estimable = estimate.estimable;
        }
        estimable
    }

    /// What the label columns from `first` on explain in arrangement `k` of the latest fit.
    #[inline(always)]
    pub fn explained(&self, simd: S, first: usize, width: usize, k: usize) -> Explained<S> {
        let zero = Lanes::splat(simd, 0.0);
        let (mut squares, mut df, mut precision) = (zero, zero, zero);
        for column in first..width {
            let effect = self.triangle[row_start(width) + column][k];
            let inverse = self.triangle[row_start(column) + column][k];
            let kept = inverse.simd_gt(0.0);
            squares += kept.select(effect * effect / inverse, zero);
            precision += kept.select(inverse.recip(), zero);
            df = kept.select(df + 1.0, df);
        }
        let unscaled = df.simd_gt(0.0).select(df / precision, zero + 1.0);
        Explained {
            size: (squares * unscaled / df.max(1.0)).sqrt(),
            unscaled,
            df,
        }
    }
}

/// Several effects as one, so that their t is the root of F.
#[derive(Clone, Copy)]
pub struct Explained<S: Simd> {
    /// Their root mean square.
    pub size: Lanes<S>,
    /// Their mean variance, if the scale is one.
    pub unscaled: Lanes<S>,
    /// How many of them the spot can estimate.
    pub df: Lanes<S>,
}

/// The labels' coefficients under one split. Its methods take `width`, the number of
/// label columns, so that their loops unroll if the caller gives a constant.
#[derive(Clone)]
pub struct LabelFit<S: Simd, const N: usize> {
    simd: S,
    /// As [`Factor::invert`] gives it.
    pub inverse: Vec<Tile<S, N>>,
}

#[allow(
    clippy::needless_range_loop,
    reason = "each index runs over several tiles"
)]
impl<S: Simd, const N: usize> LabelFit<S, N> {
    #[inline(always)]
    pub fn new(simd: S, layout: &Layout) -> Self {
        let entries = row_start(layout.label_columns() + 1);
        Self {
            simd,
            inverse: vec![[Lanes::splat(simd, 0.0); N]; entries],
        }
    }

    /// Fits the labels, and gives what they leave. The equations are [`Equations::reduce`]d.
    #[inline(always)]
    pub fn solve(
        &mut self,
        layout: &Layout,
        equations: &Equations<S>,
        recipe: &Recipe<N>,
        width: usize,
        work: &mut LabelWork<S, N>,
    ) -> [Residuals<S>; N] {
        let (count, absorbed) = (layout.effects.len(), equations.absorbed);
        let triangle = &mut work.triangle[..row_start(width + 1)];
        let (products, on_values) = triangle.split_at_mut(row_start(width));
        let (rows, columns) = (&equations.rows, &recipe.columns[..width]);
        Self::cross_others(self.simd, rows, stride(layout), columns, &mut work.crossed);
        for (product, terms) in products.iter_mut().zip(&recipe.products) {
            *product = Self::sum(self.simd, &equations.pairs, terms);
        }
        on_values[..width].copy_from_slice(&work.crossed[count * width..][..width]);
        on_values[width] = [absorbed.squares; N];
        let (pattern, eliminated) = (&layout.blocks.pattern, &equations.blocks);
        for (cell, terms) in work.blocks.iter_mut().zip(&recipe.links) {
            *cell = Self::sum(self.simd, &eliminated.links, terms);
        }
        pattern.forward(
            &eliminated.factors,
            work.blocks.as_flattened_mut(),
            width * N,
        );
        for block in 0..pattern.columns() {
            let inverse_pivot = eliminated.factors[pattern.diagonal(block)];
            Self::take_out(
                &work.blocks[block * width..][..width],
                inverse_pivot,
                triangle,
            );
        }
        for index in 0..count {
            let inverse_pivot = equations.nuisance[row_start(index) + index];
            Self::take_out(
                &work.crossed[index * width..][..width],
                inverse_pivot,
                triangle,
            );
        }
        let floors = &layout.floors[count..][..width];
        let row = &mut work.row[..N * width];
        let left = eliminate(self.simd, triangle, floors, absorbed, row);
        Factor::new(self.simd, width, triangle.as_flattened_mut())
            .invert(&mut self.inverse[..row_start(width + 1)]);
        left
    }

    /// The labels' cross-products with the nuisance columns and the values.
    #[inline(always)]
    fn cross_others(
        simd: S,
        rows: &[Lanes<S>],
        stride: usize,
        columns: &[Terms<N>],
        crossed: &mut [Tile<S, N>],
    ) {
        let (rows, width) = (rows.as_chunks::<ABREAST>().0, columns.len());
        let parts = stride / ABREAST;
        for part in 0..parts {
            let crossed = &mut crossed[part * ABREAST * width..][..ABREAST * width];
            for (column, images) in columns.iter().enumerate() {
                for k in 0..N {
                    let mut sums = [Lanes::splat(simd, 0.0); ABREAST];
                    for images in images {
                        let (image, x) = images[k];
                        let cells = &rows[image * parts + part];
                        for at in 0..ABREAST {
                            sums[at] = cells[at].mul_add(x, sums[at]);
                        }
                    }
                    for at in 0..ABREAST {
                        crossed[at * width + column][k] = sums[at];
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn sum(simd: S, values: &[Lanes<S>], terms: &Terms<N>) -> Tile<S, N> {
        let mut sums = [Lanes::splat(simd, 0.0); N];
        for terms in terms {
            for k in 0..N {
                let (index, x) = terms[k];
                sums[k] = values[index].mul_add(x, sums[k]);
            }
        }
        sums
    }

    /// Takes one nuisance column out of the triangle: a step of the Schur complement.
    #[inline(always)]
    fn take_out(crossed: &[Tile<S, N>], inverse_pivot: Lanes<S>, triangle: &mut [Tile<S, N>]) {
        let width = crossed.len();
        for row in 0..width {
            let mut multiplier = crossed[row];
            for k in 0..N {
                multiplier[k] = -multiplier[k] * inverse_pivot;
            }
            for column in 0..row + 1 {
                let entry = &mut triangle[row_start(row) + column];
                for k in 0..N {
                    entry[k] = multiplier[k].mul_add(crossed[column][k], entry[k]);
                }
            }
        }
    }
}
