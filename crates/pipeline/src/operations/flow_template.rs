//! The template of the `averaged` flow, where a file or the cohort supplies it.

use std::fs;
use std::path::{Path, PathBuf};

use dicrotic_compute::Templates;
use dicrotic_compute::analyses::separation::Template;
use dicrotic_ingest::FlowCurve;
use dicrotic_schema::BadSetting;
use dicrotic_schema::cohort::Source;

use crate::Pipeline;
use crate::error::Result;
use crate::settings::Settings;

/// Where a template from the cohort is written, within the output folder.
pub(crate) const FILE: &str = "flow_template.csv";

const KEY: &str = "separation.template";

/// Far more than one ejection takes, in bytes.
const MAX_FILE_SIZE: u64 = 1 << 20;

#[derive(Default)]
pub(crate) struct Supplied {
    pub(crate) templates: Option<Templates>,
    /// The file that was read, with its hash.
    pub(crate) input: Option<(PathBuf, String)>,
    /// What goes into [`FILE`].
    pub(crate) output: Option<Vec<u8>>,
}

/// A shard reads the whole cohort for this too, so that all shards have the same templates.
pub(crate) fn supply(pipeline: &Pipeline, settings: &Settings, source: &dyn Source) -> Result<Supplied> {
    match settings.template() {
        Some(Template::File(path)) => read(path).map_err(|bad| pipeline.blame(bad)),
        Some(Template::Cohort) => {
            let templates =
                Templates::of_cohort(source, &settings.beats, &|| pipeline.check_cancelled().is_ok());
            pipeline.check_cancelled()?;
            let cause = "under two subjects have pressure with a notch and a flow or velocity that keeps time with it; \
                         check the channels and beats.align, or write \"builtin\" or the path of a file";
            let templates = templates.ok_or_else(|| pipeline.blame(BadSetting::new(KEY, cause)))?;
            Ok(Supplied { output: Some(templates.to_csv().into()), templates: Some(templates), input: None })
        }
        Some(Template::Builtin) | None => Ok(Supplied::default()),
    }
}

fn read(path: &Path) -> Result<Supplied, BadSetting> {
    const REMEDY: &str = "write \"builtin\", \"cohort\" or the path of a CSV file of time and flow";
    let fault = |cause: String| BadSetting::new(KEY, format!("{}: {cause}", path.display()));
    let metadata =
        fs::metadata(path).map_err(|error| fault(format!("it cannot be read: {error}; {REMEDY}")))?;
    if !metadata.is_file() || metadata.len() > MAX_FILE_SIZE {
        return Err(fault(format!("it is not a file of at most 1 MiB; {REMEDY}")));
    }
    let curve = FlowCurve::read(path).map_err(|error| BadSetting::new(KEY, error.to_string()))?;
    Ok(Supplied {
        templates: Some(
            Templates::through(&curve.points, &curve.places).map_err(|why| fault(why.to_string()))?,
        ),
        input: Some((path.to_owned(), curve.hash)),
        output: None,
    })
}

/// Whether the settings read this file as their template, as when an earlier run's is used where it lies.
pub(super) fn is_read(settings: &Settings, file: &Path) -> bool {
    let Some(Template::File(path)) = settings.template() else { return false };
    fs::canonicalize(path).is_ok_and(|path| fs::canonicalize(file).is_ok_and(|file| file == path))
}
