//! Characters that East Asian keyboards, word processors and web pages put in place of plain ones.

/// The ASCII character that `c` looks like, or itself; `None` if it cannot be seen at all.
pub fn plain_form(c: char) -> Option<char> {
    match c {
        _ if c.is_ascii() => Some(c),
        '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' => None,
        // The full-width forms are in the order of ASCII.
        '！'..='～' => char::from_u32(u32::from(c) - 0xfee0),
        '【' | '〔' => Some('['),
        '】' | '〕' => Some(']'),
        _ if c.is_whitespace() => Some(' '),
        _ => Some(c),
    }
}

/// A text in lower case, with plain characters for their lookalikes.
pub fn plain_lowercase(text: &str) -> impl Iterator<Item = char> {
    text.chars().filter_map(plain_form).flat_map(char::to_lowercase)
}
