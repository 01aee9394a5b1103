//! An SPSS system file: a header, a dictionary of numbered records, and rows of 8-byte slots.
//!
//! SPSS publishes no specification; the layout is that of "System File Format" in the GNU PSPP
//! developers' guide. Long names, UTF-8 and texts of over 255 bytes are each an extension record.

use std::io::{self, Write};

use crate::Result;
use crate::coding::{self, cut};
use crate::names::{Rules, base36};
use crate::sheet::{Sheet, Variable};
use crate::values::{Cell, Kind};

/// As many as there are short names.
pub(super) const MOST_VARIABLES: usize = 36usize.pow(4);

/// Seconds from 14 October 1582, where SPSS counts from, to 1970.
const EPOCH: f64 = 141_428.0 * 86_400.0;

const SYSTEM_MISSING: f64 = f64::MIN;
const BLANKS: [u8; 8] = [b' '; 8];

/// Added to a small integer to give its code.
const BIAS: f64 = 100.0;

pub(super) fn write(sheet: &Sheet, out: &mut dyn Write) -> Result<()> {
    let sheet = &sheet.coded(|_| true, |code| code.len() <= BLANKS.len());
    let layouts: Vec<Vec<usize>> = sheet.variables.iter().map(segments).collect();
    out.write_all(&dictionary(sheet, &layouts).0)?;
    let mut slots = Slots { out, codes: Vec::new(), raw: Vec::new() };
    sheet.each_row(|cells| {
        for (&cell, widths) in cells.iter().zip(&layouts) {
            match cell {
                _ if widths[0] > 0 => slots.text(cell.text(), widths),
                Cell::Date(days) => slots.number(Some(EPOCH + f64::from(days) * 86_400.0)),
                Cell::Moment(time) => slots.number(Some(EPOCH + time as f64 / 1e6)),
                _ => slots.number(cell.number()),
            }?;
        }
        Ok(())
    })?;
    Ok(slots.flush()?)
}

/// The widths of the stored variables that make up this one; 0 for a number. A text of over 255 bytes
/// is counted in segments of 252, although each but the last is 255 wide.
fn segments(variable: &Variable) -> Vec<usize> {
    match (variable.kind, variable.extent.bytes) {
        (Kind::Text, bytes @ ..=255) => vec![bytes.max(1)],
        (Kind::Text, bytes) => {
            let full = bytes.div_ceil(252) - 1;
            [vec![255; full], vec![bytes - 252 * full]].concat()
        }
        _ => vec![0],
    }
}

fn slots_of(width: usize) -> usize {
    width.div_ceil(8).max(1)
}

/// The display format: its code, width and decimals.
fn display(variable: &Variable, width: usize) -> i32 {
    let (largest, [a, f, e, datetime, sdate]) = (variable.extent.largest, [1, 5, 17, 22, 39]);
    let (code, width, decimals) = match variable.kind {
        Kind::Text => (a, width as i32, 0),
        Kind::Truth => (f, 1, 0),
        Kind::Whole => (f, if largest < 1e7 { 8 } else { 16 }, 0),
        Kind::Number if largest == 0.0 || (0.01..1e7).contains(&largest) => (f, 13, 4),
        Kind::Number => (e, 11, 3),
        Kind::Date => (sdate, 10, 0),
        Kind::Moment => (datetime, 20, 0),
    };
    code << 16 | width << 8 | decimals
}

fn dictionary(sheet: &Sheet, layouts: &[Vec<usize>]) -> Bytes {
    let mut out = Bytes::default();
    let slots: usize = layouts.iter().flatten().map(|&width| slots_of(width)).sum();
    out.padded("$FL2@(#) SPSS DATA FILE dicrotic", 64);
    // The layout code, the slots of a row, compression, no weights, and the rows.
    out.integers(&[2, slots as i32, 1, 0, sheet.rows().try_into().unwrap_or(-1)]).numbers(&[BIAS]);
    // A fixed date, so that the same results give the same file.
    out.bytes(b"01 Jan 7000:00:00").padded(sheet.name(), 64).bytes(&[0; 3]);

    let (mut long_names, mut long_texts) = (Vec::new(), String::new());
    let (mut views, mut long_missing) = (Bytes::default(), Bytes::default());
    let (mut value_labels, mut slot) = (Bytes::default(), 1);
    let variables = sheet.variables.iter().zip(layouts).zip(sheet.names(Rules::Spss));
    for (((variable, widths), name), place) in variables.zip(0..) {
        let short = format!("V{}", base36(place).to_uppercase());
        long_names.push(format!("{short}={name}"));
        if widths.len() > 1 {
            long_texts += &format!("{short}={:05}\0\t", variable.extent.bytes);
        }
        value_labels.value_labels(variable, slot);
        slot += widths.iter().map(|&width| slots_of(width) as i32).sum::<i32>();
        // SPSS has no system-missing text, so the blank is declared missing.
        let blank_is_missing = variable.kind == Kind::Text && variable.extent.has_missing;
        if blank_is_missing && widths[0] > 8 {
            long_missing.integers(&[name.len() as i32]).bytes(name.as_bytes());
            long_missing.bytes(&[1]).integers(&[8]).bytes(&BLANKS);
        }
        for (segment, &width) in widths.iter().enumerate() {
            let label = (segment == 0).then(|| variable.label(|label| label.len() <= 255));
            let short = if segment == 0 { short.clone() } else { format!("{short}{segment}") };
            let has_missing = blank_is_missing && widths[0] <= 8;
            out.variable(&short, width, display(variable, width), label, has_missing);
            // Nominal or scale, the width on screen, and left or right.
            let is_nominal =
                matches!(variable.kind, Kind::Text | Kind::Truth) || variable.coding.has_levels();
            let measure = if is_nominal { 1 } else { 3 };
            views.integers(&[measure, width.clamp(12, 32) as i32, (width == 0).into()]);
        }
    }
    out.bytes(&value_labels.0);
    // A version, no machine, IEEE 754, compression, little-endian, and UTF-8's code page.
    out.extension(3, 4, &Bytes::default().integers(&[20, 0, 0, -1, 1, 1, 2, 65_001]).0);
    out.extension(4, 8, &Bytes::default().numbers(&[SYSTEM_MISSING, f64::MAX, SYSTEM_MISSING.next_up()]).0);
    out.extension(11, 4, &views.0);
    out.extension(13, 1, long_names.join("\t").as_bytes());
    out.extension(14, 1, long_texts.as_bytes());
    out.extension(20, 1, b"UTF-8");
    out.extension(22, 1, &long_missing.0);
    out.integers(&[999, 0]);
    out
}

#[derive(Default)]
struct Bytes(Vec<u8>);

impl Bytes {
    fn bytes(&mut self, bytes: &[u8]) -> &mut Bytes {
        self.0.extend(bytes);
        self
    }

    fn integers(&mut self, integers: &[i32]) -> &mut Bytes {
        integers.iter().fold(self, |out, integer| out.bytes(&integer.to_le_bytes()))
    }

    fn numbers(&mut self, numbers: &[f64]) -> &mut Bytes {
        numbers.iter().fold(self, |out, number| out.bytes(&number.to_le_bytes()))
    }

    fn padded(&mut self, text: &str, width: usize) -> &mut Bytes {
        self.0.extend(text.bytes().chain(std::iter::repeat(b' ')).take(width));
        self
    }

    fn variable(&mut self, name: &str, width: usize, display: i32, label: Option<String>, has_missing: bool) {
        self.integers(&[2, width as i32, label.is_some().into(), has_missing.into(), display, display]);
        self.padded(name, 8);
        if let Some(label) = label {
            self.integers(&[label.len() as i32]).padded(&label, label.len().next_multiple_of(4));
        }
        if has_missing {
            self.bytes(&BLANKS);
        }
        // Each further slot of a text has a record of its own.
        for _ in 1..slots_of(width) {
            self.integers(&[2, -1, 0, 0, 0, 0]).bytes(&BLANKS);
        }
    }

    /// The labels of a variable's codes, and then its first slot, counted from 1.
    fn value_labels(&mut self, variable: &Variable, slot: i32) {
        let stored = |code: &str| match variable.kind {
            Kind::Text => Some(Bytes::default().padded(code, 8).0.clone()),
            _ => Some(coding::number(code)?.to_le_bytes().to_vec()),
        };
        let labels = variable.coding.categories.iter();
        let labels: Vec<_> =
            labels.filter_map(|(code, label)| Some((stored(code)?, cut(label, 120)))).collect();
        if !labels.is_empty() {
            self.integers(&[3, labels.len() as i32]);
            for (code, label) in labels {
                self.bytes(&code).bytes(&[label.len() as u8]).padded(label, label.len() / 8 * 8 + 7);
            }
            self.integers(&[4, 1, slot]);
        }
    }

    fn extension(&mut self, subtype: i32, item_size: i32, data: &[u8]) {
        if !data.is_empty() {
            self.integers(&[7, subtype, item_size, data.len() as i32 / item_size]).bytes(data);
        }
    }
}

/// Compresses slots: eight one-byte codes, then the slots among them that no code stands for.
struct Slots<'a> {
    out: &'a mut dyn Write,
    codes: Vec<u8>,
    raw: Vec<u8>,
}

impl Slots<'_> {
    const RAW: u8 = 253;
    const BLANK: u8 = 254;
    const MISSING: u8 = 255;

    fn number(&mut self, number: Option<f64>) -> io::Result<()> {
        let Some(number) = number else { return self.push(Slots::MISSING, &[]) };
        match (number + BIAS) as u8 {
            code @ 1..=251 if (f64::from(code) - BIAS).to_bits() == number.to_bits() => self.push(code, &[]),
            _ => self.push(Slots::RAW, &number.to_le_bytes()),
        }
    }

    fn text(&mut self, text: &str, widths: &[usize]) -> io::Result<()> {
        let mut pieces = text.as_bytes().chunks(255);
        for &width in widths {
            let mut parts = pieces.next().unwrap_or_default().chunks(8);
            for _ in 0..slots_of(width) {
                let (part, mut slot) = (parts.next().unwrap_or_default(), BLANKS);
                slot[..part.len()].copy_from_slice(part);
                if slot == BLANKS { self.push(Slots::BLANK, &[]) } else { self.push(Slots::RAW, &slot) }?;
            }
        }
        Ok(())
    }

    fn push(&mut self, code: u8, raw: &[u8]) -> io::Result<()> {
        self.codes.push(code);
        self.raw.extend_from_slice(raw);
        if self.codes.len() == 8 { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.codes.resize(self.codes.len().next_multiple_of(8), 0);
        self.out.write_all(&self.codes)?;
        self.out.write_all(&self.raw)?;
        self.codes.clear();
        self.raw.clear();
        Ok(())
    }
}
