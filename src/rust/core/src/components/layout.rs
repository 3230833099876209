//! Which images share a gel, a dye or a sample, and how labels enter the normal
//! equations.

use ndarray::ArrayView2;

use crate::error::{check_finite, check_len};
use crate::linear::row_start;
use crate::{Error, Result};

/// Once gels are absorbed, a column left with less than this share of its sum of
/// squares is rounding error.
const ABSORBED: f64 = 1e-10;

/// One split of a spot's variance. Only the ratios matter.
#[derive(Debug, Clone, Copy)]
pub struct Split {
    /// Between images of one sample.
    pub technical: f64,
    /// Between samples.
    pub sample: f64,
    /// Between gels; infinite if only comparisons within a gel are to count.
    pub gel: f64,
    /// Between dyes.
    pub dye: f64,
}

impl Split {
    /// The rows of a matrix whose columns are in the order of the fields.
    ///
    /// # Errors
    /// If there is no row, or a variance is out of range.
    pub fn all(rows: ArrayView2<f64>) -> Result<Vec<Self>> {
        check_len("splits", 4, rows.ncols())?;
        check_len("splits", rows.nrows().max(1), rows.nrows())?;
        let valid = |column: usize, value: f64| match column {
            2 => value >= 0.0,
            _ => value > 0.0 && value.is_finite(),
        };
        if let Some((_, &value)) = rows.indexed_iter().find(|&((_, at), &v)| !valid(at, v)) {
            return Err(Error::OutOfRange {
                what: "splits",
                value,
            });
        }
        Ok(rows
            .outer_iter()
            .map(|row| Self {
                technical: row[0],
                sample: row[1],
                gel: row[2],
                dye: row[3],
            })
            .collect())
    }
}

/// The prior of the coefficient of a column that stays with the images.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Effect {
    /// None, as for the level of the standard.
    Fixed,
    /// Normal, with the variance between dyes.
    Dye,
    /// Normal, with the variance between samples: a sample loaded more than once.
    Sample,
}

type SparseRow = Vec<(usize, f64)>;

/// The design. The normal equations hold the nuisance columns, then the label
/// columns, then the values.
#[derive(Debug, Clone)]
pub struct Layout {
    pub(super) gels: Vec<Vec<usize>>,
    pub(super) own_sample: Vec<bool>,
    pub(super) effects: Vec<Effect>,
    pub(super) nuisance: Vec<SparseRow>,
    labels: Vec<SparseRow>,
    /// For each column, the diagonal at or below which it is empty.
    pub(super) floors: Vec<f64>,
}

impl Layout {
    /// `gel` numbers each image's gel from zero, and `own_sample` marks the images
    /// whose sample is on no other image and is not the standard. `nuisance` and
    /// `labels` are images by columns.
    ///
    /// # Errors
    /// If the shapes disagree, or a column has a missing value.
    pub fn new(
        gel: &[usize],
        own_sample: Vec<bool>,
        nuisance: ArrayView2<f64>,
        effects: Vec<Effect>,
        labels: ArrayView2<f64>,
    ) -> Result<Self> {
        check_len("samples", gel.len(), own_sample.len())?;
        check_len("effects", nuisance.ncols(), effects.len())?;
        let mut floors = Vec::new();
        for matrix in [nuisance.view(), labels.view()] {
            check_len("design", gel.len(), matrix.nrows())?;
            check_finite("design", matrix)?;
            floors.extend(matrix.t().outer_iter().map(|x| ABSORBED * x.dot(&x)));
        }
        let mut gels = vec![Vec::new(); gel.iter().max().map_or(0, |last| last + 1)];
        for (image, &index) in gel.iter().enumerate() {
            gels[index].push(image);
        }
        Ok(Self {
            gels,
            own_sample,
            effects,
            nuisance: sparse_rows(nuisance),
            labels: sparse_rows(labels),
            floors,
        })
    }

    pub(super) fn images(&self) -> usize {
        self.own_sample.len()
    }

    pub(super) fn columns(&self) -> usize {
        self.floors.len()
    }

    /// With `V` the covariance of gels and images alone, a spot's pieces are a row
    /// of `V⁻¹ [nuisance y]` for each image, then the lower triangle of each gel's
    /// block of `V⁻¹`. Gives the length of such a row.
    pub(super) fn stride(&self) -> usize {
        self.effects.len() + 1
    }

    pub(super) fn pieces(&self) -> usize {
        let blocks: usize = self.gels.iter().map(|gel| row_start(gel.len())).sum();
        self.images() * self.stride() + blocks
    }

    /// The recipe when image `i` takes the labels of image `relabelling[i]`.
    pub(super) fn recipe(&self, relabelling: &[usize]) -> Recipe {
        let (first, last) = (self.effects.len(), self.columns());
        let labels = |image: usize| &self.labels[relabelling[image]];
        let mut terms = Vec::new();
        for image in 0..self.images() {
            for &(column, weight) in labels(image) {
                let (row, pieces) = (row_start(first + column), image * self.stride());
                terms.extend((0..first).map(|at| (row + at, pieces + at, weight)));
                terms.push((row_start(last) + first + column, pieces + first, weight));
            }
        }
        let mut block = self.images() * self.stride();
        for gel in &self.gels {
            for (a, &left) in gel.iter().enumerate() {
                for (b, &right) in gel.iter().enumerate() {
                    let piece = block + row_start(a.max(b)) + a.min(b);
                    for &(row, x) in labels(left) {
                        let lower = labels(right).iter().filter(|&&(column, _)| column <= row);
                        terms.extend(lower.map(|&(column, y)| {
                            (row_start(first + row) + first + column, piece, x * y)
                        }));
                    }
                }
            }
            block += row_start(gel.len());
        }
        terms.sort_by_key(|&(entry, ..)| entry);
        let sum = |terms: &[(usize, usize, f64)]| Sum {
            entry: terms[0].0,
            terms: terms.iter().map(|&(_, piece, by)| (piece, by)).collect(),
        };
        terms.chunk_by(|a, b| a.0 == b.0).map(sum).collect()
    }
}

/// One entry of the normal equations, as a weighted sum of a spot's pieces.
pub(super) struct Sum {
    pub entry: usize,
    pub terms: Vec<(usize, f64)>,
}

/// The entries of the normal equations that depend on the labels and are not zero.
pub(super) type Recipe = Vec<Sum>;

fn sparse_rows(matrix: ArrayView2<f64>) -> Vec<SparseRow> {
    let nonzero = |&(_, value): &(usize, f64)| value != 0.0;
    matrix
        .outer_iter()
        .map(|row| row.iter().copied().enumerate().filter(nonzero).collect())
        .collect()
}
