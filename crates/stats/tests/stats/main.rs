//! The tests of the statistics, through the crate's interface.
#![allow(clippy::unwrap_used)]

mod common;
mod methods;
mod peers;
mod reference;
mod tables;
