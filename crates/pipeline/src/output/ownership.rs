//! Tells the files that dicrotic wrote from all others, which it must never replace.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};

use parquet::file::metadata::ParquetMetaDataReader;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::Xxh3Default;

use super::Command;
use crate::error::{Error, Result};

/// Begins a Parquet file's `created_by`, which any other writer replaces, and a JSON file's first value.
pub(crate) const PROGRAM: &str = "dicrotic";

/// Lists by their hashes the files that have no place for a mark, or that an editor would keep it in.
const LEDGER: &str = ".dicrotic-files.json";

/// The key of Parquet metadata that names the command.
pub(super) const COMMAND_KEY: &str = "dicrotic.command";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Owner {
    Nobody,
    Dicrotic(Option<Command>),
    SomeoneElse,
}

pub(super) struct Ownership {
    root: PathBuf,
    ledger: Ledger,
}

type Ledger = BTreeMap<String, Entry>;

#[derive(Deserialize, Serialize)]
struct Entry {
    command: Command,
    /// Of the latest version, and of the one that it replaces.
    hashes: Vec<String>,
}

impl Ownership {
    pub(super) fn of(root: &Path) -> Ownership {
        let ledger = fs::read(root.join(LEDGER)).ok().and_then(|bytes| serde_json::from_slice(&bytes).ok());
        let mut ledger: Ledger = ledger.unwrap_or_default();
        ledger
            .retain(|file, _| Path::new(file).components().all(|part| matches!(part, Component::Normal(_))));
        Ownership { root: root.to_owned(), ledger }
    }

    pub(super) fn listed(&self, command: Command) -> Vec<String> {
        self.ledger
            .iter()
            .filter(|(_, entry)| entry.command == command)
            .map(|(file, _)| file.clone())
            .collect()
    }

    /// Writes down the files in `stage` that carry no mark of their own.
    pub(super) fn enter<'a>(
        &mut self,
        files: impl Iterator<Item = &'a Path>,
        stage: &Path,
        command: Command,
    ) -> io::Result<()> {
        let mut unmarked =
            files.filter(|file| !matches!(extension(file).as_str(), "parquet" | "json")).peekable();
        if unmarked.peek().is_none() {
            return Ok(());
        }
        self.ledger.retain(|file, _| self.root.join(file).exists());
        for file in unmarked {
            let hashes =
                [hash_file(&stage.join(file))?].into_iter().chain(hash_file(&self.root.join(file))).collect();
            self.ledger.insert(file.to_string_lossy().into_owned(), Entry { command, hashes });
        }
        fs::write(stage.join(LEDGER), serde_json::to_vec(&self.ledger)?)?;
        fs::rename(stage.join(LEDGER), self.root.join(LEDGER))
    }

    /// Refuses a path that holds someone else's file.
    pub(super) fn check(&self, file: &Path) -> Result<()> {
        let path = self.root.join(file);
        let blocker = path.parent().filter(|parent| parent.exists() && !parent.is_dir());
        match blocker.or((self.owner(file) == Owner::SomeoneElse).then_some(&path)) {
            Some(path) => Err(Error::settings(format!(
                "{} was not written by dicrotic, or has been changed since, so it will not be overwritten; move it, or choose another --out",
                path.display()
            ))),
            None => Ok(()),
        }
    }

    pub(super) fn owner(&self, file: &Path) -> Owner {
        let path = self.root.join(file);
        let Ok(metadata) = fs::symlink_metadata(&path) else { return Owner::Nobody };
        let owner = match extension(file).as_str() {
            _ if !metadata.is_file() => None,
            "parquet" => parquet_owner(&path),
            "json" => json_owner(&path),
            _ => self.listed_owner(file, &path),
        };
        owner.unwrap_or(Owner::SomeoneElse)
    }

    fn listed_owner(&self, file: &Path, path: &Path) -> Option<Owner> {
        let entry = self.ledger.get(file.to_str()?)?;
        entry.hashes.contains(&hash_file(path).ok()?).then_some(Owner::Dicrotic(Some(entry.command)))
    }
}

fn extension(file: &Path) -> String {
    file.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

fn hash_file(path: &Path) -> io::Result<String> {
    let (mut file, mut hasher, mut buffer) = (File::open(path)?, Xxh3Default::new(), vec![0; 1 << 16]);
    while let read @ 1.. = file.read(&mut buffer)? {
        hasher.update(&buffer[..read]);
    }
    Ok(format!("{:032x}", hasher.digest128()))
}

fn parquet_owner(path: &Path) -> Option<Owner> {
    let file = File::open(path).ok()?;
    let metadata =
        std::panic::catch_unwind(|| ParquetMetaDataReader::new().parse_and_finish(&file).ok()).ok()??;
    let metadata = metadata.file_metadata();
    let command =
        metadata.key_value_metadata()?.iter().find(|pair| pair.key == COMMAND_KEY)?.value.as_deref();
    let command = [Command::Run, Command::Ingest, Command::Stats]
        .into_iter()
        .find(|known| Some(&*known.name()) == command);
    metadata.created_by()?.starts_with(PROGRAM).then_some(Owner::Dicrotic(command))
}

fn json_owner(path: &Path) -> Option<Owner> {
    let mark = format!("{{\n  \"program\": \"{PROGRAM}\",");
    let mut start = vec![0; mark.len()];
    File::open(path).ok()?.read_exact(&mut start).ok()?;
    (start == mark.as_bytes()).then_some(Owner::Dicrotic(None))
}
