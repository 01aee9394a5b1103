//! The recordings of a run, read from files or simulated.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use arrow_array::RecordBatch;
use arrow_schema::{ArrowError, Schema};
use dicrotic_schema::cohort::Source;
use dicrotic_simulate::VirtualCohort;

use crate::error::Result;
use crate::settings::Settings;
use crate::{Pipeline, reading};

pub(crate) enum Cohort {
    /// With warnings about its settings.
    Read(Box<dicrotic_ingest::Cohort>, Vec<String>),
    Simulated(Box<VirtualCohort>),
}

impl Cohort {
    pub(crate) fn open(pipeline: &Pipeline, settings: &Settings, out: &Path) -> Result<Cohort> {
        match &settings.simulate {
            Some(simulation) => VirtualCohort::new(simulation)
                .map(|cohort| Cohort::Simulated(Box::new(cohort)))
                .map_err(|bad| pipeline.document.blame(&bad.within("simulate"))),
            None => {
                let cohort = dicrotic_ingest::Cohort::open(&settings.input, Some(out))
                    .map_err(|error| pipeline.input_error(&error))?;
                let warnings = reading::check(&cohort, &settings.input)
                    .map_err(|bad| pipeline.document.blame(&bad.within("input")))?;
                Ok(Cohort::Read(Box::new(cohort), warnings))
            }
        }
    }

    pub(crate) fn source(&self) -> &dyn Source {
        match self {
            Cohort::Read(cohort, _) => &**cohort,
            Cohort::Simulated(cohort) => &**cohort,
        }
    }

    /// What opening and reading have noticed so far.
    pub(crate) fn warnings(&self) -> Vec<String> {
        match self {
            Cohort::Read(cohort, own) => [own, cohort.warnings(), &cohort.read_warnings()].concat(),
            Cohort::Simulated(_) => Vec::new(),
        }
    }

    /// The manifest and other tables that were read, with their hashes.
    pub(crate) fn tables(&self) -> &[(PathBuf, String)] {
        match self {
            Cohort::Read(cohort, _) => cohort.tables(),
            Cohort::Simulated(_) => &[],
        }
    }

    /// A hash of which recordings there are, and in what order.
    pub(crate) fn listing(&self) -> String {
        match self {
            Cohort::Read(cohort, _) => cohort.listing(),
            Cohort::Simulated(cohort) => cohort.count().to_string(),
        }
    }

    /// `batch`, which describes the recordings from `first` on, with their covariates beside it.
    pub(crate) fn with_covariates(
        &self,
        batch: &RecordBatch,
        first: usize,
    ) -> std::result::Result<RecordBatch, ArrowError> {
        let covariates = self.source().covariates().slice(first, batch.num_rows());
        let fields = [&batch.schema_ref().fields()[..], covariates.schema_ref().fields()].concat();
        RecordBatch::try_new(Arc::new(Schema::new(fields)), [batch.columns(), covariates.columns()].concat())
    }
}
