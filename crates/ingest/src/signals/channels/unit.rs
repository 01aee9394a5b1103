//! The unit of a chosen channel, from its header, its file and the settings.

use dicrotic_formats::Result;
use dicrotic_formats::names::{Quantity, Unit};
use dicrotic_formats::wording::quoted;
use dicrotic_schema::{Fault, fault};

use super::column::Column;
use super::{CUFF_REMEDY, PERIPHERAL, PRESSURE};
use crate::Channel;

/// What gives the fixed unit of `quantity`; `None` if no unit is known.
pub(super) fn factor(column: &Column, quantity: Quantity, setting: Option<&Channel>) -> Result<Option<f64>> {
    let (own, key) = (column.factor(quantity), quantity.name());
    let (label, unit) = (quoted(&column.label()), quoted(column.unit_text.unwrap_or("clock time")));
    let stated = setting.and_then(|setting| setting.unit.as_deref());
    let factor = stated.and_then(Unit::parse).and_then(|unit| unit.factor(quantity));
    if factor.is_some() && column.heading.unit.is_none() && column.gives_way_to(stated.and_then(Unit::parse))
    {
        return Ok(factor);
    }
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

pub(super) fn no_unit(column: &Column, quantity: Quantity) -> Fault {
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
