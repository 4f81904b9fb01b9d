//! Solving one wave.

use super::problem::Problem;
use super::total::add_totals;
use super::{Model, Settings, SettingsError, Solution, Spectrum, Status, method};
use crate::flow::{Flow, Geometry, Wave};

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
    if flow.geometry() == Geometry::Pipe && wave.beta.fract() != 0.0 {
        let problem = format!(
            "is {}, but in a pipe it is the azimuthal order; give a whole number",
            wave.beta
        );
        return Err(SettingsError { key: "beta", problem });
    }
    if wave.alpha == 0.0 && wave.beta == 0.0 {
        return Ok(Solution::empty(Status::NoModel));
    }
    let (mut problem, mut solution) =
        (Problem::new(flow, wave, settings), Solution::empty(Status::Ok));
    let mut has_resolvent = false;
    for model in Model::all() {
        // SLM and FSLM are scaled by the resolvent, and one method may find several models.
        let is_needed =
            settings.runs(model) || model == Model::Resolvent && settings.is_stochastic();
        if !is_needed
            || solution.spectrum(model).is_some()
            || model.is_stochastic() && !has_resolvent
        {
            continue;
        }
        let Some(mut found) = method(model, settings).solve(problem) else { continue };
        has_resolvent |= model == Model::Resolvent;
        problem.first_guess = found.first_guess.unwrap_or(problem.first_guess);
        solution.convergence.append(&mut found.convergence);
        found.spectra.retain(|own| settings.runs(own.0));
        if settings.totals {
            add_totals(problem, &mut found.spectra);
        }
        found.spectra.into_iter().for_each(|(model, own)| keep(&mut solution, problem, model, own));
    }
    let status = |&model: &Model| solution.spectrum(model).map_or(Status::Failed, |own| own.status);
    solution.status = Status::worst(settings.run.iter().map(status));
    Ok(solution)
}

fn keep(solution: &mut Solution, problem: Problem, model: Model, mut spectrum: Spectrum) {
    let error = spectrum.error_estimate / model.allowance();
    if error > problem.settings.accuracy && spectrum.status == Status::Ok {
        spectrum.status = Status::UnderResolved;
    }
    solution.error_estimate = solution.error_estimate.max(error);
    solution.unknowns = solution.unknowns.max(spectrum.mesh_sum.space.unknowns());
    solution.decorrelation_time = problem.tau;
    solution.spectra[model as usize] = Some(spectrum);
}
