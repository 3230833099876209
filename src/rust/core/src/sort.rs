//! Sorting a column while remembering where each value came from.
//!
//! A radix sort on the leading bits in which the values differ puts nearly all of
//! them in place without a branch; comparisons settle the few that it cannot tell
//! apart.

const DIGIT_BITS: u32 = 8;
const DIGITS: usize = 3;
const BUCKETS: usize = 1 << DIGIT_BITS;
/// An entry holds a value's leading bits above its position.
const POSITION_BITS: u32 = u64::BITS - DIGIT_BITS * DIGITS as u32;

/// Buffers that one thread reuses from column to column.
#[derive(Debug, Default)]
pub struct Sorter {
    entries: Vec<u64>,
    spare: Vec<u64>,
}

impl Sorter {
    /// The positions of the finite values, from the lowest value to the highest.
    /// Equal values keep their order.
    pub fn order(&mut self, values: &[f64]) -> Vec<usize> {
        self.collect_finite(values);
        self.attach_leading_bits(values);
        self.sort_by_leading_bits();
        self.entries
            .chunk_by_mut(|a, b| a >> POSITION_BITS == b >> POSITION_BITS)
            .filter(|run| run.len() > 1)
            .for_each(|run| run.sort_by_key(|&entry| key(values[position(entry)])));
        self.entries.iter().map(|&entry| position(entry)).collect()
    }

    /// Missing values fall at random, so skipping them by a branch would be slow.
    fn collect_finite(&mut self, values: &[f64]) {
        self.entries.resize(values.len(), 0);
        let mut count = 0;
        for (index, value) in values.iter().enumerate() {
            self.entries[count] = index as u64;
            count += usize::from(value.is_finite());
        }
        self.entries.truncate(count);
    }

    fn attach_leading_bits(&mut self, values: &[f64]) {
        let (mut low, mut high) = (u64::MAX, 0);
        self.spare.resize(self.entries.len(), 0);
        for (slot, &entry) in self.spare.iter_mut().zip(&self.entries) {
            *slot = key(values[position(entry)]);
            low = low.min(*slot);
            high = high.max(*slot);
        }
        let shared = (high.saturating_sub(low) | 1).leading_zeros();
        for (entry, &key) in self.entries.iter_mut().zip(&self.spare) {
            *entry |= ((key - low) << shared) >> POSITION_BITS << POSITION_BITS;
        }
    }

    fn sort_by_leading_bits(&mut self) {
        let digit = |entry: u64, place: usize| {
            (entry >> (POSITION_BITS + DIGIT_BITS * place as u32)) as usize % BUCKETS
        };
        let mut starts = [[0_usize; BUCKETS]; DIGITS];
        for &entry in &self.entries {
            for (place, counts) in starts.iter_mut().enumerate() {
                counts[digit(entry, place)] += 1;
            }
        }
        for (place, starts) in starts.iter_mut().enumerate() {
            let mut total = 0;
            for start in starts.iter_mut() {
                total += std::mem::replace(start, total);
            }
            let spare = self.spare.as_mut_slice();
            for &entry in &self.entries {
                let start = &mut starts[digit(entry, place)];
                spare[*start] = entry;
                *start += 1;
            }
            std::mem::swap(&mut self.entries, &mut self.spare);
        }
    }
}

fn position(entry: u64) -> usize {
    (entry % (1 << POSITION_BITS)) as usize
}

/// An integer that sorts as the value does. Adding zero turns -0 into 0.
fn key(value: f64) -> u64 {
    let bits = (value + 0.0).to_bits();
    bits ^ (((bits as i64) >> 63) as u64 | 1 << 63)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_a_stable_comparison_sort() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut sorter = Sorter::default();
        let odd = [
            f64::NAN,
            f64::INFINITY,
            f64::MAX,
            f64::MIN,
            0.0,
            -0.0,
            5e-324,
        ];
        for length in [0, 1, 2, 9, 500, 3000] {
            for (centre, spread) in [(0.0, 1.0), (17.0, 1e-9), (3.0, 0.0), (0.0, 1e300)] {
                for share_odd in [0.0, 0.2] {
                    let values: Vec<f64> = (0..length)
                        .map(|_| match rng.f64() < share_odd {
                            true => odd[rng.usize(..odd.len())],
                            false => centre + spread * f64::from(rng.i32(-999..999)),
                        })
                        .collect();
                    let mut expected: Vec<usize> =
                        (0..length).filter(|&i| values[i].is_finite()).collect();
                    expected.sort_by(|&a, &b| values[a].partial_cmp(&values[b]).unwrap());
                    assert_eq!(sorter.order(&values), expected);
                }
            }
        }
    }
}
