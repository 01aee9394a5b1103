//! Why an analysis could not be run.

use dicrotic_schema::BadSetting;
use polars::error::PolarsError;

/// Why an analysis could not be run. Too few or constant values are not errors: they give nulls.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting is wrong in itself, or does not fit the table.
    #[error(transparent)]
    Setting(#[from] BadSetting),
    /// A column holds something that the analysis cannot use.
    #[error("column `{column}` {message}")]
    #[non_exhaustive]
    Column {
        /// Its name.
        column: String,
        /// The cause and the remedy.
        message: String,
    },
    /// Joining, filtering or grouping failed.
    #[error("the rows could not be grouped: {0}")]
    Grouping(String),
}

impl Error {
    pub(crate) fn column(column: &str, message: impl Into<String>) -> Error {
        Error::Column { column: column.to_owned(), message: message.into() }
    }

    pub(crate) fn setting(key: impl Into<String>, message: impl Into<String>) -> Error {
        Error::Setting(BadSetting::new(key, message))
    }

    pub(crate) fn grouping(error: PolarsError) -> Error {
        Error::Grouping(error.to_string())
    }
}
