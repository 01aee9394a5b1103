//! `inspect`: what a file holds, and what a run would make of it.

use std::path::Path;
use std::ptr;

use arrow_array::RecordBatch;
use arrow_array::cast::AsArray;
use arrow_array::types::{Float64Type, Int32Type};
use dicrotic_compute::Analyser;
use dicrotic_ingest::{ChannelDescription, Cohort, Description};
use dicrotic_schema::Signal;
use dicrotic_schema::cohort::{Recording, Source};
use dicrotic_schema::results::{BEATS, RECORDINGS};

use crate::error::{Error, Result};
use crate::feedback::text_table::three_figures;
use crate::settings::Settings;
use crate::{Overview, Pipeline};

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
            "is a folder; name one file, or try `dicrotic init`"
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
        channels: channels(&description),
        recordings: if description.parts.len() > 1 { description.parts } else { Vec::new() },
        trace: None,
        beats: Vec::new(),
        flags: Vec::new(),
        warnings: Vec::new(),
        failure: None,
    };

    (settings.input.files.0, settings.input.manifest) = (vec![file.to_owned()], None);
    let only_beats = dicrotic_compute::Settings { beats: settings.beats, ..Default::default() };
    let analyser = Analyser::new(&only_beats).map_err(|bad| pipeline.document.blame(&bad))?;
    match Cohort::open(&settings.input, None) {
        Ok(cohort) => inspection.analyse(&cohort, &analyser),
        Err(error) => inspection.failure = Some(error.to_string()),
    }
    Ok(inspection)
}

impl Inspection {
    fn analyse(&mut self, cohort: &Cohort, analyser: &Analyser) {
        self.trace = trace(Recording::from_batch(&cohort.read(0..1), 0));
        self.warnings = cohort.read_warnings();
        for (table, rows) in analyser.analyse(cohort, 0..1, &|_| ()).concat() {
            if ptr::eq(table, &*RECORDINGS) {
                self.failure = text(&rows, "message", 0);
                self.flags = text(&rows, "flags", 0)
                    .unwrap_or_default()
                    .split_terminator(';')
                    .map(str::to_owned)
                    .collect();
            } else if ptr::eq(table, &*BEATS) {
                self.beats = beats(&rows);
            }
        }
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
    let number = |column: &str, row: usize| {
        rows[column].is_valid(row).then(|| rows[column].as_primitive::<Float64Type>().value(row))
    };
    let is_own =
        |&row: &usize| rows.num_rows() == 1 || rows["beat"].as_primitive::<Int32Type>().value(row) > 0;
    let beat = |row: usize| {
        let foot = number("start_time", row)?;
        let notch = number("notch_time", row).map(|time| foot + time);
        Some(FoundBeat { foot, notch, period: number("period", row)?, rejection: text(rows, "reason", row) })
    };
    (0..rows.num_rows()).filter(is_own).filter_map(beat).collect()
}

fn text(rows: &RecordBatch, column: &str, row: usize) -> Option<String> {
    rows[column].is_valid(row).then(|| rows[column].as_string::<i32>().value(row).to_owned())
}

fn channels(description: &Description) -> Overview {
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
        ]
    };
    Overview {
        caption: "Channels".to_owned(),
        header: ["", "name", "unit", "Hz", "samples", "min", "max", "could be"].map(str::to_owned).into(),
        rows: description.channels.iter().enumerate().map(row).collect(),
    }
}
