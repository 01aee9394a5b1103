//! One file: its channels, and the beats of its first recording.

use std::path::Path;
use std::ptr;

use arrow_array::RecordBatch;
use arrow_array::cast::AsArray;
use arrow_array::types::Int32Type;
use dicrotic_compute::Analyser;
use dicrotic_ingest::{ChannelDescription, Cohort, Description, Role};
use dicrotic_schema::Signal;
use dicrotic_schema::cohort::{Recording, Source};
use dicrotic_schema::results::BEATS;

use super::advice::{self, Advice};
use super::rehearsal::{Rehearsal, beat_finder, number, text};
use crate::error::{Error, Result};
use crate::feedback::text_table::three_figures;
use crate::settings::Settings;
use crate::{Failure, Overview, Pipeline};

/// What a file holds. If it holds several recordings, the details are of the first.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Inspection {
    /// Its format, such as `LabChart text`.
    pub format: String,
    /// The names of its recordings, if it has several.
    pub recordings: Vec<String>,
    /// Its channels, with their units, rates and ranges.
    pub channels: Overview,
    /// The signal in which beats are found, if it could be read.
    pub trace: Option<Trace>,
    /// The beats, in order.
    pub beats: Vec<FoundBeat>,
    /// Its flags.
    pub flags: Vec<String>,
    /// What a run would warn of while reading it.
    pub warnings: Vec<String>,
    /// Why a run would fail it.
    pub failure: Option<String>,
    /// The file's other recordings that a run would fail.
    pub other_failures: Vec<Failure>,
    /// Settings with which fewer would fail, if any were found.
    pub advice: Option<Advice>,
}

/// The samples of one signal.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Trace {
    /// Its name and unit.
    pub label: String,
    /// The time of its first sample, in seconds.
    pub start_time: f64,
    /// In Hz.
    pub sample_rate: f64,
    /// NaN where one is missing.
    pub samples: Vec<f64>,
}

/// A beat, in the file's own time.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FoundBeat {
    /// Its foot.
    pub foot: f64,
    /// Its notch.
    pub notch: Option<f64>,
    /// The time to the next foot.
    pub period: f64,
    /// Why it is rejected, if it is.
    pub rejection: Option<String>,
}

impl Pipeline {
    /// Says what a file holds, and which beats these settings find in it.
    pub fn inspect(&self, file: impl AsRef<Path>) -> Result<Inspection> {
        let file = file.as_ref();
        self.carry_out(|settings| inspect(self, settings, file))
    }
}

fn inspect(pipeline: &Pipeline, mut settings: Settings, file: &Path) -> Result<Inspection> {
    if !file.is_file() {
        let cause = if file.is_dir() {
            "is a folder; name one file, or inspect it as a cohort"
        } else if file.exists() {
            "is a pipe or device, not a file; save its data in a file"
        } else {
            "is not there; check its path"
        };
        return Err(Error::settings(format!("{} {cause}", file.display())));
    }
    let description =
        dicrotic_ingest::describe(file, &settings.input).map_err(|error| pipeline.input_error(&error))?;

    let mut inspection = Inspection {
        format: description.format.to_owned(),
        channels: channels(&description, &[]),
        recordings: if description.parts.len() > 1 { description.parts.clone() } else { Vec::new() },
        trace: None,
        beats: Vec::new(),
        flags: Vec::new(),
        warnings: Vec::new(),
        failure: None,
        other_failures: Vec::new(),
        advice: None,
    };

    (settings.input.files.0, settings.input.manifest) = (vec![file.to_owned()], None);
    let analyser = beat_finder(pipeline, &settings)?;
    match Cohort::open(&settings.input, None) {
        Ok(cohort) => {
            let rehearsal = Rehearsal::of(pipeline, &settings.input, &cohort, &analyser)?;
            let first = rehearsal.layouts.iter().find(|(_, rows)| rows[0] == 0);
            inspection.channels = channels(&description, first.map_or(&[], |(layout, _)| &layout.channels));
            inspection.fill(&rehearsal, &analyser);
        }
        Err(error) => inspection.failure = Some(error.to_string()),
    }
    Ok(inspection)
}

impl Inspection {
    fn fill(&mut self, rehearsal: &Rehearsal, analyser: &Analyser) {
        let Rehearsal { cohort, rows, .. } = rehearsal;
        // Before the first recording is read again, and counted twice.
        self.warnings = [cohort.warnings(), &cohort.read_warnings()].concat();
        self.failure = text(rows, "message", 0);
        let flags = text(rows, "flags", 0).unwrap_or_default();
        self.flags = flags.split_terminator(';').map(str::to_owned).collect();
        self.other_failures = rehearsal.outcome(1..rows.num_rows()).failures;
        self.advice = advice::give(rehearsal);
        self.trace = trace(Recording::from_batch(&cohort.read(0..1), 0));
        let tables = analyser.analyse(*cohort, 0..1, &|_| ()).concat();
        let found = tables.iter().find(|(table, _)| ptr::eq(*table, &*BEATS));
        self.beats = found.map(|(_, rows)| beats(rows)).unwrap_or_default();
    }
}

fn trace(mut recording: Recording) -> Option<Trace> {
    let mut signals =
        [Signal::Pressure, Signal::Diameter, Signal::Area, Signal::Velocity, Signal::Flow].into_iter();
    let (signal, samples) =
        signals.find_map(|signal| Some((signal, recording.signal_mut(signal).take()?)))?;
    let unit =
        if signal == Signal::Pressure && recording.raw_pressure { "uncalibrated" } else { signal.unit() };
    let (start_time, sample_rate) = (recording.start_time.unwrap_or(0.0), recording.sample_rate?);
    Some(Trace { label: format!("{} ({unit})", signal.name()), start_time, sample_rate, samples })
}

/// The single beat, or those of a continuous signal without their average.
fn beats(rows: &RecordBatch) -> Vec<FoundBeat> {
    let number = |column, row| number(rows, column, row);
    let is_own =
        |&row: &usize| rows.num_rows() == 1 || rows["beat"].as_primitive::<Int32Type>().value(row) > 0;
    let beat = |row: usize| {
        let foot = number("start_time", row)?;
        let notch = number("notch_time", row).map(|time| foot + time);
        Some(FoundBeat { foot, notch, period: number("period", row)?, rejection: text(rows, "reason", row) })
    };
    (0..rows.num_rows()).filter(is_own).filter_map(beat).collect()
}

fn channels(description: &Description, roles: &[Role]) -> Overview {
    let row = |(i, channel): (usize, &ChannelDescription)| {
        let fits =
            channel.signals.iter().map(|signal| signal.name()).chain(channel.is_time.then_some("time"));
        let [min, max] = [channel.min, channel.max].map(|value| value.map(three_figures).unwrap_or_default());
        let rate =
            channel.rate.map(|rate| ((rate * 1000.0).round() / 1000.0).to_string()).unwrap_or_default();
        let (name, unit) = (channel.name.clone(), channel.unit.clone().unwrap_or_default());
        vec![
            (i + 1).to_string(),
            name,
            unit,
            rate,
            channel.samples.to_string(),
            min,
            max,
            fits.collect::<Vec<_>>().join(", "),
            roles.get(i).and_then(|role| role.read_as).unwrap_or_default().to_owned(),
        ]
    };
    Overview {
        caption: "Channels".to_owned(),
        header: ["", "name", "unit", "Hz", "samples", "min", "max", "could be", "read as"]
            .map(str::to_owned)
            .into(),
        rows: description.channels.iter().enumerate().map(row).collect(),
    }
}
