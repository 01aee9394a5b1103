//! Tables in the formats of other packages.

use std::io;

use dicrotic_export::{Format, Sheet};
use dicrotic_store::{Folder, WrittenFile};

use crate::error::{Error, Result};

/// The formats of these names, each once.
pub(crate) fn formats(names: &[String]) -> Result<Vec<Format>, dicrotic_export::Error> {
    let mut formats: Vec<Format> = names.iter().map(|name| name.parse()).collect::<Result<_, _>>()?;
    formats.sort();
    formats.dedup();
    Ok(formats)
}

pub(crate) fn write(folder: &Folder, format: Format, sheet: &Sheet) -> Result<WrittenFile> {
    let write = |out: &mut _| format.write(sheet, out).map_err(io::Error::other);
    let file = folder.write_with(&format.file(sheet), write).map_err(Error::store)?;
    Ok(WrittenFile::new(file.path, Some(sheet.rows())))
}
