//! `inspect`: what a file or a cohort holds, and what a run would make of it.
//!
//! `rehearsal` reads the recordings and finds their beats with the code of a run. `cohort` and `file` sum that
//! up. Where recordings fail, `cure` looks for settings for each layout, and `advice` joins and checks them.

mod advice;
mod cohort;
mod cure;
mod file;
mod rehearsal;

pub use advice::Advice;
pub use cohort::{CohortInspection, LayoutSummary};
pub use file::{FoundBeat, Inspection, Trace};
