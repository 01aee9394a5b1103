//! Runs one analysis over every metric and stratum.

use arrow_array::RecordBatch;
use dicrotic_schema::summaries::SummaryKey;
use dicrotic_schema::{Cells, Role};
use rayon::prelude::*;

use crate::case::{Case, is_value};
use crate::design::Design;
use crate::methods::{anova, bland_altman, cv, descriptives, icc, t_paired, tukey};
use crate::source::Source;
use crate::{Analysis, Error, Test};

/// Runs `analysis` on `table`, giving rows of [`Test::table`] by metric, then stratum, then term.
///
/// A column that `table` lacks is joined from `covariates` on `recording`. A table without rows gives a
/// summary without rows.
pub fn summarise(
    analysis: &Analysis,
    table: &RecordBatch,
    covariates: Option<&RecordBatch>,
) -> Result<RecordBatch, Error> {
    let source = Source::new(table, covariates);
    analysis.validate()?;
    analysis.check_columns(&source.names())?;
    let metrics = metrics(analysis, &source)?;
    if source.rows() == 0 {
        return Ok(RecordBatch::new_empty(analysis.test.table().schema()));
    }
    let job = Job { analysis, design: Design::new(analysis, &source)?, source, metrics };
    match analysis.test {
        Test::Descriptives => job.run(descriptives::rows),
        Test::Anova => job.run(anova::rows),
        Test::Tukey => job.run(tukey::rows),
        Test::TPaired => job.run(t_paired::rows),
        Test::Icc => job.run(icc::rows),
        Test::Cv => job.run(cv::rows),
        Test::BlandAltman => job.run(|case| bland_altman::rows(case, analysis.limits_sd)),
    }
}

fn metrics<'a>(analysis: &'a Analysis, source: &Source<'a>) -> Result<Vec<&'a str>, Error> {
    if !analysis.metrics.is_empty() {
        return Ok(analysis.metrics.iter().map(String::as_str).collect());
    }
    let free =
        source.with_role(Role::Metric).filter(|name| analysis.roles().all(|(_, column)| column != *name));
    let metrics: Vec<&str> = free.collect();
    if metrics.is_empty() {
        return Err(Error::setting("metrics", "this table does not mark any column as a result; name them"));
    }
    Ok(metrics)
}

struct Job<'a> {
    analysis: &'a Analysis,
    source: Source<'a>,
    design: Design,
    metrics: Vec<&'a str>,
}

impl Job<'_> {
    fn run<R: Cells + Send>(&self, test: impl Fn(&Case) -> Vec<R> + Sync) -> Result<RecordBatch, Error> {
        let results: Vec<_> = self.metrics.par_iter().map(|metric| self.rows(metric, &test)).collect();
        // Gathered in order, so that the error is the same on any number of threads.
        let mut rows = Vec::new();
        for result in results {
            rows.append(&mut result?);
        }
        Ok(self.analysis.test.table().batch(&rows))
    }

    fn rows<R>(&self, metric: &str, test: impl Fn(&Case) -> Vec<R>) -> Result<Vec<R>, Error> {
        let values = self.source.numbers(metric)?;
        if self.analysis.metrics.is_empty() && !values.iter().any(|&x| is_value(x)) {
            return Ok(Vec::new());
        }
        let mut key = SummaryKey::default();
        key.analysis = self.analysis.label().into();
        key.metric = metric.into();
        key.table = self.analysis.table.as_deref().unwrap_or_default().into();
        key.factor = self.analysis.factor.as_deref().unwrap_or_default().into();
        key.unit = self.source.unit(metric).into();
        let cases = self.design.strata.iter().map(|stratum| Case::new(&key, &self.design, stratum, &values));
        Ok(cases.flat_map(|case| test(&case)).collect())
    }
}
