//! The subject column of a manifest or of the covariates.

use std::path::Path;

use arrow_array::StringArray;
use arrow_schema::DataType;
use dicrotic_formats::Result;
use dicrotic_formats::grid::{self, Column};
use dicrotic_formats::text::number;
use dicrotic_formats::wording::{counted, listed, quoted};
use dicrotic_schema::fault;

use super::column::{ambiguity, claimants, usual};
use super::spelling::{Matches, distinct};
use crate::Input;
use crate::entry::{Basis, Entry};
use crate::sheet::subject_names::{Naming, letters};
use crate::sheet::{Role, StudyTable};

pub(super) const NAME_IT: &str = "name the subject's column in input.subject_column";

/// The column that `subject_column` names, in any case.
pub(crate) fn stated<'a>(table: &'a StudyTable, input: &Input) -> Option<&'a Column> {
    let name = input.subject_column.as_deref()?;
    let exact = table.columns.iter().find(|(field, _)| field.name() == name);
    exact.or_else(|| table.columns.iter().find(|(field, _)| letters(field.name()) == letters(name)))
}

/// Gives the entries their subjects from a table with a row for each, and returns warnings. Only a column
/// called `subject` leaves the table: any other is a covariate too.
pub(crate) fn identify(table: &mut StudyTable, entries: &mut [Entry], input: &Input) -> Result<Vec<String>> {
    let is_own = |(field, _): &Column| Naming::of(field.name()).is_some_and(|naming| naming <= Naming::Alias);
    let stated = stated(table, input).cloned();
    let own = if stated.is_none() { table.take_text("subject")? } else { None };
    let (name, cells, basis) = match (stated, own) {
        (Some(column), _) => {
            table.columns.retain(|own| !(is_own(own) && own.0.name() == column.0.name()));
            (column.0.name().clone(), as_written(table, &column, input), Basis::Stated)
        }
        (None, Some(cells)) => ("subject".to_owned(), cells, Basis::Stated),
        (None, None) if entries.iter().all(|entry| entry.basis > Basis::UsualName) => return Ok(Vec::new()),
        (None, None) => {
            let column = match usual(&table.columns, NAME_IT) {
                Ok(Some(column)) => column,
                Ok(None) => return Ok(Vec::new()),
                Err(doubt) => {
                    let doubt = table.blame(doubt);
                    return Ok(vec![format!("{doubt}; until then, each recording counts as a subject")]);
                }
            };
            let is_vague = Naming::of(column.0.name()) == Some(Naming::Vague);
            let basis = if is_vague { Basis::VagueName } else { Basis::UsualName };
            (column.0.name().clone(), as_written(table, column, input), basis)
        }
    };
    let mut blank = Vec::new();
    for (row, (entry, cell)) in entries.iter_mut().zip(&cells).enumerate() {
        match cell.filter(|cell| !cell.is_empty()) {
            Some(subject) => entry.identify(subject, basis),
            None if entry.basis == Basis::Recording => blank.push(table.place(row)),
            None => {}
        }
    }
    let (path, shown, mut warnings) = (table.path.display(), quoted(&name), Vec::new());
    if !blank.is_empty() && blank.len() < entries.len() && input.pattern.is_none() {
        warnings.push(format!(
            "{path}: {shown} is empty in {}, so each counts as a subject of its own: {}; fill it in",
            counted(blank.len(), "row"),
            listed(&blank)
        ));
    }
    let others = table.columns.iter().map(|(field, _)| field.name());
    let others: Vec<_> = others.filter(|other| **other != name && Naming::of(other).is_some()).collect();
    let is_used = entries.iter().any(|entry| entry.basis == basis) && input.pattern.is_none();
    if is_used && basis < Basis::Stated && (basis == Basis::VagueName || !others.is_empty()) {
        let rather = if others.is_empty() { String::new() } else { format!(", and not {}", listed(others)) };
        warnings.push(format!("{path}: {shown} is taken as the subject{rather}; to settle it, {NAME_IT}"));
    }
    Ok(warnings)
}

/// The cells of a manifest's column before they were typed: as numbers, `1.1` and `1.10` would be one.
fn as_written(table: &StudyTable, (field, array): &Column, input: &Input) -> StringArray {
    let is_exact = field.data_type() == &DataType::Int64 && array.null_count() == 0;
    let role = Role::Identifiers { column: field.name() };
    let is_manifest = input.manifest.as_ref() == Some(&table.path) && !table.hash.is_empty();
    let again = (is_manifest && !is_exact).then(|| StudyTable::read(&table.path, role, input).ok()).flatten();
    let mut columns = again.iter().flat_map(|again| &again.columns);
    let written = columns.find(|(own, cells)| own.name() == field.name() && cells.len() == array.len());
    let cells = grid::texts(written.map_or(array, |(_, cells)| cells));
    cells.iter().flatten().map(|cell| cell.filter(|cell| !number::is_missing(cell))).collect()
}

/// Reads the covariates under ever looser names for the subject. A cell such as `patient` then marks the
/// header only of a table that has no better name.
pub(crate) fn read_covariates(path: &Path, input: &Input) -> Result<StudyTable> {
    use Naming::{Alias, Noun, Numbered, Own, Vague};
    if let Some(name) = &input.subject_column {
        let is_subject = |header: &str| letters(header) == letters(name);
        let table = StudyTable::read(path, Role::Covariates { is_subject: &is_subject }, input);
        if table.as_ref().is_ok_and(|table| stated(table, input).is_some()) {
            return table;
        }
    }
    let read = |namings: &[Naming]| {
        let is_subject = |header: &str| Naming::of(header).is_some_and(|naming| namings.contains(&naming));
        let table = StudyTable::read(path, Role::Covariates { is_subject: &is_subject }, input)?;
        let is_found = claimants(&table.columns).iter().any(|(field, _)| is_subject(field.name()));
        Ok((table, is_found))
    };
    let all = [Own, Alias, Numbered, Vague, Noun];
    let mut first = None;
    for count in 2..=all.len() {
        match read(&all[..count]) {
            Ok((table, true)) => return Ok(table),
            Ok((table, false)) if !matches!(first, Some(Ok(_))) => first = Some(Ok(table)),
            Ok(_) => {}
            // Until its header is found, a table with a title may seem to have ragged rows.
            Err(fault) if !matches!(first, Some(Ok(_))) => first = Some(Err(fault)),
            Err(fault) => return Err(fault),
        }
    }
    first.unwrap_or_else(|| read(&all).map(|(table, _)| table))
}

/// Removes the subject column of the covariates, and gives its name and cells. `ours` are the subjects of
/// the recordings.
pub(crate) fn take_subjects(
    table: &mut StudyTable,
    ours: &[&str],
    input: &Input,
    warnings: &mut Vec<String>,
) -> Result<(String, StringArray)> {
    let claimants = stated(table, input).map_or_else(|| claimants(&table.columns), |column| vec![column]);
    let joining: Vec<&Column> = claimants.iter().copied().filter(|column| found(column, ours) > 0).collect();
    let are_alike = joining.windows(2).all(|pair| grid::texts(&pair[0].1) == grid::texts(&pair[1].1));
    let column = match (&claimants[..], joining.first()) {
        ([only], _) => *only,
        ([], _) => {
            let names = listed(table.columns.iter().map(|(field, _)| field.name()));
            let hint = better_column(table, ours).unwrap_or_else(|| NAME_IT.to_owned());
            return Err(table.blame(fault!(Study, "it has no `subject` column, only {names}", "{hint}")));
        }
        (_, Some(column)) if are_alike => {
            let names = listed(claimants.iter().map(|(field, _)| field.name()));
            let (path, name) = (table.path.display(), quoted(column.0.name()));
            warnings
                .push(format!("{path}: of {names}, {name} is taken as the subject; to settle it, {NAME_IT}"));
            *column
        }
        _ => return Err(table.blame(ambiguity(&claimants, NAME_IT))),
    };
    let name = column.0.name().clone();
    let cells = grid::texts(&column.1).ok_or_else(|| {
        let kind = column.0.data_type();
        table.blame(fault!(Study, "its column {} holds {kind}", "save it as text or numbers", quoted(&name)))
    })?;
    table.columns.retain(|(field, _)| *field.name() != name);
    Ok((name, cells))
}

/// Advice on the column of `table` that holds the most of our subjects, if one holds half of them.
pub(crate) fn better_column(table: &StudyTable, ours: &[&str]) -> Option<String> {
    let counts = table.columns.iter().rev().map(|column| (found(column, ours), column.0.name()));
    let (count, name) =
        counts.max_by_key(|(count, _)| *count).filter(|(count, _)| 2 * count >= ours.len())?;
    let (count, shown) = (counted(count, "subject"), quoted(name));
    Some(format!("its column {shown} has {count} of the recordings, so try input.subject_column = {name:?}"))
}

/// How many of our subjects a column holds.
fn found((_, array): &Column, ours: &[&str]) -> usize {
    grid::texts(array)
        .map_or(0, |cells| Matches::between(ours, &distinct(cells.iter().flatten())).partner.len())
}
