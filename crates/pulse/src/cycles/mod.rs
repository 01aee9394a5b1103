//! The cardiac cycles of a continuous signal, and which of them are fit to analyse.
//!
//! Any pulse with a steep upstroke will do: pressure, diameter, area or velocity, at 30 to 200 bpm.

mod features;
mod feet;
mod screen;

/// Why a cycle is not analysed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Rejection {
    /// It is premature, or was cut short by a premature beat.
    Ectopic,
    /// It is much longer than its neighbours, as when a beat is missed.
    Pause,
    /// Its upstroke is much weaker than the others'.
    Damped,
    /// Its top is cut off flat.
    Clipped,
    /// It has a spike or a jump, or the wrong shape or size.
    Artefact,
}

impl Rejection {
    /// One word for it.
    pub fn name(self) -> &'static str {
        match self {
            Rejection::Ectopic => "ectopic",
            Rejection::Pause => "pause",
            Rejection::Damped => "damped",
            Rejection::Clipped => "clipped",
            Rejection::Artefact => "artefact",
        }
    }
}

/// The samples from one foot to the next.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Cycle {
    /// Its foot.
    pub foot: usize,
    /// The next foot.
    pub end: usize,
    /// The correlation of its shape with the median shape of its neighbours, from 0 to 1.
    pub quality: f64,
    /// Why it should not be analysed, if it should not.
    pub rejection: Option<Rejection>,
}

/// Every complete cycle, in order. A missing sample is NaN, and no cycle spans one.
///
/// ```
/// let pulse = |t: f64| 80.0 + 900.0 * t * (-8.0 * t).exp();
/// let p: Vec<f64> = (100..1100).map(|i| pulse(f64::from(i % 200) * 0.005)).collect();
/// let cycles = dicrotic_pulse::cycles::find(&p, 0.005);
/// assert_eq!(cycles.iter().map(|cycle| cycle.end - cycle.foot).collect::<Vec<_>>(), [200; 4]);
/// ```
pub fn find(x: &[f64], dt: f64) -> Vec<Cycle> {
    let (mut spans, mut first) = (Vec::new(), 0);
    for run in x.split(|x| !x.is_finite()) {
        spans.extend(feet::all(run, dt).windows(2).map(|feet| (first + feet[0], first + feet[1])));
        first += run.len() + 1;
    }
    screen::screen(x, dt, &spans)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{Shape, noise, seeded};

    const DT: f64 = 0.004;

    /// The verdicts on twenty beats, of which the eleventh is changed.
    fn verdicts(change: impl Fn(&mut Vec<f64>)) -> Vec<(usize, Rejection)> {
        let mut beats = vec![Shape::default().between(0.0, 0.9 - DT, DT); 21];
        change(&mut beats[10]);
        let p: Vec<f64> = beats
            .concat()
            .iter()
            .enumerate()
            .map(|(i, p)| p + 0.2 * noise(i, 1))
            .map(|p| p.min(130.0))
            .collect();
        find(&p, DT).iter().enumerate().filter_map(|(i, cycle)| Some((i, cycle.rejection?))).collect()
    }

    #[test]
    fn each_kind_of_bad_beat_is_rejected_with_its_reason() {
        use Rejection::*;
        let each =
            |change: fn(f64) -> f64| verdicts(move |beat| beat.iter_mut().for_each(|p| *p = change(*p)));
        assert_eq!(verdicts(|_| ()), []);
        assert_eq!(verdicts(|beat| beat.truncate(150)), [(10, Ectopic), (11, Ectopic)]);
        assert_eq!(verdicts(|beat| beat.resize(450, 80.0)), [(10, Pause)]);
        assert_eq!(each(|p| 80.0 + 0.5 * (p - 80.0)), [(10, Damped)]);
        assert_eq!(each(|p| 80.0 + 1.45 * (p - 80.0)), [(10, Clipped)]);
        assert_eq!(verdicts(|beat| beat[150] -= 30.0), [(10, Artefact)]);
    }

    #[test]
    fn no_cycle_spans_a_gap() {
        let mut p = Shape::default().between(-0.3, 9.3, DT);
        p[1000..1100].fill(f64::NAN);
        let cycles = find(&p, DT);
        assert_eq!(cycles.len(), 9);
        assert!(
            cycles.iter().all(|cycle| cycle.rejection.is_none() && (cycle.end < 1000 || cycle.foot >= 1100))
        );
    }

    proptest! {
        #![proptest_config(seeded(40))]

        #[test]
        fn every_beat_is_found_through_noise_and_breathing(bpm in 30.0..200.0f64, rate in 100.0..2000.0f64, seed: u64) {
            let (shape, dt) = (Shape { period: 60.0 / bpm, rebound: 9.0, ..Shape::default() }, 1.0 / rate);
            let clean = shape.between(-0.4 * shape.period, 12.5 * shape.period, dt);
            let disturbed = |(i, p): (usize, &f64)| p + noise(i, seed) + 3.0 * (1.3 * i as f64 * dt).sin();
            let cycles = find(&clean.iter().enumerate().map(disturbed).collect::<Vec<_>>(), dt);
            prop_assert_eq!(cycles.len(), 12);
            for (i, cycle) in cycles.iter().enumerate() {
                let foot = (i as f64 + 0.4) * shape.period + 0.064 * shape.ejection();
                prop_assert!((cycle.foot as f64 * dt - foot).abs() < 0.012 + dt && cycle.rejection.is_none(), "{i}: {cycle:?}");
            }
        }

        #[test]
        fn noise_alone_has_no_acceptable_cycle(seed: u64, memory in 0.0..0.999f64) {
            let x: Vec<f64> = (0..6000).scan(0.0, |x, i| { *x = memory * *x + noise(i, seed); Some(*x) }).collect();
            prop_assert!(find(&x, 0.01).iter().all(|cycle| cycle.rejection.is_some()));
        }
    }
}
