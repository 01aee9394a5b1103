//! The tests, and what each asks of an analysis.

use std::fmt;
use std::str::FromStr;

use dicrotic_schema::{BadSetting, Table, did_you_mean, summaries};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// A statistical summary.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Test {
    /// Mean, SD, confidence interval, median, quartiles and range at each level.
    Descriptives,
    /// One-way analysis of variance.
    Anova,
    /// Tukey–Kramer comparisons of pairs of levels.
    Tukey,
    /// Paired t tests of pairs of levels.
    TPaired,
    /// Six forms of the intraclass correlation.
    Icc,
    /// The within-subject coefficient of variation.
    Cv,
    /// Bias and limits of agreement of pairs of levels.
    BlandAltman,
}

impl Test {
    /// Every test.
    pub const ALL: &[Test] = &[
        Test::Descriptives,
        Test::Anova,
        Test::Tukey,
        Test::TPaired,
        Test::Icc,
        Test::Cv,
        Test::BlandAltman,
    ];

    /// Its word in a pipeline file, which is also the name of its table.
    pub fn name(self) -> &'static str {
        self.table().name()
    }

    /// The table that it writes.
    pub fn table(self) -> &'static Table {
        match self {
            Test::Descriptives => &summaries::DESCRIPTIVES,
            Test::Anova => &summaries::ANOVA,
            Test::Tukey => &summaries::TUKEY,
            Test::TPaired => &summaries::T_PAIRED,
            Test::Icc => &summaries::ICC,
            Test::Cv => &summaries::CV,
            Test::BlandAltman => &summaries::BLAND_ALTMAN,
        }
    }

    pub(crate) fn needs_factor(self) -> bool {
        !matches!(self, Test::Descriptives | Test::Cv)
    }

    pub(crate) fn needs_subjects(self) -> bool {
        matches!(self, Test::TPaired | Test::Icc | Test::Cv | Test::BlandAltman)
    }

    pub(crate) fn is_pairwise(self) -> bool {
        matches!(self, Test::Tukey | Test::TPaired | Test::BlandAltman)
    }
}

impl fmt::Display for Test {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for Test {
    type Err = BadSetting;

    fn from_str(name: &str) -> Result<Test, BadSetting> {
        Test::ALL.iter().copied().find(|test| test.name() == name).ok_or_else(|| {
            let remedy = did_you_mean(name, Test::ALL.iter().map(|test| test.name()));
            BadSetting::new("test", format!("there is no test `{name}`; {remedy}"))
        })
    }
}
