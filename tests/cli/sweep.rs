//! The main job: a cohort in, the sweep and its statistics out.

use crate::support::{Lab, assert_near, beat, csv, median, pressure};

#[test]
fn the_demo_gives_every_summary_and_recovers_the_simulated_truth() {
    let lab = Lab::new();
    let ran = lab.run("demo --out out");
    assert!(
        ran.stdout.contains("1,037 simulated recordings") && ran.stdout.contains("dof2_whole"),
        "{}",
        ran.stdout
    );
    assert_eq!(lab.table("out/reservoir").len(), 11 * 1037);
    for test in ["descriptives", "anova", "tukey", "t_paired", "icc", "cv", "bland_altman"] {
        assert!(lab.table(&format!("out/stats/{test}")).numbers("n").iter().all(|&n| n >= 500.0), "{test}");
    }
    let (truth, beats) = (lab.table("out/recordings"), lab.table("out/beats"));
    let speeds = lab.table("out/wave_speed").only("method", "pu_loop").numbers("c");
    assert!(
        median(
            speeds.iter().zip(truth.numbers("true_c")).map(|(c, truth)| (c / truth - 1.0).abs()).collect()
        ) < 0.05
    );
    let (feet, notches, rates) =
        (beats.numbers("start_time"), beats.numbers("notch_time"), beats.numbers("heart_rate"));
    for (i, (notch, rate)) in
        truth.numbers("true_notch_time").into_iter().zip(truth.numbers("true_heart_rate")).enumerate()
    {
        assert_near(feet[i] + notches[i], notch, 0.02);
        assert_near(rates[i] / rate, 1.0, 0.025);
    }
}

#[test]
fn pressure_alone_gives_the_decay_that_made_it() {
    let lab = Lab::new();
    lab.write("a.csv", csv("Pressure (kPa)", 0.895, 200.0, |t| vec![pressure(t) * 0.133_322_387_415]));
    lab.write("manifest.csv", "file,subject,foot_s,notch_s\na.csv,007,0,0.301\n");
    lab.run("run manifest.csv --out out");
    let fits = lab.table("out/reservoir");
    assert_eq!((fits.texts("subject")[0], fits.nulls("ur_max")), ("007", 11));
    for variant in ["dof3_whole", "dof2_whole", "dof3_last23", "dof2_last23"] {
        for (column, truth) in [("pn", 105.0), ("p_inf", 60.0), ("b", 2.0), ("sse", 0.0)] {
            assert_near(fits.only("variant", variant).number(column), truth, 1e-6);
        }
    }
    assert_near(fits.only("variant", "pinf_075pct").number("p_inf"), 45.0, 1e-6);
    assert!(!lab.path("out/waves_pu.parquet").exists());
}

#[test]
fn each_axis_of_a_grid_does_what_it_says() {
    let lab = Lab::new();
    lab.write("a.csv", beat());
    lab.write("manifest.csv", "file,foot_s,notch_s\na.csv,0,0.3\n");
    lab.write(
        "grid.toml",
        "input.manifest = 'manifest.csv'\n[reservoir]\nvariants = 'dof2_whole'
         [[reservoir.grid]]\np_inf = [25, { share_of_dbp = 0.5 }, { share = 1.5, of = 'dof3_last13' }]
         [[reservoir.grid]]\nnotch_shift_ms = 50\nend_trim_ms = [100, 900]\nwindow = 0.5
         [[reservoir.grid]]\ncurve = 'piecewise'\nvelocity_from = 'reservoir'",
    );
    lab.run("run grid.toml --out out");
    let fits = lab.table("out/reservoir");
    let value = |variant: &str, column: &str| fits.only("variant", variant).number(column);
    assert_eq!(value("pnfixed_whole_pinf25mmhg", "p_inf"), 25.0);
    assert_near(value("pnfixed_whole_pinf050pctdbp", "p_inf"), pressure(0.0) / 2.0, 1e-9);
    assert_near(value("dof2_last50pct_trim100ms_late50ms", "pn"), pressure(0.35), 1e-9);
    assert_near(value("dof2_last50pct_trim100ms_late50ms", "b"), 2.0, 1e-6);
    assert_near(value("dof2_whole_piecewise_urpr", "x2"), 0.0, 1e-12);
    let scale = (value("dof2_whole_piecewise_urpr", "pr_max") - 60.0) / (125.0 - 60.0);
    assert_near(value("dof2_whole_piecewise_urpr", "ur_max"), scale * value("dof2_whole", "ur_max"), 1e-6);

    let too_high = fits.only("variant", "pnfixed_whole_pinf150pct_of_dof3_last13");
    assert_near(too_high.number("p_inf"), 90.0, 1e-5);
    assert!(
        too_high.nulls("ur_max") == 1
            && too_high.texts("flags")[0].contains("p_inf_above_diastolic;ur_undefined")
    );
    let too_short = fits.only("variant", "dof2_last50pct_trim900ms_late50ms");
    assert_eq!((too_short.nulls("b"), too_short.texts("flags")[0]), (1, "window_too_short"));
}

#[test]
fn threads_and_storage_change_nothing() {
    let lab = Lab::new();
    lab.run("simulate --subjects 20 --visits 2 --noise 1 --out cohort");
    lab.write("cohort/recordings/sim0003_v1.csv", "");
    lab.run("run cohort --out one --threads 1");
    lab.run("run cohort --out two --threads 2");
    lab.assert_same_tables("one", "two");
    lab.run("ingest cohort --out stored");
    lab.run("run stored --out again");
    lab.assert_same_tables("one", "again");
    let summary = lab.table("one/stats/descriptives").only("metric", "heart_rate");
    assert_eq!((summary.number("n"), summary.number("n_rows")), (20.0, 39.0));
}

#[test]
fn covariates_reach_the_statistics() {
    let lab = Lab::new();
    for (subject, scale) in [("01", 1.0), ("02", 1.1), ("03", 1.2), ("04", 1.3)] {
        lab.write(
            &format!("study/beats/{subject}.csv"),
            csv("p_mmHg", 0.9, 200.0, |t| vec![scale * pressure(t)]),
        );
    }
    lab.write("study/subjects.csv", "subject,sex\n04,M\n03,M\n02,F\n01,F\n");
    let stats = "[[stats]]\ntest = 'anova'\ntable = 'beats'\nfactor = 'sex'\nmetrics = 'sbp'";
    lab.write(
        "study/p.toml",
        format!("[input]\nfiles = 'beats/*.csv'\ncovariates = 'subjects.csv'\n{stats}"),
    );
    lab.run("run study/p.toml --out out");
    // Means 0.2 apart and values 0.05 from their mean give F = 0.04 / 0.005.
    assert_near(lab.table("out/stats/anova").number("f"), 8.0, 1e-9);
    assert!(!lab.path("out/reservoir.parquet").exists());
}

#[test]
fn stats_runs_on_csv_and_on_parquet() {
    let lab = Lab::new();
    lab.write("t.csv", "id;day;c\na;1;5,0\na;2;6,0\nb;1;7,0\nb;2;9,0\nc;1;4,0\nc;2;7,0\n");
    lab.run("stats t_paired t.csv --value c --factor day --subject id --out out");
    assert_near(lab.table("out/t_paired").only("term", "1-2").number("t"), -2.0 * 3f64.sqrt(), 1e-12);

    lab.run("demo --set simulate.subjects=12 --out demo");
    lab.run("stats anova demo/reservoir.parquet --value pri --factor variant --out out");
    assert_eq!(
        lab.table("out/anova").number("f"),
        lab.table("demo/stats/anova").only("metric", "pri").number("f")
    );
    let refused = lab.try_run("stats anova t.csv --value speed --factor day --out out");
    assert!(
        refused.status == 2 && refused.stderr.contains("--value: there is no column `speed`"),
        "{}",
        refused.stderr
    );
}
