//! The foot of an upstroke, by the intersecting tangent.

use std::ops::RangeInclusive;

use crate::samples::{argmax, argmin, min, rises, share_of};
use crate::smoothing::{SavitzkyGolay, blurred};

/// Half-width over which the slope is taken. Times are shares of the period.
const SLOPE_HALF_WIDTH: f64 = 0.011;

/// Half-width of the average that steadies levels against noise.
const LEVEL_HALF_WIDTH: f64 = 0.004;

/// How far before the steepest point its minimum may lie.
pub(crate) const MINIMUM_REACH: f64 = 0.165;

/// How far before a foot the upturn may begin.
const UPTURN_REACH: f64 = 0.06;

/// The foot of the upstroke that leads to the highest sample: where the tangent at its steepest point
/// meets the level of the preceding minimum.
pub fn foot(p: &[f64], dt: f64) -> Option<usize> {
    // The period is unknown, and the signal may hold no more than systole.
    let period = dt.recip().min(2.5 * p.len() as f64);
    Upstrokes::new(p, period).foot(0..=argmax(p)?)
}

/// The sample at which the upturn to `foot` begins, in a beat of `period` samples.
pub(crate) fn trough_before(p: &[f64], period: f64, foot: usize) -> usize {
    let last = foot.min(p.len() - 1);
    let first = foot.saturating_sub(share_of(period, UPTURN_REACH).max(1)).min(last);
    first + argmin(&p[first..=last]).unwrap_or(0)
}

/// The sample nearest to a place between samples.
pub(crate) fn nearest(place: f64) -> usize {
    // The nudge keeps an exact half from depending on the unit.
    (place + 1e-4).round() as usize
}

/// A signal made ready for finding feet.
pub(crate) struct Upstrokes {
    level: Vec<f64>,
    slope: Vec<f64>,
    period: f64,
}

impl Upstrokes {
    /// For beats of about `period` samples.
    pub(crate) fn new(p: &[f64], period: f64) -> Upstrokes {
        let slope = match share_of(period, SLOPE_HALF_WIDTH) {
            // In a coarse beat the tangent is the line to the next sample: a wider one would span the upstroke.
            0 => p.windows(2).map(|pair| pair[1] - pair[0]).chain([0.0]).collect(),
            half => SavitzkyGolay::new(2, half).derivative(p, 1),
        };
        Upstrokes { level: blurred(p, LEVEL_HALF_WIDTH * period - 1.0), slope, period }
    }

    /// The foot of the steepest upstroke within `rise`.
    pub(crate) fn foot(&self, rise: RangeInclusive<usize>) -> Option<usize> {
        self.exact_foot(rise).map(nearest)
    }

    /// The same, between samples.
    pub(crate) fn exact_foot(&self, rise: RangeInclusive<usize>) -> Option<f64> {
        let steepest = rise.start() + argmax(self.slope.get(rise.clone())?)?;
        let slope = Some(self.slope[steepest]).filter(|&slope| slope > 0.0)?;
        let first = steepest.saturating_sub(share_of(self.period, MINIMUM_REACH));
        let height = self.level[steepest] - min(&self.level[first..=steepest]);
        Some((steepest as f64 - height / slope).max(first as f64))
    }

    /// Every rise by at least `threshold`, from its lowest sample to its highest.
    pub(crate) fn rises(&self, threshold: f64) -> Vec<RangeInclusive<usize>> {
        rises(&self.level, threshold, |_| threshold)
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;
    use crate::samples::count;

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
