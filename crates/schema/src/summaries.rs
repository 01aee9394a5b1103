//! The tables that statistics write, one for each test.

use crate::Table;

/// Every summary table.
pub fn tables() -> Vec<&'static Table> {
    Vec::new()
}
