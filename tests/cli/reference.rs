//! Checks against public recordings that are not part of the project.

use std::collections::HashMap;
use std::fs;

use crate::support::{Lab, assert_near, csv, data, median};

pub(crate) const CAROTID: &str = "--set input.channels.pressure=p_carotid_mmHg";
pub(crate) const AORTIC: &str =
    "--set input.channels.pressure=p_aortic_mmHg --set input.channels.velocity=u_m_s";

/// The rows of a plain CSV file in the reference data, by column name.
pub(crate) fn rows(file: &str) -> Vec<HashMap<String, String>> {
    let text = fs::read_to_string(data().join(file)).unwrap();
    let mut lines = text.lines().map(|line| line.split(',').map(|cell| cell.trim().to_owned()));
    let header: Vec<String> = lines.next().unwrap().collect();
    lines.map(|cells| header.iter().cloned().zip(cells).collect()).collect()
}

pub(crate) fn number(row: &HashMap<String, String>, column: &str) -> f64 {
    row[column].parse().unwrap()
}

#[test]
#[ignore = "needs DICROTIC_REFERENCE_DATA"]
fn every_human_beat_gives_results_and_statistics() {
    let lab = Lab::new();
    for (out, channels) in [("carotid", CAROTID), ("aortic", AORTIC)] {
        lab.run(&format!(
            "run PIPELINES/reservoir-sweep.toml --input DATA/human-central --out {out} --strict {channels}"
        ));
        let fits = lab.table(&format!("{out}/reservoir"));
        assert_eq!((fits.len(), fits.nulls("pri")), (11 * 212, 0));
        assert_eq!(
            lab.table(&format!("{out}/stats/anova")).only("metric", "pri").number("n_rows"),
            11.0 * 212.0
        );
    }
    assert_eq!(lab.table("aortic/waves_pu").only("variant", "measured").nulls("fcw_area"), 0);
}

#[test]
#[ignore = "needs DICROTIC_REFERENCE_DATA"]
fn fits_match_scipy() {
    let lab = Lab::new();
    lab.run(&format!("run DATA/human-central/landmarks.csv --out out {CAROTID}"));
    let (fits, expected) = (lab.table("out/reservoir"), rows("human-central/expected_carotid_reservoir.csv"));
    assert_eq!(fits.texts("variant"), expected.iter().map(|row| &row["variant"]).collect::<Vec<_>>());
    let mut matches: Vec<bool> = fits
        .numbers("a_exact")
        .iter()
        .zip(&expected)
        .map(|(&exact, row)| (exact == 1.0) == (row["a_exact"] == "True"))
        .collect();
    for column in ["pn", "p_inf", "a", "b", "sse", "pr_max", "pex_max", "pri", "pei", "x2"] {
        for (i, found) in fits.numbers(column).into_iter().enumerate() {
            let value = number(&expected[i], column);
            matches[i] &= (found - value).abs() <= 1e-3 + 1e-4 * value.abs();
            assert!(column != "sse" || found <= value * 1.0001, "{:?}: {found}", expected[i]);
        }
    }
    let matched = matches.iter().filter(|&&matches| matches).count();
    println!("{matched} of {} rows match", matches.len());
    assert!(matched as f64 >= 0.995 * 2332.0);
}

#[test]
#[ignore = "needs DICROTIC_REFERENCE_DATA"]
fn notches_follow_the_ejection_time_of_the_pulse_wave_database() {
    let subjects = rows("pwdb/subjects.csv");
    for site in ["AorticRoot", "Carotid"] {
        let lab = Lab::new();
        for (i, line) in fs::read_to_string(data().join(format!("pwdb/PWs_{site}_P.csv")))
            .unwrap()
            .lines()
            .skip(1)
            .enumerate()
        {
            let p: Vec<f64> = line
                .split(',')
                .skip(1)
                .map(|cell| cell.parse().unwrap())
                .filter(|p: &f64| p.is_finite())
                .collect();
            lab.write(
                &format!("in/{i:03}.csv"),
                csv("p_mmHg", (p.len() - 1) as f64 / 500.0, 500.0, |t| vec![p[(t * 500.0).round() as usize]]),
            );
        }
        lab.write("p.toml", "input.files = 'in'");
        lab.run("run p.toml --out out --strict");
        let beats = lab.table("out/beats");
        let notches = beats
            .numbers("start_time")
            .into_iter()
            .zip(beats.numbers("notch_time"))
            .map(|(foot, notch)| foot + notch);
        let timely = notches
            .zip(&subjects)
            .filter(|(notch, subject)| (-1e-9..=0.04).contains(&(notch - number(subject, "LVET_s"))))
            .count();
        println!("{site}: {timely} of {}", subjects.len());
        assert!(timely as f64 >= 0.995 * subjects.len() as f64);
    }
}

#[test]
#[ignore = "needs DICROTIC_REFERENCE_DATA"]
fn every_live_pressure_signal_gives_reservoir_results() {
    let lab = Lab::new();
    let (mmhg, pwdb) = ("--set input.channels.pressure.unit=mmHg", "--set input.sample_rate_hz=500");
    let cells =
        |name: &str| format!("--set input.channels.pressure={name} {mmhg} --set input.sample_rate_hz=128");
    let structs = format!(
        "--set input.channels.pressure=REF.Asc_Ao.ONE_CYCLE.P --set input.channels.pressure.unit=Pa {pwdb}"
    );
    let cases = [
        ("continuous/healthy.CSV --set input.channels.pressure=ABP".to_owned(), 1),
        ("continuous/healthy.DAT --set input.channels.pressure=ABP".to_owned(), 1),
        ("continuous/TuneExercisePig.xlsx".to_owned(), 8),
        ("wfdb".to_owned(), 3),
        ("matlab/labchart_v4.mat".to_owned(), 1),
        (format!("matlab/radial_central_cells.mat {}", cells("cBP")), 80),
        (format!("matlab/radial_central_cells.mat {}", cells("rBP")), 80),
        (format!("matlab/pwdb_78_structs.mat {structs}"), 78),
        (format!("pwdb/PWs_*_P.csv {mmhg} {pwdb}"), 3 * 398),
    ];
    lab.write("p.toml", "[reservoir]");
    for (input, live) in cases {
        lab.run(&format!("run p.toml --out out --input DATA/{input}"));
        let fits = lab.table("out/reservoir");
        assert_eq!((fits.len(), fits.nulls("pri")), (11 * live, 0), "{input}");
    }
}

#[test]
#[ignore = "needs DICROTIC_REFERENCE_DATA"]
fn a_dead_line_has_no_beats_and_a_flush_or_a_missed_beat_is_rejected() {
    let lab = Lab::new();
    lab.run("run DATA/wfdb --out out");
    let beats = lab.table("out/beats");
    assert_eq!(beats.only("recording", "3234460_0018").len(), 0);
    let accepted = |recording: &str, column: &str| {
        let rows = beats.only("recording", recording).only("reason", "");
        rows.numbers(column)
            .into_iter()
            .fold((f64::INFINITY, 0.0), |(low, high), x| (x.min(low), x.max(high)))
    };
    assert!(accepted("3975656_0015", "start_time").0 > 10.5 && accepted("mixedsignals", "period").1 < 0.7);
    assert_eq!(beats.only("recording", "mixedsignals").only("reason", "pause").len(), 11);
}

#[test]
#[ignore = "needs DICROTIC_REFERENCE_DATA"]
fn wave_speeds_match_a_solvers_tube_and_the_authors_sum_of_squares() {
    let lab = Lab::new();
    lab.run("run DATA/single/openbf_tube.csv --out tube --set waves.density=1060");
    let truth = median(rows("single/openbf_tube.csv").iter().map(|row| number(row, "true_c")).collect());
    assert_near(lab.table("tube/wave_speed").only("method", "pu_loop").number("c") / truth, 1.0, 0.05);

    let manifest = rows("human-central/manifest.csv");
    let whole_files = manifest
        .iter()
        .map(|row| format!("{},0\n", data().join("human-central").join(&row["file"]).display()));
    lab.write("whole.csv", format!("file,foot_s\n{}", whole_files.collect::<String>()));
    lab.write("p.toml", "input.manifest = 'whole.csv'\n[waves]");
    lab.run(&format!("run p.toml --out out {AORTIC}"));
    for (c, row) in
        lab.table("out/wave_speed").only("method", "sum_of_squares").numbers("c").into_iter().zip(&manifest)
    {
        assert_near(c / number(row, "c_sum_of_squares"), 1.0, 1e-3);
    }
}

#[test]
#[ignore = "needs DICROTIC_REFERENCE_DATA"]
fn the_mri_carotid_beat_has_a_forward_compression_and_a_forward_expansion() {
    let lab = Lab::new();
    lab.run("run DATA/single/mri_carotid_area_velocity.csv --out out");
    let waves = lab.table("out/waves_au");
    assert!(
        waves.number("fcw_time") < 0.1 && waves.number("few_time") > 0.25 && waves.number("few_area") > 0.0
    );
}
