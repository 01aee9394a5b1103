//! The places after the upstroke where a fall of pressure eases or turns: the candidates for the notch.
//!
//! Times are shares of the period T, and pressures are shares of the pulse.

use std::ops::RangeInclusive;

use super::nearest;
use crate::samples::{TIE, amplitude, argmax, max, noise, rises, share_of};
use crate::smoothing::{SavitzkyGolay, blurred};

/// Half-width over which slope and curvature are taken.
const HALF_WIDTH: f64 = 0.0235;

/// Half-width of the average in which a minimum is sought. It is narrow enough to keep a brief incisura.
const LEVEL_HALF_WIDTH: f64 = 0.0094;

/// No notch is later.
const LATEST: f64 = 0.85;

/// The upstroke ends where the slope has fallen to this share of the steepest.
const UPSTROKE_END: f64 = 0.25;

/// A change of slope under this share of the steepest is a ripple.
const RIPPLE: f64 = 0.02;

/// A bend goes on until the slope has lost this share of what it gained, so that a waver on the way into
/// a trough belongs to that trough.
const SETBACK: f64 = 0.165;

/// How long after the bend its trough may come.
const TROUGH_REACH: f64 = 0.25;

/// A rebound counts for less the later it comes: by this share of the fall's slope for each period.
const FADING: f64 = 0.3;

/// How fast the notch slides from the trough to the bend as the rebound is lost.
const SLIDE: f64 = 8.0;

/// A slight change of the rebound, as a share of the fall's slope.
const SLIGHT: f64 = 0.06;

/// A stretch over which the slope of a falling pressure rises.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bend {
    /// Where it would put the notch, between samples.
    pub(super) place: f64,
    /// Whether that is a minimum of pressure.
    pub(super) is_trough: bool,
    /// How far a slight change of the pulse could move it.
    pub(super) vagueness: f64,
    /// Its highest curvature, in pulses per T².
    pub(super) curvature: f64,
    /// How far pressure has fallen from its peak so far.
    pub(super) fall: f64,
    /// The steepest rise that follows, in pulses per T; 0 if pressure falls on.
    pub(super) rebound: f64,
}

/// A beat with its derivatives, per sample.
pub(super) struct Bends<'a> {
    p: &'a [f64],
    /// The period, in samples.
    pub(super) period: f64,
    pulse: f64,
    slope: Vec<f64>,
    curvature: Vec<f64>,
    /// The steepest slope of the upstroke.
    steepest: f64,
    /// Where the upstroke ends, between samples.
    pub(super) upstroke: f64,
    /// The standard deviations that noise gives the slope and the curvature.
    noise: (f64, f64),
}

impl<'a> Bends<'a> {
    /// Of a beat from foot to foot; `None` if it has no upstroke.
    pub(super) fn new(p: &'a [f64]) -> Option<Bends<'a>> {
        let (period, pulse) = (p.len().checked_sub(1)? as f64, amplitude(p));
        if p.len() < 5 || !pulse.is_normal() || !p.iter().all(|p| p.is_finite()) {
            return None;
        }
        let half = half_width(period);
        let filter = SavitzkyGolay::new(2, half);
        let (slope, curvature) = (filter.derivative(p, 1), filter.derivative(p, 2));
        // The rebound from a notch that rings may be steeper than the upstroke.
        let high = max(p) - pulse / 4.0;
        let top = argmax(&slope[..=p.iter().position(|&p| p >= high)?]).filter(|&top| slope[top] > 0.0)?;
        let (steepest, eased) = (slope[top], UPSTROKE_END * slope[top]);
        let end = top + slope[top..].iter().position(|&slope| slope < eased)?;
        let upstroke = end as f64 - (eased - slope[end]) / (slope[end - 1] - slope[end]);
        // The norms of the two filters' weights, over n points.
        let (n, sd) = ((2 * half + 1) as f64, noise(p, p.len() / 3));
        let spread = n * (n * n - 1.0);
        let noise = (sd * (12.0 / spread).sqrt(), sd * (720.0 / (spread * (n * n - 4.0))).sqrt());
        Some(Bends { p, period, pulse, slope, curvature, steepest, upstroke, noise })
    }

    /// Every bend, in order.
    pub(super) fn all(&self) -> Vec<Bend> {
        let (first, last) = (self.upstroke as usize, share_of(self.period, LATEST));
        let ripple = RIPPLE * self.steepest;
        let setback = |gain: f64| (SETBACK * gain).max(ripple).max(self.noise.0.min(gain / 2.0));
        let stretches = rises(self.slope.get(first..=last).unwrap_or_default(), ripple, setback);
        stretches.iter().filter_map(|found| self.bend(first + found.start()..=first + found.end())).collect()
    }

    /// The curvature that noise alone gives, in pulses per T².
    pub(super) fn curvature_of_noise(&self) -> f64 {
        self.noise.1 * self.period * self.period / self.pulse
    }

    fn bend(&self, stretch: RangeInclusive<usize>) -> Option<Bend> {
        let (start, curvatures) = (*stretch.start(), &self.curvature[stretch.clone()]);
        let (fall_rate, sharpest) = (-self.slope[start], max(curvatures));
        if fall_rate <= 0.0 || sharpest <= 0.0 {
            return None;
        }
        // A centroid, unlike the highest point, does not jump between two that are nearly equal.
        let weight = |curvature: &f64| (curvature / sharpest).max(0.0).powi(6);
        let (mut total, mut moment, mut square) = (0.0, 0.0, 0.0);
        for (w, i) in curvatures.iter().map(weight).zip((0..).map(f64::from)) {
            (total, moment, square) = (total + w, moment + w * i, square + w * i * i);
        }
        let corner = start as f64 + moment / total;
        let breadth = 2.0 * (square / total - (moment / total).powi(2)).max(0.0).sqrt();

        let last = (*stretch.end()).min((corner + TROUGH_REACH * self.period) as usize);
        let steps = self.fine_steps(start, last);
        let own_corner = corner - start as f64;
        let (top, rebound) = self.rebound(&steps, own_corner, fall_rate);
        let tie = TIE * self.p[start].abs();
        let place_at = |rebound: f64| start as f64 + slide(&steps[..=top], own_corner, rebound, tie);
        let (place, is_trough) = (place_at(rebound), rebound > tie);
        let swing = (place - place_at(rebound - SLIGHT * fall_rate)).abs();
        let at = nearest(place);
        Some(Bend {
            place,
            is_trough,
            vagueness: if is_trough { swing } else { swing.max(breadth) } / self.period,
            curvature: sharpest * self.period * self.period / self.pulse,
            fall: (max(&self.p[..=at]) - self.p[at]) / self.pulse,
            rebound: max(&self.slope[start..=last]).max(0.0) * self.period / self.pulse,
        })
    }

    /// Which of the `steps` from the `corner` on is the highest, and its height. One counts for less the later
    /// it comes, and the more pressure has fallen away again on the way to it.
    fn rebound(&self, steps: &[f64], corner: f64, fall_rate: f64) -> (usize, f64) {
        let (mut best, mut highest, mut setback) = ((0, f64::NEG_INFINITY), f64::NEG_INFINITY, 0.0_f64);
        for (i, &step) in steps.iter().enumerate().skip(nearest(corner - 0.5)) {
            highest = highest.max(step);
            setback = setback.max(highest - step - SETBACK * fall_rate);
            let height = step - setback - FADING * fall_rate * (i as f64 - corner) / self.period;
            if height > best.1 {
                best = (i, height);
            }
        }
        best
    }

    /// The step from each of these samples to the next, in lightly averaged pressure.
    fn fine_steps(&self, first: usize, last: usize) -> Vec<f64> {
        let width = LEVEL_HALF_WIDTH * self.period - 0.5;
        let margin = width.ceil() as usize;
        let from = first.saturating_sub(margin);
        let level = blurred(&self.p[from..self.p.len().min(last + margin + 2)], width);
        (first - from..=last - from).map(|i| level.get(i + 1).map_or(0.0, |next| next - level[i])).collect()
    }
}

/// The lowest point of the pressure whose `steps` are tilted by min(0, 8·r), for the `rebound` r, but not
/// before the `corner`. With a rebound that is the minimum of pressure. As the rebound is lost it slides,
/// without a jump, to the corner.
fn slide(steps: &[f64], corner: f64, rebound: f64, tie: f64) -> f64 {
    let target = (SLIDE * rebound).min(0.0);
    let (mut level, mut lowest, mut i) = (0.0, 0.0_f64, 0);
    for (step, next) in steps.iter().zip(1..) {
        level += step - target;
        if level <= lowest + tie {
            (lowest, i) = (lowest.min(level), next);
        }
    }
    if i == 0 || i == steps.len() {
        return corner;
    }
    // Step i lies half a sample after sample i.
    let crossing = i as f64 + 0.5 - ((steps[i] - target) / (steps[i] - steps[i - 1])).clamp(0.0, 1.0);
    if rebound > tie { crossing } else { crossing.max(corner) }
}

/// The samples on each side over which slope and curvature are taken, in a `period` of samples.
pub(super) fn half_width(period: f64) -> usize {
    share_of(period, HALF_WIDTH).max(1)
}
