//! Where the factors of a sparse symmetric matrix have entries, and the arithmetic on them.
//!
//! All spots share the pattern, since a missing value only turns entries to zero.

use std::collections::BTreeSet;
use std::ops::Range;

use crate::simd::{Lanes, Simd, SimdBase, SimdFloat};

/// The pattern of `L` in `L D L'`, by columns. Each column starts with its diagonal.
#[derive(Debug, Clone)]
pub struct Pattern {
    starts: Vec<usize>,
    rows: Vec<usize>,
}

impl Pattern {
    /// The nodes of each clique all meet in the matrix. Also gives the nodes in the order
    /// of their columns: the one with the fewest neighbours goes next, which keeps `L` sparse.
    pub fn new(nodes: usize, cliques: &[Vec<usize>]) -> (Self, Vec<usize>) {
        let mut neighbours = vec![BTreeSet::new(); nodes];
        let join = |neighbours: &mut [BTreeSet<usize>], clique: &[usize]| {
            for &node in clique {
                neighbours[node].extend(clique.iter().filter(|&&other| other != node));
            }
        };
        for clique in cliques {
            join(&mut neighbours, clique);
        }
        let (mut order, mut place) = (Vec::new(), vec![None; nodes]);
        while let Some(node) = (0..nodes)
            .filter(|&node| place[node].is_none())
            .min_by_key(|&node| neighbours[node].len())
        {
            place[node] = Some(order.len());
            order.push(node);
            let later: Vec<usize> = neighbours[node].iter().copied().collect();
            join(&mut neighbours, &later);
            for other in later {
                neighbours[other].remove(&node);
            }
        }
        let (mut starts, mut rows) = (vec![0], Vec::new());
        for (column, &node) in order.iter().enumerate() {
            rows.push(column);
            rows.extend(neighbours[node].iter().filter_map(|&other| place[other]));
            rows[starts[column]..].sort_unstable();
            starts.push(rows.len());
        }
        (Self { starts, rows }, order)
    }

    pub fn columns(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn entries(&self) -> usize {
        self.rows.len()
    }

    #[inline(always)]
    pub fn diagonal(&self, column: usize) -> usize {
        self.starts[column]
    }

    /// The entries below a diagonal.
    #[inline(always)]
    pub fn below(&self, column: usize) -> Range<usize> {
        self.starts[column] + 1..self.starts[column + 1]
    }

    /// The entry in which two columns of one clique meet.
    #[inline(always)]
    pub fn entry(&self, a: usize, b: usize) -> usize {
        self.seek(self.diagonal(a.min(b)), a.max(b))
    }

    /// The first entry from `entry` on that lies in `row`.
    #[inline(always)]
    fn seek(&self, mut entry: usize, row: usize) -> usize {
        while self.rows[entry] != row {
            entry += 1;
        }
        entry
    }

    /// Turns a positive definite matrix into `L` below the diagonal, and `1 / D` on it.
    #[inline(always)]
    pub fn decompose<S: Simd>(&self, matrix: &mut [Lanes<S>]) {
        for column in 0..self.columns() {
            let (below, inverse) = (self.below(column), matrix[self.diagonal(column)].recip());
            matrix[self.diagonal(column)] = inverse;
            for near in below.clone() {
                let multiplier = matrix[near] * inverse;
                let mut target = self.diagonal(self.rows[near]);
                for far in near..below.end {
                    target = self.seek(target, self.rows[far]);
                    matrix[target] = (-multiplier).mul_add(matrix[far], matrix[target]);
                }
                matrix[near] = multiplier;
            }
        }
    }

    /// Multiplies by `L⁻¹` a matrix that has `width` cells in each row.
    #[inline(always)]
    pub fn forward<S: Simd>(&self, factors: &[Lanes<S>], cells: &mut [Lanes<S>], width: usize) {
        for column in 0..self.columns() {
            let (done, rest) = cells.split_at_mut((column + 1) * width);
            for entry in self.below(column) {
                let row = &mut rest[(self.rows[entry] - column - 1) * width..][..width];
                subtract(row, factors[entry], &done[column * width..]);
            }
        }
    }

    /// Multiplies it by `(D L')⁻¹`.
    #[inline(always)]
    pub fn backward<S: Simd>(&self, factors: &[Lanes<S>], cells: &mut [Lanes<S>], width: usize) {
        for column in (0..self.columns()).rev() {
            let (own, done) = cells[column * width..].split_at_mut(width);
            for cell in &mut *own {
                *cell *= factors[self.diagonal(column)];
            }
            for entry in self.below(column) {
                let known = &done[(self.rows[entry] - column - 1) * width..];
                subtract(own, factors[entry], known);
            }
        }
    }

    /// Those entries of the matrix's inverse that lie in the pattern. They need no others.
    #[inline(always)]
    pub fn invert<S: Simd>(&self, simd: S, factors: &[Lanes<S>], inverse: &mut [Lanes<S>]) {
        inverse.fill(Lanes::splat(simd, 0.0));
        for column in (0..self.columns()).rev() {
            let (below, mut diagonal) = (self.below(column), factors[self.diagonal(column)]);
            for near in below.clone() {
                let mut known = self.diagonal(self.rows[near]);
                inverse[near] = (-factors[near]).mul_add(inverse[known], inverse[near]);
                for far in near + 1..below.end {
                    known = self.seek(known, self.rows[far]);
                    inverse[near] = (-factors[far]).mul_add(inverse[known], inverse[near]);
                    inverse[far] = (-factors[near]).mul_add(inverse[known], inverse[far]);
                }
                diagonal = (-factors[near]).mul_add(inverse[near], diagonal);
            }
            inverse[self.diagonal(column)] = diagonal;
        }
    }
}

/// Takes `multiple` times `other` from `row`.
#[inline(always)]
pub fn subtract<S: Simd>(row: &mut [Lanes<S>], multiple: Lanes<S>, other: &[Lanes<S>]) {
    for (cell, &other) in row.iter_mut().zip(other) {
        *cell = (-multiple).mul_add(other, *cell);
    }
}

#[cfg(test)]
mod tests {
    use ndarray::{Array1, Array2};

    use super::*;
    use crate::cholesky::Cholesky;
    use crate::simd::vectorized;

    #[test]
    fn solves_and_inverts_as_dense_factors_do() {
        let (mut rng, size) = (fastrand::Rng::with_seed(1), 30);
        let mut clique = |_| (0..3).map(|_| rng.usize(..size)).collect();
        let cliques: Vec<Vec<usize>> = (0..25).map(&mut clique).collect();
        let (pattern, order) = Pattern::new(size, &cliques);
        let mut dense = Array2::<f64>::eye(size);
        for clique in &cliques {
            let inside = |a: usize| f64::from(clique.contains(&order[a]));
            dense += &Array2::from_shape_fn((size, size), |(a, b)| inside(a) * inside(b));
        }
        let cells: Vec<(usize, usize)> = (0..size)
            .flat_map(|at| (pattern.diagonal(at)..pattern.below(at).end).map(move |e| (e, at)))
            .map(|(entry, column)| (pattern.rows[entry], column))
            .collect();
        let exact = Cholesky::new(size, |a, b| dense[[a, b]]).unwrap();
        let right = Array1::from_shape_fn(size, |a| a as f64);
        vectorized!(|simd| {
            let lanes = |value: f64| Lanes::splat(simd, value);
            let mut factors: Vec<_> = cells.iter().map(|&cell| lanes(dense[cell])).collect();
            let (mut inverse, mut solved) = (factors.clone(), right.mapv(lanes).to_vec());
            pattern.decompose(&mut factors);
            pattern.forward(&factors, &mut solved, 1);
            pattern.backward(&factors, &mut solved, 1);
            pattern.invert(simd, &factors, &mut inverse);
            for (found, exact) in solved.iter().zip(exact.solve(&right)) {
                assert!((found[0] - exact).abs() < 1e-12);
            }
            for (found, &(row, column)) in inverse.iter().zip(&cells) {
                let unit = Array2::eye(size).column(column).to_owned();
                assert!((found[0] - exact.solve(&unit)[row]).abs() < 1e-13);
            }
        });
    }

    #[test]
    fn a_chain_of_blocks_gains_no_entry() {
        let cliques: Vec<Vec<usize>> = (0..99)
            .map(|at| vec![at * 7 % 100, (at + 1) * 7 % 100])
            .collect();
        assert_eq!(Pattern::new(100, &cliques).0.entries(), 100 + 99);
    }
}
