//! The table that says what each exported column is.

use crate::Result;
use crate::names::Rules;
use crate::sheet::{Sheet, Variable};
use crate::values::{Kind, Values};

const HEADER: [&str; 12] = [
    "file",
    "name",
    "stata_name",
    "spss_name",
    "table",
    "column",
    "variant",
    "levels",
    "type",
    "unit",
    "meaning",
    "categories",
];

/// A row for each column of `sheets`.
pub fn codebook(name: &str, sheets: &[Sheet]) -> Result<Sheet<'static>> {
    let mut rows: Vec<[String; HEADER.len()]> = Vec::new();
    for sheet in sheets {
        let [free, stata, spss] = [Rules::Free, Rules::Stata, Rules::Spss].map(|rules| sheet.names(rules));
        rows.extend(sheet.variables.iter().enumerate().map(|(place, variable)| {
            [
                sheet.name(),
                &free[place],
                &stata[place],
                &spss[place],
                &variable.table,
                &variable.column,
                &variable.variant,
                &variable.levels.join(", "),
                variable.kind.name(),
                &variable.unit,
                &variable.meaning,
                &variable.coding.listing(),
            ]
            .map(str::to_owned)
        }));
    }
    let column = |(place, header): (usize, &&str)| {
        let texts = rows.iter().map(|row| Some(&row[place]).filter(|text| !text.is_empty()));
        (Variable::new(name, header, Kind::Text, ""), Values::Text(texts.collect()))
    };
    Sheet::in_memory(name, HEADER.iter().enumerate().map(column).collect())
}
