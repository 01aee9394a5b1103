//! From the contents of a file, in any format, to a recording in fixed units.

use std::fs::File;
use std::io::Read;
use std::path::PathBuf;

use dicrotic_schema::Flag;
use dicrotic_schema::cohort::Recording;

use crate::channels::{self, Choice};
use crate::error::unreadable;
use crate::formats::{self, Contents, Heading};
use crate::{Input, timing};

/// A recording before its samples are read.
#[derive(Default)]
pub(crate) struct Entry {
    /// Its identifiers, what tables say of it, and a message if they already fail it.
    pub(crate) known: Recording,
    pub(crate) path: PathBuf,
    /// The rate that a manifest gives it.
    pub(crate) rate: Option<f64>,
}

impl Entry {
    /// Fails the recording, unless it has failed already.
    pub(crate) fn fail(&mut self, message: String) {
        self.known.message.get_or_insert(message);
    }
}

/// Reads files one after another, and keeps what the next is likely to need again.
pub(crate) struct Reader<'a> {
    input: &'a Input,
    bytes: Vec<u8>,
    last: Option<(Vec<Heading>, Choice)>,
}

impl<'a> Reader<'a> {
    pub(crate) fn new(input: &'a Input) -> Reader<'a> {
        Reader { input, bytes: Vec::new(), last: None }
    }

    /// The recording, and the given rate if the file's own overruled it.
    pub(crate) fn read(&mut self, entry: &Entry) -> (Recording, Option<f64>) {
        let mut recording = entry.known.clone();
        if recording.message.is_some() {
            return (recording, None);
        }
        let given = entry.rate.or(self.input.sample_rate_hz);
        if let Err(cause) = self.fill(&mut recording, entry, given) {
            recording.message = Some(format!("{}: {cause}", recording.file));
        }
        let overruled =
            given.filter(|&given| recording.sample_rate.is_some_and(|own| !timing::agree(own, given)));
        (recording, overruled)
    }

    fn fill(&mut self, recording: &mut Recording, entry: &Entry, given: Option<f64>) -> Result<(), String> {
        self.bytes.clear();
        let read = File::open(&entry.path).and_then(|mut file| file.read_to_end(&mut self.bytes));
        read.map_err(|error| unreadable(&error))?;
        recording.hash = Some(crate::hash(&self.bytes));
        formats::open(&entry.path, &self.bytes, self.input, |parts| {
            let contents = &*parts.part(0)?;
            let headings = contents.headings();
            let chosen = match self.last.take() {
                Some(last) if last.0 == headings => last,
                _ => (headings.to_vec(), channels::choose(headings, &self.input.channels)?),
            };
            assemble(recording, contents, &self.last.insert(chosen).1, given)
        })
    }
}

fn assemble(
    recording: &mut Recording,
    contents: &dyn Contents,
    choice: &Choice,
    given: Option<f64>,
) -> Result<(), String> {
    let wanted: Vec<usize> =
        choice.signals.iter().map(|signal| signal.1).chain(choice.time.map(|time| time.0)).collect();
    let mut signals = contents.samples(&wanted)?;
    let times = choice.time.and_then(|_| signals.pop());
    let length = signals.iter().map(|samples| unpadded(samples)).max().unwrap_or(0);
    if length == 0 {
        return Err("its signals have no samples; export it again or leave it out".to_owned());
    }
    let stated = contents.headings()[wanted[0]].rate;
    let (rate, start) = match times.zip(choice.time) {
        Some((times, (_, unit))) => {
            let times = &times[..length];
            let steps =
                timing::steps(times).map_err(|(i, cause)| format!("{}: {cause}", contents.place(i)))?;
            let unit = unit.map_or_else(|| time_unit(steps.rate, stated.or(given)), Ok)?;
            let rate = steps.rate_hz(times, unit, stated.or(given));
            if let Some(stated) = stated.filter(|&stated| !timing::agree(rate, stated)) {
                return Err(format!(
                    "it states {stated} Hz, but its time column runs at {rate:.4} Hz; remove the one that is wrong"
                ));
            }
            if !steps.is_even {
                recording.flags |= Flag::UnevenTime;
                signals
                    .iter_mut()
                    .for_each(|samples| *samples = timing::resample(times, samples, 1.0 / steps.rate));
            }
            (rate, times[0] * unit)
        }
        None => {
            let remedy = "it has no time column and states no rate; give the rate, as in --set \
                          input.sample_rate_hz=200, or the time column, as in --set input.channels.time=1";
            (stated.or(given).ok_or(remedy)?, 0.0)
        }
    };
    (recording.sample_rate, recording.start_time) = (Some(rate), Some(start));
    for (&(signal, _, factor), mut samples) in choice.signals.iter().zip(signals) {
        samples.truncate(unpadded(&samples));
        samples.iter_mut().for_each(|sample| *sample *= factor);
        *recording.signal_mut(signal) = (!samples.is_empty()).then_some(samples);
    }
    Ok(())
}

/// The length of a signal without the missing samples at its end.
fn unpadded(samples: &[f64]) -> usize {
    samples.iter().rposition(|sample| sample.is_finite()).map_or(0, |last| last + 1)
}

/// The seconds in a unit of a time column that has `per_unit` samples in each, as a known rate shows.
fn time_unit(per_unit: f64, rate: Option<f64>) -> Result<f64, String> {
    let remedy = "put the unit in its header, or give it, as in --set input.channels.time.unit=s";
    let rate = rate.ok_or_else(|| format!("its time column has no unit; {remedy}"))?;
    let unit = [1.0, 1e-3, 1e-6, 60.0].into_iter().find(|unit| timing::agree(per_unit / unit, rate));
    // Steps of 1 count the samples.
    unit.or((per_unit == 1.0).then(|| rate.recip())).ok_or_else(|| {
        format!("its time column has no unit, and steps of {:.6} are not {rate} Hz in any; correct the rate, or {remedy}", per_unit.recip())
    })
}
