//! Every reference value.

use std::collections::HashMap;
use std::path::PathBuf;

use crate::common::{csv, number, run, texts};
use dicrotic_stats::Test;

#[test]
#[ignore = "needs DICROTIC_REFERENCE_DATA"]
fn every_reference_value_is_met() {
    let folder = PathBuf::from(std::env::var("DICROTIC_REFERENCE_DATA").unwrap()).join("data/statistics");
    let (mut summaries, mut faults, mut checked) = (HashMap::new(), Vec::new(), 0);
    for record in csv::Reader::from_path(folder.join("expected.csv")).unwrap().records() {
        let record = record.unwrap();
        let [case, test, term, quantity, value, tolerance] = [0, 1, 2, 3, 4, 5].map(|i| &record[i]);
        let test: Test = test.parse().unwrap();
        let summary = summaries.entry((case.to_owned(), test)).or_insert_with(|| {
            let table = csv(&std::fs::read_to_string(folder.join(format!("{case}.csv"))).unwrap());
            let names: Vec<&str> = table.schema_ref().fields().iter().map(|field| &**field.name()).collect();
            let x: Vec<_> = names.iter().filter(|name| name.starts_with('x')).collect();
            let factor = names.iter().find(|name| ["level", "group"].contains(name));
            let factor = factor.map(|name| format!("factor = '{name}'")).unwrap_or_default();
            let metric = if x.is_empty() { "value" } else { "y" };
            run(&format!("test = '{test}'\nmetrics = '{metric}'\nx = {x:?}\n{factor}"), &table)
        });
        let terms = texts(summary, "term");
        let rows: Vec<usize> = (0..terms.len())
            .filter(|&row| terms[row] == term || term.is_empty() && !terms.contains(&""))
            .collect();
        assert!(!rows.is_empty(), "no row for {record:?}");
        let (value, tolerance): (f64, f64) = (value.parse().unwrap(), tolerance.parse().unwrap());
        for row in rows {
            let found = number(summary, quantity.trim_end_matches("_below"), row);
            let is_met = found.is_some_and(|found| match quantity {
                "p_adj_below" => (0.0..value).contains(&found),
                _ => (found - value).abs() <= tolerance * value.abs(),
            });
            if !is_met {
                faults.push(format!("{case} {test} {term} {quantity}: {found:?} is not {value}"));
            }
        }
        checked += 1;
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    assert_eq!(checked, 1133);
}
