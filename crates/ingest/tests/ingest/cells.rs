//! What a cell of a study table means.

use std::io::{Cursor, Write};

use arrow_array::RecordBatch;
use dicrotic_formats::grid::texts;
use dicrotic_ingest::{Sheet, read_measurements};
use dicrotic_schema::Categories;

use crate::*;

type Read = (RecordBatch, Vec<String>);

pub(crate) fn read(bytes: impl AsRef<[u8]>, labels: &[&str], settings: &str) -> Result<Read, Error> {
    let input: Input = toml::from_str(settings).expect("valid settings");
    read_measurements(folder(&[("t", bytes)]).path().join("t"), labels, None, &input)
}

/// The cells of a column, with `|` between them.
#[track_caller]
pub(crate) fn cells(table: &RecordBatch, name: &str) -> String {
    let column = table.column_by_name(name).unwrap_or_else(|| panic!("no {name} in {:?}", table.schema()));
    texts(column).expect("cells").iter().map(Option::unwrap_or_default).collect::<Vec<_>>().join("|")
}

/// A column `x` with these cells, as it is read, and its warnings.
fn column(written: &str, labels: &[&str], settings: &str) -> (String, String) {
    let rows: String = written.split('|').zip(1..).map(|(cell, row)| format!("s{row}\t{cell}\n")).collect();
    let (table, warnings) = read(format!("subject\tx\n{rows}"), labels, settings).expect("a table");
    (cells(&table, "x"), warnings.join("\n"))
}

/// Sheets of rows, with `,` between cells and `;` between rows, each with its merged ranges.
fn workbook(sheets: &[(&str, &str)]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let mut add = |name: &str, text: String| {
        zip.start_file(name, zip::write::SimpleFileOptions::default()).expect("a member");
        zip.write_all(text.as_bytes()).expect("its text");
    };
    let (mut tabs, mut links) = (String::new(), String::new());
    let kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    for ((rows, merged), n) in sheets.iter().zip(1..) {
        tabs += &format!("<sheet name='S{n}' sheetId='{n}' r:id='r{n}'/>");
        links += &format!("<Relationship Id='r{n}' Type='{kinds}/worksheet' Target='worksheets/{n}.xml'/>");
        let mut xml = "<worksheet><sheetData>".to_owned();
        for (row, r) in rows.split(';').zip(1..) {
            xml += &format!("<row r='{r}'>");
            for (cell, c) in row.split(',').zip('A'..).filter(|(cell, _)| !cell.is_empty()) {
                xml += &format!("<c r='{c}{r}' t='inlineStr'><is><t>{cell}</t></is></c>");
            }
            xml += "</row>";
        }
        let merged: String = merged.split_whitespace().map(|at| format!("<mergeCell ref='{at}'/>")).collect();
        add(
            &format!("xl/worksheets/{n}.xml"),
            format!("{xml}</sheetData><mergeCells>{merged}</mergeCells></worksheet>"),
        );
    }
    let book = format!("<Relationship Id='r' Type='{kinds}/officeDocument' Target='xl/workbook.xml'/>");
    add("_rels/.rels", format!("<Relationships>{book}</Relationships>"));
    add("xl/workbook.xml", format!("<workbook xmlns:r='{kinds}'><sheets>{tabs}</sheets></workbook>"));
    add("xl/_rels/workbook.xml.rels", format!("<Relationships>{links}</Relationships>"));
    zip.finish().expect("a workbook").into_inner()
}

#[test]
fn merged_cells_are_filled_below_a_merged_title() {
    let rows = "Trial 7;subject,arm,a,b;Controls;P1,ctl,1,2;,,3,4;P2,,5;,,6,7;P3,pat,8,9;;Checked in May";
    let merged = "A1:D1 A3:D3 A4:A5 B4:B7 A6:A7 C6:D6 A8:A9 B8:B9 A10:D10";
    let (table, _) = read(workbook(&[(rows, merged)]), &[], "").unwrap();
    let expected = ["P1|P1|P2|P2|P3", "ctl|ctl|ctl|ctl|pat", "1|3|5|6|8", "2|4|5|7|9"];
    assert_eq!(["subject", "arm", "a", "b"].map(|name| cells(&table, name)), expected);
}

#[test]
fn a_header_may_have_two_rows() {
    let rows = "subject,age,Rest,,Work;,,hr,sv,hr,co;P1,50,60,70,120,9;P2,51,61,71,121,8";
    for merged in ["A1:A2 B1:B2 C1:D1 E1:F1", "C1:D1 E1:F1"] {
        let folder = folder(&[("c.xlsx", workbook(&[(rows, merged)])), ("P1.csv", b"p\n1\n".to_vec())]);
        let cohort = open(&folder, "files = 'P1.csv'\ncovariates = 'c.xlsx'").unwrap();
        let read = ["age", "Rest hr", "sv", "Work hr"].map(|name| cells(cohort.covariates(), name));
        assert_eq!(read, ["50", "60", "70", "120"]);
    }
    let (table, _) = read(workbook(&[(rows, "A1:A2 B1:B2 C1:D1 E1:F1")]), &[], "").unwrap();
    assert_eq!([cells(&table, "subject"), cells(&table, "Work hr")], ["P1|P2", "120|121"]);
}

#[test]
fn a_sheet_is_chosen() {
    let folder = folder(&[("t.xlsx", workbook(&[("a,b;1,2", ""), ("a,b;3,4", "")]))]);
    let read = |sheet| read_measurements(folder.path().join("t.xlsx"), &[], sheet, &Input::default());
    assert_says(read(None).unwrap_err(), &["`S1`, `S2`", "choose one with --sheet"]);
    assert_eq!(cells(&read(Some(&Sheet::Number(2))).unwrap().0, "a"), "3");
}

#[test]
fn missing_words_are_missing_among_words() {
    assert_eq!(column("F|#N/A|n.a.|?|#REF!|M", &[], ""), ("F|||||M".into(), String::new()));
    assert_eq!(column("1|#VALUE!|2", &[], ""), ("1||2".into(), String::new()));
    assert_eq!(cells(&read("subject,y\n#N/A,1\nNA,2\n", &[], "").unwrap().0, "subject"), "|NA");
    for levels in ["none|mild|severe", "none|none", "+|-|++"] {
        assert_eq!(column(levels, &[], ""), (levels.into(), String::new()));
    }
    let (read, warning) = column("ACh|NA|ACh", &[], "");
    assert_eq!(read, "ACh||ACh");
    assert_says(warning, &["line 3", "`NA` is read as missing"]);
    assert_eq!(column("ACh|NA", &[], "missing = 'NA'"), ("ACh|".into(), String::new()));
    assert_eq!(column("ACh|NA", &[], "categories.x = { NA = 'NA', ACh = 'ACh' }").0, "ACh|NA");
    assert_says(column("10|none|20", &[], "").1, &["`none` among numbers"]);
}

#[test]
fn spellings_of_a_level_are_one() {
    let (read, warning) = column("f|F|F|Group A|group  a|GroupA", &[], "");
    assert_eq!(read, "F|F|F|Group A|Group A|Group A");
    assert_says(warning, &["line 2", "`f` as `F`"]);
    assert_eq!(column("1.0|1|01|2,50|2.5|10|-1|0|-0.0", &["X"], "").0, "1|1|1|2.5|2.5|10|-1|0|0");
    for apart in ["12345678901234567|12345678901234568", "1|1,000", "1.1.2024|1.10.2024"] {
        assert_eq!(column(apart, &["x"], ""), (apart.into(), String::new()));
    }
    let genotypes = "categories.x = { AA = 'AA', Aa = 'Aa', aa = 'aa' }";
    assert_eq!(column("AA|Aa|aa", &[], genotypes), ("AA|Aa|aa".into(), String::new()));
    let (table, warnings) = self::read("subject,y\np1,1\nP1,2\n", &[], "").unwrap();
    assert_eq!(cells(&table, "subject"), "p1|P1");
    assert_says(&warnings[0], &["different subjects"]);
}

#[test]
fn likely_codes_are_named_and_ordinary_values_are_not() {
    let coded = [
        ("55|33|999|47", "999"),
        ("55|888|999|47", "888, 999"),
        ("1.2|-99|-0.4", "-99"),
        ("1|2|9|1", "9"),
        ("24.1|99.9|31", "99.9"),
        ("55|-1|47", "-1"),
        ("120|-9|135", "-9"),
    ];
    for (written, code) in coded {
        assert_says(column(written, &[], "").1, &[&format!("missing = {{ x = [{code}] }}")]);
    }
    for plain in ["62|99|75|88", "850|999|920", "-1|0|1|0", "-9|4|-3", "3|9|7", "99|99", "0.5|-1|2.2"] {
        assert_eq!(column(plain, &[], "").1, "", "{plain}");
    }
}

#[test]
fn declared_codes_are_missing_or_labelled() {
    for settings in ["missing = { X = [999, 'Unknown'] }", "missing = [999, 'unknown']"] {
        assert_eq!(column("55|999.0|UNKNOWN|47", &[], settings), ("55|||47".into(), String::new()));
    }
    let settings = "missing.x = 9\ncategories.X = { 1 = 'never', 2 = 'former', 10 = 'none' }";
    assert_eq!(column("2|1.0|9|Never|NA|10", &[], settings).0, "former|never||never||none");
    assert_says(column("1|4", &[], settings).1, &["line 3", "no label for `4`"]);
    let (table, _) = read("x,y\n1,2\n", &[], settings).unwrap();
    let categories = Categories::of(table.schema_ref().field(0));
    assert_eq!(Vec::from_iter(categories.iter()), [("1", "never"), ("2", "former"), ("10", "none")]);

    let error = read("age,y\n1,2\n", &[], "missing.agee = 9").unwrap_err();
    assert_eq!(error.setting().unwrap().key, "missing.agee");
    assert_says(error, &["did you mean `age`"]);
    assert!(read("x,y\n1,2\n", &[], "categories = { x = { 1 = 'a' }, X = { 1 = 'b' } }").is_err());
}

#[test]
fn codes_reach_manifests_covariates_and_cuff_pressures() {
    let folder = folder(&[
        ("m.csv", "file,subject,SBP (mmHg),arm\na.csv,999,999,1\nb.csv,2,120,2\n"),
        ("c.csv", "subject,Age (years)\n999,40\n2,999\n"),
    ]);
    let tables = "manifest = 'm.csv'\ncovariates = 'c.csv'\ncategories.ARM = { 1 = 'drug', 2 = 'sham' }";
    assert_eq!(
        open(&folder, tables).unwrap().warnings().iter().filter(|it| it.contains("= [999]")).count(),
        2
    );
    for missing in ["[999]", "{ sbp = [999], age = [999] }"] {
        let cohort = open(&folder, &format!("{tables}\nmissing = {missing}")).unwrap();
        let read = ["cuff_sbp", "Age (years)", "arm"].map(|name| cells(cohort.covariates(), name));
        assert_eq!(read, ["|120", "40|", "drug|sham"]);
        assert_eq!(all(&cohort)[0].sbp, None);
    }
    assert_says(
        open(&folder, &format!("{tables}\nmissing.bmi = 0")).unwrap_err(),
        &["no table has", "`bmi`"],
    );
}
