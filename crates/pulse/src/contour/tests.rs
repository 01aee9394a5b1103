use std::f64::consts::PI;

use proptest::prelude::*;

use super::*;
use crate::testing::{noise, seeded};

/// Two Gaussian waves, with time as a share of ejection.
fn two_waves(first: f64, second: f64, x: f64) -> f64 {
    80.0 + first * (-((x - 0.3) / 0.17).powi(2)).exp() + second * (-((x - 0.62) / 0.22).powi(2)).exp()
}

/// A beat, its step and its notch.
fn sampled(shape: impl Fn(f64) -> f64, heart_rate: f64, rate: f64) -> (Vec<f64>, f64, usize) {
    let ejection = usual_ejection_time(60.0 / heart_rate) * rate;
    let p = (0..=(60.0 / heart_rate * rate) as usize).map(|i| shape(i as f64 / ejection)).collect();
    (p, 1.0 / rate, ejection.round() as usize)
}

fn waves((p, dt, notch): (Vec<f64>, f64, usize)) -> Option<SystolicWaves> {
    Pulse::new(&p, dt)?.waves(notch)
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not within {tolerance} of {expected}");
}

#[test]
fn a_cosine_on_a_ramp_has_its_points_at_the_zeros_of_the_cosine() {
    // The second and fourth derivatives both vanish at x = 3/8 and 5/8, whatever the Gaussian.
    for slope in [60.0, -60.0] {
        let shape =
            |x: f64| if x > 1.0 { 100.0 + slope } else { 104.0 + slope * x - 4.0 * (4.0 * PI * x).cos() };
        let found = waves(sampled(shape, 60.0, 1000.0)).unwrap();
        let (shoulder, inflection) = (found.by_shoulder, found.by_inflection.unwrap());
        let (point, x) = if slope > 0.0 { (shoulder.p1, 0.375) } else { (shoulder.p2, 0.625) };
        assert_near(point.time, 0.32 * x, 2e-4);
        assert_near(point.pressure, shape(x), 0.01);
        assert_near(inflection.inflection_time, 0.32 * 0.375, 2e-4);
        assert!(shoulder.ap() * slope > 0.0 && inflection.ap() * slope > 0.0);
    }
}

#[test]
fn separate_peaks_give_their_heights_and_the_area_between_them() {
    let hump = |x: f64| (PI * x.clamp(0.0, 1.0)).sin().powi(2);
    for (second, kind) in [(60.0, PulseType::A), (32.0, PulseType::B), (24.0, PulseType::C)] {
        let shape = |x: f64| 80.0 + 30.0 * hump(2.0 * x) + second * hump(2.0 * x - 1.0);
        let found = waves(sampled(shape, 60.0, 1000.0)).unwrap();
        assert_near(found.by_shoulder.aix(), 100.0 * (second - 30.0) / second.max(30.0), 1e-6);
        assert_near(found.by_shoulder.p1.time, 0.08, 1e-6);
        assert_near(found.by_shoulder.p2.time, 0.24, 1e-6);
        assert_eq!(found.by_shoulder.pulse_type(), kind);
        // The second hump is above the first within an angle θ of its top.
        let theta = (30.0 / second).min(1.0).sqrt().acos();
        let area = 0.16 / PI * ((second - 60.0) * theta + second / 2.0 * (2.0 * theta).sin());
        assert_near(found.wasted_effort, area, 1e-3);
    }
}

#[test]
fn a_single_hump_has_its_areas_and_slope_and_no_shoulder() {
    let (p, dt, notch) = sampled(|x| 80.0 + 40.0 * (PI * x.min(1.0)).sin().powi(2), 60.0, 500.0);
    let pulse = Pulse::new(&p, dt).unwrap();
    let areas = pulse.areas(notch).unwrap();
    for (found, truth) in
        [(areas.spti, 32.0), (areas.dpti, 54.4), (areas.psa, 6.4), (pulse.form_factor(), 0.16)]
    {
        assert_near(found, truth, 1e-9);
    }
    assert_near(pulse.max_slope() / (40.0 * PI / 0.32), 1.0, 0.01);
    assert_eq!((pulse.waves(notch), first_shoulder(&p, dt, notch)), (None, None));
}

#[test]
fn a_shoulder_that_wins_against_a_more_prominent_one_is_uncertain() {
    // The slope drops at three bends, which leaves hollows at 0.2 and 0.5.
    let is_uncertain = |drops: [f64; 3]| {
        let shape = |x: f64| {
            let bends = [0.1, 0.3, 0.7].iter().zip(drops);
            let x = x.min(1.1);
            80.0 + 250.0 * x
                - bends.map(|(at, drop)| 0.01 * drop * (100.0 * (x - at)).exp().ln_1p()).sum::<f64>()
        };
        let found = waves(sampled(shape, 60.0, 1000.0)).unwrap();
        assert!(found.by_shoulder.inflection_time > 0.3 * 0.32);
        found.is_uncertain
    };
    assert!(is_uncertain([150.0, 120.0, 40.0]));
    assert!(!is_uncertain([150.0, 70.0, 120.0]));
}

#[test]
fn noise_hardly_ever_makes_a_shoulder() {
    for rate in [100.0, 500.0, 2000.0] {
        let made_up = (0..200).filter(|&seed| {
            let mut beat = sampled(|x| 80.0 + 40.0 * (PI * x.min(1.0)).sin(), 70.0, rate);
            beat.0.iter_mut().enumerate().for_each(|(i, p)| *p += noise(i, seed));
            waves(beat).is_some()
        });
        assert!(made_up.count() <= 4, "at {rate} Hz");
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn neither_sampling_rate_nor_heart_rate_matters(
        first in 20.0..45.0f64, second in 20.0..35.0f64, heart_rate in 30.0..180.0f64, octaves in 0.0..4.33f64,
    ) {
        let shape = |x| two_waves(first, second, x);
        let exact = waves(sampled(shape, 60.0, 2000.0)).unwrap().by_shoulder;
        let found = waves(sampled(shape, heart_rate, 100.0 * octaves.exp2())).unwrap().by_shoulder;
        prop_assert!((found.aix() - exact.aix()).abs() < 2.0, "{found:?} {exact:?}");
        let share = found.p1.time / usual_ejection_time(60.0 / heart_rate);
        prop_assert!((share - exact.p1.time / 0.32).abs() < 0.02, "{found:?} {exact:?}");
    }

    #[test]
    fn noise_moves_aix_little(first in 25.0..45.0f64, octaves in 0.0..4.33f64, seed in 0..1000u64) {
        let mut beat = sampled(|x| two_waves(first, 35.0, x), 70.0, 100.0 * octaves.exp2());
        let clean = waves(beat.clone()).unwrap().by_shoulder.aix();
        beat.0.iter_mut().enumerate().for_each(|(i, p)| *p += 0.6 * noise(i, seed));
        let noisy = waves(beat).unwrap().by_shoulder.aix();
        prop_assert!((noisy - clean).abs() < 4.0, "{noisy} {clean}");
    }

    #[test]
    fn calibration_leaves_aix_alone(first in 20.0..45.0f64, gain in 0.1..10.0f64, offset in -50.0..50.0f64) {
        let aix = |gain: f64, offset: f64| {
            waves(sampled(|x| offset + gain * two_waves(first, 30.0, x), 70.0, 250.0)).unwrap().by_shoulder.aix()
        };
        prop_assert!((aix(gain, offset) - aix(1.0, 0.0)).abs() < 1e-3);
    }

    #[test]
    fn any_samples_give_ordered_points_or_none(
        steps in prop::collection::vec(-5.0..5.0f64, 0..200), notch in 0..120usize, dt in 1e-4..0.1f64,
    ) {
        let p: Vec<f64> = steps.iter().scan((80.0, 0.0), |(p, slope), step| {
            *slope = 0.8 * *slope + step;
            *p += *slope;
            Some(*p)
        }).collect();
        if let Some(found) = waves((p, dt, notch)) {
            let Augmentation { p1, p2, .. } = found.by_shoulder;
            prop_assert!(0.0 <= p1.time && p1.time < p2.time && p2.time <= notch as f64 * dt);
            prop_assert!(found.wasted_effort >= 0.0 && found.by_shoulder.aix().is_finite());
        }
    }
}
