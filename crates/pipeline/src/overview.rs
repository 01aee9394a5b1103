//! The main results at a glance, taken from the statistics of a run.

mod summary;

use arrow_array::cast::AsArray;
use arrow_array::types::Float64Type;
use arrow_array::{Array, RecordBatch};
use dicrotic_stats::Test;

use crate::summaries::Summaries;

/// The metrics of the published sweep, by table.
const METRICS: [(&str, &[&str]); 2] = [
    ("reservoir", &["p_inf", "a", "b", "pr_max", "pex_max", "pri", "pei"]),
    ("waves_pu", &["c", "fcw_area", "bcw_area", "few_area"]),
];

/// As many variants as fit a terminal.
const SHOWN: usize = 4;

/// A small table of text for a first look at the results. Its layout may change between versions.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Overview {
    /// What the table shows.
    pub caption: String,
    /// The headings of its columns.
    pub header: Vec<String>,
    /// Its rows.
    pub rows: Vec<Vec<String>>,
}

impl Overview {
    /// Cohort means under the first few variants, and how well variants agree.
    pub(crate) fn of(summaries: &Summaries, variants: &[&str]) -> Option<Overview> {
        let variants = &variants[..variants.len().min(SHOWN)];
        let descriptives = summaries.get(Test::Descriptives)?;
        let agreement = [(Test::Icc, "ICC2", "icc", "ICC", 1.0), (Test::Cv, "", "cv_mean", "CV %", 100.0)];
        let agreement: Vec<_> =
            agreement.into_iter().filter(|(test, ..)| summaries.get(*test).is_some()).collect();
        let line = |table: &str, metric: &str| {
            let first = find(descriptives, table, metric, variants.first()?)?;
            let mut line =
                vec![metric.to_owned(), descriptives["unit"].as_string::<i32>().value(first).to_owned()];
            let cell = |batch: &RecordBatch, term: &str, column: &str, scale: f64| {
                let (row, values) =
                    (find(batch, table, metric, term)?, batch[column].as_primitive::<Float64Type>());
                values.is_valid(row).then(|| three_figures(scale * values.value(row)))
            };
            line.extend(
                variants.iter().map(|variant| cell(descriptives, variant, "mean", 1.0).unwrap_or_default()),
            );
            let scores = agreement
                .iter()
                .map(|&(test, term, column, _, scale)| cell(summaries.get(test)?, term, column, scale));
            line.extend(scores.map(Option::unwrap_or_default));
            Some(line)
        };
        let metrics =
            METRICS.iter().flat_map(|(table, metrics)| metrics.iter().map(move |metric| (table, metric)));
        let rows: Vec<_> = metrics.filter_map(|(table, metric)| line(table, metric)).collect();
        let header = ["", ""].iter().chain(variants).chain(agreement.iter().map(|(.., heading, _)| heading));
        let also = if agreement.is_empty() { "" } else { ", and agreement between variants" };
        let caption = format!("Cohort means by fitting variant{also}");
        (!rows.is_empty()).then(|| Overview {
            caption,
            header: header.map(|&heading| heading.to_owned()).collect(),
            rows,
        })
    }
}

/// The first row that describes the whole cohort by variant.
fn find(summary: &RecordBatch, table: &str, metric: &str, term: &str) -> Option<usize> {
    let wanted =
        [("metric", metric), ("term", term), ("table", table), ("factor", "variant"), ("stratum", "")];
    let columns = wanted.map(|(column, value)| (summary[column].as_string::<i32>(), value));
    (0..summary.num_rows()).find(|&row| columns.iter().all(|(column, value)| column.value(row) == *value))
}

pub(crate) fn three_figures(value: f64) -> String {
    match value.abs() {
        0.0 => "0".to_owned(),
        size @ 1e-3..1e6 => format!("{value:.*}", (2.0 - size.log10().floor()).max(0.0) as usize),
        _ => format!("{value:.2e}"),
    }
}
