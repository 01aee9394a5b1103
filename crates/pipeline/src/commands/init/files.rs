//! The two files that `init` writes.

use std::collections::HashMap;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use dicrotic_ingest::{Input, Pick, describe};
use dicrotic_schema::cohort::Recording;
use toml::Value;

use super::PIPELINE;
use crate::WrittenFile;
use crate::error::{Error, Result};

pub(super) fn manifest_text(
    recordings: &[Recording],
    input: &Input,
    folder: &Path,
    near: &dyn Fn(&Path) -> PathBuf,
) -> String {
    let mut counts = HashMap::new();
    recordings.iter().for_each(|recording| *counts.entry(&recording.file).or_insert(0) += 1);
    let has_parts = counts.len() < recordings.len();
    let mut text = format!("file,recording,subject{}\n", if has_parts { ",part" } else { "" });
    for same_file in recordings.chunk_by(|a, b| a.file == b.file) {
        let path = folder.join(&*same_file[0].file);
        let parts = describe_parts(&path, input, counts[&same_file[0].file]);
        let file = near(&path).to_string_lossy().into_owned();
        let file = if is_formula(&file) { format!("./{file}") } else { file };
        for (i, recording) in same_file.iter().enumerate() {
            // A spreadsheet would run such a name as a formula; left empty, it is made from the file's.
            let [id, subject] =
                [&recording.recording, &recording.subject].map(|id| if is_formula(id) { "" } else { id });
            // A subject written here would overrule the pattern, also after that was corrected.
            let [id, subject] = [("{recording}", id), ("{subject}", subject)].map(|(field, own)| {
                let is_field =
                    input.pattern.as_ref().is_some_and(|pattern| pattern.to_lowercase().contains(field));
                if is_field { "" } else { own }
            });
            let part = has_parts.then(|| parts.get(i).map_or("", String::as_str));
            text += &[file.as_str(), id, subject]
                .into_iter()
                .chain(part)
                .map(quoted)
                .collect::<Vec<_>>()
                .join(",");
            text.push('\n');
        }
    }
    text
}

fn describe_parts(path: &Path, input: &Input, count: usize) -> Vec<String> {
    let parts =
        (count > 1).then(|| describe(path, input).ok()).flatten().map(|file| file.parts).unwrap_or_default();
    parts.into_iter().map(|part| if is_formula(&part) { format!(" {part}") } else { part }).collect()
}

fn is_formula(text: &str) -> bool {
    text.starts_with(['=', '+', '-', '@'])
}

fn quoted(cell: &str) -> String {
    if cell.contains([',', ';', '"', '\n', '\r', '\t', '#']) {
        format!("\"{}\"", cell.replace('"', "\"\""))
    } else {
        cell.to_owned()
    }
}

pub(super) fn pipeline_text(input: &Input, picks: &[Pick], doubtful: Option<&str>) -> Result<String> {
    let mut keys = toml::Table::try_from(input)
        .map_err(|error| Error::settings(format!("a path cannot be written as text: {error}; rename it")))?;
    let channels = keys
        .remove("channels")
        .and_then(|channels| channels.try_into::<toml::Table>().ok())
        .unwrap_or_default();
    let mut text = format!(
        "# Run it with: dicrotic run {PIPELINE} --out results\n# Paths are relative to this file.\n\n[input]\n"
    );
    text.extend(keys.iter().map(|(key, value)| format!("{key} = {value}\n")));
    let pattern = Value::from(doubtful.unwrap_or("{subject}_{visit}.csv"));
    for (key, example) in [
        ("pattern", &*format!("{pattern}   # what the end of each path says")),
        ("covariates", "\"subjects.csv\"   # a row a subject, or a subject and visit"),
        ("subject_column", "\"Code\"       # where the subject's column has no usual name"),
        ("sample_rate_hz", "200          # only where a file has no time or rate"),
    ] {
        text.extend((!keys.contains_key(key)).then(|| format!("# {key} = {example}\n")));
    }
    text += "\n[input.channels]       # with none given, signals are found by their names and units\n";
    for (key, value) in &channels {
        let name = value.get("name").filter(|_| value.as_table().is_some_and(|fields| fields.len() == 1));
        let others = picks.iter().filter(|pick| pick.signal.name() == key).flat_map(|pick| &pick.others);
        text += &format!("{key} = {}\n", name.unwrap_or(value));
        text.extend(others.map(|other| {
            format!("# {key} = {}   # would fit too\n", Value::from(other.replace(char::is_control, " ")))
        }));
    }
    if channels.is_empty() {
        text += "# pressure = { name = \"ABP\", unit = \"mmHg\" }\n# velocity = { column = 3, unit = \"cm/s\" }\n";
    }
    Ok(text + "\n" + include_str!("starter.toml"))
}

/// These files are the user's to edit, so none is ever replaced.
pub(super) fn write_new(out: &Path, files: Vec<(&str, String)>) -> Result<Vec<WrittenFile>> {
    if let Some(path) =
        files.iter().map(|(name, _)| out.join(name)).find(|path| path.symlink_metadata().is_ok())
    {
        return Err(Error::settings(format!(
            "{} is there already, and will not be overwritten; move it, or choose another --out",
            path.display()
        )));
    }
    let write = |(name, text): (&str, String)| {
        let written = fs::create_dir_all(out).and_then(|()| {
            let mut file = tempfile::Builder::new().make_in(out, |path| fs::File::create_new(path))?;
            file.write_all(text.as_bytes())?;
            Ok(file.persist_noclobber(out.join(name))?)
        });
        written.map(|_| WrittenFile::new(name, None)).map_err(|error| Error::writing(&out.join(name), error))
    };
    files.into_iter().map(write).collect()
}
