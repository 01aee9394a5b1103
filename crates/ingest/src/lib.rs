//! Reads files of arterial recordings into Arrow tables, in fixed units.
//!
//! [`Cohort::open`] lists the recordings that an [`Input`] names and joins their covariates. Samples
//! are read later, a few recordings at a time: a module of `formats` describes a file's channels,
//! `channels` chooses among them, and `timing` settles the rate.
//!
//! This crate is internal. Programs use `dicrotic-pipeline`.

mod channels;
mod cohort;
mod covariates;
mod describe;
mod error;
mod find;
mod flow_curve;
mod formats;
mod input;
mod limits;
mod listing;
mod manifest;
mod panics;
mod parquet_file;
mod recording;
mod stored;
mod survey;
mod table;
mod text;
mod timing;
mod units;
mod wording;
mod xlsx;

pub use cohort::Cohort;
pub use describe::{ChannelDescription, Description, describe};
pub use error::Error;
pub use flow_curve::FlowCurve;
pub use input::{Channel, Channels, Decimal, Input, Separator, Sheet};
pub use listing::{Listing, list};
pub use table::read_table;

/// The text of a file in any common encoding, or the cause and remedy if it is not text.
pub fn decode_text(bytes: &[u8]) -> Result<String, String> {
    text::decode(bytes, None).map(Into::into)
}

/// The XXH3-128 hash in hexadecimal.
fn hash(bytes: &[u8]) -> String {
    format!("{:032x}", xxhash_rust::xxh3::xxh3_128(bytes))
}
