//! A simulated experiment of the benchmark set's shape: 1,851 spots on 14 gels, each
//! with a pool and two samples from four conditions.

use std::f64::consts::TAU;

use fastrand::Rng;
use ndarray::{Array2, ArrayView2, ShapeBuilder, s};

const SPOTS: usize = 1851;
const GELS: usize = 14;
const DYES: usize = 3;
const CONDITIONS: usize = 4;
/// The first gels have every spot, and between them determine every coefficient.
/// Where a spot's design loses rank, limma-rust departs from limma, and so from dige.
const COMPLETE_GELS: usize = 3;

pub struct Gels {
    /// Says whether values are missing.
    pub kind: &'static str,
    /// Log2 values, spots × images, by column as R holds them.
    pub values: Array2<f64>,
    /// The same by row, which suits limma-rust's per-spot fits.
    pub values_by_row: Array2<f64>,
    /// Images × (conditions, Cy3, Cy5).
    pub design: Array2<f64>,
    /// Each image's gel.
    pub block: Vec<usize>,
}

impl Gels {
    /// A share `missing` of the spots is lost, from all the dyes of a gel at once.
    pub fn simulate(missing: f64) -> Self {
        let mut rng = Rng::with_seed(1);
        let chance = missing * GELS as f64 / (GELS - COMPLETE_GELS) as f64;
        let mut values = Array2::from_elem((SPOTS, GELS * DYES).f(), f64::NAN);
        for mut spot in values.rows_mut() {
            let level = 17.0 + 2.0 * normal(&mut rng);
            for (index, mut gel) in spot.exact_chunks_mut(DYES).into_iter().enumerate() {
                let on_gel = level + 0.4 * normal(&mut rng);
                if index < COMPLETE_GELS || rng.f64() >= chance {
                    for (dye, value) in gel.iter_mut().enumerate() {
                        let offset = 2000.0 * dye as f64;
                        *value = ((on_gel + 0.2 * normal(&mut rng)).exp2() + offset).log2();
                    }
                }
            }
        }
        Self {
            kind: if missing > 0.0 {
                "missing values"
            } else {
                "complete"
            },
            values_by_row: values.as_standard_layout().into_owned(),
            values,
            design: Array2::from_shape_fn((GELS * DYES, CONDITIONS + 2), design_cell),
            block: (0..GELS * DYES).map(|image| image / DYES).collect(),
        }
    }

    /// Each gel's M and A, from its two samples.
    pub fn ratios(&self) -> (Array2<f64>, Array2<f64>) {
        let dye = |dye: usize| -> ArrayView2<f64> { self.values.slice(s![.., dye..;DYES]) };
        (&dye(2) - &dye(1), (&dye(2) + &dye(1)) / 2.0)
    }
}

fn design_cell((image, column): (usize, usize)) -> f64 {
    let (gel, dye) = (image / DYES, image % DYES);
    let condition = (gel + (dye / 2) * (1 + gel / CONDITIONS % 3)) % CONDITIONS;
    match (column.checked_sub(CONDITIONS), dye) {
        (Some(dye_column), _) => f64::from(dye == dye_column + 1),
        (None, 0) => 1.0 / CONDITIONS as f64,
        (None, _) => f64::from(column == condition),
    }
}

/// A standard normal value, by the Box-Muller transform.
fn normal(rng: &mut Rng) -> f64 {
    (-2.0 * (1.0 - rng.f64()).ln()).sqrt() * (TAU * rng.f64()).cos()
}
