//! A Parquet table that dicrotic wrote, read back a column at a time.

use std::fs::File;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use arrow_array::{ArrayRef, RecordBatch, RecordBatchOptions, new_empty_array};
use arrow_schema::{DataType, Field, Schema, SchemaRef};
use arrow_select::concat::concat;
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
            let columns = wanted.par_iter().map(|&i| self.decode(i)).collect::<Parquet<_>>()?;
            let options = RecordBatchOptions::new().with_row_count(Some(self.rows));
            Ok(RecordBatch::try_new_with_options(Arc::new(self.schema.project(&wanted)?), columns, &options)?)
        };
        read().map_err(|error| unreadable(&self.location, error))
    }

    fn decode(&self, column: usize) -> Parquet<ArrayRef> {
        self.decode_groups(column, 0..self.metadata.metadata().num_row_groups(), &self.metadata)
    }

    fn decode_groups(
        &self,
        column: usize,
        groups: Range<usize>,
        metadata: &ArrowReaderMetadata,
    ) -> Parquet<ArrayRef> {
        let rows: i64 = groups.clone().map(|group| metadata.metadata().row_group(group).num_rows()).sum();
        let reader =
            ParquetRecordBatchReaderBuilder::new_with_metadata(File::open(&self.location)?, metadata.clone());
        let mask = ProjectionMask::roots(reader.parquet_schema(), [column]);
        let reader = reader.with_projection(mask).with_row_groups(groups.collect());
        let batch = reader.with_batch_size(rows.max(1) as usize).build()?.next().transpose()?;
        Ok(batch.map_or_else(
            || new_empty_array(metadata.schema().field(column).data_type()),
            |batch| batch.column(0).clone(),
        ))
    }

    /// Labels repeat from row to row, and take far less room as a dictionary.
    fn decode_labels(&self, column: usize) -> Parquet<ArrayRef> {
        let mut fields: Vec<Field> = self.schema.fields().iter().map(|field| (**field).clone()).collect();
        fields[column].set_data_type(DataType::Dictionary(DataType::Int32.into(), DataType::Utf8.into()));
        let options = ArrowReaderOptions::new().with_schema(Arc::new(Schema::new(fields)));
        let metadata = ArrowReaderMetadata::try_new(self.metadata.metadata().clone(), options)?;
        // Each row group has its own dictionary, and a batch that spans two is spelt out in full.
        let groups = (0..metadata.metadata().num_row_groups())
            .map(|group| self.decode_groups(column, group..group + 1, &metadata))
            .collect::<Parquet<Vec<_>>>()?;
        Ok(concat(&groups.iter().map(AsRef::as_ref).collect::<Vec<_>>())?)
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
            if is_text && self.rows > 0 { self.decode_labels(column) } else { self.decode(column) }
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
