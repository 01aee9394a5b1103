//! What a heading says about its channel.

use dicrotic_formats::Heading;
use dicrotic_formats::names::{Name, Quantity, Unit, is_among, is_arbitrary};
use dicrotic_schema::Signal;

/// Channels that share a unit with an arterial signal and are something else.
const OTHER_THINGS: &str = "lvp rvp lap rap co2 etco2 petco2 pco2 paco2 o2 po2 pao2 cvp icp cpp airway paw \
    resp sbp dbp map sys dia systolic diastolic pwv depth distance position length height thickness imt \
    radius displacement x y z";

/// A heading taken apart.
pub(super) struct Column<'a> {
    pub(super) index: usize,
    pub(super) heading: &'a Heading,
    pub(super) name: Name<'a>,
    pub(super) unit_text: Option<&'a str>,
    pub(super) unit: Option<Unit>,
    /// A unit that is stated apart from the name and contradicts the one in it.
    pub(super) rival: Option<&'a str>,
}

impl<'a> Column<'a> {
    pub(super) fn new(index: usize, heading: &'a Heading) -> Column<'a> {
        let name = Name::of(&heading.name);
        let (unit_text, unit) = (name.unit, name.unit.and_then(Unit::parse));
        let mut column = Column { index, heading, name, unit_text, unit, rival: None };
        if let Some(text) = heading.unit.as_deref() {
            let apart = Unit::parse(text);
            let suits = |unit| matches!(unit, Some(Unit::Of(quantity, _)) if column.name.names(quantity));
            // In `Flow PA` over `ml/s`, the name only seems to end in a unit.
            if !matches!(unit, Some(Unit::Of(..))) || (suits(apart) && !suits(unit)) {
                (column.unit_text, column.unit) = (Some(text), apart);
            } else if apart.is_some() && apart != unit {
                column.rival = Some(text);
            }
        }
        column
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
        let by_name = self.name.names(quantity)
            && (self.factor(quantity).is_some() || !matches!(self.unit, Some(Unit::Of(..))));
        if quantity == Quantity::Time {
            return by_name
                || self.heading.is_time
                || (self.index == 0 && (self.measures(quantity) || self.heading.is_clock));
        }
        if quantity == Quantity::Signal(Signal::PeripheralPressure) {
            return false;
        }
        let is_other = self.name.words.iter().any(|word| {
            // `p_x` is a pressure somewhere, but `x_mm` is no diameter.
            is_among(word, OTHER_THINGS) && (word.len() > 1 || !by_name)
        });
        let is_flow_velocity = quantity == Quantity::Signal(Signal::Flow)
            && self.unit.is_none()
            && self.name.names(Quantity::Signal(Signal::Velocity));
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

    pub(super) fn has_word(&self, words: &[&str]) -> bool {
        self.name.bare_words().any(|word| words.contains(&word))
    }

    pub(super) fn is_tonometry(&self) -> bool {
        self.has_word(&["tono", "tonometry", "tonometer", "carotid", "radial"])
            && self.is_uncalibrated()
            && !self.is_other_trace()
            && !Quantity::all().any(|quantity| self.name.names(quantity))
    }

    /// Whether it is named as something that cuff values must not turn into a pressure.
    pub(super) fn is_other_trace(&self) -> bool {
        self.has_word(&["ecg", "ekg", "emg", "eeg", "ppg", "pleth", "doppler", "trigger"])
            || self.name.words.iter().any(|word| word.len() > 1 && is_among(word, OTHER_THINGS))
    }

    pub(super) fn label(&self) -> String {
        if self.heading.name.is_empty() {
            format!("column {}", self.index + 1)
        } else {
            self.heading.name.clone()
        }
    }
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
