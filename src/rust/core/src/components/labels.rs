//! The labels' part of the normal equations, and its solution, for `N` arrangements of them at
//! once, whose chains of dependent steps overlap.

use std::iter::zip;

use super::equations::{ABREAST, Equations, Nuisance, factorize, stride, without_empty};
use super::layout::Layout;
use super::recipe::Recipe;
use crate::linear::{Tile, row_start};
use crate::simd::{Lanes, Simd, SimdBase, SimdFloat};

/// The most label columns whose fit stays in registers: those of four conditions.
const FEW: usize = 3;
/// How many such fits the registers hold at once.
const PAIR: usize = 2;

/// The fit of the labels `X`, under one covariance `V`.
pub struct Labels<'a, S: Simd, const N: usize> {
    simd: S,
    layout: &'a Layout,
    /// By part and image: that part of [`Equations::rows`], then the image's diagonal of `G⁻¹`.
    images: Vec<[Lanes<S>; ABREAST + 1]>,
    /// The lower triangle of `X' G⁻¹ X`.
    own: Vec<Tile<S, N>>,
    /// `[nuisance y]' V⁻¹ X`, by rows.
    crossed: Vec<Tile<S, N>>,
    /// The labels' products with the blocks and then the nuisance columns, times their `L⁻¹`.
    solved: Vec<Tile<S, N>>,
    /// For each of those columns: its inverse pivot, and its effect on what `crossed` has of `y`.
    others: Vec<[Lanes<S>; 2]>,
    /// The factors of `[X y]`, as in [`Factor`](crate::linear::Factor).
    pub factors: Vec<Tile<S, N>>,
    /// Their inverse.
    pub inverse: Vec<Tile<S, N>>,
    /// Room for a tile for each label column.
    pub work: Vec<Lanes<S>>,
}

#[allow(
    clippy::needless_range_loop,
    reason = "each index runs over several tiles"
)]
impl<'a, S: Simd, const N: usize> Labels<'a, S, N> {
    #[inline(always)]
    pub fn new(simd: S, layout: &'a Layout) -> Self {
        let (zero, width) = (Lanes::splat(simd, 0.0), layout.label_columns());
        let others = layout.blocks.columns.len() + layout.effects.len();
        let tiles = |count: usize| vec![[zero; N]; count];
        Self {
            simd,
            layout,
            images: vec![[zero; ABREAST + 1]; layout.images() * stride(layout) / ABREAST],
            own: tiles(row_start(width)),
            crossed: tiles(stride(layout) * width),
            solved: tiles(others * width),
            others: vec![[zero; 2]; others],
            factors: tiles(row_start(width + 1)),
            inverse: tiles(row_start(width + 1)),
            work: vec![zero; N * width],
        }
    }

    /// Takes in new equations.
    #[inline(always)]
    pub fn prepare(&mut self, equations: &Equations<S>) {
        let (layout, rows) = (self.layout, equations.rows.as_chunks::<ABREAST>().0);
        let (parts, mut pairs) = (stride(layout) / ABREAST, &equations.pairs[..]);
        for gel in &layout.gels {
            for (place, &image) in gel.iter().enumerate() {
                for part in 0..parts {
                    let cells = &mut self.images[part * layout.images() + image];
                    cells[..ABREAST].copy_from_slice(&rows[image * parts + part]);
                    cells[ABREAST] = pairs[place];
                }
                pairs = &pairs[place + 1..];
            }
        }
        let pattern = &layout.blocks.pattern;
        for (block, other) in self.others[..pattern.columns()].iter_mut().enumerate() {
            other[0] = equations.blocks.factors[pattern.diagonal(block)];
        }
    }

    /// Finds the products of some arrangements, under the equations that were prepared.
    #[inline(always)]
    pub fn gather(&mut self, equations: &Equations<S>, recipe: &Recipe<N>) {
        let (simd, layout, width) = (self.simd, self.layout, recipe.columns.len());
        let (pairs, links) = (
            equations.pairs.as_chunks::<1>().0,
            equations.blocks.links.as_chunks::<1>().0,
        );
        for (product, terms) in zip(&mut self.own, &recipe.products) {
            product.copy_from_slice(terms.sum(simd, pairs, 0).as_flattened());
        }
        for (product, terms) in zip(&mut self.solved, &recipe.links) {
            product.copy_from_slice(terms.sum(simd, links, 0).as_flattened());
        }
        let solved = self.solved.as_flattened_mut();
        (layout.blocks.pattern).forward(&equations.blocks.factors, solved, width * N);
        for part in 0..stride(layout) / ABREAST {
            let images = &self.images[part * layout.images()..];
            for (column, terms) in recipe.columns.iter().enumerate() {
                let sums = terms.sum(simd, images, 1);
                for at in 0..ABREAST {
                    let crossed = &mut self.crossed[(part * ABREAST + at) * width + column];
                    for k in 0..N {
                        crossed[k] = sums[k][at];
                    }
                }
                if part == 0 {
                    for (own, sums) in zip(&mut self.own[row_start(column) + column], &sums) {
                        *own += sums[ABREAST];
                    }
                }
            }
        }
    }

    /// Finds the factors and their inverse, under one split's fit of the `nuisance` columns.
    #[inline(always)]
    pub fn solve(&mut self, nuisance: &Nuisance<S>) {
        match self.layout.label_columns() {
            1 if N.is_multiple_of(PAIR) => self.solve_few(nuisance, 1),
            2 if N.is_multiple_of(PAIR) => self.solve_few(nuisance, 2),
            FEW if N.is_multiple_of(PAIR) => self.solve_few(nuisance, FEW),
            width => {
                self.substitute(nuisance, width);
                let mut factors = std::mem::take(&mut self.factors);
                self.beyond(nuisance, width, 0, &mut factors);
                let floors = &self.layout.floors[self.layout.effects.len()..];
                factorize(self.simd, &mut factors, floors, &mut self.work)
                    .invert(&mut self.inverse);
                self.factors = factors;
            }
        }
    }

    /// With a constant `width` the loops unroll, and the fits of a pair stay in registers.
    #[inline(always)]
    fn solve_few(&mut self, nuisance: &Nuisance<S>, width: usize) {
        self.substitute(nuisance, width);
        let (zero, size) = (Lanes::splat(self.simd, 0.0), row_start(width + 1));
        let floors = &self.layout.floors[self.layout.effects.len()..][..width];
        for pair in 0..N / PAIR {
            let mut triangle = [[zero; PAIR]; row_start(FEW + 1)];
            let (mut inverse, mut work) = (triangle, [zero; PAIR * FEW]);
            self.beyond(nuisance, width, pair * PAIR, &mut triangle);
            let mut factor = without_empty(self.simd, &mut triangle, floors);
            // Only if written out do these rows unroll.
            factor.decompose_row(0, &mut work);
            factor.decompose_row(1, &mut work);
            factor.decompose_row(2, &mut work);
            factor.decompose_row(FEW, &mut work);
            factor.invert(&mut inverse);
            let (factors, inverses) = (&mut self.factors[..size], &mut self.inverse[..size]);
            for entry in 0..size {
                factors[entry].as_chunks_mut().0[pair] = triangle[entry];
                inverses[entry].as_chunks_mut().0[pair] = inverse[entry];
            }
        }
    }

    /// Writes the nuisance columns' share of `solved` and `others`.
    #[inline(always)]
    fn substitute(&mut self, nuisance: &Nuisance<S>, width: usize) {
        let (blocks, count) = (self.layout.blocks.columns.len(), self.layout.effects.len());
        let effects = &nuisance.factors[row_start(count)..][..count];
        for (row, &effect) in effects.iter().enumerate() {
            let factors = &nuisance.factors[row_start(row)..][..row + 1];
            self.others[blocks + row] = [factors[row], effect];
            let (earlier, solved) = self.solved[blocks * width..].split_at_mut(row * width);
            let (solved, crossed) = (&mut solved[..width], &self.crossed[row * width..][..width]);
            for column in 0..width {
                let mut cell = crossed[column];
                for (earlier, &factor) in earlier.chunks_exact(width).zip(factors) {
                    for k in 0..N {
                        cell[k] = (-factor).mul_add(earlier[column][k], cell[k]);
                    }
                }
                solved[column] = cell;
            }
        }
    }

    /// Writes the lower triangle of the products of `[X y]`, less what the other columns account
    /// for, in `K` arrangements from the `first` on.
    #[inline(always)]
    fn beyond<const K: usize>(
        &self,
        nuisance: &Nuisance<S>,
        width: usize,
        first: usize,
        triangle: &mut [Tile<S, K>],
    ) {
        let (last, count) = (row_start(width), self.layout.effects.len());
        let (own, on_values) = (&self.own[..last], &self.crossed[count * width..][..width]);
        for entry in 0..last {
            triangle[entry].copy_from_slice(&own[entry][first..][..K]);
        }
        for column in 0..width {
            triangle[last + column].copy_from_slice(&on_values[column][first..][..K]);
        }
        triangle[last + width] = [nuisance.left.squares; K];
        for (solved, &[pivot, effect]) in zip(self.solved.chunks_exact(width), &self.others) {
            for column in 0..width {
                let mut multiplier = [pivot; K];
                for k in 0..K {
                    let (cell, entry) =
                        (solved[column][first + k], &mut triangle[last + column][k]);
                    *entry = (-effect).mul_add(cell, *entry);
                    multiplier[k] *= cell;
                }
                for row in column..width {
                    let (entry, cells) = (&mut triangle[row_start(row) + column], &solved[row]);
                    for k in 0..K {
                        entry[k] = (-multiplier[k]).mul_add(cells[first + k], entry[k]);
                    }
                }
            }
        }
    }
}
