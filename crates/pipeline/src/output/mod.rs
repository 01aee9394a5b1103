//! The output folder. Files are built in a work folder inside it and moved into place when all are whole.

mod lock;
mod ownership;
mod table;

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use arrow_array::RecordBatch;
use arrow_schema::SchemaRef;
use dicrotic_schema::Table;
use serde::Serialize;

use self::lock::Lock;
pub(crate) use self::ownership::{LEDGER, PROGRAM, hash};
use self::ownership::{Owner, Ownership};
pub(crate) use self::table::{StagedTable, TableWriter};
use crate::WrittenFile;
use crate::error::{Error, Result};

/// The work folder.
const WORK: &str = ".dicrotic";

/// The command that writes a file. It alone may remove that file as out of date.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Command {
    Run,
    Ingest,
    Simulate,
    Stats,
}

impl Command {
    fn name(self) -> &'static str {
        match self {
            Command::Run => "run",
            Command::Ingest => "ingest",
            Command::Simulate => "simulate",
            Command::Stats => "stats",
        }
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
    ) -> Result<StagedTable> {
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

    fn write_with(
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

    /// The text files that an earlier command wrote here.
    pub(crate) fn earlier_text_files(&self) -> Vec<String> {
        self.ownership.text_files()
    }

    /// Moves `files` into place, in order. Any of `outdated` that is not among them, and that this
    /// command wrote earlier, is removed, so that the folder never mixes two runs.
    pub(crate) fn commit(
        self,
        files: &[WrittenFile],
        outdated: impl IntoIterator<Item = String>,
    ) -> Result<()> {
        for file in files {
            self.ownership.check(&file.path)?;
            let target = self.root.join(&file.path);
            make_parent(&target).map_err(|error| Error::writing(&target, error))?;
        }
        for path in outdated.into_iter().filter(|path| !self.stage.join(path).exists()) {
            if self.ownership.owner(path.as_ref()) == Owner::Dicrotic(Some(self.command)) {
                let target = self.root.join(path);
                fs::remove_file(&target).map_err(|error| Error::writing(&target, error))?;
            }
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
