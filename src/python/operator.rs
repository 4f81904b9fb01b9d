//! A model's meshes and matrices for Python, which does the dense algebra.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyDict};

use super::bridge::{from_bytes, guarded, to_bytes};
use super::flow::Flow;
use super::keywords::document;
use crate::config::deserializer::keys_of;
use crate::config::run::ModelKeys;
use crate::error::Error;
use crate::flow::Wave;
use crate::model::{Linear, Settings};
use crate::work::sweep::Sweep;
use crate::work::{Campaign, Context};

/// It is checked as a sweep of one wave and one model is.
#[pyclass(frozen, module = "fslm._core")]
pub struct Operator {
    sweep: Sweep,
    /// For each parity.
    settings: Vec<Settings>,
}

impl Operator {
    fn linear(&self, parity: usize) -> Linear<'_> {
        let settings = &self.settings[parity];
        let wave = self.sweep.grid.wave(0);
        Linear { flow: &self.sweep.flow, settings, model: settings.run[0], wave }
    }
}

#[pymethods]
impl Operator {
    #[new]
    fn new(flow: &Flow, keywords: &Bound<PyDict>) -> PyResult<Self> {
        let grid = ["alpha", "lambda_x_plus", "beta", "lambda_z_plus", "omega"];
        let sections =
            [("grid", &grid[..]), ("model", keys_of::<ModelKeys>()), ("output", &["ny"])];
        guarded(|| {
            let open = |path: &std::path::Path| Err(Error::in_file(path, "is not needed here"));
            let context = Context { open: &open, flow: Some(&flow.0) };
            let (sweep, _) = Sweep::load(&document(keywords, &sections, &[])?, context)?;
            if sweep.units() > 1 || sweep.grid.wave(0).k_squared() == 0.0 {
                return Err(PyValueError::new_err(
                    "give one pair of wavenumbers, of which one is not zero",
                ));
            }
            let each = sweep.parities.each().iter();
            let settings =
                each.map(|&parity| Settings { parity, ..sweep.settings.clone() }).collect();
            Ok(Self { sweep, settings })
        })
    }

    /// Alpha, beta, the allowed error, the names of the parities, and the usual `y` with its weights.
    fn describe(&self) -> (f64, f64, f64, Vec<&str>, Vec<f64>, Vec<f64>) {
        let Wave { alpha, beta, .. } = self.sweep.grid.wave(0);
        let geometry = self.sweep.flow.geometry();
        let name = |own: &Settings| if geometry.has_parity() { own.parity.name() } else { "none" };
        let y = geometry.points(self.sweep.ny);
        let accuracy = self.sweep.settings.accuracy;
        (
            alpha,
            beta,
            accuracy,
            self.settings.iter().map(name).collect(),
            y.clone(),
            geometry.weights(&y),
        )
    }

    fn breaks(&self, elements: usize, omega: Option<f64>) -> PyResult<Vec<f64>> {
        if !Linear::ELEMENTS.contains(&elements) {
            let (least, most) = Linear::ELEMENTS.into_inner();
            return Err(PyValueError::new_err(format!("elements must be from {least} to {most}")));
        }
        let problem = "the wave's scales are beyond double precision; check its units";
        guarded(|| {
            self.linear(0).breaks(elements, omega).ok_or_else(|| PyValueError::new_err(problem))
        })
    }

    fn matrices<'py>(
        &self,
        py: Python<'py>,
        parity: usize,
        breaks: Vec<f64>,
    ) -> PyResult<[Bound<'py, PyByteArray>; 3]> {
        guarded(|| Ok(self.linear(parity).matrices(&breaks).map(|matrix| to_bytes(py, &matrix))))
    }

    fn velocities<'py>(
        &self,
        py: Python<'py>,
        parity: usize,
        breaks: Vec<f64>,
        y: &[u8],
    ) -> PyResult<Bound<'py, PyByteArray>> {
        guarded(|| Ok(to_bytes(py, &self.linear(parity).velocities(&breaks, &from_bytes(y)))))
    }
}
