//! Pipeline files and overrides.

use crate::support::{Lab, beat};

#[test]
fn a_bad_file_is_refused_with_its_line_before_any_work() {
    let lab = Lab::new();
    lab.write("a.csv", beat());
    let anova = "[reservoir]\n[[stats]]\ntest = 'anova'\n";
    let cases = [
        ("[resevoir]".to_owned(), "line 3", "did you mean `reservoir`?"),
        (
            "[reservoir]\nvariants = [\n'published',\n'dof2_hole']".to_owned(),
            "line 6",
            "did you mean `dof2_whole`?",
        ),
        ("[[reservoir.grid]]\n[[reservoir.grid]]\nwindow = 3".to_owned(), "line 5", "at most 1"),
        ("[[reservoir.grid]]\np_inf = { shore = 1 }".to_owned(), "line 4", "did you mean `share`?"),
        ("sample_rate_hz = 'fast'".to_owned(), "line 3", "expected a number"),
        ("[input.channels]\npressure = { unit = 'm/s' }".to_owned(), "line 4", "not a unit of pressure"),
        ("[waves]\ndensity = 1.05".to_owned(), "line 4", "from 500 to 2000 kg/m³"),
        ("[waves\n".to_owned(), "line 3", "not valid TOML"),
        ("[[stats]]\ntest = 'anvoa'".to_owned(), "line 4", "did you mean `anova`?"),
        (format!("{anova}table = 'reservoir'"), "line 4", "name the column"),
        (format!("{anova}table = 'waves_pu'\nfactor = 'variant'"), "line 6", "add a [waves] section"),
        (format!("{anova}table = 'reservoir'\nfactor = 'varient'"), "line 7", "did you mean `variant`?"),
        (
            format!("{anova}table = 'reservoir'\nfactor = 'variant'\nlevels = ['dof2_whole', 'x']"),
            "line 8",
            "no variant `x`",
        ),
    ];
    for (text, line, remedy) in cases {
        lab.write("p.toml", format!("[input]\nfiles = 'a.csv'\n{text}"));
        let ran = lab.try_run("run p.toml --out out");
        assert_eq!(ran.status, 2, "{text}");
        assert!(
            ran.stderr.contains(&format!("p.toml, {line}:")) && ran.stderr.contains(remedy),
            "{}",
            ran.stderr
        );
        assert!(!lab.path("out").exists());
    }
}

#[test]
fn overrides_win_and_are_recorded() {
    let lab = Lab::new();
    lab.write("here.csv", beat().replace("pressure_mmHg", "P1"));
    let text = "\u{feff}[input]\r\nmanifest = 'm.csv'\r\nchannels.pressure = 'P1'\r\n\
        [beats]\r\nmode = 'single'\r\nsmoothing = 'none'\r\nalign = 'none'\r\n[output]\r\nreport = false\r\n";
    lab.write("study/p.toml", text);
    lab.run("run study/p.toml --out out --set input.files=here.csv --set input.channels.pressure.unit=mmHg --set reservoir.variants=dof2_last13");
    assert_eq!(lab.table("out/reservoir").texts("variant"), ["dof2_last13"]);
    let record: serde_json::Value = serde_json::from_str(&lab.read("out/run.json")).unwrap();
    assert_eq!(
        record["settings"]["input"]["channels"]["pressure"],
        serde_json::json!({ "name": "P1", "unit": "mmHg" })
    );
    assert_eq!(record["variants"][0]["window"], 1.0 / 3.0);
    assert_eq!(record["inputs"][0]["xxh3_128"], lab.table("out/recordings").texts("hash")[0]);

    let ran = lab.try_run("run here.csv --out out --set waves.densty=1000");
    assert!(ran.status == 2 && ran.stderr.contains("--set waves.densty: unknown key"), "{}", ran.stderr);
    assert_eq!(lab.try_run("run nowhere --out out").status, 2);
}

#[test]
fn a_statistic_that_the_data_do_not_allow_loses_nothing_else() {
    let lab = Lab::new();
    let stats = "[[stats]]\ntest = 'descriptives'\ntable = 'beats'";
    lab.write("p.toml", format!("simulate.subjects = 4\n{stats}\nwhere = {{ sex = 'X' }}\n{stats}"));
    assert!(lab.run("run p.toml --out out").stderr.contains("p.toml, line 5"));
    assert_eq!(lab.table("out/stats/descriptives").only("metric", "sbp").texts("analysis"), ["beats_2"]);
    assert_eq!(lab.try_run("run p.toml --out out --strict").status, 1);
}
