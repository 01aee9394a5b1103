//! The output folder of a finished run.

use std::path::{Path, PathBuf};

use dicrotic_schema::variants::VARIANTS;
use dicrotic_schema::{FORMAT_VERSION, results};
use dicrotic_stats::Test;
use serde_json::Value;

use crate::error::{Error, ErrorKind, Result};
use crate::output::{PROGRAM, StoredTable};
use crate::{record, sensitivity, summaries};

/// The results of an earlier run, to report on again or to export.
#[derive(Debug)]
pub struct Results {
    pub(crate) folder: PathBuf,
    /// Its `run.json`.
    pub(crate) record: Value,
    pub(crate) tables: Vec<StoredTable>,
}

impl Results {
    /// Opens the folder that a run wrote.
    pub fn open(folder: impl AsRef<Path>) -> Result<Results> {
        let folder = folder.as_ref().to_owned();
        let record = std::fs::read(folder.join(record::FILE))
            .ok()
            .and_then(|bytes| serde_json::from_slice::<Value>(&bytes).ok());
        let record = record.filter(|record| record["program"] == PROGRAM).ok_or_else(|| {
            Error::settings(format!(
                "{} holds no run.json of dicrotic; name the folder that `dicrotic run` wrote",
                folder.display()
            ))
        })?;
        if record["format_version"].as_u64() > Some(FORMAT_VERSION.into()) {
            return Err(Error::new(
                ErrorKind::Input,
                format!("{} was written by a newer dicrotic; update this one", folder.display()),
            ));
        }
        let own = results::tables()
            .into_iter()
            .chain([&*VARIANTS])
            .map(|table| (table, format!("{}.parquet", table.name())));
        let known = own.chain(Test::ALL.iter().map(|&test| (test.table(), summaries::path(test))));
        let is_listed = |path: &str| {
            record["files"].as_array().is_some_and(|files| files.iter().any(|file| file["file"] == path))
        };
        let tables = known
            .chain(sensitivity::files())
            .filter(|(_, path)| is_listed(path))
            .map(|(table, path)| StoredTable::open(table, &folder, &path));
        Ok(Results { tables: tables.collect::<Result<_>>()?, folder, record })
    }
}
