//! What `inspect` prints.

mod cohort;
mod file;
mod findings;

use std::path::Path;

use dicrotic_pipeline::{Error, Pipeline};

/// Shows `path`, which `pipeline` was opened from. `set` holds the user's settings.
pub(crate) fn show(
    pipeline: &Pipeline,
    path: &Path,
    set: &[String],
    clear_progress: impl FnOnce(),
) -> Result<(), Error> {
    if pipeline.reads_one_file()? {
        let found = pipeline.inspect(path)?;
        clear_progress();
        file::show(path, set, &found);
    } else {
        let found = pipeline.inspect_cohort()?;
        clear_progress();
        cohort::show(path, set, &found);
    }
    Ok(())
}
