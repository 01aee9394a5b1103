//! What `inspect` and `init` show and propose: the candidates that a run chooses among.

use dicrotic_formats::Heading;
use dicrotic_formats::names::Quantity;
use dicrotic_schema::Signal;

use super::column::{Column, columns};
use super::search::Search;
use super::{Choice, PERIPHERAL, PRESSURE, Wanted, quantities};
use crate::Channels;

/// A channel for one signal, and the others that would fit too.
#[derive(Clone, Debug, PartialEq)]
pub struct Pick {
    /// What it is to be read as.
    pub signal: Signal,
    /// The channel that a run's message proposes; empty if it has no name.
    pub name: String,
    /// The other candidates.
    pub others: Vec<String>,
}

/// A channel, and what a run makes of it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Role {
    /// As written; empty if it has none.
    pub name: String,
    /// The unit that the file states.
    pub unit: Option<String>,
    /// The key of `[input.channels]` that it is read as.
    pub read_as: Option<&'static str>,
    /// The key that it is a candidate for, if no channel were set.
    pub could_be: Option<&'static str>,
    /// Whether its unit is one of that quantity.
    pub has_unit: bool,
    /// Whether neither its name nor its unit says what it is.
    pub is_unknown: bool,
}

/// The candidates for each quantity, with no settings. The first of each is taken.
fn candidates<'a>(headings: &[Heading], columns: &'a [Column<'a>]) -> Vec<(Quantity, Vec<&'a Column<'a>>)> {
    let (mut taken, mut all) = (Vec::new(), Vec::new());
    for quantity in quantities(headings, &Channels::default(), &Wanted::AllBut(Vec::new())) {
        let may_be_raw = [PRESSURE, PERIPHERAL].contains(&quantity);
        let search = Search { columns, quantity, setting: None, taken: &taken, may_be_raw };
        let found = search.candidates().unwrap_or_default();
        taken.extend(found.first().map(|column| column.index));
        all.push((quantity, found));
    }
    all
}

/// The settings that would end the doubts that a run has without any; none if it has no doubts.
pub(crate) fn picks(headings: &[Heading]) -> Vec<Pick> {
    let (columns, mut picks) = (columns(headings), Vec::new());
    for (quantity, found) in candidates(headings, &columns) {
        // Once named, an extra signal without a unit would fail the recording.
        let is_usable = |column: &&&Column| {
            [PRESSURE, PERIPHERAL].contains(&quantity) || column.factor(quantity).is_some()
        };
        let mut names = found.iter().filter(is_usable).map(|column| column.heading.name.clone());
        if let (Quantity::Signal(signal), Some(name)) = (quantity, names.next()) {
            picks.push(Pick { signal, name, others: names.collect() });
        }
    }
    if picks.iter().any(|pick| !pick.others.is_empty()) { picks } else { Vec::new() }
}

/// The role of each channel. `choice` is absent if a run can make none.
pub(crate) fn roles(headings: &[Heading], choice: Option<Choice>) -> Vec<Role> {
    let columns = columns(headings);
    let role = |column: &Column| Role {
        name: column.heading.name.clone(),
        unit: column.unit_text.map(str::to_owned),
        read_as: None,
        could_be: None,
        has_unit: false,
        is_unknown: column.unit.is_none()
            && !(column.heading.is_label || column.heading.is_clock || column.is_other_trace())
            && !Quantity::all().any(|quantity| column.name.names(quantity)),
    };
    let mut roles: Vec<Role> = columns.iter().map(role).collect();
    for (quantity, found) in candidates(headings, &columns).into_iter().rev() {
        for column in found {
            roles[column.index].could_be = Some(quantity.name());
            roles[column.index].has_unit = column.factor(quantity).is_some() && column.rival.is_none();
        }
    }
    let Choice { signals, time, .. } = choice.unwrap_or_default();
    let signals = signals.iter().map(|chosen| (chosen.column, chosen.signal.name()));
    for (column, key) in signals.chain(time.map(|(column, _)| (column, Quantity::Time.name()))) {
        roles[column].read_as = Some(key);
    }
    roles
}
