//! Who is who: the subject of each recording, and of each row of a study table.

pub(crate) mod checks;
mod column;
pub(crate) mod spelling;
pub(crate) mod tables;

pub use column::{repeating_identifier, subject_column};
