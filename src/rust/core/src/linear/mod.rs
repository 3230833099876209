//! One linear model per spot, with missing values and correlated blocks.

mod blocks;
mod factor;
mod gls;

pub use blocks::Blocks;
pub(crate) use factor::{Contrast, Factor, Tile, row_start};
pub(crate) use gls::load_spots;
pub use gls::{Fit, Problem, fit};

/// The mean of each row's values that are not NaN.
pub fn row_means(values: ndarray::ArrayView2<f64>) -> Vec<f64> {
    let mut sums = ndarray::Array1::zeros(values.nrows());
    let mut counts = sums.clone();
    for column in values.columns() {
        sums.zip_mut_with(&column, |sum, &value| {
            *sum += if value.is_nan() { 0.0 } else { value }
        });
        counts.zip_mut_with(&column, |count, value| *count += f64::from(!value.is_nan()));
    }
    (sums / counts).to_vec()
}
