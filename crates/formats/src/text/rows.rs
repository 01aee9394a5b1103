//! Splits text into rows and cells.

use std::borrow::Cow;

use crate::Separator;

/// A cell without its quotes and padding.
pub(crate) type Cell<'a> = Cow<'a, str>;

impl Separator {
    pub(crate) fn byte(self) -> u8 {
        match self {
            Separator::Comma => b',',
            Separator::Semicolon => b';',
            Separator::Tab => b'\t',
            Separator::Pipe => b'|',
            Separator::Space => b' ',
        }
    }
}

/// The separator that a spreadsheet's first line `sep=;` declares.
pub(crate) fn declared_separator(text: &str) -> Option<Separator> {
    let (key, rest) = text.trim_start_matches('"').split_at_checked(4)?;
    let byte = *rest.as_bytes().first().filter(|_| key.eq_ignore_ascii_case("sep="))?;
    let all = [Separator::Comma, Separator::Semicolon, Separator::Tab, Separator::Pipe, Separator::Space];
    all.into_iter().find(|separator| separator.byte() == byte)
}

/// The text after a comment mark, if it starts with one. A spreadsheet's `#N/A` is no comment.
pub(crate) fn uncomment(text: &str) -> Option<&str> {
    let rest = ["#", "%", "//"].iter().find_map(|mark| text.trim_start_matches(' ').strip_prefix(mark))?;
    let errors = ["N/A", "NV", "DIV/0", "VALUE!", "NUM!", "NULL!", "REF!", "NAME?", "###"];
    let is_rule = || rest.lines().next().is_some_and(|line| line.trim_matches(['#', ' ']).is_empty());
    (!errors.iter().any(|error| rest.starts_with(error)) || is_rule()).then_some(rest)
}

/// The number of cells up to the last that holds something.
pub(crate) fn filled_width(cells: &[Cell]) -> usize {
    cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
}

/// A place in a text, which moves on a row at a time. Lines end in LF, CRLF or CR.
#[derive(Clone, Copy)]
pub(crate) struct Rows<'a> {
    rest: &'a str,
    /// The line on which the next row starts, from 1.
    pub(crate) line: usize,
    pub(crate) separator: Separator,
    /// Whether a quoted cell may hold line breaks. Among samples that would swallow rows.
    multiline: bool,
}

impl<'a> Rows<'a> {
    pub(crate) fn new(text: &'a str, separator: Separator) -> Rows<'a> {
        Rows { rest: text, line: 1, separator, multiline: false }
    }

    pub(crate) fn multiline(self) -> Rows<'a> {
        Rows { multiline: true, ..self }
    }

    pub(crate) fn rest(&self) -> &'a str {
        self.rest
    }

    /// The rows from here up to a later place in the same text.
    pub(crate) fn until(self, later: &Rows) -> Rows<'a> {
        Rows { rest: &self.rest[..self.rest.len() - later.rest.len()], ..self }
    }

    /// The next line, without moving on.
    pub(crate) fn peek(&self) -> &'a str {
        let end = self.rest.bytes().position(|byte| matches!(byte, b'\n' | b'\r'));
        &self.rest[..end.unwrap_or(self.rest.len())]
    }

    /// Moves past a line of `length` bytes and its ending.
    pub(crate) fn pass(&mut self, length: usize) {
        let ending = match self.rest.as_bytes()[length..] {
            [b'\r', b'\r', b'\n', ..] => 3,
            [b'\r', b'\n', ..] => 2,
            [] => 0,
            _ => 1,
        };
        self.rest = &self.rest[length + ending..];
        self.line += 1;
    }

    /// Moves past the next line.
    pub(crate) fn skip_line(&mut self) {
        self.pass(self.peek().len());
    }

    /// Puts the next row in `cells` and gives its line; `None` at the end.
    pub(crate) fn read(&mut self, cells: &mut Vec<Cell<'a>>) -> Option<usize> {
        cells.clear();
        if self.rest.is_empty() {
            return None;
        }
        let line = self.line;
        loop {
            self.skip_padding();
            let at_end = |rows: &Rows| matches!(rows.rest.as_bytes(), [] | [b'\n' | b'\r', ..]);
            if self.separator == Separator::Space && at_end(self) {
                break;
            }
            cells.push(self.quoted().unwrap_or_else(|| self.plain()));
            if at_end(self) {
                break;
            }
            self.rest = &self.rest[1..];
        }
        self.pass(0);
        Some(line)
    }

    fn ends_cell(&self, byte: u8) -> bool {
        byte == self.separator.byte()
            || matches!(byte, b'\n' | b'\r')
            || (byte == b'\t' && self.separator == Separator::Space)
    }

    fn skip_padding(&mut self) {
        let tabs = self.separator != Separator::Tab;
        let padding = self.rest.bytes().take_while(|&byte| byte == b' ' || (tabs && byte == b'\t')).count();
        self.rest = &self.rest[padding..];
    }

    fn plain(&mut self) -> Cell<'a> {
        let end_from = |start: usize| {
            let length = self.rest.bytes().skip(start).position(|byte| self.ends_cell(byte));
            length.map_or(self.rest.len(), |length| start + length)
        };
        let mut end = end_from(0);
        // A unit in full-width brackets belongs to the name before it.
        if self.separator == Separator::Space
            && self.rest[end..].strip_prefix(' ').is_some_and(|next| next.starts_with(['（', '［', '【']))
        {
            end = end_from(end + 1);
        }
        let (cell, rest) = self.rest.split_at(end);
        self.rest = rest;
        Cow::Borrowed(trim(cell))
    }

    /// A cell in quotes. A quote that does not close at the end of a cell is ordinary text.
    fn quoted(&mut self) -> Option<Cell<'a>> {
        // Spreadsheets write `="007"` to keep leading zeros.
        let inside = self.rest.strip_prefix('"').or_else(|| self.rest.strip_prefix("=\""))?;
        let (bytes, mut end) = (inside.as_bytes(), 0);
        loop {
            match bytes[end..] {
                [b'"', b'"', ..] => end += 2,
                [b'"', ..] => break,
                [b'\n' | b'\r', ..] if !self.multiline => return None,
                [] => return None,
                _ => end += 1,
            }
        }
        let mut after = Rows { rest: &inside[end + 1..], ..*self };
        if self.separator != Separator::Space {
            after.skip_padding();
        }
        if after.rest.bytes().next().is_some_and(|byte| !self.ends_cell(byte)) {
            return None;
        }
        let cell = &inside[..end];
        after.line += cell.matches('\n').count().max(cell.matches('\r').count());
        *self = after;
        Some(if cell.contains('"') { trim(cell).replace("\"\"", "\"").into() } else { trim(cell).into() })
    }
}

fn trim(cell: &str) -> &str {
    cell.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}'))
}
