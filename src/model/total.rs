//! The sum of a model's eigenvalues over all modes.
//!
//! Its tail is long: at a high Reynolds number, thousands of modes count. A mesh holds those with
//! under half a wave to an element, and the rest are summed as the integral of the model's symbol.
//! The mesh is refined until the whole no longer changes.

use std::f64::consts::PI;

use super::meshes::MAX_UNKNOWNS;
use super::operators::Problem;
use super::own_meshes::{self, Amplitude};
use super::solution::MeshSum;
use super::symbol::Symbol;
use super::{Criterion, Model, Settings, SlmNoise, Spectrum, Status, shared_mesh};
use crate::galerkin::Space;

/// The relative error allowed in a total.
pub const TOTAL_ACCURACY: f64 = 0.01;

/// Sets the total and its error, and flags the model if that is too large.
pub fn add_total(problem: Problem, model: Model, spectrum: &mut Spectrum) {
    // The slowest modes of the iteration are the shortest, which count here.
    let (tolerance, max_iterations) =
        (problem.settings.tolerance.min(1e-5), problem.settings.max_iterations.max(100));
    let settings = Settings {
        run: vec![model],
        modes: 0,
        criterion: Criterion::Relative,
        tolerance,
        max_iterations,
        ..problem.settings.clone()
    };
    let (problem, most) =
        (Problem { settings: &settings, ..problem }, Space::elements_for(MAX_UNKNOWNS));
    let MeshSum { scale, space, .. } = &spectrum.mesh_sum;
    let (mut elements, mut totals) = (space.elements().min(most / 3), vec![]);
    spectrum.total_error = f64::INFINITY;
    while let Some(sum) = on_mesh(problem, model, elements) {
        totals.push(sum.trace + tail(problem, model, &sum.space));
        if let [.., first, second, last] = totals[..] {
            spectrum.total_error =
                2.0 * (1.0 - second / last).abs().max(0.25 * (1.0 - first / second).abs());
        }
        if spectrum.total_error <= 0.5 * TOTAL_ACCURACY || elements == most {
            break;
        }
        elements = (3 * elements / 2).min(most);
    }
    spectrum.total = totals.last().map(|total| total * scale);
    if spectrum.status == Status::Ok && spectrum.total_error > TOTAL_ACCURACY {
        spectrum.status = Status::UnderResolved;
    }
}

fn on_mesh(problem: Problem, model: Model, elements: usize) -> Option<MeshSum> {
    let (settings, elements) = (problem.settings, Some(elements));
    let unit = Amplitude { scale: 1.0, error: 0.0, norm: 1.0 };
    let findings = match model {
        Model::Resolvent | Model::EddyResolvent => {
            own_meshes::resolvent(problem, model, elements)?.0
        }
        Model::Local => own_meshes::local(problem, elements)?,
        _ if !settings.keeps_all_noise() => shared_mesh::solve(problem, elements)?,
        Model::Slm if settings.slm_noise == SlmNoise::FirstGuess => {
            own_meshes::first_guess_slm(problem, unit, elements)?
        }
        Model::Slm | Model::Fslm => own_meshes::stochastic(problem, unit, elements)?,
    };
    findings
        .spectra
        .into_iter()
        .find(|(own, _)| *own == model)
        .map(|(_, spectrum)| spectrum.mesh_sum)
}

/// There is one mode of `v` and one of `eta` for each `pi` of area in `(y, kappa)`.
fn tail(problem: Problem, model: Model, space: &Space) -> f64 {
    const STEP: f64 = 0.125;
    if model == Model::Slm && problem.settings.slm_noise == SlmNoise::FirstGuess {
        return 0.0;
    }
    let (symbol, mut sum) = (Symbol::of(problem, model), 0.0);
    for ends in space.breaks().windows(2) {
        let size = ends[1] - ends[0];
        for distance in (0..4).map(|j| ends[0] + size * (f64::from(j) + 0.5) / 4.0) {
            let symbol = symbol(distance, &problem.flow.at(distance));
            // The midpoint rule in the logarithm of kappa.
            let (mut kappa, mut part, growth) =
                (PI / size * libm::exp(0.5 * STEP), 0.0, libm::exp(STEP));
            for _ in 0..400 {
                let term =
                    0.5 * (symbol.density(kappa) + symbol.density(-kappa)).max(0.0) * kappa * STEP;
                (part, kappa) = (part + term, kappa * growth);
                if term <= 1e-5 * part {
                    break;
                }
            }
            sum += part * size / 4.0 / PI;
        }
    }
    sum
}
