//! The many Arrow types of other programs' Parquet files, as text.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::{Float32Type, Float64Type};
use arrow_array::{Array, ArrayRef, StringArray, downcast_integer_array};
use arrow_schema::{DataType, FieldRef};

use crate::covariates::Column;

/// The column with categories spelled out and every kind of text as Utf8; numbers too, if `is_text`.
pub(crate) fn plain(field: &FieldRef, array: &ArrayRef, is_text: bool) -> Column {
    let spelled = array
        .as_any_dictionary_opt()
        .and_then(|codes| arrow_select::take::take(codes.values(), codes.keys(), None).ok());
    let mut array = spelled.unwrap_or_else(|| array.clone());
    if (is_text || matches!(array.data_type(), DataType::LargeUtf8 | DataType::Utf8View))
        && let Some(texts) = texts(&array)
    {
        array = Arc::new(texts);
    }
    let nullable = field.is_nullable() || array.null_count() > 0;
    (
        Arc::new(field.as_ref().clone().with_data_type(array.data_type().clone()).with_nullable(nullable)),
        array,
    )
}

/// Text or numbers as text; `None` for other types.
pub(crate) fn texts(array: &ArrayRef) -> Option<StringArray> {
    fn printed<T: ToString>(values: impl Iterator<Item = Option<T>>) -> StringArray {
        values.map(|value| value.map(|value| value.to_string())).collect()
    }
    let array = array.as_ref();
    Some(downcast_integer_array!(
        array => printed(array.iter()),
        DataType::Utf8 => array.as_string::<i32>().clone(),
        DataType::LargeUtf8 => array.as_string::<i64>().iter().collect(),
        DataType::Utf8View => array.as_string_view().iter().collect(),
        DataType::Boolean => printed(array.as_boolean().iter()),
        DataType::Float32 => printed(array.as_primitive::<Float32Type>().iter().map(|v| v.filter(|v| !v.is_nan()))),
        DataType::Float64 => printed(array.as_primitive::<Float64Type>().iter().map(|v| v.filter(|v| !v.is_nan()))),
        DataType::Null => StringArray::new_null(array.len()),
        _ => return None,
    ))
}
