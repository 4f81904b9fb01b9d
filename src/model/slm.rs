//! Stochastic linear modes: the response to the noise alone, `T P T^H`.
//!
//! By default the noise `P` is that of the converged FSLM. SLM is then the second term of FSLM's equation,
//! and is solved with it. This file solves the other choice, whose noise is that of the paper's first
//! guess: the modes of the molecular resolvent after its first.

use super::fslm::truncated::Truncation;
use super::fslm::{self, Equation, Precision, slm_symbol};
use super::mesh::{Layers, Meshes, Refinement};
use super::method::Method;
use super::problem::Problem;
use super::solution::Findings;
use super::{Model, Settings, SlmNoise, Spectrum, resolvent};
use crate::linalg::leading_eigenpairs;

/// With every noise mode, the mesh is graded as it is for this many.
const MODES_THAT_MATTER: usize = 10;

pub fn method(settings: &Settings) -> Method {
    match settings.slm_noise {
        SlmNoise::Converged => Method { symbol: Some(slm_symbol), ..fslm::method(settings) },
        SlmNoise::FirstGuess => Method {
            operator: fslm::method(settings).operator,
            meshes,
            attempt: with_first_guess,
            symbol: None,
        },
    }
}

/// The noise lies where the resolvent's modes do.
fn meshes(problem: Problem) -> Option<Refinement> {
    let settings = problem.settings;
    let held = if settings.keeps_all_noise() { MODES_THAT_MATTER } else { settings.noise_modes };
    let recipe = resolvent::RECIPE.for_noise_modes(held);
    Layers::new(problem, &recipe, resolvent::symbol).meshes(problem).map(Refinement::for_comparing)
}

fn with_first_guess(meshes: &Meshes, before: Option<Findings>) -> Option<Findings> {
    let problem @ Problem { settings, first_guess, .. } = meshes.coarse.problem;
    let equation = Equation::new(meshes);
    let csd = resolvent::white_response(meshes);
    let noise = leading_eigenpairs(&csd, settings.pairs_with_noise())?;
    let spectrum = if settings.keeps_all_noise() {
        let slm = equation.noise_response(csd.full(), &noise.first(), Precision::Usual);
        let pairs = leading_eigenpairs(&slm, settings.pairs_wanted())?;
        meshes.spectrum(&pairs, first_guess.scale, slm.trace())
    } else {
        let truncation = Truncation { equation: &equation, settings };
        let (pairs, trace) = truncation.slm(&noise)?;
        Spectrum {
            truncation_error: truncation.truncation_error(&csd, &noise, &pairs),
            ..meshes.spectrum(&pairs, first_guess.scale, trace)
        }
    };
    let mut found = Findings::default();
    found.spectra.insert(Model::Slm, spectrum);
    found.estimate_from_mesh_before(before.as_ref(), problem);
    Some(found)
}
