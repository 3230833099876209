//! The weighted straight line around one anchor.

use super::anchors::Anchor;
use crate::simd::{LANES, Lanes, Select, Simd, SimdBase, SimdFloat};

/// Sums about a point far from the weighted mean lose their spread to rounding. If
/// less than this share of the squares is left, they are taken again about the mean.
const CANCELLATION: f64 = 1e-4;
/// Least squares finds no slope if x varies by less than this share of its size.
const COLLINEAR: f64 = 1e-7;

/// Points sorted by x. Both vectors are padded, so that a window may end anywhere.
#[derive(Debug)]
pub struct Points {
    x: Vec<f64>,
    y: Vec<f64>,
}

/// Tricube weights are 1 up to `near` × the radius, and 0 past `far` × the radius.
#[derive(Debug, Clone, Copy)]
pub struct Cutoffs {
    pub near: f64,
    pub far: f64,
}

/// A weighted least-squares line of y on u = (x - the anchor's x) / its radius.
#[derive(Debug, Clone, Copy)]
pub struct Line {
    pub weight: f64,
    pub mean_u: f64,
    pub mean_y: f64,
    /// Σ w (u - mean u)².
    pub spread: f64,
    /// Σ w (u - mean u) y.
    pub product: f64,
}

impl Line {
    pub fn at(self, u: f64) -> f64 {
        self.mean_y + (u - self.mean_u) * self.product / self.spread
    }
}

/// `values`, then the zeros that a vector load may run into.
pub fn padded(values: impl IntoIterator<Item = f64>) -> Vec<f64> {
    values.into_iter().chain([0.0; LANES]).collect()
}

impl Points {
    pub fn new(x: &[f64], y: &[f64], order: &[usize]) -> Self {
        let sorted = |values: &[f64]| padded(order.iter().map(|&point| values[point]));
        Self {
            x: sorted(x),
            y: sorted(y),
        }
    }

    pub fn x(&self) -> &[f64] {
        &self.x[..self.x.len() - LANES]
    }

    pub fn y(&self) -> &[f64] {
        &self.y[..self.y.len() - LANES]
    }

    /// The line around `anchor`, with the padded `weights` times the tricube.
    #[inline(always)]
    pub fn line<S: Simd>(&self, simd: S, anchor: &Anchor, weights: &[f64], cut: Cutoffs) -> Line {
        let line = self.line_about(simd, anchor, weights, cut, 0.0);
        if line.spread < CANCELLATION * line.weight * line.mean_u * line.mean_u {
            self.line_about(simd, anchor, weights, cut, line.mean_u)
        } else {
            line
        }
    }

    #[inline(always)]
    fn line_about<S: Simd>(
        &self,
        simd: S,
        anchor: &Anchor,
        weights: &[f64],
        cut: Cutoffs,
        origin: f64,
    ) -> Line {
        // The last vector runs past the window, where the tricube is zero.
        let start = anchor.window.start;
        let range = start..start + anchor.window.len().next_multiple_of(LANES);
        let (xs, _) = self.x[range.clone()].as_chunks::<LANES>();
        let (ys, _) = self.y[range.clone()].as_chunks::<LANES>();
        let (weights, _) = weights[range].as_chunks::<LANES>();
        let (zero, one) = (Lanes::splat(simd, 0.0), Lanes::splat(simd, 1.0));
        let (centre, scale) = (self.x[anchor.point], anchor.radius.recip());
        let (near, far) = (cut.near * anchor.radius, cut.far * anchor.radius);
        let [mut w_sum, mut wu_sum, mut wuu_sum, mut wy_sum, mut wuy_sum] = [zero; 5];
        for ((x, y), weight) in xs.iter().zip(ys).zip(weights) {
            let offset = Lanes::load_array_ref(simd, x) - centre;
            let inside = offset.abs().simd_le(far);
            let u = inside.select(offset * scale, zero);
            let base = (u * u).mul_add(-u.abs(), one);
            let tricube = offset.abs().simd_le(near).select(one, base * base * base);
            let w = inside.select(tricube * Lanes::load_array_ref(simd, weight), zero);
            let (u, y) = (u - origin, Lanes::load_array_ref(simd, y));
            let wu = w * u;
            w_sum += w;
            wu_sum += wu;
            wuu_sum = wu.mul_add(u, wuu_sum);
            wy_sum = w.mul_add(y, wy_sum);
            wuy_sum = wu.mul_add(y, wuy_sum);
        }
        let (weight, wu) = (w_sum.reduce_sum(), wu_sum.reduce_sum());
        let (shift, mean_y) = (wu / weight, wy_sum.reduce_sum() / weight);
        Line {
            weight,
            mean_u: origin + shift,
            mean_y,
            spread: wuu_sum.reduce_sum() - wu * shift,
            product: wuy_sum.reduce_sum() - wu * mean_y,
        }
    }

    /// The weighted mean of y in a window that has no width, if it has any weight.
    pub fn level(&self, anchor: &Anchor, weights: &[f64]) -> Option<f64> {
        let window = anchor.window.clone();
        let mean = weighted_mean(&self.y[window.clone()], &weights[window]);
        (!mean.is_nan()).then_some(mean)
    }

    /// One weighted least-squares line through all the points, at each of them.
    pub fn straight_line(&self, weights: &[f64]) -> Vec<f64> {
        let (x, y) = (self.x(), self.y());
        let (mean_x, mean_y) = (weighted_mean(x, weights), weighted_mean(y, weights));
        let (mut squares, mut spread, mut product) = (0.0, 0.0, 0.0);
        for ((x, y), weight) in x.iter().zip(y).zip(weights) {
            squares += weight * x * x;
            spread += weight * (x - mean_x).powi(2);
            product += weight * (x - mean_x) * (y - mean_y);
        }
        let sloped = spread > COLLINEAR.powi(2) * squares;
        let slope = if sloped { product / spread } else { 0.0 };
        x.iter().map(|x| mean_y + slope * (x - mean_x)).collect()
    }
}

fn weighted_mean(values: &[f64], weights: &[f64]) -> f64 {
    let total: f64 = values.iter().zip(weights).map(|(v, w)| v * w).sum();
    total / weights.iter().sum::<f64>()
}
