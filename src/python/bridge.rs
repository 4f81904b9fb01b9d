//! Errors, log messages and arrays, on their way between Rust and Python.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind};

use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyByteArray;

use crate::error::Error;

impl From<Error> for PyErr {
    fn from(error: Error) -> Self {
        match error {
            Error::Input(message) => PyValueError::new_err(message),
            Error::Failure(message) => PyRuntimeError::new_err(message),
        }
    }
}

/// Turns a panic, which is a fault of fslm's, into an ordinary exception.
pub fn guarded<T>(task: impl FnOnce() -> PyResult<T>) -> PyResult<T> {
    catch_unwind(AssertUnwindSafe(task)).unwrap_or_else(|_| {
        Err(PyRuntimeError::new_err(
            "fslm has a fault here; please report it, with the message above",
        ))
    })
}

thread_local! {
    static MESSAGES: RefCell<Vec<(bool, String)>> = RefCell::default();
}

struct Collector;

impl log::Log for Collector {
    fn enabled(&self, _: &log::Metadata) -> bool {
        true
    }

    fn log(&self, record: &log::Record) {
        MESSAGES.with_borrow_mut(|messages| {
            messages.push((record.level() <= log::Level::Warn, record.args().to_string()))
        });
    }

    fn flush(&self) {}
}

pub fn collect_logs() {
    let _ = log::set_logger(&Collector).map(|()| log::set_max_level(log::LevelFilter::Info));
}

/// What this thread has logged since the last call, each with whether it is a warning.
#[pyfunction]
pub fn messages() -> Vec<(bool, String)> {
    MESSAGES.take()
}

/// For `numpy.frombuffer`.
pub fn to_bytes<'py, T: bytemuck::Pod>(py: Python<'py>, values: &[T]) -> Bound<'py, PyByteArray> {
    PyByteArray::new(py, bytemuck::cast_slice(values))
}

/// From `ndarray.tobytes`.
pub fn from_bytes<T: bytemuck::Pod>(bytes: &[u8]) -> Vec<T> {
    bytes.chunks_exact(size_of::<T>()).map(bytemuck::pod_read_unaligned).collect()
}
