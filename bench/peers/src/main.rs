//! Times dige's kernels beside fastLowess and limma-rust, on simulated gels, and
//! fails if the two sides of a row compute different things.

use anyhow::Result;

mod fits;
mod gels;
mod normalize;
mod race;

use gels::Gels;

fn main() -> Result<()> {
    race::print_header();
    for gels in [Gels::simulate(0.0), Gels::simulate(0.36)] {
        normalize::lowess(&gels)?;
        normalize::quantiles(&gels)?;
        fits::correlation(&gels)?;
        fits::linear_models(&gels)?;
    }
    Ok(())
}
