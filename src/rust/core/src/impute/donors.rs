//! The spots, laid out for comparing one of them with all the others.

use std::cmp::Reverse;

use ndarray::ArrayView2;

use crate::simd::{LANES, Pack};

/// The packs in a strip: as many sums as are worth keeping in registers.
pub const PACKS: usize = 8;
/// The spots in a strip.
pub const SPOTS: usize = PACKS * LANES;

/// One number for each spot of a tile.
pub type Strip = [Pack; PACKS];

/// A strip of NaN.
pub const MISSING: Strip = [Pack([f64::NAN; LANES]); PACKS];

/// The cell of a strip that belongs to the spot at `place`.
#[inline(always)]
pub fn lane(strip: &Strip, place: usize) -> f64 {
    strip[place % SPOTS / LANES].0[place % LANES]
}

/// All spots, from the most complete to the least, in tiles of a strip per column.
pub struct Donors {
    /// Values are held as multiples of this power of two, so squares stay in range.
    pub unit: f64,
    /// The row at each place.
    pub rows: Vec<usize>,
    /// The number of values at each place.
    counts: Vec<usize>,
    /// Each row's place.
    places: Vec<usize>,
    columns: usize,
    strips: Vec<Strip>,
}

/// The spot to be completed.
#[derive(Default)]
pub struct Target {
    /// The columns that it has, with their values.
    pub observed: Vec<(usize, f64)>,
    /// The columns still to be estimated.
    pub missing: Vec<usize>,
}

impl Donors {
    pub fn new(values: ArrayView2<f64>) -> Self {
        let (spots, columns) = values.dim();
        let mut counts = vec![0; spots];
        let mut largest = vec![f64::MIN_POSITIVE; spots];
        for column in values.columns() {
            for ((value, count), largest) in column.iter().zip(&mut counts).zip(&mut largest) {
                *count += usize::from(value.is_finite());
                *largest = largest.max(if value.is_finite() { value.abs() } else { 0.0 });
            }
        }
        let largest = largest.into_iter().fold(f64::MIN_POSITIVE, f64::max);
        let unit = f64::from_bits(largest.to_bits() & f64::INFINITY.to_bits());
        let mut rows: Vec<usize> = (0..spots).collect();
        rows.sort_by_key(|&row| Reverse(counts[row]));
        let mut places = vec![0; spots];
        (rows.iter().enumerate()).for_each(|(place, &row)| places[row] = place);
        let mut strips = vec![MISSING; spots.div_ceil(SPOTS) * columns];
        for (index, column) in values.columns().into_iter().enumerate() {
            for (&value, &place) in column.iter().zip(&places) {
                let strip = &mut strips[place / SPOTS * columns + index];
                let value = if value.is_finite() { value } else { f64::NAN };
                strip[place % SPOTS / LANES].0[place % LANES] = value / unit;
            }
        }
        Self {
            unit,
            counts: rows.iter().map(|&row| counts[row]).collect(),
            rows,
            places,
            columns,
            strips,
        }
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// The tiles that hold every spot with more than `count` values.
    pub fn tiles_with_more_than(&self, count: usize) -> impl Iterator<Item = &[Strip]> {
        let spots = self.counts.partition_point(|&own| own > count);
        self.strips.chunks(self.columns).take(spots.div_ceil(SPOTS))
    }

    #[inline(always)]
    pub fn value(&self, place: usize, column: usize) -> f64 {
        lane(&self.strips[place / SPOTS * self.columns + column], place)
    }

    pub fn describe(&self, row: usize, target: &mut Target) {
        target.observed.clear();
        target.missing.clear();
        for column in 0..self.columns {
            let value = self.value(self.places[row], column);
            if value.is_nan() {
                target.missing.push(column);
            } else {
                target.observed.push((column, value));
            }
        }
    }
}
