//! MATLAB's MAT-files. Levels 4 and 5 follow the MathWorks document *MAT-File Format*.
//!
//! Each version is read into the same tree of values, in which `select` finds the recordings.

mod labchart;
mod overview;
mod path;
mod select;
mod v4;
mod v5;
mod v73;
mod value;
mod vectors;

use labchart::LabChart;
use select::Selection;

use crate::Result;
use crate::format::{Format, Holds, Sign, Source};
use crate::wording::quoted;

pub(super) const FORMAT: Format = Format {
    name: "MATLAB",
    extensions: &["mat"],
    tried_on: "v4 to v7: real struct and cell arrays, SciPy's test files from MATLAB 4.2 to 8, and files \
               written by SciPy. v7.3: files in MATLAB's layout written by h5py and hdf5-pure; the one real \
               file tried, from MATLAB 7.4, is refused with the advice to save it with `-v7`. LabChart's \
               export: a real one of one block; several blocks and 16-bit data in constructed files only.",
    is_container: true,
    sign: Sign::Bytes(|_, bytes| version(bytes).is_some() || v4::is_v4(bytes)),
    open,
    ..Format::USUAL
};

/// Deflate cannot pack more bytes than this into one, so a larger stated size is false.
const DEFLATE_RATIO: usize = 1032;

/// The version that ends the 128-byte header of all but level 4, with `MI` to show the byte order.
fn version(bytes: &[u8]) -> Option<u8> {
    match *bytes.get(v5::HEADER - 4..v5::HEADER)? {
        [0, version @ (1 | 2), b'I', b'M'] | [version @ (1 | 2), 0, b'M', b'I'] => Some(version),
        _ => None,
    }
}

fn open<'a>(source: &'a Source) -> Result<Holds<'a>> {
    let bytes = source.bytes;
    let (format, file) = match version(bytes) {
        _ if v4::is_v4(bytes) => ("MATLAB v4", v4::parse(bytes)?),
        Some(1) => ("MATLAB v5", v5::parse(bytes)?),
        _ => ("MATLAB v7.3", v73::parse(bytes)?),
    };
    Ok(if labchart::is_labchart(&file) {
        Holds::Many("LabChart MATLAB export", Box::new(LabChart::new(file)?))
    } else {
        Holds::Many(format, Box::new(Selection::new(file, &source.options)?))
    })
}

/// A name that ends at its first zero.
fn name(bytes: &[u8]) -> String {
    // MATLAB's longest name.
    let bytes = &bytes[..bytes.len().min(2048)];
    String::from_utf8_lossy(bytes.split(|&byte| byte == 0).next().unwrap_or_default()).into_owned()
}

fn object(class: &str) -> String {
    format!("an object of class {}", quoted(class))
}
