//! Forced stochastic linear modes. In energy coordinates, with `F = A~^-1 Q A~^-H` the response to
//! the forcing and `T = -A~^-1 N` the transfer of the noise, FSLM is the fixed point
//!
//! ```text
//! S = F + T (S - lambda_1 phi_1 phi_1^H) T^H
//! ```
//!
//! and SLM is its second term. All is for a forcing of unit peak amplitude, and is scaled at the end.
//! `iteration` is the paper's Algorithm 1, and `truncated` the variant with a number of noise modes.

mod acceleration;
mod estimate;
mod iteration;
mod operator;
mod stopping;
mod truncated;

pub use operator::{Equation, slm_symbol};
use operator::{operator, symbol};
pub use stopping::{DOMINANCE_LIMIT, has_no_dominant_mode};
pub use truncated::METHOD as TRUNCATED;

use super::mesh::{Layers, Meshes, Recipe, Refinement};
use super::method::Method;
use super::problem::Problem;
use super::solution::Findings;
use super::{Spectrum, Status};

pub const METHOD: Method = Method { operator, meshes, attempt, symbol: Some(symbol) };
const RECIPE: Recipe = Recipe {
    logarithmic: 0.9,
    wall_plus: 11.0,
    wall_wavenumber: 1.0,
    buffer: 2.3,
    floor: 2.5,
    steepness: [1.3, 0.12],
    core: 1.5,
    detached: 0.8,
};
/// The elements that a peak of SLM gets, over those for one of FSLM.
const SLM_WEIGHT: f64 = 0.67;
/// The viscous lengths from the wall at which the stochastic diffusion is to equal the molecular.
const SUBLAYER_PLUS: f64 = 8.2;
/// Where there is no fixed point, only an excess above this is worth a finer mesh.
const HOPELESS_EXCESS: f64 = 100.0;

/// A model that further steps would change by a larger share has not converged, whatever the measure says.
pub const GROSS_ITERATION_ERROR: f64 = 0.02;

/// One mesh serves FSLM and SLM.
fn meshes(problem: Problem) -> Option<Refinement> {
    let mut layers = Layers::new(problem, &RECIPE, symbol);
    layers.symbols.push((slm_symbol, SLM_WEIGHT));
    // The stochastic diffusion of a long wave overtakes the molecular one deep in the sublayer.
    let (nu, length) = (problem.flow.viscosity(), &mut layers.viscous_length);
    while *length > 1e-4 * nu
        && 0.5 * problem.tau * problem.flow.at(SUBLAYER_PLUS * *length).vv > nu
    {
        *length *= 0.85;
    }
    layers.meshes(problem)
}

fn attempt(meshes: &Meshes, _: Option<Findings>) -> Option<Findings> {
    let Problem { settings, first_guess, .. } = meshes.coarse.problem;
    let equation = Equation::new(meshes);
    let point = iteration::fixed_point(&equation, meshes.coarse.problem)?;
    let errors =
        meshes.estimate(|finer| estimate::errors(meshes, finer, &equation.dynamics, &point));
    let mut found = Findings::default();
    for (part, error) in point.parts.iter().zip(errors) {
        let allowed = settings.accuracy * part.model.allowance();
        found.excess = found.excess.max(error / (allowed - first_guess.error).max(0.5 * allowed));
        let has_settled = point.converged && part.error <= allowed.max(GROSS_ITERATION_ERROR);
        let spectrum = Spectrum {
            status: if has_settled { Status::Ok } else { Status::NotConverged },
            error_estimate: error + first_guess.error,
            iteration_error: part.error,
            ..meshes.spectrum(&part.pairs, first_guess.scale, part.trace)
        };
        found.spectra.push((part.model, spectrum));
    }
    let has_no_fixed_point = !point.converged && has_no_dominant_mode(&point.parts[0].pairs.values);
    if has_no_fixed_point && found.excess < HOPELESS_EXCESS {
        found.excess = 0.0;
    }
    Some(Findings { convergence: point.history, ..found })
}
