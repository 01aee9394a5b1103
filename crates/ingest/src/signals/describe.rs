//! What a file holds, before any setting is right.

use std::path::Path;

use dicrotic_formats::{Contents, Heading, file};
use dicrotic_schema::Signal;

use super::channels::{self, Pick};
use super::parts::{self, Inventory, Part};
use super::piece::{time_rate, unpadded};
use crate::{Error, Input};

/// What a file holds.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Description {
    /// The format, such as `LabChart text`.
    pub format: &'static str,
    /// The name of each recording in it. A file of one may leave it empty.
    pub parts: Vec<String>,
    /// The channels of the first recording, in the file's order.
    pub channels: Vec<ChannelDescription>,
    /// The choices among them that a run would leave to the user, if no channel were set.
    pub picks: Vec<Pick>,
}

/// One channel, as its file has it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ChannelDescription {
    /// As written; empty if it has none.
    pub name: String,
    /// The unit that the file states.
    pub unit: Option<String>,
    /// The rate in Hz that the file states or that its time column shows.
    pub rate: Option<f64>,
    /// The number of samples up to the last that is not missing; 0 if it does not hold numbers.
    pub samples: usize,
    /// The least sample, in the file's unit.
    pub min: Option<f64>,
    /// The greatest sample, in the file's unit.
    pub max: Option<f64>,
    /// The signals that its name, its unit or the format fits.
    pub signals: Vec<Signal>,
    /// Whether it could be the time column.
    pub is_time: bool,
}

/// Describes a file, also where its channels are ambiguous or lack a unit or rate.
pub fn describe(path: impl AsRef<Path>, input: &Input) -> Result<Description, Error> {
    let path = path.as_ref();
    let look = |inventory: Inventory| {
        let first = inventory.parts.first().map(Part::contents).transpose()?;
        Ok(Description {
            format: inventory.format,
            parts: inventory.parts.iter().map(|part| part.name.clone()).collect(),
            channels: first.as_deref().map(channels_of).unwrap_or_default(),
            picks: first.map(|first| channels::picks(first.headings())).unwrap_or_default(),
        })
    };
    let described = file::load(path).and_then(|bytes| parts::open(path, &bytes, input, look));
    Ok(described.map_err(|fault| fault.in_file(path.display()))?)
}

fn channels_of(contents: &dyn Contents) -> Vec<ChannelDescription> {
    /// Reading channels singly takes a pass for each.
    const MOST_PASSES: usize = 256;
    let headings = contents.headings();
    let singly = |channel: usize| {
        let samples = (channel < MOST_PASSES).then(|| contents.samples(&[channel]).ok()?.pop());
        samples.flatten().unwrap_or_default()
    };
    let all: Vec<usize> = (0..headings.len()).collect();
    let meanings = channels::meanings(headings);
    let has_times = meanings.iter().any(|meaning| meaning.time.is_some());
    let samples = contents.checked_samples(&all, has_times).map(|(samples, _)| samples);
    let samples = samples.unwrap_or_else(|_| all.iter().copied().map(singly).collect());
    let timed = meanings.iter().zip(&samples).find_map(|(meaning, times)| time_rate(times, meaning.time??));
    let describe = |((heading, meaning), samples): ((&Heading, channels::Meaning), &Vec<f64>)| {
        let present = || samples.iter().copied().filter(|sample| sample.is_finite());
        ChannelDescription {
            name: heading.name.clone(),
            unit: meaning.unit,
            rate: heading.rate.or(timed),
            samples: unpadded(samples),
            min: present().reduce(f64::min),
            max: present().reduce(f64::max),
            signals: meaning.signals,
            is_time: meaning.time.is_some(),
        }
    };
    headings.iter().zip(meanings).zip(&samples).map(describe).collect()
}
