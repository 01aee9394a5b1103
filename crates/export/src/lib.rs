//! Writes result tables as CSV, xlsx, Stata and SPSS files.
