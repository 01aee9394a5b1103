//! The subjects behind a row of `stats/bland_altman`, selected and averaged as the statistics do it.

use std::collections::HashMap;

use dicrotic_schema::Role;
use serde_json::Value;

use crate::frame::{Frame, Words};
use crate::{Result, Run, items, plain};

/// The rows that one `[[stats]]` entry uses.
pub(super) struct Selection<'a> {
    table: Frame<'a>,
    rows: Vec<usize>,
    subject: Words,
    recording: Words,
    factor: Words,
    strata: Vec<(String, Words)>,
    /// Where outliers are left out: how many interquartile ranges outside the quartiles they lie.
    fences: Option<f64>,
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
        let binned = |column: &str| read(column).map(|words| bin(words, &entry["bins"][column]));
        let fences = (entry["exclude_outliers"] == true).then(|| entry["fences"].as_f64().unwrap_or(1.5));
        let strata =
            strata.into_iter().map(|name| Ok((name.clone(), binned(&name)?))).collect::<Result<_>>()?;
        Ok(Some(Selection {
            table,
            rows,
            subject,
            recording: read("recording")?,
            factor: binned(&factor)?,
            strata,
            fences,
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

    /// The mean and the difference of each subject that has both levels.
    pub(super) fn points(&self, levels: &[Level; 2], metric: &str) -> Result<Vec<(f64, f64)>> {
        let values = self.table.numbers(metric)?;
        let of_recording = |rows: &Vec<usize>| mean(rows.iter().map(|&row| values[row]));
        let [a, b] = levels.each_ref().map(|level| {
            let mut subjects: Vec<f64> =
                level.iter().map(|recordings| mean(recordings.iter().map(of_recording))).collect();
            self.fences.iter().for_each(|&reach| drop_outliers(&mut subjects, reach));
            subjects
        });
        let points = a.into_iter().zip(b).map(|(a, b)| ((a + b) / 2.0, a - b));
        Ok(points.filter(|point| point.1.is_finite()).collect())
    }
}

fn drop_outliers(values: &mut [f64], reach: f64) {
    let mut sorted: Vec<f64> = values.iter().copied().filter(|x| x.is_finite()).collect();
    sorted.sort_by(f64::total_cmp);
    let Some(last) = sorted.len().checked_sub(1) else { return };
    let [q1, q3] = [0.25, 0.75].map(|share| share * last as f64).map(|place| {
        let (low, high) = (sorted[place as usize], sorted[place.ceil() as usize]);
        low + (high - low) * place.fract()
    });
    let kept = q1 - reach * (q3 - q1)..=q3 + reach * (q3 - q1);
    values.iter_mut().filter(|x| !kept.contains(*x)).for_each(|x| *x = f64::NAN);
}

/// Names each value by its bin, if the column has `bins`.
fn bin(mut words: Words, bins: &Value) -> Words {
    for name in words.names.iter_mut().filter(|_| !bins.is_null()) {
        let Ok(x) = name.trim().parse::<f64>() else { continue };
        let cuts = || items(bins).iter().filter_map(Value::as_f64);
        let [low, high] = match bins["width"].as_f64() {
            Some(width) => [0.0, 1.0].map(|i| (((x / width + 1e-9).floor() + i) * width * 1e9).round() / 1e9),
            None => [
                cuts().rfind(|&cut| cut <= x).unwrap_or(f64::NEG_INFINITY),
                cuts().find(|&cut| cut > x).unwrap_or(f64::INFINITY),
            ],
        };
        *name = format!("{}{low},{high})", if low.is_finite() { '[' } else { '(' });
    }
    words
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
