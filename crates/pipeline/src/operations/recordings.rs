//! The recordings of a run, read from files, simulated or held in memory.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use arrow_array::RecordBatch;
use arrow_schema::{ArrowError, Schema};
use dicrotic_schema::cohort::Source;
use dicrotic_simulate::VirtualCohort;
use dicrotic_stats::Analysis;

use super::frozen_input;
use crate::Pipeline;
use crate::error::Result;
use crate::settings::Settings;

pub(crate) enum Recordings {
    /// With warnings about its settings.
    Read(Box<dicrotic_ingest::Cohort>, Vec<String>),
    Simulated(Box<VirtualCohort>),
}

impl Recordings {
    pub(crate) fn open(pipeline: &Pipeline, settings: &Settings, out: &Path) -> Result<Recordings> {
        if let Some(simulation) = &settings.simulate {
            let cohort =
                VirtualCohort::new(simulation).map_err(|bad| pipeline.blame(bad.within("simulate")))?;
            return Ok(Recordings::Simulated(Box::new(cohort)));
        }
        let input = &mut settings.input.clone();
        input.named_levels.extend(settings.stats.iter().flat_map(Analysis::named_levels));
        let cohort =
            dicrotic_ingest::Cohort::open(input, Some(out)).map_err(|error| pipeline.input_error(&error))?;
        let warnings =
            frozen_input::check(&cohort, input).map_err(|bad| pipeline.blame(bad.within("input")))?;
        Ok(Recordings::Read(Box::new(cohort), warnings))
    }

    pub(crate) fn source(&self) -> &dyn Source {
        match self {
            Recordings::Read(cohort, _) => &**cohort,
            Recordings::Simulated(cohort) => &**cohort,
        }
    }

    /// What opening and reading have noticed so far.
    pub(crate) fn warnings(&self) -> Vec<String> {
        match self {
            Recordings::Read(cohort, own) => [own, cohort.warnings(), &cohort.read_warnings()].concat(),
            Recordings::Simulated(_) => Vec::new(),
        }
    }

    /// The manifest and other tables that were read, with their hashes.
    pub(crate) fn tables(&self) -> &[(PathBuf, String)] {
        match self {
            Recordings::Read(cohort, _) => cohort.tables(),
            Recordings::Simulated(_) => &[],
        }
    }

    /// A hash of which recordings there are, and in what order.
    pub(crate) fn listing(&self) -> String {
        match self {
            Recordings::Read(cohort, _) => cohort.listing(),
            Recordings::Simulated(cohort) => cohort.count().to_string(),
        }
    }

    /// `batch`, which describes the recordings from `first` on, with their covariates beside it.
    pub(crate) fn with_covariates(
        &self,
        batch: &RecordBatch,
        first: usize,
    ) -> Result<RecordBatch, ArrowError> {
        let covariates = self.source().covariates().slice(first, batch.num_rows());
        let fields = [&batch.schema_ref().fields()[..], covariates.schema_ref().fields()].concat();
        RecordBatch::try_new(Arc::new(Schema::new(fields)), [batch.columns(), covariates.columns()].concat())
    }
}

/// Rows of a stored cohort, and their covariates.
pub(crate) struct InMemory {
    pub(crate) recordings: RecordBatch,
    pub(crate) covariates: RecordBatch,
}

impl Source for InMemory {
    fn covariates(&self) -> &RecordBatch {
        &self.covariates
    }

    fn read(&self, rows: Range<usize>) -> RecordBatch {
        self.recordings.slice(rows.start, rows.len())
    }
}

pub(crate) fn column_names(covariates: &RecordBatch) -> Vec<&str> {
    covariates.schema_ref().fields().iter().map(|field| field.name().as_str()).collect()
}
