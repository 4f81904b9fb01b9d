//! What the package asks of the core when it opens or draws a result.

use std::collections::BTreeMap;
use std::path::PathBuf;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyByteArray;

use super::bridge::{from_bytes, guarded, to_bytes};
use super::source::PySource;
use crate::config::grid::{Coordinate, WALL_UNITS};
use crate::config::local;
use crate::dataset::layout::LABELLED;
use crate::dataset::spod_file::{self, SpodFile};
use crate::dataset::{STATUS_NAMES, SourceExt, foreign};
use crate::flow::{Geometry, Parity, Wave};
use crate::galerkin::{Mode, Splines};
use crate::linalg::C64;
use crate::model::Model;
use crate::table::eigenvalues::matches;
use crate::work::Campaign;
use crate::work::spectra::Spectra;
use crate::work::sweep::findings::{SAMPLING_LIMIT, SPLINE_LIMIT};
use crate::work::sweep::{PROFILES, Sweep};

type Sampled<'py> = (Vec<f64>, Bound<'py, PyByteArray>);

/// From a result's attributes: its geometry's name, and any height.
impl FromPyObject<'_, '_> for Geometry {
    type Error = PyErr;

    fn extract(given: Borrowed<PyAny>) -> PyResult<Self> {
        let (name, height): (String, Option<f64>) = given.extract()?;
        match (Self::named(&name), height) {
            (Some(Self::BoundaryLayer { .. }), Some(height)) => Ok(Self::BoundaryLayer { height }),
            (own, _) => {
                own.ok_or_else(|| PyValueError::new_err(format!("there is no geometry {name}")))
            }
        }
    }
}

pub fn add_constants(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add("MODELS", Model::all().map(Model::name).collect::<Vec<_>>())?;
    let each = |get: fn(Model) -> String| {
        BTreeMap::from_iter(Model::all().map(|model| (model.name(), get(model))))
    };
    module.add("TITLES", each(|model| model.title().into()))?;
    module.add("VALUES", each(Model::values_variable))?;
    module.add(
        "WALL_UNITS",
        WALL_UNITS.map(Coordinate::labels).map(|own| (own.name, own.units, own.long_name)),
    )?;
    module.add("STATUS", STATUS_NAMES)?;
    module.add("LABELS", BTreeMap::from(LABELLED.map(|axis| (axis.name, axis.words))))?;
    module.add("NEAR", crate::table::spectrum::NEAR)?;
    let profiles = PROFILES.iter().map(|profile| profile.0).chain(["profile_variance"]);
    module.add("PROFILE_VARIABLES", profiles.collect::<Vec<&str>>())?;
    module.add("SAMPLING_LIMITS", [SAMPLING_LIMIT, SPLINE_LIMIT])?;
    module.add("LOCAL_FORMS", crate::model::LocalForm::both().map(local::named))?;
    module.add("RESULT", Sweep::CONTENT)?;
    module.add("SPOD", crate::work::spod::CONTENT)?;
    module.add("MOST_ELEMENTS", crate::model::Linear::ELEMENTS.end())?;
    module.add("SPECTRA", Spectra::CONTENT)
}

#[pyfunction]
pub fn free_memory(root: PathBuf) -> Option<usize> {
    crate::config::memory::free_memory(&root)
}

/// Refuses a file that is not HDF5, or is newer than this release.
#[pyfunction]
pub fn check_version(path: PathBuf, opener: Py<PyAny>) -> PyResult<()> {
    guarded(|| Ok(PySource::open(&opener, &path)?.check_version()?))
}

/// Refuses a file that is no result and no SPOD file.
#[pyfunction]
pub fn check_file(path: PathBuf, opener: Py<PyAny>) -> PyResult<()> {
    guarded(|| {
        let source = PySource::open(&opener, &path)?;
        match source.text("content").as_deref() {
            Some(Sweep::CONTENT) => drop(Sweep::results(&*source)?),
            Some(Spectra::CONTENT) => drop(Spectra::results(&*source)?),
            _ if source.has("eigenvalue") => drop(SpodFile::new(source)?),
            _ => {
                source.refuse("is not a result file of fslm, nor a SPOD file; name another file")?
            }
        }
        Ok(())
    })
}

/// A SPOD file's parity, and for a wave its `y` and its leading mode as (y, component), if it has one.
#[pyfunction]
pub fn spod_mode<'py>(
    opener: Bound<'py, PyAny>,
    path: PathBuf,
    geometry: Geometry,
    parity: &str,
    re_tau: f64,
    wave: [f64; 3],
) -> PyResult<(&'static str, Option<Sampled<'py>>)> {
    let [alpha, beta, omega] = wave;
    guarded(|| {
        let file = SpodFile::new(PySource::open(opener.as_unbound(), &path)?)?;
        let allowed: Vec<Parity> = [Parity::Odd, Parity::Even]
            .into_iter()
            .filter(|own| [own.name(), "both", "none"].contains(&parity))
            .collect();
        let parity = file.check_matches(geometry, &allowed, re_tau)?.name();
        let Some(modes) = file.modes(geometry)? else { return Ok((parity, None)) };
        let leading =
            modes.leading(Wave { alpha, beta, omega })?.filter(|found| matches(found.0, omega));
        Ok((parity, leading.map(|(_, mode)| (modes.y.clone(), to_bytes(opener.py(), &mode)))))
    })
}

/// One stored spline at each `y`: the velocity as (y, component) from two fields, or the pressure
/// from one. `None` if there is no spline.
#[pyfunction]
pub fn sample_spline<'py>(
    py: Python<'py>,
    geometry: Geometry,
    knots: &[u8],
    fields: Vec<Vec<u8>>,
    wavenumbers: [f64; 2],
    is_odd: bool,
    y: &[u8],
) -> PyResult<Option<Bound<'py, PyByteArray>>> {
    let [alpha, beta] = wavenumbers;
    guarded(|| {
        let knots = from_bytes::<f64>(knots);
        let y = from_bytes::<f64>(y);
        let wave = Wave { alpha, beta, omega: 0.0 };
        let mode = |v: &[C64], eta: &[C64], pressure: &[C64]| {
            let parity = if is_odd { Parity::Odd } else { Parity::Even };
            let splines = Splines { v: v.into(), eta: eta.into(), pressure: pressure.into() };
            Mode::from_splines(geometry, wave, parity, &knots, splines)
        };
        match &fields.iter().map(|field| from_bytes(field)).collect::<Vec<Vec<C64>>>()[..] {
            [pressure] => {
                Ok(mode(&[], &[], pressure).map(|mode| to_bytes(py, &mode.sample_pressure(&y))))
            }
            [v, eta] => Ok(mode(v, eta, &[]).map(|mode| to_bytes(py, &mode.sample(&y)))),
            _ => Err(PyValueError::new_err("a spline needs both of its fields, v and eta")),
        }
    })
}

/// Which of a compound's members is the real part, and which the imaginary.
#[pyfunction]
pub fn complex_parts(name: &str, members: Vec<String>) -> PyResult<[usize; 2]> {
    foreign::complex_parts(&members)
        .map_err(|problem| PyValueError::new_err(format!("{name} {problem}")))
}

/// One of `WALL_UNITS`, by its number, for each of some waves.
#[pyfunction]
pub fn wall_unit<'py>(
    py: Python<'py>,
    which: usize,
    re_tau: f64,
    waves: &[u8],
) -> Bound<'py, PyByteArray> {
    let of =
        |[alpha, beta, omega]: [f64; 3]| Wave { alpha, beta, omega }.in_wall_units(re_tau)[which];
    to_bytes(py, &from_bytes(waves).into_iter().map(of).collect::<Vec<f64>>())
}

/// The `y` of the lower wall in a SPOD file, or else in a result, from the least that it has.
#[pyfunction]
pub fn wall(geometry: Geometry, least: f64, is_spod: bool) -> f64 {
    if is_spod && spod_file::is_wall_distance(least) { 0.0 } else { geometry.y(0.0) }
}

/// The depth of the solved domain, the greatest distance from the lower wall, and the weight of the
/// energy at some distances in that domain.
#[pyfunction]
pub fn domain(geometry: Geometry, distances: Vec<f64>) -> (f64, f64, Vec<f64>) {
    let weights = distances.iter().map(|&d| geometry.copies() * geometry.weight(d));
    (geometry.depth(), geometry.width(), weights.collect())
}
