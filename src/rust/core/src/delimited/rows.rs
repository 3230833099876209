//! Which of a table's rows to read.

use rayon::prelude::*;

/// Row numbers. A whole body is a span, and so takes no memory.
#[derive(Debug, Clone, Copy)]
pub enum Rows<'a> {
    /// These, in any order.
    Listed(&'a [i32]),
    /// From the first to the last.
    Span(i32, i32),
}

impl Rows<'_> {
    pub(super) fn len(self) -> usize {
        match self {
            Self::Listed(rows) => rows.len(),
            Self::Span(first, last) => (first..last.saturating_add(1)).len(),
        }
    }

    pub(super) fn iter(self) -> impl Iterator<Item = i32> {
        (0..self.len()).map(move |index| match self {
            Self::Listed(rows) => rows[index],
            Self::Span(first, _) => first + index as i32,
        })
    }

    /// In order, `size` at a time.
    pub(super) fn par_chunks(self, size: usize) -> impl IndexedParallelIterator<Item = Self> {
        let starts = (0..self.len()).into_par_iter().step_by(size);
        starts.map(move |start| self.part(start, self.len().min(start + size)))
    }

    /// From the index `start` to before `end`.
    pub(super) fn part(self, start: usize, end: usize) -> Self {
        match self {
            Self::Listed(rows) => Self::Listed(&rows[start..end]),
            Self::Span(first, _) => Self::Span(first + start as i32, first + end as i32 - 1),
        }
    }
}
