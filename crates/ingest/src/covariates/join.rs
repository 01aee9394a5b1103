//! Finds each recording's row in the covariates: by subject, and by visit or the like if subjects repeat.

use std::collections::{HashMap, HashSet};

use arrow_array::{Array, StringArray};
use dicrotic_formats::Result;
use dicrotic_formats::grid::{self, Column};
use dicrotic_formats::wording::{counted, listed, quoted};
use dicrotic_schema::{Fault, fault};

use crate::Input;
use crate::entry::{Basis, Entry};
use crate::sheet::StudyTable;
use crate::sheet::subject_names::{Naming, has_word, is_among, letters};
use crate::subjects::spelling::{Matches, distinct, folded, pairs};
use crate::subjects::{checks, tables};

/// A column to join on.
struct Key {
    name: String,
    /// With a row a recording.
    ours: StringArray,
    /// With a row for each of the table's.
    theirs: StringArray,
}

impl Key {
    fn matches(&self) -> Matches<'_> {
        Matches::between(&distinct(self.ours.iter().flatten()), &distinct(self.theirs.iter().flatten()))
    }
}

/// The row of each entry. The columns that were joined on leave `table`. `known` are the covariates so far.
pub(super) fn rows(
    table: &mut StudyTable,
    entries: &mut [Entry],
    known: &[Column],
    input: &Input,
    warnings: &mut Vec<String>,
) -> Result<Vec<Option<usize>>> {
    let mut keys = vec![subject_key(table, entries, input, warnings)?];
    if first_repeat(&keys).is_some() {
        keys.extend(shared_keys(table, &keys[0].theirs, entries, known));
    }
    if let Some(rows) = first_repeat(&keys) {
        return Err(repeat(table, &keys, rows));
    }
    table.columns.retain(|(field, _)| keys.iter().all(|key| key.name != *field.name()));
    let matches: Vec<Matches> = keys.iter().map(Key::matches).collect();
    let row_of: HashMap<_, _> = (0..keys[0].theirs.len()).map(|row| (their_cells(&keys, row), row)).collect();
    let find = |entry: usize| {
        // An empty cell meets an empty cell, but never in the subject's column.
        let partners = keys.iter().zip(&matches).map(|(key, matches)| match cell(&key.ours, entry) {
            Some(own) => matches.partner.get(own).map(|&partner| Some(partner)),
            None => Some(None),
        });
        row_of
            .get(&partners.collect::<Option<Vec<_>>>()?)
            .copied()
            .filter(|&row| keys[0].theirs.is_valid(row))
    };
    let rows: Vec<Option<usize>> = (0..entries.len()).map(find).collect();
    match rows.iter().all(Option::is_none) {
        true => warnings.insert(0, nobody(table, &keys, &matches)),
        false => warnings.extend(respellings(table, &keys, &matches)),
    }
    warnings.extend(gaps(table, &keys, &matches[0], &rows));
    Ok(rows)
}

fn cell(column: &StringArray, row: usize) -> Option<&str> {
    column.is_valid(row).then(|| column.value(row))
}

fn their_cells(keys: &[Key], row: usize) -> Vec<Option<&str>> {
    keys.iter().map(|key| cell(&key.theirs, row)).collect()
}

fn ids(entries: &[Entry], id: fn(&Entry) -> &str) -> StringArray {
    entries.iter().map(|entry| Some(id(entry))).collect()
}

fn subject_key(
    table: &mut StudyTable,
    entries: &mut [Entry],
    input: &Input,
    warnings: &mut Vec<String>,
) -> Result<Key> {
    let subjects = distinct(entries.iter().map(|entry| &*entry.known.subject));
    let (name, theirs) = tables::take_subjects(table, &subjects, input, warnings)?;
    let listed = distinct(theirs.iter().flatten());
    checks::unify(entries, &listed, warnings);
    // Beside a manifest without a `subject` column, a table's `subject` may hold the names of recordings.
    let listed: HashSet<&str> = listed.into_iter().collect();
    let count = |id: fn(&Entry) -> &str| entries.iter().filter(|entry| listed.contains(id(entry))).count();
    let is_inferred = |entry: &Entry| matches!(entry.basis, Basis::VagueName | Basis::UsualName);
    let by_subject = count(|entry| &entry.known.subject);
    // A stored cohort does not say what its subjects rest on.
    let is_unsure =
        |entry: &Entry| is_inferred(entry) || (entry.basis == Basis::Recording && by_subject == 0);
    let by_recording = Naming::of(&name).is_some_and(|naming| naming <= Naming::Alias)
        && entries.iter().any(|entry| is_unsure(entry) && !entry.is_own_subject())
        && count(|entry| &entry.known.recording) >= by_subject.max(1);
    if !by_recording {
        return Ok(Key { name, ours: ids(entries, |entry| &entry.known.subject), theirs });
    }
    warnings.push(format!(
        "{}: {} holds the names of recordings, and is joined on those; to join it on the subjects, set \
         input.subject_column",
        table.path.display(),
        quoted(&name)
    ));
    Ok(Key { name, ours: ids(entries, |entry| &entry.known.recording), theirs })
}

/// The columns that differ between the rows of a subject, and that the recordings have too.
fn shared_keys(table: &StudyTable, subjects: &StringArray, entries: &[Entry], known: &[Column]) -> Vec<Key> {
    let key = |(field, array): &Column| {
        let name = letters(field.name());
        let is_it = |own: &str| letters(own.strip_prefix("covariate_").unwrap_or(own)) == name;
        let ours = match known.iter().find(|(own, _)| is_it(own.name())) {
            _ if is_among(&name, "recording recordingid") => ids(entries, |entry| &entry.known.recording),
            _ if is_among(&name, "file filename filepath") => ids(entries, |entry| &entry.known.file),
            _ if has_word(field.name(), "note notes comment comments remark remarks") => return None,
            own => grid::texts(&own?.1)?,
        };
        let (theirs, mut first) = (grid::texts(array)?, HashMap::new());
        let mut rows = subjects.iter().zip(&theirs).filter(|(subject, _)| subject.is_some());
        let varies = rows.any(|(subject, value)| *first.entry(subject).or_insert(value) != value);
        varies.then(|| Key { name: field.name().clone(), ours, theirs: theirs.clone() })
    };
    table.columns.iter().filter_map(key).collect()
}

/// The first two rows that the keys do not tell apart.
fn first_repeat(keys: &[Key]) -> Option<(usize, usize)> {
    let mut seen = HashMap::new();
    let mut rows = (0..keys[0].theirs.len()).filter(|&row| keys[0].theirs.is_valid(row));
    rows.find_map(|row| Some((seen.insert(their_cells(keys, row), row)?, row)))
}

fn repeat(table: &StudyTable, keys: &[Key], (first, second): (usize, usize)) -> Fault {
    let differs = |(field, array): &&Column| {
        keys.iter().all(|key| key.name != *field.name()) && *array.slice(first, 1) != *array.slice(second, 1)
    };
    let differing: Vec<_> = table.columns.iter().filter(differs).map(|(field, _)| field.name()).collect();
    let remedy = match differing.is_empty() {
        true => "remove one of them".to_owned(),
        false => format!(
            "keep one row a subject, or give the manifest or input.pattern the column that tells them apart, \
             among {}",
            listed(differing)
        ),
    };
    let who = quoted(&label(keys, second, |key| &key.theirs));
    let (first, second) = (table.place(first), table.place(second));
    table.blame(fault!(Study, "{first} and {second} are both subject {who}", "{remedy}"))
}

/// Such as `12, visit 2`.
fn label(keys: &[Key], row: usize, side: fn(&Key) -> &StringArray) -> String {
    let value = |key| cell(side(key), row).unwrap_or("empty");
    keys[1..]
        .iter()
        .fold(value(&keys[0]).to_owned(), |label, key| format!("{label}, {} {}", key.name, value(key)))
}

fn nobody(table: &StudyTable, keys: &[Key], matches: &[Matches]) -> String {
    let at = matches.iter().position(|matches| matches.partner.is_empty()).unwrap_or(keys.len() - 1);
    let (Key { name, ours, theirs }, near) = (&keys[at], &matches[at].near);
    let (ours, theirs) = (distinct(ours.iter().flatten()), distinct(theirs.iter().flatten()));
    let near =
        if near.is_empty() { String::new() } else { format!("; near matches are {}", pairs(near, "and")) };
    let better = if at == 0 { tables::better_column(table, &ours) } else { None };
    format!(
        "{}: it joins no recording, so all its covariates are empty: its {} has {}, and the recordings have \
         {}{near}; {}",
        table.path.display(),
        quoted(name),
        if theirs.is_empty() { "nothing".to_owned() } else { listed(theirs) },
        listed(ours),
        better
            .as_deref()
            .unwrap_or("write them alike, or take that part of the files' names with input.pattern")
    )
}

fn respellings(table: &StudyTable, keys: &[Key], matches: &[Matches]) -> Vec<String> {
    let (path, mut warnings) = (table.path.display(), Vec::new());
    for (key, Matches { respelled, near, .. }) in keys.iter().zip(matches) {
        let name = quoted(&key.name);
        if !respelled.is_empty() {
            warnings.push(format!(
                "{path}: {name} is joined though it differs in leading zeros, `.0`, case or spaces: {}",
                pairs(respelled, "to its")
            ));
        }
        let (rivalled, alike): (Vec<_>, Vec<_>) = near.iter().partition(|(a, b)| folded(a) == folded(b));
        for (near, reason) in [(rivalled, "more than one match is possible"), (alike, "it is only alike")] {
            if !near.is_empty() {
                warnings.push(format!(
                    "{path}: {name} is not joined where {reason}: {}; write alike any that are one",
                    pairs(&near, "and its")
                ));
            }
        }
    }
    warnings
}

/// The rows without a subject, the recordings without a row, and the rows without a recording.
fn gaps(table: &StudyTable, keys: &[Key], subjects: &Matches, rows: &[Option<usize>]) -> Vec<String> {
    let Key { ours, theirs, .. } = &keys[0];
    let met: HashSet<&str> = subjects.partner.values().copied().collect();
    let used: HashSet<usize> = rows.iter().flatten().copied().collect();
    let blank = (0..theirs.len()).filter(|&row| theirs.is_null(row)).map(|row| table.place(row));
    let bare = ours.iter().flatten().filter(|id| !subjects.partner.contains_key(id)).map(str::to_owned);
    let absent = theirs.iter().flatten().filter(|id| !met.contains(id)).map(str::to_owned);
    let lacking =
        (0..rows.len()).filter(|&at| rows[at].is_none() && subjects.partner.contains_key(ours.value(at)));
    let unused = (0..theirs.len())
        .filter(|row| !used.contains(row) && cell(theirs, *row).is_some_and(|id| met.contains(id)));
    let gaps: [(&str, &str, Vec<String>); 5] = [
        ("no subject in", "row", blank.collect()),
        ("no covariates for", "subject", bare.collect()),
        ("no covariates for", "occasion", lacking.map(|at| label(keys, at, |key| &key.ours)).collect()),
        ("no recording for", "subject", absent.collect()),
        ("no recording for", "row", unused.map(|row| label(keys, row, |key| &key.theirs)).collect()),
    ];
    let warning = |(lack, noun, names): &(&str, &str, Vec<String>)| {
        let names = distinct(names.iter().map(String::as_str));
        let (path, count) = (table.path.display(), counted(names.len(), noun));
        (!names.is_empty()).then(|| format!("{path}: {lack} {count}: {}", listed(names)))
    };
    gaps.iter().filter_map(warning).collect()
}
