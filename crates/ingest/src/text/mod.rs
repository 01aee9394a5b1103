//! Delimited text as people and programs save it. Recordings and tables both read through here.

pub(crate) mod clock;
mod decode;
pub(crate) mod number;
mod rows;

pub(crate) use decode::{decode, encoding_named};
pub(crate) use rows::{Cell, Rows, declared_separator, filled_width, uncomment};
