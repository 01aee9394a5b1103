//! Chunks of results, saved in the work folder so that an interrupted run can carry on.

use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};

use arrow_array::RecordBatch;
use dicrotic_schema::Table;
use rayon::prelude::*;

use crate::error::{Error, Result};
use crate::{Folder, TableFile, TableWriter, file_of};

/// Lists a chunk's tables. It is written last, once they are safely on disk.
const DONE: &str = "done";

/// The results of some consecutive recordings, with each table in memory or in a [`TableFile`].
pub struct Chunk<T = (&'static Table, Vec<RecordBatch>)> {
    /// Their rows of the cohort.
    pub recordings: Range<usize>,
    /// Their [fingerprint](crate::Fingerprinted).
    pub fingerprint: u128,
    /// The tables in which they have rows.
    pub tables: Vec<T>,
}

/// The chunks that were computed under one [key](crate::Origin::key).
pub struct SavedChunks<'a> {
    folder: &'a Folder,
    place: PathBuf,
}

impl<'a> SavedChunks<'a> {
    /// Chunks under any other key are of no use now, and are removed.
    pub fn open(folder: &'a Folder, key: &str) -> SavedChunks<'a> {
        let place = folder.chunks.join(key);
        for other in entries(&folder.chunks).filter(|other| *other != place) {
            let _ = fs::remove_dir_all(other);
        }
        SavedChunks { folder, place }
    }

    /// The chunk that starts at this recording, if it is whole and has only `known` tables.
    pub fn starting_at(&self, first: usize, known: &[&'static Table]) -> Option<Chunk<TableFile>> {
        let place = self.place.join(first.to_string());
        let done = fs::read_to_string(place.join(DONE)).ok()?;
        let mut words = done.strip_suffix('\n')?.split(' ');
        let (end, fingerprint) = (words.next()?.parse().ok()?, words.next()?.parse().ok()?);
        let open = |name: &str| {
            let table = known.iter().find(|table| table.name() == name)?;
            TableFile::open(table, &place, &file_of(table)).ok()
        };
        Some(Chunk { recordings: first..end, fingerprint, tables: words.map(open).collect::<Option<_>>()? })
    }

    /// Writes a chunk, and returns its tables.
    pub fn save(&self, chunk: Chunk) -> Result<Vec<TableFile>> {
        let place = self.place.join(chunk.recordings.start.to_string());
        let _ = fs::remove_dir_all(&place);
        let written = chunk.tables.par_iter().map(|(table, batches)| {
            let mut writer =
                TableWriter::new(&self.folder.ownership, &place, &file_of(table), table, table.schema())?;
            writer.append(batches)?;
            writer.close()
        });
        let (tables, files): (Vec<_>, Vec<_>) = written.collect::<Result<_>>()?;
        let names: String = chunk.tables.iter().map(|(table, _)| format!(" {}", table.name())).collect();
        let done = format!("{} {}{names}\n", chunk.recordings.end, chunk.fingerprint);
        self.folder.in_background(move || {
            let synced = files.iter().try_for_each(fs::File::sync_data);
            synced
                .and_then(|()| fs::write(place.join(DONE), done))
                .map_err(|error| Error::writing(&place, error))
        });
        Ok(tables)
    }

    /// Removes the chunks under every key, once the run is committed. What resists is left to the next run.
    pub fn discard(folder: &Folder) {
        // Freeing their pages is slow enough for the threads to share it.
        let chunks: Vec<PathBuf> = entries(&folder.chunks).flat_map(|place| entries(&place)).collect();
        chunks.par_iter().for_each(|chunk| drop(fs::remove_dir_all(chunk)));
        let _ = fs::remove_dir_all(&folder.chunks);
    }
}

fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path())
}
