//! The local polynomial's terms.

/// The most coefficients that a local polynomial has.
pub const MOST_COEFFICIENTS: usize = 6;

/// Terms are summed this many at a time.
pub const STRIDE: usize = 3;

/// Monomials in order of degree: 1, x, y, x², xy, y², ... The first `coefficients`
/// are the polynomial's; the normal equations need their products too.
pub struct Basis {
    pub coefficients: usize,
    /// The powers of x and y in each term, up to a multiple of [`STRIDE`].
    pub powers: Vec<[usize; 2]>,
    /// For each term after the first, an earlier term and the axis that multiplies it.
    pub recurrence: Vec<(usize, usize)>,
    /// Which term is the product of two of the polynomial's terms.
    pub product: [[usize; MOST_COEFFICIENTS]; MOST_COEFFICIENTS],
}

impl Basis {
    /// The basis for one or two predictors and a degree of at most two.
    pub fn new(predictors: usize, degree: usize) -> Self {
        let index = |[x, y]: [usize; 2]| match predictors {
            1 => x,
            _ => (x + y) * (x + y + 1) / 2 + y,
        };
        let terms = index([2 * degree + 1, 0]).next_multiple_of(STRIDE);
        let powers: Vec<[usize; 2]> = (0..)
            .flat_map(|total| (0..=total * (predictors - 1)).map(move |y| [total - y, y]))
            .take(terms)
            .collect();
        let recurrence = powers[1..].iter().map(|&[x, y]| match x {
            0 => (index([0, y - 1]), 1),
            _ => (index([x - 1, y]), 0),
        });
        let coefficients = index([degree + 1, 0]);
        let mut product = [[0; MOST_COEFFICIENTS]; MOST_COEFFICIENTS];
        for (row, a) in product.iter_mut().zip(&powers[..coefficients]) {
            for (cell, b) in row.iter_mut().zip(&powers[..coefficients]) {
                *cell = index([a[0] + b[0], a[1] + b[1]]);
            }
        }
        Self {
            coefficients,
            recurrence: recurrence.collect(),
            powers,
            product,
        }
    }
}
