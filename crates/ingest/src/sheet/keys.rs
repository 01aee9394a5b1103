//! The columns that identify things, by which study tables are told from tables of samples.

use std::collections::HashSet;

use dicrotic_formats::grid::{Column, TextGrid, texts};
use dicrotic_formats::names::{is_signal, is_time};
use dicrotic_formats::text::{clock, number, table};
use dicrotic_schema::Signal;

/// No recording has fewer rows.
const FEWEST_SAMPLES: usize = 10;

/// Whether a header is the column `key`, or one that may stand in for it.
pub(crate) fn is_key(header: &str, key: &str) -> bool {
    let is_signal = |name: &str| Signal::ALL.iter().any(|signal| name.eq_ignore_ascii_case(signal.name()));
    let is_own_file = |(name, end): (&str, &str)| end.eq_ignore_ascii_case(key) && is_signal(name);
    header.eq_ignore_ascii_case(key)
        || is_alias(header, key)
        || (key == "file" && header.rsplit_once('_').is_some_and(is_own_file))
}

/// Whether a header is a longer name for `key`, such as `Subject ID` or `file_name`.
pub(super) fn is_alias(header: &str, key: &str) -> bool {
    let endings: &[&str] = match key {
        "subject" => &["id", "number"],
        "recording" => &["id"],
        "file" => &["name", "path"],
        _ => &[],
    };
    header.split_at_checked(key.len()).is_some_and(|(start, rest)| {
        let rest = rest.trim_start_matches([' ', '_', '-', '.']);
        start.eq_ignore_ascii_case(key) && endings.iter().any(|ending| rest.eq_ignore_ascii_case(ending))
    })
}

fn distinct<T: std::hash::Hash + Eq>(cells: impl Iterator<Item = T>) -> usize {
    cells.collect::<HashSet<_>>().len()
}

/// Whether a table has too few rows for each `subject` or `file` to hold samples. `distinct` counts
/// the values of a column.
fn is_about_subjects(names: &[&str], rows: usize, distinct: impl Fn(usize) -> usize) -> bool {
    let key = ["file", "subject"].iter().find_map(|key| names.iter().position(|name| is_key(name, key)));
    let has_signal = names.iter().any(|name| is_signal(name) && !is_key(name, "file"));
    let has_samples = has_signal && names.iter().any(|name| is_time(name));
    key.is_some_and(|key| !has_samples && rows < FEWEST_SAMPLES * distinct(key))
}

/// The same for typed columns.
pub(crate) fn columns_are_about_subjects(columns: &[Column]) -> bool {
    let names: Vec<&str> = columns.iter().map(|(field, _)| field.name().as_str()).collect();
    let rows = columns.first().map_or(0, |(_, array)| array.len());
    is_about_subjects(&names, rows, |column| texts(&columns[column].1).map_or(0, |all| distinct(all.iter())))
}

/// The same for a text that is not yet cut into cells.
pub(crate) fn text_is_about_subjects(text: &str) -> bool {
    const LONGEST: usize = 1 << 26;
    let check = |grid: TextGrid| {
        let names: Vec<&str> = grid.columns.iter().map(|column| &*column.name).collect();
        is_about_subjects(&names, grid.lines.len(), |column| distinct(grid.columns[column].cells.iter()))
    };
    let key = if lists_files(text) { "file" } else { "subject" };
    text.len() < LONGEST && TextGrid::read(text, &|name| is_key(name, key), None).is_ok_and(check)
}

/// Whether a text has names under a `file` column, and is no recording whose preamble has that word.
pub(crate) fn lists_files(text: &str) -> bool {
    let is_file = |name: &str| is_key(name, "file");
    let Some((header, below)) = table::top(text, &is_file) else { return false };
    let Some(column) = header.iter().position(|name| is_file(name)) else { return false };
    // A line of a preamble may be wider than the samples below it.
    let cells = below.iter().map(|row| row.get(column).unwrap_or(&row[0]));
    let samples = cells.filter(|cell| number::is_number(cell) || clock::parse(cell).is_some()).count();
    // A recording may name its source in every row.
    let has = |test: fn(&str) -> bool| header.iter().any(|name| test(name) && !is_file(name));
    let files = distinct(below.iter().map(|row| row.get(column)));
    let is_source = has(is_time) && has(is_signal) && FEWEST_SAMPLES * files <= below.len();
    !is_source && 2 * samples <= below.len()
}
