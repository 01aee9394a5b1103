//! Runs a dicrotic pipeline: recordings in, Parquet tables out.
