//! The design of a study in a few lines, so that a miscounted subject is seen at once.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use arrow_array::cast::AsArray;
use arrow_array::{Array, RecordBatch, StringArray};
use dicrotic_formats::grid::texts;
use dicrotic_formats::wording::{counted, listed};
use dicrotic_schema::results::is_covariate;

/// More lines than this would bury the results.
const MOST_LINES: usize = 8;

/// Each subject with the rows of their analysed recordings, in the order of the input.
type Subjects<'a> = Vec<(&'a str, Vec<usize>)>;

/// The subjects of a run, the recordings of each, and who lacks what.
pub(crate) fn of_run(recordings: &RecordBatch) -> Vec<String> {
    let (mut subjects, mut places) = (Subjects::new(), HashMap::new());
    for (row, name) in recordings["subject"].as_string::<i32>().iter().enumerate() {
        let name = name.unwrap_or_default();
        let place = *places.entry(name).or_insert(subjects.len());
        if place == subjects.len() {
            subjects.push((name, Vec::new()));
        }
        subjects[place].1.extend(recordings["message"].is_null(row).then_some(row));
    }
    if subjects.iter().all(|(_, rows)| rows.is_empty()) {
        return Vec::new();
    }
    let mut lines = counts(&subjects);
    subjects.retain(|(_, rows)| !rows.is_empty());
    let columns = recordings.schema_ref().fields().iter().zip(recordings.columns());
    let covariates: Vec<(&str, &dyn Array)> = columns
        .map(|(field, array)| (&**field.name(), &**array))
        .filter(|(name, _)| is_covariate(name))
        .collect();
    if subjects.iter().any(|(_, rows)| rows.len() > 1) {
        let factors = covariates.iter().filter_map(|&(name, _)| Some((name, texts(&recordings[name])?)));
        lines.extend(lacking_cells(
            &subjects,
            &factors.filter(|(_, levels)| is_repeated(&subjects, levels)).collect::<Vec<_>>(),
        ));
    }
    lines.extend(lacking_values(&subjects, &covariates));
    if lines.len() > MOST_LINES {
        let more = lines.drain(MOST_LINES - 1..).count();
        lines.push(format!("and {more} more gaps; the `recordings` table has them all"));
    }
    lines
}

/// The usual number of recordings, and who has another.
fn counts(subjects: &Subjects) -> Vec<String> {
    let mut by_count: BTreeMap<usize, Vec<&str>> = BTreeMap::new();
    subjects.iter().for_each(|(name, rows)| by_count.entry(rows.len()).or_default().push(name));
    let usual = by_count
        .iter()
        .max_by_key(|(count, names)| (**count > 0, names.len()))
        .map_or(0, |(count, _)| *count);
    let with_usual = by_count.remove(&usual).unwrap_or_default().len();
    let (all, recordings) = (counted(subjects.len(), "subject"), counted(usual, "recording"));
    let first = match (by_count.is_empty(), with_usual) {
        (true, 1) => format!("{all} with {recordings}"),
        (true, _) => format!("{all} with {recordings} each"),
        (false, _) => format!("{all}, {with_usual} of them with {recordings}"),
    };
    let others = by_count.into_iter().map(|(count, names)| match count {
        0 => lack("no analysed recording", names),
        _ => lack(&counted(count, "recording"), names),
    });
    [first].into_iter().chain(others).collect()
}

fn lack(what: &str, names: Vec<&str>) -> String {
    format!("{what} for {}: {}", counted(names.len(), "subject"), listed(names))
}

/// The values that at least half of the subjects have, and so are planned and no chance.
fn usual<T: Ord>(subjects: &Subjects, value: impl Fn(usize) -> T) -> BTreeSet<T> {
    let mut holders = BTreeMap::new();
    for (_, rows) in subjects {
        for own in rows.iter().map(|&row| value(row)).collect::<BTreeSet<_>>() {
            *holders.entry(own).or_insert(0) += 1;
        }
    }
    holders
        .into_iter()
        .filter(|(_, count)| *count >= subjects.len().div_ceil(2).max(2))
        .map(|(value, _)| value)
        .collect()
}

/// Whether a covariate is a repeated measure, such as the visit: it differs within subjects, over shared levels.
fn is_repeated(subjects: &Subjects, levels: &StringArray) -> bool {
    let level = |row: usize| levels.is_valid(row).then(|| levels.value(row));
    let differs =
        |rows: &[usize]| rows.iter().filter_map(|&row| level(row)).collect::<BTreeSet<_>>().len() > 1;
    let usual = usual(subjects, level);
    let rows = || subjects.iter().flat_map(|(_, rows)| rows);
    let in_usual = rows().filter(|&&row| level(row).is_some() && usual.contains(&level(row))).count();
    subjects.iter().any(|(_, rows)| differs(rows)) && 4 * in_usual >= 3 * rows().count()
}

/// Who lacks a combination of the repeated measures that most have.
fn lacking_cells(subjects: &Subjects, factors: &[(&str, StringArray)]) -> Vec<String> {
    let cell = |row: usize| {
        let named = factors.iter().filter(|(_, levels)| levels.is_valid(row));
        named.map(|(name, levels)| format!("{name} = {}", levels.value(row))).collect::<Vec<_>>().join(", ")
    };
    let own: Vec<BTreeSet<String>> =
        subjects.iter().map(|(_, rows)| rows.iter().map(|&row| cell(row)).collect()).collect();
    let line = |cell: String| {
        let lacking = subjects.iter().zip(&own).filter(|(_, cells)| !cells.contains(&cell));
        let names: Vec<&str> = lacking.map(|((name, _), _)| *name).collect();
        (!names.is_empty() && !cell.is_empty()).then(|| lack(&format!("nothing at {cell}"), names))
    };
    usual(subjects, cell).into_iter().filter_map(line).collect()
}

/// Who lacks a covariate. Covariates that the same subjects lack share a line.
fn lacking_values(subjects: &Subjects, covariates: &[(&str, &dyn Array)]) -> Vec<String> {
    let mut gaps: Vec<(Vec<&str>, Vec<&str>)> = Vec::new();
    for &(covariate, values) in covariates.iter().filter(|(_, values)| values.null_count() > 0) {
        let lacking = subjects.iter().filter(|(_, rows)| rows.iter().any(|&row| values.is_null(row)));
        let names: Vec<&str> = lacking.map(|(name, _)| *name).collect();
        match gaps.iter_mut().find(|(_, others)| *others == names) {
            Some((covariates, _)) => covariates.push(covariate),
            None if names.is_empty() => {}
            None => gaps.push((vec![covariate], names)),
        }
    }
    gaps.into_iter().map(|(covariates, names)| lack(&format!("no {}", listed(covariates)), names)).collect()
}
