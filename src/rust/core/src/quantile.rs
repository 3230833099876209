//! Quantile normalisation (Bolstad et al. 2003), and the columns' medians and counts.
//!
//! A column's quantile function joins its sorted finite values by straight lines,
//! from probability 0 to 1. The target is the mean of these functions, taken at as
//! many even steps as there are rows. Each value becomes the target at its own rank;
//! equal values share their mean rank.

use ndarray::ArrayView2;
use rayon::prelude::*;

use crate::error::check_len;
use crate::memory::check_room;
use crate::order::median;
use crate::sort::Sorter;
use crate::threads::checkpoint;
use crate::{Error, Result};

/// The columns that one task sorts and sums.
const COLUMNS_PER_TASK: usize = 4;

/// Gives every column the same distribution, writing column by column into `out`.
/// NaN is copied as it is.
///
/// # Errors
/// [`Error::TooFew`] if a column has fewer than two values, unless that is all the
/// rows there are. [`Error::NotFinite`] for an infinite value, which has a rank but
/// would spoil the target. [`Error::Memory`].
pub fn normalize(values: ArrayView2<f64>, out: &mut [f64]) -> Result<()> {
    check_len("the result", values.len(), out.len())?;
    if values.is_empty() {
        return Ok(());
    }
    let (rows, columns) = values.dim();
    // An order for each column and a target for each task, beside the sorters.
    let tasks = columns.div_ceil(COLUMNS_PER_TASK);
    check_room((rows + 8) * (columns + tasks + 1), 4 * rows, tasks)?;
    let by_column = values.t();
    let by_column = by_column.as_standard_layout();
    let cells = by_column.as_slice().unwrap_or_default();
    if cells
        .iter()
        .fold(false, |any, cell| any | cell.is_infinite())
    {
        return Err(Error::NotFinite {
            what: "the matrix",
            index: cells.iter().take_while(|cell| !cell.is_infinite()).count(),
        });
    }
    let task = rows * COLUMNS_PER_TASK;
    let parts: Vec<Part> = cells
        .par_chunks(task)
        .map(|cells| Part::new(cells, rows, 1.0 / columns as f64))
        .collect::<Result<_>>()?;
    let mut target = vec![0.0; rows];
    for part in &parts {
        for (total, share) in target.iter_mut().zip(&part.target) {
            *total += share;
        }
    }
    (out.par_chunks_mut(task), cells.par_chunks(task), &parts)
        .into_par_iter()
        .for_each(|(out, cells, part)| {
            out.copy_from_slice(cells);
            for (column, order) in out.chunks_mut(rows).zip(&part.orders) {
                checkpoint();
                assign(column, order, &target);
            }
        });
    Ok(())
}

/// The median of each column, skipping NaN; NaN for a column that has nothing else.
pub fn column_medians(values: ArrayView2<f64>) -> Vec<f64> {
    (0..values.ncols())
        .into_par_iter()
        .map(|column| {
            let mut kept = values.column(column).to_vec();
            kept.retain(|value| !value.is_nan());
            median(&mut kept)
        })
        .collect()
}

/// A few columns' orders, and their share of the target.
struct Part {
    orders: Vec<Vec<usize>>,
    target: Vec<f64>,
}

impl Part {
    fn new(cells: &[f64], rows: usize, share: f64) -> Result<Self> {
        let mut sorter = Sorter::default();
        let mut sorted = Vec::with_capacity(rows);
        let mut orders = Vec::with_capacity(COLUMNS_PER_TASK);
        let mut target = vec![0.0; rows];
        for column in cells.chunks(rows) {
            checkpoint();
            let order = sorter.order(column);
            if order.len() < rows.min(2) {
                return Err(Error::TooFew {
                    what: "values in a column",
                    needed: rows.min(2),
                    found: order.len(),
                });
            }
            sorted.clear();
            sorted.extend(order.iter().map(|&row| share * column[row]));
            if sorted.len() == rows {
                target.iter_mut().zip(&sorted).for_each(|(t, s)| *t += s);
            } else {
                let step = stride(rows, sorted.len());
                let mut rank = 0.0;
                for total in &mut target {
                    *total += interpolate(&sorted, rank * step);
                    rank += 1.0;
                }
            }
            orders.push(order);
        }
        Ok(Self { orders, target })
    }
}

/// Replaces each value by the target at its rank.
fn assign(column: &mut [f64], order: &[usize], target: &[f64]) {
    let step = stride(order.len(), target.len());
    let mut first = 0;
    while let Some(&row) = order.get(first) {
        let value = column[row];
        let tied = |other: &&usize| column[**other] == value;
        let others = order[first + 1..].iter().take_while(tied).count();
        let rank = 0.5 * (2 * first + others) as i64 as f64;
        let quantile = interpolate(target, rank * step);
        column[row] = quantile;
        for &row in &order[first + 1..][..others] {
            column[row] = quantile;
        }
        first += others + 1;
    }
}

/// How far one step among `from` even steps goes among `to` of them.
fn stride(from: usize, to: usize) -> f64 {
    (to - 1) as f64 / (from - 1).max(1) as f64
}

/// `sorted` at a fractional position.
#[inline]
fn interpolate(sorted: &[f64], position: f64) -> f64 {
    let last = sorted.len() - 1;
    let below = (position as u32 as usize).min(last);
    let share = position - f64::from(below as u32);
    (1.0 - share) * sorted[below] + share * sorted[(below + 1).min(last)]
}

/// For each column, the number of rows that are not NaN in any of the `matrices`, which are
/// stored by columns.
///
/// # Errors
/// If one of them has another size.
pub fn count_known(matrices: &[&[f64]], rows: usize, columns: usize) -> Result<Vec<usize>> {
    for cells in matrices {
        check_len("a matrix", rows * columns, cells.len())?;
    }
    let mut known = vec![true; rows];
    let count = |column: usize| {
        known.fill(true);
        for cells in matrices {
            for (known, cell) in known.iter_mut().zip(&cells[column * rows..]) {
                *known &= !cell.is_nan();
            }
        }
        known.iter().filter(|&&known| known).count()
    };
    Ok((0..columns).map(count).collect())
}

#[cfg(test)]
mod tests {
    use ndarray::{Array2, array};

    use super::*;

    fn normalized(values: &Array2<f64>) -> Result<Vec<f64>> {
        let mut out = vec![0.0; values.len()];
        normalize(values.view(), &mut out).map(|()| out)
    }

    #[test]
    fn gives_each_rank_the_mean_of_its_values() {
        let values = array![[3.0, 10.0], [1.0, 30.0], [2.0, 20.0]];
        let expected = vec![16.5, 5.5, 11.0, 5.5, 16.5, 11.0];
        assert_eq!(normalized(&values), Ok(expected));
    }

    #[test]
    fn gives_tied_values_the_target_at_their_mean_rank() {
        let values = array![[1.0, 1.0], [1.0, 3.0], [5.0, 5.0]];
        assert_eq!(normalized(&values).unwrap()[..2], [1.5, 1.5]);
    }

    #[test]
    fn stretches_a_column_with_missing_values() {
        let values = array![[0.0, 2.0], [f64::NAN, 8.0], [4.0, 10.0]];
        let out = normalized(&values).unwrap();
        assert!(out[1].is_nan());
        assert_eq!([out[0], out[2], out[4]], [1.0, 7.0, 5.0]);
        assert_eq!(column_medians(values.view()), [2.0, 8.0]);
    }

    #[test]
    fn refuses_a_column_of_one_value() {
        let values = array![[0.0, 2.0], [f64::NAN, 8.0]];
        let refusal = normalized(&values);
        assert!(matches!(refusal, Err(Error::TooFew { found: 1, .. })));
        assert_eq!(normalized(&Array2::zeros((0, 3))), Ok(vec![]));
    }
}
