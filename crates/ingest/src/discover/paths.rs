//! What the paths of recordings say of them, by `input.pattern`.

use std::collections::{HashMap, HashSet};
use std::path::{Component, Path};

use dicrotic_formats::Heading;
use dicrotic_formats::wording::{counted, listed, quoted};
use dicrotic_schema::{BadSetting, Fault, fault};

use crate::entry::{Basis, Entry};
use crate::input::Pattern;
use crate::sheet::{Facts, StudyTable};
use crate::subjects::spelling::{distinct, folded, pairs};
use crate::{Error, Input};

/// The value of each of the pattern's names.
type Values = Vec<String>;

/// Gives the entries their subjects and names, and returns the other fields as a table with a row for each.
pub(crate) fn apply(
    input: &Input,
    entries: &mut [Entry],
    warnings: &mut Vec<String>,
) -> Result<Option<StudyTable>, Error> {
    let Some(text) = &input.pattern else { return Ok(None) };
    let pattern = Pattern::parse(text).map_err(|cause| BadSetting::new("pattern", cause))?;
    let read = choose(&pattern, entries, readings(&pattern, entries), warnings);
    if let (Some(Err(fault)), true) = (read.first(), read.iter().all(Result::is_err)) {
        let cause = format!("it fits none of the files, such as {}: {fault}", quoted(&entries[0].known.file));
        return Err(BadSetting::new("pattern", cause).into());
    }
    let (subject, recording) = (pattern.field("subject"), pattern.field("recording"));
    let (mut facts, mut unread, mut clashes) =
        (vec![Facts::default(); entries.len()], Vec::new(), Vec::new());
    for ((entry, values), facts) in entries.iter_mut().zip(read).zip(&mut facts) {
        // A manifest that only repeats a recording's name says nothing of its subject.
        if subject.is_some() && entry.is_own_subject() {
            entry.basis = Basis::Recording;
        }
        let values = match values {
            Ok(values) => values,
            Err(fault) => {
                unread.push(entry.known.file.clone());
                if entry.basis < Basis::UsualName {
                    entry.known.fail(&fault.in_file(&entry.known.file));
                }
                continue;
            }
        };
        if let Some(name) = recording.filter(|_| !entry.is_named).map(|at| &values[at]) {
            let name = entry.part.as_ref().map_or(name.clone(), |part| format!("{name}/{part}"));
            entry.known.recording = name.as_str().into();
            entry.identify(&name, Basis::Recording);
        }
        if let Some(own) = subject.map(|at| &values[at]) {
            if entry.basis >= Basis::UsualName && folded(own) != folded(&entry.known.subject) {
                clashes.push((own.clone(), entry.known.subject.to_string(), entry.basis > Basis::Pattern));
            }
            entry.identify(own, Basis::Pattern);
        }
        let fields = pattern.names.iter().zip(values).enumerate();
        let fields = fields.filter(|&(at, _)| Some(at) != subject && Some(at) != recording);
        facts.values = fields
            .map(|(_, (name, value))| (Heading { name: name.clone(), ..Heading::default() }, value))
            .collect();
    }
    refuse_repeats(entries)?;
    warn(&distinct(unread.iter().map(|file| &**file)), &clashes, warnings);
    facts.iter_mut().enumerate().for_each(|(row, facts)| facts.line = row + 1);
    Ok(StudyTable::of_facts(Path::new("input.pattern"), &facts, input)?)
}

fn warn(unread: &[&str], clashes: &[(String, String, bool)], warnings: &mut Vec<String>) {
    if !unread.is_empty() {
        warnings.push(format!(
            "input.pattern does not fit {}: {}; each fails unless a table gives its subject",
            counted(unread.len(), "file"),
            listed(unread)
        ));
    }
    for (is_overruled, winner) in [(true, "the table's"), (false, "the pattern's")] {
        let clashes = clashes.iter().filter(|clash| clash.2 == is_overruled);
        let mut clashes: Vec<(&str, &str)> = clashes.map(|(own, other, _)| (&**own, &**other)).collect();
        clashes.dedup();
        if !clashes.is_empty() {
            let clashes = pairs(&clashes, "against");
            warnings.push(format!(
                "input.pattern and a table give different subjects, and {winner} are used: {clashes}"
            ));
        }
    }
}

/// The ways to read each entry's path, or why there is none.
fn readings(pattern: &Pattern, entries: &[Entry]) -> Vec<Result<Vec<Values>, Fault>> {
    let misfit = || {
        fault!(Study, "its path does not match input.pattern", "correct one of them, or leave the file out")
    };
    // A file that lies above the others must not take the study's folder for its subject.
    let is_deep = |entry: &Entry| entry.known.file.split(['/', '\\']).count() >= pattern.depth;
    let are_deep = 2 * entries.iter().filter(|entry| is_deep(entry)).count() >= entries.len();
    let of = |entry: &Entry| {
        let path = entry.apart.first().filter(|_| entry.path.as_os_str().is_empty());
        let end = end_of(path.map_or(&entry.path, |apart| &apart.path), pattern.depth);
        let (mut all, mut fault) = (Vec::new(), misfit());
        for reading in pattern.readings(&end).into_iter().filter(|_| is_deep(entry) || !are_deep) {
            let first =
                |name| reading.iter().find(|(own, _)| *own == name).map_or("", |(_, value)| value.trim());
            match reading.iter().find(|(name, value)| folded(value) != folded(first(*name))) {
                None => all.push((0..pattern.names.len()).map(|name| first(name).to_owned()).collect()),
                Some(&(name, other)) => {
                    let [name, one, other] = [&pattern.names[name], first(name), other].map(quoted);
                    fault =
                        fault!(Study, "its path gives {name} as both {one} and {other}", "move or rename it");
                }
            }
        }
        all.retain(|values: &Values| values.iter().all(|value| !value.is_empty()));
        all.dedup();
        if all.is_empty() { Err(fault) } else { Ok(all) }
    };
    entries.iter().map(of).collect()
}

/// The last parts of a path, with `/` between them.
fn end_of(path: &Path, depth: usize) -> String {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let mut parts = Vec::new();
    for part in path.components() {
        match part {
            Component::Normal(name) => parts.push(name.to_string_lossy()),
            Component::ParentDir => drop(parts.pop()),
            _ => {}
        }
    }
    parts[parts.len().saturating_sub(depth)..].join("/")
}

/// Of several readings, takes the one whose values the plain paths have too, or else whose subject has a
/// number. Where nothing settles the subject, the file fails.
fn choose(
    pattern: &Pattern,
    entries: &[Entry],
    readings: Vec<Result<Vec<Values>, Fault>>,
    warnings: &mut Vec<String>,
) -> Vec<Result<Values, Fault>> {
    let plain = readings.iter().flatten().filter(|all| all.len() == 1);
    let seen: HashSet<(usize, &String)> = plain.flat_map(|all| all[0].iter().enumerate()).collect();
    let subject = pattern.field("subject");
    let support = |values: &&Values| {
        let has_number = subject.is_some_and(|at| values[at].contains(|c: char| c.is_ascii_digit()));
        (values.iter().enumerate().filter(|value| seen.contains(value)).count(), has_number)
    };
    let spelled = |values: &Values| {
        let fields =
            pattern.names.iter().zip(values).map(|(name, value)| format!("{name} {}", quoted(value)));
        fields.collect::<Vec<_>>().join(", ")
    };
    let mut doubts = Vec::new();
    let one = |(entry, all): (&Entry, &Result<Vec<Values>, Fault>)| {
        let all = all.as_ref().map_err(Fault::clone)?;
        let best = all.iter().rev().max_by_key(support).unwrap_or(&all[0]);
        let rival = all.iter().find(|other| subject.is_some_and(|at| other[at] != best[at]));
        if let Some(rival) = rival.filter(|_| support(&best) == (0, false)) {
            let (one, other) = (spelled(best), spelled(rival));
            return Err(fault!(
                Study,
                "input.pattern reads it as {one}, or as {other}",
                "spell out more of the name"
            ));
        }
        if all.len() > 1 {
            doubts.push((entry.known.file.clone(), spelled(best)));
        }
        Ok(best.clone())
    };
    let chosen = entries.iter().zip(&readings).map(one).collect();
    if let Some((file, reading)) = doubts.first() {
        warnings.push(format!(
            "input.pattern fits {} in more than one way; {} is read as {reading}; if that is wrong, spell out \
             more of the name",
            counted(doubts.len(), "path"),
            quoted(file)
        ));
    }
    chosen
}

fn refuse_repeats(entries: &[Entry]) -> Result<(), BadSetting> {
    let mut files = HashMap::with_capacity(entries.len());
    for Entry { known, .. } in entries {
        if let Some(first) = files.insert(&*known.recording, &*known.file) {
            let [first, second, name] = [first, &known.file, &known.recording].map(quoted);
            let cause =
                format!("{first} and {second} are both recording {name}; give that field another name");
            return Err(BadSetting::new("pattern", cause));
        }
    }
    Ok(())
}
