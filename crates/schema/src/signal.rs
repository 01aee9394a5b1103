//! The signals that a recording may hold.

/// A measured quantity. Every stage after reading sees it in one fixed unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Signal {
    /// Blood pressure.
    Pressure,
    /// Blood velocity.
    Velocity,
    /// Volume flow.
    Flow,
    /// Diameter of the lumen.
    Diameter,
    /// Cross-sectional area of the lumen.
    Area,
    /// Pressure at a second site, such as the brachial or radial artery.
    PeripheralPressure,
}

impl Signal {
    /// Every signal, in column order.
    pub const ALL: &[Signal] = &[
        Signal::Pressure,
        Signal::Velocity,
        Signal::Flow,
        Signal::Diameter,
        Signal::Area,
        Signal::PeripheralPressure,
    ];

    /// Its name as a column and as a key of `[input.channels]`.
    pub fn name(self) -> &'static str {
        match self {
            Signal::Pressure => "pressure",
            Signal::Velocity => "velocity",
            Signal::Flow => "flow",
            Signal::Diameter => "diameter",
            Signal::Area => "area",
            Signal::PeripheralPressure => "peripheral_pressure",
        }
    }

    /// Its fixed unit.
    pub fn unit(self) -> &'static str {
        match self {
            Signal::Pressure | Signal::PeripheralPressure => "mmHg",
            Signal::Velocity => "m/s",
            Signal::Flow => "ml/s",
            Signal::Diameter => "mm",
            Signal::Area => "mm^2",
        }
    }
}
