//! Tells the files that dicrotic wrote from all others, which it must never replace.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Component, Path, PathBuf};

use parquet::file::metadata::ParquetMetaDataReader;
use serde::Deserialize;

use super::Command;
use crate::error::{Error, Result};

/// Begins a Parquet file's `created_by`, which any other writer replaces, and a JSON file's first value.
pub(crate) const PROGRAM: &str = "dicrotic";

/// Lists a simulation's CSV files, which have no place for a mark, by their hashes.
pub(crate) const LEDGER: &str = "simulation.json";

/// The key of Parquet metadata that names the command.
pub(super) const COMMAND_KEY: &str = "dicrotic.command";

/// The XXH3-128 hash in hexadecimal.
pub(crate) fn hash(bytes: &[u8]) -> String {
    format!("{:032x}", xxhash_rust::xxh3::xxh3_128(bytes))
}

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

#[derive(Default, Deserialize)]
struct Ledger {
    files: BTreeMap<String, String>,
}

impl Ownership {
    pub(super) fn of(root: &Path) -> Ownership {
        let path = root.join(LEDGER);
        let ledger = json_owner(&path).and_then(|_| serde_json::from_slice(&fs::read(&path).ok()?).ok());
        Ownership { root: root.to_owned(), ledger: ledger.unwrap_or_default() }
    }

    pub(super) fn text_files(&self) -> Vec<String> {
        let is_inside =
            |file: &&String| Path::new(file).components().all(|part| matches!(part, Component::Normal(_)));
        self.ledger.files.keys().filter(is_inside).cloned().collect()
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
        let owner = match file.extension().map(|extension| extension.to_ascii_lowercase()) {
            _ if !metadata.is_file() => None,
            Some(extension) if extension == "parquet" => parquet_owner(&path),
            Some(extension) if extension == "json" => json_owner(&path),
            _ => self.text_owner(file, &path),
        };
        owner.unwrap_or(Owner::SomeoneElse)
    }

    fn text_owner(&self, file: &Path, path: &Path) -> Option<Owner> {
        let listed = self.ledger.files.get(file.to_str()?)?;
        (*listed == hash(&fs::read(path).ok()?)).then_some(Owner::Dicrotic(Some(Command::Simulate)))
    }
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
        .find(|known| Some(known.name()) == command);
    metadata.created_by()?.starts_with(PROGRAM).then_some(Owner::Dicrotic(command))
}

fn json_owner(path: &Path) -> Option<Owner> {
    let mark = format!("{{\n  \"program\": \"{PROGRAM}\",");
    let mut start = vec![0; mark.len()];
    File::open(path).ok()?.read_exact(&mut start).ok()?;
    (start == mark.as_bytes()).then_some(Owner::Dicrotic(None))
}
