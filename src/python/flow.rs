//! A flow for Python, with where it came from.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};

use super::bridge::guarded;
use super::keywords::table;
use crate::config::document::{Document, stored};
use crate::config::flow::{FlowKeys, LoadedFlow};
use crate::error::Error;
use crate::flow::fit::Fit;
use crate::flow::{Cess, STRESSES};
use crate::table::{profile, viscosity};

#[pyclass(frozen, module = "fslm._core")]
pub struct Flow(pub LoadedFlow);

fn refuse(key: &str, problem: &str) -> Error {
    Error::Input(format!("{key} {problem}"))
}

#[pymethods]
impl Flow {
    /// From the keys of `[flow]`.
    #[staticmethod]
    fn load(keys: &Bound<PyDict>) -> PyResult<Self> {
        guarded(|| {
            let keys: FlowKeys = Document::from_table(table(keys)?)?.parse()?;
            Ok(Self(keys.load(Cess::PAPER, refuse)?))
        })
    }

    /// From columns by the names that a file would give them. They are checked as a file's are.
    #[staticmethod]
    fn from_columns(
        re_tau: f64,
        columns: Vec<(String, Vec<f64>)>,
        keys: &Bound<PyDict>,
    ) -> PyResult<Self> {
        guarded(|| {
            let mut keys: FlowKeys = Document::from_table(table(keys)?)?.parse()?;
            let geometry = keys.settle_geometry(refuse)?;
            keys.re_tau = Some(re_tau);
            let hints = profile::Hints {
                geometry,
                re_tau: keys.re_tau,
                u_tau: Some(1.0),
                half_height: keys.fit.then_some(1.0),
                treat_as_channel: keys.treat_as_channel,
                fit: keys.fit,
                ..Default::default()
            };
            let profile = profile::from_columns(columns, &hints)?;
            Ok(Self(LoadedFlow::of_profile(profile, keys, "given as arrays")))
        })
    }

    fn with_eddy_viscosity(&self, y: Vec<f64>, ratio: Vec<f64>) -> PyResult<Self> {
        if y.len() != ratio.len() || !y.iter().chain(&ratio).all(|x| x.is_finite()) {
            let problem = "y and the eddy viscosity must be finite, and of one length";
            return Err(PyValueError::new_err(problem));
        }
        let mut loaded = self.0.clone();
        loaded.flow = guarded(|| {
            viscosity::attach(loaded.flow.clone(), &y, &ratio)
                .map_err(|(_, problem)| PyValueError::new_err(problem))
        })?;
        loaded.kind += ", with an eddy viscosity given as an array";
        Ok(Self(loaded))
    }

    #[getter]
    fn re_tau(&self) -> f64 {
        self.0.flow.re_tau()
    }

    #[getter]
    fn bulk_velocity(&self) -> f64 {
        self.0.flow.bulk_velocity()
    }

    #[getter]
    fn geometry(&self) -> &str {
        self.0.flow.geometry().name()
    }

    #[getter]
    fn depth(&self) -> f64 {
        self.0.flow.geometry().depth()
    }

    /// The largest distance from the lower wall.
    #[getter]
    fn width(&self) -> f64 {
        self.0.flow.geometry().width()
    }

    #[getter]
    fn kind(&self) -> &str {
        &self.0.kind
    }

    /// What was measured, fitted and assumed.
    #[getter]
    fn account(&self) -> Option<&str> {
        self.0.account.as_deref()
    }

    /// The scales that were fitted, by their keys.
    fn fitted_scales(&self) -> Vec<(&'static str, f64)> {
        self.0.fit.as_ref().map_or(vec![], Fit::scales)
    }

    /// For each quantity that was fitted: its name, its noise, and the distances and values of its rows.
    fn measurements(&self) -> Vec<(String, f64, Vec<f64>, Vec<f64>)> {
        let measured = self.0.fit.iter().flat_map(|fit| fit.measured.clone());
        measured.map(|own| (own.name, own.noise, own.rows.distance, own.rows.values)).collect()
    }

    fn distances(&self) -> Vec<f64> {
        self.0.flow.distances()
    }

    /// Each profile by name, at these wall distances.
    fn at(&self, distances: Vec<f64>) -> Vec<(&'static str, Vec<f64>)> {
        let flow = &self.0.flow;
        let column = |value: &dyn Fn(f64) -> f64| distances.iter().map(|&d| value(d)).collect();
        let geometry = flow.geometry();
        let at = |d: f64| if d > geometry.depth() { flow.at_y(geometry.y(d)) } else { flow.at(d) };
        let from_nearer_wall = |d: f64| if d > geometry.depth() { geometry.width() - d } else { d };
        let stresses = (0..4).map(|i| (STRESSES[i], column(&|d| flow.known_stresses(&at(d))[i])));
        let viscosity = column(&|d| flow.eddy_viscosity(Cess::PAPER, from_nearer_wall(d)).0);
        let mean = ("mean_velocity", column(&|d| at(d).mean));
        [mean].into_iter().chain(stresses).chain([("eddy_viscosity", viscosity)]).collect()
    }

    /// For `pickle`, and so for process pools.
    fn to_bytes<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        let text =
            toml::to_string(&self.0).map_err(|error| PyValueError::new_err(error.to_string()))?;
        Ok(PyBytes::new(py, text.as_bytes()))
    }

    #[staticmethod]
    fn from_bytes(bytes: &[u8]) -> PyResult<Self> {
        let flow = stored(&String::from_utf8_lossy(bytes));
        flow.map(Self)
            .ok_or_else(|| PyValueError::new_err("this is no pickled flow; make it again"))
    }
}
