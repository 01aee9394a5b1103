//! A manifest: a table with a row a recording.

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use arrow_array::{Array, StringArray};
use dicrotic_schema::Signal;

use crate::parquet_file::{ParquetFile, is_parquet};
use crate::recording::{Apart, Entry};
use crate::table::{Table, is_key, lists_files, text_is_about_subjects};
use crate::units::Quantity;
use crate::wording::quoted;
use crate::{Error, Input, channels, find, formats, survey, xlsx};

/// The names that make a file the manifest of its folder.
pub(crate) const NAMES: [&str; 2] = ["manifest.csv", "manifest.xlsx"];

pub(crate) fn in_folder(folder: &Path) -> Option<PathBuf> {
    NAMES.iter().find_map(|name| find::child(folder, name))
}

pub(crate) fn has_its_name(path: &Path) -> bool {
    path.file_name().is_some_and(|own| NAMES.iter().any(|name| own.eq_ignore_ascii_case(name)))
}

/// The manifest that `path` is or holds, if any.
pub(crate) fn at(path: &Path, input: &Input) -> Option<PathBuf> {
    if path.is_dir() {
        return in_folder(path);
    }
    fs::metadata(path).ok().filter(fs::Metadata::is_file)?;
    let is_manifest = if is_parquet(path) {
        let file = ParquetFile::open(path).ok()?;
        let is_table = || formats::open(path, b"PAR1", input, |parts| Ok(parts.is_table()));
        let has = |test: fn(&str) -> bool| file.schema().fields().iter().any(|field| test(field.name()));
        file.value("dicrotic.table").is_none()
            && has(|name| is_key(name, "file"))
            && (!has(channels::is_time) || is_table() != Ok(false))
    } else {
        let mut head = Vec::new();
        File::open(path).ok()?.take(1 << 16).read_to_end(&mut head).ok()?;
        if formats::is_binary(path, &head) {
            return None;
        }
        let has_list = |sheet: &xlsx::SheetText| {
            sheet.text.as_deref().is_ok_and(|text| lists_files(text) && text_is_about_subjects(text))
        };
        let sheets = || formats::load(path).and_then(|bytes| xlsx::sheets(&bytes, &[])).unwrap_or_default();
        has_its_name(path)
            || (xlsx::is_workbook(&head) && sheets().iter().any(has_list))
            || crate::text::decode(&head, input.encoding.as_deref()).is_ok_and(|text| lists_files(&text))
    };
    is_manifest.then(|| path.to_owned())
}

/// The recordings that a manifest lists, and what long tables say of them. The columns that are left in
/// `table` are cuff values and covariates.
pub(crate) fn entries(table: &mut Table, input: &Input) -> Result<(Vec<Entry>, Option<Table>), Error> {
    let mut apart = Vec::new();
    for &signal in Signal::ALL {
        apart.extend(table.take_text(&format!("{}_file", signal.name()))?.map(|files| (signal, files)));
    }
    let files = match apart.is_empty() {
        true => Some(table.take_key("file", "holds the path of each recording")?),
        false => table.take_text("file")?,
    };
    let count = files.iter().chain(apart.iter().map(|own| &own.1)).map(Array::len).max().unwrap_or(0);
    if count == 0 {
        return Err(Error::in_file(&table.path, "it lists no recordings; add a row for each"));
    }
    let (ids, subjects) = (table.take_text("recording")?, table.take_text("subject")?);
    let (parts, sheets) = (table.take_text("part")?, table.take_text("sheet")?);
    let folder = table.path.parent().unwrap_or(Path::new(""));
    let own_files =
        |row| apart.iter().filter_map(move |(signal, files)| Some((*signal, cell(Some(files), row)?)));
    let first_file = |row| cell(files.as_ref(), row).or_else(|| Some(own_files(row).next()?.1));
    let names: Vec<&str> = (0..count).map(|row| first_file(row).unwrap_or_default()).collect();
    let mut entries = Vec::with_capacity(count);
    for (row, (name, default)) in names.iter().zip(find::default_ids(&names)).enumerate() {
        let own = |(signal, name): (Signal, &str)| Apart {
            signal,
            path: locate(folder, name),
            name: name.to_owned(),
            rate: None,
        };
        let part: Vec<&str> =
            [&sheets, &parts].iter().filter_map(|column| cell(column.as_ref(), row)).collect();
        let mut entry = Entry {
            path: cell(files.as_ref(), row).map(|name| locate(folder, name)).unwrap_or_default(),
            part: (!part.is_empty()).then(|| part.join("/")),
            apart: own_files(row).map(own).collect(),
            ..Entry::default()
        };
        let default = match &entry.part {
            _ if name.is_empty() => table.place(row),
            Some(part) => format!("{default}/{part}"),
            None => default,
        };
        entry.known.file = (*name).into();
        entry.known.recording = cell(ids.as_ref(), row).unwrap_or(&default).into();
        if name.is_empty() {
            entry.fail(table.fault(row, "file", "it is empty; name the file, or remove the row"));
        }
        entries.push(entry);
    }
    refuse_repeats(table, &entries)?;
    let (source, facts) = survey::facts(&entries, input);
    for (row, (entry, facts)) in entries.iter_mut().zip(&facts).enumerate() {
        let subject = cell(subjects.as_ref(), row).or(facts.subject.as_deref());
        entry.known.subject = subject.map_or_else(|| entry.known.recording.clone(), Into::into);
    }
    for (signal, _) in &apart {
        let set = |entry: &mut Entry, rate| {
            entry.apart.iter_mut().filter(|own| own.signal == *signal).for_each(|own| own.rate = rate);
        };
        fill(table, &format!("{}_sample_rate_hz", signal.name()), None, &mut entries, set)?;
    }
    details(table, &mut entries)?;
    Ok((entries, Table::of_facts(source.as_deref().unwrap_or(&table.path), &facts, input)?))
}

/// Takes the times and the rate from a table with a row a recording, where they are not yet known.
pub(crate) fn details(table: &mut Table, entries: &mut [Entry]) -> Result<(), Error> {
    let time = Some(Quantity::Time);
    fill(table, "foot_s", time, entries, |entry, value| entry.known.foot_s = entry.known.foot_s.or(value))?;
    fill(table, "notch_s", time, entries, |entry, value| {
        entry.known.notch_s = entry.known.notch_s.or(value)
    })?;
    fill(table, "start_s", time, entries, |entry, value| {
        entry.known.start_s = entry.known.start_s.or(value)
    })?;
    fill(table, "end_s", time, entries, |entry, value| entry.known.end_s = entry.known.end_s.or(value))?;
    for (row, entry) in entries.iter_mut().enumerate() {
        if entry.known.start_s.zip(entry.known.end_s).is_some_and(|(start, end)| end <= start) {
            entry.fail(table.fault(row, "end_s", "it is not after `start_s`; correct one of them"));
        }
    }
    fill(table, "sample_rate_hz", None, entries, |entry, value| entry.rate = entry.rate.or(value))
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

/// Hands each entry its cell of a column of times, or of rates if there is no `quantity`.
fn fill(
    table: &mut Table,
    name: &str,
    quantity: Option<Quantity>,
    entries: &mut [Entry],
    set: impl Fn(&mut Entry, Option<f64>),
) -> Result<(), Error> {
    let values = table.take_numbers(name, quantity)?.unwrap_or_default();
    for (row, (entry, value)) in entries.iter_mut().zip(values).enumerate() {
        match value {
            Ok(Some(rate)) if quantity.is_none() && rate <= 0.0 => {
                entry.fail(table.fault(
                    row,
                    name,
                    "the rate must be above 0; correct it, or leave the cell empty",
                ));
            }
            Ok(value) => set(entry, value),
            Err(message) => entry.fail(message),
        }
    }
    Ok(())
}
