//! The binary, driven as a user drives it.

#![allow(clippy::unwrap_used)]

mod bad_input;
mod beats;
mod forms;
mod first_look;
mod load;
mod output_folder;
mod pipeline_file;
mod reference;
mod studies;
mod support;
mod sweep;
mod waves;
