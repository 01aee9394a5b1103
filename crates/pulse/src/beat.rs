//! Where a beat lies in a recording.

use crate::cycles::Cycle;
use crate::landmarks::{Upstrokes, trough_before};
use crate::samples::{amplitude, argmin, count, max};

/// A rise by this share of the pulse is an upstroke; dicrotic waves are smaller.
const UPSTROKE: f64 = 0.5;

/// A closing rise by this share of the pulse is steep enough for a tangent.
const CLOSING_UPSTROKE: f64 = 0.15;

/// How long such a rise may have lasted, in seconds.
const CLOSING_REACH: f64 = 0.1;

/// What happens within this time of a file's end happens at that end, in seconds.
const EDGE: f64 = 0.01;

/// Why a signal is not a single beat.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NotOneBeat {
    /// It never rises and then falls.
    #[error("it has no upstroke followed by a fall")]
    NoPulse,
    /// It has this many upstrokes.
    #[error("it has {0} upstrokes")]
    Several(usize),
}

/// The samples of one beat, from its foot to the next foot inclusive, and the upturn before it.
///
/// A file that holds exactly one cycle is seldom cut at the foot. What it lacks at one end is then
/// taken from the other, shifted to join up, so indices may lie outside the file. The diastole that is
/// fitted never has such samples.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bounds {
    start: isize,
    foot: isize,
    decay_end: isize,
    end: isize,
    /// The last sample of the file, and the one at the same phase a cycle earlier.
    seam: (isize, isize),
}

impl Bounds {
    /// The beat that runs untouched from a given foot to the last of `len` samples.
    pub fn from_foot(foot: usize, len: usize) -> Option<Bounds> {
        let (foot, last) = (isize::try_from(foot).ok()?, isize::try_from(len).ok()? - 1);
        (foot < last).then_some(Bounds { start: foot, foot, decay_end: last, end: last, seam: (last, 0) })
    }

    /// One cycle of the continuous signal `p`.
    pub fn of_cycle(p: &[f64], dt: f64, cycle: &Cycle) -> Option<Bounds> {
        let Cycle { foot, end, .. } = *cycle;
        p.get(end)?;
        let after_gap =
            p[..foot].iter().rev().take(count(CLOSING_REACH, dt)).take_while(|p| p.is_finite()).count();
        let start = trough_before(p, dt, foot).max(foot - after_gap);
        Some(Bounds::within([start, foot, trough_before(p, dt, end).max(foot + 1), end]))
    }

    /// The start of the upturn, the foot, the end of the decay and the next foot, all among the samples.
    pub(crate) fn within(marks: [usize; 4]) -> Bounds {
        let [start, foot, decay_end, end] = marks.map(|i| i as isize);
        Bounds { start, foot, decay_end, end, seam: (end, foot) }
    }

    /// Finds the only beat of a pressure or diameter signal, which may start before its foot and may
    /// end on the next upstroke.
    pub fn of_single_beat(p: &[f64], dt: f64) -> Result<Bounds, NotOneBeat> {
        let pulse = amplitude(p);
        if p.len() < 5 || !(pulse > 0.0 && pulse.is_finite() && dt > 0.0) {
            return Err(NotOneBeat::NoPulse);
        }
        let last = p.len() - 1;
        let borrowed = upturn_into_start(p, dt, pulse);
        let seam = (last as isize, 0);
        let whole = Bounds { start: -(borrowed as isize), foot: 0, decay_end: seam.0, end: seam.0, seam };
        let p = whole.cut(p);
        let last = last + borrowed;

        let upstrokes = Upstrokes::new(&p, dt);
        let rises = upstrokes.rises(UPSTROKE * pulse);
        let opening = rises.first().ok_or(NotOneBeat::NoPulse)?;
        let foot = upstrokes.foot(opening.clone()).ok_or(NotOneBeat::NoPulse)?;
        let start = trough_before(&p, dt, foot);
        let recent = last.saturating_sub(count(CLOSING_REACH, dt)).max(*opening.end());
        let low = recent + argmin(&p[recent..]).unwrap_or(0);
        if rises.len() == 1 && max(&p) - p[low] < UPSTROKE / 2.0 * pulse {
            return Err(NotOneBeat::NoPulse);
        }

        let has_closing_rise = borrowed == 0 && p[last] - p[low] > CLOSING_UPSTROKE * pulse;
        let closing = rises.get(1).cloned().or(has_closing_rise.then_some(low..=last));
        let (end, join) = match closing.and_then(|rise| upstrokes.foot(rise)) {
            Some(end) => (end, borrowed),
            None => {
                let upturn = last - trough_before(&p, dt, last);
                let meets_start = 3.0 * (p[last] - p[0]).abs() < (p[last] - p[start]).abs();
                let is_one_cycle = borrowed > 0 || (start as f64 * dt) < EDGE || (meets_start && upturn == 0);
                let join = if is_one_cycle { borrowed } else { start + upturn };
                ((last + foot).saturating_sub(join), join)
            }
        };
        let period = end.checked_sub(foot).filter(|&period| period > 1).ok_or(NotOneBeat::NoPulse)?;
        if rises.len() > 2 || (rises.len() == 2 && last.saturating_sub(end) > period * 3 / 4) {
            return Err(NotOneBeat::Several(rises.len()));
        }
        let decay_end = trough_before(&p, dt, end).max(foot + 1);
        let [start, foot, decay_end, end, join] =
            [start, foot, decay_end, end, join].map(|i| i as isize - borrowed as isize);
        Ok(Bounds { start, foot, decay_end, end, seam: (seam.0, join) })
    }

    /// The foot, as a sample of the file. It is negative where the file starts on the upstroke.
    pub fn foot(&self) -> isize {
        self.foot
    }

    /// How many samples of upturn precede the foot in a [`cut`](Self::cut).
    pub fn lead(&self) -> usize {
        self.foot.abs_diff(self.start)
    }

    /// The number of steps from the foot to the next foot.
    pub fn steps(&self) -> usize {
        self.end.abs_diff(self.foot)
    }

    /// The last sample before the next upturn, counted from the foot.
    pub fn decay_end(&self) -> usize {
        self.decay_end.abs_diff(self.foot)
    }

    /// The upturn and the beat in any signal on the same clock; shorter if that signal ends early.
    pub fn cut(&self, signal: &[f64]) -> Vec<f64> {
        let (last, join) = self.seam;
        let get = |i: isize| signal.get(usize::try_from(i).ok()?).copied();
        let sample = |i: isize| match i {
            // Without its far end a signal can only be held level.
            ..0 => Some(get(0)? + get(last).zip(get(last + i)).map_or(0.0, |(seam, x)| x - seam)),
            _ if i > last => Some(get(last)? + get(join + i - last)? - get(join)?),
            _ => get(i),
        };
        let mut samples = Vec::with_capacity(self.end.abs_diff(self.start).min(2 * signal.len()) + 1);
        samples.extend((self.start..=self.end).map_while(sample));
        samples
    }
}

/// How many closing samples lead up to the first one, in a cycle that was cut on its upstroke.
fn upturn_into_start(p: &[f64], dt: f64, pulse: f64) -> usize {
    let last = p.len() - 1;
    let recent = last.saturating_sub(count(CLOSING_REACH, dt)).max(last / 2);
    let low = recent + argmin(&p[recent..]).unwrap_or(0);
    let span = count(EDGE, dt).clamp(1, last / 2);
    let (opening, closing) = (p[span] - p[0], p[last] - p[last - span]);
    // The last sample may repeat the first or come a step before it, and either may be noisy.
    let joins_up = (p[0] - p[last]).abs() < 1.5 * opening.max(closing) / span as f64 + 0.03 * pulse;
    if joins_up && opening > 0.0 && p[last] - p[low] > 0.02 * pulse { last - low } else { 0 }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{Shape, noise, seeded};

    const DT: f64 = 0.005;

    fn beat_in(from: f64, to: f64) -> (Bounds, Vec<f64>) {
        let p = Shape::default().between(from, to, DT);
        let bounds = Bounds::of_single_beat(&p, DT).unwrap();
        (bounds, bounds.cut(&p))
    }

    #[test]
    fn the_beat_is_the_same_wherever_the_file_was_cut() {
        let (bare, samples) = beat_in(0.0, 0.9);
        assert_eq!((bare.foot(), bare.lead(), bare.steps(), bare.decay_end()), (4, 4, 180, 176));
        for (from, to) in [(-0.15, 0.9), (0.0, 0.97), (-0.2, 1.2), (-0.05, 0.91), (0.02, 0.92), (0.04, 0.94)]
        {
            let (bounds, cut) = beat_in(from, to);
            assert_eq!(bounds.foot() + (from / DT).round() as isize, 4, "{from}..{to}");
            assert_eq!((bounds.lead(), bounds.steps(), bounds.decay_end()), (4, 180, 176), "{from}..{to}");
            assert!(
                cut.len() == samples.len() && cut.iter().zip(&samples).all(|(a, b)| (a - b).abs() < 1e-9)
            );
        }
    }

    #[test]
    fn a_cycle_that_starts_in_diastole_keeps_its_period_and_fits_only_what_was_recorded() {
        let (bounds, _) = beat_in(-0.1, 0.8);
        assert_eq!((bounds.foot(), bounds.steps(), bounds.decay_end()), (24, 180, 156));
    }

    #[test]
    fn noise_does_not_change_the_period_of_one_cycle() {
        for (seed, from) in (0..60).zip([0.0, 0.02, 0.04].repeat(20)) {
            let clean = Shape::default().between(from, from + 0.9, 0.001);
            let p: Vec<f64> = clean.iter().enumerate().map(|(i, p)| p + 0.4 * noise(i, seed)).collect();
            assert!(Bounds::of_single_beat(&p, 0.001).unwrap().steps().abs_diff(900) < 15, "{seed}");
        }
    }

    #[test]
    fn says_why_a_signal_is_not_one_beat() {
        let found = |p: &[f64]| Bounds::of_single_beat(p, DT);
        assert_eq!(found(&Shape::default().between(0.0, 2.7, DT)), Err(NotOneBeat::Several(3)));
        assert_eq!(found(&Shape::default().between(0.0, 1.8, DT)), Err(NotOneBeat::Several(2)));
        assert_eq!(found(&[80.0; 100]), Err(NotOneBeat::NoPulse));
        assert_eq!(found(&(0..100).map(f64::from).collect::<Vec<_>>()), Err(NotOneBeat::NoPulse));
    }

    #[test]
    fn a_given_foot_leaves_the_samples_untouched() {
        let p = Shape::default().between(0.0, 1.0, DT);
        assert_eq!(Bounds::from_foot(3, p.len()).unwrap().cut(&p), p[3..]);
        assert_eq!(Bounds::from_foot(p.len() - 1, p.len()), None);
    }

    proptest! {
        #![proptest_config(seeded(2000))]

        #[test]
        fn any_signal_gives_ordered_bounds_or_a_reason(seed: u64, n in 0..40usize, dt in 0.001..0.1f64) {
            let p: Vec<f64> = (0..n).scan(0.0, |sum, i| { *sum += noise(i, seed); Some(*sum) }).collect();
            if let Ok(bounds) = Bounds::of_single_beat(&p, dt) {
                prop_assert!(bounds.decay_end() <= bounds.steps());
                prop_assert_eq!(bounds.cut(&p).len(), bounds.lead() + bounds.steps() + 1);
            }
        }
    }
}
