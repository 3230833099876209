//! Imputation from the k nearest spots.
//!
//! A donor for a missing cell has a value in its column, and in every column where
//! the target has one. Only if there is no such donor are spots compared over the
//! columns that they share. Of equally distant donors, the earlier row comes first.

use std::ops::Range;

use ndarray::ArrayView2;
use rayon::prelude::*;

use crate::error::check_len;
use crate::order::median;
use crate::{Error, Result};

mod distance;
mod donors;
mod ranking;

#[cfg(test)]
mod tests;

use donors::{Donors, Target};
use ranking::{Neighbour, Ranking};

/// The targets in one parallel task.
const TARGETS_PER_TASK: usize = 32;

/// How far apart two spots are.
#[derive(Debug, Clone, Copy)]
pub enum Distance<'a> {
    /// The root of the summed squared differences.
    Euclidean,
    /// The largest absolute difference.
    Chebyshev,
    /// The Euclidean distance after whitening by this covariance of the columns,
    /// which must be positive definite.
    Mahalanobis(ArrayView2<'a, f64>),
}

/// How the donors' values are combined.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Estimator {
    /// Their mean.
    Mean,
    /// Their mean weighted by 1 / distance. Donors at distance zero share the whole
    /// weight.
    Weighted,
    /// Their median.
    Median,
}

/// One way to estimate. Several can share a search.
#[derive(Debug, Clone, Copy)]
pub struct Rule {
    /// The most donors to use.
    pub k: usize,
    /// How to combine them.
    pub estimator: Estimator,
}

/// The cells that have a donor.
#[derive(Debug, Clone, Default)]
pub struct Imputed {
    /// Each cell's index in the column-major matrix.
    pub cells: Vec<usize>,
    /// For each cell in turn, its estimate under each rule.
    pub estimates: Vec<f64>,
    /// How many cells needed distances over shared columns.
    pub partial: usize,
}

/// Estimates the missing cells in the rows `targets`, with all rows as donors.
///
/// # Errors
/// Each k must be positive, and a covariance must be as wide as `values`.
pub fn impute(
    values: ArrayView2<f64>,
    targets: Range<usize>,
    distance: Distance,
    rules: &[Rule],
) -> Result<Imputed> {
    let (rows, columns) = values.dim();
    if let Distance::Mahalanobis(covariance) = distance {
        check_len("covariance rows", columns, covariance.nrows())?;
        check_len("covariance columns", columns, covariance.ncols())?;
    }
    if rules.iter().any(|rule| rule.k == 0) {
        return Err(Error::OutOfRange {
            what: "k",
            value: 0.0,
        });
    }
    let donors = Donors::new(values);
    let targets: Vec<usize> = targets.take_while(|&row| row < rows).collect();
    let parts = targets.par_chunks(TARGETS_PER_TASK).map(|run| {
        let mut search = Search::new(&donors, distance, rules);
        run.iter().try_for_each(|&row| search.fill(row))?;
        Ok(search.out)
    });
    let mut all = Imputed::default();
    for part in parts.collect::<Result<Vec<Imputed>>>()? {
        all.cells.extend(part.cells);
        all.estimates.extend(part.estimates);
        all.partial += part.partial;
    }
    Ok(all)
}

/// One task's buffers and results.
struct Search<'a, 'b> {
    donors: &'a Donors,
    distance: Distance<'b>,
    rules: &'a [Rule],
    target: Target,
    ranking: Ranking,
    nearest: Vec<Neighbour>,
    scratch: Vec<f64>,
    out: Imputed,
}

impl<'a, 'b> Search<'a, 'b> {
    fn new(donors: &'a Donors, distance: Distance<'b>, rules: &'a [Rule]) -> Self {
        Self {
            donors,
            distance,
            rules,
            target: Target::default(),
            ranking: Ranking::default(),
            nearest: Vec::new(),
            scratch: Vec::new(),
            out: Imputed::default(),
        }
    }

    fn fill(&mut self, row: usize) -> Result<()> {
        self.donors.describe(row, &mut self.target);
        if self.target.observed.is_empty() || self.target.missing.is_empty() {
            return Ok(());
        }
        distance::to_full_donors(
            self.donors,
            &self.target,
            self.distance,
            self.ranking.reset(),
        )?;
        self.estimate_missing(row);
        if !self.target.missing.is_empty() {
            let distances = self.ranking.reset();
            distance::to_any_donor(self.donors, &self.target, self.distance, distances)?;
            self.out.partial += self.estimate_missing(row);
        }
        Ok(())
    }

    /// Estimates each missing cell that has a ranked donor, strikes it from the
    /// target, and says how many there were.
    fn estimate_missing(&mut self, row: usize) -> usize {
        let most = self.rules.iter().map(|rule| rule.k).max().unwrap_or(0);
        let before = self.target.missing.len();
        self.target.missing.retain(|&column| {
            self.ranking
                .nearest(self.donors, column, most, &mut self.nearest);
            if self.nearest.is_empty() {
                return true;
            }
            self.out.cells.push(row + column * self.donors.len());
            for rule in self.rules {
                let used = &self.nearest[..rule.k.min(self.nearest.len())];
                let estimate = rule.estimator.combine(used, &mut self.scratch);
                self.out.estimates.push(estimate * self.donors.unit);
            }
            false
        });
        before - self.target.missing.len()
    }
}

impl Estimator {
    /// `donors` is not empty, and runs from the nearest.
    fn combine(self, donors: &[Neighbour], scratch: &mut Vec<f64>) -> f64 {
        let mean = |donors: &[Neighbour]| {
            donors.iter().map(|donor| donor.value).sum::<f64>() / donors.len() as f64
        };
        match self {
            Self::Mean => mean(donors),
            Self::Weighted if donors[0].weight.is_infinite() => {
                mean(&donors[..donors.partition_point(|donor| donor.weight.is_infinite())])
            }
            Self::Weighted => {
                let total: f64 = donors.iter().map(|donor| donor.weight * donor.value).sum();
                total / donors.iter().map(|donor| donor.weight).sum::<f64>()
            }
            Self::Median => {
                scratch.clear();
                scratch.extend(donors.iter().map(|donor| donor.value));
                median(scratch)
            }
        }
    }
}
