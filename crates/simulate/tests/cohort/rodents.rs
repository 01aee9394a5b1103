//! Rats and mice.

use super::*;

#[test]
fn rodents_have_their_own_rates_pressures_and_sizes() {
    for (population, rates, speeds, diameters) in [
        (Population::Rats, 300.0..455.0, 3.5..7.0, [3.0..4.3, 0.9..1.4, 0.8..1.2]),
        (Population::Mice, 450.0..705.0, 2.7..5.2, [1.1..1.7, 0.4..0.6, 0.3..0.5]),
    ] {
        for (artery, diameter) in [Artery::Aorta, Artery::Carotid, Artery::Femoral].into_iter().zip(diameters)
        {
            let cohort = cohort(|s| {
                (s.population, s.artery, s.subjects, s.sample_rate_hz) = (population, artery, 40, 1e4)
            });
            for row in 0..40 {
                let ([p, u, d], truth) = (signals(&cohort, row), |name| column(&cohort, name)[row]);
                let (period, last) = (60.0 / truth("true_heart_rate"), p.len() - 1);
                assert!(rates.contains(&truth("true_heart_rate")) && speeds.contains(&truth("true_c")));
                assert!((0.345..0.425).contains(&(truth("true_ejection_time") / period)));
                assert!(((truth("true_notch_time") - truth("true_ejection_time")) / period).abs() < 0.025);
                assert!((p[last] - p[0]).abs() < 1e-6, "a beat ends on the next foot");
                assert!((60.0..135.0).contains(&mean(&p)) && (0.15..1.1).contains(&u[peak(&u)]));
                assert!(diameter.contains(&mean(&d)), "{population:?} {artery:?}");
                assert!((tube_law_c(&p, &d) / truth("true_c") - 1.0).abs() < 1e-9);
                assert!(artery != Artery::Aorta || (p[peak(&p)] - truth("aortic_sbp")).abs() < 0.01);
            }
        }
    }
}

#[test]
fn a_noisy_continuous_recording_has_the_true_rate_and_a_diameter_that_follows_pressure() {
    for (population, rate) in [(Population::Rats, 100.0), (Population::Mice, 1000.0)] {
        let cohort = cohort(|s| {
            (s.population, s.subjects, s.sample_rate_hz, s.duration_s) = (population, 3, rate, Some(5.0));
            (s.noise, s.breathing, s.observers) = (1.0, 1.0, 1);
        });
        for row in 0..3 {
            let [p, _, d] = signals(&cohort, row);
            // The gap between the two levels keeps noise from counting a beat twice.
            let (level, mut is_armed, mut upstrokes) = (mean(&p), false, Vec::new());
            for (i, &p) in p.iter().enumerate() {
                if is_armed && p > level {
                    upstrokes.push(i as f64 / rate);
                }
                is_armed = p < level - 5.0 || (is_armed && p <= level);
            }
            let periods: Vec<f64> = upstrokes.windows(2).map(|t| t[1] - t[0]).collect();
            assert!((60.0 / mean(&periods) / column(&cohort, "true_heart_rate")[row] - 1.0).abs() < 0.02);
            assert!((0.015..0.07).contains(&(sd(&periods) / mean(&periods))));
            assert!(correlation(&p, &d) > 0.98);
        }
    }
}

#[test]
fn a_given_wave_speed_is_not_scaled() {
    let mice =
        cohort(|s| (s.population, s.subjects, s.wave_speed_range) = (Population::Mice, 1, Some([3.0, 6.0])));
    assert!((column(&mice, "true_c")[0] - 4.5).abs() < 1e-12);
}

#[test]
fn what_only_people_have_is_refused() {
    let key = |change: fn(&mut Simulation)| {
        let mut simulation = settings(change);
        assert!(simulation.validate().is_ok());
        simulation.population = Population::Rats;
        simulation.validate().unwrap_err().key
    };
    assert_eq!(key(|s| s.artery = Artery::Finger), "artery");
    assert_eq!(key(|s| s.stages = vec![stage("rest", None), stage("run", Some(0.5))]), "stages.1");
    assert_eq!(key(|s| s.cuff = true), "cuff");
    assert_eq!(key(|s| s.scanner = true), "scanner");
    assert_eq!(key(|s| s.velocity_delay_ms = 40.0), "velocity_delay_ms");
}
