//! The patterns that the names of a folder's files suggest.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};

/// Each field's name, with the words that announce it, as `V` does in `V2`, and those that are its values.
const FIELDS: [(&str, &str, &str); 9] = [
    (
        "subject",
        "s sub subj subject p pt pat patient participant id animal rat mouse pig dog sheep case vol",
        "",
    ),
    ("visit", "v vis visit t tp timepoint fu", "pre post before after baseline base bl followup fu"),
    ("session", "ses sess session", ""),
    ("day", "d day", ""),
    ("week", "w wk week", ""),
    ("repeat", "r rep repeat run trial take rec", ""),
    (
        "site",
        "site",
        "aorta aortic ao carotid car cca brachial bra radial rad femoral fem finger coronary pulmonary",
    ),
    ("side", "side", "left right l r"),
    (
        "group",
        "g grp group arm cohort centre center",
        "control controls ctrl patient patients case cases healthy sham wt ko young old male female m f",
    ),
];

/// A pattern, and how it was come by.
#[derive(Clone)]
pub(super) struct Proposal {
    pub(super) pattern: String,
    /// Whether it says more than that each file is a subject.
    pub(super) is_telling: bool,
    /// Whether a subject's name recurs in several groups, where it may be another subject's.
    pub(super) is_doubtful: bool,
}

/// One word of every name, and what follows it.
struct Slot<'a> {
    words: Vec<&'a str>,
    after: &'a str,
    /// The letters before a number that all its words share.
    prefix: &'a str,
    /// How many different words it has.
    count: usize,
}

/// The likeliest first. `names` are relative paths with `/` between their parts.
pub(super) fn proposals(names: &[String]) -> Vec<Proposal> {
    let Some((slots, extension)) = slots(names) else { return Vec::new() };
    let fields: Vec<Option<&str>> = (0..slots.len()).map(|at| field(&slots, at)).collect();
    let may_be_subject = |&at: &usize| match fields[at] {
        Some(name) => name == "subject",
        None => slots[at].count > 1 && !slots[at].words.iter().all(|word| is_date(word)),
    };
    let mut subjects: Vec<usize> = (0..slots.len()).filter(may_be_subject).collect();
    // A number that no two files share counts the recordings, if something else could be the subject.
    let is_counter = |at: usize| {
        slots[at].count == slots[at].words.len()
            && slots
                .iter()
                .any(|other| other.after == "/" && other.count > 2 && other.count < slots[at].count)
    };
    // Names tend to start with the subject.
    let first = subjects.first().copied();
    let weight = |at: usize| slots[at].count * if Some(at) == first { 2 } else { 1 };
    subjects.sort_by_key(|&at| (is_counter(at), Reverse(weight(at))));
    if subjects.iter().any(|&at| fields[at].is_some()) {
        subjects.retain(|&at| fields[at].is_some());
    }
    let mut all: Vec<Proposal> = Vec::new();
    for &subject in subjects.iter().take(3) {
        // A folder `012` for the files `S012…` shows that the number alone is the subject.
        let twins: Vec<usize> = (0..slots.len()).filter(|&at| slots[at].repeats(&slots[subject])).collect();
        let is_bare = twins.iter().any(|&at| slots[at].prefix != slots[subject].prefix);
        let usual = if is_bare { Keep::Number } else { Keep::Word };
        for keep in [usual, Keep::Number, Keep::Word, Keep::Label] {
            for keeps_prefixes in [false, true] {
                let plan =
                    Plan { slots: &slots, fields: &fields, subject, twins: &twins, keep, keeps_prefixes };
                let proposal = plan.proposal(extension);
                if all.iter().all(|other| other.pattern != proposal.pattern) {
                    all.push(proposal);
                }
            }
        }
    }
    all
}

/// How much of `sub-S012` is the subject.
#[derive(Clone, Copy, PartialEq)]
enum Keep {
    Number,
    Word,
    Label,
}

struct Plan<'a> {
    slots: &'a [Slot<'a>],
    fields: &'a [Option<&'a str>],
    subject: usize,
    /// The slots that hold the subject, as a folder and its files may.
    twins: &'a [usize],
    keep: Keep,
    /// Whether a visit is `V2`, and not `2`.
    keeps_prefixes: bool,
}

impl Plan<'_> {
    fn proposal(&self, extension: &str) -> Proposal {
        let Plan { slots, subject, twins, keep, .. } = *self;
        let is_label =
            |at: usize| slots[at].count == 1 && slots[at].after != "/" && twins.contains(&(at + 1));
        let (mut pattern, mut named, mut is_doubtful) = (String::new(), Vec::<(usize, String)>::new(), false);
        for (at, slot) in slots.iter().enumerate() {
            if twins.contains(&at) {
                pattern += &match keep {
                    Keep::Number => format!("{}{{subject}}", slot.prefix),
                    // The folder `012` cannot be the subject `S012` too.
                    _ if slot.prefix.len()
                        < twins.iter().map(|&at| slots[at].prefix.len()).max().unwrap_or(0) =>
                    {
                        "*".to_owned()
                    }
                    _ => "{subject}".to_owned(),
                };
            } else if keep == Keep::Label && is_label(at) {
                continue;
            } else if slot.count == 1 {
                pattern += slot.words[0];
            } else {
                let twin = named.iter().find(|(other, _)| slot.words == slots[*other].words);
                let name = twin.map_or_else(|| self.name(at, &named), |(_, name)| name.clone());
                let may_be_group = self.fields[at].is_none() && at < subject && !name.starts_with("date");
                is_doubtful |= (name == "group" || may_be_group) && slots[subject].recurs_across(slot);
                pattern += &format!("{}{{{name}}}", if self.keeps_prefixes { "" } else { slot.prefix });
                named.push((at, name));
            }
            pattern += slot.after;
        }
        // The folders that all files share say nothing.
        let start = pattern[..pattern.find('{').unwrap_or(0)].rfind('/').map_or(0, |at| at + 1);
        let is_in_folder = twins.iter().any(|&at| slots[at..].iter().any(|slot| slot.after == "/"));
        let is_telling = !named.is_empty() || is_in_folder;
        Proposal { pattern: format!("{}.{extension}", &pattern[start..]), is_telling, is_doubtful }
    }

    fn name(&self, at: usize, named: &[(usize, String)]) -> String {
        let slot = &self.slots[at];
        let usual: &[&str] = match self.fields[at].filter(|&name| name != "subject") {
            Some(name) => &[name],
            None if slot.words.iter().all(|word| is_date(word)) => &["date"],
            None if slot.is_numbered() => &["visit", "repeat", "number"],
            None if slot.after == "/" && !self.slots[self.subject].recurs_across(slot) => &["group"],
            None => &["condition"],
        };
        let is_free = |name: &String| {
            named.iter().all(|(_, own)| own != name)
                && (self.fields[at].is_some() || !self.fields.contains(&Some(name)))
        };
        let numbered = (2..).map(|number| format!("{}_{number}", usual[0]));
        usual.iter().map(|&name| name.to_owned()).chain(numbered).find(is_free).unwrap_or_default()
    }
}

impl<'a> Slot<'a> {
    fn new(words: Vec<&'a str>, after: &'a str) -> Slot<'a> {
        let letters = |word: &'a str| word.split_at(word.find(is_digit).unwrap_or(0)).0;
        let prefix = letters(words[0]);
        let is_shared = words.iter().all(|word| letters(word).eq_ignore_ascii_case(prefix));
        let count = words.iter().map(|word| word.to_lowercase()).collect::<HashSet<_>>().len();
        Slot { prefix: if is_shared { prefix } else { "" }, words, after, count }
    }

    fn values(&self) -> impl Iterator<Item = &str> {
        self.words.iter().map(|word| word[self.prefix.len()..].trim_start_matches('0'))
    }

    fn is_numbered(&self) -> bool {
        self.values().all(|value| value.chars().all(is_digit))
    }

    /// Whether it is `other`, or says the same in another part of nearly every path.
    fn repeats(&self, other: &Slot) -> bool {
        let alike = self.values().zip(other.values()).filter(|(a, b)| a.eq_ignore_ascii_case(b)).count();
        let is_folder = self.after == "/" || other.after == "/";
        let is_evident = other.count > 1 || self.words == other.words;
        std::ptr::eq(self, other) || (is_folder && is_evident && 5 * alike >= 4 * self.words.len())
    }

    /// Whether one of its words goes with several of `other`.
    fn recurs_across(&self, other: &Slot) -> bool {
        let mut first = HashMap::new();
        self.words.iter().zip(&other.words).any(|(own, other)| *first.entry(own).or_insert(other) != other)
    }
}

/// The field that a slot is by its prefix, by the word before it, or by its values.
fn field(slots: &[Slot], at: usize) -> Option<&'static str> {
    let is_among = |word: &str, words: &str| {
        !word.is_empty() && words.split(' ').any(|own| own.eq_ignore_ascii_case(word))
    };
    let slot = &slots[at];
    let before = slots[..at].last().filter(|before| before.count == 1 && before.after != "/");
    let label =
        if slot.prefix.is_empty() { before.map_or("", |before| before.words[0]) } else { slot.prefix };
    let has_values =
        |values| 2 * slot.words.iter().filter(|word| is_among(word, values)).count() > slot.words.len();
    let by_value = FIELDS.iter().find(|(_, _, values)| has_values(values));
    by_value.or_else(|| FIELDS.iter().find(|(_, labels, _)| is_among(label, labels))).map(|(name, ..)| *name)
}

/// The slots and the extension of the commonest form of name, if three files in four have it.
fn slots(names: &[String]) -> Option<(Vec<Slot<'_>>, &str)> {
    let names: Vec<(&str, &str)> = names.iter().filter_map(|name| name.rsplit_once('.')).collect();
    let cut: Vec<Vec<(&str, &str)>> = names.iter().map(|(stem, _)| words(stem)).collect();
    let mut forms = HashMap::<Vec<&str>, Vec<usize>>::new();
    for (index, words) in cut.iter().enumerate() {
        forms.entry(words.iter().map(|(_, after)| *after).collect()).or_default().push(index);
    }
    let (form, alike) = forms.into_iter().max_by_key(|(_, alike)| alike.len())?;
    let is_plain = alike.iter().all(|&index| !names[index].0.contains(['{', '}', '*', '\\']));
    if alike.len() < 2 || 4 * alike.len() < 3 * names.len() || !is_plain {
        return None;
    }
    let slot =
        |(at, after): (usize, _)| Slot::new(alike.iter().map(|&index| cut[index][at].0).collect(), after);
    let extension = names[alike[0]].1;
    let is_shared = names.iter().all(|(_, own)| own.eq_ignore_ascii_case(extension));
    Some((form.into_iter().enumerate().map(slot).collect(), if is_shared { extension } else { "*" }))
}

/// Each word of a path, with what parts it from the next.
fn words(stem: &str) -> Vec<(&str, &str)> {
    // Beside other marks, a hyphen between digits lies within a word: `01-003_V1`, `2024-05-01`.
    let keeps_hyphens = stem.contains(['_', ' ', '/']);
    let is_mark = |at: usize| match stem.as_bytes()[at] {
        b'-' | b'.' => {
            !(keeps_hyphens && stem[..at].ends_with(is_digit) && stem[at + 1..].starts_with(is_digit))
        }
        byte => b"/_ ".contains(&byte),
    };
    let (mut words, mut start) = (Vec::new(), 0);
    while start < stem.len() {
        // `S012V2` is two words.
        let is_next = |at: usize| {
            stem.is_char_boundary(at)
                && stem[start..at].ends_with(is_digit)
                && stem[at..].starts_with(char::is_alphabetic)
                && stem[at..].trim_start_matches(char::is_alphabetic).starts_with(is_digit)
        };
        let end = (start..stem.len()).find(|&at| is_mark(at) || is_next(at)).unwrap_or(stem.len());
        let next = (end..stem.len()).find(|&at| !is_mark(at)).unwrap_or(stem.len());
        words.push((&stem[start..end], &stem[end..next]));
        start = next;
    }
    words
}

fn is_digit(c: char) -> bool {
    c.is_ascii_digit()
}

/// As `20240501` or `2024-05-01`.
fn is_date(word: &str) -> bool {
    let digits: String = word.chars().filter(|&c| c != '-' && c != '.').collect();
    let is_month = |digits: &str| ("01"..="12").contains(&digits);
    digits.len() == 8
        && digits.chars().all(is_digit)
        && (digits.starts_with("19") || digits.starts_with("20"))
        && is_month(&digits[4..6])
}
