//! Cohorts stored as Parquet.

use arrow_array::RecordBatch;
use arrow_schema::Schema;
use dicrotic_schema::FORMAT_VERSION;
use parquet::arrow::ArrowWriter;
use parquet::file::metadata::KeyValue;

use crate::*;

/// Three rows to a row group.
pub(crate) fn parquet(batch: &RecordBatch, metadata: &[(&str, String)]) -> Vec<u8> {
    let mut writer = ArrowWriter::try_new(Vec::new(), batch.schema(), None).expect("a writer");
    for start in (0..batch.num_rows()).step_by(3) {
        writer
            .write(&batch.slice(start, 3.min(batch.num_rows() - start)))
            .and_then(|()| writer.flush())
            .expect("a group");
    }
    for (key, value) in metadata {
        writer.append_key_value_metadata(KeyValue::new((*key).to_owned(), value.clone()));
    }
    writer.into_inner().expect("a file")
}

/// Eight recordings, of which the last has failed, and their stored form.
pub(crate) fn study(version: u32) -> (TempDir, Cohort, Vec<u8>) {
    let names: Vec<String> = (0..8).map(|i| format!("r/{i}.csv")).collect();
    let beat =
        |i| if i == 7 { String::new() } else { format!("t_s,p_mmHg,u_m_s\n0,8{i},1\n1,nan,2\n2,90,\n") };
    let mut files: Vec<(&str, String)> =
        names.iter().enumerate().map(|(i, name)| (&**name, beat(i))).collect();
    files.push(("s.csv", "subject,age,sbp,status\n1,40,120,x\n7,50,130,y\n".to_owned()));
    let folder = folder(&files);
    let cohort = open(&folder, "files = 'r'\ncovariates = 's.csv'").expect("a cohort");
    let parts = [cohort.read(0..8), cohort.covariates().clone()];
    let schema =
        Schema::try_merge(parts.iter().map(|part| part.schema_ref().as_ref().clone())).expect("a schema");
    let batch = RecordBatch::try_new(schema.into(), [parts[0].columns(), parts[1].columns()].concat())
        .expect("a batch");
    let metadata =
        [("dicrotic.table", "cohort".to_owned()), ("dicrotic.format_version", version.to_string())];
    (folder, cohort, parquet(&batch, &metadata))
}

#[test]
fn a_stored_cohort_reads_back_the_same() {
    let (folder, original, bytes) = study(FORMAT_VERSION);
    std::fs::write(folder.path().join("cohort.parquet"), bytes).unwrap();
    for settings in ["files = '.'", "files = 'cohort.parquet'\ncovariates = 's.csv'"] {
        let stored = open(&folder, settings).unwrap();
        assert_eq!(stored.covariates(), original.covariates());
        for rows in [4..8, 0..4, 2..7, 3..3, 0..8] {
            assert_eq!(stored.read(rows.clone()), original.read(rows));
        }
    }
    let limited = all(&open(&folder, "files = '.'\nchannels.velocity = 'u'").unwrap()).remove(0);
    assert_eq!((limited.pressure, limited.velocity), (None, Some(vec![1.0, 2.0])));
    assert_says(
        all(&open(&folder, "files = '.'\nchannels.flow = 1").unwrap())[0].message.as_ref().unwrap(),
        &["without flow"],
    );
}

#[test]
fn other_parquet_files_are_refused() {
    let (_study, cohort, newer) = study(FORMAT_VERSION + 1);
    let folder = folder(&[
        ("new.parquet", &newer[..]),
        ("cut.parquet", &newer[..900]),
        ("other.parquet", &parquet(cohort.covariates(), &[])),
    ]);
    assert_says(open(&folder, "files = 'new.parquet'").unwrap_err(), &["format version", "update dicrotic"]);
    assert_says(open(&folder, "files = 'cut.parquet'").unwrap_err(), &["damaged"]);
    let other = all(&open(&folder, "files = 'other.parquet'").unwrap()).remove(0);
    assert_says(other.message.unwrap(), &["no signal is recognised"]);
}
