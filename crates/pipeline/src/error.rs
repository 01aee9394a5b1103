//! Why a command could not be carried out.

use std::fmt::Display;
use std::ops::Range;
use std::path::Path;

use dicrotic_store::Cause;

/// Why nothing was written. Its text names the file, the place, the cause and the remedy.
///
/// A recording that cannot be analysed is not an error, but a [`Failure`](crate::Failure).
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    kind: ErrorKind,
    message: String,
    excerpt: Option<Box<Excerpt>>,
}

/// Where the fault lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// In the pipeline file or the arguments. No work was done.
    Settings,
    /// In a manifest, covariates file or other table that the whole run needs.
    Input,
    /// In writing the results.
    Output,
    /// Nowhere: the caller asked for a stop. The same run carries on from there.
    Cancelled,
}

/// The place in a pipeline file that an error points to.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Excerpt {
    /// The name of the file.
    pub file: String,
    /// Its whole text.
    pub text: String,
    /// The bytes at fault.
    pub span: Range<usize>,
}

impl Error {
    /// Where the fault lies.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The place in the pipeline file, if the fault is there.
    pub fn excerpt(&self) -> Option<&Excerpt> {
        self.excerpt.as_deref()
    }

    pub(crate) fn new(kind: ErrorKind, message: impl Display) -> Error {
        Error { kind, message: message.to_string(), excerpt: None }
    }

    pub(crate) fn settings(message: impl Display) -> Error {
        Error::new(ErrorKind::Settings, message)
    }

    pub(crate) fn at(excerpt: Excerpt, cause: impl Display) -> Error {
        let line = 1 + excerpt.text.bytes().take(excerpt.span.start).filter(|&byte| byte == b'\n').count();
        let message = format!("{}, line {line}: {cause}", excerpt.file);
        Error { kind: ErrorKind::Settings, message, excerpt: Some(Box::new(excerpt)) }
    }

    pub(crate) fn input(message: impl Display) -> Error {
        Error::new(ErrorKind::Input, message)
    }

    pub(crate) fn writing(path: &Path, cause: impl std::error::Error + Send + Sync + 'static) -> Error {
        Error::store(dicrotic_store::Error::writing(path, cause))
    }

    // A `From` would be public, and would make `?` ambiguous in callers' closures.
    pub(crate) fn store(error: dicrotic_store::Error) -> Error {
        let kind = match error.cause {
            Cause::NotAFolder | Cause::Foreign | Cause::NotARun => ErrorKind::Settings,
            Cause::Unreadable(_) | Cause::Newer => ErrorKind::Input,
            Cause::Locked | Cause::Unwritable(_) => ErrorKind::Output,
        };
        Error::new(kind, error)
    }
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;
