//! Fitting a law of growth to the times at several sizes.

use std::fmt;

use itertools::Itertools;

/// Growth is fitted to this many of the largest sizes, where fixed costs matter least.
const FITTED_SIZES: usize = 4;
/// A line through fewer points has no confidence interval.
const FEWEST_SIZES: usize = 3;
/// Student's t for 95% on both sides, with the degrees of freedom that three and four points leave.
const STUDENT_T: [f64; FITTED_SIZES - FEWEST_SIZES + 1] = [12.706, 4.303];
/// Growth past this power is fitted as an exponential. On a few noisy points either line may fit
/// better, but no algorithm here has a sixth power.
const HIGHEST_POWER: f64 = 6.0;
/// The largest size must be at least this many times the least. Between closer sizes, the slope is
/// only noise.
const LEAST_SIZE_RATIO: f64 = 1.1;

/// The slope of a fitted line, and half the width of its 95% confidence interval.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Slope {
    value: f64,
    margin: f64,
}

/// How time grows with the states.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Growth {
    Power(Slope),
    /// The slope is the logarithm of the factor for each state.
    Exponential(Slope),
}

impl fmt::Display for Growth {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Power(Slope { value, margin }) => write!(f, "power {value:.2} ± {margin:.2}"),
            Self::Exponential(Slope { value, margin }) => {
                write!(f, "({:.2} ± {:.2})ⁿ", value.exp(), value.exp() * margin)
            }
        }
    }
}

/// How time grows, from points of size and time in order of size. There is none if they are too few
/// or too close together.
pub fn fit(points: &[(f64, f64)]) -> Option<Growth> {
    let points = &points[points.len().saturating_sub(FITTED_SIZES)..];
    if points.len() < FEWEST_SIZES {
        return None;
    }

    let sizes = || points.iter().map(|&(size, _)| size);
    let is_spread = sizes().any(|small| sizes().any(|large| large >= LEAST_SIZE_RATIO * small));
    let power = slope_of_log_time(points, f64::ln);
    if !is_spread || !power.value.is_finite() {
        None
    } else if power.value > HIGHEST_POWER {
        Some(Growth::Exponential(slope_of_log_time(points, |size| size)))
    } else {
        Some(Growth::Power(power))
    }
}

/// The slope of the logarithm of time against a function of size, by least squares.
fn slope_of_log_time(points: &[(f64, f64)], scale: fn(f64) -> f64) -> Slope {
    let xs = centred(points.iter().map(|&(size, _)| scale(size)).collect());
    let ys = centred(points.iter().map(|&(_, time)| time.ln()).collect());
    let value = dot(&xs, &ys) / dot(&xs, &xs);

    let residuals = xs.iter().zip(&ys).map(|(x, y)| y - value * x).collect_vec();
    let variance = dot(&residuals, &residuals) / (points.len() - 2) as f64;
    let standard_error = (variance / dot(&xs, &xs)).sqrt();
    Slope {
        value,
        margin: STUDENT_T[points.len() - FEWEST_SIZES] * standard_error,
    }
}

/// The values less their mean.
fn centred(values: Vec<f64>) -> Vec<f64> {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    values.into_iter().map(|value| value - mean).collect()
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fit_recovers_known_growth_from_the_largest_sizes() {
        let fitted = |sizes: &[f64], time: fn(f64) -> f64| {
            fit(&sizes.iter().map(|&n| (n, time(n))).collect_vec()).map(|growth| growth.to_string())
        };
        assert_eq!(
            fitted(&[1.0, 2.0, 64.0, 128.0, 256.0, 512.0], |n| 50.0 + n.powi(3)).unwrap(),
            "power 3.00 ± 0.00"
        );
        assert_eq!(
            fitted(&[8.0, 11.0, 14.0, 17.0], |n| 2f64.powf(n)).unwrap(),
            "(2.00 ± 0.00)ⁿ"
        );
        // The line through (0, 0), (1, 2), (2, 2), (3, 4) has the slope 1.2, with a standard error
        // of √0.08.
        let scattered = [(0.0, 0.0), (1.0, 2.0), (2.0, 2.0), (3.0, 4.0)]
            .map(|(x, y)| (f64::exp(x), f64::exp(y)));
        assert_eq!(fit(&scattered).unwrap().to_string(), "power 1.20 ± 1.22");
        assert_eq!(fitted(&[8.0, 16.0], |n| n), None);
        assert_eq!(fitted(&[1000.0, 1001.0, 1002.0], |n| n), None);
    }
}
