//! The local fits of one tile, for every response.
//!
//! The normal equations are sums over neighbours of (tricube × monomial) ×
//! (weight, or weight × value). The first factor belongs to the tile and the second
//! to the response, so the sums are a matrix product, taken in blocks of neighbours
//! that stay in the first-level cache.

use super::Point;
use super::basis::{Basis, STRIDE};
use super::singular;
use super::tiles::Tile;
use crate::simd::{LANES, Lanes, Pack, Select, Simd, SimdBase, SimdFloat, SimdMask};

/// Neighbours per block. Not a power of two, whose rows would share cache sets.
const BLOCK: usize = 56;

/// The least determinant, of normal equations scaled to a unit diagonal, at which
/// solving them directly keeps nine digits.
const LEAST_DETERMINANT: f64 = 1e-6;

/// The sums over each site's observations. Entry `group * sites + site` holds
/// eight responses.
pub struct SiteSums {
    pub weight: Vec<Pack>,
    pub weighted_value: Vec<Pack>,
    pub responses: usize,
    /// Whether every response has the same weights.
    pub shared: bool,
}

/// Fits tiles, one after another, in the same working memory.
pub struct Fitter<'a> {
    basis: &'a Basis,
    sites: &'a [Point],
    sums: &'a SiteSums,
    neighbours: Vec<u32>,
    offsets: Vec<[Pack; BLOCK]>,
    /// Tricube × monomial, for each term and each neighbour of the block.
    terms: Vec<[Pack; BLOCK]>,
    /// The two sides of the normal equations, at `stride * responses + response`.
    left: Vec<[Pack; STRIDE]>,
    right: Vec<[Pack; STRIDE]>,
}

impl<'a> Fitter<'a> {
    pub fn new(basis: &'a Basis, sites: &'a [Point], sums: &'a SiteSums) -> Self {
        let weightings = if sums.shared { 1 } else { sums.responses };
        let side = |terms: usize, count| vec![Default::default(); terms.div_ceil(STRIDE) * count];
        Self {
            basis,
            sites,
            sums,
            neighbours: Vec::new(),
            offsets: vec![[Pack::default(); BLOCK]; 2],
            terms: vec![[Pack::default(); BLOCK]; basis.powers.len()],
            left: side(basis.powers.len(), weightings),
            right: side(basis.coefficients, sums.responses),
        }
    }

    /// Writes the fits to `out[group * LANES + point]`, with responses in the lanes.
    /// A neighbourhood without weight gives NaN.
    #[inline(always)]
    pub fn fit<S: Simd>(&mut self, simd: S, tile: &Tile, out: &mut [Pack]) {
        self.sum(simd, tile);
        for response in 0..self.sums.responses {
            let (fits, sound) = match self.basis.coefficients {
                1 => self.solve::<S, 1>(simd, response),
                2 => self.solve::<S, 2>(simd, response),
                3 => self.solve::<S, 3>(simd, response),
                _ => self.solve::<S, 6>(simd, response),
            };
            let mut fits = fits.to_array();
            if sound != u64::from(u8::MAX) {
                for point in (0..LANES).filter(|point| sound >> point & 1 == 0) {
                    fits[point] = self.fit_carefully(tile, point, response);
                }
            }
            let group = &mut out[response / LANES * LANES..][..LANES];
            for (pack, fit) in group.iter_mut().zip(fits) {
                pack.0[response % LANES] = fit;
            }
        }
    }

    #[inline(always)]
    fn sum<S: Simd>(&mut self, simd: S, tile: &Tile) {
        let mut neighbours = std::mem::take(&mut self.neighbours);
        neighbours.clear();
        for stretch in &tile.neighbours {
            neighbours.extend(stretch.clone());
        }
        self.left.fill(Default::default());
        self.right.fill(Default::default());
        let (sums, sites) = (self.sums, self.sites.len());
        let weightings = if sums.shared { 1 } else { sums.responses };
        for block in neighbours.chunks(BLOCK) {
            self.weigh(simd, tile, block);
            let (strides, _) = self.terms.as_chunks::<STRIDE>();
            for (terms, left) in strides.iter().zip(self.left.chunks_mut(weightings)) {
                multiply(simd, terms, block, &sums.weight, sites, left);
            }
            for (terms, right) in strides.iter().zip(self.right.chunks_mut(sums.responses)) {
                multiply(simd, terms, block, &sums.weighted_value, sites, right);
            }
        }
        self.neighbours = neighbours;
    }

    /// Fills `terms` for a block of neighbours.
    #[inline(always)]
    fn weigh<S: Simd>(&mut self, simd: S, tile: &Tile, block: &[u32]) {
        let centre = [tile.centre[0].load(simd), tile.centre[1].load(simd)];
        let radius = tile.radius.load(simd);
        let (zero, one) = (Lanes::splat(simd, 0.0), Lanes::splat(simd, 1.0));
        let inverse = one / radius;
        let (offsets, tricubes) = (&mut self.offsets[..2], &mut self.terms[0]);
        for (k, &site) in (0..BLOCK).zip(block) {
            let ([dx, dy], distance) = Tile::offset(centre, self.sites[site as usize]);
            let square = distance * inverse;
            let rest = (-square).mul_add(square.sqrt(), one);
            tricubes[k].store(distance.simd_lt(radius).select(rest * rest * rest, zero));
            offsets[0][k].store(dx);
            offsets[1][k].store(dy);
        }
        for (index, &(earlier, axis)) in self.basis.recurrence.iter().enumerate() {
            let (done, rest) = self.terms.split_at_mut(index + 1);
            let factors = done[earlier].iter().zip(&offsets[axis]);
            for (term, (earlier, offset)) in rest[0][..block.len()].iter_mut().zip(factors) {
                term.store(earlier.load(simd) * offset.load(simd));
            }
        }
    }

    /// The intercepts, by eliminating the other `P - 1` coefficients, and one bit
    /// for each that can be trusted.
    #[inline(always)]
    fn solve<S: Simd, const P: usize>(&self, simd: S, response: usize) -> (Lanes<S>, u64) {
        let responses = self.sums.responses;
        let (weighting, weightings) = if self.sums.shared {
            (0, 1)
        } else {
            (response, responses)
        };
        let one = Lanes::splat(simd, 1.0);
        let (mut a, mut b) = ([[one; P]; P], [one; P]);
        let (mut diagonal, mut determinant) = (one, one);
        for i in 0..P {
            for (cell, term) in a[i].iter_mut().zip(self.basis.product[i]).take(i + 1) {
                *cell = self.left[term / STRIDE * weightings + weighting][term % STRIDE].load(simd);
            }
            b[i] = self.right[i / STRIDE * responses + response][i % STRIDE].load(simd);
            diagonal *= a[i][i];
        }
        for k in (1..P).rev() {
            let pivot = a[k];
            determinant *= pivot[k];
            let inverse = -one / pivot[k];
            for i in 0..k {
                let factor = pivot[i] * inverse;
                for (cell, &above) in a[i].iter_mut().zip(&pivot).take(i + 1) {
                    *cell = factor.mul_add(above, *cell);
                }
                b[i] = factor.mul_add(b[k], b[i]);
            }
        }
        let least = diagonal.mul_add(LEAST_DETERMINANT, f64::MIN_POSITIVE);
        let sound = (determinant * a[0][0]).simd_gt(least);
        (b[0] / a[0][0], sound.to_bitmask())
    }

    #[cold]
    #[inline(never)]
    fn fit_carefully(&self, tile: &Tile, point: usize, response: usize) -> f64 {
        let radius = tile.radius.0[point];
        let first = response / LANES * self.sites.len();
        let observations = self.neighbours.iter().filter_map(|&site| {
            let site = site as usize;
            let offset = [0, 1].map(|axis| tile.centre[axis].0[point] - self.sites[site][axis]);
            let distance = offset[0] * offset[0] + offset[1] * offset[1];
            let weight = self.sums.weight[first + site].0[response % LANES];
            (distance < radius && weight > 0.0).then(|| singular::Observation {
                offset,
                weight: weight * (1.0 - (distance / radius).sqrt().powi(3)).powi(3),
                value: self.sums.weighted_value[first + site].0[response % LANES] / weight,
            })
        });
        singular::intercept(&self.basis.powers[..self.basis.coefficients], observations)
    }
}

/// Adds `terms × data` over a block of neighbours to each response's `totals`.
#[inline(always)]
fn multiply<S: Simd>(
    simd: S,
    terms: &[[Pack; BLOCK]; STRIDE],
    block: &[u32],
    data: &[Pack],
    sites: usize,
    totals: &mut [[Pack; STRIDE]],
) {
    for (totals, data) in totals.chunks_mut(LANES).zip(data.chunks(sites)) {
        for (half, totals) in totals.chunks_mut(LANES / 2).enumerate() {
            let first = half % 2 * (LANES / 2);
            match totals.len() {
                1 => multiply_in_registers::<S, 1>(simd, terms, block, data, first, totals),
                2 => multiply_in_registers::<S, 2>(simd, terms, block, data, first, totals),
                3 => multiply_in_registers::<S, 3>(simd, terms, block, data, first, totals),
                _ => multiply_in_registers::<S, 4>(simd, terms, block, data, first, totals),
            }
        }
    }
}

/// [`multiply`] for the `R` responses from lane `first` on.
#[inline(always)]
fn multiply_in_registers<S: Simd, const R: usize>(
    simd: S,
    terms: &[[Pack; BLOCK]; STRIDE],
    block: &[u32],
    data: &[Pack],
    first: usize,
    totals: &mut [[Pack; STRIDE]],
) {
    let totals = &mut totals[..R];
    let mut sums = [[Lanes::splat(simd, 0.0); STRIDE]; R];
    for (k, &site) in (0..BLOCK).zip(block) {
        let terms = [
            terms[0][k].load(simd),
            terms[1][k].load(simd),
            terms[2][k].load(simd),
        ];
        for (sums, &value) in sums
            .iter_mut()
            .zip(&data[site as usize].0[first..first + R])
        {
            for (sum, term) in sums.iter_mut().zip(terms) {
                *sum = term.mul_add(value, *sum);
            }
        }
    }
    for (totals, sums) in totals.iter_mut().zip(sums) {
        for (total, sum) in totals.iter_mut().zip(sums) {
            total.store(total.load(simd) + sum);
        }
    }
}
