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

/// Indices and their values.
type Sparse = Vec<(usize, f64)>;

/// The design: nuisance columns, which stay with the images, and label columns,
/// which a relabelling moves and to which contrasts refer.
#[derive(Debug, Clone)]
pub struct Layout {
    pub(super) gels: Vec<Vec<usize>>,
    pub(super) own_sample: Vec<bool>,
    pub(super) effects: Vec<Effect>,
    pub(super) nuisance: Vec<Sparse>,
    labels: Vec<Sparse>,
    /// For each nuisance and label column, the diagonal at or below which it is empty.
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
        check_len("labels", labels.ncols().max(1), labels.ncols())?;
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

    pub(super) fn label_columns(&self) -> usize {
        self.floors.len() - self.effects.len()
    }

    /// The number of entries in the lower triangles of all the gels' blocks.
    pub(super) fn pairs(&self) -> usize {
        self.gels.iter().map(|gel| row_start(gel.len())).sum()
    }

    /// The labels when image `i` takes those of image `relabelling[i]`.
    pub(super) fn recipe(&self, relabelling: &[usize]) -> Recipe {
        let labels = |image: usize| &self.labels[relabelling[image]];
        let mut columns = vec![Vec::new(); self.label_columns()];
        for image in 0..self.images() {
            for &(column, x) in labels(image) {
                columns[column].push((image, x));
            }
        }
        let mut products = vec![Vec::new(); row_start(columns.len())];
        let mut block = 0;
        for gel in &self.gels {
            for (a, &left) in gel.iter().enumerate() {
                for (b, &right) in gel.iter().enumerate() {
                    let pair = block + row_start(a.max(b)) + a.min(b);
                    for &(row, x) in labels(left) {
                        for &(column, y) in labels(right).iter().filter(|cell| cell.0 <= row) {
                            products[row_start(row) + column].push((pair, x * y));
                        }
                    }
                }
            }
            block += row_start(gel.len());
        }
        Recipe { columns, products }
    }
}

/// One arrangement of the labels `X`, without its zeros.
pub(super) struct Recipe {
    /// The images in each column.
    pub columns: Vec<Sparse>,
    /// The lower triangle of `X' V⁻¹ X`, as sums over the pairs of images on a gel.
    pub products: Vec<Sparse>,
}

fn sparse_rows(matrix: ArrayView2<f64>) -> Vec<Sparse> {
    let nonzero = |&(_, value): &(usize, f64)| value != 0.0;
    matrix
        .outer_iter()
        .map(|row| row.iter().copied().enumerate().filter(nonzero).collect())
        .collect()
}
