//! `ingest`: a cohort stored as one Parquet file.

use std::path::Path;

use dicrotic_schema::cohort::COHORT;
use rayon::prelude::*;

use crate::cohort::Cohort;
use crate::error::{Error, Result};
use crate::output::{Command, Folder};
use crate::settings::Settings;
use crate::{Outcome, Pipeline, Progress, reading};

/// A row group is read back whole, so it is closed at this many bytes or recordings.
const GROUP_BYTES: usize = 32 << 20;
const GROUP_RECORDINGS: usize = 256;

pub(crate) fn store(pipeline: &Pipeline, settings: Settings, out: &Path) -> Result<Outcome> {
    let named = out.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("parquet"));
    let (out, file) = match (out.parent(), out.file_name().and_then(|name| name.to_str())) {
        (Some(parent), Some(name)) if named => (parent, name),
        _ => (out, "cohort.parquet"),
    };
    let cohort = Cohort::open(pipeline, &settings, out)?;
    let folder = Folder::open(out, Command::Ingest, &[file.to_owned()])?;
    let joined = |rows: &_, first| {
        cohort.with_covariates(rows, first).map_err(|error| Error::writing(&out.join(file), error))
    };
    let mut writer = folder.start_table(file, &COHORT, joined(&cohort.source().read(0..0), 0)?.schema())?;
    let mut outcome = Outcome { simulated: settings.simulate.is_some(), ..Outcome::default() };
    let (mut group, mut bytes) = (Vec::new(), 0);

    pipeline.report(Progress::Started(cohort.source().count()));
    let (count, step) = (cohort.source().count(), 4 * rayon::current_num_threads());
    for chunk in (0..count).step_by(step).map(|first| first..count.min(first + step)) {
        let read = |row: usize| joined(&cohort.source().read(row..row + 1), row);
        for row in chunk.clone().into_par_iter().map(read).collect::<Result<Vec<_>>>()? {
            outcome.count(&row);
            bytes += row.columns()[..COHORT.columns().len()]
                .iter()
                .map(|column| column.get_buffer_memory_size())
                .sum::<usize>();
            group.push(row);
            if bytes >= GROUP_BYTES || group.len() >= GROUP_RECORDINGS {
                writer.append(&std::mem::take(&mut group))?;
                bytes = 0;
            }
        }
        pipeline.report(Progress::Advanced(chunk.len()));
    }
    writer.append(&group)?;
    if let Cohort::Read(cohort, _) = &cohort {
        writer.note(reading::KEY, &reading::note(cohort, &settings.input));
    }
    outcome.files = vec![folder.finish_table(writer)?.file()];
    outcome.folder = out.to_owned();
    outcome.warnings = cohort.warnings();
    folder.commit(&outcome.files, [])?;
    Ok(outcome)
}
