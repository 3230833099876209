//! The mixed-model equations of eight spots under one split of the variance.
//!
//! Whatever does not depend on the labels is done once, in [`Equations::absorb`].
//! [`LabelFit`](super::labels::LabelFit) does the rest.

use super::blocks::Eliminated;
use super::data::Spots;
use super::layout::{Effect, Layout};
use super::log_product::LogProduct;
use super::split::Split;
use crate::linear::{Factor, Tile, row_start};
use crate::simd::{Lanes, Select, Simd, SimdBase, SimdFloat};
use crate::threads::checkpoint;

/// Columns or images that are worked on side by side, in registers.
pub const ABREAST: usize = 4;

/// What the restricted likelihood of a split needs, whatever the scale `s²`:
/// `-2 log L = log_det + df log s² + squares / s²`.
#[derive(Clone, Copy)]
pub struct Residuals<S: Simd> {
    pub log_det: Lanes<S>,
    pub squares: Lanes<S>,
    pub df: Lanes<S>,
}

/// Working memory that the splits share.
pub struct Work<S: Simd> {
    /// The precision of each value, or zero if it is missing.
    weights: Vec<Lanes<S>>,
    /// A row of the nuisance columns and `y` for each block.
    blocks: Vec<Lanes<S>>,
    row: Vec<Lanes<S>>,
}

impl<S: Simd> Work<S> {
    #[inline(always)]
    pub fn new(simd: S, layout: &Layout) -> Self {
        let zero = Lanes::splat(simd, 0.0);
        Self {
            weights: vec![zero; layout.images()],
            blocks: vec![zero; layout.blocks.each.len() * (layout.effects.len() + 1)],
            row: vec![zero; layout.floors.len()],
        }
    }
}

/// The number of nuisance columns and `y`, with padding.
pub fn stride(layout: &Layout) -> usize {
    (layout.effects.len() + 1).next_multiple_of(ABREAST)
}

/// About how many packs one split's equations hold, with one fit of the labels.
pub fn packs(layout: &Layout) -> usize {
    let blocks = layout.blocks.links.len() + layout.blocks.pattern.entries();
    let rows = (layout.images() + layout.blocks.each.len()) * (stride(layout) + 1);
    rows + blocks + layout.pairs() + row_start(layout.floors.len() + 2)
}

/// What one gel's images have in common.
#[derive(Clone, Copy)]
struct GelLevel<S: Simd> {
    /// The gel's effect, as its images predict it.
    level: Lanes<S>,
    /// The variance of that prediction: `1 / (Σw + 1 / gel)`.
    variance: Lanes<S>,
}

/// `G` is the covariance of gels and images alone, and `V` adds the blocks. Effects that
/// reach most images, such as the dyes', are penalised nuisance columns.
pub struct Equations<S: Simd> {
    simd: S,
    /// `V⁻¹ [nuisance y]`, by rows.
    pub rows: Vec<Lanes<S>>,
    /// The lower triangle of each gel's block of `G⁻¹`.
    pub pairs: Vec<Lanes<S>>,
    pub blocks: Eliminated<S>,
    /// The factors of the nuisance columns, and what those leave.
    pub nuisance: Vec<Lanes<S>>,
    pub absorbed: Residuals<S>,
}

impl<S: Simd> Equations<S> {
    #[inline(always)]
    pub fn new(simd: S, layout: &Layout) -> Self {
        let zero = Lanes::splat(simd, 0.0);
        Self {
            simd,
            rows: vec![zero; layout.images() * stride(layout)],
            pairs: vec![zero; layout.pairs()],
            blocks: Eliminated::new(simd, &layout.blocks),
            nuisance: vec![zero; row_start(layout.effects.len() + 1)],
            absorbed: Residuals {
                log_det: zero,
                squares: zero,
                df: zero,
            },
        }
    }

    /// Takes in new spots.
    #[inline(always)]
    pub fn absorb(
        &mut self,
        layout: &Layout,
        split: &Split<S>,
        spots: &Spots<S>,
        work: &mut Work<S>,
    ) {
        checkpoint();
        let mut determinant = LogProduct::new(self.simd);
        self.weigh_values(layout, split, spots, &mut work.weights, &mut determinant);
        self.absorb_gels(layout, split, spots, &work.weights, &mut determinant);
        let (blocks, shape) = (&layout.blocks, (stride(layout), layout.effects.len()));
        (self.blocks).decompose(blocks, split, &self.pairs, &mut determinant);
        let taken = (self.blocks).absorb(blocks, &mut self.rows, shape, &mut work.blocks);
        self.absorbed.squares += spots.doubt - taken;
        self.cross_nuisance(layout);
        self.penalize_effects(layout, split, &mut determinant);
        self.absorbed.log_det = determinant.log();
        let triangle = self.nuisance.as_chunks_mut::<1>().0;
        let floors = &layout.floors[..layout.effects.len()];
        [self.absorbed] = eliminate(self.simd, triangle, floors, self.absorbed, &mut work.row);
    }

    /// Multiplies each of `rows` by the factors' `L⁻¹`. Each column is then free of those
    /// before it, and the last holds the weighted residuals.
    #[inline(always)]
    pub fn reduce(&mut self, layout: &Layout) {
        let count = layout.effects.len();
        let factor = Factor::<S>::new(self.simd, count, &mut self.nuisance);
        let stride = stride(layout);
        let mut blocks = self.rows.chunks_exact_mut(ABREAST * stride);
        for rows in &mut blocks {
            factor.substitute::<ABREAST>(rows, stride);
        }
        for row in blocks.into_remainder().chunks_mut(stride) {
            factor.substitute::<1>(row, stride);
        }
    }

    /// Finds each value's precision `w`, apart from its gel, and counts the values.
    #[inline(always)]
    fn weigh_values(
        &mut self,
        layout: &Layout,
        split: &Split<S>,
        spots: &Spots<S>,
        weights: &mut [Lanes<S>],
        determinant: &mut LogProduct<S>,
    ) {
        self.absorbed.df = Lanes::splat(self.simd, 0.0);
        for (index, image) in layout.images.iter().enumerate() {
            let variance = split.technical() * image.technical
                + split.sample() * image.sample
                + split.ordinary() * spots.extra[index];
            weights[index] = spots.seen[index] / variance;
            determinant.times(spots.seen[index] * variance);
            self.absorbed.df += spots.seen[index];
        }
    }

    /// Applies `G⁻¹`, which has a block for each gel, to the nuisance columns and to
    /// the values.
    #[inline(always)]
    fn absorb_gels(
        &mut self,
        layout: &Layout,
        split: &Split<S>,
        spots: &Spots<S>,
        weights: &[Lanes<S>],
        determinant: &mut LogProduct<S>,
    ) {
        let zero = Lanes::splat(self.simd, 0.0);
        self.rows.fill(zero);
        self.absorbed.squares = zero;
        let mut first_pair = 0;
        for gel in &layout.gels {
            let shared = self.predict_level(gel, split, spots, weights, determinant);
            self.invert_block(gel, weights, shared.variance, first_pair);
            self.apply_block(layout, gel, first_pair);
            for &image in gel {
                let deviation = weights[image] * (spots.values[image] - shared.level);
                self.rows[image * stride(layout) + layout.effects.len()] = deviation;
                self.absorbed.squares += deviation * spots.values[image];
            }
            first_pair += row_start(gel.len());
        }
    }

    /// A gel of infinite variance is a fixed effect, and costs a degree of freedom.
    #[inline(always)]
    fn predict_level(
        &mut self,
        gel: &[usize],
        split: &Split<S>,
        spots: &Spots<S>,
        weights: &[Lanes<S>],
        determinant: &mut LogProduct<S>,
    ) -> GelLevel<S> {
        let (zero, one) = (Lanes::splat(self.simd, 0.0), Lanes::splat(self.simd, 1.0));
        let (mut total, mut sum) = (zero, zero);
        for &image in gel {
            total += weights[image];
            sum = spots.values[image].mul_add(weights[image], sum);
        }
        let (present, random) = (total.simd_gt(0.0), split.gel().is_finite());
        determinant.times(random.select(total.mul_add(split.gel(), 1.0), total));
        self.absorbed.df -= (present & !random).select(one, zero);
        let variance = present.select((total + split.gel().recip()).recip(), zero);
        GelLevel {
            level: sum * variance,
            variance,
        }
    }

    /// A gel's block of `G⁻¹` is `diag(w) - w w' variance`.
    #[inline(always)]
    fn invert_block(
        &mut self,
        gel: &[usize],
        weights: &[Lanes<S>],
        variance: Lanes<S>,
        first_pair: usize,
    ) {
        for (row, &left) in gel.iter().enumerate() {
            let entries = &mut self.pairs[first_pair + row_start(row)..][..=row];
            for (entry, &right) in entries.iter_mut().zip(gel) {
                *entry = -weights[left] * variance * weights[right];
            }
            entries[row] += weights[left];
        }
    }

    /// Multiplies a gel's rows of the nuisance columns by its block of `G⁻¹`.
    #[inline(always)]
    fn apply_block(&mut self, layout: &Layout, gel: &[usize], first_pair: usize) {
        for (a, &left) in gel.iter().enumerate() {
            let row = &mut self.rows[left * stride(layout)..];
            for (b, &right) in gel.iter().enumerate() {
                let entry = self.pairs[first_pair + row_start(a.max(b)) + a.min(b)];
                for &(column, x) in &layout.nuisance[right] {
                    row[column] = entry.mul_add(x, row[column]);
                }
            }
        }
    }

    /// The lower triangle of `[nuisance y]' V⁻¹ [nuisance y]`.
    #[inline(always)]
    fn cross_nuisance(&mut self, layout: &Layout) {
        let count = layout.effects.len();
        let triangle = &mut self.nuisance[..];
        triangle.fill(Lanes::splat(self.simd, 0.0));
        for (columns, solved) in layout.nuisance.iter().zip(self.rows.chunks(stride(layout))) {
            for &(row, x) in columns {
                for (entry, cell) in triangle[row_start(row)..][..=row].iter_mut().zip(solved) {
                    *entry = cell.mul_add(x, *entry);
                }
                triangle[row_start(count) + row] += solved[count] * x;
            }
        }
        triangle[row_start(count) + count] = self.absorbed.squares;
    }

    /// The prior of a random effect counts as one more observation of it.
    #[inline(always)]
    fn penalize_effects(
        &mut self,
        layout: &Layout,
        split: &Split<S>,
        determinant: &mut LogProduct<S>,
    ) {
        for (column, effect) in layout.effects.iter().enumerate() {
            if let &Effect::Random(source) = effect {
                self.nuisance[row_start(column) + column] += split.of(source).recip();
                determinant.times(split.of(source));
                self.absorbed.df += 1.0;
            }
        }
    }
}

/// Factors `N` triangles of cross-products, and gives what each leaves of `before`.
#[inline(always)]
pub fn eliminate<S: Simd, const N: usize>(
    simd: S,
    triangles: &mut [Tile<S, N>],
    floors: &[f64],
    before: Residuals<S>,
    work: &mut [Lanes<S>],
) -> [Residuals<S>; N] {
    for (column, &floor) in floors.iter().enumerate() {
        for diagonal in &mut triangles[row_start(column) + column] {
            *diagonal = diagonal
                .simd_gt(floor)
                .select(*diagonal, Lanes::splat(simd, 0.0));
        }
    }
    let mut factor = Factor::<S, N>::new(simd, floors.len(), triangles.as_flattened_mut());
    factor.decompose(work);
    let mut left = [before; N];
    for (k, left) in left.iter_mut().enumerate() {
        let mut inverse = LogProduct::new(simd);
        for column in 0..floors.len() {
            inverse.times(factor.diagonal(column)[k]);
        }
        *left = Residuals {
            log_det: before.log_det - inverse.log(),
            squares: factor.residual_squares()[k],
            df: factor.residuals(before.df, k).1,
        };
    }
    left
}
