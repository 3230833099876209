//! The prior variance of a changed spot's effect, from the largest t-statistics
//! (Smyth 2004, section 6.3).
//!
//! Spots differ in their degrees of freedom, so "largest" means smallest tail area.
//! Few areas are computed: with `L = ln(1 + t² / df)`, the normal deviate of the same
//! area has `(df - ½) L ≤ z² ≤ df L ≤ t²` (Wallace 1959), which rules most spots out.

use super::student::{Student, ln_1p};
use super::{CHANGED, EFFECT_SD_RANGE};
use crate::simd::{LANES, Lanes, Pack, Select, Simd, SimdBase, SimdFloat, SimdMask, exp, ln};

/// A t of zero has no logarithm.
const SMALLEST_SQUARE: f64 = 1e-8;

/// One contrast's moderated statistics; NaN for the spots that are not tested.
#[derive(Clone, Copy)]
pub struct Statistics<'a> {
    pub squares: &'a [Pack],
    pub df: &'a [Pack],
    pub precision: &'a [Pack],
}

/// Each lane's candidates, as log tail area and spot.
pub type Candidates = [Vec<(f64, usize)>; LANES];

/// The effect variance, in units of the residual variance `scale`.
#[inline(always)]
pub fn effect_variance<S: Simd>(
    simd: S,
    statistics: Statistics,
    scale: Lanes<S>,
    top: &mut Candidates,
) -> Lanes<S> {
    let (zero, one) = (Lanes::splat(simd, 0.0), Lanes::splat(simd, 1.0));
    let Survey {
        tested,
        max_df,
        bound,
    } = survey(simd, statistics);
    let wanted = (tested * (CHANGED / 2.0)).ceil();
    let share = (wanted / tested).max(CHANGED);
    rank_candidates(simd, statistics, bound, top);

    let student = Student::new(simd, max_df);
    let [least, most] = [
        scale.recip() * EFFECT_SD_RANGE[0].powi(2),
        scale.recip() * EFFECT_SD_RANGE[1].powi(2),
    ];
    let mut sum = zero;
    for rank in 0..wanted.reduce_max() as usize {
        let ln_tail = Lanes::from_fn(simd, |lane| {
            top[lane].get(rank).map_or(0.0, |&(area, _)| area)
        });
        let tail = exp(simd, ln_tail);
        // The tail area among changed spots that would put this one at its rank.
        let target = (one * (rank as f64 + 0.5) / tested - (one - share) * tail) / share;
        let counted = wanted.simd_gt(rank as f64);
        let inflated = counted & target.simd_gt(tail);
        let mut variance = zero;
        if inflated.any_true() {
            let spare = Lanes::splat(simd, -8.0);
            let observed = student.quantile(inflated.select(ln_tail, spare));
            let expected = student.quantile(inflated.select(ln(simd, target), spare));
            let precision = gather(simd, statistics.precision, top, rank);
            variance = inflated.select((observed / expected - 1.0) / precision, zero);
        }
        sum += counted.select(variance.max(least).min(most), zero);
    }
    sum / wanted
}

struct Survey<S: Simd> {
    tested: Lanes<S>,
    max_df: Lanes<S>,
    /// A z² that enough spots are known to reach.
    bound: Lanes<S>,
}

/// Takes the largest t² from each of many runs of spots. The k-th largest of
/// their lower bounds is a lower bound for the k-th largest z² of all.
#[inline(always)]
fn survey<S: Simd>(simd: S, statistics: Statistics) -> Survey<S> {
    let (zero, one) = (Lanes::splat(simd, 0.0), Lanes::splat(simd, 1.0));
    let spots = statistics.squares.len();
    let wanted = (spots as f64 * (CHANGED / 2.0)).ceil().max(1.0) as usize;
    let run = spots.div_ceil(6 * wanted).max(1);
    let mut best = vec![zero; wanted];
    let (mut tested, mut max_df) = (zero, one);
    for (squares, dfs) in statistics
        .squares
        .chunks(run)
        .zip(statistics.df.chunks(run))
    {
        let (mut largest, mut its_df) = (zero, one);
        for (square, df) in squares.iter().zip(dfs) {
            let (square, df) = (square.load(simd), df.load(simd));
            let known = square.simd_ge(0.0);
            tested = known.select(tested + 1.0, tested);
            max_df = known.select(max_df.max(df), max_df);
            let larger = square.simd_gt(largest);
            largest = larger.select(square, largest);
            its_df = larger.select(df, its_df);
        }
        let mut bound = (its_df - 0.5) * ln_1p(simd, largest / its_df);
        for held in &mut best {
            (*held, bound) = (held.max(bound), held.min(bound));
        }
    }
    let rank = (tested * (CHANGED / 2.0)).ceil().max(1.0);
    Survey {
        tested,
        max_df,
        bound: Lanes::from_fn(simd, |lane| best[rank[lane] as usize - 1][lane]),
    }
}

/// Lists, by rising tail area, the spots whose z² may reach `bound`.
#[inline(always)]
fn rank_candidates<S: Simd>(
    simd: S,
    statistics: Statistics,
    bound: Lanes<S>,
    top: &mut Candidates,
) {
    top.iter_mut().for_each(Vec::clear);
    for (spot, (square, df)) in statistics.squares.iter().zip(statistics.df).enumerate() {
        let (square, df) = (square.load(simd), df.load(simd));
        // ln(1 + x) ≤ x (6 + x) / (6 + 4 x) spares the logarithm.
        let reach = square * df.mul_add(6.0, square);
        let mut lanes = reach
            .simd_ge(bound * df.mul_add(6.0, square * 4.0) * (1.0 - 1e-12))
            .to_bitmask();
        while lanes != 0 {
            top[lanes.trailing_zeros() as usize].push((0.0, spot));
            lanes &= lanes - 1;
        }
    }
    for row in 0..top.iter().map(Vec::len).max().unwrap_or(0) {
        let student = Student::new(simd, gather(simd, statistics.df, top, row));
        let areas =
            student.ln_tail(gather(simd, statistics.squares, top, row).max(SMALLEST_SQUARE));
        for (list, area) in top.iter_mut().zip(areas.to_array()) {
            if let Some(candidate) = list.get_mut(row) {
                candidate.0 = area;
            }
        }
    }
    for list in top {
        list.sort_by(|left, right| left.0.total_cmp(&right.0));
    }
}

/// Each lane's value for its own candidate. A lane with no more candidates gets
/// a value that is quick to work with both as a t² and as degrees of freedom.
#[inline(always)]
fn gather<S: Simd>(simd: S, values: &[Pack], top: &Candidates, row: usize) -> Lanes<S> {
    Lanes::from_fn(simd, |lane| {
        top[lane]
            .get(row)
            .map_or(20.0, |&(_, spot)| values[spot].0[lane])
    })
}
