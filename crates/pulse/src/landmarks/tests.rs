use proptest::prelude::*;

use super::*;
use crate::testing::{Shape, noise, seeded};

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
    let with =
        |sign: f64| shape.beat(dt).iter().enumerate().map(|(i, x)| x + sign * echo(i)).collect::<Vec<_>>();
    let time = |found: Option<Notch>| found.unwrap().index as f64 * dt;
    assert!((time(notch(&with(-1.0), dt)) - 0.22).abs() < 0.005);
    assert!((time(notch_with_velocity(&with(-1.0), &with(1.5), dt)) - shape.ejection()).abs() < 0.005);
    // Where the two only partly cancel, the dip is still a rival.
    assert!(Judgement::of(&with(-1.0), Some(&with(0.6)), dt, None).unwrap().is_uncertain());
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

/// A peak at 0.09 s, a second one of this height at 0.23 s, and a dicrotic wave at 0.39 s, in a beat of 0.88 s.
fn radial(second: f64, dicrotic: f64) -> Vec<f64> {
    let wave = |t: f64, at: f64, width: f64| (-((t - at) / width).powi(2)).exp();
    let pressure = |t: f64| {
        let runoff = 16.0 * (1.0 - (-t / 0.05).exp()) * (1.0 - t / 0.88);
        70.0 + runoff
            + 40.0 * wave(t, 0.09, 0.055)
            + second * wave(t, 0.23, 0.04)
            + dicrotic * wave(t, 0.39, 0.06)
    };
    (0..=440).map(|i| pressure(f64::from(i) * 0.002)).collect()
}

/// The lowest sample from `from` to `to` seconds.
fn trough(p: &[f64], from: f64, to: f64) -> usize {
    ((from * 500.0) as usize..(to * 500.0) as usize).min_by(|&a, &b| p[a].total_cmp(&p[b])).unwrap()
}

#[test]
fn a_peripheral_pulse_has_its_notch_in_the_trough_before_the_dicrotic_wave() {
    for (second, dicrotic) in [(0.0, 12.0), (0.0, 5.0), (6.0, 8.0), (10.0, 8.0), (18.0, 6.0)] {
        for artery in [None, Some(Artery::Radial)] {
            let p = radial(second, dicrotic);
            let found = Judgement::of_average(&p, None, 0.002, artery).unwrap();
            let expected = trough(&p, if second > 0.0 { 0.25 } else { 0.15 }, 0.39);
            assert!(found.notch.index.abs_diff(expected) <= 1, "{second} {dicrotic}: {found:?} {expected}");
            assert!(!found.is_uncertain(), "{second} {dicrotic}: {found:?}");
        }
    }
}

#[test]
fn the_notch_slides_from_a_trough_to_a_bend_without_a_jump() {
    // The second systolic wave merges with the first, and a dicrotic wave grows.
    let (plain, waved) = (radial(0.0, 0.0), radial(0.0, 1.0));
    let at = |step: i32| {
        let pressure = |i: usize| {
            let late_systole = 25.0 * (-((i as f64 * 0.002 - 0.19) / 0.07).powi(2)).exp();
            plain[i] + late_systole + 0.005 * f64::from(step) * (waved[i] - plain[i])
        };
        notch(&(0..plain.len()).map(pressure).collect::<Vec<_>>(), 0.002).unwrap()
    };
    let notches: Vec<Notch> = (0..=1000).map(at).collect();
    assert_eq!((notches[0].kind, notches[1000].kind), (NotchKind::Bend, NotchKind::Minimum));
    assert!(notches[1000].index > notches[0].index + 20);
    assert!(notches.windows(2).all(|pair| pair[0].index.abs_diff(pair[1].index) <= 2));
}

#[test]
fn a_close_rival_a_faint_bend_and_an_implausible_time_are_uncertain() {
    let judged = |p: &[f64], dt: f64| Judgement::of(p, None, dt, None).unwrap();
    let plain = Shape::default().beat(0.002);
    assert!(judged(&plain, 0.002).confidence > 0.9);
    assert!(judged(&plain, 0.0065).is_uncertain());
    let course = |fall: &dyn Fn(f64) -> f64| -> Vec<f64> {
        let pressure = |t: f64| if t < 0.1 { 400.0 * t } else { 40.0 - 40.0 * fall(t) / fall(0.9) };
        (0..=450).map(|i| pressure(f64::from(i) * 0.002)).collect()
    };
    assert!(judged(&course(&|t| 1.0 - (0.2 - 2.0 * t).exp()), 0.002).is_uncertain());
    let step = |t: f64, at: f64| ((t - at) / 0.04 + 1.0).clamp(0.0, 1.0);
    assert!(!judged(&course(&|t| t - 0.1 + 0.2 * step(t, 0.28)), 0.002).is_uncertain());
    assert!(judged(&course(&|t| t - 0.1 + 0.2 * step(t, 0.28) + 0.2 * step(t, 0.36)), 0.002).is_uncertain());
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn a_template_finds_its_feature_in_a_noisy_beat_that_is_longer_or_shorter(stretch in 0.88..1.12f64, seed: u64) {
        let average = radial(10.0, 8.0);
        let template = Template::new(&average, None, 0.002, None).unwrap();
        let beat: Vec<f64> =
            (0..400).map(|i| crate::samples::cubic_at(&average, i as f64 / stretch) + 0.8 * noise(i, seed)).collect();
        let found = template.find(&beat).unwrap();
        let expected = stretch * template.notch().index as f64;
        prop_assert!((found.notch.index as f64 - expected).abs() <= 6.0 && !found.is_uncertain(), "{found:?}");
    }

    #[test]
    fn any_samples_give_a_notch_inside_the_beat_or_none(seed: u64, n in 0..120usize, other in 0..120usize) {
        let walk = |n: usize, seed: u64| -> Vec<f64> {
            (0..n).scan(0.0, |sum, i| { *sum += noise(i, seed); Some(*sum) }).collect()
        };
        let (p, beat) = (walk(n, seed), walk(other, !seed));
        if let Some(template) = Template::new(&p, Some(&walk(n, seed / 2)), 0.01, None) {
            prop_assert!(template.notch().index < n);
            let found = template.find(&beat);
            prop_assert!(found.is_none_or(|found| found.notch.index < other && (0.0..=1.0).contains(&found.confidence)));
        }
    }
}

proptest! {
    #![proptest_config(seeded(128))]

    #[test]
    fn is_found_at_any_heart_rate_and_sampling_rate(period in 0.3..3.0f64, rate in 100.0..2000.0f64) {
        let shape = Shape { period, ..Shape::default() };
        let found = notch(&shape.beat(1.0 / rate), 1.0 / rate).unwrap();
        prop_assert!((found.index as f64 / rate - shape.ejection()).abs() < 0.009 * period + 0.5 / rate);
    }
}
