//! A Parquet file, written a row group at a time with its columns encoded in parallel.

use std::fs::File;
use std::path::PathBuf;
use std::sync::Arc;

use arrow_array::{ArrayRef, RecordBatch, RecordBatchOptions};
use arrow_schema::{DataType, SchemaRef};
use dicrotic_schema::{FORMAT_VERSION, Table};
use parquet::arrow::arrow_reader::{
    ArrowReaderMetadata, ArrowReaderOptions, ParquetRecordBatchReaderBuilder,
};
use parquet::arrow::arrow_writer::{ArrowRowGroupWriterFactory, compute_leaves};
use parquet::arrow::{ArrowWriter, ProjectionMask};
use parquet::basic::Compression;
use parquet::errors::ParquetError;
use parquet::file::metadata::KeyValue;
use parquet::file::properties::{EnabledStatistics, WriterProperties};
use parquet::file::writer::SerializedFileWriter;
use rayon::prelude::*;

use super::Folder;
use super::ownership::{COMMAND_KEY, PROGRAM};
use crate::error::{Error, Result};
use crate::{VERSION, WrittenFile};

type Parquet<T> = std::result::Result<T, ParquetError>;

/// A table in the work folder.
pub(crate) struct StagedTable {
    pub(crate) name: &'static str,
    /// Its place in the output folder.
    pub(crate) path: String,
    pub(crate) schema: SchemaRef,
    pub(crate) rows: usize,
    staged: PathBuf,
    target: PathBuf,
}

pub(crate) struct TableWriter {
    table: StagedTable,
    file: SerializedFileWriter<File>,
    columns: ArrowRowGroupWriterFactory,
}

impl TableWriter {
    pub(super) fn new(
        folder: &Folder,
        path: &str,
        table: &'static Table,
        schema: SchemaRef,
    ) -> Result<TableWriter> {
        let metadata = [
            ("dicrotic.table", table.name().to_owned()),
            ("dicrotic.format_version", FORMAT_VERSION.to_string()),
            (COMMAND_KEY, folder.command.name().to_owned()),
        ];
        let mut properties = WriterProperties::builder()
            .set_created_by(format!("{PROGRAM} version {VERSION}"))
            .set_key_value_metadata(Some(
                metadata.map(|(key, value)| KeyValue::new(key.to_owned(), value)).into(),
            ))
            .set_compression(Compression::SNAPPY)
            .set_statistics_enabled(EnabledStatistics::None)
            .set_dictionary_enabled(false);
        // Labels repeat, and measurements do not.
        for field in schema.fields().iter().filter(|field| *field.data_type() == DataType::Utf8) {
            properties = properties.set_column_dictionary_enabled(field.name().as_str().into(), true);
        }
        let (staged, target) = (folder.stage.join(path), folder.root.join(path));
        let (file, columns) =
            ArrowWriter::try_new(folder.create(path)?, schema.clone(), Some(properties.build()))
                .and_then(ArrowWriter::into_serialized_writer)
                .map_err(|error| Error::writing(&target, error))?;
        let table =
            StagedTable { name: table.name(), path: path.to_owned(), schema, rows: 0, staged, target };
        Ok(TableWriter { table, file, columns })
    }

    /// Adds the batches as one row group.
    pub(crate) fn append(&mut self, batches: &[RecordBatch]) -> Result<()> {
        let rows: usize = batches.iter().map(RecordBatch::num_rows).sum();
        self.table.rows += rows;
        if rows == 0 { Ok(()) } else { self.encode(batches).map_err(|error| self.table.error(error)) }
    }

    fn encode(&mut self, batches: &[RecordBatch]) -> Parquet<()> {
        let writers = self.columns.create_column_writers(self.file.flushed_row_groups().len())?;
        let fields = self.table.schema.fields();
        let encoded = writers.into_par_iter().enumerate().with_max_len(1).map(|(i, mut writer)| {
            // Every type in use has exactly one leaf.
            for batch in batches {
                compute_leaves(&fields[i], batch.column(i))?
                    .iter()
                    .try_for_each(|leaf| writer.write(leaf))?;
            }
            writer.close()
        });
        let chunks = encoded.collect::<Parquet<Vec<_>>>()?;
        let mut group = self.file.next_row_group()?;
        chunks.into_iter().try_for_each(|chunk| chunk.append_to_row_group(&mut group))?;
        group.close().map(drop)
    }

    pub(crate) fn finish(self) -> Result<StagedTable> {
        // Without the sync, a crash of the machine could leave the name in place before the bytes.
        let synced = self.file.into_inner().and_then(|file| Ok(file.sync_data()?));
        synced.map_err(|error| self.table.error(error))?;
        Ok(self.table)
    }
}

impl StagedTable {
    pub(crate) fn file(&self) -> WrittenFile {
        WrittenFile { path: self.path.clone().into(), rows: Some(self.rows) }
    }

    /// The named columns, read back in parallel.
    pub(crate) fn read(&self, names: &[String]) -> Result<RecordBatch> {
        self.decode(names).map_err(|error| self.error(error))
    }

    fn decode(&self, names: &[String]) -> Parquet<RecordBatch> {
        let metadata = ArrowReaderMetadata::load(&File::open(&self.staged)?, ArrowReaderOptions::new())?;
        let wanted: Vec<usize> = (0..self.schema.fields().len())
            .filter(|&i| names.contains(self.schema.field(i).name()))
            .collect();
        let column = |&i: &usize| -> Parquet<ArrayRef> {
            let reader = ParquetRecordBatchReaderBuilder::new_with_metadata(
                File::open(&self.staged)?,
                metadata.clone(),
            );
            let mask = ProjectionMask::roots(reader.parquet_schema(), [i]);
            let batch = reader.with_projection(mask).with_batch_size(self.rows).build()?.next();
            Ok(batch.ok_or_else(|| ParquetError::EOF("it has no rows".to_owned()))??.column(0).clone())
        };
        let columns = wanted.par_iter().map(column).collect::<Parquet<_>>()?;
        let options = RecordBatchOptions::new().with_row_count(Some(self.rows));
        Ok(RecordBatch::try_new_with_options(Arc::new(self.schema.project(&wanted)?), columns, &options)?)
    }

    fn error(&self, error: ParquetError) -> Error {
        match error {
            ParquetError::External(cause) => Error::writing(&self.target, cause),
            other => Error::writing(&self.target, other),
        }
    }
}
