//! Tables for statistics.

use std::sync::Arc;

use arrow_array::types::Int32Type;
use arrow_array::{ArrayRef, DictionaryArray, Float64Array, Int64Array, RecordBatch, StringArray};
use dicrotic_ingest::read_table;

use crate::*;

fn table(bytes: impl AsRef<[u8]>) -> Result<RecordBatch, Error> {
    read_table(folder(&[("t", bytes)]).path().join("t"), &["dose"])
}

fn texts(cells: [&str; 2]) -> ArrayRef {
    Arc::new(StringArray::from(cells.to_vec()))
}

#[test]
fn columns_are_typed_as_a_whole() {
    let plain = "subject,dose,n,x,code,long,note\nNA,1,3,1.5,007,1234567890123456,\"a \"\"b\"\"\nc\"\n2,2,NA,.,8,1,5\n";
    let expected = [
        texts(["NA", "2"]),
        texts(["1", "2"]),
        Arc::new(Int64Array::from(vec![Some(3), None])),
        Arc::new(Float64Array::from(vec![Some(1.5), None])),
        texts(["007", "8"]),
        texts(["1234567890123456", "1"]),
        texts(["a \"b\"\nc", "5"]),
    ];
    let german = plain.replace(',', ";").replace("1.5", "1,5");
    let titled = format!("Table 1, by dose\n# a remark\nExported,today,,,,,\n,,,,,,\n{plain}");
    for text in [plain, &german, &titled, &plain.replace(',', "\t"), &plain.replace(',', "  ")] {
        assert_eq!(table(text).unwrap().columns(), expected, "{text}");
    }
}

#[test]
fn doubtful_tables_are_refused() {
    assert_says(table("a;b\nx;1,234\n").unwrap_err(), &["line 2", "`b`", "`1,234`"]);
    assert_says(table("a,b\nx,1.5\ny,\"1,234\"\n").unwrap_err(), &["line 3", "`1,234`"]);
    assert_says(table("a,b,c\n1,2,3\n4,5\n6,7,8\n").unwrap_err(), &["line 3", "2 cells"]);
    assert_says(table("a,b\n1,2\n4,5,5\n6,7\n").unwrap_err(), &["line 3", "3 cells"]);
    assert_says(table("a,a\n1,2\n").unwrap_err(), &["`a` twice"]);
}

#[test]
fn parquet_identifiers_and_categories_are_text() {
    let subject: ArrayRef = Arc::new(Int64Array::from(vec![7, 8]));
    let sex: ArrayRef = Arc::new(DictionaryArray::<Int32Type>::from_iter(["f", "m"]));
    let batch = RecordBatch::try_from_iter([("subject", subject), ("sex", sex)]).unwrap();
    assert_eq!(
        table(stored::parquet(&batch, &[])).unwrap().columns(),
        [texts(["7", "8"]), texts(["f", "m"])]
    );
}
