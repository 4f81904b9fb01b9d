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

/// Sets the total and its error, and flags the model if that is too large.
pub fn add_total(problem: Problem, model: Model, spectrum: &mut Spectrum) {
    let (Problem { flow, wave, settings, .. }, all) = (problem, Settings::ALL_NOISE_MODES);
    let settings = Settings {
        run: vec![model],
        modes: 0,
        noise_modes: if model.is_stochastic() { settings.noise_modes } else { all },
        // The slowest modes of the iteration are the shortest, which count here.
        criterion: Criterion::Relative,
        tolerance: settings.tolerance.min(1e-5),
        max_iterations: settings.max_iterations.max(100),
        ..settings.clone()
    };
    let (problem, method) = (Problem::new(flow, wave, &settings), method(model, &settings));
    let mut totals = vec![];
    spectrum.total_error = f64::INFINITY;
    if let Some(meshes) = (method.meshes)(problem) {
        let elements = spectrum.mesh_sum.space.elements().min(MOST_ELEMENTS / 3);
        let meshes = Refinement { elements, next: |elements, _| 3 * elements / 2, ..meshes };
        meshes.refine(|breaks, _| {
            let found =
                (method.attempt)(&Meshes::new(problem, space(problem, breaks), false), None)?;
            let sum = &found.spectra.iter().find(|own| own.0 == model)?.1.mesh_sum;
            let tail = method.symbol.map_or(0.0, |symbol| tail(problem, symbol, &sum.space));
            totals.push(sum.trace + tail);
            if let [.., first, second, last] = totals[..] {
                let changes = [1.0 - second / last, 0.25 * (1.0 - first / second)];
                spectrum.total_error = 2.0 * changes[0].abs().max(changes[1].abs());
            }
            Some((spectrum.total_error / (0.5 * TOTAL_ACCURACY), ()))
        });
    }
    spectrum.total = totals.last().map(|total| total * spectrum.mesh_sum.scale);
    if spectrum.status == Status::Ok && spectrum.total_error > TOTAL_ACCURACY {
        spectrum.status = Status::UnderResolved;
    }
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
