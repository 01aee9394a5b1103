//! The crate as the pipeline drives it: files on disk in, recordings out.

mod cells;
mod channels;
mod cohorts;
mod corrupt;
mod datasets;
mod forms;
mod habits;
mod held;
mod parts;
mod readers;
mod recordings;
mod reference;
mod signals;
mod stored;
mod subjects;
mod tables;

use std::path::Path;

use dicrotic_ingest::{Cohort, Error, Input};
use dicrotic_schema::cohort::{Recording, Source};
use tempfile::TempDir;

fn folder<B: AsRef<[u8]>>(files: &[(&str, B)]) -> TempDir {
    // The brackets would be a pattern if a base were not taken as written.
    let folder = tempfile::Builder::new().prefix("study [1] ").tempdir().expect("a scratch folder");
    for (name, bytes) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().expect("a parent")).expect("a folder");
        std::fs::write(path, bytes).expect("a file");
    }
    folder
}

fn open(base: impl AsRef<Path>, settings: &str) -> Result<Cohort, Error> {
    let mut input: Input = toml::from_str(settings).expect("valid settings");
    input.resolve_paths(base.as_ref(), |_| false);
    Cohort::open(&input, Some(&base.as_ref().join("out")))
}

fn all(cohort: &Cohort) -> Vec<Recording> {
    let batch = cohort.read(0..cohort.count());
    (0..cohort.count()).map(|row| Recording::from_batch(&batch, row)).collect()
}

fn one(bytes: impl AsRef<[u8]>, settings: &str) -> Recording {
    let folder = folder(&[("a.csv", bytes)]);
    all(&open(&folder, &format!("files = 'a.csv'\n{settings}")).expect("a cohort")).remove(0)
}

#[track_caller]
fn assert_says(message: impl ToString, parts: &[&str]) {
    let message = message.to_string();
    assert!(parts.iter().all(|part| message.contains(part)), "{parts:?} not in: {message}");
}

#[track_caller]
fn assert_close(value: f64, expected: f64) {
    assert!((value - expected).abs() <= 1e-6 * expected.abs(), "{value} is not {expected}");
}
