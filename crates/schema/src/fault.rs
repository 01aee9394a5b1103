//! What is wrong with an input, in parts that are put into words in one place.

use std::fmt::{self, Display};

macro_rules! kinds {
    ($( #[doc = $title:literal] $kind:ident = $name:literal, )+) => {
        /// What a [`Fault`] is about. Failures of one kind tend to have one remedy.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum FaultKind { $( #[doc = $title] $kind, )+ }

        impl FaultKind {
            /// Every kind, in the order in which they can arise.
            pub const ALL: &[FaultKind] = &[$(FaultKind::$kind),+];

            /// Its word in a `failure_kind` column.
            pub fn name(self) -> &'static str {
                match self { $(FaultKind::$kind => $name),+ }
            }

            /// A heading for failures of this kind.
            pub fn title(self) -> &'static str {
                match self { $(FaultKind::$kind => $title.trim()),+ }
            }
        }
    };
}

kinds! {
    /// A manifest, covariates file or setting is at fault
    Study = "study",
    /// The file cannot be opened
    File = "file",
    /// The file is of a kind that cannot be read
    Format = "format",
    /// The file is damaged or cut short
    Damaged = "damaged",
    /// The file is too large
    TooLarge = "too_large",
    /// The table's layout or one of its cells is unclear
    Layout = "layout",
    /// A channel is missing, empty or ambiguous
    Channel = "channel",
    /// A unit is missing or implausible
    Unit = "unit",
    /// The time or the sampling rate is missing or implausible
    Clock = "clock",
    /// No usable beat was found
    Beat = "beat",
    /// Pressure cannot be calibrated
    Calibration = "calibration",
}

impl FaultKind {
    /// A fault of this kind, in no file or place yet.
    pub fn fault(self, cause: impl Display, remedy: impl Display) -> Fault {
        let (cause, remedy) = (cause.to_string(), remedy.to_string());
        Fault(Box::new(Parts { kind: self, file: None, place: None, cause, remedy, others: Vec::new() }))
    }

    /// The kind with this word.
    pub fn named(name: &str) -> Option<FaultKind> {
        FaultKind::ALL.iter().copied().find(|kind| kind.name() == name)
    }
}

/// A [`Fault`] of this kind, with a cause and a remedy that are format strings. Further arguments fill the cause.
#[macro_export]
macro_rules! fault {
    ($kind:ident, $cause:literal, $remedy:literal $(, $argument:expr)* $(,)?) => {
        $crate::FaultKind::$kind.fault(format_args!($cause $(, $argument)*), format_args!($remedy))
    };
}

/// Why a file, a table or a recording cannot be used. It reads `file: place: cause; remedy`.
///
/// ```
/// use dicrotic_schema::FaultKind;
///
/// let fault = FaultKind::Layout.fault("`x` is not a number", "correct it").at("line 3").in_file("a.csv");
/// assert_eq!(fault.to_string(), "a.csv: line 3: `x` is not a number; correct it");
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault(Box<Parts>);

// Boxed, so that the `Result` of a hot path stays small.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Parts {
    kind: FaultKind,
    file: Option<String>,
    place: Option<String>,
    cause: String,
    remedy: String,
    others: Vec<Fault>,
}

impl Fault {
    /// Names its file, unless it has one.
    #[must_use]
    pub fn in_file(mut self, file: impl Display) -> Fault {
        self.0.file.get_or_insert_with(|| file.to_string());
        self
    }

    /// Names its place, such as a line or a sheet. One that it has already lies within this one.
    #[must_use]
    pub fn at(mut self, place: impl Display) -> Fault {
        let within = self.0.place.take().map(|inner| format!(": {inner}")).unwrap_or_default();
        self.0.place = Some(format!("{place}{within}"));
        self
    }

    /// Names its line, from 1.
    #[must_use]
    pub fn at_line(self, line: usize) -> Fault {
        self.at(format_args!("line {line}"))
    }

    /// Gives it another place.
    #[must_use]
    pub fn moved_to(mut self, place: impl Display) -> Fault {
        self.0.place = Some(place.to_string());
        self
    }

    /// Makes its file a place, so that it can be the fault of another file that needs this one.
    #[must_use]
    pub fn nested(mut self) -> Fault {
        match self.0.file.take() {
            Some(file) => self.at(file),
            None => self,
        }
    }

    /// Adds another fault of the same file, so that one round of settings can cure both.
    #[must_use]
    pub fn also(mut self, other: Fault) -> Fault {
        self.0.others.push(other);
        self
    }

    /// What it is about.
    pub fn kind(&self) -> FaultKind {
        self.0.kind
    }

    /// The file, as the user knows it.
    pub fn file(&self) -> Option<&str> {
        self.0.file.as_deref()
    }

    /// Where in the file it lies.
    pub fn place(&self) -> Option<&str> {
        self.0.place.as_deref()
    }

    /// What is wrong.
    pub fn cause(&self) -> &str {
        &self.0.cause
    }

    /// What to do about it; empty if nothing is known to help.
    pub fn remedy(&self) -> &str {
        &self.0.remedy
    }
}

impl Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for part in [self.file(), self.place()].into_iter().flatten() {
            write!(f, "{part}: ")?;
        }
        f.write_str(self.cause())?;
        if !self.remedy().is_empty() {
            write!(f, "; {}", self.remedy())?;
        }
        self.0.others.iter().try_for_each(|other| write!(f, ". Also, {other}"))
    }
}

impl std::error::Error for Fault {}
