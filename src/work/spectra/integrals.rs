//! The one-dimensional spectra, the variances and the coherence at one height.

use std::slice::from_ref;

use super::job::Job;
use crate::dataset::Results;
use crate::error::Result;
use crate::linalg::C64;
use crate::model::Status;
use crate::spectra::wavenumbers::error;

pub struct Integrals {
    /// The stresses along alpha, and along beta.
    pub spectra: [Vec<[f64; 4]>; 2],
    pub variance: [f64; 4],
    /// Over alpha and the components, if there is a reference height.
    pub coherence: Vec<f64>,
    pub phase: Vec<f64>,
    pub wavenumber_error: f64,
    pub error: f64,
    pub status: Status,
}

pub fn integrals(job: &Job, results: &Results, height: usize) -> Result<Integrals> {
    let [alpha, beta] = &job.axes;
    let (alpha_weights, beta_weights, pairs) =
        (job.weights(0), job.weights(1), alpha.len() * beta.len());
    let read = |name: &str| results.rows(name, height * pairs..(height + 1) * pairs);
    let (mut spectrum, mesh_errors, frequency_errors) =
        (read("spectrum")?, read("mesh_error")?, read("frequency_error")?);
    fill_origin(job, &mut spectrum);
    let mut spectra = [alpha, beta].map(|axis| vec![[0.0; 4]; axis.len()]);
    let (mut variance, mut doubt) = ([0.0; 4], [0.0; 4]);
    for (entry, density) in spectrum.iter().enumerate() {
        let (pair, stress) = (entry / 4, entry % 4);
        let (i, j) = (pair / beta.len(), pair % beta.len());
        spectra[0][i][stress] += beta_weights[j] * density;
        spectra[1][j][stress] += alpha_weights[i] * density;
        let energy = alpha_weights[i] * beta_weights[j] * density;
        variance[stress] += energy;
        doubt[stress] += energy * (mesh_errors[pair] + frequency_errors[pair]).max(0.0);
    }
    let along = |axis: usize, stress: usize| {
        error(
            &job.axes[axis],
            job.is_orders(axis),
            &spectra[axis].iter().map(|all| all[stress]).collect::<Vec<f64>>(),
        )
    };
    let of_axes = |stress: usize| (along(0, stress) + along(1, stress)) / variance[stress];
    let largest = |error: &dyn Fn(usize) -> f64| {
        (0..3)
            .map(error)
            .map(|error| if error.is_nan() { f64::INFINITY } else { error })
            .fold(0.0, f64::max)
    };
    let error = largest(&|stress| of_axes(stress) + doubt[stress] / variance[stress]);
    let status =
        if variance[0].is_nan() { Status::Failed } else { Status::of(error, job.accuracy) };
    let wavenumber_error = largest(&of_axes);
    let (coherence, phase) = coherence(job, results, height, &spectra[0])?.into_iter().unzip();
    Ok(Integrals { spectra, variance, coherence, phase, wavenumber_error, error, status })
}

/// There is no model at alpha = beta = 0. The first form's density falls to zero there, with its
/// force's band. The second's is taken as that at the next beta.
fn fill_origin<T: Copy + Default>(job: &Job, density: &mut [T]) {
    let [alpha, beta] = &job.axes;
    if alpha[0] == 0.0 && beta[0] == 0.0 {
        let (origin, rest) = density.split_at_mut(density.len() / alpha.len() / beta.len());
        match rest.get(..origin.len()).filter(|_| job.constants.second_in_force().is_some()) {
            Some(next) => origin.copy_from_slice(next),
            None => origin.fill(T::default()),
        }
    }
}

/// With its phase. `own` is the streamwise spectrum of the height.
fn coherence(
    job: &Job,
    results: &Results,
    height: usize,
    own: &[[f64; 4]],
) -> Result<Vec<(f64, f64)>> {
    if job.reference_y_plus.is_none() {
        return Ok(vec![]);
    }
    let (source, plane, weights) = (results.source, height..height + 1, job.weights(1));
    let mut cross = source.complexes("cross_spectrum", from_ref(&plane))?;
    let mut reference = source.reals("reference_spectrum", from_ref(&plane))?;
    fill_origin(job, &mut cross);
    fill_origin(job, &mut reference);
    let of = |(i, component): (usize, usize)| {
        let terms =
            (0..weights.len()).map(|j| (weights[j], 3 * (i * weights.len() + j) + component));
        let cross: C64 = terms.clone().map(|(weight, entry)| weight * cross[entry]).sum();
        let reference: f64 = terms.map(|(weight, entry)| weight * reference[entry]).sum();
        // Roundoff alone can take it past 1.
        let coherence = (cross / own[i][component] * (cross.conj() / reference)).re.clamp(0.0, 1.0);
        (coherence, libm::atan2(cross.im, cross.re))
    };
    Ok((0..3 * own.len()).map(|entry| (entry / 3, entry % 3)).map(of).collect())
}
