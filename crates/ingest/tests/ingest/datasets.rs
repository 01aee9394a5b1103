//! Study tables from SPSS, Stata and old Excel. `tests/python/test_cells.py` has more, against other readers.

use dicrotic_schema::Categories;

use crate::cells::{cells, read};
use crate::*;

const DATASETS: [&str; 4] = ["spss.sav", "spss.zsav", "stata12.dta", "stata14.dta"];

fn sample(name: &str) -> Vec<u8> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../formats/tests/samples");
    std::fs::read(folder.join(name)).expect("a sample")
}

#[test]
fn datasets_bring_their_labels_and_missing_codes() {
    for name in DATASETS {
        let (table, warnings) = read(sample(name), &[], "").unwrap();
        let expected = ["1|2|3", "female|male|", "41.5||63", "Zürich||Köln", "2024-02-29||1959-12-31"];
        assert_eq!(["subject", "sex", "age", "site", "seen"].map(|it| cells(&table, it)), expected, "{name}");
        assert_eq!(warnings, [""; 0]);
        let fields = table.schema_ref().fields();
        assert_eq!(Vec::from_iter(Categories::of(&fields[1]).iter()), [("1", "male"), ("2", "female")]);
        assert_eq!(fields[2].metadata().get("description").unwrap(), "Age at entry");

        let (table, _) = read(sample(name), &[], "missing.age = 63\ncategories.sex.2 = 'woman'").unwrap();
        assert_eq!([cells(&table, "sex"), cells(&table, "age")], ["woman|male|", "41.5||"]);
    }
}

#[test]
fn an_old_workbook_is_read_like_a_new_one() {
    let (table, _) = read(sample("workbook.xls"), &[], "").unwrap();
    let expected = ["1|2|3", "sham|sham|drug", "41.5||63", "2024-02-29||1959-12-31"];
    assert_eq!(["subject", "arm", "age", "seen"].map(|name| cells(&table, name)), expected);
}

#[test]
fn a_damaged_dataset_never_panics_or_loses_rows_unnoticed() {
    for name in DATASETS {
        let intact = sample(name);
        for at in (180..intact.len()).step_by(3) {
            if let Ok((table, _)) = read(&intact[..at], &[], "") {
                assert_eq!(table.num_rows(), 3, "{name} cut at {at}");
            }
            let mut bytes = intact.clone();
            bytes[at] ^= 0xff;
            drop(read(bytes, &[], ""));
        }
    }
}
