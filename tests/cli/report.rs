//! The report, and `dicrotic report`. tests/python/test_report.py opens it in a browser.

use std::fs;

use crate::support::{Lab, beat, csv, pressure, velocity};

fn figures(lab: &Lab, out: &str, part: &str) -> Vec<String> {
    lab.files(&format!("{out}/figures")).into_iter().filter(|name| name.contains(part)).collect()
}

#[track_caller]
fn assert_says(page: &str, phrases: &[&str]) {
    for phrase in phrases {
        assert!(page.contains(phrase), "the page lacks `{phrase}`");
    }
    assert!(!page.contains("NaN") && !page.contains("No points are drawn"));
}

#[test]
fn the_report_is_the_same_on_any_threads_and_when_written_again() {
    let lab = Lab::new();
    lab.run("demo --set simulate.subjects=12 --out one --threads 1");
    lab.run("demo --set simulate.subjects=12 --out three --threads 3");
    let (page, files) = (lab.read("one/report.html"), lab.files("one"));
    assert_says(&page, &["12 simulated recordings", "Ranks hold", "Bias ", "Pomella N, Rietzschel"]);
    assert!(page == lab.read("three/report.html") && !page.contains("is not drawn"));
    lab.run("report one");
    assert!(page == lab.read("one/report.html") && files == lab.files("one"));
    for figure in figures(&lab, "one", "") {
        let svg = lab.read(&format!("one/figures/{figure}"));
        assert!(page.contains(&svg) && svg.contains("Simulated data"), "{figure}");
    }
}

#[test]
fn any_recording_is_drawn_on_request_and_nothing_else_is_touched() {
    let lab = Lab::new();
    let separation = "separation = { flows = 'averaged', template = 'cohort' }";
    lab.write("p.toml", format!("simulate.subjects = 20\nreservoir = {{}}\n{separation}"));
    lab.run("run p.toml --out out");
    lab.write("out/figures/mine.svg", "mine");
    let (files, record) = (lab.files("out"), lab.read("out/run.json"));
    let mut ids = (1..=20).map(|i| format!("sim{i:04}"));
    let id = ids.find(|id| figures(&lab, "out", id).is_empty()).unwrap();

    lab.run(&format!("report out --recording {id}"));
    assert_eq!(figures(&lab, "out", &id).len(), 2);
    let ran = lab.try_run("report out --recording sim020");
    assert!(ran.status == 2 && ran.stderr.contains("no recording `sim020`; did you mean `sim0020`"));
    lab.run("report out");
    assert!(files.contains(&"flow_template.csv".to_owned()));
    assert_eq!((lab.files("out"), lab.read("out/run.json")), (files, record));
}

#[test]
fn a_file_that_has_gone_or_changed_is_not_drawn() {
    let lab = Lab::new();
    ["a", "b", "c"].into_iter().for_each(|name| lab.write(&format!("data/{name}.csv"), beat()));
    lab.write("p.toml", "input.files = 'data'\n[reservoir]");
    lab.run("run p.toml --out out");
    fs::remove_file(lab.path("data/a.csv")).unwrap();
    lab.write("data/b.csv", csv("pressure_mmHg", 0.9, 200.0, |t| vec![pressure(t) + 5.0]));
    let phrases = ["a is not drawn, because its file has gone", "b.csv has changed since the run"];
    assert_says(&lab.run("report out").stderr, &phrases);
    assert_says(&lab.read("out/report.html"), &phrases);
    assert_eq!(figures(&lab, "out", "pressure"), ["recording-3-c-pressure.svg"]);

    fs::remove_dir_all(lab.path("data")).unwrap();
    assert_says(&lab.run("report out").stderr, &["c is not drawn, because the run's input has gone"]);
}

#[test]
fn a_recording_whose_manifest_entry_has_changed_is_not_drawn() {
    let lab = Lab::new();
    lab.write("a.csv", beat());
    lab.write("m.csv", "file,notch_s\na.csv,0.3");
    lab.write("p.toml", "input.manifest = 'm.csv'");
    lab.run("run p.toml --out out");
    assert_eq!(figures(&lab, "out", "").len(), 1);
    lab.write("m.csv", "file,notch_s\na.csv,0.35");
    assert_says(&lab.run("report out").stderr, &["no longer gives the run's notch_time"]);
    assert!(figures(&lab, "out", "").is_empty());
}

#[test]
fn each_kind_of_recording_gets_the_figures_that_apply() {
    type Signals = fn(f64) -> Vec<f64>;
    let cases: [(&str, Signals, &[&str]); 4] = [
        ("pressure_mmHg", |t| vec![pressure(t)], &["excess", "pressure"]),
        (
            "pressure_mmHg,flow_ml_s",
            |t| vec![pressure(t), 400.0 * velocity(t)],
            &["intensity", "loop", "pressure"],
        ),
        (
            "diameter_mm,velocity_m_s",
            |t| vec![6.0 + pressure(t) / 100.0, velocity(t)],
            &["diameter", "intensity", "loop"],
        ),
        (
            "area_mm2,velocity_m_s",
            |t| vec![25.0 + pressure(t) / 10.0, velocity(t)],
            &["area", "intensity", "loop"],
        ),
    ];
    for (header, signals, kinds) in cases {
        let lab = Lab::new();
        lab.write("a.csv", csv(header, 0.9, 200.0, signals));
        lab.run("run a.csv --out out");
        let expected: Vec<_> = kinds.iter().map(|kind| format!("recording-1-a-{kind}.svg")).collect();
        assert_eq!(figures(&lab, "out", "recording"), expected);
        let page = lab.read("out/report.html");
        assert_says(&page, &["Analysis of 1 recording<"]);
        assert!(!page.contains("imulated") && !page.contains("unknown_sex"));
        assert_eq!(page.contains("split into reservoir pressure"), header.contains("pressure"));
    }
}

#[test]
fn a_long_recording_is_redrawn_from_the_part_around_its_beat() {
    let lab = Lab::new();
    lab.write("a.csv", csv("pressure_mmHg", 110.0, 200.0, |t| vec![pressure(t) + (t / 7.0).sin()]));
    lab.write("p.toml", "input.files = 'a.csv'\nbeats.mode = 'each'\nreservoir.variants = 'moments'");
    lab.run("run p.toml --out out");
    assert_says(
        &lab.read("out/report.html"),
        &["Redrawn from 8 s on each side", "beat by beat were smoothed"],
    );
}

#[test]
fn failures_are_grouped_by_kind() {
    let lab = Lab::new();
    lab.write("in/good.csv", crate::support::beat());
    for level in [80, 90, 100] {
        lab.write(&format!("in/flat{level}.csv"), csv("p_mmHg", 0.9, 200.0, |_| vec![f64::from(level)]));
    }
    lab.write("in/large.csv", csv("p_mmHg", 0.9, 200.0, |t| vec![100.0 * pressure(t)]));
    lab.run("run in --out out");
    assert_eq!(
        lab.table("out/recordings").texts("failure_kind"),
        ["channel", "channel", "channel", "", "unit"]
    );
    let said = [
        "A channel is missing, empty or ambiguous",
        "(and 2 other messages)",
        "A unit is missing or implausible",
    ];
    assert_says(&lab.read("out/report.html"), &said);
}

#[test]
fn a_run_in_which_all_failed_says_why() {
    let lab = Lab::new();
    lab.write("a.csv", csv("pressure_mmHg", 1.0, 200.0, |_| vec![80.0]));
    assert_eq!(lab.try_run("run a.csv --out out").status, 1);
    assert_says(&lab.read("out/report.html"), &["No recording could be analysed", "What failed", "flat"]);
    assert_says(&lab.run("report out --recording a").stderr, &["a is not drawn, because it failed"]);
}

#[test]
fn the_methods_follow_the_settings() {
    let lab = Lab::new();
    lab.write("a.csv", beat());
    let beats = "beats = { align = 'foot', smoothing = { order = 3, half_width_ms = 25 } }";
    let waves = "waves = { density = 1060, loop_span = [0.15, 0.55], wave_speed = 7.5 }";
    lab.write("p.toml", format!("input.files = 'a.csv'\n{beats}\n{waves}"));
    lab.run("run p.toml --out out");
    let page = lab.read("out/report.html");
    assert_says(
        &page,
        &["order 3, half-width 25 ms", "feet matched", "15 % to 55 %", "1060 kg", "was 7.5 m"],
    );
    assert!(page.contains("Mynard") && !page.contains("Parragh") && !page.contains("id=\"statistics\""));
}

#[test]
fn bland_altman_points_are_the_subjects_of_the_statistics() {
    let lab = Lab::new();
    let test = "test = 'bland_altman', table = 'reservoir', factor = 'variant', metrics = 'pei'";
    let test = format!("{test}, by = ['sex', 'age'], bins.age = [45], exclude_outliers = true, fences = 0.5");
    let rows = "where = { age = { max = 52 } }, exclude_flags = 'p_inf_at_bound'";
    let study = "simulate = { subjects = 80, visits = 2 }\nreservoir.variants = ['dof3_whole', 'dof2_whole']";
    lab.write("p.toml", format!("{study}\nstats = [{{ {test}, {rows} }}]"));
    lab.run("run p.toml --out out");
    let points = |name: &String| lab.read(&format!("out/figures/{name}")).matches("<circle").count() as f64;
    let mut drawn: Vec<f64> = figures(&lab, "out", "bland-altman").iter().map(points).collect();
    let mut counted = lab.table("out/stats/bland_altman").numbers("n");
    drawn.sort_by(f64::total_cmp);
    counted.sort_by(f64::total_cmp);
    assert_eq!(drawn, counted);
    assert!(drawn.len() == 4 && drawn.iter().sum::<f64>() < 80.0);
}

#[test]
fn five_hundred_variants_are_thinned_and_the_page_says_so() {
    let lab = Lab::new();
    let values = |count: i32| format!("{:?}", Vec::from_iter(0..count));
    let grid = format!("grid = {{ p_inf = {}, end_trim_ms = {} }}", values(50), values(10));
    let analyses = "sensitivity = { metrics = 'pei', effect = 'age' }\n\
                    stats = [{ test = 'descriptives', table = 'reservoir', factor = 'variant' }]";
    lab.write(
        "p.toml",
        format!("simulate.subjects = 6\nreservoir = {{ variants = [], {grid} }}\n{analyses}"),
    );
    lab.run("run p.toml --out out");
    let page = lab.read("out/report.html");
    assert_says(&page, &["100 of 500 variants are drawn", "24 of 500 levels", "300 of 500 rows"]);
    assert!(page.len() < 2_000_000 && !page.contains("is not drawn"));
}
