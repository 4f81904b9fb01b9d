//! The local model: this project's empirical closure, in which every scale is a function of the
//! height. It needs no SPOD eigenvalue and no iteration, and predicts absolute energy.

mod closure;
mod first_form;
mod form;
mod scales;
mod second_form;

pub use closure::{Discrete, LocalModel, Sensitivity};
pub use first_form::LocalConstants;
pub use form::LocalForm;
pub use scales::{Amplitudes, Bandwidths};
pub use second_form::LocalSecondForm;

use super::Model;
use super::mesh::{DIFFUSIVE, Focus, ForceCovariance, Layers, Meshes, Refinement, Symbol};
use super::method::Method;
use super::problem::{Operators, Problem};
use super::solution::Findings;
use crate::flow::Statistics;
use crate::linalg::{BlockBand, Op, leading_eigenpairs};

pub const METHOD: Method = Method { operator, meshes, attempt, symbol: Some(symbol) };

/// A layer of force that is thinner than this share of its distance from the wall is too weak to be meshed.
const THINNEST_FORCED_LAYER: f64 = 1e-4;

fn model(Problem { flow, wave, settings, .. }: Problem) -> LocalModel {
    LocalModel { flow, wave, form: settings.local_form_in_force() }
}

fn discretise(on: &Operators) -> Discrete {
    model(on.problem).discretise(&on.assembler, &on.statistics)
}

fn operator(on: &Operators) -> BlockBand {
    discretise(on).operator
}

fn symbol(problem: Problem, distance: f64, at: &Statistics) -> Symbol {
    let scales = model(problem).at(distance, at);
    let Amplitudes { x, x_with_y, y, z } = scales.force_at(problem.wave.omega);
    Symbol {
        detuning: problem.detuning(scales.drift),
        damping: scales.viscosity * problem.wave_at(distance).k_squared() + scales.sweeping,
        force: ForceCovariance {
            xx: x * x + x_with_y * x_with_y,
            yy: y * y,
            zz: z * z,
            xy: x_with_y * y,
        },
        smoothing: scales.smoothing,
        ..Symbol::white(problem, distance, at, scales.viscosity)
    }
}

/// The force acts only where the mean velocity is near the wave's speed. Close to the wall that is a thin
/// layer, which gets a focus of its own.
fn meshes(problem @ Problem { flow, wave, .. }: Problem) -> Option<Refinement> {
    let critical = flow.critical_distance(wave.omega / wave.alpha);
    let at = flow.at(critical);
    let thickness = model(problem).at(critical, &at).bandwidth() / (wave.alpha * at.shear).abs();
    let from_wall = flow.geometry().within_side(critical);
    let mut layers = Layers::new(problem, &DIFFUSIVE, symbol);
    if (THINNEST_FORCED_LAYER * from_wall..from_wall).contains(&thickness) {
        layers.foci.push(Focus::new(critical, 2.0 * thickness, 1.0));
    }
    layers.meshes(problem)
}

fn attempt(meshes: &Meshes, _: Option<Findings>) -> Option<Findings> {
    let Meshes { coarse, energy, .. } = meshes;
    let Problem { wave, settings, .. } = coarse.problem;
    let discrete = discretise(coarse);
    let force = discrete.force(&coarse.assembler, wave);
    let lu = discrete.operator.clone().factorise();
    let csd = force.variance(&lu.solve(Op::Adjoint, energy.adjoint_factor.clone()));
    let pairs = leading_eigenpairs(&csd, settings.pairs_wanted())?;

    let mut spectrum = meshes.spectrum(&pairs, force.scale, force.scale * csd.trace());
    // The symbol has this factor already, so the trace that it is added to has it too.
    spectrum.mesh_sum.scale = 1.0;
    spectrum.error_estimate = meshes.estimate(|finer| {
        let discrete = discretise(&finer.fine);
        let force = discrete.force(&finer.fine.assembler, wave);
        let lu = discrete.operator.clone().factorise();
        let modes = energy.unknowns(pairs.vectors.clone());
        finer.power_step(&modes, &pairs.values, &lu, |x| force.covariance_times(x))
    });
    Some(Findings::of(Model::Local, spectrum, settings.accuracy))
}
