//! Squared distances from a target to the listed spots.
//!
//! Over a partial overlap, a sum is divided by the number of shared columns, so
//! that spots with different overlaps compare. A spot that shares none gets NaN.

use ndarray::ArrayView2;

use super::Distance;
use super::donors::{Donors, Overlap, Target};
use crate::cholesky::Cholesky;
use crate::simd::{LANES, Lanes, Pack, Select, Simd, SimdBase, SimdFloat, vectorized};
use crate::{Error, Result};

/// The packs of spots that are whitened together, so that their steps overlap.
const PACKS: usize = 4;

/// Fills `out` with a distance for each of `rows`.
pub fn measure(
    donors: &Donors,
    target: &Target,
    rows: &[usize],
    (distance, overlap): (Distance, Overlap),
    out: &mut Vec<f64>,
) -> Result<()> {
    out.clear();
    match (distance, overlap) {
        (Distance::Mahalanobis(covariance), Overlap::Full) => {
            let factor = factor_over(covariance, &target.observed)?;
            let mut whitened = Vec::with_capacity(target.observed.len());
            vectorized!(simd => for rows in rows.chunks(PACKS * LANES) {
                for sum in mahalanobis(simd, donors, target, rows, &factor, &mut whitened) {
                    out.extend(sum.to_array());
                }
            });
        }
        (Distance::Mahalanobis(covariance), Overlap::Partial) => {
            for &row in rows {
                out.push(mean_whitened_square(donors, target, row, covariance)?);
            }
        }
        (Distance::Euclidean, Overlap::Full) => {
            vectorized!(simd => for rows in rows.chunks(LANES) {
                let sums = fold_gaps::<_, Squares>(simd, donors, target, rows, Overlap::Full);
                out.extend(sums.to_array());
            });
        }
        (Distance::Euclidean, Overlap::Partial) => {
            vectorized!(simd => for rows in rows.chunks(LANES) {
                let sums = fold_gaps::<_, Squares>(simd, donors, target, rows, overlap);
                let counts = fold_gaps::<_, Count>(simd, donors, target, rows, overlap);
                out.extend((sums / counts).to_array());
            });
        }
        (Distance::Chebyshev, _) => vectorized!(simd => for rows in rows.chunks(LANES) {
            let largest = fold_gaps::<_, Largest>(simd, donors, target, rows, overlap);
            let unknown = Lanes::splat(simd, f64::NAN);
            out.extend(largest.simd_ge(0.0).select(largest * largest, unknown).to_array());
        }),
    }
    out.truncate(rows.len());
    Ok(())
}

/// A summary of the differences between two spots.
trait Fold {
    /// Its value where they share no column.
    const EMPTY: f64 = 0.0;

    fn step<S: Simd>(total: Lanes<S>, gap: Lanes<S>) -> Lanes<S>;

    #[inline(always)]
    fn merge<S: Simd>(one: Lanes<S>, other: Lanes<S>) -> Lanes<S> {
        one + other
    }
}

struct Squares;
struct Count;
struct Largest;

impl Fold for Squares {
    #[inline(always)]
    fn step<S: Simd>(total: Lanes<S>, gap: Lanes<S>) -> Lanes<S> {
        gap.mul_add(gap, total)
    }
}

impl Fold for Count {
    #[inline(always)]
    fn step<S: Simd>(total: Lanes<S>, _: Lanes<S>) -> Lanes<S> {
        total + 1.0
    }
}

impl Fold for Largest {
    const EMPTY: f64 = -1.0;

    #[inline(always)]
    fn step<S: Simd>(total: Lanes<S>, gap: Lanes<S>) -> Lanes<S> {
        total.max(gap.abs())
    }

    #[inline(always)]
    fn merge<S: Simd>(one: Lanes<S>, other: Lanes<S>) -> Lanes<S> {
        one.max(other)
    }
}

/// Folds over the columns that each of up to eight spots shares with the target.
#[inline(always)]
fn fold_gaps<S: Simd, F: Fold>(
    simd: S,
    donors: &Donors,
    target: &Target,
    rows: &[usize],
    overlap: Overlap,
) -> Lanes<S> {
    let own = donors.row(target.row);
    let mut others = [own; LANES];
    for (lane, other) in others.iter_mut().enumerate() {
        *other = donors.row(rows[lane.min(rows.len() - 1)]);
    }
    let mut totals = [Lanes::splat(simd, F::EMPTY); LANES];
    for (pack, own) in own.iter().enumerate() {
        let own = own.load(simd);
        for (total, other) in totals.iter_mut().zip(others) {
            let gap = other[pack].load(simd) - own;
            let known = if overlap == Overlap::Full { own } else { gap };
            *total = known.simd_eq(known).select(F::step(*total, gap), *total);
        }
    }
    // Merging neighbouring lanes three times leaves each spot's total in its lane.
    for half in [4, 2, 1] {
        for index in 0..half {
            let (one, other) = (totals[2 * index], totals[2 * index + 1]);
            totals[index] = F::merge::<S>(one.unzip_low(other), one.unzip_high(other));
        }
    }
    totals[0]
}

/// The squared length of L⁻¹ (donor - target), by forward substitution.
#[inline(always)]
fn mahalanobis<S: Simd>(
    simd: S,
    donors: &Donors,
    target: &Target,
    rows: &[usize],
    factor: &Cholesky,
    whitened: &mut Vec<[Pack; PACKS]>,
) -> [Lanes<S>; PACKS] {
    whitened.resize(target.observed.len(), Default::default());
    for (place, &row) in rows.iter().enumerate() {
        for (strip, &column) in whitened.iter_mut().zip(&target.observed) {
            strip[place / LANES].0[place % LANES] = donors.value(row, column);
        }
    }
    let mut sums = [Lanes::splat(simd, 0.0); PACKS];
    for (step, &column) in target.observed.iter().enumerate() {
        let (left, diagonal) = factor.row(step);
        let mut gaps = sums;
        for (gap, pack) in gaps.iter_mut().zip(&whitened[step]) {
            *gap = pack.load(simd) - donors.value(target.row, column);
        }
        for (earlier, &entry) in whitened[..step].iter().zip(left) {
            for (gap, pack) in gaps.iter_mut().zip(earlier) {
                *gap = pack.load(simd).mul_add(-entry, *gap);
            }
        }
        for ((sum, gap), pack) in sums.iter_mut().zip(gaps).zip(&mut whitened[step]) {
            let gap = gap * diagonal.recip();
            *sum = gap.mul_add(gap, *sum);
            pack.store(gap);
        }
    }
    sums
}

/// Each spot shares other columns with the target, so has a factor of its own.
fn mean_whitened_square(
    donors: &Donors,
    target: &Target,
    row: usize,
    covariance: ArrayView2<f64>,
) -> Result<f64> {
    let (shared, mut gaps): (Vec<usize>, Vec<f64>) = (target.observed.iter())
        .map(|&column| {
            (
                column,
                donors.value(row, column) - donors.value(target.row, column),
            )
        })
        .filter(|(_, gap)| !gap.is_nan())
        .unzip();
    factor_over(covariance, &shared)?.whiten(&mut gaps);
    Ok(gaps.iter().map(|gap| gap * gap).sum::<f64>() / gaps.len() as f64)
}

fn factor_over(covariance: ArrayView2<f64>, columns: &[usize]) -> Result<Cholesky> {
    Cholesky::new(columns.len(), |i, j| covariance[[columns[i], columns[j]]]).ok_or(
        Error::Degenerate {
            what: "the Mahalanobis distance",
        },
    )
}
