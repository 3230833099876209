//! Whole columns as numbers or as groups, without making a string of each cell.

use std::collections::{BTreeSet, HashMap};
use std::sync::{Arc, Mutex, PoisonError};

use rayon::prelude::*;

use super::{CELLS_PER_CHUNK, Rows, Selection};
use crate::Result;
use crate::numeral::{self, Decimal};

const MIN_ROWS_PER_CHUNK: usize = 64;
const GROUPING_CHUNKS: usize = 4;

impl Selection<'_> {
    /// Fills `out`, a slice for each column, with the finite numbers that `parse` finds,
    /// and with `missing` elsewhere. The number in the `i`th row goes to `place(i)`, which
    /// no other row may share. Gives the distinct cells in which it found none.
    pub fn numbers(
        &self,
        parse: impl Fn(&[u8]) -> Option<f64> + Sync,
        missing: f64,
        place: impl Fn(usize) -> usize + Sync,
        mut out: Vec<&mut [f64]>,
    ) -> Result<Vec<String>> {
        let size = (CELLS_PER_CHUNK / self.columns.len().max(1)).max(MIN_ROWS_PER_CHUNK);
        out.par_iter_mut().for_each(|column| column.fill(missing));
        let out = Mutex::new(out);
        let words: Result<Vec<_>> = (self.rows.par_chunks(size).enumerate())
            .map(|(chunk, rows)| {
                let (mut words, mut window) = (BTreeSet::new(), self.table.text.window());
                let mut numbers = vec![missing; rows.len() * self.columns.len()];
                for (i, row) in rows.iter().enumerate() {
                    self.visit(self.table.line(&mut window, row)?, |j, cell| {
                        match parse(cell).filter(|number| number.is_finite()) {
                            Some(number) => numbers[j * rows.len() + i] = number,
                            None if words.contains(cell) => {}
                            None => _ = words.insert(cell.to_vec()),
                        }
                    });
                }
                let mut out = out.lock().unwrap_or_else(PoisonError::into_inner);
                for (column, numbers) in out.iter_mut().zip(numbers.chunks(rows.len())) {
                    for (i, &number) in numbers.iter().enumerate() {
                        column[place(chunk * size + i)] = number;
                    }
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
        // Every chunk may meet every key, so there are few. Their number changes no result.
        let chunks = rayon::current_num_threads().min(GROUPING_CHUNKS);
        let size = self.rows.len().div_ceil(chunks).max(CELLS_PER_CHUNK);
        let of_chunks: Vec<Groups> = (self.rows.par_chunks(size))
            .zip(groups.par_chunks_mut(size))
            .map(|(rows, groups)| self.group_chunk(rows, groups))
            .collect::<Result<_>>()?;
        let mut of_chunks = of_chunks.into_iter();
        let mut all = of_chunks.next().unwrap_or_default();
        for (chunk, groups) in of_chunks.zip(groups.chunks_mut(size).skip(1)) {
            let members = chunk.keys.iter().zip(&chunk.first_rows);
            let overall: Vec<i32> = members.map(|(key, &row)| all.number(key, row)).collect();
            for group in groups {
                *group = overall[*group as usize - 1];
            }
        }
        Ok(all.first_rows)
    }

    fn group_chunk(&self, rows: Rows, groups: &mut [i32]) -> Result<Groups> {
        let mut known = Groups::default();
        let (mut key, mut window) = (Vec::new(), self.table.text.window());
        for (row, group) in rows.iter().zip(groups) {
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
        for row in self.rows.iter() {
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
    keys: Vec<Arc<[u8]>>,
    first_rows: Vec<i32>,
    places: HashMap<Arc<[u8]>, usize>,
    latest: usize,
}

impl Groups {
    fn number(&mut self, key: &[u8], row: i32) -> i32 {
        // In a sorted table, a key is the one before it or the next, and needs no hashing.
        let is_key = |&place: &usize| self.keys.get(place).is_some_and(|known| **known == *key);
        let guess = [self.latest, self.latest + 1].into_iter().find(is_key);
        self.latest = guess
            .or_else(|| self.places.get(key).copied())
            .unwrap_or_else(|| {
                let key = Arc::from(key);
                self.places.insert(Arc::clone(&key), self.keys.len());
                self.keys.push(key);
                self.first_rows.push(row);
                self.keys.len() - 1
            });
        self.latest as i32 + 1
    }
}
