//! Finds the row of titles in a device's text export.

use crate::Separator::{Comma, Semicolon, Tab};
use crate::text::{Cell, Rows};

/// The lines that may come before it.
const LONGEST_PREAMBLE: usize = 20;

/// The first row of several cells that starts with `Time`, and the rows below it.
pub(super) fn starting_with_time(text: &str) -> Option<(Vec<Cell<'_>>, Rows<'_>)> {
    let mut rows = Rows::new(text, Tab);
    while !rows.rest().trim_start_matches([' ', '"']).starts_with("Time") {
        if rows.line > LONGEST_PREAMBLE {
            return None;
        }
        rows.skip_line();
    }
    rows.separator =
        [Tab, Semicolon, Comma].into_iter().find(|own| rows.peek().as_bytes().contains(&own.byte()))?;
    let mut titles = Vec::new();
    rows.read(&mut titles)?;
    Some((titles, rows))
}
