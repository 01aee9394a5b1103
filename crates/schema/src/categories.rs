//! The codes of a covariate with their labels, which travel in the metadata of its field.

use arrow_schema::Field;

const KEY: &str = "categories";

/// Codes with their labels. A column of text holds the labels, and a column of numbers the codes.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Categories(Vec<(String, String)>);

impl Categories {
    /// In the order of the codes: numbers, then words.
    pub fn new(pairs: impl IntoIterator<Item = (String, String)>) -> Categories {
        let plain = |text: String| text.replace(char::is_control, " ").trim().to_owned();
        let mut pairs: Vec<_> = pairs.into_iter().map(|(code, label)| (plain(code), plain(label))).collect();
        let rank = |code: &str| code.parse().unwrap_or(f64::INFINITY);
        pairs.retain(|(_, label)| !label.is_empty());
        pairs.sort_by(|a, b| rank(&a.0).total_cmp(&rank(&b.0)));
        Categories(pairs)
    }

    /// Those of a field; empty if it has none.
    pub fn of(field: &Field) -> Categories {
        let lines = field.metadata().get(KEY).map_or("", |text| text).lines();
        let pairs = lines.filter_map(|line| line.split_once('\t'));
        Categories::new(pairs.map(|(code, label)| (code.to_owned(), label.to_owned())))
    }

    /// The field with these in place of its own.
    pub fn onto(&self, field: Field) -> Field {
        let mut metadata = field.metadata().clone();
        if self.is_empty() {
            metadata.remove(KEY);
        } else {
            let lines: String = self.iter().map(|(code, label)| format!("{code}\t{label}\n")).collect();
            metadata.insert(KEY.to_owned(), lines);
        }
        field.with_metadata(metadata)
    }

    /// Each code with its label.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(code, label)| (&**code, &**label))
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}
