//! The phrases that messages share.

use dicrotic_schema::Fault;

/// A user's text in backticks, cut short and without control characters.
pub fn quoted(text: &str) -> String {
    const LONGEST: usize = 60;
    let shown: String = text.chars().take(LONGEST).map(|c| if c.is_control() { ' ' } else { c }).collect();
    format!("`{shown}{}`", if text.chars().nth(LONGEST).is_some() { "…" } else { "" })
}

/// The first few of some names, and how many more there are.
pub fn listed<S: AsRef<str>>(names: impl IntoIterator<Item = S>) -> String {
    let mut names = names.into_iter();
    let shown = names.by_ref().take(8).map(|name| quoted(name.as_ref())).collect::<Vec<_>>().join(", ");
    match names.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

/// `1 file`, `2 files`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A place in a sheet's text, in the words of a spreadsheet.
pub fn place_in_sheet(name: &str, place: &str) -> String {
    match place.strip_prefix("line ") {
        Some(rest) => format!("sheet {}, row {rest}", quoted(name)),
        None if place.is_empty() => format!("sheet {}", quoted(name)),
        None => format!("sheet {}: {place}", quoted(name)),
    }
}

/// A fault of a sheet's text, at its place in the workbook.
pub fn in_sheet(name: &str, fault: Fault) -> Fault {
    let place = place_in_sheet(name, fault.place().unwrap_or_default());
    fault.moved_to(place)
}
