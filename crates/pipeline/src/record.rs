//! `run.json`: what was run, on what, and how long it took.

use std::path::PathBuf;
use std::time::Instant;

use arrow_array::RecordBatch;
use arrow_array::cast::AsArray;
use dicrotic_compute::Analyser;
use dicrotic_schema::FORMAT_VERSION;
use serde::Serialize;
use serde_json::{Map, Value, json};

use crate::error::Result;
use crate::output::{Folder, PROGRAM};
use crate::settings::Settings;
use crate::shard::Shard;
use crate::{Outcome, Pipeline, VERSION, WrittenFile};

pub(crate) const FILE: &str = "run.json";

/// A stopwatch that ends by writing the record.
pub(crate) struct Record {
    started: Instant,
    last_lap: Instant,
    timings: Map<String, Value>,
    key: String,
    shard: Option<Shard>,
    asks_for_stats: bool,
    /// The manifest and other tables that were read, with their hashes.
    tables: Vec<(PathBuf, String)>,
}

/// The hashes may be many, so they are written without first becoming JSON values.
#[derive(Serialize)]
struct Contents<'a> {
    #[serde(flatten)]
    summary: Value,
    inputs: Vec<Hashed<'a>>,
}

#[derive(Serialize)]
struct Hashed<'a> {
    file: &'a str,
    xxh3_128: &'a str,
}

impl Record {
    pub(crate) fn start() -> Record {
        let now = Instant::now();
        Record {
            started: now,
            last_lap: now,
            timings: Map::new(),
            key: String::new(),
            shard: None,
            asks_for_stats: true,
            tables: Vec::new(),
        }
    }

    /// Notes the time that a stage took.
    pub(crate) fn lap(&mut self, stage: &str) {
        let start = std::mem::replace(&mut self.last_lap, Instant::now());
        self.timings.insert(stage.to_owned(), seconds(self.last_lap - start));
        self.timings.shift_remove("total");
        self.timings.insert("total".to_owned(), seconds(self.last_lap - self.started));
    }

    pub(crate) fn describe(&mut self, key: &str, pipeline: &Pipeline, tables: &[(PathBuf, String)]) {
        (self.key, self.tables) = (key.to_owned(), tables.to_vec());
        (self.shard, self.asks_for_stats) = (pipeline.shard, pipeline.asks_for_stats);
    }

    /// Everything but the recordings' hashes. `program` comes first, since it marks the file as dicrotic's.
    pub(crate) fn summary(&self, settings: &Settings, analyser: &Analyser, outcome: &Outcome) -> Value {
        let file = |file: &WrittenFile| json!({ "file": file.path.to_string_lossy(), "rows": file.rows });
        let tables = self
            .tables
            .iter()
            .map(|(path, hash)| json!({ "file": path.to_string_lossy(), "xxh3_128": hash }));
        json!({
            "program": PROGRAM,
            "version": VERSION,
            "format_version": FORMAT_VERSION,
            "simulated": outcome.simulated,
            "recordings": outcome.recordings,
            "failed": outcome.failures.len(),
            "reused": outcome.reused,
            "warnings": outcome.failed_statistics.iter().chain(&outcome.warnings).collect::<Vec<_>>(),
            "settings": serde_json::to_value(settings).unwrap_or_default(),
            "variants": analyser.variants(),
            "key": self.key,
            "shard": self.shard,
            "default_stats": !self.asks_for_stats,
            "threads": rayon::current_num_threads(),
            "timings_s": self.timings,
            "files": outcome.files.iter().map(file).collect::<Vec<_>>(),
            "input_tables": tables.collect::<Vec<_>>(),
        })
    }

    pub(crate) fn write(
        self,
        folder: &Folder,
        settings: &Settings,
        analyser: &Analyser,
        recordings: Option<&RecordBatch>,
        outcome: &Outcome,
    ) -> Result<WrittenFile> {
        let files = recordings
            .into_iter()
            .flat_map(|rows| rows["file"].as_string::<i32>().iter().zip(rows["hash"].as_string::<i32>()));
        let inputs = files.filter_map(|(file, hash)| Some(Hashed { file: file?, xxh3_128: hash? })).collect();
        folder.write_json(FILE, &Contents { summary: self.summary(settings, analyser, outcome), inputs })
    }
}

fn seconds(duration: std::time::Duration) -> Value {
    (duration.as_micros() as f64 / 1e6).into()
}
