//! The datasets of SPSS and Stata: tables whose variables have labels and codes for missing values.

mod bytes;
pub(super) mod spss;
pub(super) mod stata;
mod variable;
