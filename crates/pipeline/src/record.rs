//! `run.json`: what was run, on what, and how long it took.

use std::time::Instant;

use arrow_array::cast::AsArray;
use dicrotic_compute::{Analyser, Variant};
use dicrotic_schema::FORMAT_VERSION;
use dicrotic_schema::results::RECORDINGS;
use serde::Serialize;
use serde_json::{Map, Value, json};

use crate::cohort::Cohort;
use crate::error::Result;
use crate::output::{Folder, PROGRAM, StoredTable};
use crate::settings::Settings;
use crate::{Outcome, VERSION, WrittenFile};

pub(crate) const FILE: &str = "run.json";

/// A stopwatch that ends by writing the record.
pub(crate) struct Record {
    started: Instant,
    last_lap: Instant,
    timings: Map<String, Value>,
}

#[derive(Serialize)]
struct Contents<'a> {
    /// First, since it marks the file as dicrotic's.
    program: &'static str,
    version: &'static str,
    format_version: u32,
    simulated: bool,
    recordings: usize,
    failed: usize,
    warnings: Vec<&'a String>,
    settings: &'a Settings,
    variants: &'a [Variant],
    threads: usize,
    timings_s: &'a Map<String, Value>,
    files: Vec<Value>,
    inputs: Vec<Hashed<'a>>,
}

#[derive(Serialize)]
struct Hashed<'a> {
    file: &'a str,
    xxh3_128: &'a str,
}

impl Record {
    pub(crate) fn start() -> Record {
        Record { started: Instant::now(), last_lap: Instant::now(), timings: Map::new() }
    }

    /// Notes the time that a stage took.
    pub(crate) fn lap(&mut self, stage: &str) {
        self.timings
            .insert(stage.to_owned(), seconds_since(std::mem::replace(&mut self.last_lap, Instant::now())));
    }

    pub(crate) fn write(
        mut self,
        folder: &Folder,
        settings: &Settings,
        analyser: &Analyser,
        cohort: &Cohort,
        tables: &[StoredTable],
        outcome: &Outcome,
    ) -> Result<WrittenFile> {
        let recordings = tables.iter().find(|table| table.name == RECORDINGS.name());
        let recordings =
            recordings.map(|table| table.read(&["file".to_owned(), "hash".to_owned()])).transpose()?;
        let files = recordings
            .iter()
            .flat_map(|rows| rows["file"].as_string::<i32>().iter().zip(rows["hash"].as_string::<i32>()));
        let read_tables = cohort.tables().iter().map(|(path, hash)| (path.to_str(), Some(hash.as_str())));
        self.timings.insert("total".to_owned(), seconds_since(self.started));
        let contents = Contents {
            program: PROGRAM,
            version: VERSION,
            format_version: FORMAT_VERSION,
            simulated: outcome.simulated,
            recordings: outcome.recordings,
            failed: outcome.failures.len(),
            warnings: outcome.failed_statistics.iter().chain(&outcome.warnings).collect(),
            settings,
            variants: analyser.variants(),
            threads: rayon::current_num_threads(),
            timings_s: &self.timings,
            files: tables.iter().map(|table| json!({ "file": table.path, "rows": table.rows })).collect(),
            inputs: read_tables
                .chain(files)
                .filter_map(|(file, hash)| Some(Hashed { file: file?, xxh3_128: hash? }))
                .collect(),
        };
        folder.write_json(FILE, &contents)
    }
}

fn seconds_since(instant: Instant) -> Value {
    (instant.elapsed().as_micros() as f64 / 1e6).into()
}
