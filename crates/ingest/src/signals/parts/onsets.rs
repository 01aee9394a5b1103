//! The table of onset times of the Pulse Wave DataBase, which gives each wave its start.

use std::collections::HashMap;

use dicrotic_formats::Result;
use dicrotic_formats::names::Quantity;
use dicrotic_formats::wording::quoted;
use dicrotic_schema::fault;

use super::{Origin, Part};
use crate::Input;
use crate::sheet::{Role, StudyTable};

/// Starts each wave at its time in the column `<site>_<signal>`. Gives the table's hash, if there is a table.
pub(super) fn apply(waves: &mut [Part], column: &str, input: &Input) -> Result<Option<String>> {
    let Some(path) = &input.onset_times else { return Ok(None) };
    let mut table = StudyTable::read(path, Role::Onsets, input)?;
    let subjects = table.take_subjects()?;
    let mut times = table.take_numbers(column, Some(Quantity::Time))?;
    // Flow has the onset of the velocity that it is made from.
    if let (None, Some(site)) = (&times, column.strip_suffix("_Q")) {
        times = table.take_numbers(&format!("{site}_U"), Some(Quantity::Time))?;
    }
    let absent = fault!(Study, "it has no column {}", "add it, or remove input.onset_times", quoted(column));
    let times = times.ok_or_else(|| table.blame(absent))?;
    let onsets: HashMap<_, _> = subjects.iter().zip(times).collect();
    for wave in waves {
        match onsets.get(&Some(&wave.name)).cloned().unwrap_or(Ok(None)) {
            Ok(Some(onset)) => wave.onset = Some(onset),
            Ok(None) => {
                let fault = fault!(Study, "subject {} has no onset time", "add it", quoted(&wave.name));
                wave.origin = Origin::Failed(fault);
            }
            Err(fault) => wave.origin = Origin::Failed(fault.nested()),
        }
    }
    Ok(Some(table.hash))
}
