//! The `contour` step: pulse wave analysis.

use dicrotic_schema::BadSetting;
use dicrotic_schema::results::ContourRow;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::beat::Beat;

/// Pulse wave analysis of pressure.
#[derive(Clone, Debug, Default, Deserialize, Serialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Contour {}

impl Contour {
    pub(crate) fn validate(&self) -> Result<(), BadSetting> {
        Ok(())
    }

    /// `sex` is the recording's covariate of that name, as it was written.
    pub(crate) fn row(&self, _beat: &Beat, _sex: Option<&str>) -> Option<ContourRow> {
        None
    }
}
