//! The extension module `fslm._core`. The package in `python/` puts labels and figures on it.

mod bridge;
mod compute;
mod flow;
mod keywords;
mod lookup;
mod measured;
mod memory;
mod operator;
mod source;
mod spod;

use pyo3::prelude::*;

#[pymodule]
fn _core(module: &Bound<PyModule>) -> PyResult<()> {
    bridge::collect_logs();
    module.add_class::<flow::Flow>()?;
    module.add_class::<operator::Operator>()?;
    module.add_function(wrap_pyfunction!(spod::spod, module)?)?;
    module.add_function(wrap_pyfunction!(spod::check_record, module)?)?;
    module.add_function(wrap_pyfunction!(spod::mean_flow, module)?)?;
    module.add_function(wrap_pyfunction!(bridge::messages, module)?)?;
    module.add_function(wrap_pyfunction!(compute::solve, module)?)?;
    module.add_function(wrap_pyfunction!(compute::spectra, module)?)?;
    module.add_function(wrap_pyfunction!(lookup::check_file, module)?)?;
    module.add_function(wrap_pyfunction!(lookup::check_version, module)?)?;
    module.add_function(wrap_pyfunction!(lookup::free_memory, module)?)?;
    module.add_function(wrap_pyfunction!(lookup::complex_parts, module)?)?;
    module.add_function(wrap_pyfunction!(lookup::domain, module)?)?;
    module.add_function(wrap_pyfunction!(measured::other_flow, module)?)?;
    module.add_function(wrap_pyfunction!(measured::read_spectra, module)?)?;
    module.add_function(wrap_pyfunction!(lookup::sample_spline, module)?)?;
    module.add_function(wrap_pyfunction!(lookup::spod_mode, module)?)?;
    module.add_function(wrap_pyfunction!(lookup::wall, module)?)?;
    module.add_function(wrap_pyfunction!(lookup::wall_unit, module)?)?;
    lookup::add_constants(module)
}
