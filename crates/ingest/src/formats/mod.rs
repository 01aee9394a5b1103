//! File formats. Each describes what a file holds, and leaves the choice of signals and units to its caller.

mod bpplus;
mod columns;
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

use dicrotic_schema::Signal;

use crate::error::unreadable;
use crate::{Input, limits, table, xlsx};

/// A channel as its file describes it.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Heading {
    /// As written, perhaps with a unit in it; empty if it has none.
    pub(crate) name: String,
    /// A unit that is stated apart from the name.
    pub(crate) unit: Option<String>,
    /// The rate that the file states for it, in Hz. Channels may differ in rate and length.
    pub(crate) rate: Option<f64>,
    /// The time of its first sample in seconds, where there is no time column.
    pub(crate) start: f64,
    /// Whether it holds clock times, which are handed over in seconds.
    pub(crate) is_clock: bool,
    /// The signal that the format says it is. If any channel has one, only those are read by default.
    pub(crate) default_for: Option<Signal>,
    /// Whether it identifies or describes the recording, and so is no signal.
    pub(crate) is_label: bool,
    /// Whether the format fills it up with zeros to the length of the other channels.
    pub(crate) is_zero_padded: bool,
}

/// What a file says of a part whose name is an identifier of its own.
#[derive(Clone, Default)]
pub(crate) struct Facts {
    pub(crate) subject: Option<String>,
    /// The line on which it starts.
    pub(crate) line: usize,
    /// The columns that are constant within it.
    pub(crate) values: Vec<(Heading, String)>,
}

/// Cuff pressures in mmHg.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Cuff {
    pub(crate) sbp: Option<f64>,
    pub(crate) dbp: Option<f64>,
    pub(crate) map: Option<f64>,
}

/// One recording of an open file. Errors give the place, cause and remedy; the caller adds the file's name.
pub(crate) trait Contents {
    fn headings(&self) -> &[Heading];

    /// The samples of these distinct channels, in the file's units, with NaN where one is missing.
    fn samples(&self, channels: &[usize]) -> Result<Vec<Vec<f64>>, String>;

    /// The same where no time column is read, so that a sample's place is its time. Also tells whether
    /// empty rows were taken as missing samples.
    fn untimed_samples(&self, channels: &[usize]) -> Result<(Vec<Vec<f64>>, bool), String> {
        Ok((self.samples(channels)?, false))
    }

    /// Where a user finds this sample, such as `line 12`.
    fn place(&self, sample: usize) -> String {
        format!("sample {}", sample + 1)
    }

    /// The cuff pressures that the device took with it.
    fn cuff(&self) -> Cuff {
        Cuff::default()
    }
}

/// An open file. Its parts are its recordings: sheets, blocks, rows or the elements of an array.
pub(crate) trait Parts {
    /// The format as users know it, such as `MATLAB v5`.
    fn format(&self) -> &'static str;

    /// A distinct name for each part, such as `Sheet1` or `3`. Of several, each is the recording `stem/name`.
    fn names(&self) -> Vec<String> {
        vec![String::new()]
    }

    fn part(&self, index: usize) -> Result<Box<dyn Contents + '_>, String>;

    /// The number by which a part may also be chosen, as a sheet may.
    fn number(&self, _index: usize) -> Option<usize> {
        None
    }

    fn facts(&self, _index: usize) -> Option<Facts> {
        None
    }

    /// What the user should know about how it was split.
    fn notes(&self) -> Vec<String> {
        Vec::new()
    }

    /// Whether it is a table about recordings or subjects, and holds no samples.
    fn is_table(&self) -> bool {
        false
    }

    /// Whether it holds a lone signal that belongs with the pressure in another file.
    fn is_companion(&self) -> bool {
        false
    }

    /// The hashes of the other files that it is made of, which count in its own.
    fn sibling_hashes(&self) -> Vec<String> {
        Vec::new()
    }
}

/// Lets a file that is already decoded lend a part as `Box::new(&part)`.
impl<T: Contents + ?Sized> Contents for &T {
    fn headings(&self) -> &[Heading] {
        (**self).headings()
    }

    fn samples(&self, channels: &[usize]) -> Result<Vec<Vec<f64>>, String> {
        (**self).samples(channels)
    }

    fn untimed_samples(&self, channels: &[usize]) -> Result<(Vec<Vec<f64>>, bool), String> {
        (**self).untimed_samples(channels)
    }

    fn place(&self, sample: usize) -> String {
        (**self).place(sample)
    }

    fn cuff(&self) -> Cuff {
        (**self).cuff()
    }
}

/// A file of one recording, with the name of its format.
pub(crate) struct Single<T>(pub(crate) &'static str, pub(crate) T);

impl<T: Contents> Parts for Single<T> {
    fn format(&self) -> &'static str {
        self.0
    }

    fn part(&self, _: usize) -> Result<Box<dyn Contents + '_>, String> {
        Ok(Box::new(&self.1))
    }
}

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
