//! `beats.artery`: one artery for all recordings, or a covariate that names each one's.

use arrow_array::RecordBatch;
use dicrotic_pulse::landmarks::Artery;
use dicrotic_schema::{BadSetting, Flag, Written, did_you_mean};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize, Serializer};

use crate::covariates::Covariates;

/// `aorta`, `carotid`, `brachial`, `radial`, `finger`, `femoral`, `coronary` or `pulmonary`, or a covariate
/// that holds these words, as in `{ column = "vessel" }`.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(try_from = "Written<Named>")]
#[schemars(with = "Written<Named>")]
pub(super) enum Site {
    Everywhere(Artery),
    ByRecording(Named),
}

/// A covariate.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Named {
    /// Its name.
    column: String,
}

impl Site {
    /// Refuses a column that the cohort lacks.
    pub(super) fn check(&self, covariates: &RecordBatch) -> Result<(), BadSetting> {
        let Site::ByRecording(Named { column }) = self else { return Ok(()) };
        let names = || covariates.schema_ref().fields().iter().map(|field| field.name());
        if names().any(|name| name.eq_ignore_ascii_case(column)) {
            return Ok(());
        }
        let cause = format!(
            "the manifest and covariates have no column `{column}`; {}",
            did_you_mean(column, names())
        );
        Err(BadSetting::new("artery.column", cause))
    }

    /// A recording's artery; `None` if its cell is empty. A cell such as `Left radial` will do.
    pub(super) fn of(&self, covariates: Covariates) -> Result<Option<Artery>, Flag> {
        let column = match self {
            Site::Everywhere(artery) => return Ok(Some(*artery)),
            Site::ByRecording(named) => named.column.as_str(),
        };
        if !covariates.has(&[column]) {
            return Ok(None);
        }
        let cell = covariates.text(&[column]).unwrap_or_default().to_lowercase().replace("aortic", "aorta");
        let mut named = Artery::ALL.iter().filter(|artery| cell.contains(artery.name()));
        match (named.next(), named.next()) {
            (Some(&artery), None) => Ok(Some(artery)),
            _ => Err(Flag::UnknownArtery),
        }
    }
}

impl TryFrom<Written<Named>> for Site {
    type Error = String;

    fn try_from(written: Written<Named>) -> Result<Site, String> {
        const TABLE: &str = "a covariate, as in { column = \"vessel\" }";
        match written {
            Written::Word(word) => match Artery::ALL.iter().find(|artery| artery.name() == word) {
                Some(&artery) => Ok(Site::Everywhere(artery)),
                None => {
                    let choices = did_you_mean(&word, Artery::ALL.iter().map(|artery| artery.name()));
                    Err(format!("unknown artery `{word}`; {choices}, or {TABLE}"))
                }
            },
            Written::Number(_) => Err(format!("name an artery, or {TABLE}")),
            Written::Table(named) => Ok(Site::ByRecording(named)),
        }
    }
}

impl Serialize for Site {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Site::Everywhere(artery) => serializer.serialize_str(artery.name()),
            Site::ByRecording(named) => named.serialize(serializer),
        }
    }
}
