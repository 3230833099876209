use ndarray::{Array2, array};

use super::*;

const NA: f64 = f64::NAN;

fn rule(k: usize, estimator: Estimator) -> Rule {
    Rule { k, estimator }
}

#[test]
fn combines_the_nearest_full_donors() {
    let values = array![
        [0.0, 0.0, NA],
        [0.0, NA, 99.0],
        [3.0, 4.0, 10.0],
        [0.0, 1.0, 4.0],
        [6.0, 8.0, 40.0]
    ];
    let rules = [
        rule(2, Estimator::Mean),
        rule(2, Estimator::Weighted),
        rule(9, Estimator::Median),
    ];
    for unit in [1e-300, 1.0, 1e300] {
        let scaled = &values * unit;
        let out = impute(scaled.view(), 0..1, Distance::Euclidean, &rules).unwrap();
        assert_eq!((out.cells, out.partial), (vec![10], 0));
        for (estimate, expected) in out.estimates.iter().zip([7.0, 5.0, 10.0]) {
            assert!((estimate / unit - expected).abs() < 1e-12);
        }
    }
}

#[test]
fn falls_back_to_shared_columns_and_skips_empty_spots() {
    let values = array![[1.0, 1.0, NA], [1.0, NA, 5.0], [NA, 2.0, 7.0], [NA, NA, NA]];
    let identity = Array2::eye(3);
    let mahalanobis = Distance::Mahalanobis(identity.view());
    for distance in [Distance::Euclidean, Distance::Chebyshev, mahalanobis] {
        let out = impute(
            values.view(),
            0..4,
            distance,
            &[rule(2, Estimator::Weighted)],
        )
        .unwrap();
        assert_eq!((out.cells, out.partial), (vec![8, 5, 2], 3));
        assert_eq!(out.estimates[0], 5.0);
    }
}

#[test]
fn ranks_through_every_band_and_breaks_ties_by_row() {
    // The distance to row 0 is the first column, where each value comes twice.
    let mut values = Array2::from_shape_fn((1000, 2), |(row, column)| match column {
        0 => row.div_ceil(2) as f64,
        _ => row as f64,
    });
    values[[0, 1]] = NA;
    for k in [1, 3, 51, 301, 999] {
        let rules = [rule(k, Estimator::Mean)];
        let out = impute(values.view(), 0..1000, Distance::Chebyshev, &rules).unwrap();
        assert_eq!(out.estimates, [(k + 1) as f64 / 2.0]);
    }
}
