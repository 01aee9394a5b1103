//! Chooses the channel of each signal and of time, and finds its unit: for `run`, `inspect` and `init` alike.

mod column;
mod search;

use dicrotic_formats::names::{Quantity, Unit, is_arbitrary};
use dicrotic_formats::wording::{listed, quoted};
use dicrotic_formats::{Heading, Result};
use dicrotic_schema::{Fault, Signal, fault};

use column::Column;
pub(crate) use column::{Meaning, meaning};
use search::Search;

use crate::{Channel, Channels};

const PRESSURE: Quantity = Quantity::Signal(Signal::Pressure);
const PERIPHERAL: Quantity = Quantity::Signal(Signal::PeripheralPressure);
const CUFF_REMEDY: &str =
    "an uncalibrated pressure needs cuff values (`sbp` and `dbp`) in a manifest or covariates";

/// The signals to take from one file.
#[derive(Clone, PartialEq)]
pub(crate) enum Wanted {
    /// Those that the settings name, or all that are found, except these.
    AllBut(Vec<Signal>),
    Only(Signal),
}

impl Wanted {
    pub(crate) fn includes(&self, signal: Signal) -> bool {
        match self {
            Wanted::AllBut(others) => !others.contains(&signal),
            Wanted::Only(own) => *own == signal,
        }
    }
}

pub(crate) struct Chosen {
    pub(crate) signal: Signal,
    pub(crate) column: usize,
    /// What gives its fixed unit; `None` for a pressure in arbitrary units.
    pub(crate) factor: Option<f64>,
}

/// The channels to read.
#[derive(Default)]
pub(crate) struct Choice {
    pub(crate) signals: Vec<Chosen>,
    /// Time may lack a unit, which a rate can then settle.
    pub(crate) time: Option<(usize, Option<f64>)>,
    /// Why signals were left out.
    pub(crate) notes: Vec<String>,
}

fn columns(headings: &[Heading]) -> Vec<Column<'_>> {
    headings.iter().enumerate().map(|(i, heading)| Column::new(i, heading)).collect()
}

/// Whether any channel could be a signal, if need be with a unit or a choice from the user.
pub(crate) fn has_signal(headings: &[Heading], settings: &Channels) -> bool {
    let columns = columns(headings);
    let is_candidate = |column: &Column| !column.signals().is_empty() || column.is_tonometry();
    columns.iter().any(is_candidate)
        || (!settings.signals().is_empty()
            && choose(headings, settings, &Wanted::AllBut(Vec::new()), true).is_ok())
}

/// Every fault is reported at once, so that one round of settings cures them. With cuff values, a
/// pressure may be in arbitrary units.
pub(crate) fn choose(
    headings: &[Heading],
    settings: &Channels,
    wanted: &Wanted,
    has_cuff: bool,
) -> Result<Choice> {
    let (columns, unset) = (columns(headings), Channel::default());
    let (mut choice, mut faults, mut taken) = (Choice::default(), Vec::new(), Vec::new());
    for quantity in quantities(headings, settings, wanted) {
        let is_required = matches!(wanted, Wanted::Only(_)) && quantity != Quantity::Time;
        let setting = settings.get(quantity).or(is_required.then_some(&unset));
        let is_stated_raw = setting.and_then(|setting| setting.unit.as_deref()).is_some_and(is_arbitrary);
        let may_be_raw = [PRESSURE, PERIPHERAL].contains(&quantity) && (has_cuff || is_stated_raw);
        let search = Search { columns: &columns, quantity, setting, taken: &taken, may_be_raw };
        let column = match search.candidates().as_deref() {
            Ok([]) => continue,
            Ok(&[column]) => column,
            // The pressure can be analysed without the signal that is in doubt.
            Ok(several)
                if setting.is_none() && choice.signals.iter().any(|own| own.signal == Signal::Pressure) =>
            {
                let (name, doubt) = (quantity.name(), search.ambiguous(several));
                choice.notes.push(format!("{name} is left out, as {doubt}, and name the pressure too"));
                continue;
            }
            Ok(several) => {
                faults.push(search.ambiguous(several));
                continue;
            }
            Err(fault) => {
                faults.push(fault.clone());
                continue;
            }
        };
        if taken.contains(&column.index) {
            let (label, key) = (quoted(&column.label()), quantity.name());
            faults.push(fault!(Channel, "{label} is chosen twice", "correct input.channels.{key}"));
            continue;
        }
        taken.push(column.index);
        let is_raw = may_be_raw
            && (is_stated_raw
                || (column.is_uncalibrated() && setting.is_none_or(|setting| setting.unit.is_none())));
        match (quantity, if is_raw { Ok(None) } else { factor(column, quantity, setting) }) {
            (_, Err(fault)) => faults.push(fault),
            (Quantity::Time, Ok(factor)) => choice.time = Some((column.index, factor)),
            (_, Ok(None)) if !is_raw => faults.push(no_unit(column, quantity)),
            (Quantity::Signal(signal), Ok(factor)) => {
                choice.signals.push(Chosen { signal, column: column.index, factor })
            }
        }
    }
    if faults.is_empty() && choice.signals.is_empty() {
        let (among, column) = (listed(columns.iter().map(Column::label)), columns.len().min(2));
        faults.push(fault!(
            Channel,
            "no signal is recognised among {among}",
            "choose one by name or number, as in --set input.channels.pressure.column={column} \
             --set input.channels.pressure.unit=mmHg; {CUFF_REMEDY}"
        ));
    }
    faults.into_iter().reduce(Fault::also).map_or(Ok(choice), Err)
}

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

/// The settings that would end the doubts that [`choose`] has without any; none if it has no doubts.
pub(crate) fn picks(headings: &[Heading]) -> Vec<Pick> {
    let (columns, mut taken, mut picks) = (columns(headings), Vec::new(), Vec::new());
    for quantity in quantities(headings, &Channels::default(), &Wanted::AllBut(Vec::new())) {
        let may_be_raw = [PRESSURE, PERIPHERAL].contains(&quantity);
        let search = Search { columns: &columns, quantity, setting: None, taken: &taken, may_be_raw };
        let found = search.candidates().unwrap_or_default();
        let mut names = found.iter().map(|column| column.heading.name.clone());
        if let (Quantity::Signal(signal), Some(name)) = (quantity, names.next()) {
            picks.push(Pick { signal, name, others: names.collect() });
        }
        taken.extend(found.first().map(|column| column.index));
    }
    if picks.iter().any(|pick| !pick.others.is_empty()) { picks } else { Vec::new() }
}

/// What to look for, in order.
fn quantities(headings: &[Heading], settings: &Channels, wanted: &Wanted) -> Vec<Quantity> {
    let mut signals = if let Wanted::Only(signal) = wanted { vec![*signal] } else { settings.signals() };
    if signals.is_empty() {
        let is_default =
            |signal: &Signal| headings.iter().any(|heading| heading.default_for == Some(*signal));
        signals = Signal::ALL.iter().copied().filter(is_default).collect();
    }
    if signals.is_empty() {
        signals =
            Signal::ALL.iter().copied().filter(|&signal| signal != Signal::PeripheralPressure).collect();
    }
    // A peripheral pressure that is named is no candidate for the other pressure.
    if settings.get(PERIPHERAL).is_some_and(|own| own.name.is_some() || own.column.is_some()) {
        signals.sort_by_key(|&signal| signal != Signal::PeripheralPressure);
    }
    signals.retain(|&signal| wanted.includes(signal));
    [Quantity::Time].into_iter().chain(signals.into_iter().map(Quantity::Signal)).collect()
}

fn factor(column: &Column, quantity: Quantity, setting: Option<&Channel>) -> Result<Option<f64>> {
    let (own, key) = (column.factor(quantity), quantity.name());
    let (label, unit) = (quoted(&column.label()), quoted(column.unit_text.unwrap_or("clock time")));
    let stated = setting.and_then(|setting| setting.unit.as_deref());
    let factor = stated.and_then(Unit::parse).and_then(|unit| unit.factor(quantity));
    if let Some(rival) = column.rival {
        let is_settled = factor.is_some()
            && [own, Unit::parse(rival).and_then(|unit| unit.factor(quantity))].contains(&factor);
        return is_settled.then_some(factor).ok_or_else(|| {
            let remedy = format!("correct one, or set input.channels.{key}.unit");
            fault!(
                Unit,
                "{label} is in {unit} by its name, but its unit is given as {}",
                "{remedy}",
                quoted(rival)
            )
        });
    }
    if own.is_none() && column.unit.is_some() {
        let cuff = cuff_remedy(column, quantity);
        return Err(fault!(
            Unit,
            "{label} is in {unit}, which is not a unit of {key}",
            "correct the header, or choose the columns to read in [input.channels]{cuff}"
        ));
    }
    let Some(stated) = stated else { return Ok(own) };
    if own.is_some() && own != factor {
        return Err(fault!(
            Unit,
            "{label} is in {unit}, but input.channels.{key}.unit says `{stated}`",
            "remove the setting or correct the header"
        ));
    }
    Ok(factor)
}

fn no_unit(column: &Column, quantity: Quantity) -> Fault {
    let cause =
        column.unit_text.map_or("no unit".to_owned(), |unit| format!("the unknown unit {}", quoted(unit)));
    let (label, key, cuff) = (quoted(&column.label()), quantity.name(), cuff_remedy(column, quantity));
    let (units, fixed) = (quantity.units().join(", "), quantity.units()[0]);
    fault!(
        Unit,
        "{label} has {cause}",
        "put one of {units} in its header, or give it, as in --set \
         input.channels.{key}.unit={fixed}{cuff}"
    )
}

fn cuff_remedy(column: &Column, quantity: Quantity) -> String {
    let applies = [PRESSURE, PERIPHERAL].contains(&quantity) && column.is_uncalibrated();
    if applies { format!("; {CUFF_REMEDY}") } else { String::new() }
}
