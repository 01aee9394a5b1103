//! Who is who: the subject of each recording, and of each row of a study table.

mod column;

pub use column::{repeating_identifier, subject_column};
