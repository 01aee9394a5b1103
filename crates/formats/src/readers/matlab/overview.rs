//! The message that lists what a file holds, when the settings do not say what to read.

use dicrotic_schema::{Fault, fault};

use super::path::joined;
use super::value::{Kind, Value};
use crate::names;
use crate::wording::quoted;

/// A path that a user might choose.
struct Entry {
    path: String,
    size: String,
    /// How likely it is to be a pressure; nothing if it cannot be read.
    rank: Option<u8>,
}

/// What a file holds, and how to choose from it.
pub(super) fn overview(file: &Value) -> Fault {
    const SHOWN: usize = 16;
    let mut entries = Vec::new();
    file.fields(0).for_each(|(name, value)| list(name.to_owned(), "", value, &mut entries));
    entries.sort_by_key(|entry| std::cmp::Reverse(entry.rank));
    let shown = entries.iter().take(SHOWN).map(|entry| format!("{} ({})", quoted(&entry.path), entry.size));
    let mut paths = shown.collect::<Vec<_>>().join(", ");
    if entries.len() > SHOWN {
        paths += &format!(" and {} more", entries.len() - SHOWN);
    }
    let is_safe =
        |entry: &&Entry| entry.path.chars().all(|c| c.is_ascii_alphanumeric() || "_.(){}:,".contains(c));
    match entries.iter().filter(is_safe).find(|entry| entry.rank.is_some()) {
        Some(Entry { path, .. }) => fault!(
            Channel,
            "no signal is recognised among {paths}",
            "choose one and give its unit, as in --set \"input.channels.pressure.name={path}\" \
             --set input.channels.pressure.unit=mmHg"
        ),
        None if entries.is_empty() => fault!(Channel, "it holds no vector of numbers", "leave it out"),
        None => fault!(Format, "it holds only {paths}", "save the samples as plain numeric arrays"),
    }
}

/// The first element of an array stands for the others, which `times` counts.
fn list(path: String, times: &str, value: &Value, entries: &mut Vec<Entry>) {
    let (count, size) = (value.count(), value.size());
    let many = if count == 1 { times.to_owned() } else { format!("{times}{count} of ") };
    match &value.kind {
        Kind::Numbers(_) if count > 1 => {
            let is_signal = names::is_signal(path.rsplit('.').next().unwrap_or_default());
            let rank = Some(2 * u8::from(is_signal) + u8::from(!times.is_empty()));
            let line = match value.dims[..] {
                [rows, columns] if !value.is_vector() => ["(:,1)", "(1,:)"][usize::from(rows < columns)],
                _ => "",
            };
            entries.push(Entry { path: path + line, size: format!("{times}{size}"), rank });
        }
        Kind::Cell(cells) if count > 0 => list(path + "{:}", &many, &cells[0], entries),
        Kind::Struct(..) => {
            let path = if count == 1 { path } else { path + "(:)" };
            value.fields(0).for_each(|(name, field)| list(joined(&path, name), &many, field, entries));
        }
        Kind::Other(what) => entries.push(Entry { path, size: what.clone(), rank: None }),
        _ => {}
    }
}
