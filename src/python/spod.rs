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
use crate::dataset::{Open, Source};
use crate::error::Result;
use crate::spod::CrossSpectra;
use crate::work::spod::{Decomposed, Task, Team, analyse, collect, layout, summary};

/// A team of one, which shows its progress and stops at Ctrl-C.
struct Alone<'a> {
    host: &'a Host,
    /// How much of the progress bar the reading takes.
    percent_for_reading: usize,
}

impl Team for Alone<'_> {
    type Stop = PyErr;
    const BATCH_BYTES: usize = 4 << 20;

    fn report_progress(&self, done: usize, all: usize) -> PyResult<()> {
        self.host.poll(self.percent_for_reading * done / all, 100)
    }
}

/// The checked task, and its configuration as text.
fn task(keywords: &Bound<PyDict>, open: Open) -> PyResult<(Task, String)> {
    let sections = [("spod", keys_of::<SpodKeys>()), ("output", &["values", "modes"][..])];
    let document = document(keywords, &sections, &["input"])?;
    let config = Config::new(&document)?;
    Ok((Task::new(&document, &config, open)?, toml::to_string(&config).unwrap_or_default()))
}

/// `record` has the methods of `fslm._files.hdf5.Source`, and stands for any path.
fn opener(record: &Py<PyAny>) -> impl Fn(&Path) -> Result<Box<dyn Source>> + Sync {
    move |path| Ok(PySource::of(Python::attach(|py| record.clone_ref(py)), path))
}

#[pyfunction]
pub fn spod<'py>(record: Py<PyAny>, keywords: &Bound<'py, PyDict>, host: Host) -> Outcome<'py> {
    guarded(|| {
        let open = opener(&record);
        let (task, configuration) = task(keywords, &open)?;
        let pairs = task.survey.pairs();
        host.check_room(
            2 * pairs * task.output_bytes(),
            "keep fewer alpha, beta, omega or modes, or use `fslm spod`",
        )?;
        let memory = keywords.py().detach(|| -> PyResult<Memory> {
            let (analysis, _) =
                analyse(&Alone { host: &host, percent_for_reading: 50 }, &task, &open)?;
            let mut spectra = CrossSpectra::default();
            let mut found = Decomposed::default();
            for pair in 0..pairs {
                analysis.append(pair, &mut spectra, &mut found)?;
                host.poll(50 + 50 * (pair + 1) / pairs, 100)?;
            }
            summary(&analysis).iter().for_each(|line| log::info!("{line}"));
            Ok(Memory::of(&layout(&analysis, configuration), vec![found.eigenvalues, found.modes]))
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
        let team = Alone { host: &host, percent_for_reading: 100 };
        let averages = keywords.py().detach(|| collect(&team, &task, &open, None))?;
        Ok(averages.rows(&task.survey, 1.0))
    })
}
