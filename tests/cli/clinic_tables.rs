//! Statistics on other people's tables, and on our own exports.

use crate::support::{Lab, assert_near, beat, csv, pressure};

const REPEATS: &str = "group,y\nA,1,a\nA,1.2,a\nA,3,b\nA,3.2,b\nB,4,c\nB,4.2,c\nB,8,d\nB,8.2,d\n";

fn repeats(subject: &str) -> String {
    REPEATS.replacen('\n', &format!(",{subject}\n"), 1)
}

#[test]
fn repeats_count_as_one_person_under_any_usual_header() {
    let lab = Lab::new();
    for header in ["subject", "Subject", "Patient ID", "PARTICIPANT"] {
        lab.write("t.csv", repeats(header));
        let ran = lab.run("stats t_welch t.csv --value Y --factor Group --out out");
        assert!(ran.stdout.contains(&format!("8 rows of 4 subjects, by `{header}`")), "{}", ran.stdout);
        // The means of the people are 1.1, 3.1 and 4.1, 8.1.
        assert_near(lab.table("out/t_welch").number("t"), -4.0 / 5f64.sqrt(), 1e-12);
    }
}

#[test]
fn members_numbered_within_each_group_are_not_taken_for_the_same_people() {
    let lab = Lab::new();
    lab.write("t.csv", "ID,group,y\n1,A,1\n2,A,3\n1,B,4\n2,B,8\n");
    let ran = lab.run("stats t_welch t.csv --value y --factor group --out out");
    assert!(ran.stderr.contains("`ID` is not taken as the subject"), "{}", ran.stderr);
    assert_eq!(lab.table("out/t_welch").number("n"), 4.0);
}

#[test]
fn a_level_that_a_test_names_is_a_level_as_it_is_spelled() {
    let lab = Lab::new();
    lab.write("t.csv", "g,y\nNA,1\nNA,2\nAa,4\nAa,6\naa,7\naa,9\nF,1\nF,2\nf,6\n");
    for (levels, diff) in [("'NA','Aa','aa'", -3.5), ("'Aa','aa'", -3.0), ("'f','NA'", 1.5)] {
        lab.run(&format!("stats t_welch t.csv --value y --factor g --set levels=[{levels}] --out out"));
        assert_near(lab.table("out/t_welch").numbers("diff")[0], diff, 1e-12);
    }
}

#[test]
fn rival_subject_columns_are_named_and_neither_is_guessed() {
    let lab = Lab::new();
    lab.write("t.csv", "Patient ID,Animal ID,y\n1,1,1\n1,2,3\n2,2,4\n");
    let ran = lab.run("stats descriptives t.csv --value y --out out");
    assert!(ran.stderr.contains("`Patient ID`, `Animal ID`"), "{}", ran.stderr);
    assert_eq!(lab.table("out/descriptives").number("n"), 3.0);
}

#[test]
fn a_rise_from_a_negative_mean_is_a_positive_percentage() {
    let lab = Lab::new();
    lab.write("t.csv", "subject,dose,aix\na,0,-1\nb,0,-3\na,1,5\nb,1,7\n");
    lab.run("stats t_paired t.csv --value aix --factor dose --set reference=0 --out out");
    assert_near(lab.table("out/t_paired").number("diff_pct"), 400.0, 1e-9);
}

#[test]
fn levels_are_shown_by_size_or_time_and_stored_as_text() {
    let lab = Lab::new();
    let shown = |levels: [&str; 3]| {
        lab.write(
            "t.csv",
            levels.iter().fold("level,y\n".to_owned(), |rows, level| format!("{rows}{level},7\n")),
        );
        let ran = lab.run("stats descriptives t.csv --value y --factor level --out out");
        let places = levels.map(|level| ran.stdout.find(&format!("  {level}  ")).unwrap());
        (places.is_sorted(), ran.stderr.contains("ambiguous"))
    };
    assert_eq!(shown(["2", "30", "100"]), (true, false));
    assert_eq!(lab.table("out/descriptives").texts("term"), ["100", "2", "30"]);
    assert_eq!(shown(["30/11/2023", "13/01/2024", "02/02/2024"]), (true, false));
    assert!(shown(["01/02/2024", "02/01/2024", "03/01/2024"]).1);
}

#[test]
fn every_export_gives_the_statistics_of_its_parquet_file() {
    let lab = Lab::new();
    for (i, name) in ["-a", "b", "c"].iter().enumerate() {
        let scale = 1.0 + i as f64 / 10.0;
        lab.write(
            &format!("data/{name}.csv"),
            csv("pressure_mmHg", 6.0, 200.0, |t| vec![pressure(t * scale) * scale]),
        );
    }
    lab.write(
        "p.toml",
        "[input]\nfiles = 'data'\n[beats]\nmode = 'ensemble'\n[reservoir]\n[output]\nreport = false",
    );
    lab.run("run p.toml --out run");
    lab.run("export run --table reservoir --format csv --format xlsx --out files");
    for (test, options) in
        [("descriptives", ""), ("descriptives", "--factor subject"), ("rm_anova", "--factor variant")]
    {
        lab.run(&format!("stats {test} run/reservoir.parquet {options} --out parquet"));
        for format in ["csv", "xlsx"] {
            lab.run(&format!("stats {test} files/reservoir.{format} {options} --out {format}"));
            lab.assert_same_tables("parquet", format);
        }
    }
}

#[test]
fn variants_that_lost_their_keys_are_not_pooled_in_silence() {
    let lab = Lab::new();
    lab.write("t.csv", "subject,variant,pei\na,x,1\na,y,2\nb,x,3\nb,y,5\n");
    assert!(lab.run("stats descriptives t.csv --value pei --out out").stderr.contains("--by variant"));
    assert_eq!(lab.run("stats descriptives t.csv --value pei --by variant --out out").stderr, "");
}

#[test]
fn a_result_is_written_for_spreadsheets_and_leaves_no_older_one_beside_it() {
    let lab = Lab::new();
    lab.write("t.csv", "y\n1\n2\n6\n999\n");
    lab.run("stats descriptives t.csv --value y --set missing=[999] --format csv,xlsx --out out");
    assert_eq!(lab.files("out"), ["descriptives.csv", "descriptives.parquet", "descriptives.xlsx"]);
    for table in ["descriptives.csv", "descriptives.xlsx --sheet descriptives"] {
        lab.run(&format!("stats descriptives out/{table} --value mean --out again"));
        assert_eq!(lab.table("again/descriptives").number("mean"), 3.0);
    }
    lab.run("stats descriptives t.csv --value y --out out");
    assert_eq!(lab.files("out"), ["descriptives.parquet"]);
}

/// Three people with two visits, of whom `c` missed the second, and `a` was recorded twice at the first.
fn visits(lab: &Lab, stats: &str) {
    let rows = ["a,1,40", "a,1,40", "a,2,40", "b,1,", "b,2,", "c,1,60", "d,1,50", "d,2,50"];
    let mut manifest = "file,subject,visit,age,heart_rate\n".to_owned();
    for (i, row) in rows.iter().enumerate() {
        lab.write(&format!("data/{i}.csv"), beat());
        manifest += &format!("data/{i}.csv,{row},99\n");
    }
    lab.write("m.csv", manifest);
    lab.write(
        "p.toml",
        format!("stats = [{stats}]\n[input]\nmanifest = 'm.csv'\n[contour]\n[output]\nreport = false"),
    );
}

#[test]
fn a_run_prints_its_design_and_repeats_are_numbered_within_visits() {
    let lab = Lab::new();
    visits(&lab, "");
    let printed = lab.run("run p.toml --out out").stdout;
    for line in [
        "Design: 4 subjects, 2 of them with 2 recordings",
        "3 recordings for 1 subject: `a`",
        "nothing at visit = 2 for 1 subject: `c`",
        "no `age` for 1 subject: `b`",
    ] {
        assert!(printed.contains(line), "{printed}");
    }
    lab.run("export out --wide --across Visit --across repeat --metric pp --out files");
    let wide = lab.read("files/wide.csv");
    assert!(
        wide.contains("pp_visit2_repeat1") && wide.contains("pp_visit1_repeat2") && !wide.contains("repeat3")
    );
}

#[test]
fn a_covariate_that_shadows_a_result_is_announced_and_each_can_be_named() {
    let lab = Lab::new();
    let entry = |name| format!("{{ test = 'descriptives', table = 'contour', metrics = '{name}' }},");
    visits(&lab, &["heart_rate", "covariates.heart_rate", "beats.heart_rate"].map(entry).concat());
    let ran = lab.run("run p.toml --out out");
    assert_eq!(ran.stderr.matches("both a covariate and a result").count(), 1, "{}", ran.stderr);
    let means = lab.table("out/stats/descriptives").numbers("mean");
    assert_eq!(means[..2], [99.0, 99.0]);
    assert_near(means[2], 60.0 / 0.9, 0.5);
    let alone = lab.run("stats descriptives out/contour.parquet --value heart_rate --out alone");
    assert!(alone.stderr.contains("beats.heart_rate"), "{}", alone.stderr);
}
