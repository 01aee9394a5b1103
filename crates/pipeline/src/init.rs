//! `init`: a pipeline file and a manifest for a folder of recordings.

use std::collections::HashMap;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use dicrotic_ingest::{Channel, Cohort, Input, Listing, describe};
use dicrotic_schema::Signal;
use dicrotic_schema::cohort::{COHORT, Recording, Source};
use rayon::prelude::*;
use toml::Value;

use crate::error::{Error, Result};
use crate::settings::Settings;
use crate::suggestion::{self, Pick};
use crate::{Outcome, Pipeline, WrittenFile};

const PIPELINE: &str = "pipeline.toml";
const MANIFEST: &str = "manifest.csv";

/// So many files, spread over the folder, decide the channels.
const SAMPLE: usize = 16;

pub(crate) fn init(pipeline: &Pipeline, settings: Settings, out: &Path) -> Result<Outcome> {
    let folder = pipeline.given_input().filter(|folder| folder.is_dir());
    let folder =
        folder.ok_or_else(|| Error::settings("there is no such folder of recordings; check its path"))?;
    let listing = dicrotic_ingest::list(folder).map_err(Error::settings)?;
    let mut input = settings.input;
    (input.files.0, input.manifest) = (vec![folder.to_owned()], None);
    let picks = choose_channels(&mut input, folder, &listing);
    let mut outcome =
        Outcome { warnings: picks.iter().filter_map(Pick::notice).collect(), ..Outcome::default() };

    let own_manifest = listing
        .manifests
        .iter()
        .find(|path| path.file_stem().is_some_and(|stem| stem.eq_ignore_ascii_case("manifest")));
    if let Some(manifest) = own_manifest {
        (input.files.0, input.manifest) = (Vec::new(), Some(folder.join(manifest)));
    }
    if input.covariates.is_none() {
        input.covariates =
            listing.tables.iter().map(|table| folder.join(table)).find(|table| joins(&input, table));
    }
    let cohort = Cohort::open(&input, None).map_err(|error| pipeline.input_error(&error))?;
    let recordings: Vec<Recording> =
        (0..cohort.count()).into_par_iter().map(|row| without_samples(&cohort, row)).collect();
    outcome.count(&COHORT.batch(&recordings));

    let near = |path: &Path| {
        path.strip_prefix(out)
            .map_or_else(|_| std::path::absolute(path).unwrap_or(path.to_owned()), Path::to_owned)
    };
    let manifest = input.manifest.is_none().then(|| manifest_text(&recordings, &input, folder, &near));
    input.manifest = Some(input.manifest.as_deref().map_or(MANIFEST.into(), near));
    (input.files.0, input.covariates) = (Vec::new(), input.covariates.as_deref().map(near));
    let files = [(PIPELINE, Some(pipeline_text(&input, &picks)?)), (MANIFEST, manifest)];
    outcome.folder = out.to_owned();
    outcome.files =
        write_new(out, files.into_iter().filter_map(|(name, text)| Some((name, text?))).collect())?;
    Ok(outcome)
}

/// Sets the channels under which most of a sample of the files can be read.
fn choose_channels(input: &mut Input, folder: &Path, listing: &Listing) -> Vec<Pick> {
    let step = listing.recordings.len().div_ceil(SAMPLE).max(1);
    let sample: Vec<PathBuf> =
        listing.recordings.iter().step_by(step).map(|file| folder.join(file)).collect();
    if input.channels != Default::default() {
        return Vec::new();
    }
    let mut candidates = vec![Vec::new()];
    for picks in
        sample.iter().filter_map(|file| describe(file, input).ok()).map(|file| suggestion::picks(&file))
    {
        if !candidates.contains(&picks) {
            candidates.push(picks);
        }
    }
    // Where files differ, pressure alone, found by its name, may be all that they share.
    candidates.push(vec![Pick { signal: Signal::Pressure, name: String::new(), others: Vec::new() }]);
    let with = |picks: &[Pick]| {
        let mut input = input.clone();
        for pick in picks {
            let mut channel = Channel::default();
            channel.name = Some(pick.name.clone()).filter(|name| !name.is_empty());
            *input.channels.of(pick.signal) = Some(channel);
        }
        input
    };
    let readable = |picks: &Vec<Pick>| {
        let reads = |file: &&PathBuf| {
            let mut input = with(picks);
            input.files.0 = vec![file.to_path_buf()];
            Cohort::open(&input, None).is_ok_and(|cohort| without_samples(&cohort, 0).message.is_none())
        };
        sample.par_iter().filter(reads).count()
    };
    let best = candidates.into_iter().rev().max_by_key(readable).unwrap_or_default();
    *input = with(&best);
    best
}

/// Whether a table gives some recording a covariate.
fn joins(input: &Input, table: &Path) -> bool {
    let columns = |covariates: Option<&Path>| {
        let mut input = input.clone();
        input.covariates = covariates.map(Path::to_owned);
        let cohort = Cohort::open(&input, None).ok();
        cohort.map_or(0, |cohort| {
            cohort.covariates().columns().iter().filter(|column| column.null_count() < column.len()).count()
        })
    };
    columns(Some(table)) > columns(None)
}

fn without_samples(cohort: &Cohort, row: usize) -> Recording {
    let mut recording = Recording::from_batch(&cohort.read(row..row + 1), 0);
    Signal::ALL.iter().for_each(|&signal| *recording.signal_mut(signal) = None);
    recording
}

fn manifest_text(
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

fn pipeline_text(input: &Input, picks: &[Pick]) -> Result<String> {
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
    for (key, example) in [
        ("covariates", "\"subjects.csv\"   # joined on its `subject` column"),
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
fn write_new(out: &Path, files: Vec<(&str, String)>) -> Result<Vec<WrittenFile>> {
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
        written
            .map(|_| WrittenFile { path: name.into(), rows: None })
            .map_err(|error| Error::writing(&out.join(name), error))
    };
    files.into_iter().map(write).collect()
}
