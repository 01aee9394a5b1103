//! `init`: a pipeline file and a manifest for a folder of recordings.

mod files;
mod names;
mod study;

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use dicrotic_ingest::{Channel, Cohort, Input, Listing, Pick, describe};
use dicrotic_schema::Signal;
use dicrotic_schema::cohort::{COHORT, Recording, Source};
use rayon::prelude::*;

use self::files::{manifest_text, pipeline_text, write_new};
use crate::error::{Error, Result};
use crate::settings::Settings;
use crate::{Outcome, Pipeline};

const PIPELINE: &str = "pipeline.toml";
const MANIFEST: &str = "manifest.csv";

/// So many files, spread over the folder, decide the channels.
const SAMPLE: usize = 16;

impl Pipeline {
    /// Writes `pipeline.toml` and `manifest.csv` for the folder that was opened, into the folder `out`.
    pub fn init(&self, out: impl AsRef<Path>) -> Result<Outcome> {
        let out = out.as_ref();
        self.carry_out(|settings| init(self, settings, out))
    }
}

fn init(pipeline: &Pipeline, settings: Settings, out: &Path) -> Result<Outcome> {
    let folder = pipeline.given_input().filter(|folder| folder.is_dir());
    let folder =
        folder.ok_or_else(|| Error::settings("there is no such folder of recordings; check its path"))?;
    let listing = dicrotic_ingest::list(folder).map_err(Error::settings)?;
    let mut input = settings.input;
    (input.files.0, input.manifest) = (vec![folder.to_owned()], None);
    let picks = choose_channels(&mut input, folder, &listing);
    let mut outcome = Outcome { warnings: picks.iter().filter_map(notice).collect(), ..Outcome::default() };

    let own_manifest = listing
        .manifests
        .iter()
        .find(|path| path.file_stem().is_some_and(|stem| stem.eq_ignore_ascii_case("manifest")));
    if let Some(manifest) = own_manifest {
        (input.files.0, input.manifest) = (Vec::new(), Some(folder.join(manifest)));
    }
    let is_given = input.pattern.is_some();
    let doubtful = study::choose(&mut input, folder, &listing, &mut outcome.warnings);
    let cohort = Cohort::open(&input, None).map_err(|error| pipeline.input_error(&error))?;
    let recordings: Vec<Recording> =
        (0..cohort.count()).into_par_iter().map(|row| without_samples(&cohort, row)).collect();
    outcome.count(&COHORT.batch(&recordings));
    outcome
        .warnings
        .extend(input.pattern.as_ref().filter(|_| !is_given).map(|own| proposed(own, &recordings)));

    let near = |path: &Path| {
        path.strip_prefix(out)
            .map_or_else(|_| std::path::absolute(path).unwrap_or(path.to_owned()), Path::to_owned)
    };
    let manifest = input.manifest.is_none().then(|| manifest_text(&recordings, &input, folder, &near));
    input.manifest = Some(input.manifest.as_deref().map_or(MANIFEST.into(), near));
    (input.files.0, input.covariates) = (Vec::new(), input.covariates.as_deref().map(near));
    let files = [(PIPELINE, Some(pipeline_text(&input, &picks, doubtful.as_deref())?)), (MANIFEST, manifest)];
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
    for picks in sample.iter().filter_map(|file| describe(file, input).ok()).map(|file| file.picks) {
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

/// Says that a choice was made for the user, if one was.
fn notice(Pick { signal, name, others }: &Pick) -> Option<String> {
    let (signal, rivals) = (signal.name(), others.join("`, `"));
    (!others.is_empty()).then(|| {
        format!("`{name}` is taken as {signal}, but `{rivals}` would fit too; check input.channels.{signal}")
    })
}

/// Says who is who by a pattern that was made up from the names.
fn proposed(pattern: &str, recordings: &[Recording]) -> String {
    let read = || recordings.iter().filter(|recording| recording.subject != recording.recording);
    let subjects: HashSet<&str> = read().map(|recording| &*recording.subject).collect();
    let example =
        read().next().map(|first| format!(", so that `{}` is of subject `{}`", first.file, first.subject));
    format!(
        "the names are read as {pattern:?}{}, one of {}; check input.pattern",
        example.unwrap_or_default(),
        subjects.len()
    )
}

fn without_samples(cohort: &Cohort, row: usize) -> Recording {
    let mut recording = Recording::from_batch(&cohort.read(row..row + 1), 0);
    Signal::ALL.iter().for_each(|&signal| *recording.signal_mut(signal) = None);
    recording
}
