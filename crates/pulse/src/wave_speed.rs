//! Local wave speed.

use crate::PA_PER_MMHG;
use crate::samples::{argmax, argmin, at};

/// The part of an upstroke over which a loop is fitted, as shares of its height.
///
/// Its ends are interpolated, so it does not depend on the sampling rate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Span {
    from: f64,
    to: f64,
}

impl Span {
    /// The span between two shares, if 0 ≤ `from` < `to` ≤ 1.
    pub fn new(from: f64, to: f64) -> Option<Span> {
        (0.0 <= from && from < to && to <= 1.0).then_some(Span { from, to })
    }

    /// Its two shares.
    pub fn shares(self) -> [f64; 2] {
        [self.from, self.to]
    }

    /// Its ends on the upstroke to the highest sample of `y`, as fractional indices.
    fn on(self, y: &[f64]) -> Option<(f64, f64)> {
        let peak = argmax(y)?;
        let base = argmin(&y[..peak])?;
        let level = |share: f64| y[peak] * share + y[base] * (1.0 - share);
        let crossing = |i: usize, level: f64| i as f64 + (level - y[i]) / (y[i + 1] - y[i]);
        let (low, high) = (level(self.from), level(self.to));
        let last = (base..peak).find(|&i| y[i + 1] >= high)?;
        let first = (base..=last).rfind(|&i| y[i] <= low)?;
        Some((crossing(first, low), crossing(last, high))).filter(|(from, to)| from < to)
    }
}

impl Default for Span {
    /// From 10 %, above the noise of the foot, to 60 %, before most reflections return.
    fn default() -> Span {
        Span { from: 0.1, to: 0.6 }
    }
}

/// A wave speed and the part of the signals that gave it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct WaveSpeed {
    /// Wave speed, in m/s.
    pub c: f64,
    /// Start of the fitted span, in seconds from the first sample.
    pub start: f64,
    /// End of the fitted span, in seconds from the first sample.
    pub end: f64,
    /// R² of the straight line over the span.
    pub r_squared: f64,
}

/// c = (1/ρ)·dP/dU over `span` of the velocity upstroke (Khir et al. 2001). The signals cover systole.
///
/// ```
/// use dicrotic_pulse::wave_speed::{Span, pu_loop};
///
/// let u = [0.0, 0.1, 0.4, 0.7, 0.8];
/// let p = u.map(|u| 80.0 + 1050.0 * 6.0 * u / dicrotic_pulse::PA_PER_MMHG);
/// assert!((pu_loop(&p, &u, 0.02, 1050.0, Span::default()).unwrap().c - 6.0).abs() < 1e-9);
/// ```
pub fn pu_loop(p: &[f64], u: &[f64], dt: f64, density: f64, span: Span) -> Option<WaveSpeed> {
    let u = &u[..u.len().min(p.len())];
    let line = Line::fit(u, p, span.on(u)?);
    line.speed(line.slope * PA_PER_MMHG / density, dt)
}

/// The least-squares line of y on x in continuous time, with both straight between samples.
struct Line {
    slope: f64,
    r_squared: f64,
    ends: (f64, f64),
}

impl Line {
    fn fit(x: &[f64], y: &[f64], (from, to): (f64, f64)) -> Line {
        let origin = (at(x, from), at(y, from));
        let (mut sx, mut sy, mut sxx, mut sxy, mut syy) = (0.0, 0.0, 0.0, 0.0, 0.0);
        let (mut t, mut x0, mut y0) = (from, 0.0, 0.0);
        for sample in from as usize + 1..=to.ceil() as usize {
            let next = (sample as f64).min(to);
            let (h, x1, y1) = (next - t, at(x, next) - origin.0, at(y, next) - origin.1);
            let (xm, ym, dx, dy) = ((x0 + x1) / 2.0, (y0 + y1) / 2.0, x1 - x0, y1 - y0);
            sx += h * xm;
            sy += h * ym;
            sxx += h * (xm * xm + dx * dx / 12.0);
            sxy += h * (xm * ym + dx * dy / 12.0);
            syy += h * (ym * ym + dy * dy / 12.0);
            (t, x0, y0) = (next, x1, y1);
        }
        let length = to - from;
        let (sxx, sxy, syy) = (sxx - sx * sx / length, sxy - sx * sy / length, syy - sy * sy / length);
        Line { slope: sxy / sxx, r_squared: (sxy * sxy / (sxx * syy)).min(1.0), ends: (from, to) }
    }

    fn speed(&self, c: f64, dt: f64) -> Option<WaveSpeed> {
        let (start, end) = (self.ends.0 * dt, self.ends.1 * dt);
        (c > 0.0 && c.is_finite()).then_some(WaveSpeed { c, start, end, r_squared: self.r_squared })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::BLOOD_DENSITY;
    use crate::testing::{seeded, tube};

    #[test]
    fn a_loop_that_does_not_rise_gives_no_speed() {
        let speed = |p: &[f64], u: &[f64]| pu_loop(p, u, 0.01, BLOOD_DENSITY, Span::default());
        assert_eq!(speed(&[90.0, 85.0, 80.0], &[0.0, 0.5, 1.0]), None);
        assert_eq!(speed(&[80.0, 85.0, 90.0], &[0.2; 3]), None);
        assert_eq!(speed(&[], &[]), None);
    }

    proptest! {
        #![proptest_config(seeded(100))]

        #[test]
        fn a_tube_with_a_late_echo_gives_its_speed_and_the_same_span_at_any_rate(
            c in 3.0..15.0f64, reflection in 0.0..0.6f64, delay in 0.09..0.2f64, rate in 100.0..2000.0f64,
        ) {
            let speed = |dt: f64| {
                let (p, u) = tube(c, reflection, delay, dt);
                pu_loop(&p, &u, dt, BLOOD_DENSITY, Span::default()).unwrap()
            };
            let (found, fine) = (speed(1.0 / rate), speed(1e-4));
            prop_assert!((found.c / c - 1.0).abs() < 1e-3 && found.r_squared > 0.9999);
            prop_assert!((found.start - fine.start).abs() < 1e-3 && (found.end - fine.end).abs() < 1e-3);
        }
    }
}
