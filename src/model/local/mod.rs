//! The local model: this project's empirical closure, in which every scale is a function of the
//! height. It needs no SPOD eigenvalue and no iteration, and predicts absolute energy.

mod closure;
mod first_form;
mod scales;
mod second_form;

pub use closure::{Discrete, LocalModel};
pub use first_form::LocalConstants;
pub use second_form::LocalSecondForm;

use super::Model;
use super::mesh::{DIFFUSIVE, Focus, Layers, Meshes, Refinement, Symbol};
use super::method::Method;
use super::problem::{Operators, Problem};
use super::solution::Findings;
use crate::flow::Statistics;
use crate::linalg::{BlockBand, Op, leading_eigenpairs};

pub const METHOD: Method = Method { operator, meshes, attempt, symbol: Some(symbol) };

fn model(Problem { flow, wave, settings, .. }: Problem) -> LocalModel {
    LocalModel { flow, wave, constants: &settings.local }
}

fn discretise(on: &Operators) -> Discrete {
    model(on.problem).discretise(&on.assembler, &on.statistics)
}

fn operator(on: &Operators) -> BlockBand {
    discretise(on).operator
}

fn symbol(problem: Problem, distance: f64, at: &Statistics) -> Symbol {
    let scales = model(problem).at(distance, at);
    let [x, xy, y, z] = scales.force.map(|amplitude| amplitude * scales.colour(problem.wave.omega));
    Symbol {
        detuning: problem.detuning(scales.drift),
        damping: scales.viscosity * problem.wave_at(distance).k_squared() + scales.sweeping,
        force: [x * x + xy * xy, y * y, z * z, xy * y],
        smoothing: scales.smoothing,
        ..Symbol::white(problem, distance, at, scales.viscosity)
    }
}

/// Near the wall the force is confined to a thin layer that travels with the wave.
fn meshes(problem @ Problem { flow, wave, .. }: Problem) -> Option<Refinement> {
    let distance = flow.critical_distance(wave.omega / wave.alpha);
    let at = flow.at(distance);
    let band = model(problem).at(distance, &at).bandwidth();
    let (width, mut layers) =
        (band / (wave.alpha * at.shear).abs(), Layers::new(problem, &DIFFUSIVE, symbol));
    let apart = flow.geometry().within_side(distance);
    if (1e-4 * apart..apart).contains(&width) {
        layers.foci.push(Focus { distance, core: 2.0 * width, steepness: 1.0, ..Focus::default() });
    }
    layers.meshes(problem)
}

fn attempt(meshes: &Meshes, _: Option<Findings>) -> Option<Findings> {
    let Meshes { coarse, energy, .. } = meshes;
    let Problem { wave, settings, .. } = coarse.problem;
    let discrete = discretise(coarse);
    let (force, lu) =
        (discrete.force(&coarse.assembler, wave), discrete.operator.clone().factorise());
    let csd = force.variance(&lu.solve(Op::Adjoint, energy.transposed.clone()));
    let pairs = leading_eigenpairs(&csd, settings.pairs_wanted())?;
    let mut spectrum = meshes.spectrum(&pairs, force.scale, force.scale * csd.trace());
    spectrum.mesh_sum.scale = 1.0;
    spectrum.error_estimate = meshes.estimate(|finer| {
        let (discrete, modes) = (discretise(&finer.fine), energy.unknowns(pairs.vectors.clone()));
        let (force, lu) =
            (discrete.force(&finer.fine.assembler, wave), discrete.operator.clone().factorise());
        finer.power_step(&modes, &pairs.values, &lu, |x| force.covariance_times(x))
    });
    Some(Findings::of(Model::Local, spectrum, settings.accuracy))
}
