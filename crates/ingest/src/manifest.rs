//! A manifest: a table with a row a recording.

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use arrow_array::{Array, StringArray};

use crate::error::quoted;
use crate::parquet_file::{ParquetFile, is_parquet};
use crate::recording::Entry;
use crate::table::{Table, lists_files};
use crate::units::Quantity;
use crate::{Error, Input, find};

/// The name that makes a file the manifest of its folder.
pub(crate) const NAME: &str = "manifest.csv";

/// The manifest that `path` is or holds, if any.
pub(crate) fn at(path: &Path, input: &Input) -> Option<PathBuf> {
    if path.is_dir() {
        return find::child(path, NAME);
    }
    fs::metadata(path).ok().filter(fs::Metadata::is_file)?;
    let is_manifest = if is_parquet(path) {
        let file = ParquetFile::open(path).ok()?;
        file.value("dicrotic.table").is_none()
            && file.schema().fields().iter().any(|field| field.name().eq_ignore_ascii_case("file"))
    } else {
        let mut head = Vec::new();
        File::open(path).ok()?.take(1 << 16).read_to_end(&mut head).ok()?;
        path.file_name().is_some_and(|name| name.eq_ignore_ascii_case(NAME))
            || crate::text::decode(&head, input.encoding.as_deref()).is_ok_and(|text| lists_files(&text))
    };
    is_manifest.then(|| path.to_owned())
}

/// The recordings that a manifest lists. The columns that are left in `table` are cuff values and covariates.
pub(crate) fn entries(table: &mut Table) -> Result<Vec<Entry>, Error> {
    let files = table.take_key("file", "holds the path of each recording")?;
    if files.is_empty() {
        return Err(Error::in_file(&table.path, "it lists no recordings; add a row for each"));
    }
    let (ids, subjects) = (table.take_text("recording")?, table.take_text("subject")?);
    let folder = table.path.parent().unwrap_or(Path::new(""));
    let names: Vec<&str> = files.iter().map(Option::unwrap_or_default).collect();
    let mut entries = Vec::with_capacity(names.len());
    for (row, (name, default)) in names.iter().zip(find::default_ids(&names)).enumerate() {
        let mut entry = Entry { path: locate(folder, name), ..Entry::default() };
        let default = if name.is_empty() { table.place(row) } else { default };
        entry.known.file = (*name).into();
        entry.known.recording = cell(ids.as_ref(), row).unwrap_or(&default).into();
        entry.known.subject =
            cell(subjects.as_ref(), row).map_or_else(|| entry.known.recording.clone(), Into::into);
        if name.is_empty() {
            entry.fail(table.fault(row, "file", "it is empty; name the file, or remove the row"));
        }
        entries.push(entry);
    }
    refuse_repeats(table, &entries)?;
    fill(table, "foot_s", Some(Quantity::Time), &mut entries, |entry| &mut entry.known.foot_s)?;
    fill(table, "notch_s", Some(Quantity::Time), &mut entries, |entry| &mut entry.known.notch_s)?;
    fill(table, "sample_rate_hz", None, &mut entries, |entry| &mut entry.rate)?;
    for (row, entry) in
        entries.iter_mut().enumerate().filter(|(_, entry)| entry.rate.is_some_and(|rate| rate <= 0.0))
    {
        entry.fail(table.fault(
            row,
            "sample_rate_hz",
            "the rate must be above 0; correct it, or leave the cell empty",
        ));
    }
    Ok(entries)
}

fn cell(column: Option<&StringArray>, row: usize) -> Option<&str> {
    column
        .filter(|column| column.is_valid(row))
        .map(|column| column.value(row))
        .filter(|cell| !cell.is_empty())
}

/// A manifest written on Windows parts folders with backslashes.
fn locate(folder: &Path, name: &str) -> PathBuf {
    let path = folder.join(name);
    if name.contains('\\') && !path.exists() { folder.join(name.replace('\\', "/")) } else { path }
}

fn refuse_repeats(table: &Table, entries: &[Entry]) -> Result<(), Error> {
    let mut rows = HashMap::with_capacity(entries.len());
    for (row, entry) in entries.iter().enumerate() {
        if let Some(first) = rows.insert(&*entry.known.recording, row) {
            let (first, second, id) = (table.place(first), table.place(row), quoted(&entry.known.recording));
            let cause = format!(
                "{first} and {second} are both recording {id}; give each its own name in a `recording` column"
            );
            return Err(Error::in_file(&table.path, cause));
        }
    }
    Ok(())
}

fn fill(
    table: &mut Table,
    name: &str,
    quantity: Option<Quantity>,
    entries: &mut [Entry],
    field: fn(&mut Entry) -> &mut Option<f64>,
) -> Result<(), Error> {
    for (entry, value) in entries.iter_mut().zip(table.take_numbers(name, quantity)?.unwrap_or_default()) {
        match value {
            Ok(value) => *field(entry) = value,
            Err(message) => entry.fail(message),
        }
    }
    Ok(())
}
