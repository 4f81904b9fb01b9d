//! Solving one wave.

use super::problem::Problem;
use super::total::add_totals;
use super::{Model, Settings, SettingsError, Solution, Spectrum, Status, method};
use crate::flow::{Flow, Wave};

/// Solves one wave. It needs no MPI and no file, and depends on nothing but its arguments.
///
/// A wave that cannot be solved well is no error: see [`Solution::status`].
///
/// # Errors
///
/// If a setting is out of range, the wave is not finite or does not fit round a pipe, or a model
/// needs stresses that the flow lacks.
pub fn solve(flow: &Flow, wave: Wave, settings: &Settings) -> Result<Solution, SettingsError> {
    settings.check()?;
    settings.check_flow(flow)?;
    if ![wave.alpha, wave.beta, wave.omega].iter().all(|x| x.is_finite()) {
        return Err(SettingsError { key: "wave", problem: format!("is not finite: {wave:?}") });
    }
    if flow.geometry().is_round() && wave.beta.fract() != 0.0 {
        let problem = format!(
            "is {}, but in a pipe it is the azimuthal order; give a whole number",
            wave.beta
        );
        return Err(SettingsError { key: "beta", problem });
    }
    if wave.alpha == 0.0 && wave.beta == 0.0 {
        return Ok(Solution::empty(Status::NoModel));
    }

    let mut problem = Problem::new(flow, wave, settings);
    let mut solution = Solution::empty(Status::Ok);
    let mut has_first_guess = false;
    for model in Model::all() {
        // SLM and FSLM are scaled by the resolvent, which comes before them.
        let is_needed =
            settings.runs(model) || model == Model::Resolvent && settings.is_stochastic();
        let can_be_solved = has_first_guess || !model.is_stochastic();
        // The method of SLM usually finds FSLM too.
        let is_solved = solution.spectrum(model).is_some();
        if !is_needed || !can_be_solved || is_solved {
            continue;
        }
        let Some(mut found) = method(model, settings).solve(problem) else { continue };
        if let Some(first_guess) = found.first_guess {
            problem.first_guess = first_guess;
            has_first_guess = true;
        }
        solution.convergence.append(&mut found.convergence);
        found.spectra.retain(|model, _| settings.runs(*model));
        if settings.totals {
            add_totals(problem, &mut found.spectra);
        }
        for (model, spectrum) in found.spectra {
            keep(&mut solution, problem, model, spectrum);
        }
    }
    let status = |&model: &Model| solution.spectrum(model).map_or(Status::Failed, |own| own.status);
    solution.status = Status::worst(settings.run.iter().map(status));
    Ok(solution)
}

/// Adds a model's results to the solution, flagged if their mesh error is too large.
fn keep(solution: &mut Solution, problem: Problem, model: Model, mut spectrum: Spectrum) {
    let error = spectrum.error_estimate / model.allowance();
    if spectrum.status == Status::Ok {
        spectrum.status = Status::of(error, problem.settings.accuracy);
    }
    solution.error_estimate = solution.error_estimate.max(error);
    solution.unknowns = solution.unknowns.max(spectrum.mesh_sum.space.unknowns());
    solution.decorrelation_time = problem.tau;
    solution.spectra[model as usize] = Some(spectrum);
}
