//! The samples of an AcqKnowledge file: interleaved as they were taken, or a zlib block a channel.

use std::io::Read;

use dicrotic_schema::fault;
use flate2::bufread::ZlibDecoder;

use super::headers::{self, Channel, Fields, Headers, damaged};
use crate::format::{Format, Holds, Sign, Source};
use crate::wording::quoted;
use crate::{Contents, Heading, Result, limits};

pub(in crate::readers) const FORMAT: Format = Format {
    name: "AcqKnowledge",
    extensions: &["acq"],
    tried_on: "Five real files of versions 3 to 5, plain and compressed, none with a pressure. \
               Floating-point channels: constructed files only.",
    sign: Sign::Bytes(|_, bytes| headers::recognise(bytes).is_some()),
    open,
    ..Format::USUAL
};

/// The header of a compressed channel starts with its length and this tag.
const BLOCK_HEADER: usize = 60;
const BLOCK_TAG: i16 = 0xb00f_u16 as i16;

struct Graph<'a> {
    headings: Vec<Heading>,
    channels: Vec<Channel>,
    body: Body<'a>,
}

enum Body<'a> {
    Interleaved(Fields<'a>),
    Compressed(Vec<&'a [u8]>),
}

fn open<'a>(source: &'a Source) -> Result<Holds<'a>> {
    let Headers { headings, channels, is_compressed, mut rest } = headers::read(source.bytes)?;
    for channel in &channels {
        limits::SAMPLES.check(channel.count)?;
    }
    let size: u64 = channels.iter().map(|channel| (channel.count * channel.width) as u64).sum();
    let size = limits::UNPACKED_SIZE.check(size)?;
    let body = match is_compressed {
        true => blocks(rest, &channels).map(Body::Compressed),
        false => rest.take(size).map(Body::Interleaved),
    };
    let body = body.ok_or_else(|| damaged("samples"))?;
    Ok(Holds::One(FORMAT.name, Box::new(Graph { headings, channels, body })))
}

/// The markers and the journal come first, and differ in every version, so the blocks are found by their tag.
fn blocks<'a>(mut rest: Fields<'a>, channels: &[Channel]) -> Option<Vec<&'a [u8]>> {
    let starts = |rest: Fields, channel: &Channel| {
        rest.count(0, 4) == Some(BLOCK_HEADER)
            && rest.short(4) == Some(BLOCK_TAG)
            && rest.count(52, 4) == Some(channel.count * channel.width)
    };
    while !starts(rest, channels.first()?) {
        rest.take(1)?;
    }
    let block = |channel| {
        let header = starts(rest, channel).then(|| rest.take(BLOCK_HEADER))??;
        // The name and the unit are repeated.
        rest.take(header.count(44, 4)? + header.count(48, 4)?)?;
        Some(rest.take(header.count(56, 4)?)?.bytes)
    };
    channels.iter().map(block).collect()
}

impl Graph<'_> {
    /// At each tick, every channel that is due and has not ended gives a sample, in their order.
    fn interleaved_at(&self, own: usize, sample: usize) -> usize {
        let tick = sample * self.channels[own].divider;
        let before = |(index, channel): (usize, &Channel)| {
            (tick + usize::from(index < own)).div_ceil(channel.divider).min(channel.count) * channel.width
        };
        self.channels.iter().enumerate().map(before).sum()
    }

    fn channel(&self, index: usize) -> Result<Vec<f64>> {
        let &Channel { count, width, gain, offset, .. } = &self.channels[index];
        let name = quoted(&self.headings[index].name);
        if width == 2 && !(gain.is_normal() && offset.is_finite()) {
            return Err(fault!(
                Damaged,
                "{name} has no scale",
                "calibrate it in AcqKnowledge and save it again"
            ));
        }
        let value = |data: Fields, at| match width {
            2 => data.short(at).map(|sample| f64::from(sample) * gain + offset),
            _ => data.real(at),
        };
        let samples = match &self.body {
            Body::Interleaved(data) => {
                (0..count).map(|i| value(*data, self.interleaved_at(index, i))).collect()
            }
            Body::Compressed(blocks) => unpacked(blocks[index], count * width).and_then(|bytes| {
                // Whatever the order of the file.
                let data = Fields { bytes: &bytes, is_big_endian: false };
                (0..count).map(|i| value(data, i * width)).collect()
            }),
        };
        samples.ok_or_else(|| damaged(&format!("samples of {name}")))
    }
}

/// Asking for a byte too many reaches the checksum, and memory grows only with what is there.
fn unpacked(block: &[u8], size: usize) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    if size > 0 {
        ZlibDecoder::new(block).take(size as u64 + 1).read_to_end(&mut bytes).ok()?;
    }
    (bytes.len() == size).then_some(bytes)
}

impl Contents for Graph<'_> {
    fn headings(&self) -> &[Heading] {
        &self.headings
    }

    fn samples(&self, channels: &[usize]) -> Result<Vec<Vec<f64>>> {
        channels.iter().map(|&channel| self.channel(channel)).collect()
    }
}
