//! The one-dimensional spectra and the variances at one height.

use super::job::Job;
use crate::dataset::Results;
use crate::error::Result;
use crate::model::Status;
use crate::spectra::wavenumbers::{error, weights};

pub struct Integrals {
    /// The stresses along alpha, and along beta.
    pub spectra: [Vec<[f64; 4]>; 2],
    pub variance: [f64; 4],
    pub wavenumber_error: f64,
    pub error: f64,
    pub status: Status,
}

pub fn integrals(job: &Job, results: &Results, height: usize) -> Result<Integrals> {
    let [alpha, beta] = &job.axes;
    let (alpha_weights, beta_weights, pairs) =
        (weights(alpha), weights(beta), alpha.len() * beta.len());
    let read = |name: &str| results.rows(name, height * pairs..(height + 1) * pairs);
    let (mut spectrum, mesh_errors, frequency_errors) =
        (read("spectrum")?, read("mesh_error")?, read("frequency_error")?);
    // There is no model at the origin, where the density falls to zero with the force's band.
    if alpha[0] == 0.0 && beta[0] == 0.0 {
        spectrum[..4].fill(0.0);
    }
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
        error(&job.axes[axis], &spectra[axis].iter().map(|all| all[stress]).collect::<Vec<f64>>())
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
    Ok(Integrals { wavenumber_error: largest(&of_axes), spectra, variance, error, status })
}
