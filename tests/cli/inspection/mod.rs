//! `inspect` of a cohort, and its advice.

mod reference;

use crate::support::{Lab, assert_near, beat, csv, pressure, velocity};

/// Pastes the command that `inspect` ends with into a shell, and gives all that `inspect` showed.
#[track_caller]
fn follow_advice(lab: &Lab, arguments: &str) -> String {
    let shown = lab.run(&format!("inspect {arguments}")).stdout;
    let line = shown.lines().find_map(|line| line.strip_prefix("  dicrotic ")).expect(&shown);
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", &format!("\"$0\" {line} --set output.report=false"), env!("CARGO_BIN_EXE_dicrotic")]);
    let ran = shell.current_dir(lab.path(".")).output().unwrap();
    assert!(ran.status.success(), "{shown}{}", String::from_utf8_lossy(&ran.stderr));
    shown
}

#[track_caller]
fn assert_shows(shown: &str, parts: &[&str]) {
    parts.iter().for_each(|part| assert!(shown.contains(part), "{part}: {shown}"));
}

/// That these many recordings gave the pressure and the period of the test beat.
#[track_caller]
fn assert_right_beats(lab: &Lab, count: usize) {
    let beats = lab.table("results/beats");
    assert_eq!(beats.len(), count);
    beats.numbers("sbp").into_iter().for_each(|sbp| assert_near(sbp, 125.0, 1.0));
    beats.numbers("period").into_iter().for_each(|period| assert_near(period, 0.9, 0.01));
}

fn without_time(text: &str) -> String {
    text.lines().map(|line| format!("{}\n", line.split_once(',').unwrap().1)).collect()
}

#[test]
fn a_folder_is_summed_up_by_layout_and_nothing_is_written() {
    let lab = Lab::new();
    lab.write("study/a.csv", beat());
    lab.write("study/b.csv", beat());
    lab.write("study/c.csv", csv("Flow (uV),BP (kPa)", 0.9, 500.0, |t| vec![t, pressure(t) / 7.5]));
    lab.write("study/d.csv", "");
    let ran = lab.run("inspect study");
    let layouts = ["Layout 1: delimited text\n2 recordings: a, b", "0.9 s at 500 Hz", "duplicate 2"];
    assert_shows(&ran.stdout, &layouts);
    assert_shows(
        &ran.stdout,
        &["4 recordings in 3 layouts", "analyse 3 and fail 1", "d.csv: the file is empty"],
    );
    assert_shows(&ran.stdout, &["BP (kPa)   kPa   pressure", "No settings were found"]);
    assert_shows(&ran.stderr, &["c.csv: flow is left out"]);
    assert_eq!(lab.files(".").len(), 4);

    lab.write("list.csv", "file\nstudy/a.csv\nstudy/c.csv\n");
    lab.write("p.toml", "[input]\nfiles = 'study/[ac].csv'");
    lab.run("ingest list.csv --out stored");
    for path in ["list.csv", "p.toml", "study/[ac].csv", "stored", "stored/cohort.parquet"] {
        assert_shows(
            &lab.run(&format!("inspect {path}")).stdout,
            &["analyse 2 and fail 0", "It runs as it is"],
        );
    }
}

#[test]
#[cfg(unix)]
fn one_pasted_line_mends_layouts_that_need_different_settings() {
    let lab = Lab::new();
    let file = |header, signals: fn(f64) -> Vec<f64>| csv(header, 0.9, 200.0, signals);
    lab.write("my study/fine.csv", beat());
    lab.write(
        "my study/two.csv",
        file("it's $P (mmHg),P2 (mmHg),U (cm/s)", |t| vec![pressure(t), 90.0, 100.0 * velocity(t)]),
    );
    lab.write("my study/kpa.csv", file("ABP", |t| vec![pressure(t) / 7.5]));
    lab.write("my study/foreign.csv", file("ECG,Druck", |t| vec![t, pressure(t)]));
    lab.write("my study/timeless.csv", without_time(&file("p_mmHg", |t| vec![pressure(t)])));
    lab.write("my study/empty.csv", "");
    let shown = follow_advice(&lab, "my*/*.csv");
    assert_shows(
        &shown,
        &["analyse 1 and fail 5", "analyses 5 of 6", "`ABP` is in kPa", "`Druck` is the pressure"],
    );
    assert_shows(&shown, &["and not `P2 (mmHg)`", "the rate is 200 Hz, which gives 67 bpm. This is a guess"]);
    assert_right_beats(&lab, 5);
    assert_eq!(
        lab.table("results/recordings").only("signals", "pressure;velocity").texts("recording"),
        ["fine", "two"]
    );
}

#[test]
#[cfg(unix)]
fn advice_covers_units_clocks_and_files_without_a_header() {
    let plain = csv("p_mmHg", 0.9, 200.0, |t| vec![pressure(t)]);
    let stamped = without_time(&plain).replace('\n', ",at noon\n").replacen("at noon", "time", 1);
    for (text, set, setting) in [
        (plain.replace("p_mmHg", "p"), "", "input.channels.pressure.unit=mmHg"),
        (plain.replace("time_s", "time"), "", "input.channels.time.unit=s"),
        (plain.replace("time_s,p_mmHg\n", ""), "", "input.channels.pressure=2"),
        (stamped, "--set input.sample_rate_hz=200", "input.channels.time=false"),
    ] {
        let lab = Lab::new();
        lab.write("study/a.csv", text);
        assert_shows(&follow_advice(&lab, &format!("study {set}")), &[setting]);
        assert_right_beats(&lab, 1);
        assert_shows(&lab.run(&format!("inspect study/a.csv {set}")).stdout, &[setting]);
    }
}

#[test]
fn a_rate_is_proposed_from_the_name_before_the_other_recordings() {
    let lab = Lab::new();
    lab.write("study/a.csv", beat());
    lab.write("study/b_128Hz.csv", without_time(&csv("p_mmHg", 0.9, 128.0, |t| vec![pressure(t)])));
    assert_shows(&lab.run("inspect study").stdout, &["--set input.sample_rate_hz=128\n", "This is a guess"]);
}

#[test]
fn a_file_of_several_recordings_shows_the_failures_of_all() {
    let lab = Lab::new();
    let rows: String = beat().lines().skip(1).map(|line| format!("x,{line}\n")).collect();
    lab.write("all.csv", format!("recording,time_s,p_mmHg,u_m_s\n{rows}y,0,1,1\ny,0,2,2\n"));
    assert_shows(&lab.run("inspect all.csv").stderr, &["would fail: all.csv", "time stands still"]);
}
