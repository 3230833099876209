//! Where the rows of a long table go in a matrix.

use crate::{Error, Result};

/// For each row of a table, a cell of a matrix that is stored by column.
#[derive(Clone, Copy)]
pub struct Places<'a> {
    rows: &'a [i32],
    columns: &'a [i32],
    shape: (usize, usize),
}

impl<'a> Places<'a> {
    /// The cells at `rows` and `columns`, counted from one, of the smallest matrix that
    /// holds them all.
    ///
    /// # Errors
    /// If the two differ in length, or hold a number below one.
    pub fn new(rows: &'a [i32], columns: &'a [i32]) -> Result<Self> {
        if rows.len() != columns.len() {
            return Err(Error::Shape {
                what: "the places",
                expected: rows.len(),
                found: columns.len(),
            });
        }
        let extent = |indices: &[i32]| match indices.iter().min() {
            Some(&least) if least < 1 => Err(Error::OutOfRange {
                what: "a place",
                value: least.into(),
            }),
            _ => Ok(indices.iter().max().map_or(0, |&most| most as usize)),
        };
        let shape = (extent(rows)?, extent(columns)?);
        Ok(Self {
            rows,
            columns,
            shape,
        })
    }

    /// The matrix's numbers of rows and columns.
    pub fn shape(&self) -> (usize, usize) {
        self.shape
    }

    /// The cell that the table's row of this index goes to.
    #[inline]
    pub fn cell(&self, index: usize) -> usize {
        (self.rows[index] - 1) as usize + (self.columns[index] - 1) as usize * self.shape.0
    }

    /// Whether two of the table's rows go to one cell.
    pub fn any_repeat(&self) -> bool {
        let mut taken = vec![0u64; (self.shape.0 * self.shape.1).div_ceil(64)];
        (0..self.rows.len()).any(|index| {
            let cell = self.cell(index);
            let (word, bit) = (&mut taken[cell / 64], 1 << (cell % 64));
            std::mem::replace(word, *word | bit) & bit != 0
        })
    }
}
