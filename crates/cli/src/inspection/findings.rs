//! What is said alike of a file and of a cohort: names, failures, warnings and advice.

use std::path::Path;

use dicrotic_pipeline::{Advice, Failure};

use crate::messages::by_cause;

const NAMES_SHOWN: usize = 8;
const CAUSES_SHOWN: usize = 8;

pub(super) fn names(names: &[String]) -> String {
    let (count, shown) = (names.len(), names[..names.len().min(NAMES_SHOWN)].join(", "));
    format!("{}: {shown}{}", counted(count, "recording"), if count > NAMES_SHOWN { ", …" } else { "" })
}

pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub(super) fn warnings(warnings: &[String]) -> String {
    warnings.iter().map(|warning| format!("warning: {warning}\n")).collect()
}

pub(super) fn failures(failures: &[Failure]) -> String {
    let (alike, mut text) = (by_cause(failures), String::new());
    for (first, total) in alike.iter().take(CAUSES_SHOWN) {
        let others = if *total > 1 { format!(" ({} more like this)", total - 1) } else { String::new() };
        text += &format!("would fail: {}{others}\n", first.message);
    }
    if let more @ 1.. = alike.iter().skip(CAUSES_SHOWN).map(|(_, total)| total).sum::<usize>() {
        text += &format!("would fail: {more} more, for other reasons\n");
    }
    text
}

pub(super) fn advice(path: &Path, set: &[String], advice: &Advice) -> String {
    let Advice { settings, assumptions, analysed, recordings, .. } = advice;
    let command = command(path, &[set, settings].concat());
    let mut text = format!("\nWith these settings, a run analyses {analysed} of {recordings}:\n{command}");
    if !assumptions.is_empty() {
        text += "\nThe files do not say so, so check that:\n";
        text.extend(assumptions.iter().map(|assumption| format!("  - {assumption}\n")));
    }
    text
}

/// The line to paste into a shell.
pub(super) fn command(path: &Path, settings: &[String]) -> String {
    let settings: String = settings.iter().map(|setting| format!(" --set {}", word(setting))).collect();
    let path = if path.to_string_lossy().starts_with('-') { &Path::new(".").join(path) } else { path };
    format!("  dicrotic run {} --out results{settings}\n", word(&path.to_string_lossy()))
}

/// Quoted so that a name from a file cannot steer the shell.
fn word(text: &str) -> String {
    match text.chars().all(|c| c.is_ascii_alphanumeric() || "_-./=".contains(c)) {
        true => text.to_owned(),
        false => format!("'{}'", text.replace('\'', r"'\''")),
    }
}
