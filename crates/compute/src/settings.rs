//! The sections of a pipeline file that steer the analysis.

use dicrotic_schema::OneOrMany;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub use crate::beats::settings::Beats;
pub use crate::contour::Contour;
pub use crate::separation::settings::{Separation, Template};
pub use crate::variants::grid::Grid;
pub use crate::waves::settings::Waves;
pub use crate::windkessel::Windkessel;

/// What to compute. A section that is absent is not done.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// `[beats]`
    pub beats: Beats,
    /// `[reservoir]`
    pub reservoir: Option<Reservoir>,
    /// `[waves]`
    pub waves: Option<Waves>,
    /// `[contour]`
    pub contour: Option<Contour>,
    /// `[separation]`
    pub separation: Option<Separation>,
    /// `[windkessel]`
    pub windkessel: Option<Windkessel>,
    /// `output.waveforms`
    pub waveforms: bool,
}

/// The reservoir fit.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Reservoir {
    /// Variants by name; `published` stands for the eleven of Pomella et al. 2020, and `moments` is
    /// Parker's method.
    pub(crate) variants: OneOrMany<String>,
    /// Further variants: each grid adds the cross product of its axes.
    pub(crate) grid: OneOrMany<Grid>,
    /// Whether to write the error of the fit as P∞ runs from 0 to diastolic pressure.
    pub(crate) profile: bool,
    /// Whether to give each fit with a free P∞ a 95 % interval for it. This doubles the time of a sweep.
    pub(crate) intervals: bool,
}

impl Default for Reservoir {
    fn default() -> Reservoir {
        Reservoir {
            variants: OneOrMany(vec!["published".to_owned()]),
            grid: OneOrMany::default(),
            profile: false,
            intervals: false,
        }
    }
}
