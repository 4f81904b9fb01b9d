//! The one-dimensional spectra and the variances, a height at a time.

use super::job::Job;
use crate::dataset::Results;
use crate::error::Result;
use crate::model::Status;
use crate::spectra::wavenumbers::{error, weights};

/// In the order of the layout's reductions.
pub fn integrals(job: &Job, results: &Results) -> Result<Vec<Vec<f64>>> {
    let ([alpha, beta], mut reductions) = (&job.axes, vec![vec![]; 6]);
    let ([alpha_weights, beta_weights], pairs) =
        (job.axes.each_ref().map(|axis| weights(axis)), alpha.len() * beta.len());
    for height in 0..job.y_plus.len() {
        let read = |name: &str| results.rows(name, height * pairs..(height + 1) * pairs);
        let (mut spectrum, mesh_errors, frequency_errors) =
            (read("spectrum")?, read("mesh_error")?, read("frequency_error")?);
        let (spectrum, _) = spectrum.as_chunks_mut::<4>();
        // There is no model at the origin, where the density falls to zero with the force's band.
        if alpha[0] == 0.0 && beta[0] == 0.0 {
            spectrum[0] = [0.0; 4];
        }
        let (mut streamwise, mut spanwise) =
            (vec![[0.0; 4]; alpha.len()], vec![[0.0; 4]; beta.len()]);
        let (mut variance, mut doubt) = ([0.0; 4], [0.0; 4]);
        for (pair, densities) in spectrum.iter().enumerate() {
            let (i, j, own_error) = (
                pair / beta.len(),
                pair % beta.len(),
                (mesh_errors[pair] + frequency_errors[pair]).max(0.0),
            );
            for (stress, density) in densities.iter().enumerate() {
                streamwise[i][stress] += beta_weights[j] * density;
                spanwise[j][stress] += alpha_weights[i] * density;
                variance[stress] += alpha_weights[i] * beta_weights[j] * density;
                doubt[stress] += alpha_weights[i] * beta_weights[j] * density * own_error;
            }
        }
        let along = |axis: &[f64], spectrum: &[[f64; 4]], stress: usize| {
            error(axis, &spectrum.iter().map(|all| all[stress]).collect::<Vec<f64>>())
        };
        let of_axes = [0, 1, 2].map(|stress| {
            (along(alpha, &streamwise, stress) + along(beta, &spanwise, stress)) / variance[stress]
        });
        let largest = |errors: [f64; 3]| {
            errors
                .into_iter()
                .map(|error| if error.is_nan() { f64::INFINITY } else { error })
                .fold(0.0, f64::max)
        };
        let whole =
            largest([0, 1, 2].map(|stress| of_axes[stress] + doubt[stress] / variance[stress]));
        let status = match whole <= job.accuracy {
            _ if variance[0].is_nan() => Status::Failed,
            true => Status::Ok,
            false => Status::UnderResolved,
        };
        let entries = [
            streamwise.as_flattened(),
            spanwise.as_flattened(),
            &variance,
            &[largest(of_axes)],
            &[whole],
            &[f64::from(status as u8)],
        ];
        reductions.iter_mut().zip(entries).for_each(|(numbers, entry)| numbers.extend(entry));
    }
    Ok(reductions)
}
