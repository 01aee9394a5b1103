//! `missing` and `categories`: what the codes in a study's tables stand for.

use std::collections::BTreeMap;
use std::fmt;

use dicrotic_formats::names::split_header;
use dicrotic_formats::wording::{listed, quoted};
use dicrotic_schema::{BadSetting, OneOrMany, did_you_mean};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// What a cell holds in place of a value.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(untagged, expecting = "a number or a word")]
#[non_exhaustive]
pub enum Code {
    /// A number, however the cell spells it.
    Number(f64),
    /// A word, in any letter case.
    Word(String),
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Code::Number(number) => number.fmt(f),
            Code::Word(word) => word.fmt(f),
        }
    }
}

/// The codes that stand for a missing value.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(untagged, expecting = "a list such as [999], or a list for each column, such as { age = [999] }")]
#[non_exhaustive]
pub enum Missing {
    /// For each column that is named.
    ByColumn(BTreeMap<String, OneOrMany<Code>>),
    /// For every covariate and cuff pressure.
    Everywhere(OneOrMany<Code>),
}

/// For each column, the label of each code.
pub(crate) type Labels = BTreeMap<String, BTreeMap<String, String>>;

/// Both settings.
#[derive(Clone, Copy)]
pub(crate) struct Codes<'a> {
    pub(super) missing: Option<&'a Missing>,
    pub(super) categories: &'a Labels,
    pub(crate) named_levels: &'a [String],
}

impl<'a> Codes<'a> {
    /// The codes that are missing in every covariate.
    pub(crate) fn missing_everywhere(self) -> &'a [Code] {
        if let Some(Missing::Everywhere(codes)) = self.missing { codes } else { &[] }
    }

    /// The names of columns, each with its missing codes.
    pub(crate) fn missing_by_column(self) -> impl Iterator<Item = (&'a String, &'a OneOrMany<Code>)> {
        let columns = if let Some(Missing::ByColumn(columns)) = self.missing { Some(columns) } else { None };
        columns.into_iter().flatten()
    }

    /// The names of columns, each with its labels.
    pub(crate) fn categories(self) -> &'a Labels {
        self.categories
    }

    pub(super) fn validate(self) -> Result<(), BadSetting> {
        for (name, labels) in self.categories {
            if labels.is_empty() || labels.values().any(|label| label.trim().is_empty()) {
                let remedy = "give each code a label, as in { 1 = \"never\" }; `missing` takes those without";
                return Err(BadSetting::new(format!("categories.{name}"), remedy));
            }
        }
        Ok(())
    }

    /// Refuses a name that none of these `headers` has, and two sets of labels for one column.
    pub(crate) fn check_names(self, headers: &[String]) -> Result<(), BadSetting> {
        let missing = self.missing_by_column().map(|(name, _)| ("missing", name));
        for (setting, name) in missing.chain(self.categories.keys().map(|name| ("categories", name))) {
            if !headers.iter().any(|header| names_column(name, header, headers)) {
                let message =
                    format!("no table has a column {}; {}", quoted(name), did_you_mean(name, headers));
                return Err(BadSetting::new(format!("{setting}.{name}"), message));
            }
        }
        for header in headers {
            let names = self.categories.keys().filter(|name| names_column(name, header, headers));
            if let names @ [_, second, ..] = &names.collect::<Vec<_>>()[..] {
                let message = format!("{} all name the column {}; keep one", listed(names), quoted(header));
                return Err(BadSetting::new(format!("categories.{second}"), message));
            }
        }
        Ok(())
    }
}

/// Whether `name` means `header`: no other of the table's `headers` is closer to it.
pub(crate) fn names_column(name: &str, header: &str, headers: &[String]) -> bool {
    distance(name, header)
        .is_some_and(|own| headers.iter().filter_map(|other| distance(name, other)).all(|other| own <= other))
}

/// 0 for the same name, 1 in another case, and 2 without the unit, or the prefix that results give it.
fn distance(name: &str, header: &str) -> Option<u8> {
    let folded = |text: &str| text.to_lowercase().replace(|c: char| c.is_whitespace() || c == '_', "");
    let bare = |text: &str| {
        let text = text.to_lowercase();
        folded(["covariate_", "cuff_"].iter().find_map(|prefix| text.strip_prefix(prefix)).unwrap_or(&text))
    };
    let stems = [header, split_header(header).0];
    [name == header, folded(name) == folded(header), stems.iter().any(|stem| bare(name) == bare(stem))]
        .into_iter()
        .zip(0..)
        .find_map(|(fits, distance)| fits.then_some(distance))
}
