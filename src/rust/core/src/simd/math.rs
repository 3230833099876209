//! Logarithm and exponential of eight lanes, to a few units in the last place.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

use fearless_simd::prelude::*;

use super::lanes::{Lanes, from_bits, to_bits};

/// ln 2 in two parts; the first times any exponent is exact.
const LN_2_HIGH: f64 = 0.693_359_375;
const LN_2_LOW: f64 = -2.121_944_400_546_905_8e-4;
const MANTISSA_BITS: u32 = 52;
const MANTISSA: u64 = (1 << MANTISSA_BITS) - 1;
/// Adding 2^52 moves a small whole number into the low bits of the mantissa.
const TWO_52: f64 = (1_u64 << MANTISSA_BITS) as f64;
const EXPONENT_BIAS: f64 = 1023.0;
/// With `s = (m - 1) / (m + 1)`, `ln m = 2 atanh s` is `s` times this polynomial in `s²`, highest
/// power first. It is a Chebyshev fit for `|s| ≤ 0.2`, with a relative error below 6e-17.
const ATANH_SERIES: [f64; 8] = [
    0.151_136_808_935_311_98,
    0.152_842_326_571_006_33,
    0.181_845_886_038_044_39,
    0.222_221_831_806_812_65,
    0.285_714_288_326_797_3,
    0.399_999_999_993_456_5,
    0.666_666_666_666_669_3,
    2.0,
];

/// The natural logarithm of positive, normal, finite lanes. Other lanes give a
/// meaningless finite number: mask them.
#[inline(always)]
pub fn ln<S: Simd>(simd: S, x: Lanes<S>) -> Lanes<S> {
    // x = 2^e m, with m within a factor √2 of one.
    let bits = to_bits(x) + (1_f64.to_bits() - FRAC_1_SQRT_2.to_bits());
    let mantissa = from_bits((bits & MANTISSA) + FRAC_1_SQRT_2.to_bits());
    let s = (mantissa - 1.0) / (mantissa + 1.0);
    polynomial(simd, s * s, &ATANH_SERIES).mul_add(s, exponent_of(bits) * LN_2)
}

/// A numerator and a denominator. Both, and their quotient, are as [`ln`] requires.
pub type Quotient<S> = [Lanes<S>; 2];

/// The binary logarithms of two quotients, half done, for one division instead of four.
///
/// Each half is a long chain of dependent steps, so a loop should do other work between them.
#[derive(Clone, Copy)]
pub struct LogPair<S: Simd> {
    exponents: [Lanes<S>; 2],
    /// The `s` of [`ATANH_SERIES`].
    arguments: [Lanes<S>; 2],
}

impl<S: Simd> LogPair<S> {
    /// The product of the denominators must be normal too.
    #[inline(always)]
    pub fn start(first: Quotient<S>, second: Quotient<S>) -> Self {
        let ((e, [a, b]), (f, [c, d])) = (near_one(first), near_one(second));
        let inverse = ((a + b) * (c + d)).recip();
        Self {
            exponents: [e, f],
            arguments: [(a - b) * (c + d) * inverse, (c - d) * (a + b) * inverse],
        }
    }

    /// The two logarithms. Both are NaN if a denominator was.
    #[inline(always)]
    pub fn finish(&self, simd: S) -> [Lanes<S>; 2] {
        let [s, t] = self.arguments;
        let [mut first, mut second] = [Lanes::splat(simd, ATANH_SERIES[0] * LOG2_E); 2];
        for term in &ATANH_SERIES[1..] {
            first = first.mul_add(s * s, term * LOG2_E);
            second = second.mul_add(t * t, term * LOG2_E);
        }
        [
            first.mul_add(s, self.exponents[0]),
            second.mul_add(t, self.exponents[1]),
        ]
    }
}

/// Takes a power of two out of a quotient, and leaves it within a factor 1.5 of one.
#[inline(always)]
fn near_one<S: Simd>([above, below]: Quotient<S>) -> (Lanes<S>, Quotient<S>) {
    // The bits of a double are nearly linear in its logarithm. Those of 1.5 restore
    // the exponent's bias, and add a half for rounding.
    let bits = to_bits(above) - to_bits(below) + 1.5_f64.to_bits();
    let scaled = from_bits(to_bits(above) - (bits & !MANTISSA) + 1_f64.to_bits());
    (exponent_of(bits), [scaled, below])
}

#[inline(always)]
fn exponent_of<S: Simd>(bits: fearless_simd::u64x8<S>) -> Lanes<S> {
    from_bits((bits >> MANTISSA_BITS) | TWO_52.to_bits()) - (TWO_52 + EXPONENT_BIAS)
}

/// A polynomial with an even number of terms, highest power first. The odd and the even
/// powers are summed apart, which halves the chain of dependent steps.
#[inline(always)]
fn polynomial<S: Simd, const N: usize>(simd: S, x: Lanes<S>, terms: &[f64; N]) -> Lanes<S> {
    let (square, mut odd, mut even) = (
        x * x,
        Lanes::splat(simd, terms[0]),
        Lanes::splat(simd, terms[1]),
    );
    for &[of_odd, of_even] in &terms.as_chunks::<2>().0[1..] {
        (odd, even) = (odd.mul_add(square, of_odd), even.mul_add(square, of_even));
    }
    odd.mul_add(x, even)
}

/// The exponential. Lanes are first clamped to ±708, so the result is always
/// positive and finite, except that NaN gives NaN on some processors: mask it.
#[inline(always)]
pub fn exp<S: Simd>(simd: S, x: Lanes<S>) -> Lanes<S> {
    const RECIPROCAL_FACTORIALS: [f64; 14] = {
        let mut terms = [1.0; 14];
        let mut k = 1;
        while k < terms.len() {
            terms[13 - k] = terms[14 - k] / k as f64;
            k += 1;
        }
        terms
    };
    let x = x.max(-708.0).min(708.0);
    let biased = x.mul_add(LOG2_E, TWO_52 + EXPONENT_BIAS);
    let power = biased - (TWO_52 + EXPONENT_BIAS);
    let rest = power.mul_add(-LN_2_LOW, power.mul_add(-LN_2_HIGH, x));
    polynomial(simd, rest, &RECIPROCAL_FACTORIALS) * from_bits(to_bits(biased) << MANTISSA_BITS)
}

#[cfg(test)]
mod tests {
    use std::iter::zip;

    use super::*;
    use crate::simd::{LANES, vectorized};

    #[test]
    fn pairs_of_quotients_agree_with_the_standard_library() {
        let mut rng = fastrand::Rng::with_seed(3);
        for scale in [1e-3, 1.0, 100.0].repeat(300) {
            let mut draw = || std::array::from_fn(|_| (scale * (2.0 * rng.f64() - 1.0)).exp());
            let [a, b, c, d]: [[f64; LANES]; 4] = [draw(), draw(), draw(), draw()];
            let logs = vectorized!(|simd| {
                let [a, b, c, d] = [a, b, c, d].map(|x| Lanes::load_array(simd, x));
                LogPair::start([a, b], [c, d])
                    .finish(simd)
                    .map(|log| log.to_array())
            });
            for lane in 0..LANES {
                for (logs, quotient) in zip(logs, [a[lane] / b[lane], c[lane] / d[lane]]) {
                    let exact = quotient.ln();
                    assert!((logs[lane] * LN_2 - exact).abs() < 1e-15 * exact.abs().max(1.0));
                }
            }
        }
    }

    #[test]
    fn agree_with_the_standard_library() {
        let mut rng = fastrand::Rng::with_seed(1);
        for scale in [1e-6, 1.0, 30.0, 700.0] {
            for _ in 0..500 {
                let x: [f64; LANES] = std::array::from_fn(|_| scale * (2.0 * rng.f64() - 1.0));
                let y = x.map(f64::exp);
                let exps = vectorized!(|simd| exp(simd, Lanes::load_array(simd, x)).to_array());
                let logs = vectorized!(|simd| ln(simd, Lanes::load_array(simd, y)).to_array());
                for lane in 0..LANES {
                    assert!((exps[lane] / y[lane] - 1.0).abs() < 1e-15);
                    assert!((logs[lane] / y[lane].ln() - 1.0).abs() < 1e-15);
                }
            }
        }
    }
}
