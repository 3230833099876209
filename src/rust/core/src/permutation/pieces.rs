//! Every spot's `X' V⁻¹ X` as a short sum of shared terms.
//!
//! A gel adds a piece that depends only on which of its observations a spot has.
//! Neighbouring gels are grouped, and each combination of their pieces that occurs
//! is summed once per relabelling, instead of once per spot.

use ndarray::ArrayView2;

use crate::linear::{Blocks, Tile, row_start};
use crate::simd::{Lanes, Pack, Simd, SimdBase, SimdFloat};
use crate::threads::checkpoint;

/// A group takes in gels while it has no more combinations than this.
const MAX_COMBINATIONS: usize = 32;
/// With more columns than this, the combinations would not stay in cache.
const MAX_GROUPED_COLUMNS: usize = 16;

/// The observations that a spot has on one gel.
struct Piece {
    rows: Vec<usize>,
    share: f64,
}

/// The terms, and each spot's choice among them.
pub struct Pieces {
    columns: usize,
    scale: f64,
    pieces: Vec<Piece>,
    /// The pieces of each term.
    terms: Vec<Vec<usize>>,
    /// For each group, where each spot's term starts in the table. Term zero is all zeros, and
    /// stands in for missing groups.
    starts: Vec<Vec<u32>>,
}

/// One group while it grows: its combinations of pieces, and each spot's.
struct Group {
    terms: Vec<Vec<usize>>,
    of_spot: Vec<usize>,
}

impl Group {
    fn empty(spots: usize) -> Self {
        Self {
            terms: vec![Vec::new()],
            of_spot: vec![0; spots],
        }
    }

    /// The group with one more gel, whose pieces are numbered from `first`.
    fn extended(&self, piece_of_spot: &[usize], first: usize, count: usize) -> Self {
        let mut numbers = vec![None; self.terms.len() * count];
        let mut terms = Vec::new();
        let number = |(&term, &piece): (&usize, &usize)| {
            *numbers[term * count + piece].get_or_insert_with(|| {
                terms.push([self.terms[term].as_slice(), &[first + piece]].concat());
                terms.len() - 1
            })
        };
        let of_spot = self.of_spot.iter().zip(piece_of_spot).map(number).collect();
        Self { terms, of_spot }
    }
}

impl Pieces {
    pub fn new(values: ArrayView2<f64>, blocks: &Blocks, columns: usize) -> Self {
        let scale = (1.0 - blocks.correlation()).recip();
        let mut out = Self {
            columns,
            scale,
            pieces: Vec::new(),
            terms: vec![Vec::new()],
            starts: Vec::new(),
        };
        let limit = if columns > MAX_GROUPED_COLUMNS {
            1
        } else {
            MAX_COMBINATIONS
        };
        let mut group = Group::empty(values.nrows());
        for block in blocks.members() {
            checkpoint();
            let first = out.pieces.len();
            let piece_of_spot = out.add_pieces(values, block, blocks);
            let count = out.pieces.len() - first;
            let mut larger = group.extended(&piece_of_spot, first, count);
            if larger.terms.len() > limit && group.terms.len() > 1 {
                out.close(group);
                larger = Group::empty(values.nrows()).extended(&piece_of_spot, first, count);
            }
            group = larger;
        }
        out.close(group);
        (out.starts).resize(out.starts.len().max(3), vec![0; values.nrows()]);
        out
    }

    /// Adds the pieces that occur on one gel. Gives each spot's, counted from the first.
    fn add_pieces(
        &mut self,
        values: ArrayView2<f64>,
        block: &[usize],
        blocks: &Blocks,
    ) -> Vec<usize> {
        let first = self.pieces.len();
        let mut rows = Vec::new();
        let piece_of = |spot: usize| {
            rows.clear();
            rows.extend(block.iter().filter(|&&row| values[[spot, row]].is_finite()));
            self.pieces[first..]
                .iter()
                .position(|piece| piece.rows.iter().eq(&rows))
                .unwrap_or_else(|| {
                    self.pieces.push(Piece {
                        rows: rows.clone(),
                        share: blocks.share(rows.len().max(1)),
                    });
                    self.pieces.len() - 1 - first
                })
        };
        (0..values.nrows()).map(piece_of).collect()
    }

    fn close(&mut self, group: Group) {
        let first = self.terms.len();
        self.terms.extend(group.terms);
        let start = |term| ((first + term) * row_start(self.columns)) as u32;
        (self.starts).push(group.of_spot.into_iter().map(start).collect());
    }

    /// The length of the table that [`Self::fill`] needs.
    pub fn table_len(&self) -> usize {
        (self.terms.len() + self.pieces.len() + 1) * row_start(self.columns)
    }

    /// Computes every term, as a lower triangle, for a design stored by rows.
    #[inline(always)]
    pub fn fill<S: Simd>(&self, simd: S, design: &[Pack], table: &mut [Pack]) {
        let (columns, size) = (self.columns, row_start(self.columns));
        let zero = Lanes::splat(simd, 0.0);
        let (terms, pieces) = table.split_at_mut(self.terms.len() * size);
        for (piece, triangle) in self.pieces.iter().zip(pieces.chunks_exact_mut(size)) {
            checkpoint();
            for left in 0..columns {
                for right in 0..=left {
                    let (mut products, mut lefts, mut rights) = (zero, zero, zero);
                    for row in &piece.rows {
                        let row = &design[row * columns..];
                        let (left, right) = (row[left].load(simd), row[right].load(simd));
                        products = left.mul_add(right, products);
                        lefts += left;
                        rights += right;
                    }
                    triangle[row_start(left) + right]
                        .store((products - lefts * rights * piece.share) * self.scale);
                }
            }
        }
        for (term, triangle) in self.terms.iter().zip(terms.chunks_exact_mut(size)) {
            for (entry, cell) in triangle.iter_mut().enumerate() {
                let mut sum = zero;
                for piece in term {
                    sum += pieces[piece * size + entry].load(simd);
                }
                cell.store(sum);
            }
        }
    }

    /// Writes the lower triangle of one spot, from entry `first` on, to vector `k` of
    /// each tile. The end of the table is working space.
    #[inline(always)]
    pub fn sum<S: Simd, const N: usize>(
        &self,
        simd: S,
        table: &mut [Pack],
        spot: usize,
        k: usize,
        first: usize,
        triangle: &mut [Tile<S, N>],
    ) {
        let size = triangle.len();
        debug_assert_eq!(size, row_start(self.columns));
        let start = |group: usize| self.starts[group][spot] as usize;
        let mut rest = start(2);
        // Further groups are summed apart, so that the triangle can stay in registers.
        let spare = table.len() - size;
        for group in 3..self.starts.len() {
            let term = start(group);
            for entry in first..size {
                let sum = table[rest + entry].load(simd) + table[term + entry].load(simd);
                table[spare + entry].store(sum);
            }
            rest = spare;
        }
        let (a, b) = (&table[start(0)..][..size], &table[start(1)..][..size]);
        let c = &table[rest..][..size];
        for entry in first..size {
            triangle[entry][k] = a[entry].load(simd) + b[entry].load(simd) + c[entry].load(simd);
        }
    }
}
