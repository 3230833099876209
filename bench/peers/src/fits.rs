//! The block correlation, and per-spot linear models.

use anyhow::Result;
use dige_core::correlation::block_correlations;
use dige_core::linear::{self, Blocks, Problem};
use limma::fit::MArrayLM;

use crate::gels::Gels;
use crate::race::Race;

/// The share of the spots' correlations that the consensus drops at each end.
const TRIM: f64 = 0.15;
/// The correlation within a gel that the simulation gives.
const CORRELATION: f64 = 0.8;

pub fn correlation(gels: &Gels) -> Result<()> {
    let (values, design, block) = (&gels.values_by_row, &gels.design, signed_blocks(gels));
    race("consensus correlation", gels, 1e-4).run(
        || {
            let found =
                limma::dups::duplicate_correlation(values, design, 1, 1, Some(&block), TRIM)?;
            Ok(vec![found.consensus_correlation])
        },
        || {
            let each = block_correlations(gels.values.view(), design.view(), &gels.block, None)?;
            Ok(vec![consensus(&each)])
        },
    )
}

pub fn linear_models(gels: &Gels) -> Result<()> {
    let (values, design, block) = (&gels.values_by_row, &gels.design, signed_blocks(gels));
    let names = |count| vec![String::new(); count];
    let (spots, terms) = (|| names(values.nrows()), || names(design.ncols()));
    let images: Vec<usize> = (0..values.ncols()).collect();
    race("least squares", gels, 1e-8).run(
        || limma::fit::lmfit(values, design, spots(), terms()).map(results),
        || dige_fit(gels, &Blocks::new(&images, 0.0)?),
    )?;
    race("least squares with blocks", gels, 1e-8).run(
        || {
            let (block, rho) = (Some(block.as_slice()), CORRELATION);
            limma::glsseries::gls_series(values, design, 1, 1, block, rho, None, spots(), terms())
                .map(results)
        },
        || dige_fit(gels, &Blocks::new(&gels.block, CORRELATION)?),
    )
}

fn race<'a>(work: &'a str, gels: &Gels, tolerance: f64) -> Race<'a> {
    Race {
        work,
        data: gels.kind,
        peer: "limma-rust",
        tolerance,
    }
}

fn signed_blocks(gels: &Gels) -> Vec<i64> {
    gels.block.iter().map(|&gel| gel as i64).collect()
}

/// The trimmed mean on Fisher's scale, which the package takes in R.
fn consensus(correlations: &[f64]) -> f64 {
    let mut z: Vec<f64> = correlations.iter().map(|rho| rho.atanh()).collect();
    z.retain(|z| z.is_finite());
    z.sort_unstable_by(f64::total_cmp);
    let dropped = (TRIM * z.len() as f64) as usize;
    let kept = &z[dropped..z.len() - dropped];
    (kept.iter().sum::<f64>() / kept.len() as f64).tanh()
}

/// The coefficients, their unscaled errors and the residual SDs.
fn results(fit: MArrayLM) -> Vec<f64> {
    let cells = fit.coefficients.iter().chain(&fit.stdev_unscaled);
    cells.chain(&fit.sigma).copied().collect()
}

fn dige_fit(gels: &Gels, blocks: &Blocks) -> dige_core::Result<Vec<f64>> {
    let fit = linear::fit(Problem {
        values: gels.values.view(),
        weights: None,
        design: gels.design.view(),
        blocks,
        contrasts: None,
    })?;
    let errors = fit.unscaled.iter().chain(&fit.variance).map(|v| v.sqrt());
    Ok(fit.estimates.iter().copied().chain(errors).collect())
}
