//! The eddy-viscosity resolvent: the resolvent with `nu_t` added to the molecular viscosity.

use super::mesh::{DIFFUSIVE, Layers, Meshes, Symbol};
use super::method::Method;
use super::problem::{Operators, Problem};
use super::resolvent::Resolvent;
use super::solution::Findings;
use super::{EddyViscosity, Model};
use crate::flow::Statistics;
use crate::galerkin::Form;
use crate::linalg::BlockBand;

pub const METHOD: Method = Method {
    operator,
    meshes: |problem| Layers::new(problem, &DIFFUSIVE, symbol).meshes(problem),
    attempt,
    symbol: Some(symbol),
};

/// The total viscosity and its slope.
fn viscosity(Problem { flow, settings, .. }: Problem, distance: f64) -> (f64, f64) {
    let (ratio, slope) = flow.eddy_viscosity(settings.cess(), distance);
    (flow.viscosity() * (1.0 + ratio), flow.viscosity() * slope)
}

fn operator(on: &Operators) -> BlockBand {
    let wave = on.problem.straight_wave();
    let settings = on.problem.settings;
    let points = on.assembler.points().iter();
    let (total, slope): (Vec<f64>, Vec<f64>) = points.map(|&d| viscosity(on.problem, d)).unzip();
    let is_stress = settings.eddy_viscosity == EddyViscosity::Stress;
    on.assembler.operator(&Form {
        reaction: total.iter().map(|nu| nu * wave.k_squared()).collect(),
        advection: on.profile(|at| on.problem.detuning(at.mean)),
        diffusion: total,
        shear: on.profile(|at| at.shear),
        viscosity_slope: if is_stress { slope } else { vec![] },
        ..Form::default()
    })
}

fn symbol(problem: Problem, distance: f64, at: &Statistics) -> Symbol {
    let (total, _) = viscosity(problem, distance);
    Symbol::white(problem, distance, at, total)
}

fn attempt(meshes: &Meshes, _: Option<Findings>) -> Option<Findings> {
    let settings = meshes.coarse.problem.settings;
    let spectrum = Resolvent::new(operator, meshes)?.spectrum(meshes);
    Some(Findings::of(Model::EddyResolvent, spectrum, settings.accuracy))
}
