//! How long aortic flow lasts, and its width scaled to the ejection of pressure.
//!
//! Flow or velocity `q` starts at the foot of pressure, and ejection ends at the sample `notch`.

use crate::samples::{argmax, cubic_at, mean, min};

/// The straight line through the fall of flow past these shares of its peak meets 0 where flow ends. Lower
/// levels would follow noise, or a faint tail.
const FALL: [f64; 2] = [0.3, 0.15];

/// Flow has stopped if its mean is under [`STILL`] for this share of the period.
const PAUSE: f64 = 0.1;

/// As a share of the peak.
const STILL: f64 = 0.05;

/// Once it has ended, its mean stays under this share of the peak. A carotid's may touch 0, but resumes.
const RESUMED: f64 = 0.1;

/// Sound flows end at 0.85 to 1.1 times the notch.
const LONGEST: f64 = 1.15;

/// Where an aortic flow ends, in steps from the foot: 2·t(15 %) − t(30 %) on the fall from its peak, or
/// where it reaches 0 if that is sooner. The beat has `steps` steps, and `q` may end before it does.
///
/// `None` for a flow that peaks in diastole or does not stop there, as in the arteries of head and heart.
///
/// ```
/// let q = [0.0, 4.0, 3.0, 2.0, 1.0, 0.0, 0.0, 0.0, 0.0];
/// assert!((dicrotic_pulse::ejection::flow_end(&q, 4, 8).unwrap() - 5.0).abs() < 1e-12);
/// ```
pub fn flow_end(q: &[f64], notch: usize, steps: usize) -> Option<f64> {
    let top = argmax(q).filter(|&top| top < notch && q[top] > 0.0)?;
    let pause = ((PAUSE * steps as f64).round() as usize).max(1);
    if !has_pause(q.get(notch..)?, pause, STILL * q[top]) {
        return None;
    }
    let falls_to = |level: f64| {
        let i = top + q[top..].windows(2).position(|q| q[1] <= level)?;
        Some(i as f64 + (q[i] - level) / (q[i] - q[i + 1]))
    };
    let [high, low] = FALL.map(|share| falls_to(share * q[top]));
    let end = (2.0 * low? - high?).min(falls_to(min(&q[top..]).max(0.0))?);
    (mean(q.get(end.ceil() as usize..)?) < RESUMED * q[top] && end.is_finite()).then_some(end)
}

/// Whether the mean of some `length` samples in a row is under `level`.
fn has_pause(q: &[f64], length: usize, level: f64) -> bool {
    let Some(first) = q.get(..length) else { return false };
    let changes = q[length..].iter().zip(q).map(|(entering, leaving)| (entering - leaving) / length as f64);
    let mut running = mean(first);
    [0.0].into_iter().chain(changes).any(|change| {
        running += change;
        running < level
    })
}

/// Whether a flow that ends at [`flow_end`] goes on for too long after the valve has closed. The notch is
/// a sample, so it is allowed one more.
pub fn outlasts(flow_end: f64, notch: usize) -> bool {
    flow_end > LONGEST * notch as f64 + 1.0
}

/// A flow that ends at `flow_end`, with time scaled about the foot so that it ends at the notch (Parragh's
/// thesis, 4.3). Its values stay, and diastole takes up the difference, so the period stays too:
///
/// Q′(t) = Q(t·Tq/Tn) up to the notch Tn, and Q(Tq + (t − Tn)·(T − Tq)/(T − Tn)) from there to T.
///
/// Here `q` has `lead` samples before the foot. `None` unless both ends lie inside the beat.
pub fn matched(q: &[f64], lead: usize, flow_end: f64, notch: usize, steps: usize) -> Option<Vec<f64>> {
    let (lead, tq, tn, period) = (lead as f64, flow_end, notch as f64, steps as f64);
    let source = |t: f64| if t <= tn { t * tq / tn } else { tq + (t - tn) * (period - tq) / (period - tn) };
    let places = (0..=(lead + period) as usize).map(|i| lead + source(i as f64 - lead));
    let recorded = places.take_while(|&place| place < q.len() as f64 - 0.5);
    [tq, tn]
        .iter()
        .all(|&end| 0.0 < end && end < period)
        .then(|| recorded.map(|place| cubic_at(q, place)).collect())
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use proptest::prelude::*;

    use super::*;
    use crate::testing::{noise, seeded};

    /// A half sine that lasts `width` of `steps`.
    fn half_sine(width: f64, steps: usize) -> Vec<f64> {
        (0..=steps).map(|i| (PI * (i as f64 / width).min(1.0)).sin()).collect()
    }

    #[test]
    fn only_a_flow_that_stops_in_diastole_has_an_end() {
        let aortic = half_sine(90.0, 200);
        let with =
            |more: fn(usize) -> f64| aortic.iter().enumerate().map(|(i, q)| q + more(i)).collect::<Vec<_>>();
        assert!(flow_end(&aortic, 60, 200).is_some());
        let cerebral = with(|_| 0.6);
        let carotid = with(|i| if i < 115 { 0.0 } else { 0.2 });
        let coronary = with(|i| if (100..150).contains(&i) { 2.0 } else { 0.0 });
        for q in [&cerebral[..], &carotid, &coronary, &aortic[..92], &[-1.0; 200], &[]] {
            assert_eq!(flow_end(q, 60, 200), None);
        }
    }

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn a_half_sine_is_matched_at_any_rate_and_size(
            steps in 100..2000usize, width in 0.2..0.7f64, size in 0.01..500.0f64,
        ) {
            let (notch, width) = (steps * 2 / 5, width * steps as f64);
            let q: Vec<f64> = half_sine(width, steps).iter().map(|q| size * q).collect();
            let end = flow_end(&q, notch, steps).unwrap();
            prop_assert!((end / width - 1.0).abs() < 0.003);
            let (found, truth) = (matched(&q, 0, end, notch, steps).unwrap(), half_sine(notch as f64, steps));
            prop_assert_eq!(found.len(), truth.len());
            prop_assert!(found.iter().zip(truth).all(|(found, truth)| (found / size - truth).abs() < 0.035));
            prop_assert!(!outlasts(flow_end(&found, notch, steps).unwrap(), notch));
        }

        #[test]
        fn noise_does_not_make_a_sound_flow_outlast_ejection(seed: u64, steps in 12..500usize) {
            let notch = steps * 2 / 5;
            let clean = half_sine(notch as f64, steps);
            let q: Vec<f64> = clean.iter().enumerate().map(|(i, q)| q + 0.05 * noise(i, seed)).collect();
            prop_assert!(!outlasts(flow_end(&q, notch, steps).unwrap(), notch));
        }

        #[test]
        fn any_signal_has_an_end_among_its_samples_or_none(
            seed: u64, samples in 0..30usize, notch in 0..35usize, steps in 0..35usize, gap in 0..60usize,
        ) {
            let q: Vec<f64> = (0..samples).map(|i| if i == gap { f64::NAN } else { noise(i, seed) }).collect();
            if let Some(end) = flow_end(&q, notch, steps) {
                prop_assert!(0.0 < end && end < samples as f64);
                prop_assert!(matched(&q, 0, end, notch, steps).is_none_or(|q| q.len() <= steps + 1));
            }
        }
    }
}
