//! Analyses recordings under every variant, into Arrow tables.
//!
//! A recording becomes beats (`beats`); each beat then passes through one short step for each table.
//!
//! This crate is internal. Programs use `dicrotic-pipeline` or `dicrotic-pulse`.

mod analyser;
mod beat;
mod beats;
mod contour;
mod covariates;
mod duplicates;
mod profile;
mod reservoir;
mod rows;
mod separation;
pub mod settings;
mod variants;
mod vessel;
mod waveforms;
mod waves;
mod windkessel;

pub use analyser::Analyser;
pub use duplicates::mark_duplicates;
pub use rows::Tables;
pub use separation::templates::Templates;
pub use variants::Variant;

/// Differs between builds whose results may differ.
pub const SOURCE_HASH: &str = env!("SOURCE_HASH");
