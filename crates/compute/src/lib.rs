//! Analyses recordings under every variant, into Arrow tables.
