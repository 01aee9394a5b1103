//! What is known of a recording before its samples are read.

use std::path::PathBuf;

use dicrotic_schema::Signal;
use dicrotic_schema::cohort::Recording;

/// A recording before its samples are read.
#[derive(Clone, Default)]
pub(crate) struct Entry {
    /// Its identifiers, what tables say of it, and a message if they already fail it.
    pub(crate) known: Recording,
    /// Empty if every signal has a file of its own.
    pub(crate) path: PathBuf,
    /// Which of the recordings in its files it is.
    pub(crate) part: Option<String>,
    /// The rate that a manifest gives it.
    pub(crate) rate: Option<f64>,
    pub(crate) apart: Vec<Apart>,
    /// What its subject rests on.
    pub(crate) basis: Basis,
    /// Whether a manifest gives it its name.
    pub(crate) is_named: bool,
}

/// Where a subject comes from. Each overrules those before it.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Basis {
    /// Nothing but the recording's name.
    #[default]
    Recording,
    /// A column such as `ID`.
    VagueName,
    /// A column such as `Patient ID`.
    UsualName,
    /// The recording's own file, as in a long table.
    File,
    Pattern,
    /// A column called `subject`, or named by `subject_column`.
    Stated,
}

impl Entry {
    /// Sets its subject, unless that is known on a firmer basis.
    pub(crate) fn identify(&mut self, subject: &str, basis: Basis) {
        if basis >= self.basis {
            (self.known.subject, self.basis) = (subject.into(), basis);
        }
    }

    pub(crate) fn is_own_subject(&self) -> bool {
        self.known.subject == self.known.recording
    }
}

/// A signal in a file of its own.
#[derive(Clone)]
pub(crate) struct Apart {
    pub(crate) signal: Signal,
    pub(crate) path: PathBuf,
    /// The path as the user knows it.
    pub(crate) name: String,
    pub(crate) rate: Option<f64>,
}

/// The place of a number that a study table may give.
pub(crate) type NumberField = fn(&mut Recording) -> &mut Option<f64>;
