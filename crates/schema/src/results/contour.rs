//! The row of pulse wave analysis.

use super::BeatKey;
use crate::Flags;
use crate::table::row;

row! {
    /// The shape of one pressure pulse.
    ContourRow {
        /// The beat.
        Key key: BeatKey;
        /// What is unusual about the beat, and why values are null.
        Detail flags: Flags;
    }
}
