//! Chooses the channel of each signal and of time, and finds its unit.

mod column;

use dicrotic_schema::{Signal, did_you_mean};

use column::Column;
pub(crate) use column::{is_recognised, is_signal};

use crate::error::{counted, listed, quoted};
use crate::formats::Heading;
use crate::units::{Quantity, Unit, split_header};
use crate::{Channel, Channels};

/// The channels to read, each with the factor that gives its fixed unit.
#[derive(Default)]
pub(crate) struct Choice {
    pub(crate) signals: Vec<(Signal, usize, f64)>,
    /// Time may lack a unit, which a rate can then settle.
    pub(crate) time: Option<(usize, Option<f64>)>,
}

/// Every fault is reported at once, so that one round of settings cures them.
pub(crate) fn choose(headings: &[Heading], settings: &Channels) -> Result<Choice, String> {
    let columns: Vec<Column> =
        headings.iter().enumerate().map(|(i, heading)| Column::new(i, heading)).collect();
    let given = settings.signals();
    let wanted = if given.is_empty() { Signal::ALL } else { &given };
    let (mut choice, mut faults, mut taken) = (Choice::default(), Vec::new(), Vec::new());
    for quantity in [Quantity::Time].into_iter().chain(wanted.iter().copied().map(Quantity::Signal)) {
        let setting = settings.get(quantity);
        let found = find(&columns, quantity, setting, &taken).and_then(|column| {
            let Some(column) = column else { return Ok(()) };
            if taken.contains(&column.index) {
                let label = quoted(&column.label());
                return Err(format!("{label} is chosen twice; correct input.channels.{}", quantity.name()));
            }
            taken.push(column.index);
            match (quantity, factor(column, quantity, setting)?) {
                (Quantity::Time, factor) => choice.time = Some((column.index, factor)),
                (Quantity::Signal(signal), Some(factor)) => {
                    choice.signals.push((signal, column.index, factor))
                }
                (_, None) => return Err(no_unit(column, quantity)),
            }
            Ok(())
        });
        faults.extend(found.err());
    }
    if faults.is_empty() && choice.signals.is_empty() {
        faults.push(format!(
            "no signal is recognised among {}; choose one by name or number, as in \
             --set input.channels.pressure.column={} --set input.channels.pressure.unit=mmHg",
            listed(columns.iter().map(Column::label)),
            columns.len().min(2),
        ));
    }
    if faults.is_empty() { Ok(choice) } else { Err(faults.join(". Also, ")) }
}

fn find<'a>(
    columns: &'a [Column<'a>],
    quantity: Quantity,
    setting: Option<&Channel>,
    taken: &[usize],
) -> Result<Option<&'a Column<'a>>, String> {
    let key = quantity.name();
    let found = match setting {
        Some(Channel { column: Some(number), .. }) => {
            let has = counted(columns.len(), "column");
            let absent = || format!("it has {has}, so no column {number}; correct input.channels.{key}");
            vec![columns.get(number.wrapping_sub(1)).ok_or_else(absent)?]
        }
        Some(Channel { name: Some(name), .. }) => named(columns, name, quantity)?,
        _ => {
            let free = || columns.iter().filter(|column| !taken.contains(&column.index));
            let mut found: Vec<&Column> = free().filter(|column| column.fits(quantity)).collect();
            let has_unit = |column: &&Column| column.factor(quantity).is_some();
            if setting.is_none_or(|setting| setting.unit.is_none()) && found.iter().any(has_unit) {
                found.retain(has_unit);
            }
            if found.is_empty() && setting.is_some() {
                // A unit alone is enough where there is only one column that it can mean.
                found = free().filter(|column| column.unit.is_none()).collect();
                if found.len() != 1 || Quantity::all().any(|other| found[0].is_named(other)) {
                    let among = listed(columns.iter().map(Column::label));
                    return Err(format!(
                        "no {key} is recognised among {among}; give input.channels.{key} a name or column"
                    ));
                }
            }
            found
        }
    };
    match found[..] {
        [] | [_] => Ok(found.first().copied()),
        [first, ..] => Err(format!(
            "{} could be {key}: {}; choose one, as in --set {}",
            counted(found.len(), "column"),
            listed(found.iter().map(|column| column.label())),
            setting_for(first, columns, key),
        )),
    }
}

/// The setting that picks `column`, safe to paste into a shell.
fn setting_for(column: &Column, columns: &[Column], key: &str) -> String {
    let name = &column.heading.name;
    let is_unique = columns.iter().filter(|other| folded(&other.heading.name) == folded(name)).count() == 1;
    let only = |signs: &str| name.chars().all(|c| c.is_alphanumeric() || signs.contains(c));
    match is_unique && name.starts_with(char::is_alphabetic) {
        true if only("_") => format!("input.channels.{key}={name}"),
        true if only("_ ()[]/.-") => format!("\"input.channels.{key}={name}\""),
        _ => format!("input.channels.{key}={}", column.index + 1),
    }
}

fn folded(name: &str) -> String {
    name.chars().filter(|&c| !c.is_whitespace() && c != '_').flat_map(char::to_lowercase).collect()
}

/// The columns with this header, or failing that with this header less its unit.
fn named<'a>(
    columns: &'a [Column<'a>],
    name: &str,
    quantity: Quantity,
) -> Result<Vec<&'a Column<'a>>, String> {
    let (whole, (stem, unit)) = (folded(name), split_header(name));
    let (stem, unit) = (folded(stem), unit.and_then(Unit::parse));
    let tests: [&dyn Fn(&Column) -> bool; 4] = [
        &|column| column.heading.name == name,
        &|column| folded(&column.heading.name) == whole,
        &|column| folded(column.stem) == whole,
        &|column| unit.is_some() && column.unit == unit && folded(column.stem) == stem,
    ];
    let mut matches =
        tests.iter().map(|test| columns.iter().filter(|column| test(column)).collect::<Vec<_>>());
    matches.find(|found| !found.is_empty()).ok_or_else(|| {
        let names: Vec<&str> =
            columns.iter().map(|column| &*column.heading.name).filter(|name| !name.is_empty()).collect();
        let remedy = if names.is_empty() {
            "it has no header, so give the column's number".to_owned()
        } else {
            did_you_mean(name, names)
        };
        format!("it has no column {} for input.channels.{}; {remedy}", quoted(name), quantity.name())
    })
}

fn factor(column: &Column, quantity: Quantity, setting: Option<&Channel>) -> Result<Option<f64>, String> {
    let (own, key) = (column.factor(quantity), quantity.name());
    let (label, unit) = (quoted(&column.label()), quoted(column.unit_text.unwrap_or("clock time")));
    let stated = setting.and_then(|setting| setting.unit.as_deref());
    let factor = stated.and_then(Unit::parse).and_then(|unit| unit.factor(quantity));
    if let Some(rival) = column.rival {
        let is_settled = factor.is_some()
            && [own, Unit::parse(rival).and_then(|unit| unit.factor(quantity))].contains(&factor);
        return is_settled.then_some(factor).ok_or_else(|| {
            let remedy = format!("correct one, or set input.channels.{key}.unit");
            format!("{label} is in {unit} by its name, but its unit is given as {}; {remedy}", quoted(rival))
        });
    }
    if own.is_none() && column.unit.is_some() {
        return Err(format!(
            "{label} is in {unit}, which is not a unit of {key}; correct the header, or choose the columns to read in [input.channels]"
        ));
    }
    let Some(stated) = stated else { return Ok(own) };
    if own.is_some() && own != factor {
        return Err(format!(
            "{label} is in {unit}, but input.channels.{key}.unit says `{stated}`; remove the setting or correct the header"
        ));
    }
    Ok(factor)
}

fn no_unit(column: &Column, quantity: Quantity) -> String {
    let cause =
        column.unit_text.map_or("no unit".to_owned(), |unit| format!("the unknown unit {}", quoted(unit)));
    format!(
        "{} has {cause}; put one of {} in its header, or give it, as in --set input.channels.{}.unit={}",
        quoted(&column.label()),
        quantity.units().join(", "),
        quantity.name(),
        quantity.units()[0],
    )
}
