//! The moderated linear model under relabellings, with relabellings in the lanes.
//!
//! Labels change the last columns of `X` alone. So `V⁻¹ y`, `y' V⁻¹ y` and the factors of
//! the other columns are computed once, and the rest of `X' V⁻¹ X` is put together from
//! [`Pieces`].

mod fit;

use std::iter::zip;

use ndarray::ArrayView2;

use super::pieces::Pieces;
use super::{Model, Relabellings, Shape, check_indices};
use crate::error::{check_finite, check_len};
use crate::linear::{Blocks, Contrast, Factor, row_start};
use crate::memory::check_room;
use crate::moderation::{Estimates, KeepRule};
use crate::simd::{LANES, Lanes, Pack, Simd, SimdBase, vectorized};
use crate::threads::checkpoint;
use crate::{Error, Result};

/// Spots that are fitted together.
const TILE: usize = 4;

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
    fixed: ArrayView2<'a, f64>,
    labels: ArrayView2<'a, f64>,
    moving: Vec<Observation>,
    contrasts: Vec<Contrast>,
    rule: KeepRule,
    pieces: Pieces,
    /// By tile of spots: `fixed' V⁻¹ y`, then `y' V⁻¹ y`, then the number of values.
    constants: Vec<[f64; TILE]>,
    /// `V⁻¹ y`, by tile of spots and moving observation.
    whitened: Vec<[f64; TILE]>,
    /// By tile of spots: the triangle of factors of the columns that have no labels.
    leading: Vec<[f64; TILE]>,
    spots: usize,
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
                .zip(&moving)
            {
                tile[spot % TILE] = weighted[observation.row];
            }
        }
        let contrasts = Contrast::all(contrasts, columns)?;
        let pieces = Pieces::new(values, blocks, columns);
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

    /// Lays out the eight designs by rows, and their moving parts by columns.
    fn relabel(&self, relabellings: Relabellings, scratch: &mut Scratch) {
        let (columns, labelled) = (self.fixed.ncols(), self.labels.ncols());
        for (pack, &entry) in scratch.design.iter_mut().zip(self.fixed) {
            *pack = Pack([entry; LANES]);
        }
        for (index, observation) in self.moving.iter().enumerate() {
            for column in 0..labelled {
                let labels = self.labels.column(column);
                let entries = relabellings.map(|from| {
                    labels[from[observation.image]]
                        - observation
                            .reference
                            .map_or(0.0, |image| labels[from[image]])
                });
                scratch.moved[column * self.moving.len() + index] = Pack(entries);
                let cell = &mut scratch.design[(observation.row + 1) * columns - labelled + column];
                cell.0
                    .iter_mut()
                    .zip(entries)
                    .for_each(|(cell, entry)| *cell += entry);
            }
        }
    }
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
        pieces.sum::<S, 1>(simd, &table, spot, 0, 0, products);
        Factor::<S>::new(simd, unlabelled, &mut triangle).decompose(&mut work);
        for (tile, factor) in zip(&mut leading[spot / TILE * known..], &triangle[..known]) {
            tile[spot % TILE] = factor[0];
        }
    }
    leading
}

/// The working memory of a [`LinearModel`].
pub struct Scratch {
    design: Vec<Pack>,
    moved: Vec<Pack>,
    table: Vec<Pack>,
    estimates: Estimates,
}

impl Model for LinearModel<'_> {
    type Scratch = Scratch;

    fn shape(&self) -> Shape {
        Shape {
            spots: self.spots,
            images: self.labels.nrows(),
            contrasts: self.contrasts.len(),
        }
    }

    fn working_packs(&self) -> usize {
        let estimates = self.spots * (self.contrasts.len() + 2);
        let factors = TILE * row_start(self.fixed.ncols() + 2);
        2 * self.fixed.len() + self.pieces.table_len() + estimates + factors
    }

    fn scratch(&self) -> Scratch {
        Scratch {
            design: vec![Pack::default(); self.fixed.len()],
            moved: vec![Pack::default(); self.labels.ncols() * self.moving.len()],
            table: vec![Pack::default(); self.pieces.table_len()],
            estimates: Estimates::new(
                self.spots,
                self.contrasts.len(),
                self.fixed.nrows(),
                self.rule,
            ),
        }
    }

    fn lods(&self, groups: &[Relabellings], scratch: &mut Scratch, lods: &mut [Pack]) {
        for (&relabellings, lods) in groups
            .iter()
            .zip(lods.chunks_mut(self.contrasts.len() * self.spots))
        {
            self.relabel(relabellings, scratch);
            vectorized!(|simd| self.pieces.fill(simd, &scratch.design, &mut scratch.table));
            self.fit(scratch, lods);
            vectorized!(|simd| scratch.estimates.moderate(simd, lods));
        }
    }
}
