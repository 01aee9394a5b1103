//! The formats, and the one list of them.

mod biopac;
mod bpplus;
mod combomap;
mod datasets;
mod delimited;
mod edf;
mod finapres;
mod labchart;
mod matlab;
pub(crate) mod parquet;
mod pwdb;
mod sphygmocor;
mod title_row;
mod vital;
mod wfdb;
mod xlsx;

use crate::format::{Format, Sign, Source};

/// Every format. Where the signs of two fit a file, the later wins, so a new one goes last.
pub static FORMATS: &[Format] = &[
    delimited::FORMAT,
    sphygmocor::FORMAT,
    pwdb::FORMAT,
    labchart::FORMAT,
    xlsx::FORMAT,
    parquet::FORMAT,
    matlab::FORMAT,
    wfdb::FORMAT,
    edf::FORMAT,
    bpplus::FORMAT,
    biopac::BINARY,
    biopac::TEXT,
    vital::FORMAT,
    combomap::FORMAT,
    finapres::FORMAT,
    xlsx::OLD_FORMAT,
    datasets::spss::FORMAT,
    datasets::stata::FORMAT,
];

/// The format of a file, by what it holds. It is decoded as text only if its bytes do not tell.
pub fn format_of(source: &Source) -> &'static Format {
    let by_bytes = |format: &&Format| match format.sign {
        Sign::Bytes(fits) => !source.is_text && fits(source.path, source.bytes),
        Sign::Text(_) => false,
    };
    let by_text = |format: &&Format| matches!(format.sign, Sign::Text(fits) if source.text().is_ok_and(fits));
    let found = FORMATS.iter().rfind(by_bytes).or_else(|| FORMATS.iter().rfind(by_text));
    // Its reader says why a file is not even text.
    found.unwrap_or(&delimited::FORMAT)
}

/// The extensions that mark a file in a folder as a recording.
pub fn extensions() -> Vec<&'static str> {
    let mut all = Vec::new();
    for extension in FORMATS.iter().flat_map(|format| format.extensions) {
        if !all.contains(extension) {
            all.push(*extension);
        }
    }
    all
}
