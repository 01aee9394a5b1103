//! A scratch folder to run the command in, tables to look into, and signals of known shape.

use std::f64::consts::PI;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

use arrow_array::cast::AsArray;
use arrow_array::types::{Float64Type, Int32Type};
use arrow_array::{Array, RecordBatch};
use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;
use tempfile::TempDir;

pub(crate) const PA_PER_MMHG: f64 = 133.322_387_415;

pub(crate) struct Lab(TempDir);

pub(crate) struct Ran {
    pub(crate) status: i32,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl Lab {
    pub(crate) fn new() -> Lab {
        Lab(TempDir::new().unwrap())
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    pub(crate) fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// In `line`, `PIPELINES` is the project's folder of pipelines and `DATA` the reference data.
    pub(crate) fn command(&self, line: &str) -> Command {
        let expand = |word: &str| match word.contains("DATA") {
            true => word.replace("DATA", data().to_str().unwrap()),
            false => word.replace("PIPELINES", concat!(env!("CARGO_MANIFEST_DIR"), "/pipelines")),
        };
        let mut command = Command::new(env!("CARGO_BIN_EXE_dicrotic"));
        command.args(line.split_whitespace().map(expand)).current_dir(self.0.path());
        command
    }

    pub(crate) fn try_run(&self, line: &str) -> Ran {
        let output = self.command(line).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Ran {
            status: output.status.code().unwrap(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }

    #[track_caller]
    pub(crate) fn run(&self, line: &str) -> Ran {
        let ran = self.try_run(line);
        assert_eq!(ran.status, 0, "{line}: {}", ran.stderr);
        ran
    }

    /// The table at `name.parquet`.
    #[track_caller]
    pub(crate) fn table(&self, name: &str) -> Table {
        let file = File::open(self.path(&format!("{name}.parquet"))).unwrap();
        let reader = ParquetRecordBatchReaderBuilder::try_new(file).unwrap();
        let schema = reader.schema().clone();
        let batches: Vec<_> = reader.build().unwrap().map(Result::unwrap).collect();
        Table(arrow_select::concat::concat_batches(&schema, &batches).unwrap())
    }

    /// The paths of all files below a folder but the ledger, sorted.
    pub(crate) fn files(&self, folder: &str) -> Vec<String> {
        fn below(folder: &Path) -> Vec<PathBuf> {
            let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
            paths.flat_map(|path| if path.is_dir() { below(&path) } else { vec![path] }).collect()
        }
        let root = self.path(folder);
        let relative =
            |path: &PathBuf| path.strip_prefix(&root).unwrap().to_str().unwrap().replace('\\', "/");
        let mut files: Vec<_> = below(&root).iter().map(relative).collect();
        files.retain(|file| !file.ends_with(".dicrotic-files.json"));
        files.sort();
        files
    }

    #[track_caller]
    pub(crate) fn assert_same_tables(&self, a: &str, b: &str) {
        assert_eq!(self.files(a), self.files(b));
        for name in self.files(a).iter().filter_map(|file| file.strip_suffix(".parquet")) {
            let [a, b] = [a, b].map(|folder| self.table(&format!("{folder}/{name}")).0);
            assert!(
                a.schema().fields() == b.schema().fields() && a.columns() == b.columns(),
                "{name} differs"
            );
        }
    }
}

pub(crate) fn data() -> PathBuf {
    let folder = std::env::var_os("DICROTIC_REFERENCE_DATA").expect("DICROTIC_REFERENCE_DATA is not set");
    std::path::absolute(folder).unwrap().join("data")
}

pub(crate) struct Table(pub(crate) RecordBatch);

impl Table {
    pub(crate) fn len(&self) -> usize {
        self.0.num_rows()
    }

    /// Nulls read as NaN.
    #[track_caller]
    pub(crate) fn numbers(&self, column: &str) -> Vec<f64> {
        let column = &self.0[column];
        match (column.as_primitive_opt::<Int32Type>(), column.as_boolean_opt()) {
            (Some(whole), _) => whole.iter().map(|n| n.map_or(f64::NAN, f64::from)).collect(),
            (_, Some(truths)) => truths.iter().map(|truth| truth.map_or(f64::NAN, f64::from)).collect(),
            _ => column.as_primitive::<Float64Type>().iter().map(|x| x.unwrap_or(f64::NAN)).collect(),
        }
    }

    /// Nulls read as empty text.
    #[track_caller]
    pub(crate) fn texts(&self, column: &str) -> Vec<&str> {
        self.0[column].as_string::<i32>().iter().map(Option::unwrap_or_default).collect()
    }

    pub(crate) fn nulls(&self, column: &str) -> usize {
        self.0[column].null_count()
    }

    /// The rows in which a text column holds a value.
    #[track_caller]
    pub(crate) fn only(&self, column: &str, value: &str) -> Table {
        let keep = self.texts(column).iter().map(|text| Some(*text == value)).collect();
        Table(arrow_select::filter::filter_record_batch(&self.0, &keep).unwrap())
    }

    /// The number in a table of one row.
    #[track_caller]
    pub(crate) fn number(&self, column: &str) -> f64 {
        assert_eq!(self.len(), 1);
        self.numbers(column)[0]
    }
}

pub(crate) fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    (values[values.len() / 2] + values[(values.len() - 1) / 2]) / 2.0
}

#[track_caller]
pub(crate) fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not within {tolerance} of {expected}");
}

/// A CSV file of signals sampled from 0 to `seconds`.
pub(crate) fn csv(header: &str, seconds: f64, rate: f64, signals: impl Fn(f64) -> Vec<f64>) -> String {
    let row = |i: usize| {
        let t = i as f64 / rate;
        signals(t).iter().fold(t.to_string(), |row, value| format!("{row},{value}")) + "\n"
    };
    format!("time_s,{header}\n{}", (0..=(seconds * rate).round() as usize).map(row).collect::<String>())
}

/// A periodic pressure of 0.9 s. Its notch is at 0.3 s, after which it decays at 2 /s from 105 mmHg
/// towards 60 mmHg.
pub(crate) fn pressure(t: f64) -> f64 {
    let (t, low) = (t.rem_euclid(0.9), 60.0 + 45.0 * (-1.2f64).exp());
    if t >= 0.3 {
        return 60.0 + 45.0 * (-2.0 * (t - 0.3)).exp();
    }
    let rise = (PI / 2.0 * (t / 0.14).min(1.0)).sin().powi(2);
    low + (125.0 - low) * rise - 20.0 * ((t - 0.14).max(0.0) / 0.16).powi(3)
}

/// The velocity that goes with [`pressure`]: an ejection on top of a steady run-off.
pub(crate) fn velocity(t: f64) -> f64 {
    0.1 + 0.7 * (PI * (t.rem_euclid(0.9) / 0.3).min(1.0)).sin().powi(2)
}

pub(crate) fn beat() -> String {
    csv("pressure_mmHg,velocity_m_s", 0.9, 200.0, |t| vec![pressure(t), velocity(t)])
}
