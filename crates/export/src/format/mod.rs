//! The file formats, and what each cannot hold.

mod csv;
mod spss;
mod stata;
mod xlsx;

use std::io::{Seek, Write};
use std::str::FromStr;

use dicrotic_schema::did_you_mean;

use crate::sheet::{Sheet, Variable};
use crate::{Error, Result};

/// A kind of file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Format {
    /// Comma-separated text.
    Csv,
    /// An Excel workbook.
    Xlsx,
    /// A Stata dataset.
    Stata,
    /// An SPSS system file.
    Spss,
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(name: &str) -> Result<Format> {
        match &*name.trim().to_lowercase() {
            "csv" => Ok(Format::Csv),
            "xlsx" => Ok(Format::Xlsx),
            "stata" | "dta" => Ok(Format::Stata),
            "spss" | "sav" => Ok(Format::Spss),
            _ => {
                let hint = did_you_mean(name, ["csv", "xlsx", "stata", "spss"]);
                Err(Error::Request(format!("--format: there is no format `{name}`; {hint}")))
            }
        }
    }
}

impl Format {
    /// The name of the file that holds `sheet`.
    pub fn file(self, sheet: &Sheet) -> String {
        let extension = match self {
            Format::Csv => "csv",
            Format::Xlsx => "xlsx",
            Format::Stata => "dta",
            Format::Spss => "sav",
        };
        format!("{}.{extension}", sheet.name())
    }

    /// Refuses a sheet of which the format would lose a part. Gives what its reader should know, if anything.
    pub fn check(self, sheet: &Sheet) -> Result<Option<String>> {
        let (file, columns) = (self.file(sheet), sheet.variables.len());
        let (package, most_columns) = match self {
            Format::Csv => return Ok(csv::notice(sheet)),
            Format::Xlsx => ("Excel", 16_384),
            Format::Stata => ("Stata", 32_767),
            Format::Spss => ("SPSS", spss::MOST_VARIABLES),
        };
        if columns > most_columns {
            return Err(Error::Request(format!(
                "{file} would have {columns} columns, and {package} holds {most_columns}; narrow it with --table, \
                 --metric or --variant, or use --format csv"
            )));
        }
        if let Some((name, excess)) = sheet.variables.iter().find_map(|it| Some((&it.name, self.excess(it)?)))
        {
            return Err(Error::Request(format!(
                "{file}: `{name}` has {excess}, which {package} cannot hold; change that value, or use --format csv"
            )));
        }
        Ok(match self {
            Format::Xlsx if sheet.rows() > xlsx::ROWS => Some(format!(
                "{file} has more rows than an Excel sheet holds, and is split into {} sheets",
                sheet.rows().div_ceil(xlsx::ROWS)
            )),
            Format::Stata if columns > 2_048 => Some(format!(
                "{file} has {columns} variables, so it needs Stata/SE or MP, and `set maxvar` above 5000; --table, \
                 --metric and --variant narrow it"
            )),
            _ => None,
        })
    }

    fn excess(self, Variable { extent, .. }: &Variable) -> Option<&'static str> {
        match self {
            Format::Xlsx | Format::Spss if extent.bytes > 32_767 => Some("a text of over 32,767 bytes"),
            Format::Stata | Format::Spss if extent.has_nul => Some("a text with a zero byte"),
            // Both keep such numbers as their codes for missing values.
            Format::Stata if extent.largest >= 2f64.powi(1023) => Some("a number beyond 8.9e307"),
            Format::Spss if extent.largest == f64::MAX => Some("a number beyond 1.79e308"),
            _ => None,
        }
    }

    /// Writes a sheet that has passed [`Format::check`].
    pub fn write(self, sheet: &Sheet, out: &mut (impl Write + Seek + Send)) -> Result<()> {
        match self {
            Format::Csv => csv::write(sheet, out),
            Format::Xlsx => xlsx::write(sheet, out, xlsx::ROWS),
            Format::Stata => stata::write(sheet, out),
            Format::Spss => spss::write(sheet, out),
        }
    }
}

/// For the errors of the crates that write a format.
fn failed(error: impl ToString) -> Error {
    std::io::Error::other(error.to_string()).into()
}
