use proptest::prelude::*;

use super::*;
use crate::testing::{Shape, noise, seeded};

const DT: f64 = 0.004;

/// The verdicts on twenty beats, of which the eleventh is changed.
fn verdicts(change: impl Fn(&mut Vec<f64>)) -> Vec<(usize, Rejection)> {
    let mut beats = vec![Shape::default().between(0.0, 0.9 - DT, DT); 21];
    change(&mut beats[10]);
    let p: Vec<f64> =
        beats.concat().iter().enumerate().map(|(i, p)| p + 0.2 * noise(i, 1)).map(|p| p.min(130.0)).collect();
    find(&p, DT).iter().enumerate().filter_map(|(i, cycle)| Some((i, cycle.rejection?))).collect()
}

#[test]
fn each_kind_of_bad_beat_is_rejected_with_its_reason() {
    use Rejection::*;
    let each = |change: fn(f64) -> f64| verdicts(move |beat| beat.iter_mut().for_each(|p| *p = change(*p)));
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
    assert!(cycles.iter().all(|cycle| cycle.rejection.is_none() && (cycle.end < 1000 || cycle.foot >= 1100)));
}

/// Beats of one shape, stretched to these periods and scaled to these heights, and where their feet are.
fn train(beats: &[(f64, f64)], dt: f64) -> (Vec<f64>, Vec<f64>) {
    let (shape, mut p, mut feet, mut start) = (Shape::default(), Vec::new(), Vec::new(), 0.0);
    for &(period, height) in beats {
        feet.push((start + 0.022 * period) / dt);
        while (p.len() as f64) * dt < start + period {
            let phase = (p.len() as f64 * dt - start) / period;
            p.push(80.0 + height * (shape.at(0.9 * phase) - 80.0) + 0.3 * noise(p.len(), 5));
        }
        start += period;
    }
    (p, feet)
}

#[track_caller]
fn assert_finds_all(beats: &[(f64, f64)], dt: f64) -> Vec<Cycle> {
    let (p, feet) = train(beats, dt);
    let cycles = find(&p, dt);
    for ((cycle, foot), (period, _)) in cycles.iter().zip(feet).zip(beats) {
        assert!((cycle.foot as f64 - foot).abs() <= 1.0 + 0.015 * period / dt, "{cycle:?} {foot}");
    }
    assert_eq!(cycles.len(), beats.len() - 1);
    cycles
}

#[test]
fn beats_are_followed_through_a_change_of_rate() {
    let ramp: Vec<_> = (0..120).map(|i| (1.3 * 0.985f64.powi(i), 1.0)).collect();
    let jump = [vec![(1.1, 1.0); 25], vec![(0.45, 1.0); 70], vec![(1.1, 1.0); 25]].concat();
    for beats in [ramp, jump] {
        let cycles = assert_finds_all(&beats, DT);
        assert!(cycles.iter().filter(|cycle| cycle.rejection.is_some()).count() <= 2);
    }
}

#[test]
fn a_weak_beat_is_a_beat_of_its_own_or_spoils_the_one_that_holds_it() {
    let alternating = |weak: f64| [(0.7, 1.0), (0.7, weak)].repeat(20);
    assert_finds_all(&alternating(0.65), DT);
    for weak in [0.42, 0.5, 0.58] {
        let cycles = find(&train(&alternating(weak), DT).0, DT);
        let is_double = |cycle: &&Cycle| cycle.period * DT > 1.0;
        assert!(cycles.len() >= 18 && cycles.iter().filter(is_double).all(|cycle| cycle.rejection.is_some()));
    }
}

#[test]
fn groups_cover_every_cycle_and_keep_rates_apart() {
    let (p, _) = train(&[vec![(1.0, 1.0); 41], vec![(0.6, 1.0); 20]].concat(), DT);
    let cycles = find(&p, DT);
    let found = groups(&p, &cycles);
    assert!(found.iter().flat_map(|group| group.members.clone()).eq(0..cycles.len()));
    for group in found {
        let is_slow = group.members.start < 41;
        assert!(group.alike.len() > 15 && group.alike.iter().all(|cycle| (cycle.period > 200.0) == is_slow));
        assert_eq!(group.is_usual, is_slow);
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn any_heart_rate_is_found_from_twelve_samples_a_beat(octaves in 0.0..4.9f64, samples in 12.0..60.0f64) {
        let period = 2.4 / octaves.exp2();
        let cycles = assert_finds_all(&[(period, 1.0); 40], period / samples);
        let ensemble = crate::ensemble::Ensemble::new(&train(&[(period, 1.0); 40], period / samples).0, period / samples, &cycles);
        prop_assert!((ensemble.unwrap().period() / samples - 1.0).abs() < 0.02);
    }

    #[test]
    fn an_irregular_rhythm_loses_no_beat(seed: u64, usual in 0.15..1.0f64) {
        let beats: Vec<_> = (0..50).map(|i| (usual * (0.4 * noise(i, seed)).exp(), 1.0 + 0.02 * i.min(10) as f64 * noise(i, !seed))).collect();
        assert_finds_all(&beats, usual / 150.0);
    }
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
