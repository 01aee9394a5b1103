//! What to expect of the notch at each site.

/// Where a pulse was recorded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Artery {
    /// The aorta.
    Aorta,
    /// A carotid artery.
    Carotid,
    /// The upper arm.
    Brachial,
    /// The wrist.
    Radial,
    /// A finger.
    Finger,
    /// The groin or the leg.
    Femoral,
    /// A coronary artery.
    Coronary,
    /// The pulmonary artery.
    Pulmonary,
}

impl Artery {
    /// Every site.
    pub const ALL: &[Artery] = &[
        Artery::Aorta,
        Artery::Carotid,
        Artery::Brachial,
        Artery::Radial,
        Artery::Finger,
        Artery::Femoral,
        Artery::Coronary,
        Artery::Pulmonary,
    ];

    /// One word for it.
    pub fn name(self) -> &'static str {
        match self {
            Artery::Aorta => "aorta",
            Artery::Carotid => "carotid",
            Artery::Brachial => "brachial",
            Artery::Radial => "radial",
            Artery::Finger => "finger",
            Artery::Femoral => "femoral",
            Artery::Coronary => "coronary",
            Artery::Pulmonary => "pulmonary",
        }
    }
}

/// The weights with which bends are scored.
#[derive(Clone, Copy)]
pub(super) struct Expectation {
    /// The usual time of the notch, as a share of the period.
    pub(super) share: f64,
    /// How much a dicrotic wave after a bend speaks for it.
    pub(super) own_wave: f64,
    /// How much a wave after a later bend speaks against it, as the dip between two systolic peaks.
    pub(super) later_wave: f64,
}

impl Expectation {
    pub(super) fn at(artery: Option<Artery>) -> Expectation {
        let (share, own_wave, later_wave) = match artery {
            Some(Artery::Aorta | Artery::Coronary) => (0.36, 0.4, 1.0),
            Some(Artery::Pulmonary) => (0.42, 0.4, 1.0),
            Some(Artery::Brachial | Artery::Radial | Artery::Finger) => (0.36, 1.0, 2.0),
            Some(Artery::Femoral) => (0.42, 1.0, 1.4),
            Some(Artery::Carotid) | None => (0.36, 0.6, 1.4),
        };
        Expectation { share, own_wave, later_wave }
    }
}
