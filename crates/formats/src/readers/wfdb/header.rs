//! The `.hea` file, as header(5) of the WFDB Applications Guide defines it.

use std::str::FromStr;

use dicrotic_schema::{Fault, fault};

use crate::Result;
use crate::limits::{self, Limit};
use crate::wording::quoted;

/// The format's own defaults, for a header that leaves them out.
const FRAME_RATE_HZ: f64 = 250.0;
const GAIN: f64 = 200.0;
const UNIT: &str = "mV";

const REMEDY: &str = "correct the WFDB header";

/// In place of a file or segment that has no samples.
pub(super) const NULL: &str = "~";

#[derive(Clone)]
pub(super) struct Header {
    pub(super) frame_rate: f64,
    /// Without it, the signal files are read to their ends.
    pub(super) frames: Option<usize>,
    pub(super) signals: Vec<Signal>,
    /// The name and frames of each segment. A record has either these or signals.
    pub(super) segments: Vec<(String, usize)>,
}

#[derive(Clone)]
pub(super) struct Signal {
    pub(super) file: String,
    pub(super) format: u16,
    pub(super) per_frame: usize,
    /// The frames in the file that come before the signal's first.
    pub(super) skew: usize,
    pub(super) offset: usize,
    /// A physical value is (sample − baseline) / gain.
    pub(super) gain: f64,
    pub(super) baseline: f64,
    pub(super) unit: String,
    /// The value from which format 8 counts its differences.
    pub(super) initial: i32,
    /// The sum of its samples in 16 bits.
    pub(super) checksum: Option<u16>,
    pub(super) description: String,
}

impl Header {
    pub(super) fn parse(bytes: &[u8]) -> Result<Header> {
        let text = crate::text::decode(bytes, None)?;
        let lines = text.lines().map(str::trim).zip(1..);
        let mut lines = lines.filter(|(line, _)| !line.is_empty() && !line.starts_with('#'));
        let at = |number: usize| move |fault: Fault| fault.at_line(number);
        let (first, number) = lines
            .next()
            .ok_or_else(|| fault!(Damaged, "the WFDB header has no record line", "copy it again"))?;
        let (mut header, has_segments, count) = record_line(first).map_err(at(number))?;
        for (line, number) in lines.take(count) {
            if has_segments {
                header.segments.push(segment_line(line).map_err(at(number))?);
            } else {
                header.signals.push(signal_line(line).map_err(at(number))?);
            }
        }
        match header.signals.len() + header.segments.len() {
            0 if count == 0 => Err(fault!(Channel, "the WFDB record has no signals", "leave it out")),
            listed if listed < count => {
                let what = if has_segments { "segments" } else { "signals" };
                Err(fault!(
                    Damaged,
                    "the WFDB header states {count} {what}, but lists {listed}",
                    "copy it again"
                ))
            }
            _ => Ok(header),
        }
    }
}

/// `name[/segments] signals [rate[/counter] [frames ...]]`; also whether segments follow, and how many lines.
fn record_line(line: &str) -> Result<(Header, bool, usize)> {
    let mut fields = line.split_whitespace();
    let segments = fields.next().and_then(|name| name.split_once('/')).map(|(_, count)| count);
    let segments = optional::<usize>(segments, "number of segments")?;
    let signals = within(limits::CHANNELS, number(fields.next().unwrap_or(""), "number of signals")?)?;
    let rate = fields.next().and_then(|rate| rate.split('/').next());
    let frame_rate = optional(rate, "sampling frequency")?.unwrap_or(FRAME_RATE_HZ);
    if !frame_rate.is_normal() || frame_rate < 0.0 {
        return Err(fault!(Damaged, "{frame_rate} is not a sampling frequency", "{REMEDY}"));
    }
    let frames = optional(fields.next(), "number of samples")?.filter(|&frames| frames > 0);
    let header = Header { frame_rate, frames, signals: Vec::new(), segments: Vec::new() };
    Ok((header, segments.is_some(), segments.unwrap_or(signals)))
}

fn segment_line(line: &str) -> Result<(String, usize)> {
    let mut fields = line.split_whitespace();
    let name = fields.next().unwrap_or("").to_owned();
    Ok((name, number(fields.next().unwrap_or(""), "number of samples")?))
}

/// `file format[xN][:skew][+offset] [gain[(baseline)][/unit] [bits [zero [initial [checksum [block [description]]]]]]]`
fn signal_line(mut line: &str) -> Result<Signal> {
    let [file, format, gain, _, zero, initial, checksum, _] = [(); 8].map(|()| {
        let (field, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        line = rest.trim_start();
        (!field.is_empty()).then_some(field)
    });
    let format = format.unwrap_or("");
    let modifier =
        |sign: char| format.split_once(sign).and_then(|(_, rest)| rest.split(['x', ':', '+']).next());
    let (gain, unit) = split(gain, '/');
    let (gain, baseline) = split(gain, '(');
    let gain = optional(gain, "gain")?.filter(|&gain| gain != 0.0);
    // A gain of 0 marks a signal as uncalibrated, whatever unit follows it.
    let unit = if gain.is_none() && file != Some(NULL) { unit.and(Some("arbitrary")) } else { unit };
    let gain = gain.unwrap_or(GAIN);
    if !gain.is_normal() {
        return Err(fault!(Damaged, "{gain} is not a gain", "{REMEDY}"));
    }
    let zero: i32 = optional(zero, "ADC zero")?.unwrap_or(0);
    let baseline = optional(baseline.map(|text| text.trim_end_matches(')')), "baseline")?;
    Ok(Signal {
        file: file.unwrap_or("").to_owned(),
        format: number(format.split(['x', ':', '+']).next().unwrap_or(""), "signal format")?,
        per_frame: within(
            limits::SAMPLES,
            optional(modifier('x'), "number of samples")?.unwrap_or(1u64).max(1),
        )?,
        skew: optional(modifier(':'), "skew")?.unwrap_or(0),
        offset: optional(modifier('+'), "byte offset")?.unwrap_or(0),
        gain,
        baseline: baseline.unwrap_or(zero).into(),
        unit: unit.filter(|unit| !unit.is_empty()).unwrap_or(UNIT).to_owned(),
        initial: optional(initial, "initial value")?.unwrap_or(zero),
        // Writers give it with or without a sign, and put 0 where they computed none.
        checksum: checksum
            .and_then(|sum| sum.parse::<i64>().ok())
            .map(|sum| sum as u16)
            .filter(|&sum| sum != 0),
        description: line.to_owned(),
    })
}

/// A count over its limit may also be a slip in the header.
fn within(limit: Limit, count: u64) -> Result<usize> {
    limit.check(count).map_err(|over| over.kind().fault(&over, REMEDY))
}

fn split(field: Option<&str>, sign: char) -> (Option<&str>, Option<&str>) {
    field.and_then(|field| field.split_once(sign)).map_or((field, None), |(a, b)| (Some(a), Some(b)))
}

fn optional<T: FromStr>(field: Option<&str>, what: &str) -> Result<Option<T>> {
    field.map(|field| number(field, what)).transpose()
}

fn number<T: FromStr>(field: &str, what: &str) -> Result<T> {
    field.parse().map_err(|_| fault!(Damaged, "{} is not a valid {what}", "{REMEDY}", quoted(field)))
}
