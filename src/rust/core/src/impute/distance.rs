//! Squared distances from a target to the other spots, by their place among the
//! [`Donors`]. A spot that cannot be a donor gets NaN.

use ndarray::ArrayView2;

use super::Distance;
use super::donors::{Donors, MISSING, PACKS, Strip, Target, lane};
use crate::cholesky::Cholesky;
use crate::simd::{LANES, Lanes, Select, Simd, SimdBase, SimdFloat, vectorized};
use crate::{Error, Result};

type Sums<S> = [Lanes<S>; PACKS];

/// Distances over all of the target's columns. A missing value makes the sum NaN,
/// which rules out the spots that lack one of them.
pub fn to_full_donors(
    donors: &Donors,
    target: &Target,
    distance: Distance,
    out: &mut Vec<Strip>,
) -> Result<()> {
    let observed = &target.observed;
    let tiles = donors.tiles_with_more_than(observed.len());
    match distance {
        Distance::Euclidean => vectorized!(simd => for tile in tiles {
            out.push(stored(euclidean(simd, tile, observed)));
        }),
        Distance::Chebyshev => vectorized!(simd => for tile in tiles {
            out.push(stored(chebyshev(simd, tile, observed, observed.len())));
        }),
        Distance::Mahalanobis(covariance) => {
            let factor = factor_over(covariance, observed)?;
            let mut whitened = Vec::with_capacity(observed.len());
            vectorized!(simd => for tile in tiles {
                out.push(stored(mahalanobis(simd, tile, observed, &factor, &mut whitened)));
            });
        }
    }
    Ok(())
}

/// Distances over the columns that each spot shares with the target. A sum is
/// divided by their number, so that spots with different overlaps compare.
pub fn to_any_donor(
    donors: &Donors,
    target: &Target,
    distance: Distance,
    out: &mut Vec<Strip>,
) -> Result<()> {
    let observed = &target.observed;
    let tiles = donors.tiles_with_more_than(1);
    match distance {
        Distance::Euclidean => vectorized!(simd => for tile in tiles {
            out.push(stored(mean_square(simd, tile, observed)));
        }),
        Distance::Chebyshev => vectorized!(simd => for tile in tiles {
            out.push(stored(chebyshev(simd, tile, observed, 1)));
        }),
        Distance::Mahalanobis(covariance) => {
            for tile in tiles {
                out.push(mean_whitened_square(tile, target, covariance)?);
            }
        }
    }
    Ok(())
}

#[inline(always)]
fn stored<S: Simd>(sums: Sums<S>) -> Strip {
    let mut strip = MISSING;
    for pack in 0..PACKS {
        strip[pack].store(sums[pack]);
    }
    strip
}

#[inline(always)]
fn euclidean<S: Simd>(simd: S, tile: &[Strip], observed: &[(usize, f64)]) -> Sums<S> {
    let mut sums = [Lanes::splat(simd, 0.0); PACKS];
    for &(column, value) in observed {
        let strip = &tile[column];
        for pack in 0..PACKS {
            let gap = strip[pack].load(simd) - value;
            sums[pack] = gap.mul_add(gap, sums[pack]);
        }
    }
    sums
}

#[inline(always)]
fn mean_square<S: Simd>(simd: S, tile: &[Strip], observed: &[(usize, f64)]) -> Sums<S> {
    let mut sums = [Lanes::splat(simd, 0.0); PACKS];
    let mut counts = sums;
    for &(column, value) in observed {
        let strip = &tile[column];
        for pack in 0..PACKS {
            let gap = strip[pack].load(simd) - value;
            let shared = gap.simd_eq(gap);
            sums[pack] = shared.select(gap.mul_add(gap, sums[pack]), sums[pack]);
            counts[pack] = shared.select(counts[pack] + 1.0, counts[pack]);
        }
    }
    for pack in 0..PACKS {
        sums[pack] /= counts[pack];
    }
    sums
}

/// NaN for a spot that shares fewer than `needed` columns.
#[inline(always)]
fn chebyshev<S: Simd>(
    simd: S,
    tile: &[Strip],
    observed: &[(usize, f64)],
    needed: usize,
) -> Sums<S> {
    let mut largest = [Lanes::splat(simd, 0.0); PACKS];
    let mut counts = largest;
    for &(column, value) in observed {
        let strip = &tile[column];
        for pack in 0..PACKS {
            let gap = (strip[pack].load(simd) - value).abs();
            largest[pack] = gap.simd_gt(largest[pack]).select(gap, largest[pack]);
            counts[pack] = gap.is_nan().select(counts[pack], counts[pack] + 1.0);
        }
    }
    for pack in 0..PACKS {
        let enough = counts[pack].simd_ge(needed as f64);
        largest[pack] = enough.select(largest[pack] * largest[pack], Lanes::splat(simd, f64::NAN));
    }
    largest
}

/// The squared length of L⁻¹ (donor - target), by forward substitution.
#[inline(always)]
fn mahalanobis<S: Simd>(
    simd: S,
    tile: &[Strip],
    observed: &[(usize, f64)],
    factor: &Cholesky,
    whitened: &mut Vec<Strip>,
) -> Sums<S> {
    let mut sums = [Lanes::splat(simd, 0.0); PACKS];
    whitened.clear();
    for (row, &(column, value)) in observed.iter().enumerate() {
        let (left, diagonal) = factor.row(row);
        let mut gaps = sums;
        for pack in 0..PACKS {
            gaps[pack] = tile[column][pack].load(simd) - value;
        }
        for (earlier, &entry) in whitened.iter().zip(left) {
            for pack in 0..PACKS {
                gaps[pack] = earlier[pack].load(simd).mul_add(-entry, gaps[pack]);
            }
        }
        for pack in 0..PACKS {
            gaps[pack] *= diagonal.recip();
            sums[pack] = gaps[pack].mul_add(gaps[pack], sums[pack]);
        }
        whitened.push(stored(gaps));
    }
    sums
}

/// Each spot shares other columns with the target, so has a factor of its own.
fn mean_whitened_square(
    tile: &[Strip],
    target: &Target,
    covariance: ArrayView2<f64>,
) -> Result<Strip> {
    let mut out = MISSING;
    let (mut shared, mut gaps) = (Vec::new(), Vec::new());
    for place in 0..PACKS * LANES {
        let has = |column: usize| !lane(&tile[column], place).is_nan();
        if !target.missing.iter().any(|&column| has(column)) {
            continue;
        }
        shared.clear();
        shared.extend(target.observed.iter().filter(|&&(column, _)| has(column)));
        gaps.clear();
        gaps.extend((shared.iter()).map(|&(column, value)| lane(&tile[column], place) - value));
        factor_over(covariance, &shared)?.whiten(&mut gaps);
        let squares: f64 = gaps.iter().map(|gap| gap * gap).sum();
        out[place / LANES].0[place % LANES] = squares / gaps.len() as f64;
    }
    Ok(out)
}

fn factor_over(covariance: ArrayView2<f64>, cells: &[(usize, f64)]) -> Result<Cholesky> {
    Cholesky::new(cells.len(), |i, j| covariance[[cells[i].0, cells[j].0]]).ok_or(
        Error::Degenerate {
            what: "the Mahalanobis distance",
        },
    )
}
