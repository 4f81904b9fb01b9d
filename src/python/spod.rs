//! SPOD and the mean flow of a record that Python holds.

use std::path::Path;

use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::bridge::guarded;
use super::compute::{Host, Outcome, hand_over};
use super::keywords::document;
use super::memory::Memory;
use super::source::PySource;
use crate::config::deserializer::keys_of;
use crate::config::spod::{Config, SpodKeys};
use crate::dataset::spod_file::UPSTREAM;
use crate::dataset::{Open, Source};
use crate::error::Result;
use crate::work::spod::{Analysis, Task, alone, layout, summary};

/// The checked task, and its configuration as text.
fn task(keywords: &Bound<PyDict>, open: Open) -> PyResult<(Task, String)> {
    let sections = [("spod", keys_of::<SpodKeys>()), ("output", &["values", "modes"][..])];
    let document = document(keywords, &sections, &["input"])?;
    let config = Config::new(&document)?;
    Ok((Task::new(&document, &config, open)?, toml::to_string(&config).unwrap_or_default()))
}

/// `record` has the methods of `fslm._hdf5.Source`, and stands for any path.
fn opener(record: &Py<PyAny>) -> impl Fn(&Path) -> Result<Box<dyn Source>> + Sync {
    move |path| Ok(PySource::of(Python::attach(|py| record.clone_ref(py)), path))
}

#[pyfunction]
pub fn spod<'py>(record: Py<PyAny>, keywords: &Bound<'py, PyDict>, host: Host) -> Outcome<'py> {
    guarded(|| {
        let open = opener(&record);
        let (task, configuration) = task(keywords, &open)?;
        let (samples, pairs) = (task.survey.samples, task.survey.pairs());
        host.check_room(
            2 * pairs * task.output_bytes(),
            "keep fewer alpha, beta, omega or modes, or use `fslm spod`",
        )?;
        let memory = keywords.py().detach(|| -> PyResult<Memory> {
            // The reading counts for half of the progress.
            let mut store = task.store(pairs)?;
            let averages = alone::collect(&task, &open, Some(&mut store), |done| {
                host.poll(50 * done / samples, 100)
            })?;
            let scaling = task.samples().scaling(&task.survey, &averages)?;
            scaling.warnings.iter().for_each(|warning| log::warn!("{warning}"));
            let analysis = Analysis::new(&task, store, scaling)?;
            let [downstream, upstream] = analysis.directions(0..pairs)?;
            if upstream > downstream {
                log::warn!("{}: {UPSTREAM}", task.samples().files()[0].display());
            }
            let records =
                alone::decompose(&analysis, |done| host.poll(50 + 50 * done / pairs, 100))?;
            summary(&analysis).iter().for_each(|line| log::info!("{line}"));
            Ok(Memory::of(&layout(&analysis, configuration), records.into()))
        })?;
        hand_over(keywords.py(), memory)
    })
}

#[pyfunction]
pub fn check_record(record: Py<PyAny>, keywords: &Bound<PyDict>) -> PyResult<()> {
    guarded(|| task(keywords, &opener(&record)).map(drop))
}

/// Rows of the wall distance, U, uu, vv, ww and uv.
#[pyfunction]
pub fn mean_flow(
    record: Py<PyAny>,
    keywords: &Bound<PyDict>,
    host: Host,
) -> PyResult<Vec<[f64; 6]>> {
    guarded(|| {
        let open = opener(&record);
        let (task, _) = task(keywords, &open)?;
        let poll = |done: usize| host.poll(100 * done / task.survey.samples, 100);
        Ok(keywords
            .py()
            .detach(|| alone::collect(&task, &open, None, poll))?
            .rows(&task.survey, 1.0))
    })
}
