use super::*;

const SMOOTHING: Smoothing = Smoothing {
    span: 0.3,
    passes: 4,
};
const RULE: WeightRule = WeightRule {
    min: 0.0,
    max: 1e5,
    drop_if_equal: true,
};

fn uniform(rng: &mut fastrand::Rng, n: usize) -> Vec<f64> {
    (0..n).map(|_| rng.f64()).collect()
}

#[test]
fn follows_a_line_past_an_outlier_and_a_missing_value() {
    let mut rng = fastrand::Rng::with_seed(1);
    let (x, weights) = (uniform(&mut rng, 300), uniform(&mut rng, 300));
    let mut y: Vec<f64> = x.iter().map(|x| 2.0 * x + 1e-3 * rng.f64()).collect();
    (y[0], y[1]) = (f64::NAN, 5.0);
    for prior in [None, Some((weights.as_slice(), RULE))] {
        let fitted = curve(&x, &y, prior, SMOOTHING).unwrap();
        assert!(fitted[0].is_nan());
        assert!((1..300).all(|i| (fitted[i] - 2.0 * x[i]).abs() < 2e-3));
    }
}

#[test]
fn a_weight_of_two_counts_as_two_points() {
    let mut rng = fastrand::Rng::with_seed(2);
    let (x, y) = (uniform(&mut rng, 51), uniform(&mut rng, 51));
    let weights: Vec<f64> = (0..51).map(|i| if i < 20 { 2.0 } else { 1.0 }).collect();
    let twice = |values: &[f64]| [values, &values[..20]].concat();
    let every = Spacing::Distance(0.0);
    let by_weight = weighted(&x, &y, &weights, every, SMOOTHING).unwrap();
    let by_copy = weighted(&twice(&x), &twice(&y), &[1.0; 71], every, SMOOTHING).unwrap();
    assert!((0..51).all(|i| (by_weight.fitted[i] - by_copy.fitted[i]).abs() < 1e-12));
}

#[test]
fn refuses_what_has_no_answer() {
    let fit = |x: &[f64], weights: &[f64]| weighted(x, x, weights, Spacing::Count(9), SMOOTHING);
    let x = [1.0, 2.0];
    assert!(matches!(fit(&x[..1], &[1.0]), Err(Error::TooFew { .. })));
    assert!(matches!(fit(&x, &[1.0]), Err(Error::Shape { .. })));
    assert!(matches!(fit(&x, &[0.0; 2]), Err(Error::Degenerate { .. })));
    assert!(matches!(fit(&x, &[-1.0; 2]), Err(Error::OutOfRange { .. })));
    assert!(matches!(
        fit(&x, &[f64::NAN; 2]),
        Err(Error::NotFinite { .. })
    ));
}

#[test]
fn survives_awkward_values() {
    let mut rng = fastrand::Rng::with_seed(3);
    let pool = [
        0.0,
        1.0,
        1.0 + 1e-15,
        -2.0,
        5e-324,
        f64::MAX,
        f64::MIN,
        f64::NAN,
        f64::INFINITY,
    ];
    for _ in 0..3000 {
        let (n, kinds) = (rng.usize(0..30), rng.usize(1..=pool.len()));
        let mut draw = || -> Vec<f64> { (0..n).map(|_| pool[rng.usize(..kinds)]).collect() };
        let (x, y, weights) = (draw(), draw(), draw());
        let span = [0.0, 0.3, 1.0, 1e300][rng.usize(..4)];
        let smoothing = Smoothing { span, passes: 3 };
        for prior in [None, Some((weights.as_slice(), RULE))] {
            assert_eq!(curve(&x, &y, prior, smoothing).unwrap().len(), n);
        }
        if let Ok(fit) = weighted(&x, &y, &weights, Spacing::Count(5), smoothing) {
            assert_eq!(fit.fitted.len(), n);
        }
    }
}
