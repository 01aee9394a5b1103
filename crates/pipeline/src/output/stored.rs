//! A Parquet table that dicrotic wrote, read back a column at a time.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use arrow_array::{ArrayRef, RecordBatch, RecordBatchOptions, new_empty_array};
use arrow_schema::{DataType, Field, Schema, SchemaRef};
use dicrotic_schema::{Columns, Table};
use parquet::arrow::ProjectionMask;
use parquet::arrow::arrow_reader::{
    ArrowReaderMetadata, ArrowReaderOptions, ParquetRecordBatchReaderBuilder,
};
use parquet::errors::ParquetError;
use rayon::prelude::*;

use crate::WrittenFile;
use crate::error::{Error, ErrorKind, Result};

type Parquet<T> = std::result::Result<T, ParquetError>;

#[derive(Clone, Debug)]
pub(crate) struct StoredTable {
    pub(crate) name: &'static str,
    /// Its place in the output folder.
    pub(crate) path: String,
    pub(crate) schema: SchemaRef,
    pub(crate) rows: usize,
    /// Where it is now, which may be the work folder.
    pub(super) location: PathBuf,
    pub(super) metadata: ArrowReaderMetadata,
}

impl StoredTable {
    /// The file `path` in `folder`.
    pub(crate) fn open(table: &'static Table, folder: &Path, path: &str) -> Result<StoredTable> {
        let location = folder.join(path);
        let load = || ArrowReaderMetadata::load(&File::open(&location)?, ArrowReaderOptions::new());
        let metadata = load().map_err(|error| unreadable(&location, error))?;
        let (schema, rows) = (
            Arc::new(Schema::new(metadata.schema().fields().clone())),
            metadata.metadata().file_metadata().num_rows() as usize,
        );
        Ok(StoredTable { name: table.name(), path: path.to_owned(), schema, rows, location, metadata })
    }

    pub(crate) fn file(&self) -> WrittenFile {
        WrittenFile { path: self.path.clone().into(), rows: Some(self.rows) }
    }

    /// A value of the file's metadata.
    pub(crate) fn note(&self, key: &str) -> Option<&str> {
        let pairs = self.metadata.metadata().file_metadata().key_value_metadata()?;
        pairs.iter().find(|pair| pair.key == key)?.value.as_deref()
    }

    pub(crate) fn read_all(&self) -> Result<RecordBatch> {
        self.read(&self.schema.fields().iter().map(|field| field.name().clone()).collect::<Vec<_>>())
    }

    /// The named columns, read in parallel. Text is plain.
    pub(crate) fn read(&self, names: &[String]) -> Result<RecordBatch> {
        let wanted: Vec<usize> = (0..self.schema.fields().len())
            .filter(|&i| names.contains(self.schema.field(i).name()))
            .collect();
        let read = || -> Parquet<RecordBatch> {
            let columns =
                wanted.par_iter().map(|&i| self.decode(i, self.metadata.clone())).collect::<Parquet<_>>()?;
            let options = RecordBatchOptions::new().with_row_count(Some(self.rows));
            Ok(RecordBatch::try_new_with_options(Arc::new(self.schema.project(&wanted)?), columns, &options)?)
        };
        read().map_err(|error| unreadable(&self.location, error))
    }

    fn decode(&self, column: usize, metadata: ArrowReaderMetadata) -> Parquet<ArrayRef> {
        let reader =
            ParquetRecordBatchReaderBuilder::new_with_metadata(File::open(&self.location)?, metadata);
        let mask = ProjectionMask::roots(reader.parquet_schema(), [column]);
        let batch =
            reader.with_projection(mask).with_batch_size(self.rows.max(1)).build()?.next().transpose()?;
        Ok(batch.map_or_else(
            || new_empty_array(self.schema.field(column).data_type()),
            |batch| batch.column(0).clone(),
        ))
    }

    /// Labels repeat from row to row, and take far less room as a dictionary.
    fn with_dictionary(&self, column: usize) -> Parquet<ArrowReaderMetadata> {
        let mut fields: Vec<Field> = self.schema.fields().iter().map(|field| (**field).clone()).collect();
        fields[column].set_data_type(DataType::Dictionary(DataType::Int32.into(), DataType::Utf8.into()));
        let options = ArrowReaderOptions::new().with_schema(Arc::new(Schema::new(fields)));
        ArrowReaderMetadata::try_new(self.metadata.metadata().clone(), options)
    }
}

impl Columns for StoredTable {
    fn fields(&self) -> SchemaRef {
        self.schema.clone()
    }

    fn rows(&self) -> usize {
        self.rows
    }

    fn read_column(&self, name: &str) -> std::result::Result<ArrayRef, String> {
        let read = || {
            let column = self.schema.index_of(name)?;
            let is_text = *self.schema.field(column).data_type() == DataType::Utf8;
            self.decode(column, if is_text { self.with_dictionary(column)? } else { self.metadata.clone() })
        };
        read().map_err(|error| unreadable(&self.location, error).to_string())
    }
}

fn unreadable(path: &Path, error: ParquetError) -> Error {
    Error::new(
        ErrorKind::Input,
        format!("{} cannot be read: {error}; run the analysis again", path.display()),
    )
}
