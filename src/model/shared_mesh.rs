//! The paper's models with a truncated noise, on one mesh that is refined until all are accurate.

use super::meshes::{MAX_UNKNOWNS, Meshes, first_density, more_elements};
use super::operators::{Dynamics, Problem};
use super::resolvent::{Resolvent, gain_error};
use super::shared_grading::{StochasticModes, shared_grading};
use super::solution::Findings;
use super::truncated::{Step, has_no_dominant_mode};
use super::truncated_error::{Noise, stochastic_errors};
use super::{Model, Settings, SlmNoise, Spectrum, Status};
use crate::galerkin::Space;
use crate::linalg::{BlockLu, Eigenpairs};

/// With `elements`, that is the only mesh. `None` if the arithmetic broke down.
pub fn solve(problem: Problem, elements: Option<usize>) -> Option<Findings> {
    let Problem { flow, wave, settings } = problem;
    let stochastic = (settings.is_stochastic()).then(|| StochasticModes {
        count: settings.pairs_for_noise(),
        tau: problem.decorrelation_time(),
    });
    let (grading, is_short_and_detached) = shared_grading(flow, wave, stochastic)?;
    let pairs =
        if stochastic.is_some() { settings.pairs_for_estimate() } else { settings.pairs_wanted() };
    let (fewest, most) = elements
        .map_or((Space::elements_for(2 * pairs), Space::elements_for(MAX_UNKNOWNS)), |only| {
            (only, only)
        });
    let mut elements =
        ((grading.total() * first_density(settings.accuracy)).ceil() as usize).clamp(fewest, most);
    loop {
        let meshes =
            Meshes::new(problem, Space::new(&grading.breaks(elements), wave, settings.parity));
        let mut attempt = Attempt { settings, meshes, findings: Findings::default(), error: 0.0 };
        attempt.run(elements == most || is_short_and_detached)?;
        if attempt.error <= settings.accuracy || elements == most {
            return Some(attempt.findings);
        }
        elements = more_elements(elements, attempt.error / settings.accuracy);
    }
}

/// The models on one mesh.
struct Attempt<'a> {
    settings: &'a Settings,
    meshes: Meshes<'a>,
    findings: Findings,
    /// The largest error, over its allowance, that a finer mesh would cure.
    error: f64,
}

impl Attempt<'_> {
    /// Unless `to_the_end`, it stops at a resolvent that calls for a finer mesh.
    fn run(&mut self, to_the_end: bool) -> Option<()> {
        let settings = self.settings;
        if settings.runs(Model::EddyResolvent) {
            let Meshes { coarse, energy, fine, .. } = &self.meshes;
            let eddy = Resolvent::new(coarse.eddy(), energy, settings, settings.pairs_wanted())?;
            self.keep_resolvent(Model::EddyResolvent, &eddy, &fine.eddy().factorise())?;
        }
        if settings.runs(Model::Resolvent) || settings.is_stochastic() {
            let count = match settings.is_stochastic() {
                true if settings.slm_noise == SlmNoise::FirstGuess => settings.pairs_for_estimate(),
                true => settings.pairs_for_noise().max(settings.pairs_wanted()),
                false => settings.pairs_wanted(),
            };
            let Meshes { coarse, energy, fine, .. } = &self.meshes;
            let resolvent = Resolvent::new(coarse.molecular(), energy, settings, count)?;
            let fine_lu = fine.molecular().factorise();
            let error = self.keep_resolvent(Model::Resolvent, &resolvent, &fine_lu)?;
            if settings.is_stochastic() && (to_the_end || self.error <= settings.accuracy) {
                self.run_stochastic(&resolvent, &fine_lu, error)?;
            }
        }
        Some(())
    }

    fn run_stochastic(
        &mut self,
        resolvent: &Resolvent,
        fine_lu: &BlockLu,
        gain_error: f64,
    ) -> Option<()> {
        let settings = self.settings;
        let dynamics = [&self.meshes.coarse, &self.meshes.fine].map(Dynamics::new);
        let step = Step::new(&dynamics[0], &self.meshes.energy, settings);
        // The forcing's amplitude is one over the first gain, which doubles the gain's error.
        let (scale, scale_error) = (1.0 / resolvent.pairs.values[0], 2.0 * gain_error);
        let (modes, runs_slm) = (settings.noise_modes, settings.runs(Model::Slm));
        let slm_is_first_guess = runs_slm && settings.slm_noise == SlmNoise::FirstGuess;
        if slm_is_first_guess {
            let noise =
                Noise { pairs: &resolvent.pairs, modes, resolvent: Some([&resolvent.lu, fine_lu]) };
            let slm = step.slm(noise.pairs)?;
            let error = stochastic_errors(&self.meshes, &dynamics, noise, Some(&slm));
            let spectrum = Spectrum {
                error_estimate: error.slm + scale_error,
                truncation_error: step.truncation_error(&resolvent.csd, noise.pairs, &slm),
                ..self.meshes.spectrum(&slm, scale, step.slm_trace(noise.pairs))
            };
            self.keep(Model::Slm, spectrum, true)?;
        }
        if !settings.iterates() {
            return Some(());
        }
        let iteration = step.iterate(resolvent)?;
        let noise = Noise { pairs: &iteration.pairs, modes, resolvent: None };
        let slm = if runs_slm && !slm_is_first_guess { Some(step.slm(noise.pairs)?) } else { None };
        let error = stochastic_errors(&self.meshes, &dynamics, noise, slm.as_ref());
        // Where the first two modes trade places for ever, there is no fixed point to refine for.
        let is_curable = iteration.converged || !has_no_dominant_mode(&iteration.pairs.values);
        let mut keep = |model: Model, pairs: &Eigenpairs, error: f64, trace: f64| {
            let spectrum = Spectrum {
                status: if iteration.converged { Status::Ok } else { Status::NotConverged },
                error_estimate: error + scale_error,
                iteration_error: step.iteration_error(&iteration, pairs),
                truncation_error: step.truncation_error(&iteration.csd, noise.pairs, pairs),
                ..self.meshes.spectrum(pairs, scale, trace)
            };
            self.keep(model, spectrum, is_curable)
        };
        if let Some(slm) = &slm {
            keep(Model::Slm, slm, error.slm, step.slm_trace(noise.pairs))?;
        }
        if settings.runs(Model::Fslm) {
            keep(Model::Fslm, &iteration.pairs, error.leading, iteration.csd.trace())?;
        }
        self.findings.convergence = iteration.history;
        Some(())
    }

    /// Returns the gain's error.
    fn keep_resolvent(
        &mut self,
        model: Model,
        resolvent: &Resolvent,
        fine_lu: &BlockLu,
    ) -> Option<f64> {
        let error_estimate = gain_error(&self.meshes, resolvent, fine_lu);
        self.keep(
            model,
            Spectrum { error_estimate, ..resolvent.spectrum(&self.meshes.coarse, self.settings) },
            true,
        )?;
        Some(error_estimate)
    }

    fn keep(&mut self, model: Model, spectrum: Spectrum, is_curable: bool) -> Option<()> {
        let error =
            Some(spectrum.error_estimate / model.allowance()).filter(|error| !error.is_nan())?;
        self.error = self.error.max(if is_curable { error } else { 0.0 });
        self.findings.spectra.push((model, spectrum));
        Some(())
    }
}
