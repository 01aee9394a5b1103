//! People's pulses from the aorta to the finger.

use super::*;

/// At 1 kHz, so that a sample is a millisecond.
fn recorded_at(artery: Artery, population: Population) -> VirtualCohort {
    cohort(|s| (s.artery, s.population, s.subjects, s.sample_rate_hz) = (artery, population, 60, 1000.0))
}

/// Each pressure beat, and the sample of its true notch.
fn beats(cohort: &VirtualCohort) -> Vec<(Vec<f64>, usize)> {
    let beat = |(row, time): (usize, &f64)| {
        let [p, ..] = signals(cohort, row);
        (p, (time * 1000.0).round() as usize)
    };
    column(cohort, "true_notch_time").iter().enumerate().map(beat).collect()
}

fn has_minimum(p: &[f64]) -> bool {
    p.windows(3).any(|p| p[1] < p[0] && p[1] <= p[2])
}

#[test]
fn the_default_carotid_keeps_its_samples_and_columns() {
    let cohort = cohort(|s| s.subjects = 1);
    assert!((signals(&cohort, 0)[0][40] - 141.982_941_754_478).abs() < 1e-9);
    assert!((column(&cohort, "true_notch_time")[0] - 0.355_523_860_776).abs() < 1e-9);
    assert_eq!(cohort.covariates().num_columns(), 10);
}

#[test]
fn a_subject_is_the_same_in_every_artery_and_each_has_its_own_tube_law() {
    let at = |artery| cohort(|s| (s.artery, s.subjects, s.sample_rate_hz) = (artery, 4, 2000.0));
    let carotid = at(Artery::Carotid);
    for artery in [Artery::Aorta, Artery::Brachial, Artery::Radial, Artery::Finger, Artery::Femoral] {
        let cohort = at(artery);
        for name in ["age", "brachial_sbp", "brachial_map", "true_heart_rate"] {
            assert_eq!(column(&cohort, name), column(&carotid, name), "{artery:?}");
        }
        for row in 0..4 {
            let ([p, _, d], truth) = (signals(&cohort, row), |name| column(&cohort, name)[row]);
            assert!((tube_law_c(&p, &d) / truth("true_c") - 1.0).abs() < 1e-9, "{artery:?}");
            assert!((mean(&p) - truth("brachial_map")).abs() < 4.0, "{artery:?}");
            assert!(artery != Artery::Brachial || (p[peak(&p)] - truth("brachial_sbp")).abs() < 0.01);
        }
    }
}

#[test]
fn the_true_notch_is_a_minimum_or_a_bend_at_the_end_of_ejection() {
    for population in [Population::MiddleAged, Population::Young] {
        for artery in [Artery::Aorta, Artery::Brachial, Artery::Radial, Artery::Finger, Artery::Femoral] {
            let cohort = recorded_at(artery, population);
            for ((p, n), ejection) in beats(&cohort).into_iter().zip(column(&cohort, "true_ejection_time")) {
                let bend = |i: usize| p[i - 1] - 2.0 * p[i] + p[i + 1];
                let is_bend = bend(n) > bend(n - 3).max(bend(n + 3));
                assert!(has_minimum(&p[n - 2..=n + 2]) || is_bend, "{artery:?}");
                assert!((-35.0..55.0).contains(&(n as f64 - 1000.0 * ejection)), "{artery:?}");
            }
        }
    }
}

#[test]
fn a_radial_pulse_peaks_early_and_sometimes_dips_before_its_notch() {
    let beats = beats(&recorded_at(Artery::Radial, Population::MiddleAged));
    assert!(beats.iter().filter(|(p, _)| peak(p) < 110).count() >= 57);
    assert!(beats.iter().all(|(p, n)| has_minimum(&p[n - 2..=n + 2])));
    let dips = beats.iter().filter(|(p, n)| has_minimum(&p[..n - 40])).count();
    assert!((6..30).contains(&dips), "{dips}");
}

#[test]
fn the_finger_has_a_deep_trough_and_a_dicrotic_wave_and_the_femoral_has_neither() {
    // As shares of the pulse: the notch above the foot, and the highest later pressure above the notch.
    let contour = |artery| {
        let shares = |(p, n): (Vec<f64>, usize)| {
            let pulse = p[peak(&p)] - p[0];
            ((p[n] - p[0]) / pulse, (p[n + peak(&p[n..])] - p[n]) / pulse)
        };
        let (notches, waves): (Vec<_>, Vec<_>) =
            beats(&recorded_at(artery, Population::Young)).into_iter().map(shares).unzip();
        (mean(&notches), mean(&waves))
    };
    let (finger, femoral) = (contour(Artery::Finger), contour(Artery::Femoral));
    assert!(finger.0 < 0.2 && finger.1 > 0.1, "{finger:?}");
    assert!(femoral.0 > 0.25 && femoral.1 < 0.005, "{femoral:?}");
}
