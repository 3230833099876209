//! The log odds that a spot has changed (Smyth 2004, section 5), for every model.

use std::f64::consts::{LN_2, LOG2_E};

use crate::simd::{Lanes, LogPair, Mask, Select, Simd, SimdBase, SimdFloat};

/// The share of spots assumed to be changed.
pub const CHANGED: f64 = 0.01;

/// A moderated t-statistic.
#[derive(Clone, Copy)]
pub struct Statistic<S: Simd> {
    pub square: Lanes<S>,
    pub df: Lanes<S>,
    /// The variance of a changed spot's estimate over an unchanged one's.
    pub ratio: Lanes<S>,
}

impl<S: Simd> Statistic<S> {
    /// The first half of the work on the lods.
    #[inline(always)]
    pub fn start(&self, simd: S) -> LogPair<S> {
        let Self { square, df, ratio } = *self;
        let gain = [(square + df) * ratio, df.mul_add(ratio, square)];
        LogPair::start(gain, [ratio, Lanes::splat(simd, 1.0)])
    }

    /// The lods, from what [`Self::start`] gave. In `normal` lanes it takes its limit for
    /// infinite degrees of freedom. It is NaN if the square is.
    #[inline(always)]
    pub fn lods(&self, simd: S, started: &LogPair<S>, normal: Option<Mask<S>>) -> Lanes<S> {
        let Self { square, df, ratio } = *self;
        let [log_gain, log_ratio] = started.finish(simd);
        // Twice the binary log of the likelihood ratio.
        let mut evidence = log_gain.mul_sub(df + 1.0, log_ratio);
        if let Some(normal) = normal {
            let limit = (square - square / ratio).mul_sub(LOG2_E, log_ratio);
            evidence = normal.select(limit, evidence);
        }
        evidence.mul_add(LN_2 / 2.0, (CHANGED / (1.0 - CHANGED)).ln())
    }
}
