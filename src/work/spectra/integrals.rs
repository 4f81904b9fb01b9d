//! The one-dimensional spectra, the variances and the coherence at one height.

use std::slice::from_ref;

use super::job::Job;
use crate::dataset::Results;
use crate::error::Result;
use crate::linalg::C64;
use crate::model::Status;
use crate::spectra::WavenumberAxis;

/// Each array of four holds uu, vv, ww and uv.
pub struct Integrals {
    /// At each alpha, the integral over beta.
    pub streamwise: Vec<[f64; 4]>,
    /// At each beta, the integral over alpha.
    pub spanwise: Vec<[f64; 4]>,
    pub variance: [f64; 4],
    /// Over alpha and the components, if there is a reference height.
    pub coherence: Vec<f64>,
    pub phase: Vec<f64>,
    /// The largest relative error of uu, vv and ww from the two axes of wavenumbers.
    pub wavenumber_error: f64,
    /// The same from all causes.
    pub error: f64,
    pub status: Status,
}

pub fn integrals(job: &Job, results: &Results, height: usize) -> Result<Integrals> {
    let pairs = job.alpha.len() * job.beta.len();
    let read = |name: &str| results.rows(name, height * pairs..(height + 1) * pairs);
    let mut spectrum = read("spectrum")?;
    let mesh_errors = read("mesh_error")?;
    let frequency_errors = read("frequency_error")?;
    fill_origin(job, &mut spectrum);

    let alpha_weights = job.alpha.weights();
    let beta_weights = job.beta.weights();
    let mut streamwise = vec![[0.0; 4]; job.alpha.len()];
    let mut spanwise = vec![[0.0; 4]; job.beta.len()];
    let mut variance = [0.0; 4];
    let mut error_of_points = [0.0; 4];
    for (pair, densities) in spectrum.chunks_exact(4).enumerate() {
        let i = pair / job.beta.len();
        let j = pair % job.beta.len();
        for (stress, density) in densities.iter().enumerate() {
            streamwise[i][stress] += beta_weights[j] * density;
            spanwise[j][stress] += alpha_weights[i] * density;
            let energy = alpha_weights[i] * beta_weights[j] * density;
            variance[stress] += energy;
            error_of_points[stress] +=
                energy * (mesh_errors[pair] + frequency_errors[pair]).max(0.0);
        }
    }

    let of_axes = |stress: usize| {
        let along = |axis: &WavenumberAxis, spectrum: &[[f64; 4]]| {
            axis.error(&spectrum.iter().map(|all| all[stress]).collect::<Vec<f64>>())
        };
        (along(&job.alpha, &streamwise) + along(&job.beta, &spanwise)) / variance[stress]
    };
    let wavenumber_error = largest_of_variances(of_axes);
    let error =
        largest_of_variances(|stress| of_axes(stress) + error_of_points[stress] / variance[stress]);
    let status =
        if variance[0].is_nan() { Status::Failed } else { Status::of(error, job.accuracy) };
    let (coherence, phase) = coherence(job, results, height, &streamwise)?.into_iter().unzip();
    Ok(Integrals {
        streamwise,
        spanwise,
        variance,
        coherence,
        phase,
        wavenumber_error,
        error,
        status,
    })
}

/// Of the errors of uu, vv and ww. One that is NaN counts as infinite.
fn largest_of_variances(error: impl Fn(usize) -> f64) -> f64 {
    let errors = (0..3).map(error).map(|error| if error.is_nan() { f64::INFINITY } else { error });
    errors.fold(0.0, f64::max)
}

/// There is no model at alpha = beta = 0. The first form's density falls to zero there, with its
/// force's band. The second's is taken as that at the next beta.
fn fill_origin<T: Copy + Default>(job: &Job, density: &mut [T]) {
    let Job { alpha, beta, .. } = job;
    if alpha.values[0] == 0.0 && beta.values[0] == 0.0 {
        let (origin, rest) = density.split_at_mut(density.len() / alpha.len() / beta.len());
        match rest.get(..origin.len()).filter(|_| !job.form.is_first()) {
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
    let source = results.source;
    let plane = height..height + 1;
    let weights = job.beta.weights();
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
