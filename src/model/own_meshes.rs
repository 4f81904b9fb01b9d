//! Each model on a mesh of its own, refined until that model is accurate. This is how the local
//! model is solved, and the paper's models when the noise has every mode.

use super::every_mode::{Equation, Part};
use super::every_mode_error::errors;
use super::grading::grading;
use super::local::LocalModel;
use super::meshes::{MAX_UNKNOWNS, Meshes, first_density, more_elements};
use super::operators::{Dynamics, Operators, Problem};
use super::resolvent::{Resolvent, gain_error};
use super::solution::Findings;
use super::truncated::has_no_dominant_mode;
use super::{Model, SlmNoise, Spectrum, Status};
use crate::galerkin::Space;
use crate::linalg::{Op, Row, leading_eigenpairs};

/// What SLM and FSLM take from the molecular resolvent.
#[derive(Clone, Copy)]
pub struct Amplitude {
    /// One over the square of the first gain, and its relative error.
    pub scale: f64,
    pub error: f64,
    /// The norm of the resolvent's density.
    pub norm: f64,
}

/// The findings of those models whose arithmetic does not break down.
pub fn paper_models(problem: Problem) -> Vec<Findings> {
    let (settings, mut parts) = (problem.settings, vec![]);
    if settings.runs(Model::EddyResolvent) {
        parts.extend(resolvent(problem, Model::EddyResolvent, None).map(|found| found.0));
    }
    if (settings.runs(Model::Resolvent) || settings.is_stochastic())
        && let Some((findings, amplitude)) = resolvent(problem, Model::Resolvent, None)
    {
        parts.push(findings);
        if settings.iterates() {
            parts.extend(stochastic(problem, amplitude, None));
        }
        if settings.runs(Model::Slm) && settings.slm_noise == SlmNoise::FirstGuess {
            parts.extend(first_guess_slm(problem, amplitude, None));
        }
    }
    parts
}

/// Tries finer and finer meshes of `model`, until an attempt is within its allowed error: it returns
/// its findings and its error over that. With `elements`, that is the only mesh.
fn refine<T>(
    problem: Problem,
    model: Model,
    elements: Option<usize>,
    mut attempt: impl FnMut(Space) -> Option<(T, f64)>,
) -> Option<T> {
    let (Problem { wave, settings, .. }, grading) = (problem, grading(problem, model)?);
    let (fewest, most) = elements.map_or(
        (Space::elements_for(2 * settings.pairs_wanted()), Space::elements_for(MAX_UNKNOWNS)),
        |only| (only, only),
    );
    let mut elements = (grading.total() * first_density(settings.accuracy)) as usize;
    loop {
        // The kernels work on eight unknowns at a time.
        elements = Space::elements_for((2 * elements + 4).next_multiple_of(8)).clamp(fewest, most);
        let (found, excess) =
            attempt(Space::new(&grading.breaks(elements), wave, settings.parity))?;
        if excess.is_nan() {
            return None;
        } else if excess <= 1.0 || elements == most {
            return Some(found);
        }
        elements = more_elements(elements, excess);
    }
}

fn alone(model: Model, spectrum: Spectrum) -> Findings {
    Findings { spectra: vec![(model, spectrum)], convergence: vec![] }
}

pub fn resolvent(
    problem: Problem,
    model: Model,
    elements: Option<usize>,
) -> Option<(Findings, Amplitude)> {
    let (settings, is_molecular) = (problem.settings, model == Model::Resolvent);
    let operator = if is_molecular { Operators::molecular } else { Operators::eddy };
    // FSLM has twice the molecular gain's error, and half of its allowance is kept for its own.
    let allowed = settings.accuracy * if is_molecular { 0.25 } else { 1.0 };
    refine(problem, model, elements, |space| {
        let meshes = Meshes::new(problem, space);
        let resolvent = Resolvent::new(
            operator(&meshes.coarse),
            &meshes.energy,
            settings,
            settings.pairs_wanted(),
        )?;
        let error_estimate = gain_error(&meshes, &resolvent, &operator(&meshes.fine).factorise());
        let amplitude = Amplitude {
            scale: 1.0 / resolvent.pairs.values[0],
            error: 2.0 * error_estimate,
            norm: resolvent.csd.norm(),
        };
        let spectrum = Spectrum { error_estimate, ..resolvent.spectrum(&meshes.coarse, settings) };
        Some(((alone(model, spectrum), amplitude), error_estimate / allowed))
    })
}

pub fn stochastic(
    problem: Problem,
    amplitude: Amplitude,
    elements: Option<usize>,
) -> Option<Findings> {
    let settings = problem.settings;
    let with_slm = settings.runs(Model::Slm) && settings.slm_noise == SlmNoise::Converged;
    refine(problem, Model::Fslm, elements, |space| {
        let meshes = Meshes::new(problem, space);
        let dynamics = [&meshes.coarse, &meshes.fine].map(Dynamics::new);
        let point = Equation::new(&dynamics[0], &meshes.energy, settings)
            .iterate(amplitude.norm, with_slm)?;
        let (mut spectra, mut excess) = (vec![], 0.0_f64);
        let parts = [(Model::Fslm, Some(&point.fslm)), (Model::Slm, point.slm.as_ref())];
        for ((model, part), error) in parts.into_iter().zip(errors(&meshes, &dynamics, &point)) {
            let Some(Part { pairs, trace, error: iteration_error, .. }) = part else { continue };
            let allowed = settings.accuracy * model.allowance();
            excess = excess.max(error / (allowed - amplitude.error).max(0.5 * allowed));
            let spectrum = Spectrum {
                status: if point.converged { Status::Ok } else { Status::NotConverged },
                error_estimate: error + amplitude.error,
                iteration_error: *iteration_error,
                ..meshes.spectrum(pairs, amplitude.scale, *trace)
            };
            spectra.push((model, spectrum));
        }
        // Where the first two modes trade places for ever, there is no fixed point to refine for.
        let is_hopeless =
            !point.converged && has_no_dominant_mode(&point.fslm.pairs.values) && excess < 100.0;
        Some((
            Findings { spectra, convergence: point.history },
            if is_hopeless { 0.0 } else { excess },
        ))
    })
}

/// SLM with the resolvent's noise. Its error is its change from the mesh before.
pub fn first_guess_slm(
    problem: Problem,
    amplitude: Amplitude,
    elements: Option<usize>,
) -> Option<Findings> {
    let (settings, mut before) = (problem.settings, 0.0);
    refine(problem, Model::Resolvent, elements, |space| {
        let meshes = Meshes::new(problem, space);
        let energy = &meshes.energy;
        let Resolvent { csd, pairs, .. } =
            Resolvent::new(meshes.coarse.molecular(), energy, settings, 1)?;
        let first = (pairs.values[0], Row::of_column(&pairs.vectors, 0));
        let slm = Equation::new(&Dynamics::new(&meshes.coarse), energy, settings)
            .noise_response(csd.full(), &first);
        let pairs = leading_eigenpairs(&slm, settings.pairs_wanted())?;
        let error =
            2.0 * (1.0 - std::mem::replace(&mut before, pairs.values[0]) / pairs.values[0]).abs();
        let spectrum = Spectrum {
            error_estimate: error + amplitude.error,
            ..meshes.spectrum(&pairs, amplitude.scale, slm.trace())
        };
        let excess = spectrum.error_estimate / (settings.accuracy * Model::Slm.allowance());
        Some((alone(Model::Slm, spectrum), if excess > 1.0 { excess.max(20.0) } else { excess }))
    })
}

pub fn local(problem: Problem, elements: Option<usize>) -> Option<Findings> {
    let Problem { flow, wave, settings } = problem;
    let model = LocalModel::new(flow, wave, &settings.local);
    refine(problem, Model::Local, elements, |space| {
        let meshes = Meshes::new(problem, space);
        let [coarse, fine] = [&meshes.coarse, &meshes.fine];
        let discrete =
            [coarse, fine].map(|on| model.discretise(&on.space, &on.assembler, &on.statistics));
        let force = discrete[0].force(&coarse.space, &coarse.assembler, wave);
        let adjoint = discrete[0]
            .operator
            .clone()
            .factorise()
            .solve(Op::Adjoint, meshes.energy.transposed.clone());
        let csd = force.variance(&adjoint);
        let pairs = leading_eigenpairs(&csd, settings.pairs_wanted())?;

        let (modes, force) = (
            meshes.energy.unknowns(pairs.vectors.clone()),
            discrete[1].force(&fine.space, &fine.assembler, wave),
        );
        let lu = discrete[1].operator.clone().factorise();
        let error_estimate =
            meshes.power_step(&modes, &pairs.values, &lu, |x| force.covariance_times(x));
        let mut spectrum = Spectrum {
            error_estimate,
            ..meshes.spectrum(&pairs, force.scale, force.scale * csd.trace())
        };
        spectrum.mesh_sum.scale = 1.0;
        Some((alone(Model::Local, spectrum), error_estimate / settings.accuracy))
    })
}
