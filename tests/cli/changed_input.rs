//! Input that has moved on since it was stored or listed.

use crate::support::{Lab, beat, csv, pressure};

#[test]
fn covariates_that_contradict_a_stored_cohort_are_refused() {
    let lab = Lab::new();
    lab.write("a.csv", beat());
    lab.write("p.toml", "[input]\nfiles = 'a.csv'\ncovariates = 's.csv'");
    lab.write("s.csv", "subject,age,sbp,dbp\na,40,140,70\n");
    lab.run("ingest p.toml --out stored");
    for (row, column) in [("41,140,70", "`age`"), ("40,160,70", "`sbp`"), ("40,,70", "`sbp`")] {
        lab.write("s.csv", format!("subject,age,sbp,dbp\na,{row}\n"));
        let ran = lab.try_run("run p.toml --input stored --out out");
        assert!(ran.status == 1 && ran.stderr.contains(&format!("{column} differs")), "{}", ran.stderr);
    }
    lab.write("s.csv", "subject,age,sbp,dbp,height\na,40,140,70,170.5\n");
    lab.run("run p.toml --input stored --out out");
    assert_eq!(lab.table("out/recordings").number("height"), 170.5);
}

#[test]
fn a_stored_cohort_is_not_taken_for_another_channel() {
    let lab = Lab::new();
    lab.write("a.csv", csv("aortic_mmHg,carotid_mmHg", 0.9, 200.0, |t| vec![pressure(t), pressure(t) + 4.0]));
    lab.run("ingest a.csv --set input.channels.pressure=aortic --out first");
    lab.run("ingest first --out stored");
    let run = |setting: &str| lab.try_run(&format!("run stored --out out --set input.{setting}"));
    assert_eq!(run("channels.pressure=aortic").stderr, "");
    let other = run("channels.pressure=carotid");
    assert!(other.status == 2 && other.stderr.contains("stored with \"aortic\""), "{}", other.stderr);
    assert!(run("sample_rate_hz=250").stderr.contains("warning: input.sample_rate_hz cannot change"));
}

#[test]
fn a_file_that_the_folders_manifest_lacks_is_named() {
    let lab = Lab::new();
    lab.write("in/a.csv", beat());
    lab.write("in/subjects.csv", "subject,age\na,40\n");
    lab.write("in/manifest.csv", "file\n../in/a.csv\n");
    assert_eq!(lab.run("run in --out in/out").stderr, "");
    lab.write("in/b.csv", beat());
    assert!(lab.run("run in --out in/out").stderr.contains("leaves out 1 file: `b.csv`"));
    assert_eq!(lab.run("run in/manifest.csv --out in/out").stderr, "");
}
