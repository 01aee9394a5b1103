//! Output folders, shards, stored cohorts and pipeline files of format version 1.

use std::fs;
use std::path::Path;

use crate::support::{Lab, assert_near};

/// A scratch folder with a copy of the release's files.
fn lab() -> Lab {
    fn copy(from: &Path, to: &Path) {
        fs::create_dir_all(to).unwrap();
        for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
            match entry.path().is_dir() {
                true => copy(&entry.path(), &to.join(entry.file_name())),
                false => drop(fs::copy(entry.path(), to.join(entry.file_name())).unwrap()),
            }
        }
    }
    let lab = Lab::new();
    copy(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released/format-1"), &lab.path(""));
    lab
}

#[test]
fn an_output_folder_is_reported_exported_and_tested_whole() {
    let lab = lab();
    lab.run("report results");
    let report = lab.read("results/report.html");
    assert!(report.contains("8 simulated recordings") && report.contains("dof2_whole"));

    for format in ["csv", "xlsx", "stata", "spss"] {
        lab.run(&format!("export results --format {format} --out exported"));
    }
    for name in lab.files("results").iter().filter(|name| !name.contains('/')) {
        let Some(name) = name.strip_suffix(".parquet") else { continue };
        let (table, text) =
            (lab.table(&format!("results/{name}")), lab.read(&format!("exported/{name}.csv")));
        let header: Vec<&str> = text
            .lines()
            .next()
            .unwrap()
            .trim_start_matches('\u{feff}')
            .split(',')
            .map(|name| name.trim_matches('"'))
            .collect();
        assert_eq!(text.lines().count(), 1 + table.len(), "{name}");
        assert!(
            table.0.schema().fields().iter().all(|field| header.contains(&field.name().as_str())),
            "{name}"
        );
    }
    lab.run("export results --wide --across visit --out wide");
    assert_eq!(lab.read("wide/wide.csv").lines().count(), 1 + 4);

    lab.run("stats t_paired results/reservoir.parquet --value pei --factor variant --out tested");
    let [then, now] = ["results/stats", "tested"]
        .map(|folder| lab.table(&format!("{folder}/t_paired")).only("metric", "pei"));
    assert_eq!(then.numbers("p"), now.numbers("p"));
}

#[test]
fn its_pipeline_file_runs_again_into_the_same_folder() {
    let lab = lab();
    let fits = || lab.table("results/reservoir").only("variant", "dof2_whole").numbers("pri");
    let then = fits();
    lab.run("run study.toml --out results --strict");
    assert_eq!(then.len(), fits().len());
    then.into_iter().zip(fits()).for_each(|(then, now)| assert_near(now / then, 1.0, 0.01));
}

#[test]
fn shards_are_merged() {
    let lab = lab();
    lab.run("merge shards --out merged");
    let shard = |i: u32| lab.table(&format!("shards/shard-{i}-of-2/reservoir")).numbers("b");
    assert_eq!(lab.table("merged/reservoir").numbers("b"), [shard(1), shard(2)].concat());
    assert!(lab.read("merged/report.html").contains("4 simulated recordings"));
}

#[test]
fn a_stored_cohort_runs_with_all_its_covariates() {
    let lab = lab();
    lab.run("run cohort.parquet --out out --strict");
    let (recordings, beats) = (lab.table("out/recordings"), lab.table("out/beats"));
    assert_eq!(recordings.texts("artery"), ["left"; 3]);
    assert_eq!(&recordings.0["cycle"], &lab.table("cohort").0["cycle"]);
    for (found, truth) in beats.numbers("notch_time").into_iter().zip(recordings.numbers("true_notch_time")) {
        assert_near(found, truth, 0.02);
    }
}

#[test]
fn every_ready_study_runs() {
    let lab = lab();
    let studies = lab.files("pipelines");
    assert_eq!(studies.len(), 9);
    for study in studies {
        let is_long = lab.read(&format!("pipelines/{study}")).contains("duration_s");
        let few = if is_long {
            "subjects=3 --set simulate.measurements=1 --set simulate.duration_s=4"
        } else {
            "subjects=16"
        };
        lab.run(&format!("run pipelines/{study} --out out --set output.report=false --set simulate.{few}"));
        assert!(lab.table("out/recordings").texts("status").iter().all(|status| *status == "ok"), "{study}");
    }
}
