//! The values that settings compare a column with.

use std::fmt;

use dicrotic_schema::OneOrMany;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::columns::parse_number;

/// One value of a column. Text must match exactly; a number matches however it is written.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(untagged, expecting = "expected text, a number, true or false")]
#[non_exhaustive]
pub enum Value {
    /// `true` or `false`.
    Boolean(bool),
    /// A whole number.
    Integer(i64),
    /// Any other number.
    Number(f64),
    /// Text.
    Text(String),
}

impl Value {
    pub(crate) fn matches(&self, label: &str) -> bool {
        match self {
            Value::Boolean(value) => label.eq_ignore_ascii_case(if *value { "true" } else { "false" }),
            // Long identifiers differ in digits that a float does not hold.
            Value::Integer(value) => match label.trim().parse::<i128>() {
                Ok(whole) => whole == i128::from(*value),
                Err(_) => parse_number(label) == Some(*value as f64),
            },
            Value::Number(value) => parse_number(label) == Some(*value),
            Value::Text(value) => value == label,
        }
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Value {
        Value::Text(text.to_owned())
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Value::Boolean(value) => value.fmt(f),
            Value::Integer(value) => value.fmt(f),
            Value::Number(value) => value.fmt(f),
            Value::Text(value) => value.fmt(f),
        }
    }
}

/// What a column must hold for its row to be analysed.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(
    untagged,
    expecting = "expected a value, a list of values, or a range such as { min = 40, max = 60 }"
)]
#[non_exhaustive]
pub enum Condition {
    /// This value, or one of these.
    OneOf(OneOrMany<Value>),
    /// A number in this range.
    Within(Range),
}

impl Condition {
    /// Why no table could meet it.
    pub(crate) fn fault(&self) -> Option<&'static str> {
        match *self {
            Condition::OneOf(ref values) => values.is_empty().then_some("the list is empty; give a value"),
            Condition::Within(Range { min: None, max: None }) => {
                Some("the range is empty; give `min` or `max`")
            }
            Condition::Within(range) => {
                let (min, max) = range.ends();
                min.partial_cmp(&max)
                    .is_none_or(|order| order.is_gt())
                    .then_some("no number is in this range; give a `min` that is at most `max`")
            }
        }
    }
}

/// A range of numbers that includes its ends.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Range {
    /// The smallest value to keep.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub min: Option<f64>,
    /// The largest value to keep.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max: Option<f64>,
}

impl Range {
    pub(crate) fn ends(self) -> (f64, f64) {
        (self.min.unwrap_or(f64::NEG_INFINITY), self.max.unwrap_or(f64::INFINITY))
    }
}

/// Which flagged rows to leave out.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(untagged, expecting = "expected true, false or a list of flags")]
pub(crate) enum ExcludeFlags {
    /// `true` for rows with any flag, `false` for none.
    Any(bool),
    /// Rows with one of these flags.
    Listed(OneOrMany<String>),
}

impl Default for ExcludeFlags {
    fn default() -> ExcludeFlags {
        ExcludeFlags::Any(false)
    }
}

impl ExcludeFlags {
    pub(crate) fn is_off(&self) -> bool {
        match self {
            ExcludeFlags::Any(any) => !any,
            ExcludeFlags::Listed(words) => words.is_empty(),
        }
    }

    /// Whether a row whose `flags` cell holds this text, which is not empty, is left out.
    pub(crate) fn excludes(&self, flags: &str) -> bool {
        match self {
            ExcludeFlags::Any(any) => *any,
            ExcludeFlags::Listed(words) => {
                flags.split(';').any(|flag| words.iter().any(|w| w == flag.trim()))
            }
        }
    }
}
