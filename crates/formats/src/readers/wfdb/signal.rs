//! Signal files, as signal(5) of the WFDB Applications Guide defines them. The signals of a file take
//! turns, each with its samples of one frame.

use claxon::{FlacReader, FlacReaderOptions};
use dicrotic_schema::fault;

use super::header::Signal;
use crate::{Doubt, Result, limits};

/// A file may lack one in this many of its frames. A greater lack is as likely a wrong format or count of
/// signals in the header, which would scramble the samples.
const MOST_MISSING: usize = 10;

/// The physical values of `group[which]`, where `group` is all the signals in the file of these bytes; and
/// any doubt about them.
pub(super) fn decode(
    bytes: &[u8],
    group: &[&Signal],
    which: usize,
    frames: Option<usize>,
) -> Result<(Vec<f64>, Option<Doubt>)> {
    let signal = group[which];
    if group.iter().any(|other| other.format != signal.format) {
        return Err(fault!(Damaged, "the header gives its signals different formats", "correct the header"));
    }
    let (mut samples, bits) = match signal.format {
        508 | 516 | 524 => (flac(bytes, group, which, frames)?, u32::from(signal.format - 500)),
        _ => packed(bytes, group, which, frames)?,
    };
    // A checksum holds only for the length that the header states.
    let sum = || samples.iter().fold(0u16, |sum, &sample| sum.wrapping_add(sample as i64 as u16));
    let doubt = match frames {
        Some(frames) if samples.len() / signal.per_frame < frames => Some(Doubt::EndsEarly),
        Some(_) if signal.checksum.is_some_and(|stated| stated != sum()) => Some(Doubt::Checksum),
        _ => None,
    };
    // The lowest value of each format marks a missing sample, except where differences are stored.
    let missing = if signal.format == 8 { f64::NAN } else { -f64::from(1u32 << (bits - 1)) };
    for sample in &mut samples {
        *sample = if *sample == missing { f64::NAN } else { (*sample - signal.baseline) / signal.gain };
    }
    let length = samples.len();
    samples.drain(..signal.skew.saturating_mul(signal.per_frame).min(length));
    samples.resize(length, f64::NAN);
    Ok((samples, doubt))
}

/// Takes the sample of this number from the bytes, in its low bits.
type Unpack = fn(&[u8], usize) -> u32;

/// The bits in a sample, the whole samples in `size` bytes, and how to take one.
fn packing(format: u16, size: usize) -> Option<(u32, usize, Unpack)> {
    Some(match format {
        8 => (8, size, |bytes, i| bytes[i].into()),
        80 => (8, size, |bytes, i| (bytes[i] ^ 0x80).into()),
        16 => (16, size / 2, |bytes, i| word(bytes, 2 * i, 2)),
        61 => (16, size / 2, |bytes, i| word(bytes, 2 * i, 2).swap_bytes() >> 16),
        160 => (16, size / 2, |bytes, i| word(bytes, 2 * i, 2) ^ 0x8000),
        24 => (24, size / 3, |bytes, i| word(bytes, 3 * i, 3)),
        32 => (32, size / 4, |bytes, i| word(bytes, 4 * i, 4)),
        // The middle byte of three holds the high bits of both samples.
        212 => (12, size * 2 / 3, |bytes, i| match (i % 2, word(bytes, i / 2 * 3, 3)) {
            (0, pair) => pair,
            (_, pair) => (pair >> 16) | (pair >> 4 & 0xf00),
        }),
        // Two 16-bit words each hold a spare bit, a sample, and half of the third sample.
        310 => (10, size / 4 * 3 + size % 4 / 2, |bytes, i| match (i % 3, word(bytes, i / 3 * 4, 4)) {
            (0, three) => three >> 1,
            (1, three) => three >> 17,
            (_, three) => (three >> 11 & 0x1f) | (three >> 27 << 5),
        }),
        311 => (10, size * 3 / 4, |bytes, i| word(bytes, i / 3 * 4, 4) >> (i % 3 * 10)),
        _ => return None,
    })
}

/// Up to `width` bytes, least significant first. The last group of a file may be short.
fn word(bytes: &[u8], at: usize, width: usize) -> u32 {
    bytes[at..].iter().take(width).rev().fold(0, |word, &byte| word << 8 | u32::from(byte))
}

fn packed(bytes: &[u8], group: &[&Signal], which: usize, frames: Option<usize>) -> Result<(Vec<f64>, u32)> {
    let signal = group[which];
    let bytes = bytes.get(group[0].offset..).unwrap_or_default();
    let (bits, count, unpack) = packing(signal.format, bytes.len()).ok_or_else(|| {
        fault!(Format, "WFDB format {} cannot be read", "convert the record to format 16", signal.format)
    })?;
    let width = |signals: &[&Signal]| signals.iter().map(|signal| signal.per_frame).sum::<usize>();
    let (frame_size, first) = (width(group), width(&group[..which]));
    let frames = whole_frames(frames, count / frame_size)?;
    let mut samples = Vec::with_capacity(limits::SAMPLES.check(frames * signal.per_frame)?);
    for start in (0..frames).map(|frame| frame * frame_size + first) {
        let signed = |i| f64::from((unpack(bytes, i) << (32 - bits)).cast_signed() >> (32 - bits));
        samples.extend((start..start + signal.per_frame).map(signed));
    }
    if signal.format == 8 {
        let mut level = f64::from(signal.initial);
        for sample in &mut samples {
            level += *sample;
            *sample = level;
        }
    }
    Ok((samples, bits))
}

/// Each signal is a channel of the stream, and the offset counts samples.
fn flac(bytes: &[u8], group: &[&Signal], which: usize, frames: Option<usize>) -> Result<Vec<f64>> {
    let damaged = |error| fault!(Damaged, "its FLAC stream cannot be read ({error})", "copy it again");
    let options = FlacReaderOptions { metadata_only: false, read_vorbis_comment: false };
    let mut reader = FlacReader::new_ext(bytes, options).map_err(damaged)?;
    let (per_frame, offset) = (group[which].per_frame, group[0].offset);
    let mismatch = || {
        fault!(
            Damaged,
            "its FLAC stream does not hold the signals that the header lists",
            "correct the header"
        )
    };
    if reader.streaminfo().bits_per_sample > u32::from(group[which].format - 500)
        || group.iter().any(|signal| signal.per_frame != per_frame)
    {
        return Err(mismatch());
    }
    let wanted = frames.map_or(usize::MAX, |frames| frames.saturating_mul(per_frame).saturating_add(offset));
    let (mut blocks, mut buffer, mut samples) = (reader.blocks(), Vec::new(), Vec::new());
    while samples.len() < wanted {
        let Some(block) = blocks.read_next_or_eof(buffer).map_err(damaged)? else { break };
        if block.channels() as usize != group.len() {
            return Err(mismatch());
        }
        limits::SAMPLES.check(samples.len() + block.duration() as usize)?;
        samples.extend(block.channel(which as u32).iter().copied().map(f64::from));
        buffer = block.into_buffer();
    }
    samples.drain(..offset.min(samples.len()));
    samples.truncate(whole_frames(frames, samples.len() / per_frame)? * per_frame);
    Ok(samples)
}

fn whole_frames(stated: Option<usize>, present: usize) -> Result<usize> {
    match stated {
        Some(stated) if stated.saturating_sub(present) > stated / MOST_MISSING => Err(fault!(
            Damaged,
            "it ends after {present} of the {stated} frames that the header states",
            "copy it again, or correct the header"
        )),
        _ => Ok(stated.map_or(present, |stated| stated.min(present))),
    }
}
