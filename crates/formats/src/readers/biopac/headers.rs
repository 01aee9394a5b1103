//! The headers of an AcqKnowledge file: one of the graph, one a channel, one of the hardware, and the type
//! of each channel's samples. Each states its length. BIOPAC's Application Note 156 describes version 3;
//! the places of later fields are those that the bioread project found.

use dicrotic_schema::{Fault, fault};

use crate::{Heading, Result};

/// The revisions of the format from which a field is there.
const WITH_DIVIDERS: usize = 38;
const WITH_COMPRESSION: usize = 41;
const VERSION_4: usize = 61;
const WITH_EXTRA_HEADERS: usize = 124;

/// Some files have bytes of unknown meaning before the types.
const LONGEST_FILLER: usize = 4096;

pub(super) fn damaged(part: &str) -> Fault {
    fault!(
        Damaged,
        "it is cut short or damaged in its {part}",
        "copy it again, or save it again in AcqKnowledge"
    )
}

/// Bytes in the file's order.
#[derive(Clone, Copy)]
pub(super) struct Fields<'a> {
    pub(super) bytes: &'a [u8],
    pub(super) is_big_endian: bool,
}

impl<'a> Fields<'a> {
    /// An unsigned number of `width` bytes.
    fn bits(self, at: usize, width: usize) -> Option<u64> {
        let bytes = self.bytes.get(at..)?.get(..width)?.iter();
        let push = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        Some(if self.is_big_endian { bytes.fold(0, push) } else { bytes.rev().fold(0, push) })
    }

    /// A signed number of `width` bytes, unless it is negative.
    pub(super) fn count(self, at: usize, width: usize) -> Option<usize> {
        self.bits(at, width).filter(|bits| bits >> (8 * width - 1) == 0)?.try_into().ok()
    }

    pub(super) fn short(self, at: usize) -> Option<i16> {
        self.bits(at, 2).map(|bits| bits as i16)
    }

    pub(super) fn real(self, at: usize) -> Option<f64> {
        self.bits(at, 8).map(f64::from_bits)
    }

    /// Version 4 writes UTF-8, and earlier ones a code page.
    fn text(self, at: usize, width: usize) -> Option<String> {
        let field = self.bytes.get(at..at + width)?.split(|&byte| byte == 0).next()?;
        let latin = |_| field.iter().copied().map(char::from).collect();
        Some(str::from_utf8(field).map_or_else(latin, str::to_owned).trim().to_owned())
    }

    /// Splits off the first bytes.
    pub(super) fn take(&mut self, length: usize) -> Option<Fields<'a>> {
        Some(Fields { bytes: self.bytes.split_off(..length)?, ..*self })
    }

    /// Splits off a header that starts with its own length.
    fn header(&mut self, width: usize) -> Option<Fields<'a>> {
        self.take(self.count(0, width)?)
    }
}

/// How a channel is stored.
pub(super) struct Channel {
    pub(super) count: usize,
    /// It has a sample at every so many ticks of the file's clock.
    pub(super) divider: usize,
    /// 2 bytes for an integer, or 8 for a float, which is already in its unit.
    pub(super) width: usize,
    pub(super) gain: f64,
    pub(super) offset: f64,
}

pub(super) struct Headers<'a> {
    pub(super) headings: Vec<Heading>,
    pub(super) channels: Vec<Channel>,
    pub(super) is_compressed: bool,
    /// What follows them.
    pub(super) rest: Fields<'a>,
}

/// The file in its byte order, if it starts with a revision, a length, channels and a step in ms.
pub(super) fn recognise(bytes: &[u8]) -> Option<Fields<'_>> {
    [false, true].map(|is_big_endian| Fields { bytes, is_big_endian }).into_iter().find(|file| {
        matches!(
            (file.count(2, 4), file.count(6, 4), file.count(10, 2), file.real(16)),
            (Some(30..1000), Some(24..1_000_000), Some(1..=1024), Some(1e-6..1e9))
        )
    })
}

pub(super) fn read(bytes: &[u8]) -> Result<Headers<'_>> {
    let file = recognise(bytes).ok_or_else(|| damaged("headers"))?;
    // A spectrum, or a plot against something else.
    if matches!(file.count(12, 2), Some(2 | 3)) {
        return Err(fault!(Clock, "its horizontal axis is not time", "choose the graph that was recorded"));
    }
    walk(file).ok_or_else(|| damaged("headers"))
}

fn walk(mut rest: Fields) -> Option<Headers> {
    let graph = rest.take(rest.count(6, 4)?)?;
    let (revision, rate) = (graph.count(2, 4)?, 1000.0 / graph.real(16)?);
    let is_compressed = match revision {
        VERSION_4.. => graph.bits(972, 4)? != 0,
        WITH_COMPRESSION.. => graph.bits(1936, 4)? != 0,
        _ => false,
    };
    if revision >= WITH_EXTRA_HEADERS {
        for _ in 0..graph.count(2398, 2)? {
            rest.header(4)?;
        }
    }
    let described = (0..graph.count(10, 2)?).map(|_| channel(rest.header(4)?, revision, rate));
    let (headings, mut channels): (Vec<_>, Vec<_>) = described.collect::<Option<_>>()?;
    rest.header(if revision >= VERSION_4 { 4 } else { 2 })?;
    let widths_at = |at| (0..channels.len()).map(|i| width(rest, at + 4 * i)).collect::<Option<Vec<_>>>();
    let (filler, widths) = (0..LONGEST_FILLER).find_map(|at| Some((at, widths_at(at)?)))?;
    rest.take(filler + 4 * widths.len())?;
    channels.iter_mut().zip(widths).for_each(|(channel, width)| channel.width = width);
    Some(Headers { headings, channels, is_compressed, rest })
}

fn channel(header: Fields, revision: usize, rate: f64) -> Option<(Heading, Channel)> {
    let divider = match revision {
        VERSION_4.. => header.count(152, 2)?.max(1),
        WITH_DIVIDERS.. => header.count(250, 2)?.max(1),
        _ => 1,
    };
    let heading = Heading {
        name: header.text(6, 40)?,
        unit: Some(header.text(68, 20)?).filter(|unit| !unit.is_empty()),
        rate: Some(rate / divider as f64),
        ..Heading::default()
    };
    let (count, gain, offset) = (header.count(88, 4)?, header.real(92)?, header.real(100)?);
    Some((heading, Channel { count, divider, width: 0, gain, offset }))
}

/// The bytes in a sample, if they suit its type.
fn width(types: Fields, at: usize) -> Option<usize> {
    let (width, kind) = (types.count(at, 2)?, types.count(at + 2, 2)?);
    matches!((width, kind), (2, 2) | (8, 0 | 1)).then_some(width)
}
