//! A cohort that `dicrotic ingest` stored: one Parquet file, read a row group at a time.

use std::ops::Range;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use arrow_array::RecordBatch;
use dicrotic_schema::cohort::{COHORT, Recording};
use dicrotic_schema::{FORMAT_VERSION, Signal};

use crate::Error;
use crate::covariates::Column;
use crate::parquet_file::{ParquetFile, damaged};
use crate::recording::Entry;

pub(crate) struct Stored {
    pub(crate) file: ParquetFile,
    groups: Vec<Group>,
    /// The signals that the settings name; none means all.
    named: Vec<Signal>,
}

struct Group {
    rows: Range<usize>,
    /// Its samples, with the number of rows served from them. They are dropped once all have been.
    decoded: Mutex<Option<(Result<RecordBatch, Error>, usize)>>,
}

impl Stored {
    /// Reads everything but the samples.
    pub(crate) fn open(path: &Path, named: Vec<Signal>) -> Result<(Stored, Vec<Entry>, Vec<Column>), Error> {
        let file = ParquetFile::open(path)?;
        check(&file).map_err(|cause| Error::in_file(path, cause))?;
        let batch = file.read(None, |name| Signal::ALL.iter().all(|signal| signal.name() != name))?;
        let mut end = 0_usize;
        let group = |count| {
            let start = end;
            end = end.saturating_add(count);
            Group { rows: start..end, decoded: Mutex::default() }
        };
        let groups = file.groups().map(group).collect();
        if end != batch.num_rows() {
            return Err(damaged(path, "rows are missing"));
        }
        let entries =
            (0..end).map(|row| Entry { known: Recording::from_batch(&batch, row), ..Entry::default() });
        let columns = batch.schema_ref().fields().iter().cloned().zip(batch.columns().iter().cloned());
        let covariates =
            columns.filter(|(field, _)| COHORT.columns().iter().all(|own| own.name != *field.name()));
        Ok((Stored { file, groups, named }, entries.collect(), covariates.collect()))
    }

    /// The recording of this row, with its samples.
    pub(crate) fn filled(&self, row: usize, mut recording: Recording) -> Recording {
        let index = self.groups.partition_point(|group| group.rows.end <= row);
        let samples = self.samples(index);
        if recording.message.is_none() {
            let samples =
                samples.map(|batch| Recording::from_batch(&batch, row - self.groups[index].rows.start));
            let taken = samples
                .map_err(|error| error.to_string())
                .and_then(|samples| self.take(samples, &mut recording));
            recording.message = taken.err();
        }
        recording
    }

    fn take(&self, mut samples: Recording, recording: &mut Recording) -> Result<(), String> {
        if let Some(absent) = self.named.iter().find(|&&signal| samples.signal(signal).is_none()) {
            let (file, name) = (&recording.file, absent.name());
            return Err(format!(
                "{file}: it was stored without {name}; remove input.channels.{name}, or ingest it again"
            ));
        }
        for &signal in Signal::ALL {
            *recording.signal_mut(signal) = samples.signal_mut(signal).take();
        }
        Ok(())
    }

    fn samples(&self, index: usize) -> Result<RecordBatch, Error> {
        let group = &self.groups[index];
        let mut decoded = group.decoded.lock().unwrap_or_else(PoisonError::into_inner);
        let (batch, before) = decoded.take().unwrap_or_else(|| (self.decode(index), 0));
        if before + 1 < group.rows.len() {
            *decoded = Some((batch.clone(), before + 1));
        }
        batch
    }

    fn decode(&self, index: usize) -> Result<RecordBatch, Error> {
        let wanted = if self.named.is_empty() { Signal::ALL } else { &self.named };
        let batch = self.file.read(Some(index), |name| wanted.iter().any(|signal| signal.name() == name))?;
        let is_whole = batch.num_rows() == self.groups[index].rows.len();
        if is_whole { Ok(batch) } else { Err(damaged(&self.file.path, "samples are missing")) }
    }
}

fn check(file: &ParquetFile) -> Result<(), String> {
    const AGAIN: &str = "store the recordings again with `dicrotic ingest`";
    if file.value("dicrotic.table") != Some(COHORT.name()) {
        return Err("it is not a cohort that `dicrotic ingest` stored; name such a file, or the recordings"
            .to_owned());
    }
    match file.value("dicrotic.format_version").and_then(|version| version.parse::<u32>().ok()) {
        None => return Err(format!("it states no format version; {AGAIN}")),
        Some(version) if version > FORMAT_VERSION => {
            return Err(format!(
                "it has format version {version}, and this dicrotic reads up to {FORMAT_VERSION}; update dicrotic, or {AGAIN}"
            ));
        }
        Some(_) => {}
    }
    // A column of another type would read as null, and pass for a signal that was not recorded.
    for column in COHORT.columns() {
        let is_sound = match file.schema().field_with_name(&column.name) {
            Ok(field) => field.data_type().equals_datatype(&column.data_type),
            Err(_) => column.nullable,
        };
        if !is_sound {
            return Err(format!("its column `{}` is missing or has changed type; {AGAIN}", column.name));
        }
    }
    Ok(())
}
