//! What stops a whole cohort or table.

use dicrotic_schema::{BadSetting, Fault};

/// Why a cohort or a table cannot be opened.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file is at fault.
    #[error(transparent)]
    File(#[from] Fault),
    /// A setting is, whose key is relative to `[input]`.
    #[error("{}", .0.message)]
    Setting(#[from] BadSetting),
}

impl Error {
    /// The setting at fault, if one is.
    pub fn setting(&self) -> Option<&BadSetting> {
        if let Error::Setting(setting) = self { Some(setting) } else { None }
    }
}
