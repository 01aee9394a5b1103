//! `merge`: the shards of a run, checked and put together.

use std::fs;
use std::path::{Path, PathBuf};

use dicrotic_compute::Analyser;
use dicrotic_compute::settings::Template;
use serde::Deserialize;
use serde_json::Value;

use crate::assembly::{Assembly, ORIGIN_KEY};
use crate::cohort::Cohort;
use crate::error::{Error, ErrorKind, Result};
use crate::record::{self, Record};
use crate::run::{Finish, open_folder, template};
use crate::settings::Settings;
use crate::shard::Shard;
use crate::{Outcome, Pipeline, Results, output};

/// Joins the shards in `folders` into the tables of a whole run in `out`, and adds the statistics and
/// the report. A folder is a shard, or holds some. Missing, repeated or mismatched shards are refused.
pub fn merge<P: AsRef<Path>>(folders: &[P], out: impl AsRef<Path>) -> Result<Outcome> {
    let mut record = Record::start();
    let mut shards = folders
        .iter()
        .flat_map(|folder| shard_folders(folder.as_ref()))
        .map(open)
        .collect::<Result<Vec<_>>>()?;
    shards.sort_by_key(|(shard, _)| shard.index);
    let first = check(&shards)?;
    let key = first.record["key"].as_str().unwrap_or_default();

    let mut pipeline = Pipeline::parse("")?;
    pipeline.asks_for_stats = first.record["default_stats"] != true;
    let settings: Settings = serde_json::from_value(first.record["settings"].clone())
        .map_err(|error| refusal(format!("{}: {error}", first.folder.display())))?;
    let analyser = Analyser::new(&settings.analysis()).map_err(Error::settings)?;
    let template =
        (settings.template() == Some(&Template::Cohort)).then(|| template_of(&shards)).transpose()?;
    let folder = open_folder(out.as_ref(), &settings, &analyser)?;
    let (mut assembly, mut outcome, mut fingerprint) = (Assembly::new(&folder), Outcome::default(), 0_u128);
    for (_, shard) in &shards {
        fingerprint = fingerprint.wrapping_add(fingerprint_of(shard, key)?);
        assembly.copy(&shard.tables)?;
        let warnings = shard.record["warnings"].as_array().into_iter().flatten().filter_map(Value::as_str);
        let new: Vec<String> =
            warnings.map(str::to_owned).filter(|warning| !outcome.warnings.contains(warning)).collect();
        outcome.warnings.extend(new);
    }
    let tables = assembly.finish(&format!("{key}-{fingerprint:032x}"), Ok)?;
    record.lap("merge");

    let table =
        |table: &Value| Some((table["file"].as_str()?.into(), table["xxh3_128"].as_str()?.to_owned()));
    record.describe(
        key,
        &pipeline,
        &first.record["input_tables"].as_array().into_iter().flatten().filter_map(table).collect::<Vec<_>>(),
    );
    let cohort =
        settings.output.report.then(|| Cohort::open(&pipeline, &settings, out.as_ref()).ok()).flatten();
    let source = cohort.as_ref().map(Cohort::source);
    Finish { pipeline: &pipeline, settings: &settings, analyser: &analyser, source, template }
        .run(folder, tables, record, outcome)
}

fn shard_folders(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let inner = entries
        .filter(|entry| entry.file_name().to_string_lossy().starts_with("shard-"))
        .map(|entry| entry.path());
    // A shard that was cut short has no record, and counts as missing.
    let inner: Vec<PathBuf> = inner.filter(|shard| shard.join(record::FILE).is_file()).collect();
    if inner.is_empty() { vec![folder.to_owned()] } else { inner }
}

fn open(folder: PathBuf) -> Result<(Shard, Results)> {
    let mut results = Results::open(&folder)?;
    // Its tables are then those of the run before, whose inputs may have been others.
    if output::is_unfinished(&folder) {
        return Err(refusal(format!(
            "{} was started again and is unfinished; run that shard to its end",
            folder.display()
        )));
    }
    results.record["inputs"].take();
    let shard = Shard::deserialize(&results.record["shard"])
        .ok()
        .and_then(|shard| Shard::new(shard.index, shard.count).ok());
    Ok((
        shard.ok_or_else(|| {
            refusal(format!("{} is not a shard; name what `dicrotic run --shard` wrote", folder.display()))
        })?,
        results,
    ))
}

/// The first shard, if all are there, once each, and belong together.
fn check(shards: &[(Shard, Results)]) -> Result<&Results> {
    let (Shard { count, .. }, first) =
        shards.first().ok_or_else(|| Error::settings("name the folders of the shards"))?;
    for (shard, other) in shards {
        let differs = |key: &str| other.record[key] != first.record[key];
        let cause = match () {
            () if shard.count != *count => "number of shards",
            () if differs("settings") => "settings",
            () if differs("key") || differs("input_tables") => {
                "list of recordings, their tables, the flow template or the version of dicrotic"
            }
            () => continue,
        };
        let (a, b) = (first.folder.display(), other.folder.display());
        return Err(refusal(format!(
            "{a} and {b} do not match: they differ in the {cause}; run all shards again with one command"
        )));
    }
    if let Some([(shard, a), (_, b)]) = shards.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        return Err(refusal(format!(
            "shard {} is there twice, in {} and {}; name only one",
            shard.index,
            a.folder.display(),
            b.folder.display()
        )));
    }
    let is_missing = |index: &usize| shards.binary_search_by_key(index, |(shard, _)| shard.index).is_err();
    let missing: Vec<String> =
        (1..=*count).filter(is_missing).take(20).map(|index| format!("{index}/{count}")).collect();
    if !missing.is_empty() {
        let (number, listed) = (count - shards.len(), missing.join(", "));
        return Err(refusal(format!(
            "{number} of {count} shards are missing or unfinished: {listed}; run them with --shard, then merge again"
        )));
    }
    Ok(first)
}

/// Also makes sure that the shard's tables are all of the run that its record describes.
fn fingerprint_of(shard: &Results, key: &str) -> Result<u128> {
    let origin = shard.tables.first().and_then(|table| table.note(ORIGIN_KEY));
    let origin = origin.filter(|_| shard.tables.iter().all(|table| table.note(ORIGIN_KEY) == origin));
    let fingerprint =
        origin.and_then(|origin| u128::from_str_radix(origin.strip_prefix(key)?.strip_prefix('-')?, 16).ok());
    fingerprint.ok_or_else(|| {
        refusal(format!(
            "the tables in {} do not match its run.json; run that shard again",
            shard.folder.display()
        ))
    })
}

/// The flow template that every shard wrote alike, since the recordings may be out of reach by now.
fn template_of(shards: &[(Shard, Results)]) -> Result<Vec<u8>> {
    shards.iter().try_fold(Vec::new(), |before, (_, shard)| {
        let path = shard.folder.join(template::FILE);
        fs::read(&path).ok().filter(|text| before.is_empty() || *text == before).ok_or_else(|| {
            refusal(format!("{} is missing or differs between shards; run the shards again", path.display()))
        })
    })
}

fn refusal(message: String) -> Error {
    Error::new(ErrorKind::Input, message)
}
