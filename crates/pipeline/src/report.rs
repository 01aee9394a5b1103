//! The report of a run, and `report`, which writes it again.

use dicrotic_schema::cohort::Source;
use serde_json::Value;

use crate::error::{Error, Result};
use crate::output::{Folder, StoredTable};
use crate::settings::Settings;
use crate::{Outcome, Results, WrittenFile};

pub(crate) fn write(
    _folder: &Folder,
    _record: &Value,
    _settings: &Settings,
    _tables: &[StoredTable],
    _source: Option<&dyn Source>,
    _wanted: &[String],
) -> Result<Vec<WrittenFile>> {
    Ok(Vec::new())
}

impl Results {
    /// Writes the report again, with these recordings drawn besides the worst fits.
    pub fn report(&self, _recordings: &[String]) -> Result<Outcome> {
        Err(Error::settings("reports are not available yet"))
    }
}
