//! What a heading says about its channel.

use dicrotic_schema::Signal;

use crate::formats::Heading;
use crate::units::{Quantity, Unit, is_arbitrary, split_header};

/// Channels that share a unit with an arterial signal and are something else.
const OTHER_THINGS: [&str; 38] = [
    "lvp",
    "rvp",
    "lap",
    "rap",
    "co2",
    "etco2",
    "petco2",
    "pco2",
    "paco2",
    "o2",
    "po2",
    "pao2",
    "cvp",
    "icp",
    "cpp",
    "airway",
    "paw",
    "resp",
    "sbp",
    "dbp",
    "map",
    "sys",
    "dia",
    "systolic",
    "diastolic",
    "pwv",
    "depth",
    "distance",
    "position",
    "length",
    "height",
    "thickness",
    "imt",
    "radius",
    "displacement",
    "x",
    "y",
    "z",
];

/// The words that name a quantity anywhere in a header, and the symbols that do so at its start.
fn vocabulary(quantity: Quantity) -> (&'static [&'static str], &'static [&'static str]) {
    match quantity {
        Quantity::Time => (
            &["time", "timestamp", "elapsed", "datetime", "zeit", "temps", "tiempo", "tempo", "tijd", "tid"],
            &["t"],
        ),
        Quantity::Signal(Signal::Pressure) => {
            (&["pressure", "press", "pres", "abp", "bp", "art", "ibp", "aop"], &["p"])
        }
        Quantity::Signal(Signal::Velocity) => (&["velocity", "vel", "cbfv", "cbv"], &["u"]),
        Quantity::Signal(Signal::Flow) => (&["flow", "flowrate"], &["q"]),
        Quantity::Signal(Signal::Diameter) => (&["diameter", "diam"], &[]),
        Quantity::Signal(Signal::Area) => (&["area", "csa"], &[]),
        Quantity::Signal(Signal::PeripheralPressure) => (&[], &[]),
    }
}

/// A heading taken apart.
pub(super) struct Column<'a> {
    pub(super) index: usize,
    pub(super) heading: &'a Heading,
    /// The header less its unit.
    pub(super) stem: &'a str,
    words: Vec<String>,
    pub(super) unit_text: Option<&'a str>,
    pub(super) unit: Option<Unit>,
    /// A unit that is stated apart from the name and contradicts the one in it.
    pub(super) rival: Option<&'a str>,
}

impl<'a> Column<'a> {
    pub(super) fn new(index: usize, heading: &'a Heading) -> Column<'a> {
        let (stem, in_name) = split_header(&heading.name);
        let words = stem.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
        let (words, unit) = (words.map(str::to_lowercase).collect(), in_name.and_then(Unit::parse));
        let mut column = Column { index, heading, stem, words, unit_text: in_name, unit, rival: None };
        if let Some(text) = heading.unit.as_deref() {
            let apart = Unit::parse(text);
            let suits = |unit| matches!(unit, Some(Unit::Of(quantity, _)) if column.is_named(quantity));
            // In `Flow PA` over `ml/s`, the name only seems to end in a unit.
            if !matches!(unit, Some(Unit::Of(..))) || (suits(apart) && !suits(unit)) {
                (column.unit_text, column.unit) = (Some(text), apart);
            } else if apart.is_some() && apart != unit {
                column.rival = Some(text);
            }
        }
        column
    }

    pub(super) fn is_named(&self, quantity: Quantity) -> bool {
        let (names, symbols) = vocabulary(quantity);
        let mut words = self.words.iter().map(|word| word.trim_end_matches(|c: char| c.is_ascii_digit()));
        words.clone().next().is_some_and(|first| symbols.contains(&first))
            || words.any(|word| names.contains(&word))
    }

    fn measures(&self, quantity: Quantity) -> bool {
        matches!(self.unit, Some(Unit::Of(own, _)) if own == quantity)
    }

    pub(super) fn factor(&self, quantity: Quantity) -> Option<f64> {
        if self.heading.is_clock && quantity == Quantity::Time {
            Some(1.0)
        } else {
            self.unit?.factor(quantity)
        }
    }

    pub(super) fn fits(&self, quantity: Quantity) -> bool {
        // The unit overrules the name: `Flow (cm/s)` is a velocity.
        let by_name = self.is_named(quantity)
            && (self.factor(quantity).is_some() || !matches!(self.unit, Some(Unit::Of(..))));
        if quantity == Quantity::Time {
            return by_name || (self.index == 0 && (self.measures(quantity) || self.heading.is_clock));
        }
        if quantity == Quantity::Signal(Signal::PeripheralPressure) {
            return false;
        }
        let is_other = self.words.iter().any(|word| {
            // `p_x` is a pressure somewhere, but `x_mm` is no diameter.
            OTHER_THINGS.contains(&word.as_str()) && (word.len() > 1 || !by_name)
        });
        let is_flow_velocity = quantity == Quantity::Signal(Signal::Flow)
            && self.unit.is_none()
            && self.is_named(Quantity::Signal(Signal::Velocity));
        (by_name || self.measures(quantity)) && !is_other && !is_flow_velocity
    }

    /// The signals that it could be.
    pub(super) fn signals(&self) -> Vec<Signal> {
        let fits = |signal: &Signal| match self.heading.default_for {
            Some(own) => own == *signal,
            None => !self.heading.is_label && self.fits(Quantity::Signal(*signal)),
        };
        Signal::ALL.iter().copied().filter(fits).collect()
    }

    /// Whether it has no unit, or one such as volts or counts.
    pub(super) fn is_uncalibrated(&self) -> bool {
        !self.heading.is_clock && self.unit_text.is_none_or(is_arbitrary)
    }

    fn has_word(&self, words: &[&str]) -> bool {
        self.words.iter().any(|word| words.contains(&word.trim_end_matches(|c: char| c.is_ascii_digit())))
    }

    pub(super) fn is_tonometry(&self) -> bool {
        self.has_word(&["tono", "tonometry", "tonometer", "carotid", "radial"])
            && self.is_uncalibrated()
            && !self.is_other_trace()
            && !Quantity::all().any(|quantity| self.is_named(quantity))
    }

    /// Whether it is named as something that cuff values must not turn into a pressure.
    pub(super) fn is_other_trace(&self) -> bool {
        self.has_word(&["ecg", "ekg", "emg", "eeg", "ppg", "pleth", "doppler", "trigger"])
            || self.words.iter().any(|word| word.len() > 1 && OTHER_THINGS.contains(&word.as_str()))
    }

    pub(super) fn label(&self) -> String {
        if self.heading.name.is_empty() {
            format!("column {}", self.index + 1)
        } else {
            self.heading.name.clone()
        }
    }
}

/// Whether a header names a signal or time, or has a unit.
pub(crate) fn is_recognised(header: &str) -> bool {
    let heading = Heading { name: header.to_owned(), ..Heading::default() };
    let column = Column::new(0, &heading);
    column.unit.is_some() || Quantity::all().any(|quantity| column.is_named(quantity))
}

/// Whether a header names a signal.
pub(crate) fn is_signal(header: &str) -> bool {
    let heading = Heading { name: header.to_owned(), ..Heading::default() };
    let column = Column::new(0, &heading);
    Signal::ALL.iter().any(|&signal| column.is_named(Quantity::Signal(signal)))
}

/// Whether a header names time.
pub(crate) fn is_time(header: &str) -> bool {
    Column::new(0, &Heading { name: header.to_owned(), ..Heading::default() }).is_named(Quantity::Time)
}

/// What a channel could be.
pub(crate) struct Meaning {
    pub(crate) unit: Option<String>,
    pub(crate) signals: Vec<Signal>,
    /// If it could be time: the seconds in its unit, where that is known.
    pub(crate) time: Option<Option<f64>>,
}

pub(crate) fn meaning(index: usize, heading: &Heading) -> Meaning {
    let column = Column::new(index, heading);
    let mut signals = column.signals();
    if signals.is_empty() && column.is_tonometry() {
        signals.push(Signal::Pressure);
    }
    let time = (!heading.is_label && column.fits(Quantity::Time)).then(|| column.factor(Quantity::Time));
    Meaning { unit: column.unit_text.map(str::to_owned), signals, time }
}
