//! The axes and variables of a SPOD file, and its summary.

use std::f64::consts::TAU;

use super::analysis::Analysis;
use super::survey::values;
use crate::dataset::layout::COMPONENT;
use crate::dataset::spod_file::GRID;
use crate::dataset::{Attribute, Axis, Constant, Element, Layout, Variable};

pub const CONTENT: &str = "fslm spod";

/// The records are the eigenvalues, then any modes.
pub fn layout(analysis: &Analysis, configuration: String) -> Layout<'static> {
    let task = analysis.task;
    let survey = &analysis.task.survey;
    let mut layout = Layout::new(CONTENT);
    let over = |more: &[&'static str]| [&GRID, more].concat();
    layout.axes = vec![
        Axis::new("alpha", &values(&survey.alpha), "1/h", "streamwise wavenumber"),
        Axis::new("beta", &values(&survey.beta), "1/h", "spanwise wavenumber"),
        Axis::new("omega", &analysis.omega(), "u_tau/h", "angular frequency"),
        Axis::counting("value", 1, task.values, "rank of the eigenvalue"),
        Axis::new(
            "probability",
            &[0.025, 0.975],
            "1",
            "probability: ends of the 95% confidence interval",
        ),
        Axis::y(survey.geometry, &survey.y),
    ];
    let meaning = "SPOD eigenvalue: SPOD eigenvalue, as a density per unit omega";
    layout.records.push(Variable::real("eigenvalue", &over(&["value"]), "u_tau h2", meaning));
    if task.modes > 0 {
        let rank = Axis::counting("rank", 1, task.modes, "rank of the mode");
        layout.axes.extend([rank, Axis::labelled(COMPONENT)]);
        let axes = over(&["rank", "component", "y"]);
        let meaning = "SPOD mode: SPOD mode of unit energy";
        layout.records.push(Variable::real("mode", &axes, "h-1/2", meaning).of(Element::Complex32));
    }
    let counts = (0..survey.pairs()).map(|pair| analysis.realisations(pair));
    let meaning = "realisations: Welch blocks, counting those of the mirror image in z";
    let variable = Variable::real("realisations", &GRID[..2], "1", meaning).of(Element::I32);
    layout.constants.push(Constant::new(variable, counts.clone().map(|n| n as f64).collect()));
    let meaning =
        "confidence factor: factors on an eigenvalue that bound its 95% confidence interval";
    let variable = Variable::real("confidence", &["alpha", "beta", "probability"], "1", meaning);
    let factors = (0..survey.pairs()).flat_map(|pair| analysis.confidence(pair));
    layout.constants.push(Constant::new(variable, factors.collect()));
    layout.attributes.extend([
        ("re_tau", Attribute::Real(analysis.scaling.re_tau)),
        ("parity", Attribute::Text(task.parity_name().into())),
        ("n_fft", Attribute::Integer(task.n_fft as i64)),
        ("overlap", Attribute::Integer(task.overlap as i64)),
        ("blocks", Attribute::Integer(counts.max().unwrap_or(0) as i64)),
        ("configuration", Attribute::Text(configuration)),
    ]);
    layout.attributes.extend(analysis.scaling.u_tau.map(|u_tau| ("u_tau", Attribute::Real(u_tau))));
    layout.stamp(survey.geometry, 1);
    // A record has its own height.
    layout.attributes.retain(|attribute| attribute.0 != "height");
    layout
}

pub fn summary(analysis: &Analysis) -> Vec<String> {
    let task = analysis.task;
    let scaling = &analysis.scaling;
    let last = analysis.task.survey.pairs() - 1;
    let re_tau = scaling.re_tau;
    let step = scaling.time_step;
    let samples = task.survey.samples;
    let spacing = TAU / (step * task.n_fft as f64);
    let [alphas, betas, omegas] = analysis.shape();
    let blocks = analysis.blocks();
    let all = analysis.realisations(last);
    let [low, high] = analysis.confidence(last);
    let geometry = task.survey.geometry;
    let kind = if geometry.has_parity() {
        format!("{} parity", task.parity.name())
    } else {
        geometry.noun().into()
    };
    let mut lines = vec![
        format!("Re_tau = {re_tau:.2}, {samples} samples, {kind}"),
        format!("time step {step:.5} h/u_tau, so omega comes in steps of {spacing:.5}"),
        format!("{alphas} x {betas} x {omegas} waves (alpha, beta, omega)"),
        format!("{blocks} blocks in time, {all} with the mirror image in z"),
        format!("95% confidence interval: from {low:.2} to {high:.2} times an eigenvalue"),
    ];
    lines
        .extend(scaling.u_tau.map(|u_tau| format!("u_tau = {u_tau:.6} in the simulation's units")));
    lines
}
