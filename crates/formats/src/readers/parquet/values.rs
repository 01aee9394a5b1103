//! Parquet's other types as numbers and text: decimals are numbers, and dates and times are ISO 8601.

use std::fmt::Display;
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::{
    Date32Type, Date64Type, Decimal32Type, Decimal64Type, Decimal128Type, Decimal256Type, Float16Type,
};
use arrow_array::{Array, ArrayRef, ArrowPrimitiveType, Float64Array, Int64Array, StringArray};
use arrow_schema::{DataType, TimeUnit};

use crate::grid::Column;

const DAY: i64 = 86_400;

/// The column as numbers or text, if it can be. Times of day and durations stay, as they may be a clock.
pub(super) fn simplified(column: Column) -> Column {
    let array = column.1.as_ref();
    let dates = |days: &mut dyn Iterator<Item = Option<i64>>| -> ArrayRef {
        Arc::new(days.map(|day| day.map(date)).collect::<StringArray>())
    };
    let simple = match array.data_type() {
        DataType::Decimal32(_, scale) => Some(decimals::<Decimal32Type>(array, *scale)),
        DataType::Decimal64(_, scale) => Some(decimals::<Decimal64Type>(array, *scale)),
        DataType::Decimal128(_, scale) => Some(decimals::<Decimal128Type>(array, *scale)),
        DataType::Decimal256(_, scale) => Some(decimals::<Decimal256Type>(array, *scale)),
        DataType::Float16 => {
            let values = array.as_primitive::<Float16Type>().iter();
            Some(Arc::new(values.map(|value| value.map(f64::from)).collect::<Float64Array>()) as _)
        }
        DataType::Date32 => {
            Some(dates(&mut array.as_primitive::<Date32Type>().iter().map(|day| day.map(i64::from))))
        }
        DataType::Date64 => {
            let milliseconds = array.as_primitive::<Date64Type>().iter();
            Some(dates(&mut milliseconds.map(|time| Some(time?.div_euclid(1000 * DAY)))))
        }
        // pandas keeps a date as its midnight.
        DataType::Timestamp(unit, None) => Ticks::of(array).and_then(|ticks| {
            let day = DAY * per_second(unit);
            let all = || (0..array.len()).map(|row| ticks.at(row));
            let are_days = all().flatten().all(|time| time % day == 0);
            are_days.then(|| dates(&mut all().map(|time| Some(time? / day))))
        }),
        DataType::Binary => utf8(array.as_binary::<i32>().iter()),
        DataType::LargeBinary => utf8(array.as_binary::<i64>().iter()),
        DataType::BinaryView => utf8(array.as_binary_view().iter()),
        _ => None,
    };
    replaced(column, simple)
}

/// The same for a study table, whose dates and times keep their types for the exports.
pub(super) fn as_cells(column: Column) -> Column {
    if column.0.data_type().is_temporal() { column } else { simplified(column) }
}

fn replaced(column: Column, array: Option<ArrayRef>) -> Column {
    match array {
        Some(array) => (Arc::new(column.0.as_ref().clone().with_data_type(array.data_type().clone())), array),
        None => column,
    }
}

/// Read from their digits, so that each is the number that the same text would give.
fn decimals<T: ArrowPrimitiveType<Native: Display>>(array: &dyn Array, scale: i8) -> ArrayRef {
    let values = || array.as_primitive::<T>().iter();
    // A long identifier would lose digits as a float.
    let whole = |value: Option<T::Native>| value.map(|value| value.to_string().parse::<i64>()).transpose();
    if scale == 0 {
        return match values().map(whole).collect::<Result<Int64Array, _>>() {
            Ok(whole) => Arc::new(whole),
            Err(_) => Arc::new(values().map(|value| Some(value?.to_string())).collect::<StringArray>()),
        };
    }
    let number = |value: Option<T::Native>| format!("{}e{}", value?, -i32::from(scale)).parse::<f64>().ok();
    Arc::new(values().map(number).collect::<Float64Array>())
}

/// Some writers do not mark their text as such.
fn utf8<'a>(cells: impl Iterator<Item = Option<&'a [u8]>>) -> Option<ArrayRef> {
    let texts = cells.map(|cell| cell.map(str::from_utf8).transpose()).collect::<Result<StringArray, _>>();
    Some(Arc::new(texts.ok()?))
}

/// The Gregorian date of a day counted from 1970-01-01.
fn date(day: i64) -> String {
    // From 2000-03-01, each cycle of years ends with its leap day, and so does each year.
    let since = day - 11_017;
    let (mut year, mut rest) = (2000 + 400 * since.div_euclid(146_097), since.rem_euclid(146_097));
    for (years, days, most) in [(100, 36_524, 3), (4, 1_461, 24), (1, 365, 3)] {
        let whole = (rest / days).min(most);
        (year, rest) = (year + years * whole, rest - days * whole);
    }
    let mut month = 3;
    for length in [31, 30, 31, 30, 31, 31, 30, 31, 30, 31, 31] {
        if rest < length {
            break;
        }
        (month, rest) = (month + 1, rest - length);
    }
    format!("{:04}-{:02}-{:02}", year + (month - 1) / 12, (month - 1) % 12 + 1, rest + 1)
}

fn per_second(unit: &TimeUnit) -> i64 {
    match unit {
        TimeUnit::Second => 1,
        TimeUnit::Millisecond => 1_000,
        TimeUnit::Microsecond => 1_000_000,
        TimeUnit::Nanosecond => 1_000_000_000,
    }
}

/// A column of timestamps, times of day or durations.
pub(super) struct Ticks {
    counts: Int64Array,
    per_second: i64,
    kind: DataType,
}

impl Ticks {
    pub(super) fn of(array: &dyn Array) -> Option<Ticks> {
        let (kind, data) = (array.data_type().clone(), array.to_data());
        let (unit, counts): (_, Vec<i64>) = match &kind {
            DataType::Time32(unit) => {
                (unit, data.buffer::<i32>(0).iter().take(array.len()).map(|&count| count.into()).collect())
            }
            DataType::Timestamp(unit, _) | DataType::Time64(unit) | DataType::Duration(unit) => {
                (unit, data.buffer::<i64>(0)[..array.len()].to_vec())
            }
            _ => return None,
        };
        let counts = Int64Array::new(counts.into(), array.nulls().cloned());
        Some(Ticks { counts, per_second: per_second(unit), kind })
    }

    pub(super) fn at(&self, row: usize) -> Option<i64> {
        self.counts.is_valid(row).then(|| self.counts.value(row))
    }

    /// Clock times count from the first midnight, since a float cannot hold nanoseconds from 1970.
    pub(super) fn seconds(&self, rows: impl Iterator<Item = usize>) -> Vec<f64> {
        let (is_clock, mut origin) = (!matches!(self.kind, DataType::Duration(_)), None);
        let mut seconds = |count: i64| {
            let midnight = || count.saturating_sub(count.rem_euclid(DAY * self.per_second));
            let origin = if is_clock { *origin.get_or_insert_with(midnight) } else { 0 };
            count.saturating_sub(origin) as f64 / self.per_second as f64
        };
        rows.map(|row| self.at(row).map_or(f64::NAN, &mut seconds)).collect()
    }

    /// A duration in seconds, or a time in ISO form. One with a zone is given in UTC.
    pub(super) fn text(&self, row: usize) -> Option<String> {
        let count = self.at(row)?;
        let (seconds, part) = (count.div_euclid(self.per_second), count.rem_euclid(self.per_second));
        let (day, second) = (seconds.div_euclid(DAY), seconds.rem_euclid(DAY));
        let fraction = format!(".{:09}", part * (1_000_000_000 / self.per_second));
        let fraction = fraction.trim_end_matches('0').trim_end_matches('.');
        let time = format!("{:02}:{:02}:{:02}{fraction}", second / 3600, second / 60 % 60, second % 60);
        Some(match &self.kind {
            DataType::Duration(_) => (count as f64 / self.per_second as f64).to_string(),
            DataType::Timestamp(_, None) => format!("{}T{time}", date(day)),
            DataType::Timestamp(_, Some(_)) => format!("{}T{time}Z", date(day)),
            _ => time,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::date;

    #[test]
    fn dates_hold_about_leap_days() {
        let days = [0, -1, 11_016, 11_017, 19_782, 47_540, 47_541, -25_508];
        let dates = "1970-01-01 1969-12-31 2000-02-29 2000-03-01 2024-02-29 2100-02-28 2100-03-01 1900-03-01";
        assert_eq!(days.map(date).join(" "), dates);
    }
}
