//! The order of the steps, and their spread over threads.

use std::ops::Range;

use arrow_array::RecordBatch;
use dicrotic_schema::cohort::{Recording, Source};
use dicrotic_schema::results::{self, RecordingRow};
use dicrotic_schema::{BadSetting, Label, Signal, Table};
use rayon::prelude::*;

use crate::beat::Beat;
use crate::covariates::Covariates;
use crate::reservoir::Sweep;
use crate::rows::{Rows, Tables};
use crate::separation::Separator;
use crate::separation::templates::Templates;
use crate::settings::{Separation, Settings};
use crate::variants::{self, Variant};
use crate::vessel::Vessel;
use crate::waveforms::Waveforms;
use crate::waves::WaveAnalysis;
use crate::{beats, profile};

/// Enough recordings to a task to make its Arrow batches cheap, and few enough to share the work evenly.
const TASK_SIZE: usize = 32;

/// Checked settings, ready to analyse any cohort.
pub struct Analyser {
    settings: Settings,
    variants: Vec<Variant>,
    separator: Option<Separator>,
    measured: Label,
}

impl Analyser {
    /// Checks the settings; a fault's key starts with its section.
    pub fn new(settings: &Settings) -> Result<Analyser, BadSetting> {
        let Settings { beats, reservoir, waves, contour, separation, windkessel, .. } = settings;
        let checks = [
            ("beats", Some(beats.validate())),
            ("waves", waves.as_ref().map(|section| section.validate())),
            ("contour", contour.as_ref().map(|section| section.validate())),
            ("separation", separation.as_ref().map(|section| section.validate())),
            ("windkessel", windkessel.as_ref().map(|section| section.validate())),
        ];
        checks
            .into_iter()
            .try_for_each(|(section, check)| check.unwrap_or(Ok(())).map_err(|bad| bad.within(section)))?;
        let variants =
            reservoir.as_ref().map(variants::expand).transpose().map_err(|bad| bad.within("reservoir"))?;
        let variants = variants.unwrap_or_default();
        let separator = separation.as_ref().map(|section| Separator::new(section, settings, &variants));
        let separator = separator.transpose().map_err(|bad| bad.within("separation"))?;
        Ok(Analyser { settings: settings.clone(), variants, separator, measured: "measured".into() })
    }

    /// Refuses a setting that names a covariate which the cohort lacks.
    pub fn check_covariates(&self, covariates: &RecordBatch) -> Result<(), BadSetting> {
        self.settings.beats.check_covariates(covariates).map_err(|bad| bad.within("beats"))
    }

    /// Supplies the templates that `separation.template` names, if they are a file's or the cohort's.
    /// Until then the `averaged` flow gives no results.
    pub fn use_templates(&mut self, templates: Templates) {
        if let Some(separator) = &mut self.separator {
            separator.templates = Some(templates);
        }
    }

    /// The fitting variants, in the order of their rows.
    pub fn variants(&self) -> &[Variant] {
        &self.variants
    }

    /// The tables that these settings fill where the signals allow.
    pub fn tables(&self) -> Vec<&'static Table> {
        results::tables().into_iter().filter(|table| self.missing_for(table).is_none()).collect()
    }

    /// What the pipeline file lacks for it to make a table.
    pub fn missing_for(&self, table: &Table) -> Option<&'static str> {
        let settings = &self.settings;
        let separates = |by: fn(&Separation) -> bool| settings.separation.as_ref().is_some_and(by);
        let (is_there, what) = match table.name() {
            "reservoir" => (settings.reservoir.is_some(), "a [reservoir] section"),
            "p_inf_profile" => (self.wants_profile(), "`profile = true` under [reservoir]"),
            "contour" => (settings.contour.is_some(), "a [contour] section"),
            "separation" => (settings.separation.is_some(), "a [separation] section"),
            "impedance" => {
                (separates(Separation::measures_flow), "a [separation] section with the flow `measured`")
            }
            "waves_modelled" => {
                (separates(Separation::models_flow), "a flow model to `flows` under [separation]")
            }
            "windkessel_flow" => {
                (separates(Separation::fits_windkessel), "`windkessel` to `flows` under [separation]")
            }
            "waveforms_modelled" => (
                settings.waveforms && separates(Separation::models_flow),
                "`waveforms = true` under [output], and a flow model under [separation]",
            ),
            "windkessel" => (settings.windkessel.is_some(), "a [windkessel] section"),
            "waveforms" => (settings.waveforms, "`waveforms = true` under [output]"),
            "wave_speed" | "waves_pu" | "waves_du" | "waves_au" | "waves_pq" | "hemodynamics" => {
                (settings.waves.is_some(), "a [waves] section")
            }
            _ => return None,
        };
        (!is_there).then_some(what)
    }

    fn wants_profile(&self) -> bool {
        self.settings.reservoir.as_ref().is_some_and(|reservoir| reservoir.profile)
    }

    /// Analyses some of a cohort's recordings on the current rayon pool. Results keep the input's order.
    /// `done` is told how many more recordings are finished.
    pub fn analyse(
        &self,
        source: &dyn Source,
        recordings: Range<usize>,
        done: &(dyn Fn(usize) + Sync),
    ) -> Vec<Tables> {
        let size = (recordings.len() / (8 * rayon::current_num_threads())).clamp(1, TASK_SIZE);
        let starts: Vec<usize> = recordings.clone().step_by(size).collect();
        let task = |&start: &usize| {
            let (mut rows, mut left) = (Rows::default(), start..recordings.end.min(start + size));
            // These rows are many and large, and would be copied each time that their lists grow.
            rows.reservoir.reserve(left.len() * self.variants.len());
            rows.waves_pu.reserve(left.len() * (self.variants.len() + 1));
            while !left.is_empty() {
                let batch = source.read(left.clone());
                let read: Vec<_> = (0..batch.num_rows()).map(|i| Recording::from_batch(&batch, i)).collect();
                drop(batch);
                let first = left.start;
                left.start += read.len().max(1);
                for (recording, row) in read.into_iter().zip(first..) {
                    self.recording(recording, Covariates { all: source.covariates(), row }, &mut rows);
                    done(1);
                }
            }
            rows.into_tables()
        };
        starts.par_iter().with_max_len(1).map(task).collect()
    }

    fn recording(&self, recording: Recording, covariates: Covariates, rows: &mut Rows) {
        let sex = covariates.text(&["sex", "gender"]);
        let mut row = describe(&recording);
        match beats::of(recording, covariates, &self.settings.beats, &mut row) {
            Ok(found) => {
                row.status = "ok";
                rows.beats.extend(found.rows);
                for beat in found.analysed {
                    row.flags |= beat.flags;
                    self.beat(&beat, sex, rows);
                }
                let pauses = found.pauses.iter().filter(|_| self.wants_profile());
                rows.profile.extend(pauses.flat_map(|(beat, steps)| profile::of_pause(beat, *steps)));
            }
            Err(message) => (row.status, row.message) = ("failed", Some(message)),
        }
        rows.recordings.push(row);
    }

    fn beat(&self, beat: &Beat, sex: Option<&str>, rows: &mut Rows) {
        let (settings, vessel) = (&self.settings, Vessel::of(beat));
        let waves = settings.waves.as_ref().map(|settings| WaveAnalysis::new(&vessel, settings));
        let mut curves = Waveforms::new(&vessel, &self.measured, settings.waveforms);
        if let Some(waves) = &waves {
            waves.measured(&self.measured, rows, &mut curves);
        }
        rows.waveforms.append(&mut curves.0);
        if let Some(mut sweep) = Sweep::new(&vessel) {
            for variant in &self.variants {
                let split = sweep.split(variant);
                let mut curves = Waveforms::new(&vessel, &variant.name, settings.waveforms);
                curves.reservoir(&split);
                rows.waves_pu.extend(waves.as_ref().and_then(|waves| waves.excess(&split, &mut curves)));
                rows.waveforms.append(&mut curves.0);
                rows.reservoir.push(split.row);
            }
        }
        if self.wants_profile() {
            rows.profile.extend(profile::regular(beat));
        }
        rows.contour.extend(settings.contour.as_ref().and_then(|contour| contour.row(beat, sex)));
        if let Some(separator) = &self.separator {
            separator.analyse(&vessel, rows);
        }
        rows.windkessel.extend(settings.windkessel.iter().flat_map(|windkessel| windkessel.rows(&vessel)));
    }
}

fn describe(recording: &Recording) -> RecordingRow {
    let present =
        || Signal::ALL.iter().filter_map(|&signal| Some((signal.name(), recording.signal(signal)?.len())));
    let steps = present().map(|(_, samples)| samples.saturating_sub(1)).max();
    let mut row = RecordingRow::default();
    row.recording = recording.recording.clone();
    row.subject = recording.subject.clone();
    row.file = recording.file.clone();
    row.flags = recording.flags;
    row.signals = present().map(|(name, _)| name).collect::<Vec<_>>().join(";").into();
    row.sample_rate = recording.sample_rate;
    row.recording_length = steps.zip(recording.sample_rate).map(|(steps, rate)| steps as f64 / rate);
    row.hash = recording.hash.clone();
    row
}
