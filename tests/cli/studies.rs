//! The ready studies of diameter and velocity, on simulated scanner recordings.

use std::collections::BTreeMap;

use crate::support::{Lab, Table, assert_near, median};

/// The recordings of both pipelines, as options of `simulate`.
const SCANNER: &str = "--sample-rate 1000 --set simulate.scanner=true --set simulate.breathing=1 \
    --set simulate.signals=['diameter','velocity']";

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// The values of each recording's beats.
fn by_recording<'a>(table: &'a Table, column: &str) -> BTreeMap<&'a str, Vec<f64>> {
    let mut beats = BTreeMap::<_, Vec<_>>::new();
    for (recording, value) in table.texts("recording").into_iter().zip(table.numbers(column)) {
        beats.entry(recording).or_default().push(value);
    }
    beats
}

#[track_caller]
fn assert_same_means(lab: &Lab, a: &str, b: &str, tolerance: f64) {
    let [a, b] = [a, b].map(|out| lab.table(&format!("{out}/stats/descriptives")));
    for key in ["metric", "stratum", "term"] {
        assert_eq!(a.texts(key), b.texts(key));
    }
    for (a, b) in a.numbers("mean").into_iter().zip(b.numbers("mean")) {
        assert_near(a / b, 1.0, tolerance);
    }
}

#[test]
fn the_lndu_loop_withstands_a_scanners_noise_from_4_to_11_m_s() {
    let lab = Lab::new();
    lab.write(
        "tubes.toml",
        "[simulate]\nsubjects = 60\nwave_speed_range = [4, 11]\nsignals = ['diameter', 'velocity']\n\
         duration_s = 6\nsample_rate_hz = 1000\nscanner = true\nbreathing = 1\n[waves]",
    );
    lab.run("run tubes.toml --out out --strict");
    let (truth, speeds) = (lab.table("out/recordings").numbers("true_c"), lab.table("out/wave_speed"));
    assert!(truth.iter().any(|&c| c < 4.2) && truth.iter().any(|&c| c > 10.8));
    let speeds = speeds.only("method", "lndu_loop");
    let beats = by_recording(&speeds, "c");
    assert_eq!(beats.len(), 60);

    let (mut of_recordings, mut of_beats) = (Vec::new(), Vec::new());
    for (beats, truth) in beats.values().zip(truth) {
        of_recordings.push((mean(beats) / truth - 1.0).abs());
        of_beats.extend(beats.iter().map(|c| (c / truth - 1.0).abs()));
    }
    assert!(of_recordings.iter().all(|&error| error < 0.3), "{of_recordings:?}");
    assert!(median(of_recordings) < 0.08 && median(of_beats) < 0.08);
}

#[test]
fn reproducibility_averages_beats_to_measurements_to_days() {
    let lab = Lab::new();
    let small = "--set simulate.subjects=6 --set simulate.measurements=1";
    lab.run(&format!("run PIPELINES/reproducibility.toml --out out --strict {small}"));
    assert_eq!(lab.table("out/recordings").len(), 6 * 2 * 2 * 2);
    let at_rest = |test: &str, analysis: &str, metric: &str| {
        let table = lab.table(&format!("out/stats/{test}"));
        table.only("analysis", analysis).only("stratum", "stage=rest").only("metric", metric)
    };

    let hemodynamics = lab.table("out/hemodynamics");
    let beats = by_recording(&hemodynamics, "d_pulse");
    let day =
        |subject, day| mean(&[1, 2].map(|o| mean(&beats[&*format!("sim000{subject}_d{day}_rest_o{o}")])));
    let days: Vec<_> = (1..=6).map(|subject| (day(subject, 1), day(subject, 2))).collect();
    let bias = mean(&days.iter().map(|(a, b)| a - b).collect::<Vec<_>>());
    let cv = mean(&days.iter().map(|(a, b)| 2f64.sqrt() * (a - b).abs() / (a + b)).collect::<Vec<_>>());
    let between_days = |test| at_rest(test, "hemodynamics_by_day", "d_pulse");
    assert_near(between_days("t_paired").number("diff"), bias, 1e-12);
    assert_near(between_days("cv").number("cv_mean"), cv, 1e-12);
    let limits = between_days("bland_altman");
    assert_near(limits.number("loa_upper"), bias + 2.0 * limits.number("sd_diff"), 1e-12);

    // An observer's angle scales velocity, and their gates leave the pulse of diameter alone.
    let observers = |metric| at_rest("icc", "hemodynamics_by_observer", metric).only("term", "ICC2");
    assert!(observers("d_pulse").number("icc") > 0.98);
    assert!(observers("u_pulse").number("icc") < observers("d_pulse").number("icc"));
    assert_eq!(observers("d_pulse").texts("grade"), ["high"]);
    // Thirteen measures, two stages, days and observers, six forms.
    let icc = lab.table("out/stats/icc");
    assert_eq!((icc.numbers("n"), icc.nulls("icc")), (vec![6.0; 13 * 2 * 2 * 6], 0));

    lab.run(&format!(
        "simulate --out cohort {SCANNER} {small} --set simulate.population=young --set simulate.days=2 \
         --set simulate.observers=2 --set simulate.duration_s=6 \
         --set simulate.stages=[{{name='rest'}},{{name='exercise',work=0.33}}]"
    ));
    lab.run("run PIPELINES/reproducibility.toml --input cohort/manifest.csv --out read --strict");
    assert_same_means(&lab, "out", "read", 1e-9);
}

#[test]
fn exercise_raises_the_measures_and_recovery_brings_them_back() {
    let lab = Lab::new();
    lab.run("run PIPELINES/exercise.toml --out out --strict --set simulate.subjects=3 --set simulate.measurements=1");
    let means = lab.table("out/stats/descriptives");
    let course = |metric| means.only("metric", metric).numbers("mean");
    assert!(course("heart_rate")[..5].is_sorted() && course("heart_rate")[4..].is_sorted_by(|a, b| a > b));
    for (metric, least_rise) in [
        ("c", 1.15),
        ("d_pulse", 1.2),
        ("u_pulse", 1.5),
        ("mean_flow", 1.2),
        ("fcw_peak", 3.0),
        ("few_area", 4.0),
        ("wd1", 2.5),
    ] {
        let course = course(metric);
        assert!(course[4] / course[0] > least_rise, "{metric}: {course:?}");
        assert_near(course[12] / course[0], 1.0, 0.25);
    }

    let anova = lab.table("out/stats/rm_anova").only("metric", "u_pulse");
    assert_eq!((anova.number("n"), anova.number("k")), (3.0, 13.0));
    assert!(anova.number("p_gg") < 0.05);
    assert!(lab.table("out/stats/rm_corr").only("metric", "fcw_peak").number("r") > 0.7);

    let (truth, hemodynamics) = (lab.table("out/recordings"), lab.table("out/hemodynamics"));
    let (rates, flows, resistances) = (
        lab.table("out/beats"),
        by_recording(&hemodynamics, "mean_flow"),
        by_recording(&hemodynamics, "resistance"),
    );
    let rates = by_recording(&rates, "heart_rate");
    for (i, recording) in truth.texts("recording").into_iter().enumerate() {
        assert_near(mean(&rates[recording]) / truth.numbers("true_heart_rate")[i], 1.0, 0.06);
        assert_near(flows[recording][0] * resistances[recording][0], truth.numbers("brachial_map")[i], 1e-9);
    }
}

#[test]
fn exercise_takes_a_manifest_with_its_own_stages_and_cuff_values() {
    let lab = Lab::new();
    let study = "--set simulate.subjects=2 --set simulate.measurements=1 \
        --set simulate.stages=[{name='seated'},{name='hard',work=0.6}]";
    lab.run(&format!(
        "simulate --out cohort {SCANNER} {study} --set simulate.population=athletes \
         --set simulate.duration_s=8 --set simulate.cuff=true"
    ));
    assert!(lab.read("cohort/manifest.csv").contains(",sbp,dbp,map\n"));
    lab.run("run PIPELINES/exercise.toml --input cohort/manifest.csv --out read --strict");
    lab.run(&format!("run PIPELINES/exercise.toml --out out {study}"));
    assert_same_means(&lab, "out", "read", 1e-9);
    let resistance = lab.table("read/stats/descriptives").only("metric", "resistance");
    assert_eq!((resistance.texts("term"), resistance.numbers("n")), (vec!["hard", "seated"], vec![2.0; 2]));
}

#[test]
fn age_and_sex_are_compared_under_each_variant() {
    let lab = Lab::new();
    lab.run("run PIPELINES/age-sex.toml --out out --strict --set simulate.subjects=120");
    let of = |test: &str| {
        lab.table(&format!("out/stats/{test}")).only("metric", "pr_max").only("stratum", "variant=dof2_whole")
    };
    let by_age = of("descriptives").only("factor", "age");
    assert_eq!(by_age.texts("term"), ["(-inf,41)", "[41,46)", "[46,51)", "[51,inf)"]);
    let ages = lab.table("out/recordings").numbers("age");
    assert_eq!(by_age.numbers("n")[0], ages.iter().filter(|&&age| age < 41.0).count() as f64);
    assert_eq!(of("tukey").len(), 3);
    let trend = of("regression").only("term", "age");
    assert!(trend.number("coef") > 0.0 && trend.number("n") == 120.0);

    lab.run("simulate --out cohort --subjects 120 --noise 0.5");
    lab.run("run PIPELINES/age-sex.toml --input cohort/manifest.csv --out read --strict");
    // Files hold rounded samples.
    assert_same_means(&lab, "out", "read", 1e-3);
}

#[test]
fn groups_are_compared_before_and_after_adjusting_for_timing() {
    let lab = Lab::new();
    lab.run("run PIPELINES/group-comparison.toml --out out --strict --set simulate.subjects=40");
    assert_eq!(lab.table("out/stats/two_groups").nulls("chosen"), 0);
    let model = lab.table("out/stats/ancova").only("metric", "rm");
    assert_eq!(
        model.texts("term"),
        ["", "intercept", "sex", "sex=F", "sex=M", "heart_rate", "ejection_duration"]
    );
    let [women, men] = ["sex=F", "sex=M"].map(|term| model.only("term", term));
    assert_near(men.number("adj_mean") - women.number("adj_mean"), men.number("coef"), 1e-12);
    assert_eq!(men.number("n"), 40.0);

    lab.run("simulate --out cohort --subjects 40 --noise 0.5");
    lab.run("run PIPELINES/group-comparison.toml --input cohort/manifest.csv --out read --strict");
    // Files hold rounded samples.
    assert_same_means(&lab, "out", "read", 1e-3);
}
