//! From recordings to result tables, on all threads.

use std::ops::Range;
use std::sync::Arc;

use arrow_array::RecordBatch;
use dicrotic_schema::cohort::{Recording, Source};
use dicrotic_schema::results::{self, RecordingRow, Rows, WAVEFORMS};
use dicrotic_schema::{BadSetting, Signal, Table};
use rayon::prelude::*;

use crate::analyses::{Plan, Settings, Steps};
use crate::beat::Beat;
use crate::case::Case;
use crate::covariates::Covariates;
use crate::detection;
use crate::templates::Templates;
use crate::variants::Variant;
use crate::vessel::Vessel;
use crate::waveforms::{MEASURED, Waveforms};

/// The results of some consecutive recordings: a batch for each table that has rows.
pub type Tables = Vec<(&'static Table, RecordBatch)>;

/// Enough recordings to a task to make its Arrow batches cheap, and few enough to share the work evenly.
const TASK_SIZE: usize = 32;

/// Checked settings, ready to analyse any cohort.
pub struct Analyser {
    plan: Plan,
    steps: Steps,
    /// The tables that are not filled, each with what would ask for it.
    unasked: Vec<(&'static Table, &'static str)>,
}

impl Analyser {
    /// Checks the settings; a fault's key starts with its section.
    pub fn new(settings: &Settings) -> Result<Analyser, BadSetting> {
        settings.beats.validate().map_err(|bad| bad.within("beats"))?;
        let variants = settings.reservoir.as_ref().map_or(Ok(Vec::new()), |section| section.variants());
        let variants = variants.map_err(|bad| bad.within("reservoir"))?;
        let plan = Plan { settings: settings.clone(), variants, templates: None };
        let mut unasked = settings.unasked();
        unasked.extend((!settings.waveforms).then_some((&*WAVEFORMS, "`waveforms = true` under [output]")));
        Ok(Analyser { steps: plan.steps()?, plan, unasked })
    }

    /// Refuses a setting that names a covariate which the cohort lacks.
    pub fn check_covariates(&self, covariates: &RecordBatch) -> Result<(), BadSetting> {
        self.plan.settings.beats.check_covariates(covariates).map_err(|bad| bad.within("beats"))
    }

    /// Supplies the templates that `separation.template` names, if they are a file's or the cohort's.
    /// Until then the `averaged` flow gives no results.
    pub fn use_templates(&mut self, templates: Templates) {
        self.plan.templates = Some(Arc::new(templates));
        // The same settings have been checked already.
        self.steps = self.plan.steps().unwrap_or_default();
    }

    /// The fitting variants, in the order of their rows.
    pub fn variants(&self) -> &[Variant] {
        &self.plan.variants
    }

    /// The tables that these settings fill where the signals allow.
    pub fn tables(&self) -> Vec<&'static Table> {
        results::tables().into_iter().filter(|table| self.missing_for(table).is_none()).collect()
    }

    /// What the pipeline file lacks for it to make a table.
    pub fn missing_for(&self, table: &Table) -> Option<&'static str> {
        self.unasked.iter().find(|(unasked, _)| std::ptr::eq(*unasked, table)).map(|(_, remedy)| *remedy)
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
            rows.reservoir.reserve(left.len() * self.plan.variants.len());
            rows.waves_pu.reserve(left.len() * (self.plan.variants.len() + 1));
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
            rows.into_batches()
        };
        starts.par_iter().with_max_len(1).map(task).collect()
    }

    fn recording(&self, mut recording: Recording, covariates: Covariates, rows: &mut Rows) {
        let mut row = describe(&recording);
        (row.message, row.failure_kind) = (recording.message.take(), recording.failure_kind);
        if row.message.is_none() {
            match detection::beats(recording, covariates, &self.plan.settings.beats, &mut row) {
                Ok(found) => self.beats(found, covariates, &mut row, rows),
                Err(fault) => {
                    row.failure_kind = Some(fault.kind().name());
                    row.message = Some(fault.in_file(&row.file).to_string());
                }
            }
        }
        row.status = if row.message.is_none() { "ok" } else { "failed" };
        rows.recordings.push(row);
    }

    fn beats(
        &self,
        found: detection::Found,
        covariates: Covariates,
        row: &mut RecordingRow,
        rows: &mut Rows,
    ) {
        rows.beats.extend(found.rows);
        for beat in found.analysed {
            row.flags |= beat.flags;
            self.beat(&beat, covariates, rows);
        }
        for (beat, steps) in &found.pauses {
            self.steps.iter().for_each(|(_, step)| step.pause(beat, *steps, rows));
        }
    }

    fn beat(&self, beat: &Beat, covariates: Covariates, rows: &mut Rows) {
        let vessel = &Vessel::of(beat);
        let curves = Waveforms::new(vessel, &MEASURED, self.plan.settings.waveforms);
        let mut case = Case { vessel, covariates, curves, excesses: Vec::new() };
        for (needs, step) in &self.steps {
            if needs.iter().all(|any| any.iter().any(|&signal| vessel.has(signal))) {
                step.beat(&mut case, rows);
            }
        }
        rows.waveforms.append(&mut case.curves.0);
        case.excesses.iter_mut().for_each(|excess| rows.waveforms.append(&mut excess.curves.0));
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
