//! Helpers for text as people and programs save it. No format lives here.

pub mod clock;
mod decode;
pub mod number;
mod rows;
pub mod table;

pub use decode::{decode, is_encoding};
pub(crate) use rows::{Cell, Rows, declared_separator, filled_width, uncomment};
