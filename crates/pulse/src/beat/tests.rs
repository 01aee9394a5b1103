use proptest::prelude::*;

use super::*;
use crate::samples::{integral, mean};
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
    for (from, to) in [(-0.15, 0.9), (0.0, 0.97), (-0.2, 1.2), (-0.05, 0.91), (0.02, 0.92), (0.04, 0.94)] {
        let (bounds, cut) = beat_in(from, to);
        assert_eq!(bounds.foot() + (from / DT).round() as isize, 4, "{from}..{to}");
        assert_eq!((bounds.lead(), bounds.steps(), bounds.decay_end()), (4, 180, 176), "{from}..{to}");
        assert!(cut.len() == samples.len() && cut.iter().zip(&samples).all(|(a, b)| (a - b).abs() < 1e-9));
    }
}

#[test]
fn a_whole_cycle_is_the_same_beat_wherever_it_starts() {
    let expected = beat_in(0.0, 0.9).1;
    for (start, kind) in (0..180).flat_map(|start| [(start, CycleKind::Open), (start, CycleKind::Closed)]) {
        let from = f64::from(start) * DT;
        let p = Shape::default().between(from, from + if kind == CycleKind::Open { 0.895 } else { 0.9 }, DT);
        let bounds = Bounds::of_whole_cycle(&p, DT, kind).unwrap();
        assert_eq!((bounds.lead(), bounds.steps()), (4, 180), "{start} {kind:?}");
        // Where an open cycle is cut at a corner, the step across the seam can only be estimated.
        assert!(bounds.cut(&p).iter().zip(&expected).all(|(a, b)| (a - b).abs() < 0.6), "{start} {kind:?}");
        let guessed = Bounds::of_single_beat(&p, DT).unwrap();
        assert!(
            guessed.steps() == 180 || kind == CycleKind::Open && guessed.steps() == 179,
            "{start} {kind:?}"
        );
    }
}

#[test]
fn the_frames_of_a_scan_are_an_open_cycle_with_their_own_mean() {
    for (frames, start) in (20..=40).flat_map(|frames| (0..frames).map(move |start| (frames, start))) {
        let dt = 0.9 / f64::from(frames);
        let p: Vec<f64> =
            (start..start + frames).map(|i| Shape::default().at(0.004 + f64::from(i) * dt)).collect();
        let bounds = Bounds::of_single_beat(&p, dt).unwrap();
        if p[0] != p[p.len() - 1] {
            assert_eq!(
                (bounds.steps(), bounds.cycle_kind()),
                (p.len(), Some(CycleKind::Open)),
                "{frames} {start}"
            );
            assert!((integral(&bounds.cut(&p)[bounds.lead()..], dt) / 0.9 - mean(&p)).abs() < 1e-9);
        }
    }
}

#[test]
fn a_file_that_stops_above_its_opening_diastole_is_cut_short() {
    assert!(beat_in(-0.35, 0.7).0.is_cut_short());
    assert!(!beat_in(-0.35, 0.9).0.is_cut_short() && !beat_in(-0.2, 0.7).0.is_cut_short());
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
        let whole = [CycleKind::Open, CycleKind::Closed].map(|kind| Bounds::of_whole_cycle(&p, dt, kind));
        for bounds in whole.into_iter().chain([Bounds::of_single_beat(&p, dt)]).flatten() {
            prop_assert!(bounds.decay_end() <= bounds.steps());
            prop_assert_eq!(bounds.cut(&p).len(), bounds.lead() + bounds.steps() + 1);
        }
    }
}
