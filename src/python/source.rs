//! An HDF5 file that Python has open, so that the package needs no HDF5 of its own.

use std::ops::Range;
use std::path::{Path, PathBuf};

use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use super::bridge::from_bytes;
use crate::dataset::Source;
use crate::dataset::foreign::check_is_hdf5;
use crate::error::{Error, Result};
use crate::linalg::C64;

/// An object with the methods of `fslm._files.hdf5.Source`.
pub struct PySource {
    path: PathBuf,
    object: Py<PyAny>,
}

impl PySource {
    /// `opener` makes that object from a path, or raises an error that names the file.
    pub fn open(opener: &Py<PyAny>, path: &Path) -> Result<Box<dyn Source>> {
        check_is_hdf5(path)?;
        let object = Python::attach(|py| {
            opener.call1(py, (path,)).map_err(|error| Error::Input(error.value(py).to_string()))
        })?;
        Ok(Self::of(object, path))
    }

    pub fn of(object: Py<PyAny>, path: &Path) -> Box<dyn Source> {
        Box::new(Self { path: path.into(), object })
    }

    fn ask<T: for<'a, 'py> FromPyObject<'a, 'py>>(&self, method: &str, name: &str) -> Option<T> {
        Python::attach(|py| self.object.call_method1(py, method, (name,)).ok()?.extract(py).ok())
    }

    fn read<T: bytemuck::Pod>(
        &self,
        name: &str,
        ranges: &[Range<usize>],
        kind: &str,
    ) -> Result<Vec<T>> {
        let ranges: Vec<(usize, usize)> =
            ranges.iter().map(|range| (range.start, range.end)).collect();
        Python::attach(|py| -> PyResult<Vec<T>> {
            let read = self.object.call_method1(py, "read", (name, ranges, kind))?;
            Ok(from_bytes(&read.extract::<PyBackedBytes>(py)?))
        })
        .map_err(|cause| {
            // Ctrl-C may come while Python reads.
            if Python::attach(|py| cause.is_instance_of::<PyKeyboardInterrupt>(py)) {
                return Error::Failure("the reading was interrupted".into());
            }
            let problem = "cannot be read; check its type, and that the file is whole";
            Error::in_file(&self.path, format!("{name} {problem} ({cause})"))
        })
    }
}

impl Source for PySource {
    fn path(&self) -> &Path {
        &self.path
    }

    fn number(&self, name: &str) -> Option<f64> {
        self.ask("attribute", name)
    }

    fn text(&self, name: &str) -> Option<String> {
        self.ask("attribute", name)
    }

    fn shape(&self, name: &str) -> Option<Vec<usize>> {
        self.ask("shape", name)
    }

    fn chunk(&self, name: &str) -> Option<Vec<usize>> {
        self.ask("chunk", name)
    }

    fn reals(&self, name: &str, ranges: &[Range<usize>]) -> Result<Vec<f64>> {
        self.read(name, ranges, "float64")
    }

    fn complexes(&self, name: &str, ranges: &[Range<usize>]) -> Result<Vec<C64>> {
        self.read(name, ranges, "complex128")
    }
}
