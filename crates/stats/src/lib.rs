//! Statistical summaries of tidy tables.
