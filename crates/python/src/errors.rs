//! Errors as the exceptions of `dicrotic.errors`.

use dicrotic_pipeline::{Error, ErrorKind};
use pyo3::PyErr;

mod class {
    pyo3::import_exception!(dicrotic.errors, DicroticError);
    pyo3::import_exception!(dicrotic.errors, InputError);
    pyo3::import_exception!(dicrotic.errors, OutputError);
    pyo3::import_exception!(dicrotic.errors, SettingsError);
}

pub(crate) fn raise(error: Error) -> PyErr {
    let message = error.to_string();
    match error.kind() {
        ErrorKind::Settings => class::SettingsError::new_err(message),
        ErrorKind::Input => class::InputError::new_err(message),
        ErrorKind::Output => class::OutputError::new_err(message),
        _ => class::DicroticError::new_err(message),
    }
}
