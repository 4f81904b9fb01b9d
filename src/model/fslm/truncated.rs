//! The steps of the paper's Algorithm 1, for a finite number `N_sigma` of noise modes:
//!
//! ```text
//! next S = F + T P T^H,        P = sum of lambda_j phi_j phi_j^H,  for j from 2 to N_sigma + 1
//! ```
//!
//! The first guess of `S` is the response of the molecular resolvent to white forcing. The steps are not
//! accelerated, because two close modes can each hold the last place in the noise. There may so be several
//! fixed points, and the paper's is the one that its own steps lead to.
//!
//! It stops at the first test of `stopping.rs` alone. What further steps would change is reported, but not acted on.
//!
//! The mesh error is the change from the mesh before, so at least two meshes are solved.

use super::equation::Equation;
use super::overtaking::has_no_dominant_mode;
use super::stopping::has_stalled;
use crate::linalg::{Eigenpairs, Hermitian, Matrix, Row};
use crate::linalg::{leading_eigenpairs, leading_eigenpairs_of_factor};
use crate::model::mesh::Meshes;
use crate::model::problem::Problem;
use crate::model::solution::Findings;
use crate::model::{Criterion, Model, Settings, Spectrum, Status, resolvent};

/// Where no mode dominates, the first two may trade places for ever. The iteration then gives up after
/// this many steps without headway.
const PATIENCE: usize = 4;
/// The changes still to come are taken to shrink by the larger of the last two ratios of the measure,
/// but by a ratio of no less than this.
const LEAST_RATIO: f64 = 0.5;
/// Nor is that ratio taken to be more than this.
const GREATEST_RATIO: f64 = 0.95;
/// A factor on the sum of those changes.
const ITERATION_MARGIN: f64 = 2.0;

/// Iterates on one mesh, given what the mesh before gave.
pub(super) fn attempt(meshes: &Meshes, before: Option<Findings>) -> Option<Findings> {
    let Problem { settings, first_guess, .. } = meshes.coarse.problem;
    let equation = Equation::new(meshes);
    let truncation = Truncation { equation: &equation, settings };
    let last = truncation.iterate(resolvent::white_response(meshes), first_guess.norm)?;

    let finished = |spectrum: Spectrum, pairs: &Eigenpairs| Spectrum {
        status: if last.meets_tolerance { Status::Ok } else { Status::NotConverged },
        iteration_error: truncation.iteration_error(&last, pairs),
        truncation_error: truncation.truncation_error(&last.csd, &last.pairs, pairs),
        ..spectrum
    };
    let mut found = Findings::default();
    if settings.runs(Model::Fslm) {
        let fslm = meshes.spectrum(&last.pairs, first_guess.scale, last.csd.trace());
        found.spectra.insert(Model::Fslm, finished(fslm, &last.pairs));
    }
    if settings.runs_slm_with_fslm() {
        let (pairs, trace) = truncation.slm(&last.pairs)?;
        let slm = meshes.spectrum(&pairs, first_guess.scale, trace);
        found.spectra.insert(Model::Slm, finished(slm, &pairs));
    }
    found.estimate_from_mesh_before(before.as_ref(), meshes.coarse.problem);

    // Without a fixed point the wave is flagged on any mesh, so two are enough.
    let has_no_fixed_point = !last.meets_tolerance && has_no_dominant_mode(&last.pairs.values);
    if has_no_fixed_point && before.is_some() {
        // That ends the refinement.
        found.excess = 0.0;
    }
    found.convergence = last.history;
    Some(found)
}

/// The equation on one mesh, with the noise cut off after `settings.noise_modes`.
pub struct Truncation<'a> {
    pub equation: &'a Equation<'a>,
    pub settings: &'a Settings,
}

/// Where the iteration ended.
struct LastIterate {
    csd: Hermitian,
    pairs: Eigenpairs,
    /// Those of the iterate before it.
    previous_pairs: Eigenpairs,
    /// The stopping measure after each step.
    history: Vec<f64>,
    meets_tolerance: bool,
}

impl Truncation<'_> {
    /// `first_norm` is the norm of the first guess on the resolvent's own mesh, which resolves it better. `None` if the
    /// arithmetic breaks down.
    fn iterate(&self, first_guess: Hermitian, first_norm: f64) -> Option<LastIterate> {
        let settings = self.settings;
        let mut pairs = leading_eigenpairs(&first_guess, settings.pairs_with_noise())?;
        let mut previous_csd = first_guess;
        let mut history = Vec::new();
        loop {
            let responses = self.noise_responses(&pairs);
            let mut csd = self.equation.forced.clone();
            csd.add_product(&responses, &responses);

            let change = Hermitian::combination(&[(1.0, &csd), (-1.0, &previous_csd)]).norm();
            let measure = match settings.criterion {
                Criterion::Relative => change / csd.norm(),
                Criterion::FirstGuess => change / first_norm,
            };
            history.push(measure);
            let meets_tolerance = measure < settings.tolerance;
            let is_cycling = has_no_dominant_mode(&pairs.values) && has_stalled(&history, PATIENCE);

            let previous_pairs = pairs;
            pairs = leading_eigenpairs(&csd, settings.pairs_with_noise())?;
            if meets_tolerance || is_cycling || history.len() == settings.max_iterations {
                return Some(LastIterate { csd, pairs, previous_pairs, history, meets_tolerance });
            }
            previous_csd = csd;
        }
    }

    /// The eigenpairs and the trace of `T P T^H`, where `P` is made from the given eigenpairs.
    pub fn slm(&self, noise: &Eigenpairs) -> Option<(Eigenpairs, f64)> {
        let responses = self.noise_responses(noise);
        let pairs = leading_eigenpairs_of_factor(&responses, self.settings.pairs_wanted())?;
        Some((pairs, responses.column_dots(&responses).iter().sum()))
    }

    /// A row for each noise mode: the adjoint of `sqrt(lambda_j) T phi_j`. `T P T^H` is the sum of their
    /// outer products.
    fn noise_responses(&self, noise: &Eigenpairs) -> Matrix {
        let responses = noise.vectors.adjoint_times(&self.equation.adjoint_transfer);
        responses.scaled_rows(1..self.settings.noise_modes + 1, |j| noise.values[j].sqrt())
    }

    /// The share of a model's first eigenvalue that further steps would change: the next change, and
    /// a geometric series after it.
    fn iteration_error(&self, last: &LastIterate, of_model: &Eigenpairs) -> f64 {
        let sensitivity = self.sensitivity(of_model);
        let fed_by =
            |noise: &Eigenpairs| self.energies_fed(noise, &sensitivity).skip(1).sum::<f64>();
        let next_change = fed_by(&last.pairs) - fed_by(&last.previous_pairs);
        let last_ratios = last.history.windows(2).rev().take(2).map(|two| two[1] / two[0]);
        let ratio = last_ratios.fold(LEAST_RATIO, f64::max).min(GREATEST_RATIO);
        ITERATION_MARGIN * next_change.abs() / of_model.values[0] / (1.0 - ratio)
    }

    /// The share that the modes of `csd` after the noise's last would add to a model's first eigenvalue, in
    /// one step. `noise` holds the leading eigenpairs of `csd`.
    pub fn truncation_error(
        &self,
        csd: &Hermitian,
        noise: &Eigenpairs,
        of_model: &Eigenpairs,
    ) -> f64 {
        let sensitivity = self.sensitivity(of_model);
        let from_every_mode = sensitivity.quadratic_form(&csd.full());
        let from_leading_modes: f64 = self.energies_fed(noise, &sensitivity).sum();
        (from_every_mode - from_leading_modes).max(0.0) / of_model.values[0]
    }

    /// `x^H T`, for a model's first mode `x`. A noise feeds `x` by as much as it has of this shape.
    fn sensitivity(&self, of_model: &Eigenpairs) -> Row {
        of_model.first().mode.times(&self.equation.transfer)
    }

    /// The energy that each mode would feed to `x` as noise, from the first mode to the noise's last.
    fn energies_fed(&self, noise: &Eigenpairs, sensitivity: &Row) -> impl Iterator<Item = f64> {
        let overlaps = sensitivity.times(&noise.vectors);
        (0..=self.settings.noise_modes).map(move |j| noise.values[j] * overlaps.get(j).norm_sqr())
    }
}
