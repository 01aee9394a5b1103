//! Which recordings there are: in folders, under globs, or in a manifest; and what their paths say.

mod files;
pub(crate) mod listing;
pub(crate) mod manifest;
pub(crate) mod paths;
pub(crate) mod survey;

use std::path::Path;

pub(crate) use files::is_recording;
pub use listing::{Listing, list};

use crate::Input;

impl Input {
    /// Replaces `files` and `manifest` by `path`. A table with a `file` column is a manifest, and a
    /// folder that holds `manifest.csv` stands for it.
    pub fn point_at(&mut self, path: impl AsRef<Path>) {
        let path = path.as_ref();
        self.manifest = manifest::at(path, self);
        self.manifest_is_implied = self.manifest.is_some() && path.is_dir();
        self.files.0 = if self.manifest.is_some() { Vec::new() } else { vec![path.to_owned()] };
    }
}
