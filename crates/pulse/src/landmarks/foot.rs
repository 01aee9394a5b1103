//! The foot of an upstroke, by the intersecting tangent.

use std::ops::RangeInclusive;

use crate::samples::{argmax, argmin, count, min};
use crate::smoothing::{SavitzkyGolay, blurred};

/// Half-width over which the slope is taken, in seconds.
const SLOPE_HALF_WIDTH: f64 = 0.010;

/// Half-width of the average that steadies levels against noise, in seconds.
const LEVEL_HALF_WIDTH: f64 = 0.006;

/// How far before the steepest point its minimum may lie, in seconds.
const MINIMUM_REACH: f64 = 0.15;

/// How far before a foot the upturn may begin, in seconds.
const UPTURN_REACH: f64 = 0.05;

/// The foot of the upstroke that leads to the highest sample: where the tangent at its steepest point
/// meets the level of the preceding minimum.
pub fn foot(p: &[f64], dt: f64) -> Option<usize> {
    Upstrokes::new(p, dt).foot(0..=argmax(p)?)
}

/// The sample at which the upturn to `foot` begins.
pub(crate) fn trough_before(p: &[f64], dt: f64, foot: usize) -> usize {
    let last = foot.min(p.len() - 1);
    let first = foot.saturating_sub(count(UPTURN_REACH, dt)).min(last);
    first + argmin(&p[first..=last]).unwrap_or(0)
}

/// A signal made ready for finding feet.
pub(crate) struct Upstrokes {
    pub(crate) level: Vec<f64>,
    slope: Vec<f64>,
    dt: f64,
}

impl Upstrokes {
    pub(crate) fn new(p: &[f64], dt: f64) -> Upstrokes {
        let slope = SavitzkyGolay::new(2, count(SLOPE_HALF_WIDTH, dt).max(1)).derivative(p, 1);
        Upstrokes { level: blurred(p, (LEVEL_HALF_WIDTH / dt + 1e-6) as usize), slope, dt }
    }

    /// The foot of the steepest upstroke within `rise`.
    pub(crate) fn foot(&self, rise: RangeInclusive<usize>) -> Option<usize> {
        self.exact_foot(rise).map(|foot| (foot + 1e-4).round() as usize)
    }

    /// The same, between samples.
    pub(crate) fn exact_foot(&self, rise: RangeInclusive<usize>) -> Option<f64> {
        let steepest = rise.start() + argmax(self.slope.get(rise.clone())?)?;
        let slope = Some(self.slope[steepest]).filter(|&slope| slope > 0.0)?;
        let first = steepest.saturating_sub(count(MINIMUM_REACH, self.dt));
        let height = self.level[steepest] - min(&self.level[first..=steepest]);
        Some((steepest as f64 - height / slope).max(first as f64))
    }

    /// Every rise by at least `threshold`, from its lowest sample to its highest.
    pub(crate) fn rises(&self, threshold: f64) -> Vec<RangeInclusive<usize>> {
        let mut rises = Vec::new();
        let (mut low, mut high) = (0, None);
        for (i, &level) in self.level.iter().enumerate() {
            match high {
                None if level <= self.level[low] => low = i,
                None if level - self.level[low] >= threshold => high = Some(i),
                Some(top) if level > self.level[top] => high = Some(i),
                Some(top) if self.level[top] - level >= threshold => {
                    rises.push(low..=top);
                    (low, high) = (i, None);
                }
                _ => {}
            }
        }
        rises.extend(high.map(|top| low..=top));
        rises
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;

    #[test]
    fn a_raised_cosine_has_its_foot_where_the_tangent_says() {
        // The tangent at mid-rise meets the minimum at (1/2 − 1/π) of the rise time.
        for dt in [0.0005, 0.002, 0.005] {
            let rise = |t: f64| 80.0 + 20.0 * (1.0 - (PI * ((t - 0.2) / 0.12).clamp(0.0, 1.0)).cos());
            let p: Vec<f64> = (0..count(0.4, dt)).map(|i| rise(i as f64 * dt)).collect();
            let found = foot(&p, dt).unwrap() as f64 * dt;
            assert!((found - (0.2 + 0.12 * (0.5 - 1.0 / PI))).abs() <= 0.5 * dt + 0.0005, "{found} at {dt}");
        }
    }

    #[test]
    fn a_flat_or_empty_signal_has_none() {
        assert_eq!(foot(&[0.0; 50], 0.005), None);
        assert_eq!(foot(&[], 0.005), None);
    }
}
