//! Stochastic linear modes: the response to the noise alone, `T P T^H`.
//!
//! By default the noise is that of the converged FSLM, so SLM is the second term of FSLM's equation
//! and is solved with it. The other choice is the noise of the molecular resolvent.

use super::fslm::{self, Equation, slm_symbol};
use super::mesh::Meshes;
use super::method::Method;
use super::resolvent::{self, Resolvent};
use super::solution::Findings;
use super::{Model, Settings, SlmNoise};
use crate::linalg::{Row, leading_eigenpairs};

/// The error is the change from the mesh before, which tells only if the two differ enough. They do
/// after this excess.
const LEAST_EXCESS: f64 = 20.0;

pub fn method(settings: &Settings) -> Method {
    let is_converged = settings.slm_noise == SlmNoise::Converged;
    let method = match settings.keeps_all_noise() {
        true if is_converged => fslm::METHOD,
        true => Method { attempt, operator: fslm::METHOD.operator, ..resolvent::METHOD },
        false => fslm::TRUNCATED,
    };
    Method { symbol: is_converged.then_some(slm_symbol), ..method }
}

/// With the noise of the first guess.
fn attempt(meshes: &Meshes, before: Option<Findings>) -> Option<Findings> {
    let (settings, first_guess) =
        (meshes.coarse.problem.settings, meshes.coarse.problem.first_guess);
    let Resolvent { csd, pairs, .. } =
        Resolvent::new(resolvent::operator, meshes, settings.pairs_wanted())?;
    let first = (pairs.values[0], Row::of_column(&pairs.vectors, 0));
    let slm = Equation::new(meshes).noise_response(csd.full(), &first, false);
    let pairs = leading_eigenpairs(&slm, settings.pairs_wanted())?;
    let mut spectrum = meshes.spectrum(&pairs, first_guess.scale, slm.trace());
    let before = before.and_then(|found| found.spectra[0].1.values.first().copied());
    let change = 1.0 - before.unwrap_or(0.0) / (first_guess.scale * pairs.values[0]);
    spectrum.error_estimate = 2.0 * change.abs() + first_guess.error;
    let mut found = Findings::of(Model::Slm, spectrum, settings.accuracy * Model::Slm.allowance());
    found.excess = if found.excess > 1.0 { found.excess.max(LEAST_EXCESS) } else { found.excess };
    Some(found)
}
