//! What is known of each simulated recording, as Arrow columns.

use std::sync::Arc;

use arrow_array::{ArrayRef, Float64Array, Int32Array, RecordBatch, StringArray};
use arrow_schema::{Field, Schema};
use dicrotic_schema::{Column, Role};

use crate::circulation::Circulation;

/// A row for each of `models`, which hold each subject's `visits` in turn.
pub(crate) fn covariates(models: &[Circulation], visits: usize) -> RecordBatch {
    let number = |name, unit, meaning, value: fn(&Circulation) -> f64| {
        column(name, unit, meaning, Arc::new(Float64Array::from_iter_values(models.iter().map(value))))
    };
    let visit = (visits > 1).then(|| {
        let numbers = Int32Array::from_iter_values((0..models.len()).map(|row| (row % visits + 1) as i32));
        column("visit", "1", "The subject's visit, counted from 1.", Arc::new(numbers))
    });
    let sex = StringArray::from_iter_values(models.iter().map(|model| model.subject.sex));
    let columns = [
        number("age", "years", "Simulated age.", |model| model.subject.age),
        column("sex", "", "Simulated sex, F or M.", Arc::new(sex)),
        number("height", "cm", "Simulated height.", |model| model.subject.height),
        number("weight", "kg", "Simulated weight.", |model| model.subject.weight),
        number("brachial_sbp", "mmHg", "Maximum of the model's brachial pressure.", |model| {
            model.subject.sbp
        }),
        number("brachial_dbp", "mmHg", "Minimum of the model's brachial pressure.", |model| {
            model.subject.dbp
        }),
        number("brachial_map", "mmHg", "Mean of the model's brachial pressure.", |model| model.brachial_map),
        number("true_heart_rate", "bpm", "The model's heart rate.", |model| model.subject.heart_rate()),
        number("true_c", "m/s", "Wave speed of the model's carotid tube law.", |model| model.c),
        number("true_notch_time", "s", "The noise-free notch, from the first sample.", |model| {
            model.notch_time
        }),
    ];
    let (fields, arrays): (Vec<_>, Vec<_>) = visit.into_iter().chain(columns).unzip();
    RecordBatch::try_new(Arc::new(Schema::new(fields)), arrays).expect("one value a model in each column")
}

fn column(name: &str, unit: &str, meaning: &str, values: ArrayRef) -> (Field, ArrayRef) {
    let field = Column::new(name, Role::Detail, unit, meaning).field();
    (field.with_data_type(values.data_type().clone()), values)
}
