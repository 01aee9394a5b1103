//! The points of the report's Bland–Altman plots, from the code that computed their statistics.

use dicrotic_report::{PairsOf, Subjects};
use dicrotic_stats::{Analysis, Pairs, Test};

use crate::output::StoredTable;
use crate::summaries::lookups;

pub(super) struct Regrouping<'a> {
    pub(super) analyses: &'a [Analysis],
    pub(super) tables: &'a [StoredTable],
}

impl Subjects for Regrouping<'_> {
    fn pairs(&self, name: &str) -> Option<PairsOf<'_>> {
        let is_it = |analysis: &&Analysis| analysis.test == Test::BlandAltman && analysis.label() == name;
        let analysis = self.analyses.iter().find(is_it)?;
        let table = self.tables.iter().find(|table| analysis.table.as_deref() == Some(table.name))?;
        let (covariates, beats) = lookups(self.tables);
        let pairs = Pairs::new(analysis, table, covariates, &beats).ok()?;
        Some(Box::new(move |metric, stratum, levels| {
            pairs.values(metric, stratum, levels).map_err(|error| error.to_string())
        }))
    }
}
