//! A cohort on disk: its recordings listed, its covariates joined, its samples not yet read.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use arrow_array::RecordBatch;
use dicrotic_schema::BadSetting;
use dicrotic_schema::cohort::{COHORT, Recording, Source};

use crate::covariates::Covariates;
use crate::error::counted;
use crate::parquet_file::is_parquet;
use crate::recording::{Entry, Reader};
use crate::stored::Stored;
use crate::table::Table;
use crate::{Error, Input, find, manifest};

/// The recordings that an [`Input`] names.
pub struct Cohort {
    input: Input,
    entries: Vec<Entry>,
    stored: Option<Stored>,
    covariates: RecordBatch,
    warnings: Vec<String>,
    tables: Vec<(PathBuf, String)>,
    /// The rows whose own rate overruled a given one, with the own and the given rate.
    overruled: Mutex<BTreeMap<usize, (f64, f64)>>,
}

impl Cohort {
    /// Lists the recordings and reads their tables. `skip` is the output folder, which is not searched.
    pub fn open(input: &Input, skip: Option<&Path>) -> Result<Cohort, Error> {
        input.validate()?;
        if input.is_empty() {
            return Err(BadSetting::new(
                "",
                "no recordings are named; set `files` or `manifest`, or give --input",
            )
            .into());
        }
        let (mut warnings, mut tables) = (Vec::new(), Vec::new());
        let (mut covariates, mut stored) = (Covariates::default(), None);
        let mut entries = if let Some(path) = &input.manifest {
            let mut table = read(path, "manifest", "file", input, &mut tables)?;
            let mut entries = manifest::entries(&mut table)?;
            let rows: Vec<_> = (0..entries.len()).map(Some).collect();
            covariates.add(table, &rows, &mut entries, &mut warnings)?;
            entries
        } else if let Some(path) = stored_path(input, &mut warnings) {
            let (file, entries, columns) = Stored::open(&path, input.channels.signals())?;
            tables.push((path, file.file.hash()?));
            (covariates, stored) = (Covariates(columns), Some(file));
            entries
        } else {
            find::entries(input, skip, &mut warnings)?
        };
        if let Some(path) = &input.covariates {
            let table = read(path, "covariates", "subject", input, &mut tables)?;
            covariates.join(table, &mut entries, &mut warnings)?;
        }
        let covariates = covariates
            .into_batch(entries.len())
            .map_err(|error| BadSetting::new("covariates", error.to_string()))?;
        Ok(Cohort {
            input: input.clone(),
            entries,
            stored,
            covariates,
            warnings,
            tables,
            overruled: Mutex::default(),
        })
    }

    /// What opening noticed: files passed over, subjects that match nothing, columns renamed.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// What reading has noticed so far: files whose own rate overruled `sample_rate_hz`.
    pub fn read_warnings(&self) -> Vec<String> {
        let overruled = self.overruled.lock().unwrap_or_else(PoisonError::into_inner);
        let warning = |(&row, (own, given)): (&usize, &(f64, f64))| {
            format!(
                "sample_rate_hz is overruled by the file's own rate in {}; the first is {}, at {own:.2} Hz and not {given} Hz",
                counted(overruled.len(), "recording"),
                self.entries[row].known.file,
            )
        };
        overruled.first_key_value().map(warning).into_iter().collect()
    }

    /// The manifest or stored cohort and the covariates file, with their XXH3-128 hashes.
    pub fn tables(&self) -> &[(PathBuf, String)] {
        &self.tables
    }

    fn read_files(&self, rows: Range<usize>) -> Vec<Recording> {
        let mut reader = Reader::new(&self.input);
        let read = |row| {
            let (recording, overruled) = reader.read(&self.entries[row]);
            if let Some(rates) = recording.sample_rate.zip(overruled) {
                self.overruled.lock().unwrap_or_else(PoisonError::into_inner).insert(row, rates);
            }
            recording
        };
        rows.map(read).collect()
    }
}

impl Source for Cohort {
    fn covariates(&self) -> &RecordBatch {
        &self.covariates
    }

    fn read(&self, rows: Range<usize>) -> RecordBatch {
        let Some(stored) = &self.stored else { return COHORT.batch(&self.read_files(rows)) };
        let mut recordings: Vec<_> =
            self.entries[rows.clone()].iter().map(|entry| entry.known.clone()).collect();
        stored.fill(rows, &mut recordings);
        COHORT.batch(&recordings)
    }
}

impl fmt::Debug for Cohort {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Cohort")
            .field("input", &self.input)
            .field("count", &self.count())
            .finish_non_exhaustive()
    }
}

/// Reads the table that `setting` names, and notes its hash.
fn read(
    path: &Path,
    setting: &str,
    key: &str,
    input: &Input,
    tables: &mut Vec<(PathBuf, String)>,
) -> Result<Table, Error> {
    let table = Table::read(path, Some(key), &[], input)
        .map_err(|error| if path.is_file() { error } else { error.blaming(setting) })?;
    tables.push((path.to_owned(), table.hash.clone()));
    Ok(table)
}

/// The stored cohort that `files` names, if it names one.
fn stored_path(input: &Input, warnings: &mut Vec<String>) -> Option<PathBuf> {
    let [path] = &input.files[..] else { return None };
    if !path.is_dir() {
        return (path.exists() && is_parquet(path)).then(|| path.clone());
    }
    let stored = Some(path.join("cohort.parquet")).filter(|stored| stored.is_file())?;
    if path.read_dir().ok()?.flatten().any(|entry| crate::formats::is_recording(&entry.path())) {
        warnings.push(format!(
            "{} is read, and not the text files beside it; name those with a glob to read them",
            stored.display()
        ));
    }
    Some(stored)
}
