//! `export`: a run's tables for spreadsheets, Stata and SPSS.

use std::path::Path;

use crate::error::{Error, Result};
use crate::{Outcome, Results};

/// What to export. An empty list selects all, or the default.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Export {
    /// Any of `csv`, `xlsx`, `stata` and `spss`.
    pub formats: Vec<String>,
    /// Whether to write one table with a subject a row.
    pub wide: bool,
    /// The covariates that spread a subject's recordings into columns.
    pub across: Vec<String>,
    /// The tables.
    pub tables: Vec<String>,
    /// The result columns.
    pub metrics: Vec<String>,
    /// The variants.
    pub variants: Vec<String>,
}

impl Results {
    /// Writes the tables into the folder `out`, in other formats.
    pub fn export(&self, _what: &Export, _out: impl AsRef<Path>) -> Result<Outcome> {
        Err(Error::settings("exports are not available yet"))
    }
}
