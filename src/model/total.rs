//! The *total* of a model: the sum of its eigenvalues over all modes.
//!
//! Its tail is long: at a high Reynolds number, thousands of modes count. A mesh holds those with
//! under half a wave to an element, and the rest are summed as the integral of the model's symbol.
//! The mesh is refined until the whole no longer changes.

use std::collections::BTreeMap;
use std::f64::consts::PI;

use super::mesh::{Attempt, MOST_ELEMENTS, Meshes, Refinement, Symbol, SymbolAt};
use super::problem::Problem;
use super::{Criterion, Model, Settings, Spectrum, Status, method};
use crate::galerkin::Space;

/// The relative error allowed in a total.
pub const TOTAL_ACCURACY: f64 = 0.01;
/// Refining stops at this share of that.
const AIM: f64 = 0.5;
/// The same for SLM and FSLM with every noise mode, whose totals converge more evenly.
const AIM_WITH_EVERY_NOISE_MODE: f64 = 0.7;
/// The iteration's tolerance is at most this. Its slowest modes are the shortest, which count in a total.
const TOLERANCE: f64 = 1e-5;
/// It is allowed at least this many steps.
const ITERATIONS: usize = 100;
/// The error is this many times the last change from one mesh to the next.
const MARGIN: f64 = 2.0;
/// That change may be small by chance, so it is taken as at least this share of the one before.
const LEAST_SHARE_OF_EARLIER_CHANGE: f64 = 0.25;

/// The tail is integrated by the midpoint rule, with this many points in each element.
const POINTS_IN_AN_ELEMENT: u32 = 4;
/// The step of that rule in the logarithm of the wavenumber, and the most steps.
const LOGARITHMIC_STEP: f64 = 0.125;
const MOST_STEPS: usize = 400;
/// The integral ends at a step that adds less than this share.
const NEGLIGIBLE: f64 = 1e-5;

type Spectra = BTreeMap<Model, Spectrum>;

/// Sets the totals of the models that one method has solved, and flags those whose error is too large.
pub fn add_totals(problem: Problem, spectra: &mut Spectra) {
    spectra.values_mut().for_each(|spectrum| spectrum.total_error = f64::INFINITY);
    refine(problem, spectra);
    for spectrum in spectra.values_mut().filter(|spectrum| spectrum.status == Status::Ok) {
        spectrum.status = Status::of(spectrum.total_error, TOTAL_ACCURACY);
    }
}

/// If the arithmetic breaks down, the totals stay as the mesh before left them.
fn refine(Problem { flow, wave, settings, .. }: Problem, spectra: &mut Spectra) -> Option<()> {
    // Where SLM and FSLM are solved together, FSLM leads.
    let (&leader, solved) = spectra.last_key_value()?;
    let has_no_fixed_point = solved.status == Status::NotConverged;
    let is_even = settings.keeps_all_noise() && leader.is_stochastic();
    let allowed = TOTAL_ACCURACY * if is_even { AIM_WITH_EVERY_NOISE_MODE } else { AIM };
    let settings = Settings {
        run: spectra.keys().copied().collect(),
        modes: 0,
        accuracy: TOTAL_ACCURACY,
        criterion: Criterion::Relative,
        tolerance: settings.tolerance.min(TOLERANCE),
        max_iterations: settings.max_iterations.max(ITERATIONS),
        ..settings.clone()
    };
    let problem = Problem::new(flow, wave, &settings);
    let leading_method = method(leader, &settings);
    let refinement = Refinement {
        // The error needs three meshes, so the first leaves room for two more.
        first_elements: solved.mesh_sum.space.elements().min(MOST_ELEMENTS / 3),
        next_elements: |elements, _| 3 * elements / 2,
        unknowns_at_the_ends: None,
        stalls_below: 0.0,
        ..(leading_method.meshes)(problem)?
    };

    let mut histories: BTreeMap<Model, Vec<f64>> = BTreeMap::new();
    let carrier = refinement.carrier.clone();
    refinement.refine(|breaks, _| {
        let space = problem.space(breaks).with_carrier(carrier.clone());
        let meshes = Meshes::without_estimates(problem, space);
        let found = (leading_method.attempt)(&meshes, None)?.spectra;
        for (&model, spectrum) in spectra.iter_mut() {
            let held = &found.get(&model)?.mesh_sum;
            let symbol = method(model, &settings).symbol;
            let total =
                held.trace + symbol.map_or(0.0, |symbol| tail(problem, symbol, &held.space));
            let history = histories.entry(model).or_default();
            history.push(total);
            spectrum.total = Some(total * spectrum.mesh_sum.scale);
            spectrum.total_error = error(history);
        }
        let worst = spectra.values().map(|spectrum| spectrum.total_error).fold(0.0, f64::max);
        // Where there is no fixed point, finer meshes cost much and settle nothing.
        let is_hopeless = has_no_fixed_point && found.get(&leader)?.status == Status::NotConverged;
        Some(Attempt { found: (), excess: if is_hopeless { 0.0 } else { worst / allowed } })
    })
}

/// The relative error of the last of the totals on ever finer meshes.
fn error(totals: &[f64]) -> f64 {
    let [.., coarse, middle, fine] = *totals else { return f64::INFINITY };
    let last_change = (1.0 - middle / fine).abs();
    let earlier_change = (1.0 - coarse / middle).abs();
    MARGIN * last_change.max(LEAST_SHARE_OF_EARLIER_CHANGE * earlier_change)
}

/// The energy of the modes that are too short for a mesh. There is one mode of `v` and one of `eta` for
/// each `pi` of area in the plane of `y` and the wall-normal wavenumber `kappa`.
fn tail(problem: Problem, symbol: SymbolAt, space: &Space) -> f64 {
    let points = f64::from(POINTS_IN_AN_ELEMENT);
    let mut sum = 0.0;
    for ends in space.breaks().windows(2) {
        let size = ends[1] - ends[0];
        let distances: Vec<f64> = (0..POINTS_IN_AN_ELEMENT)
            .map(|j| ends[0] + size * (f64::from(j) + 0.5) / points)
            .collect();
        for (&distance, carrier) in distances.iter().zip(space.carrier_along(&distances)) {
            let symbol = symbol(problem, distance, &problem.flow.at(distance));
            sum += energy_beyond(&symbol, carrier, PI / size) * size / points / PI;
        }
    }
    sum
}

/// The integral of a symbol's density over the wavenumbers that are further than `lowest_kappa` from the mesh's carrier, as a mean over
/// its two sides.
fn energy_beyond(symbol: &Symbol, carrier: f64, lowest_kappa: f64) -> f64 {
    let growth = libm::exp(LOGARITHMIC_STEP);
    let mut kappa = lowest_kappa * libm::exp(0.5 * LOGARITHMIC_STEP);
    let mut sum = 0.0;
    for _ in 0..MOST_STEPS {
        let density =
            0.5 * (symbol.density(carrier + kappa) + symbol.density(carrier - kappa)).max(0.0);
        let term = density * kappa * LOGARITHMIC_STEP;
        sum += term;
        if term <= NEGLIGIBLE * sum {
            break;
        }
        kappa *= growth;
    }
    sum
}
