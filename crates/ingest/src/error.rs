//! Faults that stop a whole cohort or table, and the wording that messages share.

use std::fmt::Display;
use std::io;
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

/// The cause and remedy for a file that the system would not hand over.
pub(crate) fn unreadable(error: &io::Error) -> String {
    match error.kind() {
        io::ErrorKind::NotFound => "there is no such file; check its path, with its letter case".to_owned(),
        io::ErrorKind::IsADirectory => "it is a folder; name a file".to_owned(),
        _ => format!("it cannot be read: {error}; check its permissions and that no program has locked it"),
    }
}

/// A user's text in backticks, cut short and without control characters.
pub(crate) fn quoted(text: &str) -> String {
    const LONGEST: usize = 60;
    let shown: String = text.chars().take(LONGEST).map(|c| if c.is_control() { ' ' } else { c }).collect();
    format!("`{shown}{}`", if text.chars().nth(LONGEST).is_some() { "…" } else { "" })
}

/// The first few of some names, and how many more there are.
pub(crate) fn listed<S: AsRef<str>>(names: impl IntoIterator<Item = S>) -> String {
    let mut names = names.into_iter();
    let shown = names.by_ref().take(8).map(|name| quoted(name.as_ref())).collect::<Vec<_>>().join(", ");
    match names.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

/// `1 file`, `2 files`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
