//! A file as a grid of cells under a header, whatever its format.

use std::borrow::Cow;
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::{Float32Type, Float64Type};
use arrow_array::{Array, ArrayRef, StringArray, downcast_integer_array};
use arrow_schema::{DataType, FieldRef};

use crate::{Result, Separator};

/// Whether a name is one that the header should have, which tells it from the lines above it.
pub type IsKey<'a> = &'a dyn Fn(&str) -> bool;

/// A typed column. What its file says of it, such as its `unit`, is in the field's metadata.
pub type Column = (FieldRef, ArrayRef);

/// The grid of a file, or of one of its sheets.
pub struct Page<'a> {
    /// Its name, if it is a sheet.
    pub sheet: Option<String>,
    /// A sheet may be unreadable while the others serve.
    pub grid: Result<Grid<'a>>,
}

/// Named columns of one length.
pub enum Grid<'a> {
    /// Cells as they were written, whose types are still to be judged.
    Written(TextGrid<'a>),
    /// Columns whose types the file states.
    Typed(Vec<Column>),
}

/// Columns of text.
pub struct TextGrid<'a> {
    /// In the file's order.
    pub columns: Vec<TextColumn<'a>>,
    /// The line of each row.
    pub lines: Vec<usize>,
    /// What parted the cells, which hints at the decimal mark.
    pub separator: Separator,
}

/// A column of text.
pub struct TextColumn<'a> {
    /// Its header.
    pub name: String,
    /// From a units row.
    pub unit: Option<String>,
    /// Without quotes and padding.
    pub cells: Vec<Cow<'a, str>>,
}

impl TextGrid<'_> {
    pub(crate) fn into_owned(self) -> TextGrid<'static> {
        let owned = |TextColumn { name, unit, cells }| TextColumn {
            name,
            unit,
            cells: cells.into_iter().map(|cell| cell.into_owned().into()).collect(),
        };
        TextGrid { columns: self.columns.into_iter().map(owned).collect(), ..self }
    }
}

/// The column with categories spelled out and every kind of text as Utf8; numbers too, if `is_text`.
pub fn plain(field: &FieldRef, array: &ArrayRef, is_text: bool) -> Column {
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
pub fn texts(array: &ArrayRef) -> Option<StringArray> {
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
