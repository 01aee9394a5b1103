//! What a folder holds, before any setting is right.

use std::path::{Path, PathBuf};

use crate::{Error, Input, find, manifest, survey};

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
    let (folder, input) = (folder.as_ref(), Input::default());
    let files = find::entries(&[folder.to_owned()], &input, None, &mut Vec::new())?;
    let mut listing = Listing::default();
    listing
        .manifests
        .extend(manifest::in_folder(folder).and_then(|path| path.file_name().map(PathBuf::from)));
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
