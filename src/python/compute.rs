//! Running a campaign for Python.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyDict};

use super::bridge::guarded;
use super::flow::Flow;
use super::keywords::document;
use super::memory::{Array, Memory, compute};
use super::source::PySource;
use crate::config::deserializer::keys_of;
use crate::config::document::Document;
use crate::config::grid::GridKeys;
use crate::config::{run, spectra as spectra_config};
use crate::dataset::{Attribute, Element, RecordType};
use crate::words::size;
use crate::work::spectra::Spectra;
use crate::work::sweep::Sweep;
use crate::work::{Campaign, Context, Review};

/// What the package provides: `fslm._bridge.host.Host`.
#[derive(FromPyObject)]
pub struct Host {
    /// Opens an HDF5 file.
    opener: Py<PyAny>,
    /// Takes the units that are done, and all the units.
    progress: Py<PyAny>,
    threads: usize,
    free_bytes: usize,
}

impl Host {
    /// Tells of the progress, and fails at Ctrl-C.
    pub fn poll(&self, done: usize, all: usize) -> PyResult<()> {
        Python::attach(|py| {
            py.check_signals().and_then(|()| self.progress.call1(py, (done, all))).map(drop)
        })
    }

    pub fn check_room(&self, bytes: usize, remedy: &str) -> PyResult<()> {
        let [needed, free] = [bytes, self.free_bytes].map(size);
        let problem =
            format!("the result would take {needed}, but {free} of memory is free; {remedy}");
        if bytes > self.free_bytes { Err(PyValueError::new_err(problem)) } else { Ok(()) }
    }
}

/// The attributes; and each variable's axes, shape, type, bytes and own attributes.
pub type Outcome<'py> = PyResult<(Bound<'py, PyDict>, Bound<'py, PyDict>)>;

#[pyfunction]
pub fn solve<'py>(flow: &Flow, keywords: &Bound<'py, PyDict>, host: Host) -> Outcome<'py> {
    let sections = [
        ("grid", keys_of::<GridKeys>()),
        ("model", keys_of::<run::ModelKeys>()),
        ("output", keys_of::<run::OutputKeys>()),
    ];
    guarded(|| {
        run::<Sweep>(keywords.py(), flow, &document(keywords, &sections, &["wave", "spod"])?, &host)
    })
}

#[pyfunction]
pub fn spectra<'py>(flow: &Flow, keywords: &Bound<'py, PyDict>, host: Host) -> Outcome<'py> {
    let sections = [
        ("spectra", keys_of::<spectra_config::SpectraKeys>()),
        ("model", keys_of::<spectra_config::ModelKeys>()),
    ];
    guarded(|| run::<Spectra>(keywords.py(), flow, &document(keywords, &sections, &[])?, &host))
}

fn run<'py, C: Campaign>(
    py: Python<'py>,
    flow: &Flow,
    document: &Document,
    host: &Host,
) -> Outcome<'py> {
    let memory = py.detach(|| -> PyResult<Memory> {
        let open = |path: &std::path::Path| PySource::open(&host.opener, path);
        let (campaign, origin) = C::load(document, Context { open: &open, flow: Some(&flow.0) })?;
        let layout = campaign.layout(&origin);
        // Each variable is copied once on its way to Python.
        let largest = layout.variables().map(|variable| layout.bytes(variable)).max().unwrap_or(0);
        let smaller =
            campaign.smaller_output().map_or(String::new(), |remedy| format!("{remedy}, or "));
        let remedy = format!("{smaller}take fewer {}s, or use `fslm {}`", C::UNIT, C::COMMAND);
        host.check_room(layout.file_bytes() + largest, &remedy)?;
        let poll = |done: usize| host.poll(done, campaign.units());
        let records = compute(
            &campaign,
            &RecordType::all(&layout, campaign.shape().len()),
            &open,
            host.threads,
            poll,
        )?;
        let memory = Memory::new(&campaign, &layout, records)?;
        let results = C::results(&memory)?;
        let review = C::Review::of(&results);
        let summary = review.summary(&results, &review.all_findings(&results)?)?;
        summary.flags.iter().chain(&summary.warnings).for_each(|warning| log::warn!("{warning}"));
        Ok(memory)
    })?;
    hand_over(py, memory)
}

pub fn hand_over(py: Python, memory: Memory) -> Outcome {
    let attributes = PyDict::new(py);
    let variables = PyDict::new(py);
    for (name, attribute) in memory.attributes {
        match attribute {
            Attribute::Integer(value) => attributes.set_item(name, value)?,
            Attribute::Real(value) => attributes.set_item(name, value)?,
            Attribute::Text(value) => attributes.set_item(name, value)?,
        }
    }
    for (name, Array { variable, shape, values }) in memory.arrays {
        let kind = match variable.element {
            Element::I8 | Element::I32 => "i",
            Element::F64 => "f",
            Element::Complex32 | Element::Complex64 => "c",
            Element::Text(_) => "S",
        };
        let kind = format!("{kind}{}", variable.element.size());
        let bytes = PyByteArray::new(py, values.as_bytes());
        variables.set_item(name, (&variable.axes, shape, kind, bytes, variable.attributes()))?;
    }
    Ok((attributes, variables))
}
