//! From snapshots that are periodic in x and z to their Fourier coefficients and their moments.

use std::f64::consts::TAU;
use std::ops::Range;

use super::samples::Batch;
use super::statistics::MOMENTS;
use super::survey::{Survey, Wavenumber};
use crate::error::Result;
use crate::spod::PlaneTransform;

/// Those of `n` points over a `length` in half-heights, with the mirror image for two `sides`. The
/// Nyquist harmonic has no phase, and is left out.
pub fn harmonics(n: usize, length: f64, half_height: f64, sides: usize) -> Vec<Wavenumber> {
    let sources = |k: usize| [(k, false), ((n - k) % n, true)][..sides].into();
    let each =
        |k: usize| Wavenumber { value: TAU * k as f64 * half_height / length, sources: sources(k) };
    (0..n.div_ceil(2)).map(each).collect()
}

pub struct Planes<'a> {
    survey: &'a Survey,
    transform: PlaneTransform,
    nx: usize,
    nz: usize,
    /// How many planes are read at once.
    step: usize,
}

impl<'a> Planes<'a> {
    /// It takes about `bytes` at once.
    pub fn new(survey: &'a Survey, nx: usize, nz: usize, bytes: usize) -> Self {
        let harmonics: Vec<usize> = survey.alpha.iter().map(|alpha| alpha.sources[0].0).collect();
        let step = (bytes / (3 * nx * nz * size_of::<f64>())).max(1);
        Self { survey, transform: PlaneTransform::new(nx, nz, &harmonics), nx, nz, step }
    }

    /// Adds one snapshot. `read` gives its three components as (z, y, x) for a range of y, and `base`
    /// is what has been taken from u at each y, if anything has.
    pub fn add(
        &mut self,
        batch: &mut Batch,
        time: usize,
        base: &[f64],
        read: impl Fn(Range<usize>) -> Result<[Vec<f64>; 3]>,
    ) -> Result<()> {
        let Self { survey, nx, nz, step, .. } = *self;
        let ny = survey.y.len();
        for planes in (0..ny).step_by(step).map(|first| first..ny.min(first + step)) {
            let velocity = read(planes.clone())?;
            for (plane, j) in planes.clone().enumerate() {
                let rows =
                    |i: usize| velocity[i].chunks_exact(nx).skip(plane).step_by(planes.len());
                let base = base.get(j).copied().unwrap_or(0.0);
                batch.moments.extend(moments([0, 1, 2].map(rows), base, nx * nz));
                for component in 0..3 {
                    let alphas = self.transform.coefficients(rows(component)).chunks_exact(nz);
                    for (a, all) in alphas.enumerate() {
                        for (pair, k, side) in survey.rows(a) {
                            batch.add(pair, time, side, component * ny + j, &all[k..=k]);
                        }
                    }
                }
            }
        }
        Ok(())
    }
}

/// Of a plane whose rows of u, v and w are given, and whose base flow is `base`.
fn moments<'a>(
    [u, v, w]: [impl Iterator<Item = &'a [f64]>; 3],
    base: f64,
    points: usize,
) -> [f64; MOMENTS] {
    let mut sums = [0.0; MOMENTS];
    for ((u, v), w) in u.flatten().map(|u| u + base).zip(v.flatten()).zip(w.flatten()) {
        let terms = [u, *v, *w, u * u, v * v, w * w, u * v];
        sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
    }
    sums.map(|sum| sum / points as f64)
}
