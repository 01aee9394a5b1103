//! The output folder. Files are built in a work folder inside it and moved into place when all are whole.

mod lock;
mod ownership;
mod stored;
mod table;

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use arrow_array::RecordBatch;
use arrow_schema::SchemaRef;
use dicrotic_schema::Table;
use serde::{Deserialize, Serialize};

use self::lock::Lock;
pub(crate) use self::ownership::PROGRAM;
use self::ownership::{Owner, Ownership};
pub(crate) use self::stored::StoredTable;
pub(crate) use self::table::TableWriter;
use crate::WrittenFile;
use crate::error::{Error, Result};

/// The work folder.
const WORK: &str = ".dicrotic";

/// The command that writes a file. It alone may remove that file as out of date.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Command {
    /// Also `report` and `merge`, whose files belong with a run's.
    Run,
    Ingest,
    Simulate,
    Stats,
    Export,
}

impl Command {
    fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }
}

/// An output folder that no other process is writing to.
pub(crate) struct Folder {
    root: PathBuf,
    stage: PathBuf,
    command: Command,
    ownership: Ownership,
    _lock: Lock,
}

impl Folder {
    /// Takes the folder, unless one of the `planned` files is there already and is not dicrotic's.
    pub(crate) fn open(root: &Path, command: Command, planned: &[String]) -> Result<Folder> {
        if root.exists() && !root.is_dir() {
            return Err(Error::settings(format!("{} is a file; give --out a folder", root.display())));
        }
        let ownership = Ownership::of(root);
        planned.iter().try_for_each(|file| ownership.check(file.as_ref()))?;
        let lock = Lock::take(root, &root.join(WORK))?;
        let stage = root.join(WORK).join("stage");
        // Whatever is there was left by a process that was killed.
        let _ = fs::remove_dir_all(&stage);
        Ok(Folder { root: root.to_owned(), stage, command, ownership, _lock: lock })
    }

    pub(crate) fn start_table(
        &self,
        path: &str,
        table: &'static Table,
        schema: SchemaRef,
    ) -> Result<TableWriter> {
        TableWriter::new(self, path, table, schema)
    }

    pub(crate) fn write_table(
        &self,
        path: &str,
        table: &'static Table,
        rows: &RecordBatch,
    ) -> Result<StoredTable> {
        let mut writer = self.start_table(path, table, rows.schema())?;
        writer.append(std::slice::from_ref(rows))?;
        writer.finish()
    }

    pub(crate) fn write_file(&self, path: &str, bytes: &[u8]) -> Result<WrittenFile> {
        self.write_with(path, |out| out.write_all(bytes))
    }

    pub(crate) fn write_json(&self, path: &str, value: &impl Serialize) -> Result<WrittenFile> {
        self.write_with(path, |out| {
            serde_json::to_writer_pretty(&mut *out, value)?;
            out.write_all(b"\n")
        })
    }

    /// Builds a file of any kind. It is known as dicrotic's later by its hash.
    pub(crate) fn write_with(
        &self,
        path: &str,
        write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
    ) -> Result<WrittenFile> {
        let mut out = BufWriter::with_capacity(1 << 16, self.create(path)?);
        write(&mut out)
            .and_then(|()| out.flush())
            .map_err(|error| Error::writing(&self.root.join(path), error))?;
        Ok(WrittenFile { path: path.into(), rows: None })
    }

    fn create(&self, path: &str) -> Result<File> {
        let staged = self.stage.join(path);
        make_parent(&staged)
            .and_then(|()| File::create(staged))
            .map_err(|error| Error::writing(&self.root.join(path), error))
    }

    /// The files, other than Parquet and JSON, that this command wrote here earlier.
    pub(crate) fn earlier_files(&self) -> Vec<String> {
        self.ownership.listed(self.command)
    }

    /// Moves `files` into place, in order. Any of `outdated` that is not among them, and that this
    /// command wrote earlier, is removed, so that the folder never mixes two runs.
    pub(crate) fn commit(mut self, files: &[WrittenFile], outdated: impl IntoIterator<Item = String>) -> Result<()> {
        for file in files {
            self.ownership.check(&file.path)?;
            let target = self.root.join(&file.path);
            make_parent(&target).map_err(|error| Error::writing(&target, error))?;
        }
        let is_outdated = |path: &String| {
            self.ownership.owner(path.as_ref()) == Owner::Dicrotic(Some(self.command))
        };
        let outdated: Vec<String> = outdated.into_iter().filter(|path| !self.stage.join(path).exists()).filter(is_outdated).collect();
        // The ledger goes first and knows both versions of each file, so a kill in between disowns none.
        let paths = files.iter().map(|file| file.path.as_path());
        self.ownership.enter(paths, &self.stage, self.command).map_err(|error| Error::writing(&self.root, error))?;
        for target in outdated.iter().map(|path| self.root.join(path)) {
            fs::remove_file(&target).map_err(|error| Error::writing(&target, error))?;
        }
        files.iter().try_for_each(|file| {
            let target = self.root.join(&file.path);
            fs::rename(self.stage.join(&file.path), &target).map_err(|error| Error::writing(&target, error))
        })
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        // The next command clears what cannot be removed now.
        let _ = fs::remove_dir_all(&self.stage);
    }
}

fn make_parent(path: &Path) -> io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)
}
