//! How a stage refuses a setting.

use std::collections::HashSet;
use std::ops::RangeInclusive;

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

    /// Refuses a number outside its range.
    pub fn unless_within(
        key: &str,
        value: f64,
        range: RangeInclusive<f64>,
        unit: &str,
    ) -> Result<(), BadSetting> {
        if range.contains(&value) {
            return Ok(());
        }
        let upper = format!("{} {unit}", range.end());
        Err(BadSetting::new(
            key,
            format!("it must be from {} to {}, not {value}", range.start(), upper.trim_end()),
        ))
    }

    /// Refuses a list that is empty or has an item twice.
    pub fn unless_distinct<T: PartialEq>(key: &str, items: &[T]) -> Result<(), BadSetting> {
        match (0..items.len()).find(|&i| items[..i].contains(&items[i])) {
            Some(i) => Err(BadSetting::new(format!("{key}.{i}"), "this is listed twice; remove one")),
            None if items.is_empty() => {
                Err(BadSetting::new(key, "the list is empty; name an item, or remove the key"))
            }
            None => Ok(()),
        }
    }

    /// The same fault, seen from the section that holds the key.
    pub fn within(self, section: &str) -> BadSetting {
        let key = if self.key.is_empty() { section.to_owned() } else { format!("{section}.{}", self.key) };
        BadSetting { key, ..self }
    }
}

/// Spells the `name` of a column as the table does, if just one of its `columns` differs from it only in
/// case or in the spaces around it.
pub fn match_case(name: &mut String, columns: &[&str]) {
    let folded = name.trim().to_lowercase();
    let alike: HashSet<&str> =
        columns.iter().copied().filter(|other| other.trim().to_lowercase() == folded).collect();
    if let (1, Some(only)) = (alike.len(), alike.into_iter().next()) {
        only.clone_into(name);
    }
}

/// The remedy for an unknown name: the nearest valid one if it is near, and what else there is.
pub fn did_you_mean<S: AsRef<str>>(name: &str, valid: impl IntoIterator<Item = S>) -> String {
    const LISTED: usize = 24;
    // Of at most 2. Unrelated words score about 0.7, and a slip of the finger 1.5 or more.
    const NEAR: f64 = 1.1;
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
    let mut seen = HashSet::new();
    let mut distinct = valid.iter().map(AsRef::as_ref).filter(|name| seen.insert(*name));
    let listed: Vec<&str> = distinct.by_ref().take(LISTED).collect();
    let more = if distinct.next().is_some() { ", …" } else { "" };
    let choices = format!("choices are {}{more}", listed.join(", "));
    if likeness(&nearest) < NEAR {
        return format!("the {choices}");
    }
    format!("did you mean `{}`? The {choices}", nearest.as_ref())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn suggests_the_nearest_name() {
        let keys = ["files", "manifest", "sample_rate_hz", "covariates"];
        assert!(did_you_mean("sample_rate", keys).starts_with("did you mean `sample_rate_hz`?"));
        assert!(did_you_mean("FILE", keys).starts_with("did you mean `files`?"));
        assert_eq!(did_you_mean("banana", keys), format!("the choices are {}", keys.join(", ")));
    }

    #[test]
    fn a_key_gains_its_section() {
        assert_eq!(BadSetting::new("grid.0", "x").within("reservoir").key, "reservoir.grid.0");
        assert_eq!(BadSetting::new("", "x").within("input").key, "input");
    }
}
