//! One beat on its way through the analyses.

use dicrotic_schema::{Flags, Label};

use crate::covariates::Covariates;
use crate::vessel::Vessel;
use crate::waveforms::Waveforms;

/// What an analysis is given, and what it leaves for those after it.
pub(crate) struct Case<'a> {
    pub(crate) vessel: &'a Vessel<'a>,
    pub(crate) covariates: Covariates<'a>,
    /// The curves of the measured signals.
    pub(crate) curves: Waveforms,
    /// What each variant of the reservoir leaves over.
    pub(crate) excesses: Vec<Excess>,
}

/// The excess signals of one variant, indexed like the beat's.
pub(crate) struct Excess {
    pub(crate) variant: Label,
    pub(crate) flags: Flags,
    pub(crate) pex: Option<Vec<f64>>,
    pub(crate) uex: Option<Vec<f64>>,
    /// Where the variant's diastole starts.
    pub(crate) notch: usize,
    pub(crate) curves: Waveforms,
}
