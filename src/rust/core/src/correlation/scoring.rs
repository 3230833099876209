//! The gamma regression of squared components on their eigenvalues, by Fisher
//! scoring with Levenberg's damping.
//!
//! With few values the likelihood can have two peaks or a long ridge, so the answer
//! depends on the start, the damping and when the search stops. An exact optimiser
//! gives a consensus up to 0.01 from limma's; the constants here reproduce the
//! iterates that limma's fitter prints when traced.

use super::spectrum::{Component, Spectrum};
use crate::simd::{Lanes, Mask, Select, Simd, SimdBase, SimdFloat, SimdMask, ln};

const MAX_STEPS: f64 = 21.0;
/// The search ends after a step whose product with the score is below this.
const CONVERGED: f64 = 1e-6;
/// It also ends when damping has shrunk that product to this, to no avail.
const STALLED: f64 = 1e-9;
/// No component's weight 1 / variance² exceeds another's by more than this factor.
const WEIGHT_RANGE: f64 = 1e3;
/// Eigenvalues whose variance is below this cannot tell a from b.
const NO_SPREAD: f64 = 1e-12;

/// The state of the search at the variances a (residual) and b (block).
#[derive(Clone, Copy)]
struct Point<S: Simd> {
    a: Lanes<S>,
    b: Lanes<S>,
    /// Minus twice the log-likelihood; infinite where a variance is not positive.
    deviance: Lanes<S>,
    score: [Lanes<S>; 2],
    /// The information's entries aa, ab and bb.
    information: [Lanes<S>; 3],
}

/// b / (a + b) for each lane, or NaN.
#[inline(always)]
pub fn correlation<S: Simd>(simd: S, spectrum: &Spectrum<S>) -> Lanes<S> {
    let (zero, one) = (Lanes::splat(simd, 0.0), Lanes::splat(simd, 1.0));
    let regression = Regression::new(simd, spectrum.components);
    let (mut point, determined) = regression.start();
    let estimable = spectrum.estimable & determined;
    let mut damping = (point.information[0] + point.information[2]) * 0.25;
    let mut steps = zero;
    let mut searching = estimable;
    let mut retrying = Mask::splat(simd, false);
    while searching.any_true() {
        let [aa, ab, bb] = point.information;
        let (aa, bb) = (aa + damping, bb + damping);
        let inverse = aa.mul_sub(bb, ab * ab).recip();
        let step_a = bb.mul_sub(point.score[0], ab * point.score[1]) * inverse;
        let step_b = aa.mul_sub(point.score[1], ab * point.score[0]) * inverse;
        let gain = step_a.mul_add(point.score[0], step_b * point.score[1]);
        let trial = regression.at(point.a + step_a, point.b + step_b);
        let better = searching & trial.deviance.simd_le(point.deviance);
        point.replace(better, &trial);
        steps += better.select(one, zero);
        let relaxed = retrying.select(damping, damping * 0.1);
        damping = searching.select(better.select(relaxed, damping * 2.0), damping);
        retrying = !better;
        let least_gain = better.select(one * CONVERGED, one * STALLED);
        searching &= gain.simd_ge(least_gain) & steps.simd_lt(MAX_STEPS);
    }
    estimable.select(point.b / (point.a + point.b), Lanes::splat(simd, f64::NAN))
}

impl<S: Simd> Point<S> {
    #[inline(always)]
    fn replace(&mut self, lanes: Mask<S>, other: &Self) {
        self.a = lanes.select(other.a, self.a);
        self.b = lanes.select(other.b, self.b);
        self.deviance = lanes.select(other.deviance, self.deviance);
        for (own, &other) in self.score.iter_mut().zip(&other.score) {
            *own = lanes.select(other, *own);
        }
        for (own, &other) in self.information.iter_mut().zip(&other.information) {
            *own = lanes.select(other, *own);
        }
    }
}

struct Regression<'a, S: Simd> {
    simd: S,
    components: &'a [Component<S>],
    /// The smallest and largest eigenvalue, where the variances have their extremes.
    range: [Lanes<S>; 2],
}

impl<'a, S: Simd> Regression<'a, S> {
    #[inline(always)]
    fn new(simd: S, components: &'a [Component<S>]) -> Self {
        let mut range = [components[0].eigenvalue; 2];
        for component in components {
            range[0] = range[0].min(component.eigenvalue);
            range[1] = range[1].max(component.eigenvalue);
        }
        Self {
            simd,
            components,
            range,
        }
    }

    /// The least-squares line if its variances are positive, otherwise b = 0; and
    /// whether the eigenvalues determine a line at all.
    #[inline(always)]
    fn start(&self) -> (Point<S>, Mask<S>) {
        let (zero, one) = (Lanes::splat(self.simd, 0.0), Lanes::splat(self.simd, 1.0));
        let [mut count, mut sum, mut square, mut cross] = [zero; 4];
        for component in self.components {
            let d = component.eigenvalue;
            count += component.count;
            sum = d.mul_add(component.count, sum);
            square = (d * d).mul_add(component.count, square);
            cross = d.mul_add(component.sum_of_squares, cross);
        }
        // The squares have a mean of one.
        let mean = sum / count;
        let spread = square - sum * mean;
        let b = (cross - sum) / spread;
        let a = one - b * mean;
        let positive = self.extremes(a, b).0.simd_gt(0.0);
        let point = self.at(positive.select(a, one), positive.select(b, zero));
        (point, spread.simd_gt((square + count) * NO_SPREAD))
    }

    #[inline(always)]
    fn extremes(&self, a: Lanes<S>, b: Lanes<S>) -> (Lanes<S>, Lanes<S>) {
        let (first, last) = (b.mul_add(self.range[0], a), b.mul_add(self.range[1], a));
        (first.min(last), first.max(last))
    }

    #[inline(always)]
    fn at(&self, a: Lanes<S>, b: Lanes<S>) -> Point<S> {
        let simd = self.simd;
        let (zero, one) = (Lanes::splat(simd, 0.0), Lanes::splat(simd, 1.0));
        let (least, most) = self.extremes(a, b);
        let heaviest = (most * most).recip() * WEIGHT_RANGE;
        let (mut deviance, mut score, mut information) = (zero, [zero; 2], [zero; 3]);
        for component in self.components {
            let d = component.eigenvalue;
            let variance = b.mul_add(d, a);
            let precision = variance.recip();
            let weight = (precision * precision).min(heaviest);
            let excess = (component.sum_of_squares - component.count * variance) * weight;
            let weight = weight * component.count;
            deviance = precision.mul_add(component.sum_of_squares, deviance);
            score = [score[0] + excess, excess.mul_add(d, score[1])];
            information = [
                information[0] + weight,
                weight.mul_add(d, information[1]),
                (weight * d).mul_add(d, information[2]),
            ];
        }
        // Past the first, counts are zero or one, so a logarithm can serve several.
        let (within, between) = (&self.components[0], &self.components[1..]);
        deviance += within.count * ln(simd, b.mul_add(within.eigenvalue, a));
        for several in between.chunks(16) {
            let mut product = one;
            for component in several {
                let variance = b.mul_add(component.eigenvalue, a);
                product *= component.count.simd_gt(0.0).select(variance, one);
            }
            deviance += ln(simd, product);
        }
        Point {
            a,
            b,
            deviance: least.simd_gt(0.0).select(deviance, one * f64::INFINITY),
            score,
            information,
        }
    }
}
