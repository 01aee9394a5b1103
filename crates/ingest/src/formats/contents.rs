//! What every format has to say of a file.

use dicrotic_schema::Signal;

/// A channel as its file describes it.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Heading {
    /// As written, perhaps with a unit in it; empty if it has none.
    pub(crate) name: String,
    /// A unit that is stated apart from the name.
    pub(crate) unit: Option<String>,
    /// The rate that the file states for it, in Hz. Channels may differ in rate and length.
    pub(crate) rate: Option<f64>,
    /// The time of its first sample in seconds, where there is no time column.
    pub(crate) start: f64,
    /// Whether it holds clock times, which are handed over in seconds.
    pub(crate) is_clock: bool,
    /// The signal that the format says it is. If any channel has one, only those are read by default.
    pub(crate) default_for: Option<Signal>,
    /// Whether it identifies or describes the recording, and so is no signal.
    pub(crate) is_label: bool,
    /// Whether the format says that it is one whole cycle, which does not repeat its first sample.
    pub(crate) is_open_cycle: bool,
    /// Whether the format fills it up with zeros to the length of the other channels.
    pub(crate) is_zero_padded: bool,
}

/// What a file says of a part whose name is an identifier of its own.
#[derive(Clone, Default)]
pub(crate) struct Facts {
    pub(crate) subject: Option<String>,
    /// The line on which it starts.
    pub(crate) line: usize,
    /// The columns that are constant within it.
    pub(crate) values: Vec<(Heading, String)>,
}

/// Cuff pressures in mmHg.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Cuff {
    pub(crate) sbp: Option<f64>,
    pub(crate) dbp: Option<f64>,
    pub(crate) map: Option<f64>,
}

/// Why samples that could be read may not be the ones that were recorded.
#[derive(Clone, Copy)]
pub(crate) enum Doubt {
    /// Empty rows were taken as missing samples.
    EmptyRows,
    /// The samples do not add up to the file's checksum.
    Checksum,
}

/// The samples of some channels, and any doubt about them.
pub(crate) type Checked = (Vec<Vec<f64>>, Option<Doubt>);

/// One recording of an open file. Errors give the place, cause and remedy; the caller adds the file's name.
pub(crate) trait Contents {
    fn headings(&self) -> &[Heading];

    /// The samples of these distinct channels, in the file's units, with NaN where one is missing.
    fn samples(&self, channels: &[usize]) -> Result<Vec<Vec<f64>>, String>;

    /// The same, with any doubt about them. Unless one of the channels holds times, a sample's place is its time.
    fn checked_samples(&self, channels: &[usize], _has_times: bool) -> Result<Checked, String> {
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
}

/// An open file. Its parts are its recordings: sheets, blocks, rows or the elements of an array.
pub(crate) trait Parts {
    /// The format as users know it, such as `MATLAB v5`.
    fn format(&self) -> &'static str;

    /// A distinct name for each part, such as `Sheet1` or `3`. Of several, each is the recording `stem/name`.
    fn names(&self) -> Vec<String> {
        vec![String::new()]
    }

    fn part(&self, index: usize) -> Result<Box<dyn Contents + '_>, String>;

    /// The number by which a part may also be chosen, as a sheet may.
    fn number(&self, _index: usize) -> Option<usize> {
        None
    }

    fn facts(&self, _index: usize) -> Option<Facts> {
        None
    }

    /// What the user should know about how it was split.
    fn notes(&self) -> Vec<String> {
        Vec::new()
    }

    /// Whether it is a table about recordings or subjects, and holds no samples.
    fn is_table(&self) -> bool {
        false
    }

    /// Whether it holds a lone signal that belongs with the pressure in another file.
    fn is_companion(&self) -> bool {
        false
    }

    /// The hashes of the other files that it is made of, which count in its own.
    fn sibling_hashes(&self) -> Vec<String> {
        Vec::new()
    }
}

/// Lets a file that is already decoded lend a part as `Box::new(&part)`.
impl<T: Contents + ?Sized> Contents for &T {
    fn headings(&self) -> &[Heading] {
        (**self).headings()
    }

    fn samples(&self, channels: &[usize]) -> Result<Vec<Vec<f64>>, String> {
        (**self).samples(channels)
    }

    fn checked_samples(&self, channels: &[usize], has_times: bool) -> Result<Checked, String> {
        (**self).checked_samples(channels, has_times)
    }

    fn place(&self, sample: usize) -> String {
        (**self).place(sample)
    }

    fn cuff(&self) -> Cuff {
        (**self).cuff()
    }
}

/// A file of one recording, with the name of its format.
pub(crate) struct Single<T>(pub(crate) &'static str, pub(crate) T);

impl<T: Contents> Parts for Single<T> {
    fn format(&self) -> &'static str {
        self.0
    }

    fn part(&self, _: usize) -> Result<Box<dyn Contents + '_>, String> {
        Ok(Box::new(&self.1))
    }
}
