//! The packets of a Vital Recorder file, by VitalDB's document "Vital File Format". Numbers are little-endian.

use std::collections::HashMap;
use std::io::{self, BufReader, ErrorKind, Read};
use std::ops::Range;

use dicrotic_schema::{Fault, fault};
use flate2::bufread::MultiGzDecoder;

use crate::{Result, limits};

/// The kinds of packet that are read.
const TRACK: u8 = 0;
const RECORD: u8 = 1;
const DEVICE: u8 = 9;
/// The kind of track that is read. The others hold occasional numbers and text.
const WAVEFORM: u8 = 1;

/// A waveform.
#[derive(Default)]
pub(super) struct Track {
    device: String,
    pub(super) name: String,
    pub(super) unit: String,
    pub(super) rate: f64,
    /// The format's code for what it measures; 0 if it has none.
    pub(super) meaning: u8,
    sample_type: u8,
    gain: f64,
    offset: f64,
    pub(super) bytes: Vec<u8>,
    /// The time of each stretch in seconds, and its place in `bytes`.
    pub(super) stretches: Vec<(f64, Range<usize>)>,
}

/// The waveforms of a file.
#[derive(Default)]
pub(super) struct Waves {
    pub(super) tracks: Vec<Track>,
    /// Whether gaps are filled with an extreme value.
    pub(super) is_packed: bool,
    /// Whether the stream was never closed, as when the recorder loses power.
    pub(super) is_cut_short: bool,
}

impl Track {
    pub(super) fn full_name(&self) -> String {
        if self.device.is_empty() { self.name.clone() } else { format!("{}/{}", self.device, self.name) }
    }

    /// The types are float, double, and then signed and unsigned integers of 1, 2 and 4 bytes.
    fn width(&self) -> Option<usize> {
        [4, 8, 1, 1, 2, 2, 4, 4].get(usize::from(self.sample_type).checked_sub(1)?).copied()
    }

    /// The bytes in a sample, and what gives its value.
    pub(super) fn decoder(&self, is_packed: bool) -> Option<(usize, impl Fn(&[u8]) -> f64)> {
        let (width, Track { sample_type, gain, offset, rate, .. }) = (self.width()?, self);
        let has_scale = *sample_type <= 2 || (gain.is_normal() && offset.is_finite());
        let value = move |bytes: &[u8]| {
            let bits = bytes.iter().rev().fold(0, |bits, &byte| bits << 8 | u64::from(byte));
            let spare = 64 - 8 * width;
            let (integer, missing) = match sample_type {
                1 => return measured(f32::from_bits(bits as u32).into()),
                2 => return measured(f64::from_bits(bits)),
                3 | 5 | 7 => ((bits << spare) as i64 >> spare, i64::MIN >> spare),
                _ => (bits as i64, (u64::MAX >> spare) as i64),
            };
            // A device that sends single bytes may use them all.
            if integer == missing && (is_packed || width > 1) {
                f64::NAN
            } else {
                integer as f64 * gain + offset
            }
        };
        (has_scale && rate.is_normal() && *rate > 0.0).then_some((width, value))
    }
}

/// Some devices send 2³² − 1 or infinity for no value.
fn measured(value: f64) -> f64 {
    if value.is_finite() && value <= 4e9 { value } else { f64::NAN }
}

pub(super) fn is_vital(bytes: &[u8]) -> bool {
    let mut sign = [0; 4];
    bytes.starts_with(b"\x1f\x8b")
        && MultiGzDecoder::new(bytes).read_exact(&mut sign).is_ok()
        && sign == *b"VITA"
}

fn damaged(cause: impl std::fmt::Display) -> Fault {
    fault!(Damaged, "it is damaged: {cause}", "copy it again, or save it again in Vital Recorder")
}

pub(super) fn read(bytes: &[u8]) -> Result<Waves> {
    let mut stream = BufReader::new(MultiGzDecoder::new(bytes));
    let (mut gathered, mut packet) = (Gathered::default(), Vec::new());
    // The sign, the version, and the length of the rest of the header.
    fill(&mut packet, &mut stream, 10).map_err(damaged)?;
    let length = u16::from_le_bytes([packet[8], packet[9]]);
    fill(&mut packet, &mut stream, length.into()).map_err(damaged)?;
    gathered.waves.is_packed = packet.get(26) == Some(&1);
    let mut unpacked = 0;
    for number in 1.. {
        match next(&mut packet, &mut stream) {
            Ok(Some(kind)) => gathered
                .take(kind, &packet)
                .ok_or_else(|| damaged(format!("packet {number} is not whole")))?,
            Ok(None) => break,
            Err(error) if error.kind() == ErrorKind::UnexpectedEof => {
                gathered.waves.is_cut_short = true;
                break;
            }
            Err(error) => return Err(damaged(error)),
        }
        unpacked = limits::UNPACKED_SIZE.check(unpacked + 5 + packet.len())?;
        limits::CHANNELS.check(gathered.waves.tracks.len().max(gathered.devices.len()))?;
    }
    Ok(gathered.waves)
}

/// Memory grows only with the bytes that are there.
fn fill(buffer: &mut Vec<u8>, stream: &mut impl Read, length: u32) -> io::Result<()> {
    buffer.clear();
    let read = stream.take(length.into()).read_to_end(buffer)?;
    if read as u64 == u64::from(length) { Ok(()) } else { Err(ErrorKind::UnexpectedEof.into()) }
}

/// Reads a packet and gives its kind; `None` at the end.
fn next(packet: &mut Vec<u8>, stream: &mut impl Read) -> io::Result<Option<u8>> {
    let (mut kind, mut length) = ([0], [0; 4]);
    if stream.read(&mut kind)? == 0 {
        return Ok(None);
    }
    stream.read_exact(&mut length)?;
    fill(packet, stream, u32::from_le_bytes(length))?;
    Ok(Some(kind[0]))
}

/// What is left of a packet.
struct Fields<'a>(&'a [u8]);

impl<'a> Fields<'a> {
    fn bytes(&mut self, length: usize) -> Option<&'a [u8]> {
        self.0.split_off(..length)
    }

    fn array<const N: usize>(&mut self) -> Option<[u8; N]> {
        self.bytes(N)?.try_into().ok()
    }

    fn count(&mut self) -> Option<usize> {
        u32::from_le_bytes(self.array()?).try_into().ok()
    }

    fn text(&mut self) -> Option<String> {
        let length = self.count()?;
        Some(String::from_utf8_lossy(self.bytes(length)?).into_owned())
    }
}

#[derive(Default)]
struct Gathered {
    waves: Waves,
    devices: HashMap<usize, String>,
    /// The place in `waves` of the track that has each identifier now.
    current: HashMap<[u8; 2], usize>,
    /// The same by description, so that a track which is announced again goes on.
    described: HashMap<(String, String, [u64; 4]), usize>,
}

impl Gathered {
    fn take(&mut self, kind: u8, packet: &[u8]) -> Option<()> {
        match kind {
            DEVICE => self.device(Fields(packet)),
            TRACK => self.track(Fields(packet)),
            RECORD => self.record(Fields(packet)),
            _ => Some(()),
        }
    }

    fn device(&mut self, mut fields: Fields) -> Option<()> {
        let (id, model, name) = (fields.count()?, fields.text()?, fields.text()?);
        self.devices.insert(id, if name.is_empty() { model } else { name });
        Some(())
    }

    fn track(&mut self, mut fields: Fields) -> Option<()> {
        let (id, [kind, sample_type]) = (fields.array()?, fields.array()?);
        self.current.remove(&id);
        if kind != WAVEFORM {
            return Some(());
        }
        let mut track = Track { sample_type, name: fields.text()?, ..Track::default() };
        // The packet may end at any later field.
        self.describe(&mut track, fields);
        let scale = [sample_type.into(), track.rate.to_bits(), track.gain.to_bits(), track.offset.to_bits()];
        let tracks = &mut self.waves.tracks;
        let index =
            self.described.entry((track.full_name(), track.unit.clone(), scale)).or_insert_with(|| {
                tracks.push(track);
                tracks.len() - 1
            });
        self.current.insert(id, *index);
        Some(())
    }

    fn describe(&self, track: &mut Track, mut fields: Fields) -> Option<()> {
        track.unit = fields.text()?;
        // The range and colour on the screen.
        fields.bytes(12)?;
        track.rate = f32::from_le_bytes(fields.array()?).into();
        track.gain = f64::from_le_bytes(fields.array()?);
        track.offset = f64::from_le_bytes(fields.array()?);
        [track.meaning] = fields.array()?;
        track.device = self.devices.get(&fields.count()?)?.clone();
        Some(())
    }

    fn record(&mut self, mut fields: Fields) -> Option<()> {
        let length = u16::from_le_bytes(fields.array()?);
        let mut head = Fields(fields.bytes(length.into())?);
        let time = f64::from_le_bytes(head.array()?);
        let Some(&index) = self.current.get(&head.array()?) else { return Some(()) };
        let track = &mut self.waves.tracks[index];
        // A track of an unknown type is refused only if it is asked for.
        let size = fields.count()?.checked_mul(track.width().unwrap_or(1))?;
        let samples = fields.bytes(size).filter(|_| time.is_finite())?;
        if size > 0 {
            track.stretches.push((time, track.bytes.len()..track.bytes.len() + size));
            track.bytes.extend(samples);
        }
        Some(())
    }
}
