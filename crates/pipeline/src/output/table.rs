//! A Parquet file, written a row group at a time with its columns encoded in parallel.

use std::fs::File;
use std::path::{Path, PathBuf};

use arrow_array::RecordBatch;
use arrow_schema::{DataType, SchemaRef};
use dicrotic_schema::{FORMAT_VERSION, Table};
use parquet::arrow::arrow_writer::{ArrowRowGroupWriterFactory, compute_leaves};
use parquet::arrow::ArrowWriter;
use parquet::basic::Compression;
use parquet::errors::ParquetError;
use parquet::file::metadata::KeyValue;
use parquet::file::properties::{EnabledStatistics, WriterProperties};
use parquet::file::writer::SerializedFileWriter;
use rayon::prelude::*;

use super::{Folder, StoredTable};
use super::ownership::{COMMAND_KEY, PROGRAM};
use crate::error::{Error, Result};
use crate::VERSION;

type Parquet<T> = std::result::Result<T, ParquetError>;

pub(crate) struct TableWriter {
    table: &'static Table,
    schema: SchemaRef,
    /// Its place in the output folder.
    path: String,
    /// The folder that it is built in.
    stage: PathBuf,
    target: PathBuf,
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
            (COMMAND_KEY, folder.command.name()),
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
        let (stage, target) = (folder.stage.clone(), folder.root.join(path));
        let (file, columns) =
            ArrowWriter::try_new(folder.create(path)?, schema.clone(), Some(properties.build()))
                .and_then(ArrowWriter::into_serialized_writer)
                .map_err(|error| Error::writing(&target, error))?;
        Ok(TableWriter { table, schema, path: path.to_owned(), stage, target, file, columns })
    }

    /// Adds the batches as one row group.
    pub(crate) fn append(&mut self, batches: &[RecordBatch]) -> Result<()> {
        if batches.iter().all(|batch| batch.num_rows() == 0) {
            return Ok(());
        }
        self.encode(batches).map_err(|error| unwritable(&self.target, error))
    }

    fn encode(&mut self, batches: &[RecordBatch]) -> Parquet<()> {
        let writers = self.columns.create_column_writers(self.file.flushed_row_groups().len())?;
        let fields = self.schema.fields();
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

    pub(crate) fn finish(self) -> Result<StoredTable> {
        // Without the sync, a crash of the machine could leave the name in place before the bytes.
        let synced = self.file.into_inner().and_then(|file| Ok(file.sync_data()?));
        synced.map_err(|error| unwritable(&self.target, error))?;
        StoredTable::open(self.table, &self.stage, &self.path)
    }
}

fn unwritable(path: &Path, error: ParquetError) -> Error {
    match error {
        ParquetError::External(cause) => Error::writing(path, cause),
        other => Error::writing(path, other),
    }
}
