//! Some rows and columns of a table, as text, as numbers or as groups.

use std::collections::{BTreeSet, HashMap};

use dige_core::threads::checkpoint;
use dige_core::{Error, Result};
use rayon::prelude::*;

use crate::delimited::Table;
use crate::numeral::{self, Decimal};

/// A thread parses this many cells of a column at a time.
const RUN: usize = 1 << 15;

/// Rows and columns are counted from one, as a spreadsheet shows them.
pub struct Selection<'a> {
    table: &'a Table,
    rows: &'a [i32],
    columns: &'a [i32],
}

impl<'a> Selection<'a> {
    /// # Errors
    /// If a row is not in the table, or a column is below one.
    pub fn new(table: &'a Table, rows: &'a [i32], columns: &'a [i32]) -> Result<Self> {
        let height = table.height() as i32;
        let outside = rows.iter().find(|row| !(1..=height).contains(row));
        if let Some(&place) = outside.or(columns.iter().find(|&&column| column < 1)) {
            return Err(Error::OutOfRange {
                what: "a row or column",
                value: place.into(),
            });
        }
        Ok(Self {
            table,
            rows,
            columns,
        })
    }

    fn row(&self, row: i32) -> impl Iterator<Item = &'a [u8]> + use<'a> {
        let table = self.table;
        (self.columns.iter()).map(move |&column| table.cell(row, column))
    }

    /// The cells, row by row.
    pub fn cells(&self) -> Vec<String> {
        let cells = self.rows.iter().flat_map(|&row| self.row(row));
        cells.map(to_text).collect()
    }

    /// The rows that have the same cells as the row `model`.
    ///
    /// # Errors
    /// If that is not in the table.
    pub fn rows_like(&self, model: i32) -> Result<Vec<i32>> {
        Selection::new(self.table, &[model], self.columns)?;
        let is_alike = |&row: &i32| self.row(row).eq(self.row(model));
        Ok(self.rows.iter().copied().filter(is_alike).collect())
    }

    /// Fills `out`, a slice for each column, with the finite numbers that `parse` finds,
    /// and with `missing` elsewhere. Gives the distinct cells in which it found none.
    pub fn numbers(
        &self,
        parse: impl Fn(&[u8]) -> Option<f64> + Sync,
        missing: f64,
        out: Vec<&mut [f64]>,
    ) -> Vec<String> {
        let fill = |column: i32, (rows, numbers): (&[i32], &mut [f64])| {
            checkpoint();
            let mut words = BTreeSet::new();
            for (&row, number) in rows.iter().zip(numbers) {
                let cell = self.table.cell(row, column);
                *number = parse(cell).filter(|x| x.is_finite()).unwrap_or_else(|| {
                    words.insert(cell);
                    missing
                });
            }
            words
        };
        let columns = self.columns.par_iter().zip(out);
        let words = columns.flat_map(|(&column, numbers)| {
            let runs = self.rows.par_chunks(RUN).zip(numbers.par_chunks_mut(RUN));
            runs.flat_map_iter(move |run| fill(column, run))
        });
        let words: BTreeSet<&[u8]> = words.collect();
        words.into_iter().map(to_text).collect()
    }

    /// Numbers the distinct rows from one, in order of first appearance, into `groups`.
    /// Gives the first row of each.
    pub fn groups(&self, groups: &mut [i32]) -> Vec<i32> {
        let mut known: HashMap<Vec<&[u8]>, usize> = HashMap::new();
        let (mut first_rows, mut latest) = (Vec::new(), 0);
        for (&row, group) in self.rows.iter().zip(groups) {
            checkpoint();
            // In a sorted table, a row is in the latest group or the next: no need to hash.
            let holds_row = |&group: &usize| {
                (first_rows.get(group)).is_some_and(|&first| self.row(first).eq(self.row(row)))
            };
            let guess = [latest, latest + 1].into_iter().find(holds_row);
            latest = guess.unwrap_or_else(|| {
                *known.entry(self.row(row).collect()).or_insert_with(|| {
                    first_rows.push(row);
                    first_rows.len() - 1
                })
            });
            *group = latest as i32 + 1;
        }
        first_rows
    }

    /// The cells that bear on the decimal mark: the first `limit` that are numbers with
    /// only one of the marks, and the first with each mark that is a number with either.
    pub fn marked_numbers(&self, limit: usize) -> Vec<String> {
        let is_mark = |byte: &u8| matches!(byte, b'.' | b',');
        let mut marks_in_doubt = Vec::new();
        let bears = |cell: &&[u8]| {
            let Some(&mark) = cell.iter().find(|byte| is_mark(byte)) else {
                return false;
            };
            let reads_with = |decimal| numeral::parse(cell, decimal).is_some();
            let (point, comma) = (reads_with(Decimal::Point), reads_with(Decimal::Comma));
            let first_doubt = point && comma && !marks_in_doubt.contains(&mark);
            marks_in_doubt.extend(first_doubt.then_some(mark));
            point != comma || first_doubt
        };
        // Many tables hold only whole numbers, and a row is searched faster than its cells.
        let has_mark = |&&row: &&i32| self.table.row(row).iter().any(is_mark);
        let rows = self.rows.iter().filter(has_mark);
        let cells = rows.flat_map(|&row| self.row(row));
        cells.filter(bears).take(limit).map(to_text).collect()
    }
}

fn to_text(cell: &[u8]) -> String {
    String::from_utf8_lossy(cell).into_owned()
}
