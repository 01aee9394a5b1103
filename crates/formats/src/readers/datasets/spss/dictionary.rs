//! The header and the numbered records that describe the variables.

use std::collections::HashMap;

use encoding_rs::Encoding;

use crate::readers::datasets::bytes::{Bytes, damaged};
use crate::{Result, limits};

/// A stored variable. Its texts are not yet decoded, since the encoding is stated last.
#[derive(Default)]
pub(super) struct Entry<'a> {
    pub(super) name: &'a [u8],
    pub(super) label: &'a [u8],
    /// 0 for a number.
    pub(super) width: usize,
    /// The width of the whole text, if this is the first of its segments.
    pub(super) long_width: Option<usize>,
    /// Its first slot in a row.
    pub(super) slot: usize,
    /// The code of its display format.
    pub(super) display: u8,
    pub(super) missing: Vec<&'a [u8]>,
    /// Whether the first two of `missing` are the ends of a range.
    pub(super) has_range: bool,
    pub(super) label_sets: Vec<usize>,
}

#[derive(Default)]
pub(super) struct Dictionary<'a> {
    pub(super) entries: Vec<Entry<'a>>,
    /// Codes with their labels.
    pub(super) label_sets: Vec<Vec<(&'a [u8], &'a [u8])>>,
    /// In a row; never 0.
    pub(super) slots: usize,
    pub(super) rows: Option<usize>,
    pub(super) compression: i32,
    pub(super) bias: f64,
    pub(super) system_missing: f64,
    code_page: i32,
    encoding: &'a [u8],
}

impl<'a> Dictionary<'a> {
    /// The dictionary, and the bytes after it.
    pub(super) fn read(rest: &'a [u8]) -> Result<(Dictionary<'a>, Bytes<'a>)> {
        // The layout code, 2 or 3, shows the byte order.
        let mut bytes = Bytes { rest, is_big_endian: rest.get(64) == Some(&0) };
        bytes.take(72)?;
        let (compression, _weight, rows) = (bytes.integer()?, bytes.integer()?, bytes.integer()?);
        let (rows, bias) = (rows.try_into().ok(), bytes.number()?);
        bytes.take(84)?;
        let mut all =
            Dictionary { compression, rows, bias, system_missing: f64::MIN, ..Dictionary::default() };
        let mut extensions = HashMap::new();
        loop {
            match bytes.integer()? {
                2 => all.variable(&mut bytes)?,
                3 => all.value_labels(&mut bytes)?,
                6 => {
                    let lines = bytes.count(4)?;
                    bytes.fields(lines, 80)?;
                }
                7 => {
                    let (subtype, size, count) = (bytes.integer()?, bytes.count(4)?, bytes.count(4)?);
                    extensions.insert(subtype, bytes.take(size.saturating_mul(count))?);
                }
                999 => break,
                _ => return Err(damaged("its dictionary has an unknown record")),
            }
        }
        bytes.take(4)?;
        if all.entries.is_empty() {
            return Err(damaged("it has no variables"));
        }
        all.extend(|subtype| bytes.over(extensions.get(&subtype).copied().unwrap_or_default()))?;
        Ok((all, bytes))
    }

    /// The encoding that the file states, if any.
    pub(super) fn encoding(&self) -> Option<&'static Encoding> {
        let numbered = match self.code_page {
            65_001 => "utf-8".to_owned(),
            932 => "shift_jis".to_owned(),
            936 => "gbk".to_owned(),
            950 => "big5".to_owned(),
            page @ 28_591..=28_605 => format!("iso-8859-{}", page - 28_590),
            page => format!("windows-{page}"),
        };
        [self.encoding, numbered.as_bytes()].into_iter().find_map(Encoding::for_label_no_replacement)
    }

    fn variable(&mut self, bytes: &mut Bytes<'a>) -> Result<()> {
        let (width, has_label, missing) = (bytes.integer()?, bytes.integer()?, bytes.integer()?);
        let (display, _written) = ((bytes.integer()? >> 16) as u8, bytes.integer()?);
        let name = bytes.take(8)?.trim_ascii_end();
        let label = if has_label == 0 { &[] } else { bytes.counted(4)? };
        bytes.take(label.len().next_multiple_of(4) - label.len())?;
        if !(-1..=255).contains(&width) || !(-3..=3).contains(&missing) {
            return Err(damaged("a variable has no known type"));
        }
        let (has_range, missing) = (missing < 0, bytes.fields(missing.unsigned_abs() as usize, 8)?);
        // A width of -1 only stands for a further slot of the text before it.
        if let Ok(width) = usize::try_from(width) {
            let slot = self.slots;
            self.entries.push(Entry {
                name,
                label,
                width,
                slot,
                display,
                missing,
                has_range,
                ..Entry::default()
            });
            self.slots += width.div_ceil(8).max(1);
        }
        limits::CHANNELS.check(self.entries.len()).map(drop)
    }

    fn value_labels(&mut self, bytes: &mut Bytes<'a>) -> Result<()> {
        let mut set = Vec::new();
        for _ in 0..bytes.count(4)? {
            let (code, label) = (bytes.take(8)?, bytes.counted(1)?);
            bytes.take(7 - label.len() % 8)?;
            set.push((code, label));
        }
        let astray = || damaged("labels belong to no variable");
        if bytes.integer()? != 4 {
            return Err(astray());
        }
        for _ in 0..bytes.count(4)? {
            let slot = bytes.count(4)?;
            let place =
                self.entries.binary_search_by_key(&slot, |entry| entry.slot + 1).map_err(|_| astray())?;
            self.entries[place].label_sets.push(self.label_sets.len());
        }
        self.label_sets.push(set);
        Ok(())
    }

    /// Takes in the extension records, each of which is empty if the file lacks it.
    fn extend(&mut self, record: impl Fn(i32) -> Bytes<'a>) -> Result<()> {
        let mut machine = record(3);
        self.code_page = machine.take(28).and_then(|_| machine.integer()).unwrap_or(0);
        self.system_missing = record(4).number().unwrap_or(self.system_missing);
        self.encoding = record(20).rest;
        let (long_names, long_widths) = (pairs(record(13).rest), pairs(record(14).rest));
        let mut places = HashMap::new();
        for (place, entry) in self.entries.iter_mut().enumerate() {
            let short = entry.name.to_ascii_uppercase();
            if let Some(width) = long_widths.get(&short) {
                entry.long_width = Some(String::from_utf8_lossy(width).trim().parse().map_err(damaged)?);
            }
            entry.name = long_names.get(&short).copied().unwrap_or(entry.name);
            places.insert(entry.name.to_ascii_uppercase(), place);
            places.entry(short).or_insert(place);
        }
        let place_of = |name: &[u8]| {
            places
                .get(&name.to_ascii_uppercase())
                .copied()
                .ok_or_else(|| damaged("codes belong to no variable"))
        };
        // The labels, and then the missing values, of texts wider than a slot.
        let mut bytes = record(21);
        while !bytes.rest.is_empty() {
            let (place, _width) = (place_of(bytes.counted(4)?)?, bytes.integer()?);
            let set = (0..bytes.count(4)?).map(|_| Ok((bytes.counted(4)?, bytes.counted(4)?)));
            self.entries[place].label_sets.push(self.label_sets.len());
            self.label_sets.push(set.collect::<Result<_>>()?);
        }
        let mut bytes = record(22);
        while !bytes.rest.is_empty() {
            let (place, count, width) = (place_of(bytes.counted(4)?)?, bytes.count(1)?, bytes.count(4)?);
            for _ in 0..count {
                // Some writers repeat the width before each value.
                if bytes.clone().count(4) == Ok(width) {
                    bytes.take(4)?;
                }
                self.entries[place].missing.push(bytes.take(width)?);
            }
        }
        Ok(())
    }
}

/// The values of `NAME=value` pairs between tabs.
fn pairs(text: &[u8]) -> HashMap<Vec<u8>, &[u8]> {
    let pairs = text.split(|byte| matches!(byte, b'\t' | 0)).filter_map(|pair| {
        let (name, value) = pair.split_at(pair.iter().position(|&byte| byte == b'=')?);
        Some((name.to_ascii_uppercase(), &value[1..]))
    });
    pairs.collect()
}
