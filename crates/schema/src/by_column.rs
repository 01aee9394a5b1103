//! A table that is read a column at a time, so that it never has to fit in memory.

use arrow_array::{ArrayRef, RecordBatch};
use arrow_schema::SchemaRef;

/// The error of whatever holds a table, which its readers only pass on.
pub type AnyError = Box<dyn std::error::Error + Send + Sync>;

/// The columns of a table, in memory or in a file.
pub trait Columns: Sync {
    /// Their names, types and metadata.
    fn fields(&self) -> SchemaRef;

    /// The number of rows.
    fn rows(&self) -> usize;

    /// One whole column, or why it cannot be read. Text may come as a dictionary with 32-bit keys.
    fn read_column(&self, name: &str) -> Result<ArrayRef, AnyError>;
}

impl Columns for RecordBatch {
    fn fields(&self) -> SchemaRef {
        self.schema()
    }

    fn rows(&self) -> usize {
        self.num_rows()
    }

    fn read_column(&self, name: &str) -> Result<ArrayRef, AnyError> {
        self.column_by_name(name).cloned().ok_or_else(|| format!("there is no column `{name}`").into())
    }
}
