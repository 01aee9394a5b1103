//! `input.pattern`: a template such as `{subject}/visit{visit}_{side}.txt`, and the ways to read a path by it.

use dicrotic_formats::wording::quoted;

/// No name needs more steps to be read, and no more of its readings are told apart.
const MOST_STEPS: usize = 20_000;
const MOST_READINGS: usize = 32;
const LONGEST: usize = 400;

#[derive(Clone, Copy, PartialEq)]
enum Piece {
    Letter(char),
    /// With its index among the names.
    Field(usize),
    Any,
}

pub(crate) struct Pattern {
    pieces: Vec<Piece>,
    /// Of the fields, each once.
    pub(crate) names: Vec<String>,
    /// How many parts of a path it spans.
    pub(crate) depth: usize,
    has_extension: bool,
}

/// The text of each field, in order, with the index of its name.
pub(crate) type Reading<'a> = Vec<(usize, &'a str)>;

impl Pattern {
    /// The error says what is wrong, and what to do.
    pub(crate) fn parse(text: &str) -> Result<Pattern, String> {
        const EXAMPLE: &str = "write it as in \"{subject}/visit{visit}_{side}.txt\"";
        if text.len() > LONGEST {
            return Err(format!("it is longer than any path; {EXAMPLE}"));
        }
        let text = text.replace('\\', "/");
        let mut rest = text.trim_start_matches("./").trim_start_matches("**/").trim_start_matches('/');
        let (mut pieces, mut names) = (Vec::new(), Vec::<String>::new());
        while let Some(first) = rest.chars().next() {
            rest = &rest[first.len_utf8()..];
            pieces.push(match first {
                '{' => {
                    let (name, after) =
                        rest.split_once('}').ok_or(format!("a `{{` is not closed; {EXAMPLE}"))?;
                    let name = name.trim();
                    if name.is_empty() || name.contains(['{', '/', ':', '*']) {
                        return Err(format!("{} is no name for a field; {EXAMPLE}", quoted(name)));
                    }
                    rest = after;
                    let known = names.iter().position(|own| own.eq_ignore_ascii_case(name));
                    names.extend(known.is_none().then(|| name.to_owned()));
                    Piece::Field(known.unwrap_or(names.len() - 1))
                }
                '}' => return Err(format!("a `}}` is not opened; {EXAMPLE}")),
                '*' => Piece::Any,
                letter => Piece::Letter(letter),
            });
        }
        if names.is_empty() {
            return Err(format!("it has no field; {EXAMPLE}, and put a glob in `files`"));
        }
        let last = pieces.rsplit(|&piece| piece == Piece::Letter('/')).next().unwrap_or_default();
        let has_extension = last.contains(&Piece::Letter('.'));
        let depth = 1 + pieces.iter().filter(|&&piece| piece == Piece::Letter('/')).count();
        Ok(Pattern { pieces, names, depth, has_extension })
    }

    /// The index of the field with this name, in any case.
    pub(crate) fn field(&self, name: &str) -> Option<usize> {
        self.names.iter().position(|own| own.eq_ignore_ascii_case(name))
    }

    /// The ways to read the last `depth` parts of a path, those with the shortest fields first.
    pub(crate) fn readings<'a>(&self, end: &'a str) -> Vec<Reading<'a>> {
        let stem = end.rsplit_once('.').filter(|(_, extension)| !extension.contains('/'));
        let stem = stem.map_or(end, |(stem, _)| stem);
        let texts = if self.has_extension { [end, stem] } else { [stem, end] };
        // A pattern that starts with letters may start at any word of a name.
        let is_start = |text: &str, at: usize| match self.pieces[0] {
            Piece::Letter(first) => {
                let is_within = first.is_alphanumeric() && text[..at].ends_with(char::is_alphanumeric);
                !(is_within || text[..at].contains('/'))
            }
            _ => at == 0,
        };
        let mut search = Search { steps: 0, any_case: false, fields: Vec::new(), found: Vec::new() };
        for text in texts {
            for any_case in [false, true] {
                search.any_case = any_case;
                for (at, _) in text.char_indices().filter(|&(at, _)| is_start(text, at)) {
                    search.read(&self.pieces, &text[at..]);
                }
                if !search.found.is_empty() {
                    return search.found;
                }
            }
        }
        Vec::new()
    }
}

struct Search<'a> {
    steps: usize,
    any_case: bool,
    fields: Reading<'a>,
    found: Vec<Reading<'a>>,
}

impl<'a> Search<'a> {
    fn read(&mut self, pieces: &[Piece], text: &'a str) {
        self.steps += 1;
        if self.steps > MOST_STEPS || self.found.len() >= MOST_READINGS {
            return;
        }
        let Some((&piece, after)) = pieces.split_first() else {
            if text.is_empty() && !self.found.contains(&self.fields) {
                self.found.push(self.fields.clone());
            }
            return;
        };
        let part = text.split('/').next().unwrap_or_default();
        let ends = part.char_indices().map(|(at, c)| at + c.len_utf8());
        match piece {
            Piece::Letter(letter) => {
                let any_case = self.any_case;
                let is_it = |c: char| c == letter || (any_case && c.to_lowercase().eq(letter.to_lowercase()));
                if let Some(rest) = text.strip_prefix(is_it) {
                    self.read(after, rest);
                }
            }
            Piece::Any => [0].into_iter().chain(ends).for_each(|end| self.read(after, &text[end..])),
            Piece::Field(name) => {
                // Two fields with nothing between them part where digits start or end.
                let is_digit = |c: char| c.is_ascii_digit();
                let touches = matches!(after.first(), Some(Piece::Field(_)));
                for (own, rest) in ends.map(|end| text.split_at(end)) {
                    if !touches || own.ends_with(is_digit) != rest.starts_with(is_digit) {
                        self.fields.push((name, own));
                        self.read(after, rest);
                        self.fields.pop();
                    }
                }
            }
        }
    }
}
