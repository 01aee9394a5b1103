//! A covariate as the columns of a linear model, with one value for each subject.

use std::collections::BTreeMap;

use dicrotic_schema::Label;

use crate::Error;
use crate::columns::MISSING;
use crate::design::Design;
use crate::moments::Moments;
use crate::moments::is_value;
use crate::source::{RECORDING, Source};

/// More levels than this are an identifier, or numbers with a stray word among them.
const MAX_LEVELS: usize = 50;

pub(super) struct Covariate {
    pub(super) name: Label,
    /// One for a number; for a category, one for each level but the first.
    pub(super) terms: Vec<Label>,
    pub(super) is_number: bool,
    /// Whether it differs between the recordings of a subject.
    pub(super) is_averaged: bool,
    /// Each subject's number, or the place of its level; NaN if it has none.
    values: Vec<f64>,
}

impl Covariate {
    /// Reads it from the selected `rows`. `key` is the setting that names it.
    pub(super) fn read(
        (key, name): (&str, &str),
        is_number: bool,
        source: &Source,
        design: &Design,
        rows: &[u32],
    ) -> Result<Covariate, Error> {
        let refuse = |cause: String| Err(Error::setting(key, format!("`{name}` {cause}")));
        // A covariate belongs to a recording, so any one of its rows will do.
        let recordings = source.labels(RECORDING)?;
        let mut seen = vec![false; recordings.names.len()];
        let mut rows: Vec<usize> = rows.iter().map(|&row| row as usize).collect();
        rows.retain(|&row| {
            let is_new = seen
                .get_mut(recordings.codes[row] as usize)
                .is_none_or(|seen| !std::mem::replace(seen, true));
            is_new && design.subject[row] != MISSING
        });

        let (found, terms): (Vec<f64>, Vec<Label>) = if is_number {
            let numbers = source.numbers(name)?;
            (rows.iter().map(|&row| numbers[row]).collect(), vec![name.into()])
        } else {
            let labels = source.labels(name)?;
            // R writes a missing level as NA.
            let label = |&row: &usize| labels.get(row).filter(|&label| label != "NA");
            let mut levels: Vec<&str> = rows.iter().filter_map(label).collect();
            levels.sort_unstable();
            levels.dedup();
            match levels.len() {
                0 | 1 => return refuse("has fewer than two levels in the selected rows; remove it".into()),
                2..=MAX_LEVELS => {}
                count => {
                    return refuse(format!(
                        "is text with {count} levels; name numbers, or at most {MAX_LEVELS} groups"
                    ));
                }
            }
            let place = |row| label(row).and_then(|label| levels.binary_search(&label).ok());
            let terms = levels[1..].iter().map(|level| format!("{name}: {level}-{}", levels[0]).into());
            (
                rows.iter().map(|row| place(row).map_or(f64::NAN, |place| place as f64)).collect(),
                terms.collect(),
            )
        };

        let mut of_subject = BTreeMap::<usize, Vec<f64>>::new();
        for (&row, value) in rows.iter().zip(found).filter(|&(_, value)| is_value(value)) {
            of_subject.entry(design.subject[row] as usize).or_default().push(value);
        }
        let Some((&last, _)) = of_subject.last_key_value() else {
            return refuse("has no value in the selected rows; fill it in or remove it".into());
        };
        let (mut values, mut is_averaged) = (vec![f64::NAN; last + 1], false);
        for (subject, own) in of_subject {
            let moments = Moments::of(&own);
            (values[subject], is_averaged) = (moments.mean(), is_averaged || moments.ss > 0.0);
        }
        if is_averaged && !is_number {
            let remedy =
                "keep one recording or level for each with `where`, or compare its levels with [[stats]]";
            return refuse(format!(
                "differs within a subject, and effects are estimated between subjects; {remedy}"
            ));
        }
        Ok(Covariate { name: name.into(), terms, is_number, is_averaged, values })
    }

    pub(super) fn is_known(&self, subject: usize) -> bool {
        self.values.get(subject).is_some_and(|value| !value.is_nan())
    }

    /// A column for each term, less its mean. One that varies only by rounding is all 0.
    pub(super) fn columns(&self, subjects: &[usize]) -> Vec<Vec<f64>> {
        let column = |level: usize| {
            let code = |value: f64| if self.is_number { value } else { f64::from(value == level as f64) };
            let values: Vec<f64> = subjects.iter().map(|&subject| code(self.values[subject])).collect();
            let moments = Moments::of(&values);
            values.iter().map(|&x| if moments.ss > 0.0 { moments.deviation(x) } else { 0.0 }).collect()
        };
        (1..=self.terms.len()).map(column).collect()
    }
}
