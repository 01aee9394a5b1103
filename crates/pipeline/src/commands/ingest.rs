//! `ingest`: a cohort stored as one Parquet file.

use std::path::Path;

use dicrotic_schema::cohort::COHORT;
use dicrotic_store::Folder;
use rayon::prelude::*;

use crate::error::{Error, Result};
use crate::operations::frozen_input;
use crate::operations::recordings::Recordings;
use crate::settings::Settings;
use crate::{Outcome, Pipeline, Progress};

/// A row group is read back whole, so it is closed at this many bytes or recordings.
const GROUP_BYTES: usize = 32 << 20;
const GROUP_RECORDINGS: usize = 256;

impl Pipeline {
    /// Reads the cohort and stores it as `cohort.parquet` in the folder `out`, or as `out` itself if
    /// that ends in `.parquet`.
    pub fn ingest(&self, out: impl AsRef<Path>) -> Result<Outcome> {
        let out = out.as_ref();
        self.carry_out(|settings| ingest(self, settings, out))
    }
}

fn ingest(pipeline: &Pipeline, settings: Settings, out: &Path) -> Result<Outcome> {
    let named = out.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("parquet"));
    let (out, file) = match (out.parent(), out.file_name().and_then(|name| name.to_str())) {
        (Some(parent), Some(name)) if named => (parent, name),
        _ => (out, "cohort.parquet"),
    };
    let cohort = Recordings::open(pipeline, &settings, out)?;
    let folder = Folder::open(out, "ingest", &[file]).map_err(Error::store)?;
    let joined = |rows: &_, first| {
        cohort.with_covariates(rows, first).map_err(|error| Error::writing(&out.join(file), error))
    };
    let mut writer = folder
        .start_table(file, &COHORT, joined(&cohort.source().read(0..0), 0)?.schema())
        .map_err(Error::store)?;
    let mut outcome = Outcome { simulated: settings.simulate.is_some(), ..Outcome::default() };
    let (mut group, mut bytes) = (Vec::new(), 0);

    pipeline.notify(Progress::Started(cohort.source().count()));
    let (count, step) = (cohort.source().count(), 4 * rayon::current_num_threads());
    for chunk in (0..count).step_by(step).map(|first| first..count.min(first + step)) {
        let read = |row: usize| joined(&cohort.source().read(row..row + 1), row);
        for row in chunk.clone().into_par_iter().map(read).collect::<Result<Vec<_>>>()? {
            outcome.count(&row);
            let own = &row.columns()[..COHORT.columns().len()];
            bytes += own.iter().map(|column| column.get_buffer_memory_size()).sum::<usize>();
            group.push(row);
            if bytes >= GROUP_BYTES || group.len() >= GROUP_RECORDINGS {
                writer.append(&std::mem::take(&mut group)).map_err(Error::store)?;
                bytes = 0;
            }
        }
        pipeline.notify(Progress::Advanced(chunk.len()));
    }
    writer.append(&group).map_err(Error::store)?;
    if let Recordings::Read(cohort, _) = &cohort {
        writer.note(frozen_input::KEY, &frozen_input::note(cohort, &settings.input));
    }
    outcome.files = vec![folder.finish_table(writer).map_err(Error::store)?.file()];
    outcome.folder = out.to_owned();
    outcome.warnings = cohort.warnings();
    folder.commit(&outcome.files, Vec::new()).map_err(Error::store)?;
    Ok(outcome)
}
