//! The axes and variables of the spectra.

use super::integrals::Integrals;
use super::job::Job;
use crate::dataset::layout::{COMPONENT, STRESS};
use crate::dataset::{Attribute, Axis, Constant, Layout, Variable, Variables};
use crate::model::Status;
use crate::spectra::Density;
use crate::work::Origin;

pub const CONTENT: &str = "fslm spectra";

/// One pair of wavenumbers at one height.
pub struct Point {
    pub alpha: f64,
    pub density: Density,
    pub status: Status,
}

pub fn records(job: &Job) -> Variables<Point> {
    let mut list = Variables::<Point>::over(&["y_plus", "alpha", "beta"]);
    let meaning = "spectrum: one-sided density per unit alpha and beta";
    list.add("spectrum", &["stress"], "u_tau2 h2", meaning, |at| at.density.stresses.into());
    let meaning = "convection velocity: the spectrum's mean omega, over alpha";
    list.add("convection_velocity", &["component"], "u_tau", meaning, |at| {
        let speed = |omega: f64| Some(omega / at.alpha).filter(|speed| speed.is_finite());
        at.density.frequencies.map(|omega| speed(omega).unwrap_or(f64::NAN)).into()
    });
    if job.reference_y_plus.is_some() {
        let meaning = "cross-spectrum: one-sided density of a velocity times its conjugate at the reference height";
        list.add_complex("cross_spectrum", &["component"], "u_tau2 h2", meaning, |at| {
            at.density.cross.into()
        });
        let meaning = "reference spectrum: one-sided density at the reference height";
        list.add("reference_spectrum", &["component"], "u_tau2 h2", meaning, |at| {
            at.density.reference.into()
        });
    }
    let meaning = "mesh error: estimated relative error from the mesh";
    list.number("mesh_error", "1", meaning, |at| at.density.mesh_error);
    let meaning = "frequency error: estimated relative error from the sum over frequencies";
    list.number("frequency_error", "1", meaning, |at| at.density.frequency_error);
    list.status("status", |at| at.status);
    list
}

pub fn reductions(job: &Job) -> Variables<Integrals> {
    let mut list = Variables::<Integrals>::over(&["y_plus"]);
    let meaning = "streamwise spectrum: one-sided density per unit alpha";
    list.add("streamwise_spectrum", &["alpha", "stress"], "u_tau2 h", meaning, |at| {
        at.streamwise.concat()
    });
    let meaning = "spanwise spectrum: one-sided density per unit beta";
    list.add("spanwise_spectrum", &["beta", "stress"], "u_tau2 h", meaning, |at| {
        at.spanwise.concat()
    });
    if job.reference_y_plus.is_some() {
        let axes = ["alpha", "component"];
        let meaning = "coherence: coherence with the reference height";
        list.add("streamwise_coherence", &axes, "1", meaning, |at| at.coherence.clone());
        let meaning = "phase: phase over that at the reference height";
        list.add("streamwise_phase", &axes, "rad", meaning, |at| at.phase.clone());
    }
    let meaning = "variance: the integral of the spectrum";
    list.add("variance", &["stress"], "u_tau2", meaning, |at| at.variance.into());
    let meaning = "wavenumber error: estimated relative error of the variances from the sums over alpha and beta";
    list.number("wavenumber_error", "1", meaning, |at| at.wavenumber_error);
    let meaning = "variance error: estimated relative error of the variances from all causes";
    list.number("variance_error", "1", meaning, |at| at.error);
    list.status("variance_status", |at| at.status);
    list
}

pub fn layout(job: &Job, origin: &Origin) -> Layout<'static> {
    let constant = |name, axes: &[&'static str], units, meaning, values| {
        Constant::new(Variable::real(name, axes, units, meaning), values)
    };
    let mut mean = vec![];
    let mut given = vec![];
    for y_plus in &job.y_plus {
        let at = job.flow.at_y(job.flow.geometry().y(y_plus / job.flow.re_tau()));
        mean.push(at.mean);
        given.extend([at.uu, at.vv, at.ww, at.uv]);
    }
    let meaning = "given variance: the given profile's value";
    let mut layout = Layout {
        axes: vec![
            Axis::new("y_plus", &job.y_plus, "nu/u_tau", "distance from the lower wall"),
            Axis::new("alpha", &job.alpha.values, "1/h", "streamwise wavenumber"),
            Axis::new("beta", &job.beta.values, "1/h", "spanwise wavenumber"),
            Axis::labelled(STRESS),
            Axis::labelled(COMPONENT),
        ],
        constants: vec![
            constant("alpha_weight", &["alpha"], "1/h", "quadrature weight", job.alpha.weights()),
            constant("beta_weight", &["beta"], "1/h", "quadrature weight", job.beta.weights()),
            constant("mean_velocity", &["y_plus"], "u_tau", "mean streamwise velocity", mean),
            constant("profile_variance", &["y_plus", "stress"], "u_tau2", meaning, given),
        ],
        records: records(job).declared,
        reductions: reductions(job).declared,
        ..Layout::new(CONTENT)
    };
    layout.attributes.extend(origin.attributes(job.flow.re_tau()));
    let reference =
        job.reference_y_plus.map(|y_plus| ("reference_y_plus", Attribute::Real(y_plus)));
    layout.attributes.extend(reference);
    layout.stamp(job.flow.geometry(), 2);
    layout
}
