//! The order of the steps, and their spread over threads.

use std::ops::Range;

use dicrotic_schema::cohort::{Recording, Source};
use dicrotic_schema::results::{BEATS, RECORDINGS, RESERVOIR, RecordingRow, WAVE_SPEED, WAVES_PU};
use dicrotic_schema::{BadSetting, Signal, Table};
use rayon::prelude::*;

use crate::beat::Beat;
use crate::beats;
use crate::reservoir::Sweep;
use crate::rows::{Rows, Tables};
use crate::settings::{Beats, Settings};
use crate::variants::{self, Variant};
use crate::waves::WaveAnalysis;

/// Enough recordings to a task to make its Arrow batches cheap, and few enough to share the work evenly.
const TASK_SIZE: usize = 32;

/// Checked settings, ready to analyse any cohort.
pub struct Analyser {
    beats: Beats,
    variants: Vec<Variant>,
    waves: Option<WaveAnalysis>,
}

impl Analyser {
    /// Checks the settings; a fault's key starts with its section.
    pub fn new(settings: &Settings) -> Result<Analyser, BadSetting> {
        let variants = settings.reservoir.as_ref().map(variants::expand).transpose();
        let waves = settings.waves.as_ref().map(WaveAnalysis::new).transpose();
        settings.beats.validate().map_err(|bad| bad.within("beats"))?;
        Ok(Analyser {
            beats: settings.beats.clone(),
            variants: variants.map_err(|bad| bad.within("reservoir"))?.unwrap_or_default(),
            waves: waves.map_err(|bad| bad.within("waves"))?,
        })
    }

    /// The fitting variants, in the order of their rows.
    pub fn variants(&self) -> &[Variant] {
        &self.variants
    }

    /// The tables that these settings fill where the signals allow.
    pub fn tables(&self) -> Vec<&'static Table> {
        let mut tables = vec![&*RECORDINGS, &*BEATS];
        tables.extend((!self.variants.is_empty()).then_some(&*RESERVOIR));
        tables.extend(self.waves.iter().flat_map(|_| [&*WAVE_SPEED, &*WAVES_PU]));
        tables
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
            while !left.is_empty() {
                let batch = source.read(left.clone());
                let read: Vec<_> = (0..batch.num_rows()).map(|i| Recording::from_batch(&batch, i)).collect();
                drop(batch);
                left.start += read.len().max(1);
                for recording in read {
                    self.recording(recording, &mut rows);
                    done(1);
                }
            }
            rows.into_tables()
        };
        starts.par_iter().with_max_len(1).map(task).collect()
    }

    fn recording(&self, recording: Recording, rows: &mut Rows) {
        let mut row = describe(&recording);
        match beats::of(recording, &self.beats, &mut row) {
            Ok(found) => {
                row.status = "ok";
                rows.beats.extend(found.rows);
                for beat in found.analysed {
                    row.flags |= beat.flags;
                    self.beat(&beat, rows);
                }
            }
            Err(message) => (row.status, row.message) = ("failed", Some(message)),
        }
        rows.recordings.push(row);
    }

    fn beat(&self, beat: &Beat, rows: &mut Rows) {
        if let Some(waves) = &self.waves {
            waves.measured(beat, rows);
        }
        let Some(mut sweep) = Sweep::new(beat).filter(|_| !self.variants.is_empty()) else { return };
        for variant in &self.variants {
            let split = sweep.split(variant);
            if let Some(waves) = &self.waves {
                rows.waves_pu.extend(waves.excess(beat, &split));
            }
            rows.reservoir.push(split.row);
        }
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
