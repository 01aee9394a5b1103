//! Builders of files in each form, shared with the tests of the binary.

use std::io::{Cursor, Write};
use std::sync::Arc;

use arrow_array::{ArrayRef, RecordBatch};

/// A workbook whose sheets are given as comma-separated text. `@0.5` is a time, in days.
pub(crate) fn xlsx(sheets: &[(&str, &str)]) -> Vec<u8> {
    let cell = |row: usize, (column, text): (usize, &str)| {
        let place = format!("{}{}", char::from(b'A' + column as u8), row + 1);
        match text.strip_prefix('@') {
            _ if text.is_empty() => String::new(),
            Some(days) => format!(r#"<c r="{place}" s="1"><v>{days}</v></c>"#),
            None if text.parse().is_ok_and(f64::is_finite) && !text.starts_with("00") => {
                format!(r#"<c r="{place}"><v>{text}</v></c>"#)
            }
            None => format!(r#"<c r="{place}" t="inlineStr"><is><t>{text}</t></is></c>"#),
        }
    };
    let row = |(row, line): (usize, &str)| {
        let cells: String = line.split(',').enumerate().map(|own| cell(row, own)).collect();
        format!(r#"<row r="{}">{cells}</row>"#, row + 1)
    };
    let rows = sheets.iter().map(|(name, text)| (*name, text.lines().enumerate().map(row).collect()));
    xlsx_of_rows(&rows.collect::<Vec<_>>())
}

/// A workbook whose sheets are given as XML rows. It is not compressed, so that edits reach the XML.
pub(crate) fn xlsx_of_rows(sheets: &[(&str, String)]) -> Vec<u8> {
    const KINDS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let mut add = |name: &str, xml: String| {
        let stored =
            zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
        zip.start_file(name, stored).expect("a member");
        zip.write_all(xml.as_bytes()).expect("its text");
    };
    let (mut listed, mut related) = (String::new(), String::new());
    for (i, (name, rows)) in sheets.iter().enumerate() {
        listed += &format!(r#"<sheet name="{name}" sheetId="{}" r:id="r{i}"/>"#, i + 1);
        related +=
            &format!(r#"<Relationship Id="r{i}" Type="{KINDS}/worksheet" Target="worksheets/s{i}.xml"/>"#);
        add(
            &format!("xl/worksheets/s{i}.xml"),
            format!("<worksheet><sheetData>{rows}</sheetData></worksheet>"),
        );
    }
    let root = format!(r#"<Relationship Id="r" Type="{KINDS}/officeDocument" Target="xl/workbook.xml"/>"#);
    add("_rels/.rels", format!("<Relationships>{root}</Relationships>"));
    add("xl/workbook.xml", format!(r#"<workbook xmlns:r="{KINDS}"><sheets>{listed}</sheets></workbook>"#));
    add("xl/_rels/workbook.xml.rels", format!("<Relationships>{related}</Relationships>"));
    add(
        "xl/styles.xml",
        r#"<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="21"/></cellXfs></styleSheet>"#.into(),
    );
    zip.finish().expect("an archive").into_inner()
}

/// Columns as their name, their unit in the metadata if it is not empty, and their values.
pub(crate) fn parquet(columns: Vec<(&str, &str, ArrayRef)>) -> Vec<u8> {
    let plain =
        RecordBatch::try_from_iter(columns.iter().map(|own| (own.0, own.2.clone()))).expect("a table");
    let mut schema = plain.schema().as_ref().clone();
    let with_unit = |(i, (_, unit, _)): (usize, &(&str, &str, ArrayRef))| {
        let pairs = [("unit".to_owned(), (*unit).to_owned())].into_iter().filter(|_| !unit.is_empty());
        schema.field(i).clone().with_metadata(pairs.collect::<std::collections::HashMap<_, _>>())
    };
    schema.fields = columns.iter().enumerate().map(with_unit).collect();
    let batch = RecordBatch::try_new(Arc::new(schema), plain.columns().to_vec()).expect("a table");
    let mut writer =
        parquet::arrow::ArrowWriter::try_new(Vec::new(), batch.schema(), None).expect("a writer");
    writer.write(&batch).expect("rows");
    writer.into_inner().expect("a file")
}

/// A SphygmoCor export with these rows of samples.
pub(crate) fn sphygmocor(rate: &str, rows: &str) -> String {
    let names: Vec<String> = (1..=82).map(|field| format!("Field {field}")).collect();
    let values: Vec<&str> = (1..=82).map(|field| if field == 21 { rate } else { "7" }).collect();
    format!("{}\r\n{}\r\n\r\nSignals\r\n{rows}", names.join("\t"), values.join("\t"))
}

/// A file of the Pulse Wave DataBase.
pub(crate) fn pwdb(subjects: &[(&str, &[f64])]) -> String {
    let width = subjects.iter().map(|subject| subject.1.len()).max().unwrap_or(0) + 1;
    let row = |(subject, wave): &(&str, &[f64])| {
        (0..width).fold((*subject).to_owned(), |row, i| format!("{row},{}", wave.get(i).unwrap_or(&f64::NAN)))
            + "\n"
    };
    let header = (1..=width).fold("Subject Number".to_owned(), |header, i| format!("{header}, pt{i}"));
    format!("{header}\n{}", subjects.iter().map(row).collect::<String>())
}
