//! The donors in order of distance, sorted only as far as they are needed.
//!
//! Sorting would cost more than the distances do. But the least distance in each of
//! the 64 cells of a strip, over all tiles, is cheap, and at least n donors lie
//! within the nth smallest of those. That gives bands of distance, each of which is
//! sifted out and sorted when the one before runs short.

use super::donors::{Donors, PACKS, SPOTS, Strip};
use crate::simd::{LANES, Lanes, Select, Simd, SimdBase, SimdMask, vectorized};

/// A donor for one cell.
#[derive(Debug, Clone, Copy, Default)]
pub struct Neighbour {
    pub value: f64,
    /// 1 / distance.
    pub weight: f64,
}

#[derive(Default)]
pub struct Ranking {
    /// Squared distances, by place.
    distances: Vec<Strip>,
    /// The limits of the bands not yet ranked, from the farthest.
    limits: Vec<f64>,
    /// The limit of the last band ranked; None before the first.
    reached: Option<f64>,
    /// A band, as (bits of the squared distance, place).
    band: Vec<(u64, usize)>,
    /// (place, 1 / distance), from the nearest.
    ranked: Vec<(usize, f64)>,
}

impl Ranking {
    /// Forgets the last target, and gives the buffer for the next one's distances.
    pub fn reset(&mut self) -> &mut Vec<Strip> {
        self.reached = None;
        self.ranked.clear();
        self.distances.clear();
        &mut self.distances
    }

    /// Fills `out` with up to `k` nearest donors that have a value in `column`.
    pub fn nearest(&mut self, donors: &Donors, column: usize, k: usize, out: &mut Vec<Neighbour>) {
        let k = k.min(donors.len());
        out.resize(k, Neighbour::default());
        let (mut found, mut next) = (0, 0);
        while found < k {
            if let Some(&(place, weight)) = self.ranked.get(next) {
                let value = donors.value(place, column);
                out[found] = Neighbour { value, weight };
                found += usize::from(!value.is_nan());
                next += 1;
            } else if !self.rank_next_band(donors) {
                break;
            }
        }
        out.truncate(found);
    }

    /// False if there is none left.
    fn rank_next_band(&mut self, donors: &Donors) -> bool {
        if self.reached.is_none() {
            let mut least = vectorized!(simd => least_by_cell(simd, &self.distances));
            least.select_nth_unstable(SPOTS / 3);
            let farthest = least.iter().copied().fold(0, u64::max);
            self.limits.clear();
            self.limits.push(f64::MAX);
            self.limits
                .extend([farthest, least[SPOTS / 3]].map(f64::from_bits));
        }
        let Some(limit) = self.limits.pop() else {
            return false;
        };
        let from = self.reached.replace(limit).unwrap_or(-1.0);
        self.band.clear();
        vectorized!(simd => sift(simd, &self.distances, from, limit, &mut self.band));
        self.band.sort_unstable_by_key(|&(bits, _)| bits);
        for ties in self.band.chunk_by_mut(|one, other| one.0 == other.0) {
            ties.sort_unstable_by_key(|&(_, place)| donors.rows[place]);
        }
        self.ranked.extend(
            (self.band.iter()).map(|&(bits, place)| (place, f64::from_bits(bits).sqrt().recip())),
        );
        true
    }
}

/// As bits, which order positive doubles as their values do.
#[inline(always)]
fn least_by_cell<S: Simd>(simd: S, distances: &[Strip]) -> [u64; SPOTS] {
    let mut least = [Lanes::splat(simd, f64::MAX); PACKS];
    for strip in distances {
        for pack in 0..PACKS {
            let own = strip[pack].load(simd);
            least[pack] = own.simd_lt(least[pack]).select(own, least[pack]);
        }
    }
    std::array::from_fn(|cell| least[cell / LANES][cell % LANES].to_bits())
}

/// Lists the distances above `from` and up to `to`.
#[inline(always)]
fn sift<S: Simd>(simd: S, distances: &[Strip], from: f64, to: f64, band: &mut Vec<(u64, usize)>) {
    for (tile, strip) in distances.iter().enumerate() {
        let mut inside = 0;
        for (index, pack) in strip.iter().enumerate() {
            let own = pack.load(simd);
            inside |= (own.simd_gt(from) & own.simd_le(to)).to_bitmask() << (index * LANES);
        }
        while inside != 0 {
            let place = tile * SPOTS + inside.trailing_zeros() as usize;
            band.push((super::donors::lane(strip, place).to_bits(), place));
            inside &= inside - 1;
        }
    }
}
