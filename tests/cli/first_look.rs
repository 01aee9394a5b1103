//! `inspect` and `init`.

use crate::support::{Lab, beat, csv, pressure};

#[test]
fn inspect_shows_channels_rate_beats_and_a_plot() {
    let lab = Lab::new();
    lab.write("a.csv", csv("ABP (kPa),ecg_mV", 9.5, 250.0, |t| vec![pressure(t) / 7.5, t.sin()]));
    let shown = lab.run("inspect a.csv").stdout;
    for expected in [
        "delimited text",
        "kPa",
        "ecg_mV",
        "at 250 Hz",
        "10 accepted at 67 bpm",
        "pressure (mmHg)",
        "┤",
        "^ foot",
    ] {
        assert!(shown.contains(expected), "{expected}: {shown}");
    }
    assert_eq!(lab.files("."), ["a.csv"]);
}

#[test]
fn inspect_says_what_is_missing() {
    let lab = Lab::new();
    lab.write(
        "a.csv",
        (0..180).fold("p_mmHg\n".to_owned(), |text, i| format!("{text}{}\n", pressure(f64::from(i) / 200.0))),
    );
    assert!(lab.run("inspect a.csv").stderr.contains("input.sample_rate_hz"));
    assert!(lab.run("inspect a.csv --set input.sample_rate_hz=200").stdout.contains("1 beat at 67 bpm"));
    assert_eq!(lab.try_run("inspect b.csv").status, 2);
}

#[test]
fn inspect_chooses_channels_as_run_does() {
    let lab = Lab::new();
    let both = |t| vec![pressure(t) / 4.0, pressure(t)];
    lab.write("clear.csv", csv("PAP_mmHg,ABP_mmHg", 0.9, 200.0, both));
    let shown = lab.run("inspect clear.csv");
    assert!(!shown.stdout.contains("low_pressure") && shown.stderr.is_empty(), "{}", shown.stderr);
    lab.run("run clear.csv --out clear --strict");

    lab.write("unclear.csv", csv("p1_mmHg,p2_mmHg", 0.9, 200.0, both));
    for command in ["inspect unclear.csv", "run unclear.csv --out unclear"] {
        assert!(lab.try_run(command).stderr.contains("2 columns could be pressure"), "{command}");
    }
}

#[test]
fn what_init_writes_runs_as_it_is() {
    let lab = Lab::new();
    for (name, scale) in [("007", 1.0), ("=1+1", 1.1), ("a, b", 1.2)] {
        lab.write(
            &format!("study/{name}.csv"),
            csv("p_carotid_mmHg,p_radial_mmHg", 0.9, 200.0, |t| vec![scale * pressure(t), 90.0]),
        );
    }
    lab.write("study/people.csv", "subject,sex\n007,F\n");
    assert!(lab.run("init study").stderr.contains("`p_radial_mmHg` would fit too"));
    assert_eq!(
        lab.read("study/manifest.csv"),
        "file,recording,subject\n007.csv,007,007\n./=1+1.csv,,\n\"a, b.csv\",\"a, b\",\"a, b\"\n"
    );
    lab.run("run study/pipeline.toml --out out --strict");
    let recordings = lab.table("out/recordings");
    assert_eq!(
        (recordings.texts("subject"), recordings.texts("sex")),
        (vec!["007", "=1+1", "a, b"], vec!["F", "", ""])
    );

    lab.write("study/pipeline.toml", "# mine");
    assert_eq!((lab.try_run("init study").status, lab.read("study/pipeline.toml")), (2, "# mine".to_owned()));
}

#[test]
fn init_can_write_elsewhere_and_lists_each_recording_of_a_file() {
    let lab = Lab::new();
    let rows = |id: &str| beat().lines().skip(1).map(|line| format!("{id},{line}\n")).collect::<String>();
    lab.write("data/all.csv", format!("recording,time_s,p_mmHg,u_m_s\n{}{}", rows("x"), rows("y")));
    lab.run("init data --out work");
    lab.run("run work/pipeline.toml --out out --strict");
    assert_eq!((lab.table("out/beats").len(), lab.files("data").len()), (2, 1));
}

#[test]
fn lookalike_characters_in_a_pipeline_file_are_read_or_named() {
    let lab = Lab::new();
    lab.write("a（1）.csv", beat());
    lab.write("p.toml", "［input］ # it's\n\u{a0}\u{a0}files\u{a0}＝\u{3000}［'a（1）.csv'］\n");
    lab.run("ingest p.toml --out out --strict");
    for (text, named) in [
        ("[input]\nfiles = “a.csv”", "a curly quote (U+201C)"),
        ("[[stats]]\ntest = 'anova\u{a0}'", "no-break or wide space (U+00A0)"),
    ] {
        lab.write("p.toml", text);
        let said = lab.try_run("run p.toml --out out").stderr;
        assert!(said.contains("line 2") && said.contains(named), "{said}");
    }
}
