//! Pipeline files that were typed on an East Asian keyboard, or pasted from a page or a word processor.

use dicrotic_ingest::plain_form;

/// The text with plain characters for their lookalikes, except within strings and comments.
pub(super) fn with_plain_syntax(text: &str) -> String {
    let (mut plain, mut rest) = (String::new(), text);
    while let Some(c) = rest.chars().next() {
        let length = match c {
            '#' => rest.find('\n').unwrap_or(rest.len()),
            '"' | '\'' => string_length(rest),
            _ => c.len_utf8(),
        };
        // A lookalike of a quote or of `#` would change what the rest of its line is.
        match plain_form(c) {
            Some('#' | '"' | '\'') => plain += &rest[..length],
            other => plain.extend(other),
        }
        rest = &rest[length..];
    }
    plain
}

/// The length of the string that opens `text`, with its quotes.
fn string_length(text: &str) -> usize {
    let quote = &text[..if text.starts_with("\"\"\"") || text.starts_with("'''") { 3 } else { 1 }];
    let mut inside = text.char_indices().skip(quote.len());
    while let Some((at, c)) = inside.next() {
        if text[at..].starts_with(quote) {
            return at + quote.len();
        }
        if c == '\\' && quote.starts_with('"') {
            inside.next();
        }
    }
    text.len()
}

/// Words to add to a message about `text`, if it has a character that is not what it seems.
pub(super) fn hint(text: &str) -> Option<String> {
    text.chars().find_map(|c| {
        let (what, remedy) = match (c, plain_form(c)) {
            ('“' | '”' | '„' | '‘' | '’', _) => ("a curly quote", "type a straight one"),
            (_, Some(plain)) if plain == c => return None,
            (_, None) => ("an invisible character", "remove it"),
            (_, Some(' ')) => ("a no-break or wide space", "remove it or type a plain one"),
            _ => ("a full-width character", "type the plain one"),
        };
        Some(format!("; it has {what} (U+{:04X}), so {remedy}", u32::from(c)))
    })
}
