//! Order statistics by selection. Each function reorders its input, which must
//! hold no NaN, and gives NaN when that is empty.

/// The median.
pub fn median(values: &mut [f64]) -> f64 {
    quantile(values, 0.5)
}

/// The quantile by linear interpolation between order statistics (R's type 7).
pub fn quantile(values: &mut [f64], probability: f64) -> f64 {
    let Some(last) = values.len().checked_sub(1) else {
        return f64::NAN;
    };
    let position = probability.clamp(0.0, 1.0) * last as f64;
    let share = position.fract();
    let (_, &mut below, rest) = values.select_nth_unstable_by(position as usize, f64::total_cmp);
    if share == 0.0 {
        return below;
    }
    let above = rest.iter().copied().fold(f64::INFINITY, f64::min);
    if above == below {
        below
    } else {
        (1.0 - share) * below + share * above
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn interpolates_between_order_statistics() {
        assert_eq!(median(&mut [4.0, 1.0, 3.0, 2.0]), 2.5);
        assert_eq!(median(&mut [9.0, 1.0, 3.0]), 3.0);
        assert_eq!(quantile(&mut [5.0, 1.0], 0.25), 2.0);
        assert_eq!(quantile(&mut [5.0, 1.0], 1.0), 5.0);
        assert!(median(&mut []).is_nan());
    }
}
