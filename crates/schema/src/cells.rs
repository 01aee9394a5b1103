//! The Rust types that a column may have, and their Arrow arrays.

use std::sync::Arc;

use arrow_array::builder::StringBuilder;
use arrow_array::{ArrayRef, BooleanArray, Float64Array, Int32Array, ListArray, StringArray};
use arrow_buffer::{BooleanBuffer, NullBuffer, OffsetBuffer};
use arrow_schema::{DataType, Field, FieldRef};

use crate::{Column, Flags};

/// Text that many rows repeat, such as a subject or a variant.
pub type Label = Arc<str>;

/// A value that fills one column, or a row type that fills several.
pub trait Cells: 'static {
    /// Adds its columns, given the name, unit and meaning of the field that holds it.
    fn declare(column: Column, columns: &mut Vec<Column>);

    /// Adds one array for each of its columns.
    fn write<'a>(values: impl ExactSizeIterator<Item = &'a Self> + Clone, arrays: &mut Vec<ArrayRef>);
}

macro_rules! cells {
    ($type:ty, $data_type:expr, nullable: $nullable:literal, |$values:ident| $array:expr) => {
        impl Cells for $type {
            fn declare(column: Column, columns: &mut Vec<Column>) {
                columns.push(Column { data_type: $data_type, nullable: $nullable, ..column });
            }

            fn write<'a>(
                $values: impl ExactSizeIterator<Item = &'a Self> + Clone,
                arrays: &mut Vec<ArrayRef>,
            ) {
                arrays.push(Arc::new($array));
            }
        }
    };
}

cells!(Option<f64>, DataType::Float64, nullable: true, |values| {
    finite(values.map(|value| value.unwrap_or(f64::NAN)).collect())
});
cells!(i32, DataType::Int32, nullable: false, |values| Int32Array::from_iter_values(values.copied()));
cells!(Option<i32>, DataType::Int32, nullable: true, |values| values.collect::<Int32Array>());
cells!(bool, DataType::Boolean, nullable: false, |values| BooleanArray::new(values.copied().collect(), None));
cells!(Option<bool>, DataType::Boolean, nullable: true, |values| values.collect::<BooleanArray>());
cells!(Label, DataType::Utf8, nullable: false, |values| StringArray::from_iter_values(values));
cells!(&'static str, DataType::Utf8, nullable: false, |values| StringArray::from_iter_values(values));
cells!(Option<&'static str>, DataType::Utf8, nullable: true, |values| values.collect::<StringArray>());
cells!(Option<String>, DataType::Utf8, nullable: true, |values| values.collect::<StringArray>());

cells!(Flags, DataType::Utf8, nullable: false, |values| {
    let mut texts = StringBuilder::with_capacity(values.len(), 16 * values.len());
    for flags in values {
        // Writing to a builder cannot fail; the empty value ends the text written so far.
        let _ = flags.write_to(&mut texts);
        texts.append_value("");
    }
    texts.finish()
});

cells!(Option<Vec<f64>>, DataType::List(sample()), nullable: true, |signals| {
    let lengths = OffsetBuffer::from_lengths(signals.clone().map(|signal| signal.as_ref().map_or(0, Vec::len)));
    let present = NullBuffer::from_iter(signals.clone().map(Option::is_some));
    let samples = signals.flatten().map(Vec::as_slice).collect::<Vec<_>>().concat();
    ListArray::new(sample(), lengths, Arc::new(finite(samples)), Some(present))
});

fn sample() -> FieldRef {
    Arc::new(Field::new_list_field(DataType::Float64, true))
}

/// An array in which whatever is not a finite number is null.
fn finite(values: Vec<f64>) -> Float64Array {
    let valid = NullBuffer::new(BooleanBuffer::collect_bool(values.len(), |i| values[i].is_finite()));
    Float64Array::new(values.into(), (valid.null_count() > 0).then_some(valid))
}
