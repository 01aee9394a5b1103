//! The output folder. Files are built in a work folder inside it and moved into place when all are whole.

mod lock;
mod ownership;
mod parts;
mod stored;
mod table;

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::thread::{self, JoinHandle};

use arrow_array::RecordBatch;
use arrow_schema::SchemaRef;
use dicrotic_schema::Table;
use serde::{Deserialize, Serialize};

use self::lock::Lock;
pub(crate) use self::ownership::PROGRAM;
use self::ownership::{Owner, Ownership};
pub(crate) use self::parts::Parts;
pub(crate) use self::stored::StoredTable;
pub(crate) use self::table::TableWriter;
use crate::WrittenFile;
use crate::error::{Error, Result};

/// The work folder.
const WORK: &str = ".dicrotic";

/// The folder of finished chunks within it.
const PARTS: &str = "parts";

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

/// The file of a result table, within the output folder.
pub(crate) fn file_of(table: &Table) -> String {
    format!("{}.parquet", table.name())
}

/// Whether a command is at work in this folder, or was cut short there.
pub(crate) fn is_unfinished(root: &Path) -> bool {
    [lock::FILE, PARTS].iter().any(|name| root.join(WORK).join(name).exists())
}

/// An output folder that no other process is writing to.
pub(crate) struct Folder {
    root: PathBuf,
    stage: PathBuf,
    parts: PathBuf,
    command: Command,
    ownership: Ownership,
    /// Waits for the disk, which would idle a working thread.
    background: Mutex<Vec<JoinHandle<Result<()>>>>,
    _lock: Lock,
}

impl Folder {
    /// Takes the folder, unless one of the `planned` files is there already and is not dicrotic's.
    pub(crate) fn open(root: &Path, command: Command, planned: &[String]) -> Result<Folder> {
        if root.exists() && !root.is_dir() {
            return Err(Error::settings(format!("{} is a file; give --out a folder", root.display())));
        }
        let (ownership, work) = (Ownership::of(root), root.join(WORK));
        planned.iter().try_for_each(|file| ownership.check(file.as_ref()))?;
        let (lock, stage, parts) = (Lock::take(root, &work)?, work.join("stage"), work.join(PARTS));
        // Whatever is there was left by a process that was killed.
        let _ = fs::remove_dir_all(&stage);
        Ok(Folder {
            root: root.to_owned(),
            stage,
            parts,
            command,
            ownership,
            background: Mutex::default(),
            _lock: lock,
        })
    }

    pub(crate) fn root(&self) -> &Path {
        &self.root
    }

    /// The table as an earlier run left it.
    pub(crate) fn earlier_table(&self, table: &'static Table) -> Option<StoredTable> {
        let file = file_of(table);
        let is_ours = self.ownership.owner(file.as_ref()) == Owner::Dicrotic(Some(self.command));
        is_ours.then(|| StoredTable::open(table, &self.root, &file).ok())?
    }

    /// The files, other than Parquet and JSON, that this command wrote here earlier.
    pub(crate) fn earlier_files(&self) -> Vec<String> {
        self.ownership.listed(self.command)
    }

    pub(crate) fn start_table(
        &self,
        path: &str,
        table: &'static Table,
        schema: SchemaRef,
    ) -> Result<TableWriter> {
        TableWriter::new(self, &self.stage, path, table, schema)
    }

    pub(crate) fn finish_table(&self, writer: TableWriter) -> Result<StoredTable> {
        let (table, file) = writer.close()?;
        let target = self.root.join(&table.path);
        // Without the sync, a crash of the machine could leave the name in place before the bytes.
        self.in_background(move || file.sync_data().map_err(|error| Error::writing(&target, error)));
        Ok(table)
    }

    pub(crate) fn write_table(
        &self,
        path: &str,
        table: &'static Table,
        rows: &RecordBatch,
    ) -> Result<StoredTable> {
        let mut writer = self.start_table(path, table, rows.schema())?;
        writer.append(std::slice::from_ref(rows))?;
        self.finish_table(writer)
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
        let written = create(&self.stage.join(path)).and_then(|file| {
            let mut out = BufWriter::with_capacity(1 << 16, file);
            write(&mut out).and_then(|()| out.flush())
        });
        written.map_err(|error| Error::writing(&self.root.join(path), error))?;
        Ok(WrittenFile { path: path.into(), rows: None })
    }

    fn in_background(&self, task: impl FnOnce() -> Result<()> + Send + 'static) {
        self.background.lock().unwrap_or_else(PoisonError::into_inner).push(thread::spawn(task));
    }

    fn wait(&mut self) -> Result<()> {
        let tasks = self.background.get_mut().unwrap_or_else(PoisonError::into_inner).drain(..);
        tasks.filter_map(|task| task.join().ok()).collect::<Vec<_>>().into_iter().collect()
    }

    /// Moves `files` into place, in order. Any of `outdated` that is not among them, and that this
    /// command wrote earlier, is removed, so that the folder never mixes two runs.
    pub(crate) fn commit(
        mut self,
        files: &[WrittenFile],
        outdated: impl IntoIterator<Item = String>,
    ) -> Result<()> {
        self.move_into_place(files, outdated)
    }

    /// The same for a run, whose parts are then of no more use.
    pub(crate) fn commit_run(
        mut self,
        files: &[WrittenFile],
        outdated: impl IntoIterator<Item = String>,
    ) -> Result<()> {
        self.move_into_place(files, outdated)?;
        parts::remove(&self.parts);
        Ok(())
    }

    fn move_into_place(
        &mut self,
        files: &[WrittenFile],
        outdated: impl IntoIterator<Item = String>,
    ) -> Result<()> {
        self.wait()?;
        let kept: HashSet<&Path> = files.iter().map(|file| &*file.path).collect();
        let is_ours =
            |path: &String| self.ownership.owner(path.as_ref()) == Owner::Dicrotic(Some(self.command));
        let outdated: Vec<String> =
            outdated.into_iter().filter(|path| !kept.contains(Path::new(path))).filter(is_ours).collect();
        // Tables that an earlier run supplied are in place already.
        let new: Vec<&Path> =
            files.iter().map(|file| &*file.path).filter(|path| self.stage.join(path).exists()).collect();
        for path in &new {
            self.ownership.check(path)?;
            let target = self.root.join(path);
            make_parent(&target).map_err(|error| Error::writing(&target, error))?;
        }
        // The ledger goes first and knows both versions of each file, so a kill in between disowns none.
        self.ownership
            .enter(new.iter().copied(), &self.stage, self.command)
            .map_err(|error| Error::writing(&self.root, error))?;
        for target in outdated.iter().map(|path| self.root.join(path)) {
            fs::remove_file(&target).map_err(|error| Error::writing(&target, error))?;
        }
        new.iter().try_for_each(|path| {
            let target = self.root.join(path);
            fs::rename(self.stage.join(path), &target).map_err(|error| Error::writing(&target, error))
        })
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        // The next command clears what cannot be removed now.
        let _ = self.wait();
        let _ = fs::remove_dir_all(&self.stage);
    }
}

fn create(path: &Path) -> io::Result<File> {
    make_parent(path).and_then(|()| File::create(path))
}

fn make_parent(path: &Path) -> io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)
}
