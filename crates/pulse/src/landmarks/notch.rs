//! The dicrotic notch, where the aortic valve closes: which bend it is, and how sure that is.

use super::artery::{Artery, Expectation};
use super::bends::{Bend, Bends};
use super::nearest;
use crate::samples::{amplitude, correlation, share_of};
use crate::tempo::usual_ejection_time;

/// The spread of the logarithm of the notch's share of the period.
const SHARE_SPREAD: f64 = 0.5;

/// The notch's usual time in durations of the upstroke, and the spread of its logarithm. Unlike the share of
/// the period, this holds when diastole is long or short.
const UPSTROKES: (f64, f64) = (3.3, 0.75);

/// The spread of the logarithm of its time around that in the forward wave.
const FORWARD_SPREAD: f64 = 0.1;

/// A bend counts in full once pressure has fallen by this share of the pulse.
const FULL_FALL: f64 = 0.15;

/// Under this confidence a notch is uncertain.
const SURE: f64 = 0.5;

/// A rival with this share of the best score makes it so, …
const CLOSE_RIVAL: f64 = 0.6;

/// … as does a curvature under this many pulses per period squared, where there is no trough, …
const FAINT: f64 = 18.0;

/// … or under this many times that of the noise, …
const NOISE_MARGIN: f64 = 2.0;

/// … or a place that a slight change could move by the leeway and by this share of the period, …
const VAGUE: f64 = 0.035;

/// … or a time that is this many times the usual ejection time, or under this share of it.
const IMPLAUSIBLE: (f64, f64) = (1.5, 0.55);

/// The notch of an average may be this many times as vague.
const STEADIER: f64 = 4.0;

/// Two notches are the same within this many seconds, or this share of a short period.
const LEEWAY: (f64, f64) = (0.03, 0.1);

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

/// A notch, and how sure it is.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Judgement {
    /// The most likely notch.
    pub notch: Notch,
    /// From 0 to 1. It is a score, and no probability.
    pub confidence: f64,
    /// The notch, between samples.
    pub(super) place: f64,
}

impl Judgement {
    /// Judges a beat that runs from foot to foot; `None` if it has no bend.
    ///
    /// The `velocity` of a diameter or area beat helps. Valve closure sends a forward wave, which shows in the
    /// sum of the two pulses, where the dips that reflections make cancel. A velocity that does not rise
    /// with the beat is ignored.
    pub fn of(p: &[f64], velocity: Option<&[f64]>, dt: f64, artery: Option<Artery>) -> Option<Judgement> {
        Judgement::within(1.0, Expectation::at(artery), p, velocity, dt)
    }

    /// The same for the average of many beats, in which a broad trough or bend stays in its place.
    pub fn of_average(
        p: &[f64],
        velocity: Option<&[f64]>,
        dt: f64,
        artery: Option<Artery>,
    ) -> Option<Judgement> {
        Judgement::within(STEADIER, Expectation::at(artery), p, velocity, dt)
    }

    /// `breadth` multiplies how vague the notch may be.
    fn within(
        breadth: f64,
        expected: Expectation,
        p: &[f64],
        velocity: Option<&[f64]>,
        dt: f64,
    ) -> Option<Judgement> {
        let bends = Bends::new(p)?;
        let forward =
            velocity.and_then(|u| Judgement::within(breadth, expected, &forward_wave(p, u)?, None, dt));
        let all = bends.all();
        let score = |i: usize| match forward {
            Some(forward) => all[i].curvature * log_normal(all[i].place / forward.place, FORWARD_SPREAD),
            None => score(&all, i, &bends, expected),
        };
        let mut scores: Vec<(f64, Bend)> = (0..all.len()).map(|i| (score(i), all[i])).collect();
        scores.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (best, bend) = scores.pop().filter(|(score, _)| *score > 0.0)?;
        let rival = scores.last().map_or(0.0, |(score, _)| score / best);

        let timing = bend.place * dt / usual_ejection_time(bends.period * dt);
        let limit = if timing > 1.0 { IMPLAUSIBLE.0 } else { IMPLAUSIBLE.1 };
        // Each is 1 at its limit.
        let margins = [
            (1.0 - rival) / (1.0 - CLOSE_RIVAL),
            // A bend between two samples of a coarse beat is blunted.
            bend.curvature / FAINT.min(0.7 * bends.period) + bend.rebound,
            breadth * leeway(bends.period * dt, dt).max(VAGUE * bends.period)
                / (bend.vagueness * bends.period),
            bend.curvature / (NOISE_MARGIN * bends.curvature_of_noise()) + bend.rebound,
            3.0 - 2.0 * timing.ln() / limit.ln(),
        ];
        let ceiling = forward.map_or(1.0, |forward| forward.confidence);
        let kind = if bend.is_trough { NotchKind::Minimum } else { NotchKind::Bend };
        let judged = Judgement {
            notch: Notch { index: nearest(bend.place), kind },
            confidence: ceiling,
            place: bend.place,
        };
        Some(margins.into_iter().fold(judged, Judgement::with_margin))
    }

    /// Whether a rival is close, the notch is faint, or its time is implausible.
    pub fn is_uncertain(&self) -> bool {
        self.confidence < SURE
    }

    /// Ejection hardly changes from one beat to its like. Lowers the confidence for a `jump` from the notch of
    /// a neighbour, in samples, in beats of `period` seconds.
    #[must_use]
    pub fn beside_neighbour(self, jump: usize, dt: f64, period: f64) -> Judgement {
        self.with_margin(leeway(period, dt) / jump as f64)
    }

    /// Lowers the confidence to what a margin allows: under 1, the notch is uncertain.
    pub(super) fn with_margin(self, margin: f64) -> Judgement {
        Judgement { confidence: self.confidence.min(SURE * margin).max(0.0), ..self }
    }
}

/// The notch of a beat that runs from foot to foot, in any artery.
pub fn notch(p: &[f64], dt: f64) -> Option<Notch> {
    Judgement::of(p, None, dt, None).map(|judged| judged.notch)
}

/// The notch of a diameter or area beat, helped by its velocity as in [`Judgement::of`].
pub fn notch_with_velocity(d: &[f64], u: &[f64], dt: f64) -> Option<Notch> {
    Judgement::of(d, Some(u), dt, None).map(|judged| judged.notch)
}

/// Curvature, weighted by how far pressure has fallen, by how usual the time is, and by where the dicrotic
/// wave rises. The dip between two systolic peaks loses to the wave that follows it, and the end of a
/// dicrotic wave to the trough before it.
fn score(all: &[Bend], i: usize, bends: &Bends, expected: Expectation) -> f64 {
    let (bend, share) = (all[i], |bend: &Bend| bend.place / bends.period);
    let timing = log_normal(share(&bend) / expected.share, SHARE_SPREAD)
        * log_normal(bend.place / bends.upstroke / UPSTROKES.0, UPSTROKES.1);
    let wave = |bend: &Bend| bend.rebound.min(1.0);
    // A wave late in the beat is a reflection, and one far weaker than the bend's own is its ringing.
    let later = all[i + 1..].iter().map(|other| {
        wave(other) * ramp(share(other), 0.65, 0.5) * ramp(other.rebound, 0.0, bend.rebound.max(1e-9) / 2.0)
    });
    let earlier = all[..i].iter().map(|other| wave(other) * ramp(bend.fall - other.fall, 0.05, 0.0));
    let (later, earlier) = (later.fold(0.0, f64::max), earlier.fold(0.0, f64::max));
    let waves = expected.own_wave * (wave(&bend) - earlier) - expected.later_wave * later;
    bend.curvature * ramp(bend.fall, 0.0, FULL_FALL) * timing * waves.exp()
}

/// The sum of the two pulses, each of the same height, if they rise together.
fn forward_wave(d: &[f64], u: &[f64]) -> Option<Vec<f64>> {
    let (early, scale) = (share_of(d.len() as f64, 0.055).max(3), amplitude(d) / amplitude(u));
    let is_in_step = u.len() == d.len() && correlation(d.get(..early)?, u.get(..early)?) > 0.8;
    is_in_step.then(|| d.iter().zip(u).map(|(d, u)| d + scale * u).collect())
}

/// [`LEEWAY`] in samples, for a `period` in seconds. It is at least two, since a notch is rounded to a sample
/// and so is its foot.
fn leeway(period: f64, dt: f64) -> f64 {
    (LEEWAY.0.min(LEEWAY.1 * period) / dt + 1e-6).max(2.0)
}

/// 1 at a ratio of 1.
fn log_normal(ratio: f64, spread: f64) -> f64 {
    (-0.5 * (ratio.ln() / spread).powi(2)).exp()
}

/// 0 at `none` and 1 at `full`, straight between them and level beyond.
fn ramp(x: f64, none: f64, full: f64) -> f64 {
    ((x - none) / (full - none)).clamp(0.0, 1.0)
}
