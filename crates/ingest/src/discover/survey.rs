//! Looks into the files that may hold several recordings, or none, before any samples are read.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use dicrotic_formats::wording::{counted, listed};
use dicrotic_formats::{FORMATS, file};
use dicrotic_schema::{BadSetting, Signal};

use super::files;
use crate::entry::{Apart, Basis, Entry};
use crate::sheet::{Facts, StudyTable};
use crate::signals::parts::{self, Inventory};
use crate::{Error, Input};

/// Up to this many files are all looked into.
const FEW: usize = 32;

#[derive(Default)]
pub(super) struct Survey {
    /// Empty if the file was not looked into, or cannot be opened, which reading it will report.
    parts: Vec<(String, Option<Facts>)>,
    notes: Vec<String>,
    pub(super) is_table: bool,
    is_companion: bool,
}

impl Survey {
    fn of(path: &Path, input: &Input) -> Survey {
        let look = |Inventory { parts, notes, is_table, is_companion, .. }: Inventory| {
            let parts = parts.into_iter().map(|part| (part.name, part.facts)).collect();
            Ok(Survey { parts, notes, is_table, is_companion })
        };
        file::load(path).and_then(|bytes| parts::open(path, &bytes, input, look)).unwrap_or_default()
    }
}

/// Of many files, those are looked into that are containers, that are named like a table (without a
/// number), or that follow a file of several recordings; and the first.
pub(super) fn survey(files: &[Entry], input: &Input) -> Vec<Survey> {
    let mut all = files.len() <= FEW || !input.id_columns.is_empty();
    let mut unnumbered = 0;
    let look = |(index, file): (usize, &Entry)| {
        let is_container = FORMATS
            .iter()
            .any(|format| format.is_container && file::has_extension(&file.path, format.extensions));
        let name = file.path.file_stem().unwrap_or_default().as_encoded_bytes();
        let is_unnumbered = !name.iter().any(u8::is_ascii_digit);
        unnumbered += usize::from(is_unnumbered);
        let is_named = input.files.len() <= 1024 && input.files.contains(&file.path);
        if !(all || index == 0 || is_container || is_named || (is_unnumbered && unnumbered <= FEW)) {
            return Survey::default();
        }
        let survey = Survey::of(&file.path, input);
        all |= survey.parts.len() > 1 && !is_container;
        survey
    };
    files.iter().enumerate().map(look).collect()
}

/// The recordings of `input.files` or of the channels' own files, and what long tables say of them.
pub(crate) fn entries(
    input: &Input,
    skip: Option<&Path>,
    warnings: &mut Vec<String>,
) -> Result<(Vec<Entry>, Option<StudyTable>), Error> {
    let apart: Vec<Apart> = input
        .channels
        .files()
        .map(|(signal, path)| {
            let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
            Apart { signal, path: path.to_owned(), name, rate: None }
        })
        .collect();
    let own: Vec<PathBuf> = apart.iter().take(1).map(|first| first.path.clone()).collect();
    if let Some(absent) = apart.iter().find(|apart| !apart.path.is_file()) {
        let cause = format!("{}: there is no such file; check the path", absent.path.display());
        return Err(BadSetting::new(format!("channels.{}.file", absent.signal.name()), cause).into());
    }
    let mut files =
        files::entries(if input.files.is_empty() { &own } else { &input.files }, input, skip, warnings)?;
    if !apart.is_empty() {
        if files.len() > 1 || (!input.files.is_empty() && apart.len() == input.channels.signals().len()) {
            let cause = "a channel's `file` goes with one file that holds the other channels, or with none; \
                         remove one of the settings, or list the files in a manifest";
            return Err(BadSetting::new("files", cause).into());
        }
        files[0].apart = apart;
    }
    let surveys = survey(&files, input);
    let mut files: Vec<_> = files.into_iter().zip(surveys).collect();
    let is_stray = |(file, survey): &mut (Entry, Survey)| {
        survey.is_table && !input.files.contains(&file.path) && !own.contains(&file.path)
    };
    let tables: Vec<_> = files.extract_if(.., is_stray).collect();
    if !tables.is_empty() {
        let (count, names) =
            (counted(tables.len(), "table"), listed(tables.iter().map(|table| &*table.0.known.file)));
        if files.is_empty() {
            let cause = format!(
                "there are no recordings, only {count} without signals: {names}; name the recordings"
            );
            return Err(BadSetting::new("files", cause).into());
        }
        warnings.push(format!("passed over {count} without signals: {names}; input.covariates or input.manifest can name such a table"));
    }
    pass_over_companions(&mut files, input, warnings);
    note(&files, warnings);
    let source = match &files[..] {
        [(only, _)] => only.path.clone(),
        _ => input.files.first().cloned().unwrap_or_default(),
    };
    let (mut entries, facts) = expand(files);
    files::number_repeats(&mut entries);
    Ok((entries, StudyTable::of_facts(&source, &facts, input)?))
}

/// Beside files of pressure, one of velocity alone could only fail, and under another name.
fn pass_over_companions(files: &mut Vec<(Entry, Survey)>, input: &Input, warnings: &mut Vec<String>) {
    let named = input.channels.signals();
    let wants_pressure = named.is_empty() || named.contains(&Signal::Pressure);
    if !wants_pressure || files.iter().all(|(_, survey)| survey.is_companion) {
        return;
    }
    let is_stray =
        |(file, survey): &mut (Entry, Survey)| survey.is_companion && !input.files.contains(&file.path);
    let names: Vec<_> = files.extract_if(.., is_stray).map(|(file, _)| file.known.file).collect();
    if !names.is_empty() {
        warnings.push(format!(
            "passed over {} without a pressure: {}; to pair one with its pressure, give each as a channel's \
             `file` in place of input.files",
            counted(names.len(), "file"),
            listed(names.iter().map(|name| &**name)),
        ));
    }
}

/// What their files say of the recordings in a manifest, and that file if there is only one.
pub(super) fn facts(entries: &[Entry], input: &Input) -> (Option<PathBuf>, Vec<Facts>) {
    let mut files = HashMap::new();
    let of = |entry: &Entry| {
        if entry.part.is_none() && entries.len() > 1 {
            return None;
        }
        let path = entry.apart.first().filter(|_| entry.path.as_os_str().is_empty());
        let path = path.map_or(&entry.path, |apart| &apart.path);
        let by_name = files.entry(path.clone()).or_insert_with(|| {
            // Later entries win: an exact name, then one in another case. A lone part needs no name.
            let parts = Survey::of(path, input).parts;
            let lone = parts.iter().filter(|_| parts.len() == 1).map(|(_, facts)| (None, facts.clone()));
            let folded = parts.iter().map(|(name, facts)| (Some(name.trim().to_lowercase()), facts.clone()));
            let exact = parts.iter().map(|(name, facts)| (Some(name.clone()), facts.clone()));
            lone.chain(folded).chain(exact).collect::<HashMap<_, _>>()
        });
        let folded = || by_name.get(&entry.part.as_deref().map(str::to_lowercase));
        by_name.get(&entry.part).or_else(folded)?.clone()
    };
    let facts = entries.iter().map(of).map(Option::unwrap_or_default).collect();
    (Some(files).filter(|files| files.len() == 1).and_then(|files| files.into_keys().next()), facts)
}

/// Warns once of what several files have in common.
fn note(files: &[(Entry, Survey)], warnings: &mut Vec<String>) {
    let (mut order, mut names) = (Vec::new(), HashMap::<&str, Vec<&str>>::new());
    for (file, survey) in files {
        for note in &survey.notes {
            let names = names.entry(note).or_default();
            order.extend(names.is_empty().then_some(note));
            names.push(&file.known.file);
        }
    }
    warnings.extend(order.into_iter().map(|note| format!("{}: {note}", listed(&names[note.as_str()]))));
}

/// A recording for each part. Parts that have identifiers of their own keep them, unless they collide.
fn expand(files: Vec<(Entry, Survey)>) -> (Vec<Entry>, Vec<Facts>) {
    let is_alone = files.len() == 1;
    let is_split = |survey: &Survey| match &survey.parts[..] {
        [] => false,
        [(name, facts)] => is_alone && facts.is_some() && !name.is_empty(),
        _ => true,
    };
    let mut seen = HashSet::new();
    let are_distinct = is_alone
        || files.iter().all(|(file, survey)| match is_split(survey) {
            true => survey.parts.iter().all(|(name, facts)| facts.is_none() || seen.insert(name.as_str())),
            false => seen.insert(&file.known.recording),
        });
    let (mut entries, mut all_facts) = (Vec::with_capacity(files.len()), Vec::with_capacity(files.len()));
    for (file, survey) in files {
        if !is_split(&survey) {
            entries.push(file);
            all_facts.push(Facts::default());
            continue;
        }
        for (name, facts) in survey.parts {
            let mut entry = file.clone();
            entry.known.recording = match facts.is_some() && are_distinct {
                true => name.as_str().into(),
                false => format!("{}/{name}", file.known.recording).into(),
            };
            let facts = facts.unwrap_or_default();
            entry.known.subject = entry.known.recording.clone();
            facts.subject.iter().for_each(|subject| entry.identify(subject, Basis::File));
            entry.part = Some(name);
            entries.push(entry);
            all_facts.push(facts);
        }
    }
    (entries, all_facts)
}
