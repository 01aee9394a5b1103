//! Pulse wave analysis.
