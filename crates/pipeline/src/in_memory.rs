//! The analysis of recordings that are in memory, for the Python package.

use std::ops::Range;

use arrow_array::RecordBatch;
use arrow_select::concat::concat_batches;
use dicrotic_compute::{Analyser, mark_duplicates};
use dicrotic_schema::cohort::Source;
use dicrotic_schema::results::RECORDINGS;

use crate::Pipeline;
use crate::error::{Error, ErrorKind, Result};
use crate::run::template;
use crate::settings::Settings;

/// Recordings between two looks at whether the caller has asked for a stop.
const STEP: usize = 1024;

/// Each table that has rows, by name, in batches.
pub(crate) type Tables = Vec<(&'static str, Vec<RecordBatch>)>;

struct Held<'a> {
    recordings: &'a RecordBatch,
    covariates: &'a RecordBatch,
}

impl Source for Held<'_> {
    fn covariates(&self) -> &RecordBatch {
        self.covariates
    }

    fn read(&self, rows: Range<usize>) -> RecordBatch {
        self.recordings.slice(rows.start, rows.len())
    }

    fn count(&self) -> usize {
        self.recordings.num_rows()
    }
}

pub(crate) fn analyse(pipeline: &Pipeline, settings: &Settings, recordings: &RecordBatch) -> Result<Tables> {
    let unusable = |error| Error::new(ErrorKind::Input, error);
    let sex = recordings.schema_ref().index_of("sex").ok();
    let source = Held { recordings, covariates: &recordings.project(sex.as_slice()).map_err(unusable)? };
    let mut analyser = Analyser::new(&settings.analysis()).map_err(|bad| pipeline.document.blame(&bad))?;
    analyser.check_covariates(source.covariates).map_err(|bad| pipeline.document.blame(&bad))?;
    if let Some(templates) = template::supply(pipeline, settings, &source)?.templates {
        analyser.use_templates(templates);
    }
    let mut tables: Tables = analyser.tables().iter().map(|table| (table.name(), Vec::new())).collect();
    for start in (0..source.count()).step_by(STEP) {
        pipeline.check_cancelled()?;
        let some = start..source.count().min(start + STEP);
        for (table, rows) in analyser.analyse(&source, some, &|_| ()).into_iter().flatten() {
            if let Some((_, batches)) = tables.iter_mut().find(|(name, _)| *name == table.name()) {
                batches.push(rows);
            }
        }
    }
    tables.retain(|(_, batches)| !batches.is_empty());
    if let Some((_, batches)) = tables.iter_mut().find(|(name, _)| *name == RECORDINGS.name()) {
        let all = concat_batches(&RECORDINGS.schema(), &*batches).and_then(|rows| mark_duplicates(&rows));
        *batches = vec![all.map_err(unusable)?];
    }
    Ok(tables)
}
