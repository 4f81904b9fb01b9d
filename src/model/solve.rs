//! Solving one wave.

use super::operators::Problem;
use super::solution::Findings;
use super::total::add_total;
use super::{Model, Settings, SettingsError, Solution, Status, own_meshes, shared_mesh};
use crate::flow::{Flow, Wave};

/// Solves one wave. It needs no MPI and no file, and depends on nothing but its arguments.
///
/// A wave that cannot be solved well is no error: see [`Solution::status`].
///
/// # Errors
///
/// If a setting is out of range, the wave is not finite, or a model needs stresses that the flow
/// lacks.
pub fn solve(flow: &Flow, wave: Wave, settings: &Settings) -> Result<Solution, SettingsError> {
    settings.check()?;
    settings.check_flow(flow)?;
    if ![wave.alpha, wave.beta, wave.omega].iter().all(|x| x.is_finite()) {
        return Err(SettingsError { key: "wave", problem: format!("is not finite: {wave:?}") });
    }
    if wave.alpha == 0.0 && wave.beta == 0.0 {
        return Ok(Solution::empty(Status::NoModel));
    }
    let problem = Problem { flow, wave, settings };
    let mut parts = vec![];
    if settings.keeps_all_noise() {
        parts.extend(own_meshes::paper_models(problem));
    } else if settings.run.iter().any(|model| *model != Model::Local) {
        parts.extend(shared_mesh::solve(problem, None));
    }
    parts.extend(settings.runs(Model::Local).then(|| own_meshes::local(problem, None)).flatten());
    Ok(gather(problem, parts))
}

fn gather(problem: Problem, parts: Vec<Findings>) -> Solution {
    let (settings, mut solution) = (problem.settings, Solution::empty(Status::Ok));
    for mut part in parts {
        solution.convergence.append(&mut part.convergence);
        for (model, mut spectrum) in
            part.spectra.into_iter().filter(|(model, _)| settings.runs(*model))
        {
            let error = spectrum.error_estimate / model.allowance();
            if error > settings.accuracy && spectrum.status == Status::Ok {
                spectrum.status = Status::UnderResolved;
            }
            if settings.totals {
                add_total(problem, model, &mut spectrum);
            }
            solution.error_estimate = solution.error_estimate.max(error);
            solution.unknowns = solution.unknowns.max(spectrum.mesh_sum.space.unknowns());
            solution.decorrelation_time = problem.decorrelation_time();
            solution.spectra[model as usize] = Some(spectrum);
        }
    }
    let statuses = settings
        .run
        .iter()
        .map(|&model| solution.spectrum(model).map_or(Status::Failed, |own| own.status));
    solution.status = statuses.max_by_key(|status| *status as u8).unwrap_or(Status::Failed);
    solution
}
