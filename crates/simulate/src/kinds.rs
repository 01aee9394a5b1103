//! Who can be simulated, and where.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The people or animals that subjects are drawn from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Population {
    /// Women and men of 35 to 55 years.
    MiddleAged,
    /// Untrained women and men of about 27 years.
    Young,
    /// Endurance-trained men of about 27 years.
    Athletes,
    /// Rats of about 350 g and 370 bpm.
    Rats,
    /// Mice of about 27 g and 570 bpm.
    Mice,
}

impl Population {
    pub(crate) fn is_rodent(self) -> bool {
        matches!(self, Population::Rats | Population::Mice)
    }

    /// The artery that has a subject's drawn SBP and DBP.
    pub(crate) fn gauged_artery(self) -> Artery {
        if self.is_rodent() { Artery::Aorta } else { Artery::Brachial }
    }
}

/// Where simulated signals are recorded.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
#[schemars(rename = "SimulatedArtery")]
pub enum Artery {
    /// The common carotid.
    #[default]
    Carotid,
    /// The ascending aorta.
    Aorta,
    /// At the elbow. People only.
    Brachial,
    /// At the wrist. People only.
    Radial,
    /// A digital artery. People only.
    Finger,
    /// At the groin.
    Femoral,
}

impl Artery {
    pub(crate) fn is_default(&self) -> bool {
        *self == Artery::default()
    }

    pub(crate) fn adjective(self) -> &'static str {
        match self {
            Artery::Carotid => "carotid",
            Artery::Aorta => "aortic",
            Artery::Brachial => "brachial",
            Artery::Radial => "radial",
            Artery::Finger => "digital",
            Artery::Femoral => "femoral",
        }
    }
}
