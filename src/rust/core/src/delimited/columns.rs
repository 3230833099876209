//! Whole columns as numbers or as groups, without making a string of each cell.

use std::collections::{BTreeSet, HashMap};

use rayon::prelude::*;

use super::Selection;
use crate::Result;
use crate::numeral::{self, Decimal};

/// Each thread takes about this many cells at a time.
const CELLS_PER_CHUNK: usize = 1 << 16;
const MIN_ROWS_PER_CHUNK: usize = 64;
const GROUPING_CHUNKS: usize = 4;

impl Selection<'_> {
    /// Fills `out`, a slice for each column, with the finite numbers that `parse` finds,
    /// and with `missing` elsewhere. Gives the distinct cells in which it found none.
    pub fn numbers(
        &self,
        parse: impl Fn(&[u8]) -> Option<f64> + Sync,
        missing: f64,
        out: Vec<&mut [f64]>,
    ) -> Result<Vec<String>> {
        let size = (CELLS_PER_CHUNK / self.columns.len().max(1)).max(MIN_ROWS_PER_CHUNK);
        let mut columns: Vec<_> = out
            .into_iter()
            .map(|column| column.chunks_mut(size))
            .collect();
        let chunks: Vec<(_, Vec<_>)> = (self.rows.chunks(size))
            .map(|rows| {
                (
                    rows,
                    columns.iter_mut().filter_map(Iterator::next).collect(),
                )
            })
            .collect();
        let words: Result<Vec<_>> = chunks
            .into_par_iter()
            .map(|(rows, mut out)| {
                let (mut words, mut window) = (BTreeSet::new(), self.table.text.window());
                for (i, &row) in rows.iter().enumerate() {
                    self.visit(self.table.line(&mut window, row)?, |j, cell| {
                        let number = parse(cell).filter(|number| number.is_finite());
                        if number.is_none() && !words.contains(cell) {
                            words.insert(cell.to_vec());
                        }
                        out[j][i] = number.unwrap_or(missing);
                    });
                }
                Ok(words)
            })
            .collect();
        let words: BTreeSet<Vec<u8>> = words?.into_iter().flatten().collect();
        Ok(words.iter().map(|word| super::to_text(word)).collect())
    }

    /// Numbers the distinct rows from one, in order of first appearance, into `groups`.
    /// Gives the first row of each.
    pub fn groups(&self, groups: &mut [i32]) -> Result<Vec<i32>> {
        // Every chunk may meet every key, so there are only a few.
        let size = self
            .rows
            .len()
            .div_ceil(GROUPING_CHUNKS)
            .max(CELLS_PER_CHUNK);
        let of_chunks: Vec<Groups> = (self.rows.par_chunks(size))
            .zip(groups.par_chunks_mut(size))
            .map(|(rows, groups)| self.group_chunk(rows, groups))
            .collect::<Result<_>>()?;
        let mut all = Groups::default();
        for (chunk, groups) in of_chunks.iter().zip(groups.chunks_mut(size)) {
            let members = chunk.keys.iter().zip(&chunk.first_rows);
            let overall: Vec<i32> = members.map(|(key, &row)| all.number(key, row)).collect();
            for group in groups {
                *group = overall[*group as usize - 1];
            }
        }
        Ok(all.first_rows)
    }

    fn group_chunk(&self, rows: &[i32], groups: &mut [i32]) -> Result<Groups> {
        let mut known = Groups::default();
        let (mut key, mut window) = (Vec::new(), self.table.text.window());
        for (&row, group) in rows.iter().zip(groups) {
            key.clear();
            self.visit(self.table.line(&mut window, row)?, |_, cell| {
                key.extend_from_slice(cell);
                key.push(0);
            });
            *group = known.number(&key, row);
        }
        Ok(known)
    }

    /// The cells that bear on the decimal mark: the first `limit` that are numbers with
    /// only one of the marks, and the first with each mark that is a number with either.
    pub fn marked_numbers(&self, limit: usize) -> Result<Vec<String>> {
        let mut found = Vec::new();
        let mut marks_in_doubt = Vec::new();
        let mut window = self.table.text.window();
        for &row in self.rows {
            let line = self.table.line(&mut window, row)?;
            if !self.table.may_hold_mark(line) {
                continue;
            }
            self.visit(line, |_, cell| {
                let Some(&mark) = cell.iter().find(|byte| matches!(byte, b'.' | b',')) else {
                    return;
                };
                let reads_with = |decimal| numeral::parse(cell, decimal).is_some();
                let (point, comma) = (reads_with(Decimal::Point), reads_with(Decimal::Comma));
                let first_doubt = point && comma && !marks_in_doubt.contains(&mark);
                marks_in_doubt.extend(first_doubt.then_some(mark));
                if point != comma || first_doubt {
                    found.push(super::to_text(cell));
                }
            });
            if found.len() >= limit {
                break;
            }
        }
        Ok(found)
    }
}

/// Distinct keys, numbered from one.
#[derive(Default)]
struct Groups {
    keys: Vec<Vec<u8>>,
    first_rows: Vec<i32>,
    places: HashMap<Vec<u8>, usize>,
    latest: usize,
}

impl Groups {
    fn number(&mut self, key: &[u8], row: i32) -> i32 {
        // In a sorted table, a key is the one before it or the next, and needs no hashing.
        let is_key = |&place: &usize| self.keys.get(place).is_some_and(|known| known == key);
        let guess = [self.latest, self.latest + 1].into_iter().find(is_key);
        self.latest = guess
            .or_else(|| self.places.get(key).copied())
            .unwrap_or_else(|| {
                self.places.insert(key.to_vec(), self.keys.len());
                self.keys.push(key.to_vec());
                self.first_rows.push(row);
                self.keys.len() - 1
            });
        self.latest as i32 + 1
    }
}
