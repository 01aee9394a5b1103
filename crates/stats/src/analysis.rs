//! The settings of one analysis, and the checks that need no data.

use std::collections::{BTreeMap, HashSet};

use dicrotic_schema::{BadSetting, Flag, OneOrMany, did_you_mean};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::source::{FLAGS, SUBJECT};
use crate::{Condition, ExcludeFlags, Test, Value};

/// One test on one table.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Analysis {
    /// The test to run.
    pub test: Test,
    /// The result table to summarise.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub table: Option<String>,
    /// Goes in the `analysis` column. By default it is made from the table and the factor.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// The column whose levels are compared. Only `descriptives` and `cv` can do without.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub factor: Option<String>,
    /// The column that says whose row it is. By default `subject`, if there is one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub subject: Option<String>,
    /// The columns to summarise. By default every metric of a result table that has a value.
    #[serde(default, skip_serializing_if = "<[_]>::is_empty")]
    pub metrics: OneOrMany<String>,
    /// Runs the test apart for each combination of these columns.
    #[serde(default, skip_serializing_if = "<[_]>::is_empty")]
    pub by: OneOrMany<String>,
    /// The levels to use, in order. By default all of them, sorted as text.
    #[serde(default, skip_serializing_if = "<[_]>::is_empty")]
    pub levels: OneOrMany<Value>,
    /// Compares each other level with this one, in place of every pair.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reference: Option<Value>,
    /// Compares just these pairs; `["A", "B"]` is A minus B.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub pairs: Vec<Vec<Value>>,
    /// Keeps the rows in which each column holds a value, one of a list, or a number in `{ min, max }`.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub r#where: BTreeMap<String, Condition>,
    /// Leaves out rows that have any flag (`true`) or one of a list of flags.
    #[serde(default)]
    pub exclude_flags: ExcludeFlags,
    /// For `bland_altman`: how many SDs the limits of agreement lie from the bias. By default 1.96.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub limits_sd: Option<f64>,
}

impl Analysis {
    /// An analysis with every other setting at its default.
    pub fn new(test: Test) -> Analysis {
        Analysis {
            test,
            table: None,
            name: None,
            factor: None,
            subject: None,
            metrics: OneOrMany::default(),
            by: OneOrMany::default(),
            levels: OneOrMany::default(),
            reference: None,
            pairs: Vec::new(),
            r#where: BTreeMap::new(),
            exclude_flags: ExcludeFlags::default(),
            limits_sd: None,
        }
    }

    /// Its name, or one such as `reservoir_by_variant`.
    pub fn label(&self) -> String {
        match (&self.name, &self.table, &self.factor) {
            (Some(name), ..) | (None, Some(name), None) => name.clone(),
            (None, Some(table), Some(factor)) => format!("{table}_by_{factor}"),
            (None, None, Some(factor)) => format!("by_{factor}"),
            (None, None, None) => self.test.name().to_owned(),
        }
    }

    /// Refuses settings that are wrong whatever the data.
    pub fn validate(&self) -> Result<(), BadSetting> {
        let test = self.test;
        if test.needs_factor() && self.factor.is_none() {
            return refuse("factor", format!("`{test}` compares levels; name the column that holds them"));
        }
        if self.name.as_ref().is_some_and(|name| name.trim().is_empty()) {
            return refuse("name", "is empty; give a name or remove the key");
        }
        if self.limits_sd.is_some() && test != Test::BlandAltman {
            return refuse("limits_sd", format!("is for `bland_altman`, not `{test}`; remove it"));
        }
        if self.limits_sd.is_some_and(|z| !(z > 0.0 && z <= 10.0)) {
            return refuse("limits_sd", "must be above 0 and at most 10; it is usually 1.96 or 2");
        }
        for (column, condition) in &self.r#where {
            condition.fault().map_or(Ok(()), |fault| refuse(format!("where.{column}"), fault))?;
        }
        self.validate_roles()?;
        self.validate_levels()?;
        self.validate_pairs()?;
        self.validate_flags()
    }

    fn validate_roles(&self) -> Result<(), BadSetting> {
        let mut roles = BTreeMap::new();
        for (key, column) in self.roles() {
            if let Some(first) = roles.insert(column, key) {
                let message = format!("`{column}` is already named in `{first}`; give each column one part");
                return refuse(key, message);
            }
        }
        Ok(())
    }

    fn validate_levels(&self) -> Result<(), BadSetting> {
        if !self.levels.is_empty() && self.factor.is_none() {
            return refuse("levels", "needs a `factor`; name the column that holds these levels");
        }
        if self.levels.len() == 1 && self.test != Test::Descriptives {
            return refuse("levels", format!("`{}` needs at least two levels; list another", self.test));
        }
        let mut seen = HashSet::new();
        match self.levels.iter().find(|level| !seen.insert(level.to_string())) {
            Some(level) => refuse("levels", format!("`{level}` is listed twice; remove one")),
            None => Ok(()),
        }
    }

    fn validate_pairs(&self) -> Result<(), BadSetting> {
        let key = match (&self.reference, self.pairs.is_empty()) {
            (None, true) => return Ok(()),
            (Some(_), false) => {
                return refuse("pairs", "cannot be used with `reference`; remove one of them");
            }
            (Some(_), true) => "reference",
            (None, false) => "pairs",
        };
        if !self.test.is_pairwise() {
            return refuse(
                key,
                format!("`{}` does not compare pairs; choose levels with `levels`", self.test),
            );
        }
        let mut seen = HashSet::new();
        for (i, pair) in self.pairs.iter().enumerate() {
            let names: Vec<String> = pair.iter().map(Value::to_string).collect();
            if names.len() != 2 || names[0] == names[1] {
                return refuse(format!("pairs.{i}"), r#"a pair is two different levels, as in ["A", "B"]"#);
            }
            if !seen.insert(names) {
                return refuse(format!("pairs.{i}"), "this pair is listed twice; remove one");
            }
        }
        let is_listed = |value: &Value| {
            self.levels
                .iter()
                .any(|level| level.matches(&value.to_string()) || value.matches(&level.to_string()))
        };
        match self.reference.iter().chain(self.pairs.iter().flatten()).find(|value| !is_listed(value)) {
            Some(value) if !self.levels.is_empty() => {
                refuse(key, format!("`{value}` is not in `levels`; add it there"))
            }
            _ => Ok(()),
        }
    }

    fn validate_flags(&self) -> Result<(), BadSetting> {
        let ExcludeFlags::Listed(words) = &self.exclude_flags else { return Ok(()) };
        words.iter().find(|word| Flag::named(word).is_none()).map_or(Ok(()), |word| {
            let remedy = did_you_mean(word, Flag::ALL.iter().map(|flag| flag.name()));
            refuse("exclude_flags", format!("there is no flag `{word}`; {remedy}"))
        })
    }

    /// Refuses an analysis that needs a column other than these: the table's and its covariates'.
    pub fn check_columns(&self, columns: &[&str]) -> Result<(), BadSetting> {
        if let Some((key, column)) = self.named_columns().find(|(_, column)| !columns.contains(column)) {
            let key = if key == "where" { format!("where.{column}") } else { key.to_owned() };
            return refuse(key, format!("there is no column `{column}`; {}", did_you_mean(column, columns)));
        }
        if self.test.needs_subjects() && self.subject.is_none() {
            let cause = format!("`{}` compares values within subjects", self.test);
            if !columns.contains(&SUBJECT) {
                let remedy = "and there is no column `subject`; name the column that identifies them";
                return refuse("subject", format!("{cause}, {remedy}"));
            }
            if self.factor.as_deref() == Some(SUBJECT) {
                return refuse("factor", format!("{cause}; name a column that varies within a subject"));
            }
        }
        if !self.exclude_flags.is_off() && !columns.contains(&FLAGS) {
            return refuse("exclude_flags", "the table has no column `flags`; remove this setting");
        }
        Ok(())
    }

    pub(crate) fn needs_factor(&self) -> bool {
        self.test.needs_factor()
    }

    pub(crate) fn is_pairwise(&self) -> bool {
        self.test.is_pairwise()
    }

    /// Whether a subject's recordings are the repeats under study, and so stay apart.
    pub(crate) fn keeps_repeats(&self) -> bool {
        self.test == Test::Cv && self.factor.is_none()
    }

    /// The columns that have a part in the test, each with the key that names it.
    pub(crate) fn roles(&self) -> impl Iterator<Item = (&'static str, &str)> {
        let keys = [
            ("factor", self.factor.as_slice()),
            ("subject", self.subject.as_slice()),
            ("by", &self.by),
            ("metrics", &self.metrics),
        ];
        keys.into_iter().flat_map(|(key, columns)| columns.iter().map(move |column| (key, column.as_str())))
    }

    fn named_columns(&self) -> impl Iterator<Item = (&'static str, &str)> {
        self.roles().chain(self.r#where.keys().map(|column| ("where", column.as_str())))
    }
}

fn refuse(key: impl Into<String>, message: impl Into<String>) -> Result<(), BadSetting> {
    Err(BadSetting::new(key, message))
}
