//! Identifiers that are one though they are written in different ways.

use std::collections::{HashMap, HashSet};

use dicrotic_formats::wording::quoted;

/// Without letter case, spaces and a final `.0`.
pub(super) fn plain(id: &str) -> String {
    let mut id: String = id.chars().filter(|c| !c.is_whitespace()).flat_map(char::to_lowercase).collect();
    let is_all = |text: &str, test: fn(char) -> bool| !text.is_empty() && text.chars().all(test);
    if let Some((whole, zeros)) = id.split_once(['.', ','])
        && is_all(whole, |c| c.is_ascii_digit())
        && is_all(zeros, |c| c == '0')
        && zeros.len() < 3
    {
        id.truncate(whole.len());
    }
    id
}

/// Also without the leading zeros of its numbers: `S012` is `s12`, but `1.05` is not `1.5`.
pub(crate) fn folded(id: &str) -> String {
    let id = plain(id);
    let (mut kept, mut rest) = (String::with_capacity(id.len()), id.chars().peekable());
    while let Some(c) = rest.next() {
        let is_within =
            kept.strip_suffix(['.', ',']).unwrap_or(&kept).ends_with(|c: char| c.is_ascii_digit());
        if c != '0' || is_within || !rest.peek().is_some_and(char::is_ascii_digit) {
            kept.push(c);
        }
    }
    kept
}

/// Each identifier once, in order of appearance.
pub(crate) fn distinct<'a>(ids: impl IntoIterator<Item = &'a str>) -> Vec<&'a str> {
    let mut seen = HashSet::new();
    ids.into_iter().filter(|id| seen.insert(*id)).collect()
}

pub(super) fn grouped<'a>(ids: &[&'a str], form: fn(&str) -> String) -> HashMap<String, Vec<&'a str>> {
    let mut groups = HashMap::<_, Vec<_>>::new();
    ids.iter().for_each(|id| groups.entry(form(id)).or_default().push(*id));
    groups
}

/// The first few pairs, as in "`001` with `1`".
pub(crate) fn pairs(pairs: &[(&str, &str)], link: &str) -> String {
    const SHOWN: usize = 6;
    let shown = pairs.iter().take(SHOWN).map(|(a, b)| format!("{} {link} {}", quoted(a), quoted(b)));
    let more = if pairs.len() > SHOWN { format!(" and {} more", pairs.len() - SHOWN) } else { String::new() };
    shown.collect::<Vec<_>>().join(", ") + &more
}

/// How the identifiers of the recordings meet those of a table.
#[derive(Default)]
pub(crate) struct Matches<'a> {
    /// The table's identifier for each of ours that has one.
    pub(crate) partner: HashMap<&'a str, &'a str>,
    /// Those among them that are written differently.
    pub(crate) respelled: Vec<(&'a str, &'a str)>,
    /// Ours that have none, each with what it resembles.
    pub(crate) near: Vec<(&'a str, &'a str)>,
}

impl<'a> Matches<'a> {
    /// Both lists are without repeats.
    pub(crate) fn between(ours: &[&'a str], theirs: &[&'a str]) -> Matches<'a> {
        let exact: HashSet<&str> = theirs.iter().copied().collect();
        let mut matches = Matches::default();
        matches.partner.extend(ours.iter().filter(|id| exact.contains(*id)).map(|&id| (id, id)));
        if matches.partner.len() == ours.len() {
            return matches;
        }
        let (rivals, candidates) = (grouped(ours, folded), grouped(theirs, folded));
        let mut strangers = Vec::new();
        for &id in ours.iter().filter(|id| !exact.contains(*id)) {
            let form = folded(id);
            match candidates.get(&form).map(Vec::as_slice) {
                Some(&[only]) if rivals[&form].len() == 1 => matches.respelled.push((id, only)),
                Some(several) => matches.near.extend(several.iter().take(4).map(|&other| (id, other))),
                None => strangers.push(id),
            }
        }
        matches.partner.extend(matches.respelled.iter().copied());
        let taken: HashSet<&str> = matches.partner.values().copied().collect();
        let free: Vec<&str> = theirs.iter().copied().filter(|id| !taken.contains(id)).collect();
        let free = grouped(&free, outline);
        for id in strangers {
            matches
                .near
                .extend(free.get(&outline(id)).into_iter().flatten().take(2).map(|&other| (id, other)));
        }
        matches
    }
}

/// Too loose to join on: the digits alone, or else the letters alone.
fn outline(id: &str) -> String {
    let id = folded(id);
    let has_digits = id.contains(|c: char| c.is_ascii_digit());
    id.chars().filter(|c| if has_digits { c.is_ascii_digit() } else { c.is_alphabetic() }).collect()
}
