//! The settings that make one layout readable, found by trying them on a recording.

use dicrotic_ingest::{Layout, Role};
use dicrotic_schema::{Flag, Signal};
use toml::{Table, Value};

use super::rehearsal::{Rehearsal, Trial};
use crate::settings::document::value_of;

pub(super) const PRESSURE: &str = "pressure";
pub(super) const TIME: &str = "time";

/// Tried where a file states no rate, in Hz.
const USUAL_RATES: [f64; 8] = [200.0, 100.0, 125.0, 250.0, 500.0, 1000.0, 64.0, 2000.0];

/// The rate in a name such as `beat_200Hz.csv`.
pub(super) fn rate_in_name(name: &str) -> Option<f64> {
    let name = name.to_lowercase();
    let before = name.rsplit_once("hz")?.0.trim_end_matches([' ', '_', '-']);
    let number = before.rsplit(|c: char| !c.is_ascii_digit() && c != '.').next()?;
    number.parse().ok().filter(|rate| *rate >= 10.0)
}

/// More columns than this are not tried as the pressure.
const MOST_COLUMNS: usize = 6;

/// A column to read, with a unit if its file states none.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Column {
    pub(super) index: usize,
    pub(super) unit: Option<&'static str>,
}

impl Column {
    /// Its value in `[input.channels]`.
    pub(super) fn value(self, layout: &Layout) -> Value {
        let name = &layout.channels[self.index].name;
        let namesakes = layout.channels.iter().filter(|role| role.name == *name).count();
        let (key, place) = match name.trim().is_empty() || name.contains(char::is_control) || namesakes > 1 {
            true => ("column", Value::from(self.index as i64 + 1)),
            false => ("name", Value::from(name.as_str())),
        };
        match self.unit {
            Some(unit) => {
                Table::from_iter([(key.to_owned(), place), ("unit".to_owned(), unit.into())]).into()
            }
            None => place,
        }
    }
}

/// What to set for one layout. The default sets nothing.
#[derive(Clone, Copy, Default)]
pub(super) struct Cure {
    pub(super) pressure: Option<Column>,
    pub(super) time: Option<Column>,
    pub(super) ignores_time: bool,
    pub(super) rate: Option<f64>,
    pub(super) decimal: Option<&'static str>,
    /// What it gave in the trial.
    pub(super) heart_rate: Option<f64>,
}

impl Cure {
    /// Its settings that are not channels.
    pub(super) fn general(&self) -> impl Iterator<Item = String> {
        let rate = self.rate.map(|rate| format!("input.sample_rate_hz={rate}"));
        rate.into_iter().chain(self.decimal.map(|mark| format!("input.decimal={mark}")))
    }

    pub(super) fn time_value(&self, layout: &Layout) -> Option<Value> {
        self.time.map(|time| time.value(layout)).or(self.ignores_time.then_some(false.into()))
    }

    fn settings(&self, layout: &Layout) -> Vec<String> {
        let channels =
            [(PRESSURE, self.pressure.map(|own| own.value(layout))), (TIME, self.time_value(layout))];
        let channels = channels.into_iter().filter_map(|(key, value)| Some(channel_settings(key, &value?)));
        channels.flatten().chain(self.general()).collect()
    }
}

/// `KEY=VALUE` settings that give a channel this value, with no more quotes than it needs.
pub(super) fn channel_settings(key: &str, value: &Value) -> Vec<String> {
    let place = value.get("name").or(value.get("column"));
    match (value, place, value.get("unit").and_then(Value::as_str)) {
        (Value::Table(fields), Some(place), Some(unit)) if fields.len() == 2 => {
            [channel_settings(key, place), vec![format!("input.channels.{key}.unit={unit}")]].concat()
        }
        (Value::String(name), ..) if value_of(name) == *value => vec![format!("input.channels.{key}={name}")],
        _ => vec![format!("input.channels.{key}={value}")],
    }
}

/// The channels of a layout that pass a test, by index.
pub(super) fn channels_that(layout: &Layout, test: impl Fn(&Role) -> bool) -> Vec<usize> {
    (0..layout.channels.len()).filter(|&index| test(&layout.channels[index])).collect()
}

/// The search for what cures one recording.
pub(super) struct Search<'a> {
    pub(super) rehearsal: &'a Rehearsal<'a>,
    pub(super) layout: &'a Layout,
    pub(super) row: usize,
    /// The rate that its name or the other recordings suggest. No other is then tried.
    pub(super) known_rate: Option<f64>,
}

impl Search<'_> {
    pub(super) fn run(&self) -> Option<Cure> {
        let failure = self.trial(&Cure::default())?.failure?;
        if failure.contains("input.decimal") {
            let marks = ["comma", "point"].map(|mark| Cure { decimal: Some(mark), ..Cure::default() });
            return self.best(marks.into_iter()).0;
        }
        // The fewer settings the better, so each kind of clock is tried before the next.
        let mut may_ignore_time = false;
        for clocks in self.clocks() {
            if clocks.iter().any(|clock| clock.ignores_time) && !may_ignore_time {
                continue;
            }
            let mut is_clock_at_fault = false;
            for pressures in self.pressures() {
                let with = |&pressure| clocks.iter().map(move |&clock| Cure { pressure, ..clock });
                let clashes =
                    |cure: &Cure| cure.pressure.zip(cure.time).is_some_and(|(p, t)| p.index == t.index);
                let (cure, failed) = self.best(pressures.iter().flat_map(with).filter(|cure| !clashes(cure)));
                if cure.is_some() {
                    return cure;
                }
                let says =
                    |trial: &Trial, words| trial.failure.as_ref().is_some_and(|why| why.contains(words));
                may_ignore_time |= failed.iter().any(|trial| says(trial, "time=false"));
                // No other pressure mends the clock.
                let is_of_clock = |trial: &Trial| trial.failure_kind.as_deref() == Some("clock");
                is_clock_at_fault |= failed.iter().any(|trial| is_of_clock(trial) || says(trial, "time"));
                if !failed.is_empty() && failed.iter().all(is_of_clock) {
                    break;
                }
            }
            if !is_clock_at_fault && clocks.iter().any(|clock| clock.time.is_none()) {
                break;
            }
        }
        None
    }

    fn trial(&self, cure: &Cure) -> Option<Trial> {
        self.rehearsal.trial(self.row, &cure.settings(self.layout))
    }

    /// The cure with the most plausible result, and the trials that failed.
    fn best(&self, cures: impl Iterator<Item = Cure>) -> (Option<Cure>, Vec<Trial>) {
        let trials = cures.filter_map(|cure| Some((cure, self.trial(&cure)?)));
        let (passed, failed): (Vec<_>, Vec<_>) = trials.partition(|(_, trial)| trial.failure.is_none());
        let scored = passed.iter().filter_map(|(cure, trial)| {
            Some((self.implausibility(cure, trial)?, Cure { heart_rate: trial.heart_rate, ..*cure }))
        });
        let best = scored.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, cure)| cure);
        (best, failed.into_iter().map(|(_, trial)| trial).collect())
    }

    /// `None` for a result that is too odd to rest an assumption on.
    fn implausibility(&self, cure: &Cure, trial: &Trial) -> Option<f64> {
        let count = |flags: &[Flag]| flags.iter().filter(|&&flag| trial.flags.has(flag)).count() as f64;
        let odd_pressure = count(&[Flag::LowPressure, Flag::HighPressure, Flag::LowPulsePressure]);
        let unit = cure.pressure.and_then(|pressure| pressure.unit);
        let is_unknown = cure.pressure.is_some_and(|own| self.layout.channels[own.index].is_unknown);
        if (is_unknown || matches!(unit, Some("kPa" | "Pa"))) && odd_pressure > 0.0 {
            return None;
        }
        let off_usual = |rate: f64| (rate / rate.clamp(40.0, 120.0)).ln().abs();
        Some(odd_pressure + trial.heart_rate.map_or(0.0, off_usual))
    }

    /// Each column that could be the pressure, with each unit that it could have. `None` sets nothing.
    fn pressures(&self) -> Vec<Vec<Option<Column>>> {
        if self.layout.channels.iter().any(|role| role.read_as.is_some()) {
            return vec![vec![None]];
        }
        let mut found = channels_that(self.layout, |role| role.could_be == Some(Signal::Pressure.name()));
        if found.is_empty() {
            found = channels_that(self.layout, |role| role.is_unknown);
        }
        let columns = found.into_iter().take(MOST_COLUMNS).map(|index| {
            // An unknown unit such as `cPa` is surely not mmHg.
            let is_metric =
                self.layout.channels[index].unit.as_ref().is_some_and(|unit| unit.ends_with("Pa"));
            let assumed = [None, Some(if is_metric { "hPa" } else { "mmHg" }), Some("kPa"), Some("Pa")];
            let units = if self.layout.channels[index].has_unit { &assumed[..1] } else { &assumed };
            units.iter().map(|&unit| Some(Column { index, unit })).collect()
        });
        // The fault may be that of the time alone.
        std::iter::once(vec![None]).chain(columns).collect()
    }

    /// The clock as it is, from a column, from a rate, and from a rate in place of a column.
    fn clocks(&self) -> [Vec<Cure>; 4] {
        let mut found = channels_that(self.layout, |role| role.could_be == Some(TIME));
        if found.is_empty() && matches!(&self.layout.channels[..], [first, _, ..] if first.is_unknown) {
            found.push(0);
        }
        let columns = found.into_iter().take(2).flat_map(|index| {
            let has_unit = self.layout.channels[index].has_unit;
            let units: &[_] = if has_unit { &[None] } else { &[Some("s"), Some("ms")] };
            units.iter().map(move |&unit| Cure { time: Some(Column { index, unit }), ..Cure::default() })
        });
        let rates = |ignores_time| match self.rehearsal.input.sample_rate_hz {
            Some(_) => vec![Cure { ignores_time, ..Cure::default() }],
            None => {
                let rates = self.known_rate.map_or(USUAL_RATES.to_vec(), |rate| vec![rate]);
                let rates = [None].into_iter().chain(rates.into_iter().map(Some));
                rates.map(|rate| Cure { rate, ignores_time, ..Cure::default() }).collect()
            }
        };
        [vec![Cure::default()], columns.collect(), rates(false), rates(true)]
    }
}
