//! The mixed-model equations of eight spots, as far as they do not depend on the labels.
//!
//! [`Equations`] absorb the gels and the blocks, and serve every split that gives those the
//! same variances. [`Nuisance`] then fits the nuisance columns under one split.

use std::iter::zip;

use super::blocks::Eliminated;
use super::layout::{Effect, Layout, Sparse};
use super::log_product::LogProduct;
use super::split::Split;
use super::spots::Spots;
use crate::linear::{Factor, Tile, row_start};
use crate::simd::{Lanes, Select, Simd, SimdBase, SimdFloat, apart};
use crate::threads::checkpoint;

/// Columns or images that are worked on side by side, in registers.
pub const ABREAST: usize = 3;

/// What the restricted likelihood of a split needs, whatever the scale `s²`:
/// `-2 log L = log_det + df log s² + squares / s²`.
#[derive(Clone, Copy)]
pub struct Residuals<S: Simd> {
    pub log_det: Lanes<S>,
    pub squares: Lanes<S>,
    pub df: Lanes<S>,
}

/// The number of nuisance columns and `y`, with padding.
pub fn stride(layout: &Layout) -> usize {
    (layout.effects.len() + 1).next_multiple_of(ABREAST)
}

/// About how many packs the equations hold, with one fit.
pub fn packs(layout: &Layout) -> usize {
    let blocks = layout.blocks.links.len() + layout.blocks.pattern.entries();
    let rows = (layout.images() + layout.blocks.columns.len()) * (stride(layout) + 2);
    rows + blocks + layout.pairs() + 2 * row_start(layout.floors.len() + 2)
}

/// `G` is the covariance of gels and images alone, and `V` adds the blocks. Effects that
/// reach most images, such as the dyes', are penalised nuisance columns.
pub struct Equations<S: Simd> {
    simd: S,
    /// The nuisance columns, laid out as `rows` are.
    design: Vec<[f64; ABREAST]>,
    /// The same by columns, without their zeros.
    columns: Vec<Sparse>,
    /// The precision of each value apart from its gel, or zero if it is missing.
    weights: Vec<Lanes<S>>,
    /// A row of the nuisance columns and `y` for each column of the blocks.
    work: Vec<Lanes<S>>,
    /// `V⁻¹ [nuisance y]`, by rows.
    pub rows: Vec<Lanes<S>>,
    /// The lower triangle of each gel's block of `G⁻¹`.
    pub pairs: Vec<Lanes<S>>,
    pub blocks: Eliminated<S>,
    /// The lower triangle of `[nuisance y]' V⁻¹ [nuisance y]`.
    products: Vec<Lanes<S>>,
    /// That of `V`.
    determinant: LogProduct<S>,
    df: Lanes<S>,
}

impl<S: Simd> Equations<S> {
    #[inline(always)]
    pub fn new(simd: S, layout: &Layout) -> Self {
        let (zero, count, stride) = (
            Lanes::splat(simd, 0.0),
            layout.effects.len(),
            stride(layout),
        );
        let mut design = vec![[0.0; ABREAST]; layout.images() * stride / ABREAST];
        let mut columns = vec![Vec::new(); count];
        for (image, row) in layout.nuisance.iter().enumerate() {
            for &(column, x) in row {
                design.as_flattened_mut()[image * stride + column] = x;
                columns[column].push((image, x));
            }
        }
        Self {
            simd,
            design,
            columns,
            weights: vec![zero; layout.images()],
            work: vec![zero; layout.blocks.columns.len() * (count + 1)],
            rows: vec![zero; layout.images() * stride],
            pairs: vec![zero; layout.pairs()],
            blocks: Eliminated::new(simd, &layout.blocks),
            products: vec![zero; row_start(count + 1)],
            determinant: LogProduct::new(simd),
            df: zero,
        }
    }

    /// Takes in new spots, or another split.
    #[inline(always)]
    pub fn absorb(&mut self, layout: &Layout, split: &Split<S>, spots: &Spots<S>) {
        checkpoint();
        apart(
            self.simd,
            #[inline(always)]
            || self.absorb_inline(layout, split, spots),
        );
    }

    #[inline(always)]
    fn absorb_inline(&mut self, layout: &Layout, split: &Split<S>, spots: &Spots<S>) {
        let (count, stride) = (layout.effects.len(), stride(layout));
        let mut determinant = LogProduct::new(self.simd);
        self.weigh_values(layout, split, spots, &mut determinant);
        let squares = self.absorb_gels(layout, split, spots, &mut determinant);
        (self.blocks).decompose(&layout.blocks, split, &self.pairs, &mut determinant);
        let taken = (self.blocks).absorb(
            &layout.blocks,
            &mut self.rows,
            (stride, count),
            &mut self.work,
        );
        self.determinant = determinant;
        for (column, images) in self.columns.iter().enumerate() {
            for part in column / ABREAST..stride / ABREAST {
                let rows = &self.rows.as_chunks::<ABREAST>().0[part..];
                let mut sums = [Lanes::splat(self.simd, 0.0); ABREAST];
                for &(image, x) in images {
                    for (sum, cell) in zip(&mut sums, &rows[image * (stride / ABREAST)]) {
                        *sum = cell.mul_add(x, *sum);
                    }
                }
                for (row, sum) in zip(part * ABREAST.., sums) {
                    if (column..count + 1).contains(&row) {
                        self.products[row_start(row) + column] = sum;
                    }
                }
            }
        }
        self.products[row_start(count) + count] = squares + spots.doubt - taken;
    }

    /// Multiplies each of `rows` by the `L⁻¹` of a fit. Each column is then free of those
    /// before it, and the last holds the weighted residuals.
    #[inline(always)]
    pub fn reduce(&mut self, layout: &Layout, fit: &mut Nuisance<S>) {
        let factor = Factor::<S>::new(self.simd, layout.effects.len(), &mut fit.factors);
        let stride = stride(layout);
        let mut blocks = self.rows.chunks_exact_mut(ABREAST * stride);
        for rows in &mut blocks {
            factor.substitute::<ABREAST>(rows, stride);
        }
        for row in blocks.into_remainder().chunks_mut(stride) {
            factor.substitute::<1>(row, stride);
        }
    }

    /// Finds the weights, and counts the values.
    #[inline(always)]
    fn weigh_values(
        &mut self,
        layout: &Layout,
        split: &Split<S>,
        spots: &Spots<S>,
        determinant: &mut LogProduct<S>,
    ) {
        let (technical, sample, ordinary) = (split.technical(), split.sample(), split.ordinary());
        let variances = &mut self.weights;
        for (variance, (image, &extra)) in zip(&mut *variances, zip(&layout.images, &spots.extra)) {
            let own = technical.mul_add(image.technical, sample * image.sample);
            *variance = ordinary.mul_add(extra, own);
        }
        for block in &layout.blocks.each {
            if let [image] = block.images[..] {
                variances[image] += block.variance(split);
            }
        }
        let mut df = Lanes::splat(self.simd, 0.0);
        for (variance, &seen) in zip(variances, &spots.seen) {
            determinant.times(seen * *variance);
            *variance = seen / *variance;
            df += seen;
        }
        self.df = df;
    }

    /// Applies `G⁻¹` to the nuisance columns and to the values, and gives `y' G⁻¹ y`.
    ///
    /// With the weights `w`, a gel's block of `G⁻¹` is `diag(w) - w w' / (Σw + 1 / gel)`. A gel
    /// of infinite variance is a fixed effect, and costs a degree of freedom.
    #[inline(always)]
    fn absorb_gels(
        &mut self,
        layout: &Layout,
        split: &Split<S>,
        spots: &Spots<S>,
        determinant: &mut LogProduct<S>,
    ) -> Lanes<S> {
        let (zero, one) = (Lanes::splat(self.simd, 0.0), Lanes::splat(self.simd, 1.0));
        let (count, stride) = (layout.effects.len(), stride(layout));
        let parts = stride / ABREAST;
        let (weights, design, rows) = (&self.weights[..], &self.design[..], &mut self.rows[..]);
        let (random, prior) = (split.gel().is_finite(), split.gel().recip());
        let (mut squares, mut df, mut pairs) = (zero, self.df, &mut self.pairs[..]);
        for gel in &layout.gels {
            let (mut total, mut sum) = (zero, zero);
            for &image in gel {
                total += weights[image];
                sum = spots.values[image].mul_add(weights[image], sum);
            }
            let present = total.simd_gt(0.0);
            determinant.times(random.select(total.mul_add(split.gel(), 1.0), total));
            df -= (present & !random).select(one, zero);
            // That of the gel's level, as its images predict it.
            let variance = present.select((total + prior).recip(), zero);
            for part in 0..count.div_ceil(ABREAST) {
                let mut levels = [zero; ABREAST];
                for &image in gel {
                    let (share, cells) = (weights[image] * variance, &design[image * parts + part]);
                    for (level, &x) in zip(&mut levels, cells) {
                        *level = share.mul_add(-x, *level);
                    }
                }
                for &image in gel {
                    let at = image * parts + part;
                    let (weight, row) =
                        (weights[image], &mut rows.as_chunks_mut::<ABREAST>().0[at]);
                    for column in 0..ABREAST {
                        row[column] = (levels[column] + design[at][column]) * weight;
                    }
                }
            }
            for (place, &image) in gel.iter().enumerate() {
                let (weight, value) = (weights[image], spots.values[image]);
                let deviation = weight * (value - sum * variance);
                rows[image * stride + count] = deviation;
                squares = deviation.mul_add(value, squares);
                let (own, later) = pairs.split_at_mut(place + 1);
                for (pair, &other) in zip(&mut *own, gel) {
                    *pair = -weight * variance * weights[other];
                }
                own[place] += weight;
                pairs = later;
            }
        }
        self.df = df;
        squares
    }
}

/// The fit of the nuisance columns under one split.
#[derive(Clone)]
pub struct Nuisance<S: Simd> {
    simd: S,
    work: Vec<Lanes<S>>,
    /// As in [`Factor`].
    pub factors: Vec<Lanes<S>>,
    /// What the columns leave.
    pub left: Residuals<S>,
}

impl<S: Simd> Nuisance<S> {
    #[inline(always)]
    pub fn new(simd: S, layout: &Layout) -> Self {
        let (zero, count) = (Lanes::splat(simd, 0.0), layout.effects.len());
        Self {
            simd,
            work: vec![zero; count],
            factors: vec![zero; row_start(count + 1)],
            left: Residuals {
                log_det: zero,
                squares: zero,
                df: zero,
            },
        }
    }

    /// The prior of a random effect counts as one more observation of it.
    #[inline(always)]
    pub fn fit(&mut self, layout: &Layout, split: &Split<S>, equations: &Equations<S>) {
        let (mut determinant, mut df) = (equations.determinant, equations.df);
        self.factors.copy_from_slice(&equations.products);
        for (column, effect) in layout.effects.iter().enumerate() {
            if let &Effect::Random(source) = effect {
                self.factors[row_start(column) + column] += split.of(source).recip();
                determinant.times(split.of(source));
                df += 1.0;
            }
        }
        let floors = &layout.floors[..layout.effects.len()];
        let triangle = self.factors.as_chunks_mut::<1>().0;
        let factor = factorize(self.simd, triangle, floors, &mut self.work);
        self.left = Residuals {
            log_det: determinant.log() - inverse_determinant(self.simd, &factor).log(),
            squares: factor.residual_squares()[0],
            df: factor.residuals(df, 0).1,
        };
    }
}

/// Factors `N` triangles of cross-products. A column is empty if its diagonal does not pass
/// its floor.
#[inline(always)]
pub fn factorize<'a, S: Simd, const N: usize>(
    simd: S,
    triangles: &'a mut [Tile<S, N>],
    floors: &[f64],
    work: &mut [Lanes<S>],
) -> Factor<'a, S, N> {
    let mut factor = without_empty(simd, triangles, floors);
    factor.decompose(work);
    factor
}

/// The first step of [`factorize`]: zeroes each diagonal that does not pass its floor.
#[inline(always)]
pub fn without_empty<'a, S: Simd, const N: usize>(
    simd: S,
    triangles: &'a mut [Tile<S, N>],
    floors: &[f64],
) -> Factor<'a, S, N> {
    let (zero, one) = (Lanes::splat(simd, 0.0), Lanes::splat(simd, 1.0));
    for (column, &floor) in floors.iter().enumerate() {
        for diagonal in &mut triangles[row_start(column) + column] {
            // A choice here would become a masked store, which is slow on some processors.
            *diagonal *= diagonal.simd_gt(floor).select(one, zero);
        }
    }
    Factor::new(simd, floors.len(), triangles.as_flattened_mut())
}

/// One over each triangle's determinant, without the columns that were dropped.
#[inline(always)]
pub fn inverse_determinant<S: Simd, const N: usize>(
    simd: S,
    factor: &Factor<S, N>,
) -> LogProduct<S, N> {
    let mut product = LogProduct::new(simd);
    for column in 0..factor.columns() {
        product.times_each(factor.diagonal(column));
    }
    product
}
