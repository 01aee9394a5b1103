//! The dicrotic notch, where the aortic valve closes.

use crate::samples::{TIE, amplitude, correlation, count, min};
use crate::smoothing::{SavitzkyGolay, blurred};

/// Half-width over which slope and curvature are taken in a beat of one second, in seconds.
const BEND_HALF_WIDTH: f64 = 0.022;

/// How long after the bend the minimum may come in a beat of one second, in seconds.
const MINIMUM_REACH: f64 = 0.05;

/// The averages in which a minimum is sought, in turn: the wider is steadier, but erases brief ones.
const MINIMUM_HALF_WIDTHS: [f64; 2] = [0.008, 0.004];

/// Spread of the logarithm of ejection time around its usual value.
const EJECTION_SPREAD: f64 = 0.3;

/// A bend counts in full once pressure has fallen by this share of the pulse.
const FULL_FALL: f64 = 0.15;

/// What marks a notch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NotchKind {
    /// A local minimum of pressure.
    Minimum,
    /// The sharpest upward bend, where pressure has no minimum.
    Bend,
}

/// The notch of a beat.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Notch {
    /// Its sample, counted from the foot.
    pub index: usize,
    /// What marks it.
    pub kind: NotchKind,
}

/// The ejection time around which the notch is sought, in seconds: 0.32·T^0.6 for a period T.
pub fn usual_ejection_time(period: f64) -> f64 {
    0.32 * period.powf(0.6)
}

/// The notch of a beat that runs from foot to foot.
///
/// Each upward bend is scored by its curvature, by the steepness of the fall into it, by how far
/// pressure has fallen and by how usual its time is. The dip between two systolic peaks loses on fall
/// and time, and the trough of a diastolic wave on curvature and time. The notch is the first minimum
/// at the best bend, or else that bend.
pub fn notch(p: &[f64], dt: f64) -> Option<Notch> {
    notch_around(p, dt, usual_ejection_time(p.len().checked_sub(1)? as f64 * dt), EJECTION_SPREAD)
}

/// The notch of a diameter or area beat, helped by its velocity.
///
/// Valve closure sends a forward wave, which shows in the sum of the two pulses; the dips that
/// reflections make cancel there. The notch is sought close to that of the sum. A velocity that does not
/// rise with the beat is ignored.
pub fn notch_with_velocity(d: &[f64], u: &[f64], dt: f64) -> Option<Notch> {
    let (early, scale) = (count(0.05, dt).min(d.len()), amplitude(d) / amplitude(u));
    let is_in_step = u.len() == d.len() && correlation(&d[..early], &u[..early]) > 0.8;
    let forward =
        is_in_step.then(|| notch(&d.iter().zip(u).map(|(d, u)| d + scale * u).collect::<Vec<_>>(), dt));
    let near = forward
        .flatten()
        .and_then(|forward| notch_around(d, dt, forward.index as f64 * dt, EJECTION_SPREAD / 3.0));
    near.or_else(|| notch(d, dt))
}

fn notch_around(p: &[f64], dt: f64, usual: f64, spread: f64) -> Option<Notch> {
    let period = (p.len() - 1) as f64 * dt;
    let half = count(BEND_HALF_WIDTH * period.sqrt(), dt).clamp(2, p.len().max(2));
    let bend = best_bend(p, dt, half, usual, spread)?;
    let last = bend.saturating_add(count(MINIMUM_REACH * period.sqrt(), dt));
    let minimum = MINIMUM_HALF_WIDTHS.iter().find_map(|width| {
        let blur = ((width / dt + 1e-6) as usize).min(p.len());
        let first = bend.saturating_sub(half / 2 + 1 + blur);
        let level = blurred(&p[first..last.saturating_add(blur + 2).min(p.len())], blur);
        let is_minimum = |i: &usize| {
            let tie = TIE * level[*i].abs();
            level[*i] <= level[i - 1] + tie && level[*i] + tie < level[i + 1]
        };
        (blur + 1..level.len().saturating_sub(blur + 1)).find(is_minimum).map(|i| first + i)
    });
    Some(match minimum {
        Some(index) => Notch { index, kind: NotchKind::Minimum },
        None => Notch { index: bend, kind: NotchKind::Bend },
    })
}

fn best_bend(p: &[f64], dt: f64, half: usize, usual: f64, spread: f64) -> Option<usize> {
    let period = (p.len() - 1) as f64 * dt;
    let (first, last) = (count(0.45 * usual, dt).max(1), count((2.0 * usual).min(0.8 * period), dt));
    let pulse = amplitude(p);
    let p = &p[..last.saturating_add(half + 2).min(p.len())];
    let filter = SavitzkyGolay::new(2, half);
    let (slope, curvature) = (filter.derivative(p, 1), filter.derivative(p, 2));
    let (mut best, mut peak) = (None, f64::NEG_INFINITY);
    // Rounding errors bend a straight line too, by far less than this.
    let mut best_score = 1e-12 * pulse * pulse * dt.powi(3);
    for i in 1..last.min(p.len() - 1) {
        peak = peak.max(p[i]);
        let (this, tie) = (curvature[i], 30.0 * TIE * curvature[i]);
        if i < first || this <= 0.0 || this + tie < curvature[i - 1] || this <= curvature[i + 1] + tie {
            continue;
        }
        let steepness = -min(&slope[i.saturating_sub(2 * half)..=i]);
        let fall = ((peak - p[i]) / (FULL_FALL * pulse)).min(1.0);
        let timing = (-0.5 * ((i as f64 * dt / usual).ln() / spread).powi(2)).exp();
        let score = curvature[i] * steepness * fall * timing;
        if score > best_score {
            (best, best_score) = (Some(i), score);
        }
    }
    best
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{Shape, seeded};

    #[test]
    fn passes_over_a_systolic_dip_and_a_diastolic_trough() {
        let shape = Shape { systolic_dip: 7.0, diastolic_wave: 4.0, ..Shape::default() };
        let found = notch(&shape.beat(0.002), 0.002).unwrap();
        assert_eq!(found.kind, NotchKind::Minimum);
        assert!((found.index as f64 * 0.002 - shape.ejection()).abs() < 0.005, "{found:?}");
    }

    #[test]
    fn velocity_tells_a_deep_reflection_from_the_notch() {
        let (shape, dt) = (Shape::default(), 0.002);
        let echo = |i: usize| 25.0 * (-((i as f64 * dt - 0.22) / 0.02).powi(2)).exp();
        let with = |sign: f64| {
            shape.beat(dt).iter().enumerate().map(|(i, x)| x + sign * echo(i)).collect::<Vec<_>>()
        };
        let time = |found: Option<Notch>| found.unwrap().index as f64 * dt;
        assert!((time(notch(&with(-1.0), dt)) - 0.22).abs() < 0.005);
        assert!((time(notch_with_velocity(&with(-1.0), &with(0.6), dt)) - shape.ejection()).abs() < 0.005);
    }

    #[test]
    fn takes_the_bend_where_there_is_no_minimum() {
        let shape = Shape { rebound: 0.0, ..Shape::default() };
        let found = notch(&shape.beat(0.005), 0.005).unwrap();
        assert_eq!(found.kind, NotchKind::Bend);
        assert!((found.index as f64 * 0.005 - shape.ejection()).abs() < 0.006, "{found:?}");
    }

    #[test]
    fn a_signal_without_a_bend_has_none() {
        let arch: Vec<f64> = (0..200).map(|i| f64::from(i * (200 - i))).collect();
        assert_eq!(notch(&arch, 0.005), None);
        assert_eq!(notch(&[], 0.005), None);
        assert_eq!(notch(&[1.0], 0.005), None);
    }

    proptest! {
        #![proptest_config(seeded(128))]

        #[test]
        fn is_found_at_any_heart_rate_and_sampling_rate(period in 0.3..3.0f64, rate in 100.0..2000.0f64) {
            let shape = Shape { period, ..Shape::default() };
            let found = notch(&shape.beat(1.0 / rate), 1.0 / rate).unwrap();
            prop_assert!((found.index as f64 / rate - shape.ejection()).abs() < MINIMUM_HALF_WIDTHS[0] + 0.5 / rate);
        }
    }
}
