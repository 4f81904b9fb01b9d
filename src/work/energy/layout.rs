//! The axes and variables of the spectra.

use super::job::Job;
use crate::dataset::{Axis, Constant, Element, Layout, STATUS_MEANING, Variable};
use crate::spectra::wavenumbers::weights;
use crate::work::Origin;

pub const CONTENT: &str = "fslm spectra";

pub fn layout(job: &Job, origin: &Origin) -> Layout<'static> {
    let real = |name, axes: &[&'static str], units, long_name| {
        Variable::new(name, Element::F64, axes, units, long_name)
    };
    let over = |more: &[&'static str]| [&["y_plus", "alpha", "beta"], more].concat();
    let given = (0..job.y_plus.len()).flat_map(|height| {
        let (distance, sign) = job.place(height);
        let at = job.flow.at(distance);
        [at.uu, at.vv, at.ww, sign * at.uv]
    });
    let mean = (0..job.y_plus.len()).map(|height| job.flow.at(job.place(height).0).mean);
    let mut layout = Layout {
        axes: vec![
            Axis::new("y_plus", &job.y_plus, "nu/u_tau", "distance from the lower wall"),
            Axis::new("alpha", &job.axes[0], "1/h", "streamwise wavenumber"),
            Axis::new("beta", &job.axes[1], "1/h", "spanwise wavenumber"),
            Axis::labelled("stress"),
            Axis::labelled("component"),
        ],
        constants: vec![
            Constant::new(
                real("alpha_weight", &["alpha"], "1/h", "quadrature weight"),
                weights(&job.axes[0]),
            ),
            Constant::new(
                real("beta_weight", &["beta"], "1/h", "quadrature weight"),
                weights(&job.axes[1]),
            ),
            Constant::new(
                real("mean_velocity", &["y_plus"], "u_tau", "mean streamwise velocity"),
                mean.collect(),
            ),
            Constant::new(
                real(
                    "profile_variance",
                    &["y_plus", "stress"],
                    "u_tau2",
                    "the given profile's value",
                ),
                given.collect(),
            ),
        ],
        records: vec![
            real(
                "spectrum",
                &over(&["stress"]),
                "u_tau2 h2",
                "one-sided density per unit alpha and beta",
            ),
            real(
                "convection_velocity",
                &over(&["component"]),
                "u_tau",
                "the spectrum's mean omega, over alpha",
            ),
            real("mesh_error", &over(&[]), "1", "estimated relative error from the mesh"),
            real(
                "frequency_error",
                &over(&[]),
                "1",
                "estimated relative error from the sum over frequencies",
            ),
            Variable::new("status", Element::I8, &over(&[]), "1", STATUS_MEANING),
        ],
        reductions: vec![
            real(
                "streamwise_spectrum",
                &["y_plus", "alpha", "stress"],
                "u_tau2 h",
                "one-sided density per unit alpha",
            ),
            real(
                "spanwise_spectrum",
                &["y_plus", "beta", "stress"],
                "u_tau2 h",
                "one-sided density per unit beta",
            ),
            real("variance", &["y_plus", "stress"], "u_tau2", "the integral of the spectrum"),
            real(
                "wavenumber_error",
                &["y_plus"],
                "1",
                "estimated relative error of the variances from the sums over alpha and beta",
            ),
            real(
                "variance_error",
                &["y_plus"],
                "1",
                "estimated relative error of the variances from all causes",
            ),
            Variable::new("variance_status", Element::I8, &["y_plus"], "1", STATUS_MEANING),
        ],
        ..Layout::new(CONTENT)
    };
    layout.attributes.extend(origin.attributes(job.flow.re_tau()));
    layout.stamp(true);
    layout
}
