//! The paper's Algorithm 1 as it is printed. With `P` made of eigenpairs 2 to `N_sigma + 1` of the
//! previous iterate, the cross-spectral density of the response is
//!
//! ```text
//! S = A~^-1 (Q + N P N^H) A~^-H
//! ```
//!
//! FSLM is the fixed point, started from the molecular resolvent. SLM leaves out `Q`. Everything
//! here is for a forcing of unit peak amplitude; the caller scales it.

use crate::linalg::{
    Eigenpairs, Hermitian, Matrix, Row, leading_eigenpairs, leading_eigenpairs_of_factor,
};
use crate::model::fslm::operator::Equation;
use crate::model::fslm::stopping::{has_no_dominant_mode, has_stalled};
use crate::model::resolvent::Resolvent;
use crate::model::{Criterion, Settings};

/// Where no mode dominates, the first two may trade places for ever, as each in turn is left out of
/// the noise. The iteration then gives up after this many steps without headway.
const PATIENCE: usize = 4;

/// One step of the iteration in energy coordinates: `S = F + T P T^H`.
pub struct Step<'a> {
    pub equation: &'a Equation<'a>,
    pub settings: &'a Settings,
}

pub struct Iteration {
    pub csd: Hermitian,
    pub pairs: Eigenpairs,
    /// The iterate before the last.
    previous: Eigenpairs,
    pub history: Vec<f64>,
    pub converged: bool,
}

impl Step<'_> {
    pub fn iterate(&self, resolvent: &Resolvent) -> Option<Iteration> {
        let settings = self.settings;
        let first_norm = resolvent.csd.norm_and_distance(&resolvent.csd).0;
        let (mut previous, mut pairs) = (resolvent.csd.clone(), resolvent.pairs.clone());
        let mut history = Vec::new();
        loop {
            let response = self.noise_response(&pairs);
            let mut csd = self.equation.forced.clone();
            csd.add_product(&response, &response);
            let (norm, change) = csd.norm_and_distance(&previous);
            let measure =
                change / if settings.criterion == Criterion::Relative { norm } else { first_norm };
            history.push(measure);
            let converged = measure < settings.tolerance;
            let is_cycling = has_no_dominant_mode(&pairs.values) && has_stalled(&history, PATIENCE);
            if converged || history.len() == settings.max_iterations || is_cycling {
                let last = leading_eigenpairs(&csd, settings.pairs_for_estimate())?;
                return Some(Iteration { csd, pairs: last, previous: pairs, history, converged });
            }
            pairs = leading_eigenpairs(&csd, settings.pairs_for_noise())?;
            previous = csd;
        }
    }

    /// The eigenpairs of `T P T^H`.
    pub fn slm(&self, noise: &Eigenpairs) -> Option<Eigenpairs> {
        leading_eigenpairs_of_factor(&self.noise_response(noise), self.settings.pairs_wanted())
    }

    /// The trace of `T P T^H`.
    pub fn slm_trace(&self, noise: &Eigenpairs) -> f64 {
        let response = self.noise_response(noise);
        response.column_dots(&response).iter().sum()
    }

    /// What further iteration would change of the energy in a leading mode, as a share of it. The
    /// next change is taken to shrink as the last few did.
    pub fn iteration_error(&self, iteration: &Iteration, mode: &Eigenpairs) -> f64 {
        let sensitivity = self.sensitivity(mode);
        let change = self.fed(&iteration.pairs, &sensitivity, 1)
            - self.fed(&iteration.previous, &sensitivity, 1);
        let ratios = iteration.history.windows(2).rev().take(2).map(|pair| pair[1] / pair[0]);
        2.0 * change.abs() / mode.values[0] / (1.0 - ratios.fold(0.5, f64::max).min(0.95))
    }

    /// What the modes of `csd` that the noise leaves out would add to that energy in one step.
    pub fn truncation_error(&self, csd: &Hermitian, noise: &Eigenpairs, mode: &Eigenpairs) -> f64 {
        let sensitivity = self.sensitivity(mode);
        let all = sensitivity.times(&csd.full()).dot(&sensitivity).re;
        (all - self.fed(noise, &sensitivity, 0)).max(0.0) / mode.values[0]
    }

    /// `phi^H T`, for a leading mode `phi`.
    fn sensitivity(&self, mode: &Eigenpairs) -> Row {
        Row::of_column(&mode.vectors, 0).times(&self.equation.transfer)
    }

    /// The energy that the modes from `first` to the end of the noise put into such a mode.
    fn fed(&self, noise: &Eigenpairs, sensitivity: &Row, first: usize) -> f64 {
        let shares = sensitivity.times(&noise.vectors);
        (first..=self.settings.noise_modes)
            .map(|j| noise.values[j] * shares.get(j).norm_sqr())
            .sum()
    }

    /// `(T Z)^H`, where `P = Z Z^H`.
    fn noise_response(&self, pairs: &Eigenpairs) -> Matrix {
        let responses = pairs.vectors.adjoint_times(&self.equation.adjoint);
        responses.scaled_rows(1..self.settings.noise_modes + 1, |j| pairs.values[j].sqrt())
    }
}
