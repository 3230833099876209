//! The prior variance of a changed spot's effect, from the largest t-statistics
//! (Smyth 2004, section 6.3).
//!
//! Spots differ in their degrees of freedom, so "largest" means smallest tail area.
//! Few areas are computed: with `L = ln(1 + t² / df)`, the normal deviate of the same
//! area has `(df - ½) L ≤ z² ≤ df L ≤ t²` (Wallace 1959), which rules most spots out.

use std::iter::zip;

use super::odds::CHANGED;
use super::student::{Student, ln_1p};
use crate::simd::{
    LANES, Lanes, PACKS_PER_WORD, Pack, Select, Simd, SimdBase, SimdFloat, SimdMask, exp, ln,
    set_bits,
};

/// Limits on the standard deviation of a changed spot's log2 fold change.
const EFFECT_SD_RANGE: [f64; 2] = [0.1, 4.0];

/// A t of zero has no logarithm.
const SMALLEST_SQUARE: f64 = 1e-8;

/// The share of the tested spots, from the top, that the estimate rests on.
const TOP_SHARE: f64 = CHANGED / 2.0;

/// A log tail area whose quantile is quick to find, for lanes whose result is unused.
const IDLE_LN_TAIL: f64 = -8.0;

/// Likewise, a value that is quick to work with as a t² and as degrees of freedom.
const IDLE_STATISTIC: f64 = 20.0;

/// More runs give [`weigh_and_survey`] a tighter bound, but each costs a logarithm.
const RUNS_PER_TOP_SPOT: usize = 6;

/// Lowers a bound, so that rounding never rules out the spot that set it.
const ROUNDING_SLACK: f64 = 1.0 - 1e-12;

/// One contrast's moderated statistics; NaN for the spots that are not tested.
#[derive(Clone, Copy)]
pub struct Statistics<'a> {
    pub squares: &'a [Pack],
    pub df: &'a [Pack],
    pub precision: &'a [Pack],
}

/// Each lane's spots that may be among the top ones.
pub type Candidates = [Vec<usize>; LANES];

/// The effect variance, in units of the residual variance `scale`. Each of the top
/// spots gives an estimate, which is held to [`EFFECT_SD_RANGE`]; this is their mean.
#[inline(always)]
pub fn effect_variance<S: Simd>(
    simd: S,
    statistics: Statistics,
    survey: Survey<S>,
    scale: Lanes<S>,
    candidates: &mut Candidates,
) -> Lanes<S> {
    let zero = Lanes::splat(simd, 0.0);
    let Survey {
        tested,
        max_df,
        bound,
    } = survey;
    let top_count = (tested * TOP_SHARE).ceil();
    list_candidates(simd, statistics, bound, max_df, candidates);
    let top = least_tails(
        simd,
        statistics,
        candidates,
        top_count.reduce_max() as usize,
    );
    let changed_share = (top_count / tested).max(CHANGED);
    let student = Student::new(simd, max_df);
    let least = scale.recip() * EFFECT_SD_RANGE[0].powi(2);
    let most = scale.recip() * EFFECT_SD_RANGE[1].powi(2);

    let mut sum = zero;
    for (rank, [ln_tail, precision]) in top.into_iter().enumerate() {
        let in_top = top_count.simd_gt(rank as f64);
        let tail = exp(simd, ln_tail);
        // The tail area among changed spots that would put a spot at this rank. With p their
        // share, it solves `(rank + ½) / tested = p × area + (1 - p) × tail`.
        let among_all = Lanes::splat(simd, rank as f64 + 0.5) / tested;
        let changed_tail = (among_all - (-changed_share + 1.0) * tail) / changed_share;
        // A t no larger than chance would put at this rank shows no effect.
        let inflated = in_top & changed_tail.simd_gt(tail);
        let mut variance = zero;
        if inflated.any_true() {
            // A changed spot's t² is Student's, times 1 + variance × precision.
            let idle = Lanes::splat(simd, IDLE_LN_TAIL);
            let observed = student.quantile(inflated.select(ln_tail, idle));
            let expected = student.quantile(inflated.select(ln(simd, changed_tail), idle));
            variance = inflated.select((observed / expected - 1.0) / precision, zero);
        }
        sum += in_top.select(variance.max(least).min(most), zero);
    }
    sum / top_count
}

/// What [`effect_variance`] must know before it looks for the top spots.
pub struct Survey<S: Simd> {
    tested: Lanes<S>,
    max_df: Lanes<S>,
    /// A z² that enough spots are known to reach.
    bound: Lanes<S>,
}

/// Multiplies each t² at unit variance by its spot's moderated precision. That waits for
/// memory, so the same pass makes the survey.
///
/// It takes the largest t² from each of many runs of spots. The k-th largest of
/// their lower bounds is a lower bound for the k-th largest z² of all.
#[inline(always)]
pub fn weigh_and_survey<S: Simd>(
    simd: S,
    squares: &mut [Pack],
    precisions: &[Pack],
    dfs: &[Pack],
) -> Survey<S> {
    let (zero, one) = (Lanes::splat(simd, 0.0), Lanes::splat(simd, 1.0));
    let spots = squares.len();
    let top_count = (spots as f64 * TOP_SHARE).ceil().max(1.0) as usize;
    let run = spots.div_ceil(RUNS_PER_TOP_SPOT * top_count).max(1);
    let mut peaks = Vec::with_capacity(RUNS_PER_TOP_SPOT * top_count);
    let (mut tested, mut max_df) = (zero, one);
    let of_spots = zip(precisions.chunks(run), dfs.chunks(run));
    for (squares, (precisions, dfs)) in zip(squares.chunks_mut(run), of_spots) {
        let (mut largest, mut its_df) = (zero, one);
        for (cell, (precision, df)) in zip(squares, zip(precisions, dfs)) {
            let (square, df) = (cell.load(simd) * precision.load(simd), df.load(simd));
            cell.store(square);
            let known = square.simd_ge(0.0);
            tested += known.select(one, zero);
            max_df = max_df.max(known.select(df, zero));
            its_df = square.simd_gt(largest).select(df, its_df);
            largest = largest.max(known.select(square, zero));
        }
        peaks.push([largest, its_df]);
    }
    let mut best = vec![zero; top_count];
    for [largest, its_df] in peaks {
        let mut bound = (its_df - 0.5) * ln_1p(simd, largest / its_df);
        for held in &mut best {
            (*held, bound) = (held.max(bound), held.min(bound));
        }
    }
    let rank = (tested * TOP_SHARE).ceil().max(1.0);
    Survey {
        tested,
        max_df,
        bound: Lanes::from_fn(simd, |lane| best[rank[lane] as usize - 1][lane]),
    }
}

/// Lists the spots whose z² may reach `bound`.
#[inline(always)]
fn list_candidates<S: Simd>(
    simd: S,
    statistics: Statistics,
    bound: Lanes<S>,
    max_df: Lanes<S>,
    candidates: &mut Candidates,
) {
    candidates.iter_mut().for_each(Vec::clear);
    let bound = bound * ROUNDING_SLACK;
    // The t² that the most degrees of freedom need, from below: x + x² / 2 ≤ exp(x) - 1.
    let least = bound * (bound / max_df).mul_add(0.5, 1.0);
    // A word of bits at a time, since a branch for each spot would often be mispredicted.
    for (word, squares) in statistics.squares.chunks(PACKS_PER_WORD).enumerate() {
        let mut reaching = 0;
        for square in squares.iter().rev() {
            reaching = reaching << LANES | square.load(simd).simd_ge(least).to_bitmask();
        }
        for bit in set_bits(reaching) {
            let (place, lane) = (bit / LANES, bit % LANES);
            let spot = word * PACKS_PER_WORD + place;
            let (square, df) = (squares[place].0[lane], statistics.df[spot].0[lane]);
            // ln(1 + x) ≤ x (6 + x) / (6 + 4 x) spares the logarithm.
            if square * (6.0 * df + square) >= bound[lane] * (6.0 * df + 4.0 * square) {
                candidates[lane].push(spot);
            }
        }
    }
}

/// The `count` least log tail areas of the candidates, in order, each with its spot's precision.
#[inline(always)]
fn least_tails<S: Simd>(
    simd: S,
    statistics: Statistics,
    candidates: &Candidates,
    count: usize,
) -> Vec<[Lanes<S>; 2]> {
    let zero = Lanes::splat(simd, 0.0);
    let rows = candidates.iter().map(Vec::len).max().unwrap_or(0);
    let lengths = Lanes::from_fn(simd, |lane| candidates[lane].len() as f64);
    let mut top = vec![[zero, zero + IDLE_STATISTIC]; count];
    for row in 0..rows {
        let student = Student::new(simd, gather(simd, statistics.df, candidates, row));
        let square = gather(simd, statistics.squares, candidates, row).max(SMALLEST_SQUARE);
        let area = (lengths.simd_gt(row as f64)).select(student.ln_tail(square), zero);
        // It takes its place in the order, and each later one moves down.
        let mut moving = [area, gather(simd, statistics.precision, candidates, row)];
        for held in &mut top {
            let later = area.simd_lt(held[0]);
            for (held, moving) in zip(held, &mut moving) {
                (*held, *moving) = (later.select(*moving, *held), later.select(*held, *moving));
            }
        }
    }
    top
}

/// Each lane's value for its own candidate, if it has one at `row`.
#[inline(always)]
fn gather<S: Simd>(simd: S, values: &[Pack], candidates: &Candidates, row: usize) -> Lanes<S> {
    Lanes::from_fn(simd, |lane| {
        candidates[lane]
            .get(row)
            .map_or(IDLE_STATISTIC, |&spot| values[spot].0[lane])
    })
}
