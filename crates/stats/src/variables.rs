//! Reads what goes with a metric, its predictors, and metrics that are categories.

use dicrotic_schema::Label;
use dicrotic_schema::summaries::SummaryKey;

use crate::case::Case;
use crate::columns::{Labels, parse_number, take};
use crate::design::Design;
use crate::moments::is_value;
use crate::source::Source;
use crate::{Analysis, Error, angles};

/// More categories than this are a measurement or an identifier named by mistake.
const MAX_CATEGORIES: usize = 100;

/// One of the columns in `x`.
pub(crate) struct Predictor {
    pub(crate) name: Label,
    pub(crate) unit: Label,
    /// Empty for a column of numbers.
    pub(crate) categories: Vec<String>,
    /// For each row, the number, or the index of the category.
    values: Vec<f64>,
}

impl Predictor {
    /// A model also takes a column of text, unless it holds a number too: that is a typing error.
    pub(crate) fn read(
        analysis: &Analysis,
        source: &Source,
        design: &Design,
        name: &str,
    ) -> Result<Predictor, Error> {
        let (values, categories) = match source.numbers(name) {
            Ok(values) => (values, Vec::new()),
            Err(error) => {
                let is_text = |label: &String| parse_number(label).is_none_or(f64::is_nan);
                if !analysis.test.is_model() || !source.labels(name)?.names.iter().all(is_text) {
                    return Err(error);
                }
                categories(source, design, name)?
            }
        };
        Ok(Predictor { name: name.into(), unit: source.unit(name).into(), categories, values })
    }
}

/// For each row an index into the sorted categories, or NaN, and those categories.
pub(crate) fn categories(
    source: &Source,
    design: &Design,
    column: &str,
) -> Result<(Vec<f64>, Vec<String>), Error> {
    let Labels { codes, names } = source.labels(column)?;
    let mut sorted: Vec<String> = names.iter().filter(|name| *name != "NA").cloned().collect();
    if sorted.len() > MAX_CATEGORIES {
        let cause = format!("has {} categories, and at most {MAX_CATEGORIES} are used", sorted.len());
        return Err(Error::column(column, format!("{cause}; name a column of groups")));
    }
    sorted.sort();
    let index = |name| sorted.binary_search(name).map_or(f64::NAN, |at| at as f64);
    let values = take(&names.iter().map(index).collect::<Vec<_>>(), &codes, f64::NAN);
    // Categories cannot be averaged, so the rows of an observation have to agree.
    for cell in design.strata.iter().flat_map(|stratum| &stratum.groups).flat_map(|group| &group.cells) {
        let mut own = cell.iter().flatten().map(|&row| values[row as usize]).filter(|x| !x.is_nan());
        if let Some((a, b)) = own.next().and_then(|a| Some((a, own.find(|&b| b != a)?))) {
            let (a, b) = (&sorted[a as usize], &sorted[b as usize]);
            let subject = design.subject_name(design.subject[cell[0][0] as usize]);
            let remedy = "a subject counts once, so choose one of its rows with `where` or `by`";
            return Err(Error::column(column, format!("is both `{a}` and `{b}` for `{subject}`; {remedy}")));
        }
    }
    Ok((values, sorted))
}

/// A case for each stratum.
pub(crate) fn cases<'a>(
    analysis: &Analysis,
    key: &SummaryKey,
    design: &'a Design,
    metric: &[f64],
    x: &[Predictor],
) -> Vec<Case<'a>> {
    let unwrapped = (&*key.unit == angles::UNIT).then(|| angles::unwrapped(metric, design));
    let mut cases = with_predictors(key, design, unwrapped.as_deref().unwrap_or(metric), x);
    if analysis.exclude_outliers {
        let samples = cases.iter_mut().flat_map(|case| &mut case.samples);
        samples.for_each(|sample| sample.exclude_outliers(analysis.fences()));
    }
    cases
}

/// Only rows that have the metric and all of the predictors are used.
pub(crate) fn with_predictors<'a>(
    key: &SummaryKey,
    design: &'a Design,
    metric: &[f64],
    x: &[Predictor],
) -> Vec<Case<'a>> {
    let of = |values: &[f64]| {
        design.strata.iter().map(|stratum| Case::new(key, design, stratum, values)).collect()
    };
    if x.is_empty() {
        return of(metric);
    }
    let is_whole = |row: usize| is_value(metric[row]) && x.iter().all(|x| is_value(x.values[row]));
    let whole = |values: &[f64]| -> Vec<f64> {
        values.iter().enumerate().map(|(row, &value)| if is_whole(row) { value } else { f64::NAN }).collect()
    };
    let mut cases: Vec<Case> = of(&whole(metric));
    for predictor in x {
        let own = of(&whole(&predictor.values)).into_iter().flat_map(|case| case.samples);
        let samples = cases.iter_mut().flat_map(|case| &mut case.samples);
        samples.zip(own).for_each(|(sample, own)| sample.x.push(own.values));
    }
    cases
}
