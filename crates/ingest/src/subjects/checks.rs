//! What would make one subject count as several.

use std::collections::{HashMap, HashSet};

use dicrotic_formats::grid::{self, Column};
use dicrotic_formats::wording::quoted;

use super::column::{claimants, repeating};
use super::spelling::{distinct, folded, grouped, pairs, plain};
use super::tables::NAME_IT;
use crate::entry::{Basis, Entry};

/// Makes one subject of those that differ only in case, spaces or `.0`, unless the covariates list two of
/// them. Leading zeros do tell subjects apart in some studies, so those are only pointed out.
pub(crate) fn unify(entries: &mut [Entry], listed: &[&str], warnings: &mut Vec<String>) {
    let given = entries.iter().filter(|entry| entry.basis > Basis::Recording && !entry.is_own_subject());
    let ids = distinct(given.map(|entry| &*entry.known.subject));
    let (listed, groups): (HashSet<&str>, _) = (listed.iter().copied().collect(), grouped(&ids, folded));
    if groups.len() == ids.len() {
        return;
    }
    let are_listed = |group: &[&str]| group.iter().filter(|id| listed.contains(*id)).count() > 1;
    let known: HashSet<&String> =
        groups.iter().filter(|(_, all)| are_listed(all)).map(|(form, _)| form).collect();
    let (alike, mut merged, mut apart) = (grouped(&ids, plain), Vec::new(), Vec::new());
    for &id in ids.iter().filter(|id| !known.contains(&folded(id))) {
        match (alike[&plain(id)][0], groups[&folded(id)][0]) {
            (first, _) if first != id => merged.push((id, first)),
            (_, first) if first != id => apart.push((id, first)),
            _ => {}
        }
    }
    if !merged.is_empty() {
        warnings.push(format!(
            "subjects that differ only in case, spaces or `.0` count as one: {}; rename any that are two",
            pairs(&merged, "as")
        ));
    }
    if !apart.is_empty() {
        warnings.push(format!(
            "subjects that differ only in leading zeros count as two: {}; write alike any that are one",
            pairs(&apart, "and")
        ));
    }
    let merged: HashMap<String, String> =
        merged.into_iter().map(|(id, first)| (id.into(), first.into())).collect();
    for entry in entries {
        if let Some(first) = merged.get(&*entry.known.subject) {
            entry.known.subject = first.as_str().into();
        }
    }
}

/// A warning if each recording is a subject of its own, though a covariate repeats like an identifier. Only
/// the first `own` columns describe recordings; of the rest, only a usual name is suspect.
pub(crate) fn unclaimed(entries: &[Entry], columns: &[Column], own: usize) -> Option<String> {
    let is_unsure = |entry: &Entry| entry.basis <= Basis::VagueName || entry.is_own_subject();
    let count = || distinct(entries.iter().map(|entry| &*entry.known.subject)).len();
    if columns.is_empty() || !entries.iter().all(is_unsure) || count() < entries.len() {
        return None;
    }
    let repeats = |(_, array): &&Column| {
        grid::texts(array)
            .is_some_and(|cells| distinct(cells.iter().flatten()).len() < cells.iter().flatten().count())
    };
    let usual = claimants(columns).into_iter().find(repeats).map(|(field, _)| field.name().as_str());
    let name = usual.or_else(|| repeating(columns.get(..own)?))?;
    let is_own = columns.iter().take(own).any(|(field, _)| field.name() == name);
    let remedy = if is_own { NAME_IT } else { "give the subjects in a manifest or by input.pattern" };
    Some(format!(
        "each recording counts as a subject of its own, but {} repeats like an identifier; if it is one, {remedy}",
        quoted(name)
    ))
}
