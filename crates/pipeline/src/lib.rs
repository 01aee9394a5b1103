//! Runs a dicrotic pipeline: recordings in, Parquet tables out.
//!
//! This is the way to use dicrotic from Rust. It does what the command does, with the same settings.
//!
//! ```
//! use dicrotic_pipeline::Pipeline;
//!
//! let out = tempfile::tempdir()?;
//! let outcome = Pipeline::parse("[simulate]\nsubjects = 3\n[reservoir]")?
//!     .set("reservoir.variants = ['dof2_whole', 'dof3_whole']")?
//!     .run(out.path())?;
//! assert_eq!((outcome.recordings, outcome.failures.len()), (3, 0));
//! assert!(out.path().join("reservoir.parquet").exists());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod assembly;
mod cohort;
#[cfg(test)]
mod data_schema;
mod document;
mod error;
mod export;
mod fingerprint;
mod in_memory;
mod init;
mod inspect;
mod merge;
mod outcome;
mod output;
mod overview;
mod pipeline;
mod reading;
mod record;
mod report;
mod results;
mod run;
mod sensitivity;
mod settings;
mod shard;
mod simulated_files;
mod store;
mod suggestion;
mod summaries;
mod sweep;
mod table_test;

pub use error::{Error, ErrorKind, Excerpt};
pub use export::Export;
pub use inspect::{FoundBeat, Inspection, Trace};
pub use merge::merge;
pub use outcome::{Failure, Outcome, Progress, WrittenFile};
pub use overview::Overview;
pub use pipeline::Pipeline;
pub use results::Results;
pub use table_test::TableTest;

const VERSION: &str = env!("CARGO_PKG_VERSION");
