//! Where a permuted lods falls among the observed ones, in constant time.
//!
//! Lods crowd just above their minimum and thin out from there, as floating-point
//! numbers do above zero. So the bits of `lods - origin`, in single precision, make a *key*
//! whose leading part names a cell, and a cell seldom holds more than one observed key. Its
//! entry in a table is such that adding a key carries into the rank if that key is reached.
//! Where a cell holds more, or two keys are equal, the lods themselves decide.

use std::hint::black_box;
use std::iter::zip;

use fearless_simd::{f32x16, u32x16};

use crate::simd::{
    Bytes, LANES, PACKS_PER_WORD, Pack, Select, Simd, SimdBase, SimdFloat, SimdMask, SimdNarrow,
    SimdSplit, set_bits,
};

/// The table has at least this many cells for each value, and at most twice as many.
pub const CELLS_PER_VALUE: usize = 8;
/// How far the origin lies below the least observed value.
const MARGIN: f64 = 0.26;
/// The distance from the origin at which keys start. It is less than the margin.
const NEAREST: f32 = 0.25;
/// Keys count from one. A key at the start of its cell looks like a tie, and the least key is
/// that of every missing value.
const KEY_ZERO: u32 = NEAREST.to_bits() - 1;
/// The keys of two packs fill a vector.
const PAIR: usize = 2 * LANES;
/// Words that go through each step of the ranking together.
const BLOCK: usize = 8;
/// A crowded cell seldom holds this many keys.
const FEW: usize = 5;

/// What pads the last word.
const MISSING: Pack = Pack([f64::NAN; LANES]);

/// The keys or ranks of eight spots in eight lanes: one for each bit of a word.
pub type Word = [[u32; PAIR]; PACKS_PER_WORD / 2];

/// Words whose vectors do not straddle cache lines.
#[repr(align(64))]
struct Block([Word; BLOCK]);

/// The observed values of the spots; NaN for those not tested.
pub struct Ranks {
    /// The tested spots, by rising value.
    order: Vec<usize>,
    spots: usize,
    /// Their values, then a few that nothing reaches.
    sorted: Vec<f64>,
    origin: f64,
    /// A distance from the origin just beyond that of the largest value.
    farthest: f32,
    /// The number of a key's bits that lie within a cell.
    shift: u32,
    /// By cell: `(entry + key) >> shift` is the key's rank. In a crowded cell it is the
    /// rank at the cell's start, plus the number of ranks there are.
    entries: Vec<u32>,
}

impl Ranks {
    pub fn new(values: &[f64]) -> Self {
        let mut order: Vec<usize> = (0..values.len())
            .filter(|&spot| values[spot].is_finite())
            .collect();
        order.sort_unstable_by(|&left, &right| values[left].total_cmp(&values[right]));
        let mut sorted: Vec<f64> = order.iter().map(|&spot| values[spot]).collect();
        let origin = sorted.first().map_or(0.0, |least| least.min(0.0)) - MARGIN;
        let offset = |value: &f64| ((value - origin) as f32).max(NEAREST);
        let key = |offset: f32| offset.to_bits() - KEY_ZERO;
        let farthest = sorted.last().map_or(NEAREST, offset).next_up();
        let keys: Vec<u32> = sorted.iter().map(offset).map(key).collect();
        let cells = CELLS_PER_VALUE * (keys.len() + 1);
        let shift = (key(farthest) as usize / cells).max(1).ilog2();
        sorted.extend([f64::NAN; FEW]);
        Self {
            order,
            spots: values.len(),
            sorted,
            origin,
            farthest,
            shift,
            entries: cell_entries(&keys, key(farthest), shift),
        }
    }

    /// The number of tested spots.
    #[inline]
    pub fn len(&self) -> usize {
        self.order.len()
    }

    /// Empty bins, for the values of so many `spots`.
    pub fn bins(spots: usize) -> Vec<u64> {
        vec![0; spots + 1 + PAIR]
    }

    /// Finds the `keys` of some values, and counts those of each lane that are not missing.
    #[inline(always)]
    pub fn find_keys<S: Simd>(
        &self,
        simd: S,
        values: &[Pack],
        keys: &mut Vec<Word>,
    ) -> [u32; LANES] {
        let (words, rest) = values.as_chunks::<PACKS_PER_WORD>();
        let mut last = [MISSING; PACKS_PER_WORD];
        last[..rest.len()].copy_from_slice(rest);
        keys.resize(values.len().div_ceil(PACKS_PER_WORD), Word::default());
        let (nearest, mut known) = (f32x16::splat(simd, NEAREST), u32x16::splat(simd, 0));
        for (keys, values) in zip(keys, words.iter().chain([&last])) {
            for (keys, [low, high]) in zip(keys, values.as_chunks().0) {
                let offsets = (low.load(simd) - self.origin).narrow(high.load(simd) - self.origin);
                known = offsets.is_nan().select(known, known + 1);
                let offsets = offsets.simd_gt(nearest).select(offsets, nearest);
                let bits: u32x16<S> = offsets.min(self.farthest).bitcast();
                *keys = (bits - KEY_ZERO).to_array();
            }
        }
        let (low, high) = known.split();
        (low + high).to_array()
    }

    /// Adds each lane's weight to `bins[k]`, where `k` observed values are at or
    /// below the lane's value. Missing values, and those below all, go to bin zero or to
    /// spare bins. Those are never read, and may wrap around.
    #[inline(always)]
    pub fn bin<S: Simd>(
        &self,
        simd: S,
        (values, keys): (&[Pack], &[Word]),
        weights: [u64; LANES],
        bins: &mut [u64],
    ) {
        // The fits have pushed the table out of the cache. Reading it in order is the quickest
        // way to bring it back.
        let lines = self
            .entries
            .iter()
            .step_by(align_of::<Pack>() / size_of::<u32>());
        black_box(lines.fold(0, |all, entry| all | entry));
        let Block(block) = &mut Block([Word::default(); BLOCK]);
        for (values, keys) in zip(values.chunks(BLOCK * PACKS_PER_WORD), keys.chunks(BLOCK)) {
            let ranks = &mut block[..keys.len()];
            self.fetch_entries(simd, keys, ranks);
            let mut unsure = [0; BLOCK];
            for (unsure, (keys, entries)) in zip(&mut unsure, zip(keys, &mut *ranks)) {
                *unsure = self.rank(simd, keys, entries);
            }
            for (unsure, (values, ranks)) in
                zip(unsure, zip(values.chunks(PACKS_PER_WORD), &mut *ranks))
            {
                for at in set_bits(unsure) {
                    let rank = &mut ranks.as_flattened_mut()[at];
                    let pack = values.get(at / LANES).unwrap_or(&MISSING);
                    *rank = self.search(*rank as usize, pack.0[at % LANES]) as u32;
                }
            }
            for ranks in ranks.as_flattened().as_flattened().as_chunks::<LANES>().0 {
                for (&rank, weight) in zip(ranks, weights) {
                    let bin = &mut bins[rank as usize];
                    *bin = bin.wrapping_add(weight);
                }
            }
        }
    }

    /// With no branch to mispredict, this waits for many entries at once.
    #[inline(always)]
    fn fetch_entries<S: Simd>(&self, simd: S, keys: &[Word], out: &mut [Word]) {
        let (out, entries) = (out.as_flattened_mut(), self.entries.as_slice());
        for (cells, keys) in zip(&mut *out, keys.as_flattened()) {
            *cells = (u32x16::load_array_ref(simd, keys) >> self.shift).to_array();
        }
        for cells in out {
            for cell in cells {
                *cell = entries[*cell as usize];
            }
        }
    }

    /// Turns each key's entry into its rank. Gives a bit for each that needs [`Self::search`].
    #[inline(always)]
    fn rank<S: Simd>(&self, simd: S, keys: &Word, entries: &mut Word) -> u64 {
        let mut unsure = 0;
        for (pair, (entries, keys)) in zip(entries, keys).enumerate() {
            let sums = u32x16::load_array_ref(simd, entries) + u32x16::load_array_ref(simd, keys);
            let ranks = sums >> self.shift;
            let crowded = ranks.simd_gt(self.len() as u32);
            let tied = sums.simd_eq(ranks << self.shift);
            unsure |= (crowded | tied).to_bitmask() << (pair * PAIR);
            // Additions to one bin would wait for each other.
            let spare = u32x16::from_fn(simd, |lane| (self.spots + 1 + lane) as u32);
            *entries = (ranks.simd_eq(0) & !tied).select(spare, ranks).to_array();
        }
        unsure
    }

    /// The rank of a value whose key gave `guess`, in a crowded cell or by a tie.
    #[inline(always)]
    fn search(&self, guess: usize, value: f64) -> usize {
        let first = (guess.checked_sub(self.len() + 1)).unwrap_or(guess.saturating_sub(1));
        let rest = &self.sorted[first..];
        if rest[FEW - 1] <= value {
            return first + rest.partition_point(|&other| other <= value);
        }
        first
            + rest[..FEW - 1]
                .iter()
                .filter(|&&other| other <= value)
                .count()
    }

    /// For each spot, the weight binned at or above its value.
    pub fn at_or_above(&self, bins: &[u64]) -> Vec<f64> {
        let mut out = vec![f64::NAN; self.spots];
        let mut sum = 0;
        for (rank, &spot) in self.order.iter().enumerate().rev() {
            sum += bins[rank + 1];
            out[spot] = sum as f64;
        }
        out
    }
}

/// [`Ranks::entries`] for some sorted `keys`, up to the cell of the key `last`.
fn cell_entries(keys: &[u32], last: u32, shift: u32) -> Vec<u32> {
    let mut below = 0;
    let entry = |cell: u32| {
        let (first, start) = (below, cell << shift);
        while keys.get(below).is_some_and(|key| key >> shift == cell) {
            below += 1;
        }
        // The rank that the sum must give at some key, and that key.
        let (rank, at) = match keys[first..below] {
            [] => (first, start),
            [only] => (first + 1, only),
            _ => (first + keys.len() + 1, start),
        };
        ((rank as u32) << shift).wrapping_sub(at)
    };
    (0..=last >> shift).map(entry).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::vectorized;

    fn assert_counts(observed: &[f64], permuted: &[Pack]) {
        let ranks = Ranks::new(observed);
        let (mut bins, mut keys) = (Ranks::bins(observed.len()), Vec::new());
        let known = vectorized!(|simd| ranks.find_keys(simd, permuted, &mut keys));
        for (lane, known) in known.into_iter().enumerate() {
            let expected = permuted.iter().filter(|pack| !pack.0[lane].is_nan());
            assert_eq!(known as usize, expected.count());
        }
        vectorized!(|simd| ranks.bin(simd, (permuted, &keys), [1; LANES], &mut bins));
        for (value, count) in zip(observed, ranks.at_or_above(&bins)) {
            let all = permuted.iter().flat_map(|pack| pack.0);
            let expected = all.filter(|other| other >= value).count();
            assert!(if value.is_nan() {
                count.is_nan()
            } else {
                count == expected as f64
            });
        }
    }

    #[test]
    fn counts_as_a_double_loop_does() {
        let mut rng = fastrand::Rng::with_seed(2);
        for spots in (1..20).chain([64, 65, 300]) {
            for scale in [60.0, 1e-6, 1e12, 1e300, -1e20] {
                let mut draw = || match rng.u8(..10) {
                    0 => f64::NAN,
                    1 | 2 => f64::from(rng.i8(-8..3)),
                    // These have the key of a whole number, but another rank.
                    3 => f64::from(rng.i8(-8..3)) + 1e-14 * f64::from(rng.i8(-1..2)),
                    _ => rng.f64().powi(8) * scale - 6.0,
                };
                let observed: Vec<f64> = (0..spots).map(|_| draw()).collect();
                let permuted: Vec<Pack> = (0..spots)
                    .map(|_| Pack(std::array::from_fn(|_| draw())))
                    .collect();
                assert_counts(&observed, &permuted);
            }
        }
    }

    #[test]
    fn counts_where_no_spot_is_tested_or_all_are_equal() {
        let pack = Pack([f64::NAN, -9.0, -5.0, -5.0, -4.0, 0.0, 1e9, f64::NAN]);
        for spots in [1, 8, 9, 201] {
            for value in [f64::NAN, -5.0] {
                assert_counts(&vec![value; spots], &vec![pack; spots]);
            }
        }
    }
}
