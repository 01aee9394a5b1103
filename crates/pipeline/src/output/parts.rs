//! The finished chunks of a run, kept in the work folder until the run is whole.

use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};

use arrow_array::RecordBatch;
use dicrotic_schema::Table;
use rayon::prelude::*;

use super::{Folder, StoredTable, TableWriter, file_of};
use crate::error::{Error, Result};

/// Lists a part's tables. It is written last, once they are safely on disk.
const DONE: &str = "done";

/// The results of some consecutive recordings.
pub(crate) struct Part {
    pub(crate) recordings: Range<usize>,
    pub(crate) fingerprint: u128,
    pub(crate) tables: Vec<StoredTable>,
}

/// The parts that were computed under one key of settings.
pub(crate) struct Parts<'a> {
    folder: &'a Folder,
    place: PathBuf,
}

impl<'a> Parts<'a> {
    /// Parts under any other key are of no use now, and are removed.
    pub(crate) fn open(folder: &'a Folder, key: &str) -> Parts<'a> {
        let place = folder.parts.join(key);
        for other in entries(&folder.parts).filter(|other| *other != place) {
            let _ = fs::remove_dir_all(other);
        }
        Parts { folder, place }
    }

    /// The finished part that starts at this recording, if it is whole.
    pub(crate) fn starting_at(&self, first: usize, known: &[&'static Table]) -> Option<Part> {
        let place = self.place.join(first.to_string());
        let done = fs::read_to_string(place.join(DONE)).ok()?;
        let mut words = done.strip_suffix('\n')?.split(' ');
        let (end, fingerprint) = (words.next()?.parse().ok()?, words.next()?.parse().ok()?);
        let open = |name: &str| {
            let table = known.iter().find(|table| table.name() == name)?;
            StoredTable::open(table, &place, &file_of(table)).ok()
        };
        Some(Part { recordings: first..end, fingerprint, tables: words.map(open).collect::<Option<_>>()? })
    }

    pub(crate) fn save(
        &self,
        recordings: Range<usize>,
        fingerprint: u128,
        tables: &[(&'static Table, Vec<RecordBatch>)],
    ) -> Result<Part> {
        let place = self.place.join(recordings.start.to_string());
        let _ = fs::remove_dir_all(&place);
        let write = |(table, batches): &(&'static Table, Vec<RecordBatch>)| {
            let mut writer = TableWriter::new(self.folder, &place, &file_of(table), table, table.schema())?;
            writer.append(batches)?;
            writer.close()
        };
        let (tables, files): (Vec<_>, Vec<_>) =
            tables.par_iter().map(write).collect::<Result<Vec<_>>>()?.into_iter().unzip();
        let names: String = tables.iter().map(|table| format!(" {}", table.name)).collect();
        let done = format!("{} {fingerprint}{names}\n", recordings.end);
        self.folder.in_background(move || {
            let finished = files
                .iter()
                .try_for_each(fs::File::sync_data)
                .and_then(|()| fs::write(place.join(DONE), done));
            finished.map_err(|error| Error::writing(&place, error))
        });
        Ok(Part { recordings, fingerprint, tables })
    }
}

/// Removes the parts under every key. What resists is left to the next run.
pub(super) fn remove(folder: &Path) {
    // Freeing their pages is slow enough for the threads to share it.
    let parts: Vec<PathBuf> = entries(folder).flat_map(|place| entries(&place).collect::<Vec<_>>()).collect();
    parts.par_iter().for_each(|part| drop(fs::remove_dir_all(part)));
    let _ = fs::remove_dir_all(folder);
}

fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> {
    fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path())
}
