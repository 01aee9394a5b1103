//! BIOPAC's AcqKnowledge and Student Lab: their own files, and their text export.

mod binary;
mod headers;
mod text;

pub(super) use binary::FORMAT as BINARY;
pub(super) use text::FORMAT as TEXT;
