//! MATLAB, WFDB, EDF and BP+ files, written here byte by byte and read as the pipeline reads them.

mod bpplus;
mod corrupt;
mod edf;
mod mat_writer;
mod matlab;
mod wfdb;

use dicrotic_ingest::{Cohort, Input};
use dicrotic_schema::cohort::{Recording, Source};

/// Names and contents.
type Files = Vec<(&'static str, Vec<u8>)>;

/// The recordings that `files = pattern` finds among these files.
fn read_as(files: &[(&str, Vec<u8>)], pattern: &str, settings: &str) -> Vec<Recording> {
    let folder = tempfile::tempdir().expect("a scratch folder");
    for (name, bytes) in files {
        std::fs::write(folder.path().join(name), bytes).expect("a file");
    }
    let mut input: Input =
        toml::from_str(&format!("files = '{pattern}'\n{settings}")).expect("valid settings");
    input.resolve_paths(folder.path(), |_| false);
    let cohort = Cohort::open(&input, None).expect("a cohort");
    let batch = cohort.read(0..cohort.count());
    (0..cohort.count()).map(|row| Recording::from_batch(&batch, row)).collect()
}

/// The recordings of the first file.
fn read(files: &[(&str, Vec<u8>)], settings: &str) -> Vec<Recording> {
    read_as(files, files[0].0, settings)
}

#[track_caller]
fn assert_samples(samples: &Option<Vec<f64>>, expected: &[f64]) {
    let samples = samples.as_deref().unwrap_or_default();
    let agree = |(a, b): (&f64, &f64)| (a - b).abs() < 1e-9 || (a.is_nan() && b.is_nan());
    assert!(samples.len() == expected.len() && samples.iter().zip(expected).all(agree), "{samples:?}");
}

#[track_caller]
fn assert_pressure(recording: &Recording, rate: f64, expected: &[f64]) {
    assert_eq!((&recording.message, recording.sample_rate), (&None, Some(rate)));
    assert_samples(&recording.pressure, expected);
}

#[track_caller]
fn assert_fails(recordings: &[Recording], parts: &[&str]) {
    let message = recordings[0].message.as_deref().expect("a failure");
    assert!(parts.iter().all(|part| message.contains(part)), "{parts:?} not in: {message}");
}
