//! What earlier releases offered and stored keeps working. `format-1/` was written by release 0.1.0 from
//! simulated data.

#![allow(clippy::unwrap_used)]

mod interface;
mod rust;
mod stored;
#[allow(dead_code)]
#[path = "../cli/support.rs"]
mod support;
