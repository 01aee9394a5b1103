//! The simulated cohort as the pipeline sees it.

mod arteries;
mod rodents;

use arrow_array::cast::AsArray;
use arrow_array::types::{Float64Type, Int32Type};
use dicrotic_schema::cohort::{Recording, Source};
use dicrotic_simulate::{Artery, Population, Recorded, Simulation, Stage, VirtualCohort};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const RHO: f64 = 1050.0;
const MMHG: f64 = 133.322_387_415;

fn settings(change: impl FnOnce(&mut Simulation)) -> Simulation {
    let mut simulation = Simulation::default();
    change(&mut simulation);
    simulation
}

fn cohort(change: impl FnOnce(&mut Simulation)) -> VirtualCohort {
    VirtualCohort::new(&settings(change)).expect("valid settings")
}

fn column<'a>(cohort: &'a VirtualCohort, name: &str) -> &'a [f64] {
    cohort.covariates()[name].as_primitive::<Float64Type>().values()
}

fn recording(cohort: &VirtualCohort, row: usize) -> Recording {
    Recording::from_batch(&cohort.read(row..row + 1), 0)
}

/// Pressure, velocity and diameter.
fn signals(cohort: &VirtualCohort, row: usize) -> [Vec<f64>; 3] {
    let Recording { pressure, velocity, diameter, .. } = recording(cohort, row);
    [pressure, velocity, diameter].map(|signal| signal.expect("every signal"))
}

fn mean(x: &[f64]) -> f64 {
    x.iter().sum::<f64>() / x.len() as f64
}

fn covariance(x: &[f64], y: &[f64]) -> f64 {
    let (mx, my) = (mean(x), mean(y));
    x.iter().zip(y).map(|(x, y)| (x - mx) * (y - my)).sum::<f64>() / (x.len() - 1) as f64
}

fn sd(x: &[f64]) -> f64 {
    covariance(x, x).sqrt()
}

fn correlation(x: &[f64], y: &[f64]) -> f64 {
    covariance(x, y) / (sd(x) * sd(y))
}

fn slope(x: &[f64], y: &[f64]) -> f64 {
    covariance(x, y) / covariance(x, x)
}

/// The c of d ln D = dP/(2ρc²).
fn tube_law_c(p: &[f64], d: &[f64]) -> f64 {
    let ln_d: Vec<f64> = d.iter().map(|d| d.ln()).collect();
    (slope(&ln_d, p) * MMHG / (2.0 * RHO)).sqrt()
}

fn peak(x: &[f64]) -> usize {
    (0..x.len()).max_by(|&a, &b| x[a].total_cmp(&x[b])).expect("samples")
}

/// The table's rows for both sexes together, which the simulator is not given; nor is it given MAP.
#[test]
fn half_decades_follow_the_published_table() {
    let names = ["height", "weight", "brachial_sbp", "brachial_dbp", "brachial_map", "true_heart_rate"];
    let table = [
        (0.0..41.4, [(171, 9), (73, 13), (127, 13), (74, 10), (96, 10), (63, 9)]),
        (41.4..46.2, [(170, 9), (72, 13), (129, 14), (77, 10), (99, 11), (64, 11)]),
        (46.2..49.8, [(170, 9), (75, 14), (131, 13), (77, 10), (100, 10), (65, 9)]),
        (49.8..99.0, [(168, 9), (73, 13), (136, 16), (79, 10), (104, 12), (64, 10)]),
    ];
    let cohort = cohort(|s| s.subjects = 4 * 1037);
    for (ages, moments) in table {
        for (name, (published_mean, published_sd)) in names.into_iter().zip(moments) {
            let rows = column(&cohort, "age").iter().zip(column(&cohort, name));
            let values: Vec<f64> = rows.filter(|(age, _)| ages.contains(*age)).map(|(_, x)| *x).collect();
            let (mean, sd) = (mean(&values), sd(&values));
            assert!((mean - f64::from(published_mean)).abs() < 2.0, "{name} at {ages:?}: mean {mean}");
            assert!((sd - f64::from(published_sd)).abs() < 1.5, "{name} at {ages:?}: SD {sd}");
        }
    }
    let sex = cohort.covariates()["sex"].as_string::<i32>();
    assert_eq!(sex.iter().take(1037).filter(|sex| *sex == Some("F")).count(), 531);
    for name in ["age", "brachial_sbp"] {
        assert!(correlation(column(&cohort, name), column(&cohort, "true_c")) > 0.4, "{name}");
    }
}

#[test]
fn both_loops_recover_the_wave_speed_in_the_first_35_ms() {
    let cohort = cohort(|s| s.subjects = 300);
    for (row, c) in column(&cohort, "true_c").iter().enumerate() {
        let [p, u, d] = signals(&cohort, row);
        let ln_d: Vec<f64> = d.iter().map(|d| d.ln()).collect();
        assert!((slope(&u[..8], &p[..8]) * MMHG / RHO / c - 1.0).abs() < 0.1);
        assert!((slope(&ln_d[..8], &u[..8]) / 2.0 / c - 1.0).abs() < 0.1);
        assert!((tube_law_c(&p, &d) / c - 1.0).abs() < 1e-9);
    }
}

#[test]
fn the_true_notch_is_the_pressure_minimum_after_the_systolic_fall() {
    let cohort = cohort(|s| (s.subjects, s.sample_rate_hz) = (100, 1000.0));
    let at_minimum = column(&cohort, "true_notch_time").iter().enumerate().filter(|&(row, time)| {
        let ([p, ..], n) = (signals(&cohort, row), (time * 1000.0).round() as usize);
        assert!(p[n - 30] - p[n] > 2.0 * (p[n] - p[n + 30]), "row {row}");
        p[n] < p[n - 2] && p[n] < p[n + 2]
    });
    assert!(at_minimum.count() >= 90);
}

#[test]
fn pressure_peaks_later_and_velocity_lower_with_age() {
    let cohort = cohort(|s| s.subjects = 200);
    let peaks = (0..200).map(|row| signals(&cohort, row)).map(|[p, u, _]| (peak(&p) as f64, u[peak(&u)]));
    let (times, velocities): (Vec<_>, Vec<_>) = peaks.unzip();
    assert!(correlation(column(&cohort, "age"), &times) > 0.4);
    assert!(correlation(column(&cohort, "age"), &velocities) < -0.4);
    assert!((0.7..0.9).contains(&mean(&velocities)));
}

#[test]
fn neither_chunks_threads_nor_cohort_size_change_a_subject() {
    let noisy = |subjects| cohort(|s| (s.subjects, s.noise) = (subjects, 1.0));
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    let (small, large) = (one_thread.install(|| noisy(5)), noisy(20));
    assert_eq!(small.covariates(), &large.covariates().slice(0, 5));
    assert_eq!(small.read(2..5), large.read(0..20).slice(2, 3));
    assert_eq!(small.read(3..3).num_rows(), 0);
    assert_ne!(column(&small, "age"), column(&cohort(|s| (s.subjects, s.seed) = (5, 2)), "age"));
}

#[test]
fn the_rate_changes_only_the_sampling() {
    let [slow, fast] = [200.0, 1000.0].map(|rate| cohort(|s| (s.subjects, s.sample_rate_hz) = (1, rate)));
    for (slow, fast) in signals(&slow, 0).into_iter().zip(signals(&fast, 0)) {
        assert_eq!(fast.len() - 1, 5 * (slow.len() - 1));
        assert!(slow.iter().zip(fast.iter().step_by(5)).all(|(a, b)| (a - b).abs() < 1e-9));
    }
}

#[test]
fn noise_has_its_stated_size() {
    let [clean, noisy] =
        [0.0, 2.0].map(|x| cohort(|s| (s.subjects, s.sample_rate_hz, s.noise) = (1, 1e4, x)));
    for ((clean, noisy), size) in signals(&clean, 0).iter().zip(signals(&noisy, 0)).zip([0.25, 0.008, 0.004])
    {
        let errors: Vec<f64> = noisy.iter().zip(clean).map(|(a, b)| a - b).collect();
        assert!((sd(&errors) / (2.0 * size) - 1.0).abs() < 0.03);
    }
}

#[test]
fn visits_share_a_body_and_differ_in_pressure() {
    let (once, twice) = (cohort(|s| s.subjects = 2), cohort(|s| (s.subjects, s.visits) = (400, 2)));
    let visit = |name, first| column(&twice, name).iter().copied().skip(first).step_by(2).collect::<Vec<_>>();
    assert_eq!(visit("height", 0), visit("height", 1));
    assert!((correlation(&visit("brachial_sbp", 0), &visit("brachial_sbp", 1)) - 0.82).abs() < 0.06);
    assert_eq!(signals(&once, 1), signals(&twice, 2));
    let fourth = recording(&twice, 3);
    assert_eq!([&*fourth.recording, &*fourth.subject, &*fourth.file], ["sim0002_v2", "sim0002", "simulated"]);
    assert_eq!(twice.covariates()["visit"].as_primitive::<Int32Type>().values()[..4], [1, 2, 1, 2]);
    assert!(once.covariates().column_by_name("visit").is_none());
}

#[test]
fn bad_settings_are_refused_by_key() {
    let key = |change: fn(&mut Simulation)| VirtualCohort::new(&settings(change)).unwrap_err().key;
    assert_eq!(key(|s| s.subjects = 0), "subjects");
    assert_eq!(key(|s| (s.subjects, s.visits) = (usize::MAX, usize::MAX)), "subjects");
    assert_eq!(key(|s| s.visits = 0), "visits");
    assert_eq!(key(|s| (s.subjects, s.visits) = (500_001, 2)), "visits");
    assert_eq!(key(|s| s.noise = -1.0), "noise");
    assert_eq!(key(|s| s.noise = f64::NAN), "noise");
    assert_eq!(key(|s| s.sample_rate_hz = 49.0), "sample_rate_hz");
    assert_eq!(key(|s| s.sample_rate_hz = f64::INFINITY), "sample_rate_hz");
    assert_eq!(key(|s| (s.visits, s.days) = (2, 2)), "visits");
    assert_eq!(key(|s| s.signals.clear()), "signals");
    assert_eq!(key(|s| s.breathing = 1.0), "breathing");
    assert_eq!(key(|s| s.duration_s = Some(f64::NAN)), "duration_s");
    assert_eq!(key(|s| s.wave_speed_range = Some([8.0, 5.0])), "wave_speed_range.1");
    assert_eq!(key(|s| s.stages = vec![stage("a, b", None)]), "stages.0.name");
    assert_eq!(key(|s| s.stages = vec![stage("a", None), stage("A", None)]), "stages.1.name");
    assert_eq!(key(|s| s.stages = vec![stage("a", Some(70.0))]), "stages.0.work");
}

fn stage(name: &str, work: Option<f64>) -> Stage {
    let mut stage = Stage::default();
    (stage.name, stage.work) = (name.into(), work);
    stage
}

#[test]
fn a_continuous_recording_keeps_the_tube_law_and_the_means_of_the_steady_beat() {
    let steady = cohort(|s| s.subjects = 4);
    let running = cohort(|s| (s.subjects, s.duration_s) = (4, Some(30.0)));
    for row in 0..4 {
        let ([p, u, d], [beat_p, beat_u, _]) = (signals(&running, row), signals(&steady, row));
        assert_eq!(p.len(), 6001);
        assert!((mean(&p) - mean(&beat_p)).abs() < 1.0 && (mean(&u) / mean(&beat_u) - 1.0).abs() < 0.04);
        assert!((tube_law_c(&p, &d) - column(&running, "true_c")[row]).abs() < 1e-9);
        let level = 0.7 * beat_u[peak(&beat_u)];
        let upstrokes: Vec<_> = (1..u.len()).filter(|&i| u[i - 1] < level && u[i] >= level).collect();
        let periods: Vec<_> = upstrokes.windows(2).map(|i| (i[1] - i[0]) as f64).collect();
        assert!((mean(&periods) / (beat_p.len() - 1) as f64 - 1.0).abs() < 0.02);
        assert!((0.01..0.06).contains(&(sd(&periods) / mean(&periods))));
    }
}

#[test]
fn the_scanner_and_breathing_add_what_they_state() {
    let with = |scanner, breathing| {
        signals(
            &cohort(|s| {
                (s.subjects, s.duration_s, s.scanner, s.breathing) = (1, Some(30.0), scanner, breathing)
            }),
            0,
        )
    };
    let (clean, scanned, breathing) = (with(false, 0.0), with(true, 0.0), with(false, 1.0));
    let added =
        |to: &[Vec<f64>; 3], i: usize| to[i].iter().zip(&clean[i]).map(|(a, b)| a - b).collect::<Vec<_>>();
    for (i, step) in [(1, 0.012), (2, 0.013)] {
        assert!(scanned[i].iter().all(|x| (x / step - (x / step).round()).abs() < 1e-9));
        // Rounding adds a twelfth of a step squared to the variance.
        assert!((sd(&added(&scanned, i)) / step - (13.0f64 / 12.0).sqrt()).abs() < 0.03);
    }
    let swing = added(&breathing, 0);
    assert!((swing[peak(&swing)] - 2.0).abs() < 1e-3);
}

#[test]
fn a_study_has_a_recording_for_each_day_stage_observer_and_measurement() {
    let study = cohort(|s| {
        (s.subjects, s.days, s.observers, s.measurements) = (2, 2, 2, 3);
        s.stages = vec![stage("rest", None), stage("hard", Some(0.7))];
        s.signals = vec![Recorded::Flow, Recorded::Area];
    });
    let (row, next) = (recording(&study, 33), recording(&study, 34));
    assert_eq!((study.count(), &*row.recording), (48, "sim0002_d1_hard_o2_m1"));
    let count = |name| study.covariates()[name].as_primitive::<Int32Type>().value(33);
    assert_eq!(["day", "observer", "measurement"].map(count), [1, 2, 1]);
    assert_eq!(study.covariates()["stage"].as_string::<i32>().value(33), "hard");
    assert!(row.pressure.or(row.velocity).or(row.diameter).is_none());
    assert!(row.flow != next.flow && row.area != next.area);
}

#[test]
fn athletes_respond_to_work_as_in_table_4_1_of_the_thesis() {
    for (work, rate, sbp, dbp) in
        [(0.0, 53.0, 125.0, 65.0), (0.4, 120.0, 159.0, 73.0), (0.7, 164.0, 188.0, 81.0)]
    {
        let athletes = cohort(|s| {
            (s.population, s.subjects, s.stages) = (Population::Athletes, 200, vec![stage("a", Some(work))]);
        });
        for (name, published) in [("true_heart_rate", rate), ("brachial_sbp", sbp), ("brachial_dbp", dbp)] {
            assert!((mean(column(&athletes, name)) / published - 1.0).abs() < 0.05, "{name} at {work}");
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 48, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn every_beat_is_one_plausible_period(seed: u64, rate in 50.0..2000.0) {
        let cohort = cohort(|s| (s.subjects, s.seed, s.sample_rate_hz) = (8, seed, rate));
        for row in 0..8 {
            let ([p, u, d], truth) = (signals(&cohort, row), |name| column(&cohort, name)[row]);
            let period = 60.0 / truth("true_heart_rate");
            prop_assert!(((p.len() - 1) as f64 - period * rate).abs() <= 0.5);
            prop_assert!((mean(&p) - truth("brachial_map")).abs() < 2.0);
            prop_assert!((-2.0..8.0).contains(&(p[0] - truth("brachial_dbp"))));
            prop_assert!((0.35..1.6).contains(&u[peak(&u)]));
            prop_assert!(mean(&u[u.len() * 3 / 4..]) > 0.03);
            prop_assert!((5.0..8.5).contains(&mean(&d)));
            prop_assert!((0.15..0.6).contains(&(truth("true_notch_time") / period)));
        }
    }
}
