//! Reading samples of the wanted Fourier coefficients, from snapshots or from a series.
//!
//! A sample of one pair of wavenumbers is a record of two rows: the coefficient, and its mirror
//! image in z if there is one. A row holds the part with the wanted parity, in the lower half,
//! scaled so that its squared length is its energy.

use std::ops::Range;

use super::survey::{Input, Survey};
use crate::dataset::SourceExt;
use crate::error::Result;
use crate::flow::{Parity, quadrature};
use crate::linalg::C64;
use crate::spod::PlaneTransform;
use crate::store::series::SeriesFile;
use crate::store::snapshots::Snapshot;

/// What is averaged over each plane of a snapshot: u, v, w, uu, vv, ww and uv.
pub const MOMENTS: usize = 7;

/// Pieces of a series this small stay in the cache.
const SERIES_READ_BYTES: usize = 256 << 10;

pub struct Source<'a> {
    survey: &'a Survey,
    series: Option<SeriesFile>,
    parity: Parity,
    /// The square root of the weight of each point in the lower half.
    pub root_weights: Vec<f64>,
    /// The most bytes to read from a file at once.
    read_bytes: usize,
}

/// Samples as (pair, time, row, unknown), and the moments of snapshots as (time, y, moment).
#[derive(Default)]
pub struct Batch {
    pub records: Vec<C64>,
    pub moments: Vec<f64>,
    times: usize,
}

impl<'a> Source<'a> {
    pub fn new(survey: &'a Survey, parity: Parity, read_bytes: usize) -> Result<Self> {
        let series = if let Input::Series(path) = &survey.input {
            Some(SeriesFile::open(path)?)
        } else {
            None
        };
        let weights = quadrature::half_weights(&survey.y[..survey.y.len().div_ceil(2)]);
        Ok(Self {
            survey,
            series,
            parity,
            root_weights: weights.iter().map(|w| w.sqrt()).collect(),
            read_bytes,
        })
    }

    pub fn re_tau_of_series(&self) -> Option<f64> {
        self.series.as_ref().map(|series| series.re_tau)
    }

    /// Checks that these snapshots open and are on the grid of the first.
    pub fn check(&self, times: Range<usize>) -> Result<()> {
        let Input::Snapshots { files, mesh, .. } = &self.survey.input else { return Ok(()) };
        for path in &files[times] {
            let snapshot = Snapshot::open(path)?;
            if !snapshot.mesh.is_like(mesh) {
                let (own, first) = (snapshot.mesh.to_string(), files[0].display());
                let difference = match own == mesh.to_string() {
                    true => format!("its points in Y are not those of {first}"),
                    false => format!("it has {own}, but {first} has {mesh}"),
                };
                return snapshot.reader.refuse(format!(
                    "the grid has changed: {difference}; use snapshots of one grid"
                ));
            }
        }
        Ok(())
    }

    /// Replaces what `batch` holds, keeping its memory.
    pub fn read(&self, times: Range<usize>, batch: &mut Batch) -> Result<()> {
        batch.times = times.len();
        batch.moments.clear();
        batch.records.clear();
        batch
            .records
            .resize(self.survey.pairs() * times.len() * 2 * self.survey.unknowns(), C64::ZERO);
        if let Input::Snapshots { files, mesh, base_flow, .. } = &self.survey.input {
            let harmonics: Vec<usize> =
                self.survey.alpha.iter().map(|alpha| alpha.sources[0].0).collect();
            let mut transform = PlaneTransform::new(mesh.nx, mesh.nz, &harmonics);
            for (time, path) in files[times].iter().enumerate() {
                self.add_snapshot(&Snapshot::open(path)?, base_flow, &mut transform, time, batch)?;
            }
        } else if let Some(series) = &self.series {
            self.add_series(series, times, batch)?;
        }
        Ok(())
    }

    fn add_snapshot(
        &self,
        snapshot: &Snapshot,
        base_flow: &[f64],
        transform: &mut PlaneTransform,
        time: usize,
        batch: &mut Batch,
    ) -> Result<()> {
        let (nx, nz, ny) = (snapshot.mesh.nx, snapshot.mesh.nz, base_flow.len());
        let planes = (self.read_bytes / (3 * nx * nz * size_of::<f64>())).max(1);
        for range in (0..ny).step_by(planes).map(|first| first..ny.min(first + planes)) {
            let velocity = snapshot.planes(range.clone())?;
            for (plane, j) in range.clone().enumerate() {
                let rows = |component: usize| {
                    velocity[component].chunks_exact(nx).skip(plane).step_by(range.len())
                };
                let mut sums = [0.0; MOMENTS];
                for ((u, v), w) in rows(0).flatten().zip(rows(1).flatten()).zip(rows(2).flatten()) {
                    let u = u + base_flow[j];
                    sums.iter_mut()
                        .zip([u, *v, *w, u * u, v * v, w * w, u * v])
                        .for_each(|(sum, term)| *sum += term);
                }
                batch.moments.extend(sums.map(|sum| sum / (nx * nz) as f64));
                for component in 0..3 {
                    let coefficients = transform.coefficients(rows(component));
                    for pair in 0..self.survey.pairs() {
                        for (row, &(k, mirrored)) in
                            self.survey.pair(pair).1.sources.iter().enumerate()
                        {
                            let (unknown, factor) = self.place(component, j, mirrored);
                            self.row(batch, pair, time, row)[unknown] +=
                                factor * coefficients[pair / self.survey.beta.len() * nz + k];
                        }
                    }
                }
            }
        }
        check_walls(snapshot, batch.moments[batch.moments.len() - ny * MOMENTS..].as_chunks().0)
    }

    fn add_series(
        &self,
        series: &SeriesFile,
        times: Range<usize>,
        batch: &mut Batch,
    ) -> Result<()> {
        let (ny, betas) = (self.survey.y.len(), series.beta.len());
        let places = [false, true].map(|mirrored| {
            (0..3 * ny).map(|i| self.place(i / ny, i % ny, mirrored)).collect::<Vec<_>>()
        });
        let step = (self.read_bytes.min(SERIES_READ_BYTES) / (betas * 3 * ny * 24)).max(1);
        for (a, alpha) in self.survey.alpha.iter().enumerate() {
            let stored = alpha.sources[0].0;
            for first in times.clone().step_by(step) {
                let data = series.read(&[
                    first..times.end.min(first + step),
                    stored..stored + 1,
                    0..betas,
                ])?;
                for (time, sample) in (first..).zip(data.chunks_exact(betas * 3 * ny)) {
                    for (b, beta) in self.survey.beta.iter().enumerate() {
                        for (row, &(k, mirrored)) in beta.sources.iter().enumerate() {
                            let target = self.row(
                                batch,
                                a * self.survey.beta.len() + b,
                                time - times.start,
                                row,
                            );
                            for (value, (unknown, factor)) in
                                sample[k * 3 * ny..].iter().zip(&places[usize::from(mirrored)])
                            {
                                target[*unknown] += factor * value;
                            }
                            if !target.iter().all(|z| z.is_finite()) {
                                return series.reader.refuse(format!(
                                    "`velocity` is not finite at sample {time}; mend the series"
                                ));
                            }
                        }
                    }
                }
            }
        }
        Ok(())
    }

    fn row<'b>(&self, batch: &'b mut Batch, pair: usize, time: usize, row: usize) -> &'b mut [C64] {
        let n = self.survey.unknowns();
        &mut batch.records[((pair * batch.times + time) * 2 + row) * n..][..n]
    }

    /// The unknown that the input's point `j` of a component adds to, and with what factor.
    fn place(&self, component: usize, j: usize, mirrored: bool) -> (usize, f64) {
        let last = self.survey.y.len() - 1;
        let j = if self.survey.descending { last - j } else { j };
        let (lower, sign) = (j.min(last - j), self.parity.mirror_signs()[component]);
        let share = 0.5 * (f64::from(2 * j <= last) + sign * f64::from(2 * j >= last));
        let flip = if mirrored && component == 2 { -1.0 } else { 1.0 };
        (component * self.root_weights.len() + lower, flip * share * self.root_weights[lower])
    }
}

/// Refuses a snapshot with a velocity at a wall, given its planes' moments from the upper wall down.
fn check_walls(snapshot: &Snapshot, planes: &[[f64; MOMENTS]]) -> Result<()> {
    let speed = |&[_, _, _, uu, vv, ww, _]: &[f64; MOMENTS]| (uu + vv + ww).sqrt();
    let (upper, lower) = (speed(&planes[0]), speed(&planes[planes.len() - 1]));
    if upper.max(lower) <= 1e-3 * planes.iter().map(speed).fold(0.0, f64::max) {
        return Ok(());
    }
    snapshot.reader.refuse(format!(
        "the walls move: with the base flow, the speed is {lower:.4} at the lower one and {upper:.4} at the upper. \
         fslm models a channel between fixed walls, so check input.base_flow, and give the flow in the frame of the walls"
    ))
}
