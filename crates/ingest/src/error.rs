//! Faults that stop a whole cohort or table.

use std::fmt::Display;
use std::path::Path;

use dicrotic_schema::BadSetting;

/// Why a cohort or a table cannot be opened. Its text names the file, place, cause and remedy.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct Error {
    message: String,
    setting: Option<BadSetting>,
}

impl Error {
    /// The setting at fault, if one is, with its key relative to `[input]`.
    pub fn setting(&self) -> Option<&BadSetting> {
        self.setting.as_ref()
    }

    pub(crate) fn in_file(path: &Path, cause: impl Display) -> Error {
        Error { message: format!("{}: {cause}", path.display()), setting: None }
    }

    /// The message without the name of its file.
    pub(crate) fn cause(self, path: &Path) -> String {
        self.message.strip_prefix(&format!("{}: ", path.display())).unwrap_or(&self.message).to_owned()
    }

    pub(crate) fn blaming(self, key: &str) -> Error {
        BadSetting::new(key, self.message).into()
    }
}

impl From<BadSetting> for Error {
    fn from(setting: BadSetting) -> Error {
        Error { message: setting.message.clone(), setting: Some(setting) }
    }
}
