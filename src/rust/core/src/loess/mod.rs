//! Local regression on one or two predictors (Cleveland and Devlin 1988), with
//! the conventions of R's `loess(surface = "direct")`.
//!
//! The fit at a point is the intercept of a polynomial, centred on that point and
//! fitted by least squares to its `floor(n * span)` nearest observations with
//! weights `(1 - (d / d_max)^3)^3`. Each further iteration refits with bisquare
//! weights of the residuals over six times their median size.
//!
//! Observations at one position are merged into a *site*, and a k-d tree groups
//! the sites into *tiles* of eight. A tile is fitted as one vector over the union
//! of its neighbourhoods, and all responses share its tricube weights. A few
//! responses keep those weights from one iteration to the next.

use ndarray::{Array2, ArrayView2, ShapeBuilder};
use rayon::prelude::*;

use crate::error::check_len;
use crate::simd::{LANES, Pack};
use crate::{Error, Result};

mod basis;
mod local;
mod metric;
mod moments;
mod patches;
mod select;
mod shuffle;
mod singular;
mod smoother;
#[cfg(test)]
mod tests;
mod tiles;
mod tree;
mod tricube;

pub use shuffle::shuffled_spread;
use smoother::{Fitted, Responses, Smoother};

/// A position. With one predictor, the second coordinate is zero.
type Point = [f64; 2];

/// Sums of squares of values up to this size cannot overflow.
const LARGEST_VALUE: f64 = 1e140;

/// What is fitted at each point.
#[derive(Debug, Clone, Copy)]
pub struct Settings {
    /// The degree of the polynomial: 0, 1 or 2.
    pub degree: usize,
    /// The number of fits. One is plain least squares.
    pub iterations: usize,
    /// Whether to fit at fewer points and interpolate. That is not exact, but takes
    /// time linear in the observations, and not quadratic.
    pub interpolate: bool,
}

/// Responses and their predictors. A cell takes part in its column's fit if its
/// value, position and weight are all known.
#[derive(Debug, Clone, Copy)]
pub struct Data<'a> {
    /// The first predictor: one column for all responses, or one for each.
    pub x: ArrayView2<'a, f64>,
    /// The second predictor, if there is one, shaped like `x`.
    pub y: Option<ArrayView2<'a, f64>>,
    /// One column for each response.
    pub values: ArrayView2<'a, f64>,
    /// A prior weight for each row.
    pub weights: Option<&'a [f64]>,
}

impl Data<'_> {
    fn check(&self) -> Result<()> {
        let (rows, columns) = self.values.dim();
        check_len("x", rows, self.x.nrows())?;
        if self.x.ncols() != 1 {
            check_len("x", columns, self.x.ncols())?;
        }
        if let Some(y) = self.y {
            check_len("y", rows, y.nrows())?;
            check_len("y", self.x.ncols(), y.ncols())?;
        }
        check_len("weights", rows, self.weights.map_or(rows, <[f64]>::len))?;
        let too_large = |value: &f64| value.is_finite() && value.abs() > LARGEST_VALUE;
        match self.values.fold(None, |found, value| {
            found.or(too_large(value).then_some(*value))
        }) {
            Some(value) => Err(Error::OutOfRange {
                what: "a value to be smoothed",
                value,
            }),
            None => Ok(()),
        }
    }

    fn predictors(&self) -> usize {
        1 + usize::from(self.y.is_some())
    }

    #[inline(always)]
    fn point(&self, row: usize, column: usize) -> Point {
        let cell = [row, column.min(self.x.ncols() - 1)];
        [self.x[cell], self.y.as_ref().map_or(0.0, |y| y[cell])]
    }

    fn weight(&self, row: usize) -> f64 {
        self.weights.map_or(1.0, |weights| weights[row])
    }

    fn takes_part(&self, row: usize, column: usize) -> bool {
        self.values[[row, column]].is_finite() & self.weight(row).is_finite()
    }

    /// The chosen rows that have a position, and those positions.
    fn placed(&self, column: usize, chosen: impl Fn(usize) -> bool) -> (Vec<usize>, Vec<Point>) {
        let count = self.values.nrows();
        let (mut rows, mut points, mut kept) = (vec![0; count], vec![[0.0; 2]; count], 0);
        // Values are missing at random, so a branch on them would be mispredicted.
        for row in 0..count {
            let point = self.point(row, column);
            (rows[kept], points[kept]) = (row, point);
            kept += usize::from(chosen(row) & is_known(point));
        }
        rows.truncate(kept);
        points.truncate(kept);
        (rows, points)
    }
}

fn is_known(point: Point) -> bool {
    point[0].is_finite() & point[1].is_finite()
}

/// Fitted values.
#[derive(Debug)]
pub struct Fit {
    /// Shaped like the responses.
    pub values: Array2<f64>,
    /// For each response, the number of points whose neighbourhood had no weight
    /// at all. Their fitted value is zero.
    pub unsupported: Vec<usize>,
}

/// All that decides a column's neighbourhoods.
#[derive(PartialEq)]
struct Layout {
    span: f64,
    observed: (Vec<usize>, Vec<Point>),
    wanted: (Vec<usize>, Vec<Point>),
}

/// Fits each response with its own span: the share of its observations in each
/// neighbourhood. Above one, all are used and the radius grows with the square
/// root of the span.
///
/// The fit is evaluated wherever `wanted` is finite and the position is known, so
/// a row with no value predicts. It is NaN elsewhere, and for an empty response.
///
/// # Errors
/// If shapes disagree, a setting or weight is out of range, a value is beyond
/// 1e140, or a span holds no observation.
pub fn fit(data: Data, wanted: ArrayView2<f64>, spans: &[f64], settings: Settings) -> Result<Fit> {
    data.check()?;
    check_len("wanted", data.values.nrows(), wanted.nrows())?;
    check_len("wanted", data.values.ncols(), wanted.ncols())?;
    check_len("span", data.values.ncols(), spans.len())?;
    let layouts = spans.par_iter().enumerate().map(|(column, &span)| Layout {
        span,
        observed: data.placed(column, |row| data.takes_part(row, column)),
        wanted: data.placed(column, |row| wanted[[row, column]].is_finite()),
    });
    let mut groups = group_equal(layouts.collect::<Vec<_>>());
    groups.retain(|(layout, _)| !layout.observed.0.is_empty());
    let fits: Vec<Result<Fitted>> = groups
        .par_iter()
        .with_max_len(1)
        .map(|(layout, columns)| fit_together(data, layout, columns, settings))
        .collect();

    let mut values = Array2::from_elem(data.values.dim().f(), f64::NAN);
    let mut unsupported = vec![0; spans.len()];
    for ((layout, columns), fitted) in groups.iter().zip(fits) {
        let fitted = fitted?;
        for (response, &column) in columns.iter().enumerate() {
            for (&row, pack) in layout.wanted.0.iter().zip(fitted.group(response / LANES)) {
                let value = pack.0[response % LANES];
                values[[row, column]] = if value.is_nan() { 0.0 } else { value };
                unsupported[column] += usize::from(value.is_nan());
            }
        }
    }
    Ok(Fit {
        values,
        unsupported,
    })
}

fn fit_together(
    data: Data,
    layout: &Layout,
    columns: &[usize],
    settings: Settings,
) -> Result<Fitted> {
    let (rows, points) = &layout.observed;
    let prior = rows.iter().map(|&row| data.weight(row)).collect();
    let smoother = Smoother::new(points, data.predictors(), prior, layout.span, settings)?;
    let mut packs = vec![Pack::default(); columns.len().div_ceil(LANES) * rows.len()];
    for (response, &column) in columns.iter().enumerate() {
        for (pack, &row) in packs[response / LANES * rows.len()..].iter_mut().zip(rows) {
            pack.0[response % LANES] = data.values[[row, column]];
        }
    }
    let responses = Responses {
        packs: &packs,
        count: columns.len(),
        batched: false,
    };
    let elsewhere = (layout.wanted.0 != *rows).then_some(layout.wanted.1.as_slice());
    Ok(smoother.fit(responses, elsewhere))
}

/// Each distinct item, with the indices at which it occurs.
fn group_equal<T: PartialEq>(items: impl IntoIterator<Item = T>) -> Vec<(T, Vec<usize>)> {
    let mut groups: Vec<(T, Vec<usize>)> = Vec::new();
    for (index, item) in items.into_iter().enumerate() {
        match groups.iter_mut().find(|(known, _)| *known == item) {
            Some((_, indices)) => indices.push(index),
            None => groups.push((item, vec![index])),
        }
    }
    groups
}
