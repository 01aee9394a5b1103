//! Cells that are spelled differently and mean the same.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};

use dicrotic_formats::Decimal;
use dicrotic_formats::text::number::{self, Evidence};

/// One form for all that differ only in case, spaces or the spelling of a number.
pub(super) fn folded(cell: &str, decimal: Option<Decimal>) -> String {
    let text: String = cell.to_lowercase().split_whitespace().collect();
    plain_number(&text, decimal).unwrap_or(text)
}

/// Worked on the digits, since a float would make one of two long identifiers.
fn plain_number(text: &str, decimal: Option<Decimal>) -> Option<String> {
    let digits = text.strip_prefix(['-', '−', '+']).unwrap_or(text);
    let (whole, fraction) = digits.split_once(['.', ',']).unwrap_or((digits, ""));
    let mut all = whole.bytes().chain(fraction.bytes()).peekable();
    if all.peek().is_none() || !all.all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    if matches!(number::evidence(text), Evidence::Ambiguous(mark) if mark != decimal.unwrap_or(Decimal::Point))
    {
        return None;
    }
    let (whole, fraction) = (whole.trim_start_matches('0'), fraction.trim_end_matches('0'));
    let is_negative = text.starts_with(['-', '−']) && whole.len() + fraction.len() > 0;
    let (sign, point) = (if is_negative { "-" } else { "" }, if fraction.is_empty() { "" } else { "." });
    Some(format!("{sign}{whole:0>1}{point}{fraction}"))
}

/// The levels that have several spellings. The first of each stands for all: the shortest of a number,
/// and otherwise the most frequent.
pub(super) fn variants<'a>(
    cells: impl Iterator<Item = &'a str>,
    decimal: Option<Decimal>,
) -> Vec<Vec<&'a str>> {
    let mut seen: HashMap<&str, (usize, usize)> = HashMap::new();
    for (row, cell) in cells.enumerate() {
        seen.entry(cell).or_insert((0, row)).0 += 1;
    }
    let mut levels: BTreeMap<String, Vec<&str>> = BTreeMap::new();
    for &cell in seen.keys() {
        levels.entry(folded(cell, decimal)).or_default().push(cell);
    }
    let mut levels: Vec<_> = levels.into_values().filter(|spellings| spellings.len() > 1).collect();
    for spellings in &mut levels {
        spellings.sort_by_key(|cell| {
            let (count, first) = seen[cell];
            (if number::is_number(cell) { cell.len() } else { 0 }, Reverse(count), first)
        });
    }
    levels
}

/// Whether a cell is the error of a spreadsheet's formula, which is never a level.
pub(super) fn is_error(cell: &str) -> bool {
    const ERRORS: [&str; 9] =
        ["#n/a", "#nv", "#null!", "#div/0!", "#value!", "#wert!", "#ref!", "#num!", "#name?"];
    ERRORS.iter().any(|error| cell.eq_ignore_ascii_case(error))
}

/// Whether a cell among words is missing. `none` is a level, and so is `-` in a column that `has_plus`.
pub(super) fn is_missing_word(cell: &str, has_plus: bool) -> bool {
    let is_level = cell.eq_ignore_ascii_case("none") || (has_plus && matches!(cell, "-" | "--" | "–"));
    is_error(cell) || cell.eq_ignore_ascii_case("n.a") || (number::is_missing(cell) && !is_level)
}
