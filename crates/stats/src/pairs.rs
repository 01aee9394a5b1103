//! The observations behind a comparison of two levels, for a plot to show them.

use dicrotic_schema::Columns;
use dicrotic_schema::summaries::SummaryKey;

use crate::design::Design;
use crate::source::Source;
use crate::{Analysis, Error, variables};

/// The rows of a table, selected and grouped as one analysis does it.
pub struct Pairs<'a> {
    analysis: &'a Analysis,
    source: Source<'a>,
    design: Design,
}

impl<'a> Pairs<'a> {
    /// The tables are those of [`summarise_all`](crate::summarise_all).
    pub fn new(
        analysis: &'a Analysis,
        table: &'a dyn Columns,
        covariates: Option<&'a dyn Columns>,
        beats: &[&'a dyn Columns],
    ) -> Result<Pairs<'a>, Error> {
        let source = Source::new(table, covariates).with_beats(beats);
        Ok(Pairs { analysis, design: Design::new(analysis, &source)?, source })
    }

    /// A metric at two levels, for each subject of the stratum that has both.
    pub fn values(&self, metric: &str, stratum: &str, levels: [&str; 2]) -> Result<Vec<(f64, f64)>, Error> {
        let place = |name: &str| self.design.factor.levels.iter().position(|level| &**level == name);
        let stratum = self.design.strata.iter().position(|other| &*other.name == stratum);
        let (Some(stratum), [Some(a), Some(b)]) = (stratum, levels.map(place)) else { return Ok(Vec::new()) };
        let mut key = SummaryKey::default();
        key.unit = self.source.unit(metric).into();
        let cases = variables::cases(self.analysis, &key, &self.design, &self.source.numbers(metric)?, &[]);
        let (values, _) = cases[stratum].complete(&[a, b]);
        Ok(values[0].iter().copied().zip(values[1].iter().copied()).collect())
    }
}
