//! The variants that are compared, and where each lies on the axes of the grid.

use arrow_array::RecordBatch;
use dicrotic_schema::{Label, Role};

use super::{Sensitivity, VARIANT};
use crate::Error;
use crate::columns::{Labels, MISSING};

pub(super) struct Grid {
    pub(super) axes: Vec<String>,
    /// Never empty.
    pub(super) variants: Vec<Variant>,
    /// An index into `variants`.
    pub(super) reference: usize,
}

pub(super) struct Variant {
    pub(super) name: Label,
    /// A code for its value on each axis. A method without settings has none.
    pub(super) settings: Option<Vec<u32>>,
}

impl Grid {
    /// From the run's `variants` table.
    pub(super) fn read(sensitivity: &Sensitivity, table: &RecordBatch) -> Result<Grid, Error> {
        let no_variants = || Error::setting("", "the run has no variants to compare; add [reservoir]");
        let names = Labels::read(VARIANT, table.column_by_name(VARIANT).ok_or_else(no_variants)?)?;
        let names: Vec<&str> = (0..table.num_rows()).map(|row| names.get(row).unwrap_or_default()).collect();
        sensitivity.validate(&names)?;

        let (mut axes, mut codes) = (Vec::new(), Vec::new());
        for (field, column) in table.schema_ref().fields().iter().zip(table.columns()) {
            if Role::of(field) == Some(Role::Condition) {
                axes.push(field.name().clone());
                codes.push(Labels::read(field.name(), column)?.codes);
            }
        }
        let variant = |row: usize| {
            let settings: Vec<u32> = codes.iter().map(|axis| axis[row]).collect();
            let has_settings = settings.iter().any(|&code| code != MISSING);
            Variant { name: names[row].into(), settings: has_settings.then_some(settings) }
        };
        let row_of = |name: &String| names.iter().position(|other| other == name);
        let variants: Vec<Variant> = match sensitivity.variants.is_empty() {
            true => (0..names.len()).map(variant).collect(),
            false => sensitivity.variants.iter().filter_map(row_of).map(variant).collect(),
        };
        let is_reference =
            |variant: &Variant| sensitivity.reference.as_ref().is_none_or(|name| **name == *variant.name);
        let reference = variants.iter().position(is_reference).ok_or_else(no_variants)?;
        Ok(Grid { axes, variants, reference })
    }
}
