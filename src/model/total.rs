//! The sum of a model's eigenvalues over all modes.
//!
//! Its tail is long: at a high Reynolds number, thousands of modes count. A mesh holds those with
//! under half a wave to an element, and the rest are summed as the integral of the model's symbol.
//! The mesh is refined until the whole no longer changes.

use std::f64::consts::PI;

use super::mesh::{MOST_ELEMENTS, Meshes, Refinement, SymbolAt};
use super::method::space;
use super::problem::Problem;
use super::{Criterion, Model, Settings, Spectrum, Status, method};
use crate::galerkin::Space;

/// The relative error allowed in a total.
pub const TOTAL_ACCURACY: f64 = 0.01;
/// The share of that at which refining stops, and the same for SLM and FSLM with every noise mode,
/// whose totals converge more evenly.
const AIMS: [f64; 2] = [0.5, 0.7];

/// Sets the totals that one method has found spectra for, and flags those whose error is too large.
pub fn add_totals(problem: Problem, spectra: &mut [(Model, Spectrum)]) {
    // With every noise mode, one iteration serves SLM and FSLM.
    let together = if problem.settings.keeps_all_noise() { spectra.len().max(1) } else { 1 };
    spectra.chunks_mut(together).for_each(|spectra| refine(problem, spectra));
    for (_, spectrum) in spectra.iter_mut().filter(|(_, own)| own.status == Status::Ok) {
        spectrum.status = Status::of(spectrum.total_error, TOTAL_ACCURACY);
    }
}

fn refine(Problem { flow, wave, settings, .. }: Problem, spectra: &mut [(Model, Spectrum)]) {
    let (first, all) = (spectra[0].0, Settings::ALL_NOISE_MODES);
    let keeps_all = settings.keeps_all_noise();
    let aim = AIMS[usize::from(keeps_all && first.is_stochastic())];
    let settings = Settings {
        run: spectra.iter().map(|own| own.0).collect(),
        modes: 0,
        noise_modes: if first.is_stochastic() { settings.noise_modes } else { all },
        accuracy: if keeps_all { TOTAL_ACCURACY } else { settings.accuracy },
        // The slowest modes of the iteration are the shortest, which count here.
        criterion: Criterion::Relative,
        tolerance: settings.tolerance.min(1e-5),
        max_iterations: settings.max_iterations.max(100),
        ..settings.clone()
    };
    let (problem, own) = (Problem::new(flow, wave, &settings), method(first, &settings));
    spectra.iter_mut().for_each(|(_, spectrum)| spectrum.total_error = f64::INFINITY);
    let Some(meshes) = (own.meshes)(problem) else { return };
    let elements = spectra[0].1.mesh_sum.space.elements().min(MOST_ELEMENTS / 3);
    let mut totals = vec![vec![]; spectra.len()];
    Refinement { elements, next: |elements, _| 3 * elements / 2, ..meshes }.refine(|breaks, _| {
        let found = (own.attempt)(&Meshes::new(problem, space(problem, breaks), false), None)?;
        for ((model, spectrum), totals) in spectra.iter_mut().zip(&mut totals) {
            let sum = &found.spectra.iter().find(|own| own.0 == *model)?.1.mesh_sum;
            let symbol = method(*model, &settings).symbol;
            let total = sum.trace + symbol.map_or(0.0, |symbol| tail(problem, symbol, &sum.space));
            if let [.., first, second] = totals[..] {
                let changes: [f64; 2] = [1.0 - second / total, 0.25 * (1.0 - first / second)];
                spectrum.total_error = 2.0 * changes[0].abs().max(changes[1].abs());
            }
            totals.push(total);
            spectrum.total = Some(total * spectrum.mesh_sum.scale);
        }
        let error = spectra.iter().map(|own| own.1.total_error).fold(0.0, f64::max);
        // Where there is no fixed point, finer meshes cost much and settle nothing.
        let is_astray = |all: &[(Model, Spectrum)]| all[0].1.status == Status::NotConverged;
        let is_hopeless = keeps_all && is_astray(spectra) && is_astray(&found.spectra);
        Some((if is_hopeless { 0.0 } else { error / (aim * TOTAL_ACCURACY) }, ()))
    });
}

/// There is one mode of `v` and one of `eta` for each `pi` of area in `(y, kappa)`.
fn tail(problem: Problem, symbol: SymbolAt, space: &Space) -> f64 {
    const STEP: f64 = 0.125;
    let mut sum = 0.0;
    for ends in space.breaks().windows(2) {
        let size = ends[1] - ends[0];
        for distance in (0..4).map(|j| ends[0] + size * (f64::from(j) + 0.5) / 4.0) {
            let symbol = symbol(problem, distance, &problem.flow.at(distance));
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
