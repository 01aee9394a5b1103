//! Reads files of arterial recordings into Arrow tables.
