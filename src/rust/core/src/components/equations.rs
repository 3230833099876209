//! The mixed-model equations of eight spots under one split of the variance.
//!
//! Whatever does not depend on the labels is done once, in [`Equations::absorb`].

use ndarray::ArrayView2;

use super::layout::{Effect, Layout, Recipe, Split};
use super::log_product::LogProduct;
use crate::linear::{Factor, load_spots, row_start};
use crate::simd::{Lanes, Select, Simd, SimdBase, SimdFloat};

/// Columns summed over images side by side, in registers.
const ABREAST: usize = 4;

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
    /// `[nuisance y]' V⁻¹ labels`, by rows.
    crossed: Vec<Lanes<S>>,
    pub row: Vec<Lanes<S>>,
}

impl<S: Simd> Work<S> {
    #[inline(always)]
    pub fn new(simd: S, layout: &Layout) -> Self {
        let zero = Lanes::splat(simd, 0.0);
        Self {
            crossed: vec![zero; stride(layout) * layout.label_columns()],
            row: vec![zero; layout.floors.len()],
        }
    }
}

/// The number of nuisance columns and `y`, with padding.
fn stride(layout: &Layout) -> usize {
    (layout.effects.len() + 1).next_multiple_of(ABREAST)
}

/// Here `V` is the covariance of gels and images alone. Dyes and repeated samples
/// are penalised nuisance columns.
pub struct Equations<S: Simd> {
    simd: S,
    /// `V⁻¹ [nuisance y]`, by rows.
    rows: Vec<Lanes<S>>,
    /// The lower triangle of each gel's block of `V⁻¹`.
    pairs: Vec<Lanes<S>>,
    /// The factors of the nuisance columns, and what those leave.
    nuisance: Vec<Lanes<S>>,
    absorbed: Residuals<S>,
    /// The factors of the labels.
    labels: Vec<Lanes<S>>,
}

impl<S: Simd> Equations<S> {
    #[inline(always)]
    pub fn new(simd: S, layout: &Layout) -> Self {
        let zero = Lanes::splat(simd, 0.0);
        Self {
            simd,
            rows: vec![zero; layout.images() * stride(layout)],
            pairs: vec![zero; layout.pairs()],
            nuisance: vec![zero; row_start(layout.effects.len() + 1)],
            absorbed: Residuals {
                log_det: zero,
                squares: zero,
                df: zero,
            },
            labels: vec![zero; row_start(layout.label_columns() + 1)],
        }
    }

    /// Takes in new spots.
    #[inline(always)]
    pub fn absorb(&mut self, layout: &Layout, split: Split, spots: &Spots<S>, work: &mut Work<S>) {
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
        let (stride, rows) = (stride(layout), &mut self.rows);
        rows.fill(zero);
        let mut pairs = self.pairs.iter_mut();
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
                rows[left * stride + layout.effects.len()] = deviation;
                squares = deviation.mul_add(spots.values[left], squares);
                for (&right, slot) in gel[..=a].iter().zip(&mut pairs) {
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
    fn absorb_nuisance(&mut self, layout: &Layout, split: Split, work: &mut Work<S>) {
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
        for (column, effect) in layout.effects.iter().enumerate() {
            let variance = match effect {
                Effect::Fixed => continue,
                Effect::Dye => split.dye,
                Effect::Sample => split.sample,
            };
            // The prior counts as one more observation.
            triangle[row_start(column) + column] += variance.recip();
            self.absorbed.log_det += variance.ln();
            self.absorbed.df += 1.0;
        }
        triangle[row_start(count) + count] = self.absorbed.squares;
        let floors = &layout.floors[..count];
        self.absorbed = eliminate(self.simd, triangle, floors, self.absorbed, &mut work.row);
    }

    /// Fits the labels, after which [`Self::factor`] evaluates contrasts. `width` is
    /// their number of columns; the loops unroll if the caller gives a constant.
    #[inline(always)]
    pub fn solve(
        &mut self,
        layout: &Layout,
        recipe: &Recipe,
        width: usize,
        work: &mut Work<S>,
    ) -> Residuals<S> {
        let count = layout.effects.len();
        self.cross(recipe, stride(layout), width, &mut work.crossed);
        let triangle = &mut self.labels[..row_start(width + 1)];
        triangle[row_start(width)..][..width]
            .copy_from_slice(&work.crossed[count * width..][..width]);
        triangle[row_start(width) + width] = self.absorbed.squares;
        // Forward substitution, then the Schur complement of the nuisance columns.
        let on_values = &self.nuisance[row_start(count)..][..count];
        for (index, &on_value) in on_values.iter().enumerate() {
            let factors = &self.nuisance[row_start(index)..][..=index];
            let (earlier, own) = work.crossed.split_at_mut(index * width);
            let own = &mut own[..width];
            for (earlier, &factor) in earlier.chunks_exact(width).zip(factors) {
                for column in 0..width {
                    own[column] = (-factor).mul_add(earlier[column], own[column]);
                }
            }
            for row in 0..width {
                let multiplier = -own[row] * factors[index];
                for (entry, &own) in triangle[row_start(row)..].iter_mut().zip(&own[..row + 1]) {
                    *entry = multiplier.mul_add(own, *entry);
                }
                triangle[row_start(width) + row] -= own[row] * on_value;
            }
        }
        let floors = &layout.floors[count..][..width];
        eliminate(
            self.simd,
            triangle,
            floors,
            self.absorbed,
            &mut work.row[..width],
        )
    }

    /// The labels' cross-products, with the other columns and with each other.
    #[inline(always)]
    fn cross(&mut self, recipe: &Recipe, stride: usize, width: usize, crossed: &mut [Lanes<S>]) {
        let zero = Lanes::splat(self.simd, 0.0);
        for first in (0..stride).step_by(ABREAST) {
            for (column, images) in recipe.columns[..width].iter().enumerate() {
                let mut sums = [zero; ABREAST];
                for &(image, x) in images {
                    let cells = &self.rows[image * stride + first..][..ABREAST];
                    for at in 0..ABREAST {
                        sums[at] = cells[at].mul_add(x, sums[at]);
                    }
                }
                for at in 0..ABREAST {
                    crossed[(first + at) * width + column] = sums[at];
                }
            }
        }
        for (entry, pairs) in self
            .labels
            .iter_mut()
            .zip(&recipe.products[..row_start(width)])
        {
            let mut sum = zero;
            for &(pair, x) in pairs {
                sum = self.pairs[pair].mul_add(x, sum);
            }
            *entry = sum;
        }
    }

    #[inline(always)]
    pub fn factor(&mut self, width: usize) -> Factor<'_, S> {
        Factor::new(self.simd, width, &mut self.labels[..row_start(width + 1)])
    }
}

/// Factors a triangle of cross-products, and gives what is left of `before`.
#[inline(always)]
fn eliminate<S: Simd>(
    simd: S,
    triangle: &mut [Lanes<S>],
    floors: &[f64],
    before: Residuals<S>,
    work: &mut [Lanes<S>],
) -> Residuals<S> {
    for (column, &floor) in floors.iter().enumerate() {
        let diagonal = &mut triangle[row_start(column) + column];
        *diagonal = diagonal
            .simd_gt(floor)
            .select(*diagonal, Lanes::splat(simd, 0.0));
    }
    let mut factor = Factor::<S>::new(simd, floors.len(), triangle);
    factor.decompose(work);
    let mut inverse = LogProduct::new(simd);
    for column in 0..floors.len() {
        inverse.times(factor.diagonal(column)[0]);
    }
    Residuals {
        log_det: before.log_det - inverse.log(),
        squares: factor.residual_squares()[0],
        df: factor.residuals(before.df, 0).1,
    }
}
