//! From bytes in any common encoding to text.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use dicrotic_schema::fault;
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::Result;

/// How much of a file tells its kind.
const HEAD: usize = 512;

/// Whether a label such as `windows-1250` names an encoding.
pub fn is_encoding(label: &str) -> bool {
    encoding_named(label).is_some()
}

fn encoding_named(label: &str) -> Option<&'static Encoding> {
    Encoding::for_label_no_replacement(label.as_bytes())
}

/// The text of a file. `stated` serves where the bytes do not show their own encoding.
pub fn decode<'a>(bytes: &'a [u8], stated: Option<&str>) -> Result<Cow<'a, str>> {
    if bytes.starts_with(b"\xd0\xcf\x11\xe0") {
        return Err(fault!(
            Format,
            "it is an old or password-protected workbook",
            "save it as plain xlsx or CSV"
        ));
    }
    let (marked, mark) = Encoding::for_bom(bytes).unzip();
    let bytes = &bytes[mark.unwrap_or(0)..];
    let text = match marked.filter(|&marked| marked != UTF_8).or_else(|| unmarked_utf16(bytes)) {
        Some(encoding) => encoding.decode_without_bom_handling(bytes).0,
        None => match str::from_utf8(bytes) {
            Ok(text) => Cow::Borrowed(text),
            Err(_) => {
                let encoding = stated.and_then(encoding_named).unwrap_or_else(|| code_page(bytes));
                encoding.decode_without_bom_handling(bytes).0
            }
        },
    };
    // Some programs pad the end of a file, or close it with DOS's end-of-file character.
    let length = text.trim_end_matches(['\0', '\x1a']).len();
    if text[..length].trim_start().is_empty() {
        return Err(fault!(Damaged, "the file is empty", "export it again or leave it out"));
    }
    if text.as_bytes()[..length.min(HEAD)].iter().filter(|&&byte| byte < 9).count() > 1 {
        return Err(fault!(Format, "it is a binary file, not delimited text", "export it as CSV"));
    }
    Ok(match text {
        Cow::Borrowed(text) => Cow::Borrowed(&text[..length]),
        Cow::Owned(mut text) => {
            text.truncate(length);
            Cow::Owned(text)
        }
    })
}

/// Digits and separators in UTF-16 have a zero in every other byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let head = &bytes[..bytes.len().min(HEAD)];
    if !head.contains(&0) {
        return None;
    }
    let zeros = |first| head.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    [(odd, even, UTF_16LE), (even, odd, UTF_16BE)]
        .into_iter()
        .find(|&(high, low, _)| 8 * high > head.len() && high > 8 * low)
        .map(|found| found.2)
}

fn code_page(bytes: &[u8]) -> &'static Encoding {
    // With only the signs of units (° ² ³ µ) to go on, a detector may pick any alphabet.
    if bytes.iter().all(|byte| byte.is_ascii() || b"\xa0\xb0\xb2\xb3\xb5\xb7".contains(byte)) {
        return WINDOWS_1252;
    }
    // One stray byte does not make UTF-8 a code page.
    let wide = bytes.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).filter(|c| !c.is_ascii()).count();
    if wide > 2 * bytes.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty()).count() {
        return UTF_8;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    let lines = bytes.split_inclusive(|byte| matches!(byte, b'\n' | b'\r')).filter(|line| !line.is_ascii());
    for line in lines.take(2000) {
        detector.feed(&line[..line.len().min(4096)], false);
    }
    detector.guess(None, Utf8Detection::Deny)
}
