//! Chooses the pattern and the table of covariates under which most subjects are found.

use std::path::{Path, PathBuf};

use dicrotic_ingest::{Cohort, Input, Listing};
use dicrotic_schema::cohort::Source;

use super::names::{Proposal, proposals};

/// No more tables than this are tried.
const TABLES: usize = 8;

/// Sets `pattern` and `covariates`, unless they are given. Returns a pattern that is too doubtful to set.
pub(super) fn choose(
    input: &mut Input,
    folder: &Path,
    listing: &Listing,
    warnings: &mut Vec<String>,
) -> Option<String> {
    let is_given =
        |file: &&PathBuf| input.covariates.as_deref().is_some_and(|path| is_same(path, &folder.join(file)));
    let recordings: Vec<&PathBuf> = listing.recordings.iter().filter(|file| !is_given(file)).collect();
    let names: Vec<String> = recordings.iter().map(|file| file.to_string_lossy().into_owned()).collect();
    let is_open = input.pattern.is_none() && input.manifest.is_none() && is_one_a_file(input, listing);
    let proposals = if is_open { proposals(&names) } else { Vec::new() };
    let (usual, doubtful) = match proposals.first().filter(|first| first.is_telling) {
        Some(Proposal { pattern, is_doubtful: true, .. }) => (None, Some(pattern.clone())),
        first => (first.map(|first| first.pattern.clone()).or(input.pattern.clone()), None),
    };
    let mut patterns = vec![usual.clone()];
    patterns.extend(usual.as_ref().filter(|_| is_open).map(|_| None));
    let others = proposals.into_iter().filter(|other| !other.is_doubtful && doubtful.is_none());
    patterns.extend(others.map(|other| Some(other.pattern)).filter(|other| *other != usual));
    let tables: Vec<PathBuf> = match &input.covariates {
        Some(given) => vec![given.clone()],
        None => listing.tables.iter().take(TABLES).map(|table| folder.join(table)).collect(),
    };
    input.pattern = usual.clone();
    let trials = patterns.iter().flat_map(|pattern| tables.iter().map(move |table| (pattern, table)));
    let mut best: Option<(usize, Input)> = None;
    for (pattern, table) in trials {
        let mut trial = input.clone();
        (trial.pattern, trial.covariates) = (pattern.clone(), Some(table.clone()));
        let count = Cohort::open(&trial, None).map_or(0, |cohort| cohort.joined_subjects());
        if count > best.as_ref().map_or(0, |(most, _)| *most) {
            best = Some((count, trial));
        }
    }
    match best {
        Some((_, best)) => *input = best,
        None if input.covariates.is_none() => {
            warnings.extend(tables.iter().map(|table| left_out(input, table)))
        }
        None => {}
    }
    let (pattern, doubt) = match doubtful {
        Some(pattern) => (pattern, "one number in several groups may be several subjects"),
        None => (usual.filter(|_| input.pattern.is_none())?, "the covariates name each file as a subject"),
    };
    warnings.push(format!(
        "the names fit {pattern:?}, but {doubt}; each recording counts as a subject of its own until \
         input.pattern or the manifest says otherwise"
    ));
    Some(pattern)
}

fn is_same(a: &Path, b: &Path) -> bool {
    a.canonicalize().is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b))
}

/// Files of several recordings name their own subjects.
fn is_one_a_file(input: &Input, listing: &Listing) -> bool {
    let mut bare = input.clone();
    (bare.covariates, bare.subject_column) = (None, None);
    Cohort::open(&bare, None).is_ok_and(|cohort| cohort.count() <= listing.recordings.len())
}

/// Why a table gives no covariates.
fn left_out(input: &Input, table: &Path) -> String {
    let mut input = input.clone();
    input.covariates = Some(table.to_owned());
    let reason = match Cohort::open(&input, None) {
        Ok(cohort) => cohort.warnings().first().cloned().unwrap_or_default(),
        Err(error) => error.to_string(),
    };
    format!("a table is not used as covariates: {reason}")
}
