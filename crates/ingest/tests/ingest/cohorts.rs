//! Folders, globs, manifests and covariates.

use arrow_array::cast::AsArray;
use arrow_array::types::{Float64Type, Int64Type};

use crate::*;

const BEAT: &str = "t_s,p_mmHg\n0,80\n0.01,90\n";

fn ids(cohort: &Cohort) -> Vec<String> {
    all(cohort).iter().map(|recording| recording.recording.to_string()).collect()
}

#[test]
fn a_folder_is_searched_in_order() {
    let names = ["z.CSV", "v2/007.csv", "v1/007.csv", "b.txt", ".hidden.csv", "out/x.csv", "plot.png"];
    let folder = folder(&names.map(|name| (name, BEAT)));
    std::fs::write(folder.path().join("subjects.csv"), "subject,age\nb,4\n").unwrap();
    #[cfg(unix)]
    std::os::unix::fs::symlink(folder.path(), folder.path().join("v1/loop")).unwrap();
    let cohort = open(&folder, "files = '.'\ncovariates = 'subjects.csv'").unwrap();
    assert_eq!(ids(&cohort), ["b", "v1/007.csv", "v2/007.csv", "z"]);
    assert_says(&cohort.warnings()[0], &["1 file", "plot.png"]);
    assert_eq!(ids(&open(&folder, "files = ['z*.csv', 'v1/*', '**/z.csv']").unwrap()), ["z", "007"]);
    assert_eq!(ids(&open(&folder, "files = ['v1/*', 'v2/*']").unwrap()), ["v1/007.csv", "v2/007.csv"]);
    for (settings, key) in [
        ("files = '*.edf'", "files"),
        ("files = ['v1', 'v3']", "files.1"),
        ("manifest = 'm.csv'", "manifest"),
    ] {
        assert_eq!(open(&folder, settings).unwrap_err().setting().unwrap().key, key);
    }
}

#[test]
fn a_manifest_row_fails_alone() {
    let manifest = "Recording,File,subject,foot_s,SBP (kPa),sample_rate_hz,status\n\
                    007,d\\a.csv,NA,0.1,16,250,x\n,gone.csv,,,,,y\nc,d/a.csv,s,abc,,250,z\n";
    let folder = folder(&[("m.csv", manifest), ("d/a.csv", "p_mmHg\n80\n90\n")]);
    let cohort = open(&folder, "manifest = 'm.csv'").unwrap();
    let [good, gone, bad] = &all(&cohort)[..] else { panic!("three recordings") };
    assert_eq!(
        (&*good.recording, &*good.subject, good.foot_s, good.sample_rate),
        ("007", "NA", Some(0.1), Some(250.0))
    );
    assert_close(good.sbp.unwrap(), 120.009_85);
    assert_eq!(&*gone.subject, "gone");
    assert_says(gone.message.as_ref().unwrap(), &["gone.csv", "no such file"]);
    assert_says(bad.message.as_ref().unwrap(), &["m.csv", "line 4", "`foot_s`", "`abc`"]);
    assert_eq!(cohort.covariates()["covariate_status"].as_string::<i32>().value(2), "z");
    assert_says(&cohort.warnings()[0], &["`status`", "`covariate_status`"]);
    assert_eq!(cohort.tables()[0].1, format!("{:032x}", xxhash_rust::xxh3::xxh3_128(manifest.as_bytes())));
}

#[test]
fn a_manifest_may_have_a_units_row_and_a_stray_byte() {
    let manifest = ["file,subject,Foot S,note\n,,s,-\na.csv,Müller,0.25,déjà".as_bytes(), b"\xff\n"].concat();
    let folder = folder(&[("m.csv", &manifest[..]), ("a.csv", BEAT.as_bytes())]);
    let [read] = &all(&open(&folder, "manifest = 'm.csv'").unwrap())[..] else { panic!("one recording") };
    assert_eq!((&*read.subject, read.foot_s, &read.message), ("Müller", Some(0.25), &None));
}

#[test]
fn covariates_join_on_subject() {
    let folder = folder(&[
        ("m.csv", "file,subject,sbp\na.csv,01,130\nb.csv,1,\nc.csv,2,\n"),
        ("s.csv", "subject;age;sbp\n1;40;110,5\n01;50;120\n9;60;\n"),
    ]);
    let cohort = open(&folder, "manifest = 'm.csv'\ncovariates = 's.csv'").unwrap();
    let (covariates, sbp) = (cohort.covariates(), [Some(130.0), Some(110.5), None]);
    assert_eq!(Vec::from_iter(covariates["age"].as_primitive::<Int64Type>()), [Some(50), Some(40), None]);
    assert_eq!(Vec::from_iter(covariates["cuff_sbp"].as_primitive::<Float64Type>()), sbp);
    assert_eq!(all(&cohort).iter().map(|recording| recording.sbp).collect::<Vec<_>>(), sbp);
    assert_says(
        cohort.warnings().join("\n"),
        &["no covariates for 1 subject: `2`", "no recording for 1 subject: `9`"],
    );
}

#[test]
fn repeats_are_refused_with_both_lines() {
    let folder =
        folder(&[("m.csv", "file\na.csv\n\na.csv\n"), ("s.csv", "subject,x\na,1\na,2\n"), ("a.csv", BEAT)]);
    assert_says(open(&folder, "manifest = 'm.csv'").unwrap_err(), &["line 2 and line 4"]);
    assert_says(open(&folder, "files = 'a.csv'\ncovariates = 's.csv'").unwrap_err(), &["line 2 and line 3"]);
}

#[test]
fn a_path_is_known_by_what_it_holds() {
    let export = format!("File,a.raw\n{BEAT}");
    let folder = folder(&[
        ("s/MANIFEST.CSV", "file\na.csv\n"),
        ("list.txt", "id;FILE\n1;a.csv\n"),
        ("r/a.csv", &export),
    ]);
    for (path, manifest) in
        [("s", Some("s/MANIFEST.CSV")), ("list.txt", Some("list.txt")), ("r", None), ("r/a.csv", None)]
    {
        let mut input: Input = toml::from_str("files = 'old'").unwrap();
        input.point_at(folder.path().join(path));
        assert_eq!(input.manifest, manifest.map(|manifest| folder.path().join(manifest)));
        assert_eq!(input.files.0, Vec::from_iter(manifest.is_none().then(|| folder.path().join(path))));
    }
}
