//! Numbers with either decimal mark, and the words for a missing value.

use dicrotic_schema::{Fault, fault};

use crate::Decimal;
use crate::wording::quoted;

/// Whether a cell is empty, or a word for a missing value.
pub fn is_missing(cell: &str) -> bool {
    const WORDS: [&str; 20] = [
        "", ".", "-", "--", "–", "—", "?", "na", "n/a", "n.a.", "<na>", "nan", "-nan", "null", "none",
        "missing", "#n/a", "#nv", "#null!", "#div/0!",
    ];
    WORDS.iter().any(|word| cell.eq_ignore_ascii_case(word))
}

/// The value of a cell whose decimal mark is `decimal`. Thousands may be grouped.
pub fn parse(cell: &str, decimal: Decimal) -> Option<f64> {
    let (mark, other) = if decimal == Decimal::Point { ('.', ',') } else { (',', '.') };
    if decimal == Decimal::Point
        && let Ok(value) = fast_float2::parse(cell)
    {
        return Some(value);
    }
    let digits = cell.strip_prefix(['-', '−', '+']).unwrap_or(cell);
    let (whole, fraction) = digits.split_once(mark).map_or((digits, None), |(a, b)| (a, Some(b)));
    let is_grouping = |c: char| c == other || matches!(c, ' ' | '\u{a0}' | '\u{202f}' | '\'' | '’');
    if fraction == Some("") || (whole.contains(is_grouping) && !is_grouped(whole.split(is_grouping))) {
        return None;
    }
    let sign = cell.starts_with(['-', '−']).then_some('-');
    let plain = sign.into_iter().chain(whole.chars().filter(|&c| !is_grouping(c)));
    let plain =
        plain.chain(fraction.into_iter().flat_map(|fraction| ['.'].into_iter().chain(fraction.chars())));
    let (mut buffer, mut length) = ([0; 64], 0);
    for c in plain {
        *buffer.get_mut(length)? = u8::try_from(if c == '−' { '-' } else { c }).ok()?;
        length += 1;
    }
    fast_float2::parse(&buffer[..length]).ok()
}

fn is_grouped<'a>(mut groups: impl Iterator<Item = &'a str>) -> bool {
    let digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    groups
        .next()
        .is_some_and(|first| (1..=3).contains(&first.len()) && digits(first) && !first.starts_with('0'))
        && groups.all(|group| group.len() == 3 && digits(group))
}

/// What a cell shows about the decimal mark.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Evidence {
    /// It is none with either mark.
    NotANumber,
    /// It has one value with either mark.
    Neutral,
    /// It is a number with this mark alone.
    Only(Decimal),
    /// It has this mark, which may also group thousands: `1,234`.
    Ambiguous(Decimal),
}

/// Tries a cell with both marks.
pub fn evidence(cell: &str) -> Evidence {
    match (parse(cell, Decimal::Point), parse(cell, Decimal::Comma)) {
        (None, None) => Evidence::NotANumber,
        (Some(_), None) => Evidence::Only(Decimal::Point),
        (None, Some(_)) => Evidence::Only(Decimal::Comma),
        _ if cell.contains(',') => Evidence::Ambiguous(Decimal::Comma),
        _ if cell.contains('.') => Evidence::Ambiguous(Decimal::Point),
        _ => Evidence::Neutral,
    }
}

/// Whether a cell is a number with either mark.
pub fn is_number(cell: &str) -> bool {
    parse(cell, Decimal::Point).or_else(|| parse(cell, Decimal::Comma)).is_some()
}

/// The fault of a cell such as `1,234`.
pub fn ambiguous(cell: &str) -> Fault {
    fault!(
        Layout,
        "{} may have a decimal mark or a thousands separator",
        "set input.decimal to `comma` or `point`, or save the numbers without thousands \
         separators and with another count of decimals",
        quoted(cell)
    )
}

/// The fault of a word among numbers.
pub fn not_a_number(cell: &str) -> Fault {
    fault!(Layout, "{} is not a number", "correct it, or leave the cell empty", quoted(cell))
}
