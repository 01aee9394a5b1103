//! What a folder holds, before any setting is right.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use dicrotic_formats::wording::{counted, listed};

use super::{files, manifest, survey};
use crate::entry::Entry;
use crate::{Error, Input};

/// The files of a folder, relative to it.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Listing {
    /// The files that a run would read as recordings.
    pub recordings: Vec<PathBuf>,
    /// The tables with a `file` column.
    pub manifests: Vec<PathBuf>,
    /// The other tables without signals, such as covariates.
    pub tables: Vec<PathBuf>,
}

/// Lists a folder and its subfolders as a run would. A folder without recordings is an error.
pub fn list(folder: impl AsRef<Path>) -> Result<Listing, Error> {
    list_without(folder.as_ref(), None)
}

/// A warning if the folder of a manifest has recordings that are not among its `entries`.
pub(crate) fn unlisted(manifest: &Path, entries: &[Entry], skip: Option<&Path>) -> Option<String> {
    let folder = manifest.parent()?;
    let paths =
        entries.iter().flat_map(|entry| entry.apart.iter().map(|apart| &*apart.path).chain([&*entry.path]));
    let known: HashSet<&Path> = paths.collect();
    let mut others = list_without(folder, skip).ok()?.recordings;
    others.retain(|file| !known.contains(&*folder.join(file)));
    if !others.is_empty() {
        // The manifest may spell a path in another way.
        let real: HashSet<PathBuf> = known.iter().filter_map(|path| path.canonicalize().ok()).collect();
        others.retain(|file| !folder.join(file).canonicalize().is_ok_and(|path| real.contains(&path)));
    }
    let (count, names) =
        (counted(others.len(), "file"), listed(others.iter().map(|file| file.to_string_lossy())));
    (!others.is_empty()).then(|| {
        format!(
            "{} stands for its folder, and leaves out {count}: {names}; add a row for each that is wanted",
            manifest.display()
        )
    })
}

fn list_without(folder: &Path, skip: Option<&Path>) -> Result<Listing, Error> {
    let input = Input::default();
    let files = files::entries(&[folder.to_owned()], &input, skip, &mut Vec::new())?;
    let mut listing = Listing::default();
    listing.manifests.extend(files::manifest_in(folder).and_then(|path| path.file_name().map(PathBuf::from)));
    for (file, survey) in files.iter().zip(survey::survey(&files, &input)) {
        let kind = match survey.is_table {
            false => &mut listing.recordings,
            true if manifest::at(&file.path, &input).is_some() => &mut listing.manifests,
            true => &mut listing.tables,
        };
        kind.push(PathBuf::from(&*file.known.file));
    }
    Ok(listing)
}
