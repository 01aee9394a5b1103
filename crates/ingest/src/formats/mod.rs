//! Recognises and opens file formats. Each describes what a file holds, and leaves the choice of signals and
//! units to its caller.

mod bpplus;
mod columns;
mod contents;
mod delimited;
mod edf;
mod empty_rows;
mod labchart;
mod layout;
mod long;
mod matlab;
mod preamble;
mod pwdb;
mod sphygmocor;
pub(crate) mod wfdb;
mod workbook;

use std::fs::{self, File};
use std::io::Read;
use std::path::Path;

pub(crate) use self::contents::{Checked, Contents, Cuff, Doubt, Facts, Heading, Parts, Single};
use crate::wording::unreadable;
use crate::{Input, limits, table, xlsx};

/// A manifest, covariates or results, with the name of its format.
struct AboutSubjects(&'static str);

impl Parts for AboutSubjects {
    fn format(&self) -> &'static str {
        self.0
    }

    fn part(&self, _: usize) -> Result<Box<dyn Contents + '_>, String> {
        Err("it is a table about subjects or recordings, not a recording; give it as input.covariates or \
             input.manifest, or a stored cohort alone as input.files"
            .to_owned())
    }

    fn is_table(&self) -> bool {
        true
    }
}

/// The extensions that mark a file in a folder as a recording.
pub(crate) const EXTENSIONS: &[&str] = &[
    "csv", "tsv", "txt", "dat", "asc", "tab", "prn", "xlsx", "xlsm", "parquet", "mat", "hea", "edf", "bdf",
    "xml",
];

/// The extensions of files that often hold several recordings, and so are always opened to be listed.
pub(crate) const CONTAINERS: &[&str] = &["xlsx", "xlsm", "parquet", "mat"];

pub(crate) fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|own| extensions.iter().any(|known| own.eq_ignore_ascii_case(known)))
}

pub(crate) fn is_recording(path: &Path) -> bool {
    has_extension(path, EXTENSIONS)
}

/// Opens a plain file. A pipe may never answer and a device never end, and files are read more than once.
pub(crate) fn plain_file(path: &Path) -> Result<File, String> {
    if fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir()) {
        return Err("it is a pipe or device, not a file; save its data in a file".to_owned());
    }
    File::open(path).map_err(|error| unreadable(&error))
}

/// The bytes of a file that is within the size limit.
pub(crate) fn load(path: &Path) -> Result<Vec<u8>, String> {
    let file = plain_file(path)?;
    let size = limits::FILE_SIZE.check(file.metadata().map_or(0, |metadata| metadata.len()))?;
    let mut bytes = Vec::new();
    bytes
        .try_reserve_exact(size + 1)
        .map_err(|_| format!("its {size} bytes do not fit in memory; split it, or use fewer --threads"))?;
    // It may grow while it is read.
    file.take(limits::FILE_SIZE.most + 1).read_to_end(&mut bytes).map_err(|error| unreadable(&error))?;
    limits::FILE_SIZE.check(bytes.len())?;
    Ok(bytes)
}

/// Opens a file by what it holds, whatever its name, and lends it to `read`.
pub(crate) fn open<T>(
    path: &Path,
    bytes: &[u8],
    input: &Input,
    read: impl FnOnce(&dyn Parts) -> Result<T, String>,
) -> Result<T, String> {
    if let Some(parts) = open_binary(path, bytes, input)? {
        return read(&*parts);
    }
    if xlsx::is_workbook(bytes) {
        return read(&workbook::Workbook::new(path, &xlsx::sheets(bytes, &input.sheet)?, input));
    }
    if bytes.starts_with(b"PAR1") || has_extension(path, &["parquet"]) {
        return read(&*columns::open(path, input)?);
    }
    let text = crate::text::decode(bytes, input.encoding.as_deref())?;
    read(&*open_text(path, &text, input)?)
}

fn open_text<'a>(path: &Path, text: &'a str, input: &Input) -> Result<Box<dyn Parts + 'a>, String> {
    const PLAIN: &str = "delimited text";
    if let Some(file) = labchart::LabChart::open(text)? {
        return Ok(Box::new(file));
    }
    if let Some(file) = pwdb::Pwdb::open(path, text, input)? {
        return Ok(Box::new(file));
    }
    if let Some(file) = sphygmocor::open(text)? {
        return Ok(Box::new(Single("SphygmoCor text", file)));
    }
    let sniffed = layout::Delimited::sniff(text, input);
    let has_key = |heading: &Heading| ["subject", "file"].iter().any(|key| table::is_key(&heading.name, key));
    let may_be_table = sniffed.as_ref().map_or(true, |file| {
        file.headings.iter().any(has_key) || file.headings.iter().all(|heading| heading.name.is_empty())
    });
    if may_be_table && table::text_is_about_subjects(text) {
        return Ok(Box::new(AboutSubjects(PLAIN)));
    }
    long::split(PLAIN, sniffed?, input)
}

/// Whether a file that starts with `head` is in a format of its own, and so is no table, whatever words it holds.
pub(crate) fn is_binary(path: &Path, head: &[u8]) -> bool {
    wfdb::is_wfdb(path) || matlab::is_matlab(head) || edf::is_edf(head) || bpplus::is_bpplus(head)
}

/// The file, if it is in a format with a signature or an extension of its own.
fn open_binary<'a>(
    path: &'a Path,
    bytes: &'a [u8],
    input: &'a Input,
) -> Result<Option<Box<dyn Parts + 'a>>, String> {
    if let Some(record) = wfdb::open(path, bytes)? {
        return Ok(Some(record));
    }
    if matlab::is_matlab(bytes) {
        return matlab::open(bytes, input).map(Some);
    }
    if edf::is_edf(bytes) {
        return edf::open(bytes).map(Some);
    }
    if bpplus::is_bpplus(bytes) {
        return bpplus::open(bytes).map(Some);
    }
    Ok(None)
}
