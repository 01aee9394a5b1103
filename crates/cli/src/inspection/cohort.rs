//! A cohort, layout by layout.

use std::io;
use std::path::Path;

use dicrotic_pipeline::{CohortInspection, LayoutSummary};

use super::findings::{self, counted};
use crate::messages::{print, table};

/// The others are summed up together.
const LAYOUTS_SHOWN: usize = 24;

pub(super) fn show(path: &Path, set: &[String], found: &CohortInspection) {
    let (all, failed) = (found.outcome.recordings, found.outcome.failures.len());
    let mut text = format!(
        "{}: {} in {}; a run would analyse {} and fail {failed}\n",
        path.display(),
        counted(all, "recording"),
        counted(found.layouts.len(), "layout"),
        all - failed
    );
    let (shown, others) = found.layouts.split_at(found.layouts.len().min(LAYOUTS_SHOWN));
    for (number, own) in (1..).zip(shown) {
        text += &format!("\nLayout {number}: {}", layout(own));
    }
    if !others.is_empty() {
        let recordings: Vec<_> = others.iter().flat_map(|own| own.recordings.clone()).collect();
        let failures: Vec<_> = others.iter().flat_map(|own| own.outcome.failures.clone()).collect();
        text +=
            &format!("\n{}, with {}\n", counted(others.len(), "rarer layout"), findings::names(&recordings));
        text += &findings::failures(&failures);
    }
    match &found.advice {
        Some(advice) => text += &findings::advice(path, set, advice),
        None if failed == 0 => text += &format!("\nIt runs as it is:\n{}", findings::command(path, set)),
        None => text += "\nNo settings were found that mend these failures; each message gives its remedy.\n",
    }
    print(io::stderr(), &findings::warnings(&found.outcome.warnings));
    print(io::stdout(), &text);
}

fn layout(own: &LayoutSummary) -> String {
    let format = if own.format.is_empty() { "cannot be opened" } else { &own.format };
    let mut text = format!("{format}\n{}\n", findings::names(&own.recordings));
    if !own.channels.rows.is_empty() {
        text += &table(&own.channels);
    }
    if let Some((lengths, rates)) = own.lengths.zip(own.sample_rates) {
        text += &format!("{} s at {} Hz\n", range(lengths), range(rates));
    }
    if !own.outcome.flagged.is_empty() {
        let flags: Vec<_> =
            own.outcome.flagged.iter().map(|(flag, count)| format!("{flag} {count}")).collect();
        text += &format!("Flags: {}\n", flags.join(", "));
    }
    text + &findings::failures(&own.outcome.failures)
}

fn range((low, high): (f64, f64)) -> String {
    let [low, high] = [low, high].map(|value| (value * 100.0).round() / 100.0);
    if low == high { low.to_string() } else { format!("{low} to {high}") }
}
