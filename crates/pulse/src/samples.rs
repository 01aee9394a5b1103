//! Sums, extremes and integrals of a sampled signal.

use crate::lanes::{fold, total};

/// The largest sample; −∞ if there is none.
pub fn max(x: &[f64]) -> f64 {
    let larger = |a: f64, b: f64| if b > a { b } else { a };
    fold(x, f64::NEG_INFINITY, larger).into_iter().fold(f64::NEG_INFINITY, larger)
}

/// The smallest sample; +∞ if there is none.
pub fn min(x: &[f64]) -> f64 {
    let smaller = |a: f64, b: f64| if b < a { b } else { a };
    fold(x, f64::INFINITY, smaller).into_iter().fold(f64::INFINITY, smaller)
}

/// The largest sample less the smallest.
pub fn amplitude(x: &[f64]) -> f64 {
    max(x) - min(x)
}

/// The mean of the samples; NaN if there is none.
pub fn mean(x: &[f64]) -> f64 {
    sum(x) / x.len() as f64
}

/// The mean of the squared samples; NaN if there is none.
pub fn mean_square(x: &[f64]) -> f64 {
    total(fold(x, 0.0, |sum, x| sum + x * x)) / x.len() as f64
}

/// The integral over time, by trapezoids.
pub fn integral(x: &[f64], dt: f64) -> f64 {
    match x {
        [first, .., last] => (sum(x) - (first + last) / 2.0) * dt,
        _ => 0.0,
    }
}

pub(crate) fn sum(x: &[f64]) -> f64 {
    total(fold(x, 0.0, |sum, x| sum + x))
}

/// The first of the largest samples.
pub(crate) fn argmax(x: &[f64]) -> Option<usize> {
    let top = max(x);
    x.iter().position(|&x| x == top)
}

/// The last of the smallest samples: on a flat stretch, the one next to what follows.
pub(crate) fn argmin(x: &[f64]) -> Option<usize> {
    let bottom = min(x);
    x.iter().rposition(|&x| x == bottom)
}

/// The whole number of samples nearest to a duration.
pub(crate) fn count(seconds: f64, dt: f64) -> usize {
    // The nudge keeps an exact half from depending on how dt was rounded.
    (seconds / dt + 1e-6).round() as usize
}

/// The value at a fractional index, with the signal straight between samples.
pub(crate) fn at(x: &[f64], index: f64) -> f64 {
    let i = (index as usize).min(x.len() - 1);
    x.get(i + 1).map_or(x[i], |next| x[i] + (index - i as f64) * (next - x[i]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ramp_has_its_closed_forms() {
        let x: Vec<f64> = (0..=20).map(f64::from).collect();
        assert_eq!((min(&x), max(&x), mean(&x), integral(&x, 0.5)), (0.0, 20.0, 10.0, 100.0));
        assert_eq!(mean_square(&x), 20.0 * 41.0 / 6.0);
        assert_eq!((at(&x, 2.25), at(&x, 20.0)), (2.25, 20.0));
    }
}
