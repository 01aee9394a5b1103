//! Generates `data-schema/` from the declarations, and keeps it current.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use arrow_schema::DataType;
use dicrotic_schema::cohort::COHORT;
use dicrotic_schema::{Column, FORMAT_VERSION, Flag, Table};
use serde_json::{Value, json};

use crate::operations::run_folder;
use crate::settings::Settings;

const UPDATE: &str = "DICROTIC_UPDATE_SCHEMA";

/// Each table with its path, less the extension. The stored cohort comes before those in folders.
fn tables() -> Vec<(String, &'static Table)> {
    let named = run_folder::tables().map(|(table, path)| (path.replace(".parquet", ""), table));
    let (nested, top): (Vec<_>, Vec<_>) = named.partition(|(path, _)| path.contains('/'));
    [top, vec![(COHORT.name().to_owned(), &*COHORT)], nested].concat()
}

fn type_name(column: &Column) -> &'static str {
    match column.data_type {
        DataType::Float64 => "float64",
        DataType::Int32 => "int32",
        DataType::Boolean => "boolean",
        DataType::Utf8 => "string",
        DataType::List(_) => "list of float64",
        ref other => panic!("{other} is not a plain type"),
    }
}

fn markdown(path: &str, table: &Table) -> String {
    let line = |column: &Column| {
        let (name, kind, unit) = (&column.name, type_name(column), column.unit.replace('*', "\\*"));
        format!("| `{name}` | {kind} | {unit} | {} |\n", column.meaning.replace('|', "\\|"))
    };
    let lines: String = table.columns().iter().map(line).collect();
    format!(
        "# {path}.parquet\n\nA row is {}.\n\n| Column | Type | Unit | Meaning |\n|---|---|---|---|\n{lines}",
        table.row()
    )
}

fn description(path: &str, table: &Table) -> Value {
    let column = |column: &Column| {
        json!({
            "name": column.name, "type": type_name(column), "nullable": column.nullable,
            "unit": column.unit, "role": column.role.name(), "description": column.meaning,
        })
    };
    json!({ "file": format!("{path}.parquet"), "row": table.row(), "columns": table.columns().iter().map(column).collect::<Vec<_>>() })
}

fn files() -> BTreeMap<String, String> {
    let pretty = |value: &Value| serde_json::to_string_pretty(value).unwrap() + "\n";
    let tables = tables();
    let mut files: BTreeMap<_, _> =
        tables.iter().map(|(path, table)| (format!("{path}.md"), markdown(path, table))).collect();
    let described: Vec<_> = tables.iter().map(|(path, table)| description(path, table)).collect();
    files.insert(
        "tables.json".into(),
        pretty(&json!({ "format_version": FORMAT_VERSION, "tables": described })),
    );
    files.insert("pipeline.schema.json".into(), pretty(schemars::schema_for!(Settings).as_value()));
    let flags: String =
        Flag::ALL.iter().map(|flag| format!("| `{}` | {} |\n", flag.name(), flag.meaning())).collect();
    files.insert(
        "flags.md".into(),
        format!("# Flags of the result tables\n\n| Flag | Meaning |\n|---|---|\n{flags}"),
    );
    let index: String =
        tables.iter().map(|(path, table)| format!("| [{path}]({path}.md) | {} |\n", table.row())).collect();
    let readme = format!(
        "# Data schema, format version {FORMAT_VERSION}\n\n| Table | A row is |\n|---|---|\n{index}\n\
         [flags.md](flags.md) explains the `flags` column. [tables.json](tables.json) lists the same columns for programs, and\n\
         [pipeline.schema.json](pipeline.schema.json) is the JSON Schema of a pipeline file.\n\n\
         These files are generated: `{UPDATE}=1 cargo test -p dicrotic-pipeline data_schema`.\n"
    );
    files.insert("README.md".into(), readme);
    files
}

#[test]
fn is_current() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../data-schema");
    for (file, text) in files() {
        let path = folder.join(&file);
        if std::env::var_os(UPDATE).is_some() {
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(&path, &text).unwrap();
        }
        let found = fs::read_to_string(&path).unwrap_or_default().replace("\r\n", "\n");
        assert!(found == text, "data-schema/{file} is out of date; run this test with {UPDATE}=1");
    }
}

#[test]
fn columns_suit_statistics_packages() {
    for (path, table) in tables() {
        for (i, Column { name, unit, meaning, data_type, role, .. }) in table.columns().iter().enumerate() {
            let is_snake_case =
                name.bytes().all(|c| c.is_ascii_lowercase() || c.is_ascii_digit() || c == b'_');
            assert!(is_snake_case && name.len() <= 32 && !meaning.is_empty(), "{path}: {name}");
            assert!(
                *data_type != DataType::Float64 || !unit.is_empty(),
                "{path}: {name} ({role:?}) has no unit"
            );
            assert!(table.columns()[..i].iter().all(|other| other.name != *name), "{path}: {name} twice");
        }
    }
}
