//! The sensitivity.
