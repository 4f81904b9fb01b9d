//! A time series of Fourier coefficients in an HDF5 file, in half-heights and friction velocities.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::samples::{Batch, Reader, Room, Samples, Scaling};
use super::stage::{Lengths, Stage};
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
    shape: Lengths,
    /// If it is stored in chunks, a whole number of them.
    chunk: Option<Lengths>,
}

impl Series {
    pub fn survey(file: &dyn Source, geometry: Geometry, re_tau: f64) -> Result<(Self, Survey)> {
        let [time, alpha, beta, mut y] =
            [file.axis("time")?, file.axis("alpha")?, file.axis("beta")?, file.axis("y")?];
        let shape = [time.len(), alpha.len(), beta.len(), 3, y.len()];
        file.shaped("velocity", &shape.map(Some), "time, alpha, beta, component, y")?;
        file.complexes("velocity", &[0..1, 0..1, 0..1, 0..1, 0..1])?;
        let chunk = file.chunk("velocity").and_then(|chunk| Lengths::try_from(chunk).ok());
        let chunk = chunk.map(|mut chunk| {
            // Small chunks are taken several times at once.
            chunk[0] *=
                (READ_BYTES / size_of::<C64>() / chunk[0] / shape[1..].iter().product::<usize>())
                    .max(1);
            std::array::from_fn(|axis| chunk[axis].min(shape[axis]))
        });
        let time_step = even_step(&time, 0.0, |i| format!("sample {i}"))
            .or_else(|problem| file.refuse(problem))?;
        let descending = y[0] > y[y.len() - 1];
        if descending {
            y.reverse();
        }
        let series = Self { path: file.path().into(), re_tau, shape, chunk };
        let alpha = group(&alpha, |k| k);
        let mut beta = group(&beta, f64::abs);
        if alpha.iter().any(|k| k.sources.len() > 1)
            || beta.iter().any(|k| k.sources.windows(2).any(|pair| pair[0].1 == pair[1].1))
        {
            return file.refuse("lists a wavenumber twice; keep each once");
        }
        if let Some(zero) = beta.iter_mut().find(|k| k.value == 0.0) {
            zero.sources.push((zero.sources[0].0, true));
        }
        let samples = time.len();
        let has_moments = false;
        let survey =
            Survey { geometry, samples, time_step, alpha, beta, y, descending, has_moments };
        Ok((series, survey))
    }
}

/// Adds the sample of the wanted alpha of this `number`, which is given as (beta, component, y).
fn add(survey: &Survey, number: usize, time: usize, sample: &[C64], batch: &mut Batch) {
    for (pair, beta, side) in survey.rows(number) {
        batch.add(pair, time, side, 0, &sample[beta * 3 * survey.y.len()..]);
    }
}

impl Samples for Series {
    fn files(&self) -> Vec<PathBuf> {
        vec![self.path.clone()]
    }

    fn block(&self) -> usize {
        self.chunk.map_or(1, |chunk| chunk[0])
    }

    fn reader<'a>(&'a self, survey: &'a Survey, open: Open, room: Room) -> Result<Reader<'a>> {
        let file = open(&self.path)?;
        let alphas: Vec<usize> = survey.alpha.iter().map(|alpha| alpha.sources[0].0).collect();
        if let Some(chunk) = self.chunk {
            let mut stage = Stage::new(self.shape, chunk, alphas, room)?;
            return Ok(Box::new(move |batch| {
                for time in batch.times.clone() {
                    for number in 0..survey.alpha.len() {
                        add(survey, number, time, &stage.sample(&*file, number, time)?, batch);
                    }
                }
                Ok(())
            }));
        }
        let values: usize = self.shape[2..].iter().product();
        let step = (room.bytes.min(READ_BYTES) / (values * 24)).max(1);
        Ok(Box::new(move |batch| {
            let times = batch.times.clone();
            for (number, &alpha) in alphas.iter().enumerate() {
                for first in times.clone().step_by(step) {
                    let ranges = [first..times.end.min(first + step), alpha..alpha + 1];
                    let data = file.complexes("velocity", &ranges)?;
                    for (time, sample) in (first..).zip(data.chunks_exact(values)) {
                        add(survey, number, time, sample, batch);
                    }
                }
            }
            Ok(())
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
