//! What the stages need to declare their settings and to refuse bad ones.

use std::borrow::Cow;
use std::fmt;
use std::marker::PhantomData;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::de::{self, IntoDeserializer, value};
use serde::{Deserialize, Serialize};

/// A setting that has the right type and cannot be used. The pipeline finds its line from the key.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{key}: {message}")]
#[non_exhaustive]
pub struct BadSetting {
    /// The dotted path of the key, with list positions as numbers: `grid.0.window`.
    pub key: String,
    /// The cause and the remedy.
    pub message: String,
}

impl BadSetting {
    /// Refuses the value of `key`.
    pub fn new(key: impl Into<String>, message: impl Into<String>) -> BadSetting {
        BadSetting { key: key.into(), message: message.into() }
    }

    /// The same fault, seen from the section that holds the key.
    pub fn within(self, section: &str) -> BadSetting {
        let key = if self.key.is_empty() { section.to_owned() } else { format!("{section}.{}", self.key) };
        BadSetting { key, ..self }
    }
}

/// The remedy for an unknown name: the nearest valid one, and what else there is.
pub fn did_you_mean<S: AsRef<str>>(name: &str, valid: impl IntoIterator<Item = S>) -> String {
    const LISTED: usize = 24;
    let valid: Vec<S> = valid.into_iter().collect();
    // Beyond this length nothing is a misspelling, and comparing takes quadratic time.
    let folded = |text: &str| text.chars().take(64).collect::<String>().to_lowercase();
    let likeness = |other: &&S| {
        let (a, b) = (folded(name), folded(other.as_ref()));
        strsim::jaro_winkler(&a, &b) + strsim::normalized_damerau_levenshtein(&a, &b)
    };
    let Some(nearest) = valid.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b))) else {
        return "there is nothing to choose from".to_owned();
    };
    let listed: Vec<&str> = valid.iter().take(LISTED).map(AsRef::as_ref).collect();
    let more = if valid.len() > LISTED { ", …" } else { "" };
    format!("did you mean `{}`? The choices are {}{more}", nearest.as_ref(), listed.join(", "))
}

/// A list that may be written as its only item: `by = "sex"` or `by = ["sex", "site"]`.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(transparent)]
pub struct OneOrMany<T>(pub Vec<T>);

impl<T> Default for OneOrMany<T> {
    fn default() -> Self {
        OneOrMany(Vec::new())
    }
}

impl<T> std::ops::Deref for OneOrMany<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.0
    }
}

// An untagged enum would hide the item's own error behind "did not match any variant".
impl<'de, T: Deserialize<'de>> Deserialize<'de> for OneOrMany<T> {
    fn deserialize<D: de::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Items(PhantomData)).map(OneOrMany)
    }
}

struct Items<T>(PhantomData<T>);

macro_rules! one_item {
    ($($visit:ident: $type:ty),+) => {$(
        fn $visit<E: de::Error>(self, value: $type) -> Result<Vec<T>, E> {
            Ok(vec![T::deserialize(value.into_deserializer())?])
        }
    )+};
}

impl<'de, T: Deserialize<'de>> de::Visitor<'de> for Items<T> {
    type Value = Vec<T>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a value or a list of values")
    }

    one_item!(visit_bool: bool, visit_i64: i64, visit_u64: u64, visit_f64: f64, visit_str: &str);

    fn visit_map<A: de::MapAccess<'de>>(self, map: A) -> Result<Vec<T>, A::Error> {
        Ok(vec![T::deserialize(value::MapAccessDeserializer::new(map))?])
    }

    fn visit_seq<A: de::SeqAccess<'de>>(self, items: A) -> Result<Vec<T>, A::Error> {
        Vec::deserialize(value::SeqAccessDeserializer::new(items))
    }
}

impl<T: JsonSchema> JsonSchema for OneOrMany<T> {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        format!("OneOrMany{}", T::schema_name()).into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        let item = generator.subschema_for::<T>();
        json_schema!({ "anyOf": [item, { "type": "array", "items": item }] })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn suggests_the_nearest_name() {
        let keys = ["files", "manifest", "sample_rate_hz", "covariates"];
        assert!(did_you_mean("sample_rate", keys).starts_with("did you mean `sample_rate_hz`?"));
        assert!(did_you_mean("FILE", keys).starts_with("did you mean `files`?"));
    }

    #[test]
    fn a_key_gains_its_section() {
        assert_eq!(BadSetting::new("grid.0", "x").within("reservoir").key, "reservoir.grid.0");
        assert_eq!(BadSetting::new("", "x").within("input").key, "input");
    }
}
