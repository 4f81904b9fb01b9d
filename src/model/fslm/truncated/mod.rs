//! FSLM with a number of noise modes. Its iteration starts from the resolvent's modes, so all of the
//! paper's models share one mesh, which is refined until each is accurate.

mod estimate;
mod grading;
mod iteration;

use self::estimate::{Noise, errors};
use self::iteration::Step;
use super::operator::{Equation, operator, symbol};
use super::stopping::has_no_dominant_mode;
use crate::linalg::Eigenpairs;
use crate::model::mesh::{MOST_ELEMENTS, Meshes};
use crate::model::method::Method;
use crate::model::resolvent::{self, Resolvent};
use crate::model::solution::Findings;
use crate::model::{Model, SlmNoise, Spectrum, Status, eddy_resolvent};

pub const METHOD: Method =
    Method { operator, meshes: grading::meshes, attempt, symbol: Some(symbol) };

/// It stops at a resolvent that calls for a finer mesh, unless FSLM may have no fixed point.
fn attempt(meshes: &Meshes, _: Option<Findings>) -> Option<Findings> {
    let (problem, mut found) = (meshes.coarse.problem, Findings::default());
    let (settings, wanted) = (problem.settings, problem.settings.pairs_wanted());
    if settings.runs(Model::EddyResolvent) {
        let eddy = Resolvent::new(eddy_resolvent::operator, meshes, wanted)?;
        found.add(Model::EddyResolvent, eddy.spectrum(meshes), settings.accuracy);
    }
    if settings.runs(Model::Resolvent) || settings.is_stochastic() {
        let count = match settings.is_stochastic() {
            true if settings.slm_noise == SlmNoise::FirstGuess => settings.pairs_for_estimate(),
            true => settings.pairs_for_noise().max(wanted),
            false => wanted,
        };
        let resolvent = Resolvent::new(resolvent::operator, meshes, count)?;
        found.add(Model::Resolvent, resolvent.spectrum(meshes), settings.accuracy);
        let is_last = meshes.coarse.space.elements() == MOST_ELEMENTS || found.excess <= 1.0;
        if settings.is_stochastic() && (is_last || grading::is_short_and_detached(problem)) {
            add_stochastic(meshes, &resolvent, &mut found)?;
        }
    }
    Some(found)
}

fn add_stochastic(meshes: &Meshes, resolvent: &Resolvent, found: &mut Findings) -> Option<()> {
    let (settings, equation) = (meshes.coarse.problem.settings, Equation::new(meshes));
    let (step, first_guess) = (Step { equation: &equation, settings }, resolvent.first_guess());
    let (runs_slm, allowed) =
        (settings.runs(Model::Slm), |model: Model| settings.accuracy * model.allowance());
    let estimate = |pairs: &Eigenpairs, resolvent, slm: Option<&Eigenpairs>| {
        let noise = Noise { pairs, modes: settings.noise_modes, resolvent };
        meshes.estimate(|finer| errors(meshes, finer, &equation.dynamics, noise, slm))
    };
    let slm_is_first_guess = runs_slm && settings.slm_noise == SlmNoise::FirstGuess;
    if slm_is_first_guess {
        let (noise, slm) = (&resolvent.pairs, step.slm(&resolvent.pairs)?);
        let spectrum = Spectrum {
            error_estimate: estimate(noise, Some(resolvent), Some(&slm)).slm + first_guess.error,
            truncation_error: step.truncation_error(&resolvent.csd, noise, &slm),
            ..meshes.spectrum(&slm, first_guess.scale, step.slm_trace(noise))
        };
        found.add(Model::Slm, spectrum, allowed(Model::Slm));
    }
    if !settings.iterates() {
        return Some(());
    }
    let iteration = step.iterate(resolvent)?;
    let noise = &iteration.pairs;
    let slm = if runs_slm && !slm_is_first_guess { Some(step.slm(noise)?) } else { None };
    let error = estimate(noise, None, slm.as_ref());
    // Where the first two modes trade places for ever, there is no fixed point to refine for.
    let is_curable = iteration.converged || !has_no_dominant_mode(&noise.values);
    let mut keep = |model: Model, pairs: &Eigenpairs, error: f64, trace: f64| {
        let spectrum = Spectrum {
            status: if iteration.converged { Status::Ok } else { Status::NotConverged },
            error_estimate: error + first_guess.error,
            iteration_error: step.iteration_error(&iteration, pairs),
            truncation_error: step.truncation_error(&iteration.csd, noise, pairs),
            ..meshes.spectrum(pairs, first_guess.scale, trace)
        };
        found.add(model, spectrum, if is_curable { allowed(model) } else { f64::MAX });
    };
    slm.inspect(|slm| keep(Model::Slm, slm, error.slm, step.slm_trace(noise)));
    if settings.runs(Model::Fslm) {
        keep(Model::Fslm, noise, error.leading, iteration.csd.trace());
    }
    found.convergence = iteration.history;
    Some(())
}
