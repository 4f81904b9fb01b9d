//! A time series of Fourier coefficients in an HDF5 file, in half-heights and friction velocities.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::samples::{Batch, Reader, Samples, Scaling};
use super::statistics::Averages;
use super::survey::{Survey, Wavenumber};
use crate::dataset::{Open, Source, SourceExt};
use crate::error::Result;
use crate::flow::Geometry;
use crate::linalg::C64;
use crate::spod::even_step;

/// Pieces this small stay in the cache.
const READ_BYTES: usize = 256 << 10;

#[derive(Serialize, Deserialize)]
pub struct Series {
    path: PathBuf,
    re_tau: f64,
    /// The length of the file's own axis.
    betas: usize,
}

impl Series {
    pub fn survey(file: &dyn Source, geometry: Geometry, re_tau: f64) -> Result<(Self, Survey)> {
        let [time, alpha, beta, mut y] =
            [file.axis("time")?, file.axis("alpha")?, file.axis("beta")?, file.axis("y")?];
        let shape = [time.len(), alpha.len(), beta.len(), 3, y.len()].map(Some);
        file.shaped("velocity", &shape, "time, alpha, beta, component, y")?;
        file.complexes("velocity", &[0..1, 0..1, 0..1])?;
        let time_step = even_step(&time, 0.0, |i| format!("sample {i}"))
            .or_else(|problem| file.refuse(problem))?;
        let descending = y[0] > y[y.len() - 1];
        if descending {
            y.reverse();
        }
        let series = Self { path: file.path().into(), re_tau, betas: beta.len() };
        let (alpha, mut beta) = (group(&alpha, |k| k), group(&beta, f64::abs));
        if alpha.iter().any(|k| k.sources.len() > 1)
            || beta.iter().any(|k| k.sources.windows(2).any(|pair| pair[0].1 == pair[1].1))
        {
            return file.refuse("lists a wavenumber twice; keep each once");
        }
        if let Some(zero) = beta.iter_mut().find(|k| k.value == 0.0) {
            zero.sources.push((zero.sources[0].0, true));
        }
        let (samples, has_moments) = (time.len(), false);
        let survey =
            Survey { geometry, samples, time_step, alpha, beta, y, descending, has_moments };
        Ok((series, survey))
    }

    /// Adds one alpha, from as many times at once as `step`.
    fn add(
        &self,
        file: &dyn Source,
        survey: &Survey,
        a: usize,
        step: usize,
        batch: &mut Batch,
    ) -> Result<()> {
        let (stored, each, times) =
            (survey.alpha[a].sources[0].0, 3 * survey.y.len(), batch.times.clone());
        for first in times.clone().step_by(step) {
            let ranges = [first..times.end.min(first + step), stored..stored + 1];
            let data = file.complexes("velocity", &ranges)?;
            for (time, sample) in (first..).zip(data.chunks_exact(self.betas * each)) {
                let mut rows = survey.rows(a).map(|(pair, k, side)| {
                    batch
                        .add(pair, time, side, 0, &sample[k * each..])
                        .iter()
                        .all(|z: &C64| z.is_finite())
                });
                if !rows.all(|is_finite| is_finite) {
                    return file.refuse(format!(
                        "`velocity` is not finite at sample {time}; mend the series"
                    ));
                }
            }
        }
        Ok(())
    }
}

impl Samples for Series {
    fn files(&self) -> Vec<PathBuf> {
        vec![self.path.clone()]
    }

    fn reader<'a>(&'a self, survey: &'a Survey, open: Open, bytes: usize) -> Result<Reader<'a>> {
        let file = open(&self.path)?;
        let step = (bytes.min(READ_BYTES) / (self.betas * 3 * survey.y.len() * 24)).max(1);
        Ok(Box::new(move |batch| {
            (0..survey.alpha.len()).try_for_each(|a| self.add(&*file, survey, a, step, batch))
        }))
    }

    fn scaling(&self, survey: &Survey, _: &Averages) -> Result<Scaling> {
        Ok(Scaling {
            re_tau: self.re_tau,
            u_tau: None,
            time_step: survey.time_step,
            warnings: vec![],
        })
    }
}

/// An axis in ascending order of `key`, with the positions that share a key together.
fn group(axis: &[f64], key: fn(f64) -> f64) -> Vec<Wavenumber> {
    let mut order: Vec<usize> = (0..axis.len()).collect();
    order.sort_by(|&a, &b| key(axis[a]).total_cmp(&key(axis[b])));
    let wavenumber = |group: &[usize]| {
        let mut sources: Vec<(usize, bool)> =
            group.iter().map(|&i| (i, key(axis[i]) != axis[i])).collect();
        sources.sort_by_key(|source| source.1);
        Wavenumber { value: key(axis[sources[0].0]), sources }
    };
    order
        .chunk_by(|&a, &b| (key(axis[a]) - key(axis[b])).abs() <= 1e-6 * axis[a].abs())
        .map(wavenumber)
        .collect()
}
