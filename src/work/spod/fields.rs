//! Snapshots of any solver as a source of samples, in half-heights and friction velocities. The Python
//! package presents them as `u`, `v` and `w` over (time, z, y, x), with y descending.

use std::f64::consts::TAU;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::planes::{Planes, harmonics};
use super::samples::{Reader, Room, Samples, Scaling};
use super::statistics::Averages;
use super::survey::Survey;
use crate::dataset::{Open, Source, SourceExt};
use crate::error::Result;
use crate::flow::Geometry;
use crate::spod::even_step;

/// The `content` attribute that marks them.
pub const CONTENT: &str = "snapshots";

#[derive(Serialize, Deserialize)]
pub struct Fields {
    path: PathBuf,
    re_tau: f64,
    nx: usize,
    nz: usize,
}

impl Fields {
    pub fn survey(file: &dyn Source, geometry: Geometry, re_tau: f64) -> Result<(Self, Survey)> {
        let [time, x, mut y, z] =
            [file.axis("time")?, file.axis("x")?, file.axis("y")?, file.axis("z")?];
        let time_step = even_step(&time, 0.0, |i| format!("sample {i}"))
            .or_else(|problem| file.refuse(problem))?;
        let period = |name: &str, points: &[f64]| {
            let n = points.len();
            let length = points[points.len() - 1] - points[0];
            let step = if n > 1 { length / (n - 1) as f64 } else { TAU };
            match (0..n).all(|i| (points[i] - points[0] - step * i as f64).abs() < 0.01 * step) {
                true => Ok(step * n as f64),
                false => file.refuse(format!(
                    "`{name}` must ascend in even steps, since the flow is periodic in it"
                )),
            }
        };
        let length = period("x", &x)?;
        let mut width = period("z", &z)?;
        // A sector of a pipe has whole orders, but for the rounding of its angles.
        if geometry.is_round() && (TAU / width - (TAU / width).round()).abs() < 1e-4 {
            width = TAU / (TAU / width).round();
        }
        let alpha = harmonics(x.len(), length, 1.0, 1);
        let mut beta = harmonics(z.len(), width, 1.0, 2);
        let is_whole = |value: f64| geometry.is_round() && (value - value.round()).abs() < 1e-9;
        beta.iter_mut().filter(|n| is_whole(n.value)).for_each(|n| n.value = n.value.round());
        y.reverse();
        let samples = time.len();
        let descending = true;
        let has_moments = true;
        let survey =
            Survey { geometry, samples, time_step, alpha, beta, y, descending, has_moments };
        let fields = Self { path: file.path().into(), re_tau, nx: x.len(), nz: z.len() };
        fields.check_period(file, survey.y.len())?;
        Ok((fields, survey))
    }

    /// Refuses a grid whose last point repeats its first, which would give wrong wavenumbers.
    fn check_period(&self, file: &dyn Source, ny: usize) -> Result<()> {
        let nx = self.nx;
        let plane = file.reals("u", &[0..1, 0..self.nz, ny / 3..ny / 3 + 1])?;
        let rounding = 1e-4 * plane.iter().fold(0.0, |most, u| (u - plane[0]).abs().max(most));
        let same = |a: &[f64], b: &[f64]| a.iter().zip(b).all(|(a, b)| (a - b).abs() <= rounding);
        let varies = [
            plane.chunks(nx).any(|row| !same(row, &row[1..])),
            plane.chunks(nx).any(|row| !same(row, &plane)),
        ];
        let repeats = [
            plane.chunks(nx).all(|row| same(row, &row[nx - 1..])),
            same(&plane, &plane[plane.len() - nx..]),
        ];
        match (0..2).find(|&i| varies[i] && repeats[i]).map(|i| ["x", "z"][i]) {
            Some(axis) => file.refuse(format!(
                "its last {axis} repeats its first; leave it out with .isel({axis}=slice(-1))"
            )),
            None => Ok(()),
        }
    }
}

impl Samples for Fields {
    fn files(&self) -> Vec<PathBuf> {
        vec![self.path.clone()]
    }

    fn reader<'a>(&'a self, survey: &'a Survey, open: Open, room: Room) -> Result<Reader<'a>> {
        let file = open(&self.path)?;
        let mut planes = Planes::new(survey, self.nx, self.nz, room.bytes);
        Ok(Box::new(move |batch| {
            batch.times.clone().try_for_each(|time| {
                planes.add(batch, time, &[], |y| {
                    let read =
                        |name: &str| file.reals(name, &[time..time + 1, 0..self.nz, y.clone()]);
                    Ok([read("u")?, read("v")?, read("w")?])
                })
            })
        }))
    }

    fn scaling(&self, survey: &Survey, averages: &Averages) -> Result<Scaling> {
        let re_tau = self.re_tau;
        let remedy = "SPOD needs no mean, but check that the snapshots are in friction velocities";
        let warnings = averages
            .oddities(survey, re_tau, 1.0)
            .into_iter()
            .map(|oddity| format!("{remedy}: {oddity}"));
        Ok(Scaling {
            re_tau,
            u_tau: None,
            time_step: survey.time_step,
            warnings: warnings.chain(averages.other_convention(survey)).collect(),
        })
    }
}
