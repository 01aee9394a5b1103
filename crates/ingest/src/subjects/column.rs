//! Which column of a table says who is who.

use std::collections::HashMap;

use arrow_array::{RecordBatch, StringArray};
use arrow_schema::DataType;
use dicrotic_formats::Result;
use dicrotic_formats::grid::{self, Column};
use dicrotic_formats::wording::listed;
use dicrotic_schema::{Fault, fault};

use crate::Error;
use crate::sheet::subject_names::{Naming, has_word, is_among};

/// What a column such as `patient` or `animal` holds when it names a kind, and no individual.
const KINDS: &str =
    "yes no y n true false patient control case healthy human mouse rat pig swine dog sheep rabbit";

/// Words in the names of columns that repeat for other reasons than being the subject.
const REPEATERS: &str = "age sex gender group arm height weight bmi visit session condition trial dose site side \
                         run repeat rep time timepoint day week month year date treatment drug phase period stage \
                         artery vessel device operator rater observer centre center variant method model beat \
                         status flags file recording sheet part sbp dbp map hr rate score grade note notes comment";

/// The column that has a usual name for the subject, such as `Subject`, `Patient ID` or `animal`.
/// It is an error if several have as good a claim, and group the rows in different ways.
pub fn subject_column(table: &RecordBatch) -> Result<Option<String>, Error> {
    let columns = columns_of(table);
    Ok(usual(&columns, "say which it is, or rename the others")?.map(|(field, _)| field.name().clone()))
}

/// A column, not among `except`, whose values repeat as those of subjects with several rows do.
pub fn repeating_identifier(table: &RecordBatch, except: &[&str]) -> Option<String> {
    let mut columns = columns_of(table);
    columns.retain(|(field, _)| !except.iter().any(|name| name.eq_ignore_ascii_case(field.name())));
    repeating(&columns).map(str::to_owned)
}

fn columns_of(table: &RecordBatch) -> Vec<Column> {
    let columns = table.schema_ref().fields().iter().zip(table.columns());
    columns.map(|(field, array)| grid::plain(field, array, false)).collect()
}

/// The columns with the surest of the usual names that the table has.
pub(super) fn claimants(columns: &[Column]) -> Vec<&Column> {
    let naming = |column: &Column| {
        Naming::of(column.0.name())
            .filter(|&naming| naming <= Naming::Alias || names_individuals(column, naming))
    };
    let surest = columns.iter().filter_map(naming).min();
    columns.iter().filter(|column| surest.is_some() && naming(column) == surest).collect()
}

pub(super) fn usual<'a>(columns: &'a [Column], remedy: &str) -> Result<Option<&'a Column>> {
    let claimants = claimants(columns);
    let groups = |(_, array): &Column| grid::texts(array).map(|cells| first_rows(&cells));
    match claimants.windows(2).all(|pair| groups(pair[0]) == groups(pair[1])) {
        true => Ok(claimants.first().copied()),
        false => Err(ambiguity(&claimants, remedy)),
    }
}

pub(super) fn ambiguity(claimants: &[&Column], remedy: &str) -> Fault {
    let names = listed(claimants.iter().map(|(field, _)| field.name()));
    fault!(Study, "each of the columns {names} could be the subject", "{remedy}")
}

fn names_individuals((_, array): &Column, naming: Naming) -> bool {
    let Some(cells) = grid::texts(array) else { return false };
    let all = || cells.iter().flatten();
    let is_switch = all().any(|cell| cell == "0") && all().all(|cell| cell == "0" || cell == "1");
    let is_kind = all().all(|cell| is_among(cell, KINDS));
    !(is_kind || (naming == Naming::Noun && is_switch))
}

/// For each row, the first that has the same value.
fn first_rows(cells: &StringArray) -> Vec<usize> {
    let mut first = HashMap::new();
    cells.iter().enumerate().map(|(row, cell)| *first.entry(cell).or_insert(row)).collect()
}

pub(super) fn repeating(columns: &[Column]) -> Option<&str> {
    let rated = columns.iter().rev().filter_map(|column| Some((likeness(column)?, column.0.name())));
    rated.max_by_key(|(likeness, _)| *likeness).map(|(_, name)| name.as_str())
}

/// Whether it is text, and the number of its values; `None` if it does not repeat like an identifier.
fn likeness((field, array): &Column) -> Option<(bool, usize)> {
    let is_text = field.data_type() == &DataType::Utf8;
    let has_unit = field.metadata().get("unit").is_some_and(|unit| !unit.is_empty());
    if !(is_text || field.data_type().is_integer()) || has_unit || has_word(field.name(), REPEATERS) {
        return None;
    }
    let cells = grid::texts(array)?;
    let mut counts = HashMap::<&str, usize>::new();
    cells.iter().flatten().for_each(|cell| *counts.entry(cell).or_default() += 1);
    let (values, rows) = (counts.len(), counts.values().sum::<usize>());
    let mut sizes = HashMap::<usize, usize>::new();
    counts.values().filter(|&&count| count > 1).for_each(|&count| *sizes.entry(count).or_default() += 1);
    // Measurements tie by chance, and so unevenly. Categories are few, with many rows each.
    let repeats = match is_text {
        true => 4 * sizes.values().sum::<usize>() >= values,
        false => sizes.values().any(|&alike| 2 * alike >= values),
    };
    let are_codes = is_text && counts.keys().all(|cell| cell.contains(|c: char| c.is_ascii_digit()));
    let are_many = values >= 3 && rows <= values.saturating_mul(values) * if are_codes { 4 } else { 1 };
    (repeats && are_many && 2 * rows > array.len()).then_some((is_text, values))
}
