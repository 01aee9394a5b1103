//! One file: its channels, and a plot of its beats.

use std::collections::BTreeMap;
use std::io;
use std::path::Path;

use dicrotic_pipeline::{FoundBeat, Inspection};

use super::findings;
use crate::messages::{print, table};
use crate::plot::plot;

pub(super) fn show(file: &Path, set: &[String], found: &Inspection) {
    let mut text = format!("{}: {}\n", file.display(), found.format);
    if found.recordings.len() > 1 {
        text += &format!("{}\nThe first is shown.\n", findings::names(&found.recordings));
    }
    text += &format!("\n{}", table(&found.channels));
    if let Some(trace) = &found.trace {
        let seconds = trace.samples.len().saturating_sub(1) as f64 / trace.sample_rate;
        let rate = (trace.sample_rate * 1000.0).round() / 1000.0;
        text += &format!("\n{seconds:.2} s at {rate} Hz; {}\n", beats(&found.beats));
        if !found.flags.is_empty() {
            text += &format!("Flags: {}\n", found.flags.join(", "));
        }
        text += &format!("\n{}", plot(trace, &found.beats));
    }
    print(io::stdout(), &text);
    let mut problems = findings::warnings(&found.warnings);
    problems.extend(found.failure.iter().map(|why| format!("a run would fail it: {why}\n")));
    print(io::stderr(), &(problems + &findings::failures(&found.other_failures)));
    if let Some(advice) = &found.advice {
        print(io::stdout(), &findings::advice(file, set, advice));
    }
}

fn beats(beats: &[FoundBeat]) -> String {
    let (mut reasons, mut accepted, mut seconds) = (BTreeMap::new(), 0, 0.0);
    for beat in beats {
        match &beat.rejection {
            Some(reason) => *reasons.entry(reason).or_insert(0) += 1,
            None => (accepted, seconds) = (accepted + 1, seconds + beat.period),
        }
    }
    let rate = 60.0 * f64::from(accepted) / seconds;
    let rejected: String = reasons.iter().map(|(reason, count)| format!(", {count} {reason}")).collect();
    match beats.len() {
        0 => "no beats".to_owned(),
        1 => format!("1 beat at {rate:.0} bpm"),
        count => format!("{count} beats: {accepted} accepted at {rate:.0} bpm{rejected}"),
    }
}
