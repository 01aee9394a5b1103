//! File formats. Each describes what a file holds, and knows nothing of signals or their units.

mod delimited;
mod layout;
mod preamble;

use std::path::Path;

use crate::Input;

/// A channel as its file describes it.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Heading {
    /// As written, perhaps with a unit in it; empty if it has none.
    pub(crate) name: String,
    /// A unit that is stated apart from the name.
    pub(crate) unit: Option<String>,
    /// The rate that the file states for it, in Hz.
    pub(crate) rate: Option<f64>,
    /// Whether it holds clock times, which are handed over in seconds.
    pub(crate) is_clock: bool,
}

/// An open file. Errors give the place, cause and remedy; the caller adds the file's name.
pub(crate) trait Contents {
    fn headings(&self) -> &[Heading];

    /// The samples of these distinct channels, in the file's units, with NaN where one is missing.
    fn samples(&self, channels: &[usize]) -> Result<Vec<Vec<f64>>, String>;

    /// Where a user finds this sample, such as `line 12`.
    fn place(&self, sample: usize) -> String;
}

/// The extensions that mark a file in a folder as a recording.
pub(crate) const EXTENSIONS: [&str; 7] = ["csv", "tsv", "txt", "dat", "asc", "tab", "prn"];

pub(crate) fn is_recording(path: &Path) -> bool {
    path.extension().is_some_and(|own| EXTENSIONS.iter().any(|known| own.eq_ignore_ascii_case(known)))
}

/// Opens a file by what it holds, whatever its name, and lends it to `read`.
pub(crate) fn open<T>(
    bytes: &[u8],
    input: &Input,
    read: impl FnOnce(&dyn Contents) -> Result<T, String>,
) -> Result<T, String> {
    let text = crate::text::decode(bytes, input.encoding.as_deref())?;
    read(&layout::Delimited::sniff(&text, input)?)
}
