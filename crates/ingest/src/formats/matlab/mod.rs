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

use super::Parts;
use crate::Input;
use crate::wording::quoted;

/// Deflate cannot pack more bytes than this into one, so a larger stated size is false.
const DEFLATE_RATIO: usize = 1032;

/// The version that ends the 128-byte header of all but level 4, with `MI` to show the byte order.
fn version(bytes: &[u8]) -> Option<u8> {
    match *bytes.get(v5::HEADER - 4..v5::HEADER)? {
        [0, version @ (1 | 2), b'I', b'M'] | [version @ (1 | 2), 0, b'M', b'I'] => Some(version),
        _ => None,
    }
}

pub(super) fn is_matlab(bytes: &[u8]) -> bool {
    version(bytes).is_some() || v4::is_v4(bytes)
}

pub(super) fn open<'a>(bytes: &'a [u8], input: &Input) -> Result<Box<dyn Parts + 'a>, String> {
    let (format, file) = match version(bytes) {
        _ if v4::is_v4(bytes) => ("MATLAB v4", v4::parse(bytes)?),
        Some(1) => ("MATLAB v5", v5::parse(bytes)?),
        _ => ("MATLAB v7.3", v73::parse(bytes)?),
    };
    Ok(if labchart::is_labchart(&file) {
        Box::new(LabChart::new("LabChart MATLAB export", file)?)
    } else {
        Box::new(Selection::new(format, file, input)?)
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
