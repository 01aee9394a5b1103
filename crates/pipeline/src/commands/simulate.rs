//! `simulate`: a simulated cohort as the files that a laboratory would have.

use std::fmt::Write;
use std::path::Path;

use arrow_array::Array;
use arrow_array::cast::AsArray;
use arrow_array::types::{Float64Type, Int32Type, Int64Type};
use dicrotic_schema::cohort::{Recording, Source};
use dicrotic_schema::{FORMAT_VERSION, Signal};
use dicrotic_store::{self as store, Folder, PROGRAM, VERSION};
use rayon::prelude::*;
use serde_json::json;

use crate::error::{Error, Result};
use crate::operations::recordings::{Recordings, column_names};
use crate::settings::Settings;
use crate::{Outcome, Pipeline, Progress, WrittenFile};

const MANIFEST: &str = "manifest.csv";
const RECORD: &str = "simulation.json";

impl Pipeline {
    /// Writes the cohort of the `[simulate]` section into the folder `out`, as CSV files and a manifest.
    pub fn simulate(&self, out: impl AsRef<Path>) -> Result<Outcome> {
        let out = out.as_ref();
        self.carry_out(|settings| {
            if settings.simulate.is_none() {
                return Err(Error::settings(
                    "there is nothing to simulate; add a [simulate] section and name no input",
                ));
            }
            write(self, &settings, Recordings::open(self, &settings, out)?.source(), out)
                .map_err(Error::store)
        })
    }
}

fn write(
    pipeline: &Pipeline,
    settings: &Settings,
    source: &dyn Source,
    out: &Path,
) -> store::Result<Outcome> {
    let folder = Folder::open(out, "simulate", &[MANIFEST, RECORD])?;
    let covariates = source.covariates();

    pipeline.notify(Progress::Started(source.count()));
    let write_one = |row: usize| {
        let recording = Recording::from_batch(&source.read(row..row + 1), 0);
        let (file, text) = (format!("recordings/{}.csv", recording.recording), samples(&recording));
        let written = folder.write_file(&file, text.as_bytes())?;
        pipeline.notify(Progress::Advanced(1));
        let cells: String =
            covariates.columns().iter().map(|column| format!(",{}", cell(column, row))).collect();
        Ok((format!("{},{},{file}{cells}\n", recording.recording, recording.subject), written))
    };
    let (lines, mut files): (String, Vec<_>) =
        (0..source.count()).into_par_iter().map(write_one).collect::<store::Result<_>>()?;

    // A manifest's `sbp`, `dbp` and `map` are read back as the covariates `cuff_sbp` and so on.
    let names = column_names(covariates).into_iter().map(|name| name.trim_start_matches("cuff_"));
    let names: String = names.map(|name| format!(",{name}")).collect();
    folder.write_file(MANIFEST, format!("recording,subject,file{names}\n{lines}").as_bytes())?;
    let manifest = WrittenFile::new(MANIFEST, Some(source.count()));
    let record = json!({
        "program": PROGRAM, "version": VERSION, "format_version": FORMAT_VERSION, "simulated": true, "settings": settings.simulate,
    });
    let record = folder.write_json(RECORD, &record)?;
    files.extend([manifest.clone(), record.clone()]);
    folder.commit(&files, folder.earlier_files())?;
    let files = vec![manifest, WrittenFile::new("recordings/", None), record];
    Ok(Outcome { recordings: source.count(), simulated: true, ..Outcome::of(out, files) })
}

fn samples(recording: &Recording) -> String {
    let (mut text, mut signals) = ("time_s".to_owned(), Vec::new());
    for &signal in Signal::ALL.iter() {
        if let Some(samples) = recording.signal(signal) {
            text += &format!(",{}_{}", signal.name(), signal.unit().replace('/', "_").replace('^', ""));
            signals.push(samples);
        }
    }
    text.push('\n');
    let rate = recording.sample_rate.unwrap_or(f64::NAN);
    // Writing to a string cannot fail.
    for i in 0..signals.iter().map(|samples| samples.len()).min().unwrap_or(0) {
        let _ = write!(text, "{}", i as f64 / rate);
        for samples in &signals {
            let _ = write!(text, ",{:.6}", samples[i]);
        }
        text.push('\n');
    }
    text
}

/// The simulator's covariates are numbers and plain words, so nothing needs quoting.
fn cell(column: &dyn Array, row: usize) -> String {
    let number = column.as_primitive_opt::<Float64Type>().map(|numbers| numbers.value(row).to_string());
    let whole = || column.as_primitive_opt::<Int64Type>().map(|numbers| numbers.value(row).to_string());
    let short = || column.as_primitive_opt::<Int32Type>().map(|numbers| numbers.value(row).to_string());
    let word = || column.as_string_opt::<i32>().map(|words| words.value(row).to_owned());
    number.or_else(whole).or_else(short).or_else(word).filter(|_| column.is_valid(row)).unwrap_or_default()
}
