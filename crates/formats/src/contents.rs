//! What every format has to say of a file.

use dicrotic_schema::{Flag, Signal};

use crate::Result;

/// A channel as its file describes it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Heading {
    /// As written, perhaps with a unit in it; empty if it has none.
    pub name: String,
    /// Another name by which a setting may ask for it, such as `CH2`.
    pub alias: Option<String>,
    /// A unit that is stated apart from the name.
    pub unit: Option<String>,
    /// The rate that the file states for it, in Hz. Channels may differ in rate and length.
    pub rate: Option<f64>,
    /// The time of its first sample in seconds, where there is no time column.
    pub start: f64,
    /// Whether it holds clock times, which are handed over in seconds.
    pub is_clock: bool,
    /// Whether the format says that it is the time, whatever its name.
    pub is_time: bool,
    /// The signal that the format says it is. If any channel has one, only those are read by default.
    pub default_for: Option<Signal>,
    /// Whether it identifies or describes the recording, and so is no signal.
    pub is_label: bool,
    /// Whether the format says that it is one whole cycle, which does not repeat its first sample.
    pub is_open_cycle: bool,
    /// Whether the format fills it up with zeros to the length of the other channels.
    pub is_zero_padded: bool,
}

/// Cuff pressures in mmHg.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Cuff {
    /// Systolic.
    pub sbp: Option<f64>,
    /// Diastolic.
    pub dbp: Option<f64>,
    /// Mean.
    pub map: Option<f64>,
}

/// Why samples that could be read may not be the ones that were recorded.
#[derive(Clone, Copy)]
pub enum Doubt {
    /// Empty rows were taken as missing samples.
    EmptyRows,
    /// The samples do not add up to the file's checksum.
    Checksum,
    /// The file ends before it should.
    EndsEarly,
    /// A whole cycle has a step where its ends meet, away from the foot.
    Seam,
}

impl Doubt {
    /// What the user is told.
    pub fn note(self) -> &'static str {
        match self {
            Doubt::EmptyRows => {
                "with no time column, empty rows are read as missing samples; remove any that are not"
            }
            Doubt::Checksum => {
                "the samples do not match the header's checksum and may be damaged; copy the record again"
            }
            Doubt::EndsEarly => {
                "the file ends before it should, and is read as far as it goes; copy it again, unless it was \
                 published so"
            }
            Doubt::Seam => {
                "the device's averaged pulse has a step where its ends meet, which distorts slopes, waves \
                 and the shoulder; for those, set input.channels.pressure to `cEstimate`"
            }
        }
    }

    /// The flag that the recording gets, if any.
    pub fn flag(self) -> Option<Flag> {
        match self {
            Doubt::Checksum => Some(Flag::ChecksumMismatch),
            Doubt::EndsEarly => Some(Flag::FileShort),
            Doubt::EmptyRows | Doubt::Seam => None,
        }
    }
}

/// The samples of some channels, and any doubt about them.
pub type Checked = (Vec<Vec<f64>>, Option<Doubt>);

/// One recording of an open file.
pub trait Contents {
    /// Its channels, in the file's order.
    fn headings(&self) -> &[Heading];

    /// The samples of these distinct channels, in the file's units, with NaN where one is missing.
    fn samples(&self, channels: &[usize]) -> Result<Vec<Vec<f64>>>;

    /// The same, with any doubt about them. Unless one of the channels holds times, a sample's place is its time.
    fn checked_samples(&self, channels: &[usize], _has_times: bool) -> Result<Checked> {
        Ok((self.samples(channels)?, None))
    }

    /// Where a user finds this sample, such as `line 12`.
    fn place(&self, sample: usize) -> String {
        format!("sample {}", sample + 1)
    }

    /// The cuff pressures that the device took with it.
    fn cuff(&self) -> Cuff {
        Cuff::default()
    }

    /// The hashes of the other files that it is made of, which count in its own.
    fn sibling_hashes(&self) -> Vec<String> {
        Vec::new()
    }
}

/// The recordings of an open file: its blocks, its rows or the elements of an array.
pub trait Parts {
    /// A distinct name for each, such as `3`.
    fn names(&self) -> Vec<String>;

    /// The one with the name at this index.
    fn part(&self, index: usize) -> Result<Box<dyn Contents + '_>>;

    /// The file's only channel, if each part is one person's wave of it and has their identifier as its name.
    fn lone_channel(&self) -> Option<&Heading> {
        None
    }
}

/// Where a row is.
#[derive(Clone, Copy)]
pub struct Row {
    pub(crate) offset: usize,
    /// The line or row number that a user sees.
    pub line: usize,
}

/// Is given a row, and a function that appends the text of one of its cells.
pub type Visit<'a> = &'a mut dyn FnMut(Row, &dyn Fn(usize, &mut String));

/// Contents with a row a sample, which can be read in groups of rows.
pub trait Tabular: Contents {
    /// Visits the rows in order.
    fn each_row(&self, visit: Visit);

    /// The type of a column whose cells have no text, such as a list. It can be no identifier or covariate.
    fn opaque_type(&self, _column: usize) -> Option<String> {
        None
    }

    /// The samples of these rows alone.
    fn samples_at(&self, rows: &[Row], channels: &[usize]) -> Result<Vec<Vec<f64>>>;

    /// Where a user finds this row.
    fn place_of(&self, row: Row) -> String;
}

/// Whether two rates differ by no more than 0.5 %.
pub fn rates_agree(a: f64, b: f64) -> bool {
    (a / b - 1.0).abs() <= 0.005
}
