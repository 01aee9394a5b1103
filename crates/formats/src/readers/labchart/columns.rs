//! Which columns of a block are its channels. Only they have titles: the time and the date may come before
//! them, event markers after them, and a channel that was off has empty cells. A count cannot tell these
//! apart, so the values must.

use dicrotic_schema::fault;

use crate::names::is_time;
use crate::readers::delimited::seconds;
use crate::text::{Cell, Rows, clock, filled_width, number, uncomment};
use crate::wording::counted;
use crate::{Decimal, Result, limits};

/// The cells that are looked at, from the top of a block.
const PROBED: usize = 20_000;

pub(super) struct Columns {
    /// The number of columns before the channels.
    pub(super) leading: usize,
    /// Which of those is the time.
    pub(super) time: Option<usize>,
    /// The number of columns after the channels.
    pub(super) markers: usize,
    /// The cells that a whole row has at least.
    pub(super) whole: usize,
}

impl Columns {
    /// `has_date` is whether the header names a format of dates.
    pub(super) fn of(
        body: Rows,
        titles: &[Cell],
        decimal: Decimal,
        rate: Option<f64>,
        has_date: bool,
    ) -> Result<Columns> {
        let top = Top::of(body, decimal);
        let width = limits::CHANNELS.check(top.rows.iter().map(Vec::len).max().unwrap_or(0))?;
        let filled = top.rows.iter().map(|row| filled_width(row)).max().unwrap_or(0);
        let (mut leading, mut time, mut date) = (0, None, None);
        while leading < 2 {
            let is_spare = filled > leading + titles.len();
            let has_room = width > leading + titles.len();
            let is_titled = !is_spare && titles.first().is_some_and(|title| is_time(title));
            if date.is_none() && top.is_date(leading) {
                date = Some(leading);
            } else if time.is_none()
                && !is_titled
                && (top.keeps_time(leading, rate) || (has_room && top.rises(leading)))
            {
                time = Some(leading);
            } else if date.is_none() && has_date && is_spare && top.is_day_number(leading) {
                date = Some(leading);
            } else {
                break;
            }
            leading += 1;
        }
        let end = leading + titles.len();
        // Markers before the channels would look just like a first channel that holds only markers.
        let are_markers = (end..filled).all(|column| top.is_marker(column)) && !top.is_marker(leading);
        if titles.is_empty() || width < end || (filled > end && !are_markers) {
            let beside = if leading > 0 { " beside its time or date" } else { "" };
            return Err(fault!(
                Layout,
                "it has {}{beside} for {}, so the channels cannot be told",
                "export the block again, without event markers and empty channels",
                counted(filled.saturating_sub(leading), "value"),
                counted(titles.len(), "channel title")
            )
            .at_line(body.line));
        }
        let whole = top.rows.first().map_or(0, |first| filled_width(first)).min(end);
        Ok(Columns { leading, time, markers: filled.saturating_sub(end), whole })
    }
}

/// The first rows of a block, less their comments.
struct Top<'a> {
    rows: Vec<Vec<Cell<'a>>>,
    decimal: Decimal,
}

impl<'a> Top<'a> {
    fn of(mut body: Rows<'a>, decimal: Decimal) -> Top<'a> {
        let (mut rows, mut cells, mut seen) = (Vec::<Vec<Cell>>::new(), Vec::new(), 0);
        while seen < PROBED && body.read(&mut cells).is_some() {
            seen += cells.len();
            cells.truncate(cells.iter().position(|cell| uncomment(cell).is_some()).unwrap_or(cells.len()));
            // A stray cell further down is the fault of its own line.
            let is_stray = rows.first().is_some_and(|first| filled_width(&cells) > first.len());
            if filled_width(&cells) > 0 && !is_stray {
                rows.push(cells.clone());
            }
        }
        Top { rows, decimal }
    }

    fn cells(&self, column: usize) -> impl Iterator<Item = &str> {
        self.rows.iter().map(move |row| row.get(column).map_or("", |cell| cell))
    }

    fn times(&self, column: usize) -> Vec<f64> {
        let mut times: Vec<f64> =
            self.cells(column).map(|cell| seconds(cell, self.decimal).unwrap_or(f64::NAN)).collect();
        clock::pass_midnight(&mut times);
        times
    }

    /// Whether it holds clock times, or advances by the stated interval: in nine steps of ten, as the rest
    /// may be faults that are reported with their lines, or on the whole, as it may be rounded.
    fn keeps_time(&self, column: usize, rate: Option<f64>) -> bool {
        if self.cells(column).next().is_some_and(|cell| clock::parse(cell).is_some()) {
            return true;
        }
        let times = self.times(column);
        let (Some(rate), [first, _, .., last]) = (rate, &times[..]) else { return false };
        let is_interval = |step: f64| (step * rate - 1.0).abs() < 0.25;
        let steps = times.len() - 1;
        let exact = times.windows(2).filter(|pair| is_interval(pair[1] - pair[0])).count();
        10 * exact >= 9 * steps || (is_interval((last - first) / steps as f64) && self.rises(column))
    }

    /// Whether it could be a time that is rounded, or at odds with the interval.
    fn rises(&self, column: usize) -> bool {
        let times = self.times(column);
        let falls = times.windows(2).filter(|pair| pair[1] < pair[0]).count();
        let advances = times.len() == 1 || times.iter().any(|&time| time > times[0]);
        advances && falls <= 1 + times.len() / 1000 && !self.is_marker(column)
    }

    /// Such as `4/7/2022`, `07.04.2022` or `7 Apr 2022`.
    fn is_date(&self, column: usize) -> bool {
        self.cells(column).next().is_some_and(|cell| {
            let numbers = cell.split(|c: char| !c.is_ascii_digit()).filter(|digits| !digits.is_empty());
            numbers.count() >= 2
                && !number::is_number(cell)
                && seconds(cell, self.decimal).is_none()
                && !cell.contains('#')
        })
    }

    /// A date as a count of days, or as its digits in a row.
    fn is_day_number(&self, column: usize) -> bool {
        let days = self.times(column);
        days.iter().all(|day| *day > 10_000.0 && (day - days[0]).abs() <= 1.0)
    }

    /// Whether it holds whole numbers, most of them zeros.
    fn is_marker(&self, column: usize) -> bool {
        let values = || self.cells(column).map(|cell| number::parse(cell, self.decimal));
        let is_whole = |cell: &str| {
            cell.is_empty() || number::parse(cell, self.decimal).is_some_and(|value| value.fract() == 0.0)
        };
        let marks = values().flatten().filter(|&value| value != 0.0).count();
        values().any(|value| value.is_some())
            && self.cells(column).all(is_whole)
            && 2 * marks < self.rows.len()
    }
}
