//! One linear model per spot, with missing values and correlated blocks.

mod blocks;
mod factor;
mod gls;

pub use blocks::Blocks;
pub(crate) use factor::{Contrast, Factor, row_start};
pub(crate) use gls::load_spots;
pub use gls::{Fit, Problem, fit};
