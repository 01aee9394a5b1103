//! Undoes the compression of the rows: one-byte codes for common slots, and in `.zsav` zlib over those.

use std::borrow::Cow;
use std::io::Read;

use flate2::bufread::ZlibDecoder;

use super::dictionary::Dictionary;
use crate::readers::datasets::bytes::{Bytes, damaged};
use crate::{Result, limits};

pub(super) fn unpacked<'a>(bytes: Bytes<'a>, dictionary: &Dictionary) -> Result<Cow<'a, [u8]>> {
    match dictionary.compression {
        0 => Ok(bytes.rest.into()),
        1 => decoded(bytes, dictionary).map(Cow::Owned),
        2 => decoded(bytes.over(&inflated(bytes)?), dictionary).map(Cow::Owned),
        _ => Err(damaged("its compression is unknown")),
    }
}

/// Eight codes at a time, each followed by the slots among them that no code stands for.
fn decoded(mut bytes: Bytes, dictionary: &Dictionary) -> Result<Vec<u8>> {
    let is_big_endian = bytes.is_big_endian;
    let slot = |number: f64| if is_big_endian { number.to_be_bytes() } else { number.to_le_bytes() };
    let mut slots = Vec::new();
    while !bytes.rest.is_empty() {
        for &code in bytes.take(bytes.rest.len().min(8))? {
            match code {
                0 => {}
                252 => return Ok(slots),
                253 => slots.extend(bytes.take(8)?),
                254 => slots.extend([b' '; 8]),
                255 => slots.extend(slot(dictionary.system_missing)),
                _ => slots.extend(slot(f64::from(code) - dictionary.bias)),
            }
        }
        limits::UNPACKED_SIZE.check(slots.len())?;
    }
    Ok(slots)
}

/// The blocks lie end to end, between a header of three offsets and a trailer.
fn inflated(mut bytes: Bytes) -> Result<Vec<u8>> {
    let (start, end, _length) = (bytes.count(8)?, bytes.count(8)?, bytes.count(8)?);
    let mut blocks = bytes.take(end.saturating_sub(start).saturating_sub(24))?;
    let mut codes = Vec::new();
    while !blocks.is_empty() {
        let room = limits::UNPACKED_SIZE.most + 1 - codes.len() as u64;
        ZlibDecoder::new(&mut blocks).take(room).read_to_end(&mut codes).map_err(damaged)?;
        limits::UNPACKED_SIZE.check(codes.len())?;
    }
    Ok(codes)
}
