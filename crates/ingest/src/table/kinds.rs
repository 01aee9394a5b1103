//! Tells tables about recordings or subjects from tables of samples.

use std::collections::HashSet;

use dicrotic_schema::Signal;

use super::grid::{Grid, lists_files};
use crate::channels;

/// No recording has fewer rows.
pub(super) const FEWEST_SAMPLES: usize = 10;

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

pub(crate) fn distinct<T: std::hash::Hash + Eq>(cells: impl Iterator<Item = T>) -> usize {
    cells.collect::<HashSet<_>>().len()
}

/// Whether a table has too few rows for each `subject` or `file` to hold samples. `distinct` counts
/// the values of a column.
pub(crate) fn is_about_subjects(names: &[&str], rows: usize, distinct: impl Fn(usize) -> usize) -> bool {
    let key = ["file", "subject"].iter().find_map(|key| names.iter().position(|name| is_key(name, key)));
    let has_signal = names.iter().any(|name| channels::is_signal(name) && !is_key(name, "file"));
    let has_samples = has_signal && names.iter().any(|name| channels::is_time(name));
    key.is_some_and(|key| !has_samples && rows < FEWEST_SAMPLES * distinct(key))
}

/// The same for a text that is not yet cut into cells.
pub(crate) fn text_is_about_subjects(text: &str) -> bool {
    const LONGEST: usize = 1 << 26;
    let check = |grid: Grid| {
        let names: Vec<&str> = grid.columns.iter().map(|column| &*column.name).collect();
        is_about_subjects(&names, grid.lines.len(), |column| distinct(grid.columns[column].cells.iter()))
    };
    let key = if lists_files(text) { "file" } else { "subject" };
    text.len() < LONGEST && Grid::read(text, Some(key)).is_ok_and(check)
}
