//! All that no relabelling changes.

use std::iter::zip;

use ndarray::ArrayView2;

use crate::error::{check_finite, check_indices, check_len};
use crate::linear::{Blocks, Contrast, Factor, row_start};
use crate::memory::check_room;
use crate::moderation::KeepRule;
use crate::permutation::pieces::Pieces;
use crate::simd::{LANES, Lanes, Pack, Simd, SimdBase, vectorized};
use crate::threads::checkpoint;
use crate::{Error, Result};

/// Spots that are fitted together.
pub const TILE: usize = 4;

/// An observation whose row of the design follows the images' labels.
#[derive(Debug, Clone, Copy)]
pub struct Observation {
    /// Its row.
    pub row: usize,
    /// The image measured.
    pub image: usize,
    /// For a log ratio, the image below the line.
    pub reference: Option<usize>,
}

/// A model whose design is `fixed`, plus, in its last columns, the `labels` that
/// a relabelling gives to each [`Observation`]'s images.
pub struct LinearModel<'a> {
    pub(super) fixed: ArrayView2<'a, f64>,
    pub(super) labels: ArrayView2<'a, f64>,
    pub(super) moving: Vec<Observation>,
    pub(super) contrasts: Vec<Contrast>,
    pub(super) rule: KeepRule,
    pub(super) pieces: Pieces,
    /// By tile of spots: `fixed' V⁻¹ y`, then `y' V⁻¹ y`, then the number of values.
    pub(super) constants: Vec<[f64; TILE]>,
    /// `V⁻¹ y`, by tile of spots and moving observation.
    pub(super) whitened: Vec<[f64; TILE]>,
    /// By tile of spots: the triangle of factors of the columns that have no labels.
    pub(super) leading: Vec<[f64; TILE]>,
    pub(super) spots: usize,
}

impl<'a> LinearModel<'a> {
    /// `values` is spots by observations, `fixed` observations by coefficients,
    /// `labels` images by the last coefficients, and `contrasts` coefficients by
    /// contrasts.
    ///
    /// # Errors
    /// If the shapes disagree, the design or contrasts have missing values, or the
    /// memory cannot be had.
    pub fn new(
        values: ArrayView2<f64>,
        blocks: &Blocks,
        fixed: ArrayView2<'a, f64>,
        labels: ArrayView2<'a, f64>,
        moving: Vec<Observation>,
        contrasts: ArrayView2<f64>,
        rule: KeepRule,
    ) -> Result<Self> {
        let ((spots, observations), columns) = (values.dim(), fixed.ncols());
        check_len("design", observations, fixed.nrows())?;
        check_len("block", observations, blocks.observations())?;
        check_finite("design", fixed.iter().chain(&labels))?;
        if moving.is_empty() || !(1..=columns).contains(&labels.ncols()) {
            return Err(Error::Degenerate {
                what: "labels to permute",
            });
        }
        for observation in &moving {
            check_indices("rows", &[observation.row], observations)?;
            check_indices(
                "images",
                &[observation.image, observation.reference.unwrap_or(0)],
                labels.nrows(),
            )?;
        }
        let per_spot = row_start(columns + 1) + 1 + moving.len() + observations;
        check_room(spots * per_spot, 0, 0)?;

        let contrasts = Contrast::all(contrasts, columns)?;
        let (pieces, [constants, whitened]) = rayon::join(
            || Pieces::new(values, blocks, columns),
            || weigh_values(values, blocks, fixed, &moving),
        );
        check_room(LANES * (pieces.table_len() + fixed.len()), 0, 0)?;
        let unlabelled = columns - labels.ncols();
        let leading = vectorized!(|simd| leading_factors(simd, &pieces, fixed, unlabelled, spots));
        Ok(Self {
            fixed,
            labels,
            moving,
            contrasts,
            rule,
            pieces,
            constants,
            whitened,
            leading,
            spots,
        })
    }
}

/// [`LinearModel::constants`] and [`LinearModel::whitened`].
fn weigh_values(
    values: ArrayView2<f64>,
    blocks: &Blocks,
    fixed: ArrayView2<f64>,
    moving: &[Observation],
) -> [Vec<[f64; TILE]>; 2] {
    let ((spots, observations), columns) = (values.dim(), fixed.ncols());
    let mut constants = vec![[0.0; TILE]; spots.div_ceil(TILE) * (columns + 2)];
    let mut whitened = vec![[0.0; TILE]; spots.div_ceil(TILE) * moving.len()];
    let mut weighted = ndarray::Array1::zeros(observations);
    for (spot, values) in values.outer_iter().enumerate() {
        checkpoint();
        let (mut squares, mut count) = (0.0, 0);
        weighted.fill(0.0);
        for block in blocks.members() {
            let present = || block.iter().copied().filter(|&row| values[row].is_finite());
            let shared =
                blocks.share(present().count()) * present().map(|row| values[row]).sum::<f64>();
            for row in present() {
                weighted[row] = (values[row] - shared) / (1.0 - blocks.correlation());
                squares += weighted[row] * values[row];
                count += 1;
            }
        }
        let products = fixed
            .columns()
            .into_iter()
            .map(|column| column.dot(&weighted));
        for (tile, constant) in constants[spot / TILE * (columns + 2)..]
            .iter_mut()
            .zip(products.chain([squares, f64::from(count)]))
        {
            tile[spot % TILE] = constant;
        }
        for (tile, observation) in whitened[spot / TILE * moving.len()..]
            .iter_mut()
            .zip(moving)
        {
            tile[spot % TILE] = weighted[observation.row];
        }
    }
    [constants, whitened]
}

/// [`LinearModel::leading`], for the first `unlabelled` columns of `fixed`.
#[inline(always)]
fn leading_factors<S: Simd>(
    simd: S,
    pieces: &Pieces,
    fixed: ArrayView2<f64>,
    unlabelled: usize,
    spots: usize,
) -> Vec<[f64; TILE]> {
    let (columns, known) = (fixed.ncols(), row_start(unlabelled));
    let design: Vec<Pack> = fixed.iter().map(|&entry| Pack([entry; LANES])).collect();
    let mut table = vec![Pack::default(); pieces.table_len()];
    pieces.fill(simd, &design, &mut table);

    let mut triangle = vec![Lanes::splat(simd, 0.0); row_start(columns + 1)];
    let mut work = vec![Lanes::splat(simd, 0.0); columns];
    let mut leading = vec![[0.0; TILE]; spots.div_ceil(TILE) * known];
    for spot in 0..spots {
        checkpoint();
        let products = &mut triangle.as_chunks_mut().0[..row_start(columns)];
        pieces.sum::<S, 1>(simd, &mut table, spot, 0, 0, products);
        Factor::<S>::new(simd, unlabelled, &mut triangle).decompose(&mut work);
        for (tile, factor) in zip(&mut leading[spot / TILE * known..], &triangle[..known]) {
            tile[spot % TILE] = factor[0];
        }
    }
    leading
}
