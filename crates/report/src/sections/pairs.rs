//! The subjects behind a row of `stats/bland_altman`, selected and averaged as the statistics do it.

use std::collections::HashMap;

use dicrotic_schema::Role;
use serde_json::Value;

use crate::frame::{Frame, Words};
use crate::{Result, Run, items, plain};

/// The rows that one `[[stats]]` entry uses.
pub(super) struct Selection<'a> {
    pub(super) table: Frame<'a>,
    rows: Vec<usize>,
    subject: Words,
    recording: Words,
    factor: Words,
    strata: Vec<(String, Words)>,
}

/// For each subject that has a level, the rows of each of its recordings.
pub(super) type Level = Vec<Vec<Vec<usize>>>;

impl<'a> Selection<'a> {
    /// `None` if the run has no such analysis.
    pub(super) fn of(run: &Run<'a>, name: &str) -> Result<Option<Selection<'a>>> {
        let label = |entry: &Value| match entry["name"].as_str() {
            Some(name) => name.to_owned(),
            None => format!("{}_by_{}", plain(&entry["table"]), plain(&entry["factor"])),
        };
        let entries = items(&run.settings()["stats"]);
        let entry = entries.iter().find(|entry| entry["test"] == "bland_altman" && label(entry) == name);
        let Some((entry, table)) =
            entry.and_then(|entry| Some((entry, run.table(entry["table"].as_str()?)?)))
        else {
            return Ok(None);
        };
        let read = |column: &str| joined(run, table, column);
        let factor = plain(&entry["factor"]);
        let subject =
            entry["subject"].as_str().unwrap_or(if factor == "subject" { "recording" } else { "subject" });

        let mut strata: Vec<String> = items(&entry["by"]).iter().map(plain).collect();
        for field in table.fields().iter().filter(|field| Role::of(field) == Some(Role::Condition)) {
            if ![&*factor, subject].contains(&field.name().as_str()) && !strata.contains(field.name()) {
                strata.push(field.name().clone());
            }
        }
        let subject = read(subject)?;
        let mut rows: Vec<usize> = (0..table.rows()).filter(|&row| !subject[row].is_empty()).collect();
        let mut keep = |words: Words, is_kept: &dyn Fn(&str) -> bool| {
            let kept: Vec<bool> = words.names.iter().map(|name| is_kept(name)).collect();
            rows.retain(|&row| kept[words.codes[row] as usize]);
        };
        keep(table.words("accepted")?, &|accepted| accepted != "false");
        keep(table.words("flags")?, &|flags| !is_excluded(&entry["exclude_flags"], flags));
        for (column, condition) in entry["where"].as_object().into_iter().flatten() {
            keep(read(column)?, &|text| meets(condition, text));
        }
        let strata =
            strata.into_iter().map(|name| Ok((name.clone(), read(&name)?))).collect::<Result<_>>()?;
        Ok(Some(Selection {
            table,
            rows,
            subject,
            recording: read("recording")?,
            factor: read(&factor)?,
            strata,
        }))
    }

    pub(super) fn level(&self, stratum: &str, level: &str) -> Level {
        let name = |row: usize| {
            let value = |words: &'_ Words| {
                if words[row].is_empty() { "(missing)".to_owned() } else { words[row].to_owned() }
            };
            self.strata
                .iter()
                .map(|(name, words)| format!("{name}={}", value(words)))
                .collect::<Vec<_>>()
                .join(", ")
        };
        let mut subjects: Level = vec![Vec::new(); self.subject.names.len()];
        for row in self.rows.iter().copied().filter(|&row| &self.factor[row] == level && name(row) == stratum)
        {
            let recordings = &mut subjects[self.subject.codes[row] as usize];
            // A recording's rows lie together.
            match recordings
                .last_mut()
                .filter(|rows| self.recording.codes[rows[0]] == self.recording.codes[row])
            {
                Some(rows) => rows.push(row),
                None => recordings.push(vec![row]),
            }
        }
        subjects
    }
}

/// The mean and the difference of each subject that has both levels.
pub(super) fn points([a, b]: &[Level; 2], values: &[f64]) -> Vec<(f64, f64)> {
    let of_recording = |rows: &Vec<usize>| mean(rows.iter().map(|&row| values[row]));
    let of_subject = |recordings: &Vec<Vec<usize>>| mean(recordings.iter().map(of_recording));
    let pairs = a.iter().map(of_subject).zip(b.iter().map(of_subject));
    pairs.map(|(a, b)| ((a + b) / 2.0, a - b)).filter(|point| point.1.is_finite()).collect()
}

/// Of the values that are there; NaN if none is.
pub(super) fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, n) = values.filter(|x| x.is_finite()).fold((0.0, 0.0), |(sum, n), x| (sum + x, n + 1.0));
    sum / n
}

/// A column of the table, or else of `recordings`, or else of the tables that have a row a beat.
fn joined(run: &Run, table: Frame, column: &str) -> Result<Words> {
    let others = ["recordings", "beats", "contour"].into_iter().filter_map(|name| run.table(name));
    let Some(other) = others.filter(|_| !table.has(column)).find(|other| other.has(column)) else {
        return table.words(column);
    };
    let (Words { codes, names }, by_beat) = (other.words(column)?, other.has("beat"));
    let [theirs, ours] = [other.words("recording")?, table.words("recording")?];
    let [their_beats, our_beats] = [other.numbers("beat")?, table.numbers("beat")?];
    let key = |beat: f64| if by_beat { beat as i64 } else { 0 };
    let known: HashMap<_, _> =
        (0..other.rows()).map(|row| ((&theirs[row], key(their_beats[row])), codes[row])).collect();
    let code = |row: usize| known.get(&(&ours[row], key(our_beats[row]))).copied().unwrap_or(0);
    Ok(Words { codes: (0..table.rows()).map(code).collect(), names })
}

fn is_excluded(setting: &Value, flags: &str) -> bool {
    match setting {
        Value::Bool(any) => *any && !flags.is_empty(),
        listed => flags.split(';').any(|flag| items(listed).iter().any(|word| word == flag)),
    }
}

fn meets(condition: &Value, text: &str) -> bool {
    let number = text.trim().parse().unwrap_or(f64::NAN);
    if condition.is_object() {
        let end = |key: &str, open: f64| condition[key].as_f64().unwrap_or(open);
        return (end("min", f64::NEG_INFINITY)..=end("max", f64::INFINITY)).contains(&number);
    }
    items(condition).iter().any(|value| match value {
        Value::String(word) => word == text,
        Value::Bool(truth) => text.eq_ignore_ascii_case(&truth.to_string()),
        _ => value.as_f64() == Some(number),
    })
}
