//! The sections of a pipeline file that steer the analysis.

use dicrotic_schema::OneOrMany;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub use crate::beats::settings::Beats;
pub use crate::variants::grid::Grid;

/// What to compute. A section that is absent is not done.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Settings {
    /// `[beats]`
    pub beats: Beats,
    /// `[reservoir]`
    pub reservoir: Option<Reservoir>,
    /// `[waves]`
    pub waves: Option<Waves>,
}

/// The reservoir fit.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Reservoir {
    /// Variants by name; `published` stands for the eleven of Pomella et al. 2020.
    pub variants: OneOrMany<String>,
    /// Further variants: each grid adds the cross product of its axes.
    pub grid: OneOrMany<Grid>,
}

impl Default for Reservoir {
    fn default() -> Reservoir {
        Reservoir { variants: OneOrMany(vec!["published".to_owned()]), grid: OneOrMany::default() }
    }
}

/// Wave speed and wave intensity.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Waves {
    /// Density of blood, in kg/m³.
    pub density: f64,
    /// The part of the velocity upstroke over which a loop is fitted, as two shares of its height.
    pub loop_span: [f64; 2],
}

impl Default for Waves {
    fn default() -> Waves {
        let loop_span = dicrotic_pulse::wave_speed::Span::default().shares();
        Waves { density: dicrotic_pulse::BLOOD_DENSITY, loop_span }
    }
}
