//! The library's errors as exceptions.

use pyo3::exceptions::PyValueError;
use pyo3::{PyErr, create_exception};
use qlaws::ErrorKind;

// Their module is the package, so that they can be pickled on their way back from a worker.
create_exception!(qlaws, Error, PyValueError, "Bad input. The text is the command line's message.");
create_exception!(qlaws, UnstableError, Error, "The steady state of an unstable system was asked for.");

pub fn exception(error: qlaws::Error) -> PyErr {
    match error.kind() {
        ErrorKind::Unstable => UnstableError::new_err(error.to_string()),
        _ => Error::new_err(error.to_string()),
    }
}
