//! Measured spectra for Python.

use std::path::PathBuf;

use pyo3::prelude::*;

use super::bridge::guarded;
use crate::table::account;
use crate::table::spectrum::{self, Hints, Measured};

/// The axis, the height, Re_tau, the wavenumbers, and each stress with its densities.
type Spectrum = (&'static str, Option<f64>, Option<f64>, Vec<f64>, Vec<(&'static str, Vec<f64>)>);

/// The spectra of a text file: all of them, or else the one that `y_plus` picks.
#[pyfunction]
pub fn read_spectra(
    path: PathBuf,
    all: bool,
    y_plus: Option<f64>,
    per_mode: Option<bool>,
    premultiplied: Option<bool>,
    re_tau: Option<f64>,
) -> PyResult<Vec<Spectrum>> {
    guarded(|| {
        let found = spectrum::read(&path, Hints { per_mode, premultiplied, re_tau })?;
        let found = if all { found } else { vec![spectrum::choose(&path, found, y_plus)?] };
        let plain =
            |one: Measured| (one.axis, one.y_plus, one.re_tau, one.wavenumbers, one.densities);
        Ok(found.into_iter().map(plain).collect())
    })
}

/// A warning, if data at one Reynolds number is put to a flow at another.
#[pyfunction]
pub fn other_flow(data: f64, flow: f64) -> Option<String> {
    account::other_flow(data, flow)
}
