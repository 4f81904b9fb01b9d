//! A run of Channelflow as a source of samples.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::planes::{Planes, harmonics};
use super::samples::{Reader, Room, Samples, Scaling};
use super::statistics::{Averages, MOMENTS};
use super::survey::Survey;
use crate::config::document::Document;
use crate::config::spod::InputKeys;
use crate::dataset::channelflow::{self, ALONG_X, Mesh, Snapshot};
use crate::dataset::{Open, SourceExt};
use crate::error::{Error, Result};
use crate::flow::Geometry;
use crate::spod::even_step;

#[derive(Serialize, Deserialize)]
pub struct Snapshots {
    files: Vec<PathBuf>,
    mesh: Mesh,
    /// Its file, and its values from the upper wall down.
    base_flow: (PathBuf, Vec<f64>),
    nu: f64,
    u_tau: Option<f64>,
}

impl Snapshots {
    pub fn survey(document: &Document, keys: &InputKeys, open: Open) -> Result<(Self, Survey)> {
        let [pattern, base] =
            [&keys.snapshots, &keys.base_flow].map(|key| key.clone().unwrap_or_default());
        let folder = document.locate(Path::new(""));
        let base = document.locate(&base);
        let runs_forwards = |first: &Path, second: &Path, gap| {
            let [first, second] = [Snapshot::new(open(first)?)?, Snapshot::new(open(second)?)?];
            first.moves_downstream(&second, gap, &base)
        };
        let (times, files): (Vec<f64>, Vec<PathBuf>) =
            channelflow::find(&folder, &pattern, runs_forwards)?.into_iter().unzip();
        // The names round the time to three decimals.
        let time_step = even_step(&times, 1.001e-3, |i| files[i].display().to_string())
            .map_err(|problem| Error::in_file(&folder.join(pattern), problem))?;
        let Snapshot { reader, mesh } = Snapshot::new(open(&files[0])?)?;
        let geometry = Geometry::Channel;
        let y = geometry.points(mesh.y.len().max(2));
        let h = mesh.half_height();
        let is_at = |(y, found): (&f64, &f64)| ((found - mesh.y[0]) / h + 1.0 - y).abs() < 1e-6;
        if h <= 0.0 || !y.iter().zip(mesh.y.iter().rev()).all(is_at) {
            return reader
                .refuse("Y is not a descending Chebyshev grid; is it a Channelflow snapshot?");
        }
        let alpha = harmonics(mesh.nx, mesh.lx, h, 1);
        let beta = harmonics(mesh.nz, mesh.lz, h, 2);
        let values = channelflow::read_base_flow(&base, y.len())?;
        channelflow::check_no_spanwise_base_flow(&base, &values)?;
        let samples = times.len();
        let descending = true;
        let has_moments = true;
        let base_flow = (base, values);
        let nu = keys.nu.unwrap_or_default();
        let survey =
            Survey { geometry, samples, time_step, alpha, beta, y, descending, has_moments };
        Ok((Self { files, mesh, base_flow, nu, u_tau: keys.u_tau }, survey))
    }
}

impl Samples for Snapshots {
    fn files(&self) -> Vec<PathBuf> {
        self.files.iter().chain([&self.base_flow.0]).cloned().collect()
    }

    fn file_of(&self, time: usize) -> usize {
        time
    }

    /// That it opens, and is on the grid of the first.
    fn check(&self, open: Open, time: usize) -> Result<()> {
        let Snapshot { reader, mesh } = Snapshot::new(open(&self.files[time])?)?;
        if mesh.is_like(&self.mesh) {
            return Ok(());
        }
        let own = mesh.to_string();
        let first = self.files[0].display();
        let difference = match own == self.mesh.to_string() {
            true => format!("its points in Y are not those of {first}"),
            false => format!("it has {own}, but {first} has {}", self.mesh),
        };
        reader.refuse(format!("the grid has changed: {difference}; use snapshots of one grid"))
    }

    fn reader<'a>(&'a self, survey: &'a Survey, open: Open<'a>, room: Room) -> Result<Reader<'a>> {
        let mut planes = Planes::new(survey, self.mesh.nx, self.mesh.nz, room.bytes);
        let ny = survey.y.len();
        Ok(Box::new(move |batch| {
            batch.times.clone().try_for_each(|time| {
                let snapshot = Snapshot::new(open(&self.files[time])?)?;
                planes.add(batch, time, &self.base_flow.1, |y| snapshot.planes(y))?;
                check_walls(
                    &snapshot,
                    batch.moments.as_chunks().0.rchunks(ny).next().unwrap_or(&[]),
                )
            })
        }))
    }

    fn scaling(&self, survey: &Survey, averages: &Averages) -> Result<Scaling> {
        let refuse = |problem: &str| Err(Error::in_file(&self.files[0], problem));
        let h = self.mesh.half_height();
        let u_tau = self.u_tau.unwrap_or_else(|| averages.friction_velocity(self.nu, h));
        if let Some(share) = averages.crossflow() {
            let problem = format!("the mean of w reaches {:.0}% of that of u", 100.0 * share);
            return refuse(&format!("{problem}; {ALONG_X}"));
        } else if !u_tau.is_normal() {
            return refuse("the mean shear at the walls is not positive; check input.base_flow");
        }
        let re_tau = u_tau * h / self.nu;
        let time_step = survey.time_step * u_tau / h;
        let oddities = averages.oddities(survey, re_tau, u_tau).into_iter();
        let warnings =
            oddities.map(|oddity| format!("check input.nu and input.base_flow: {oddity}"));
        Ok(Scaling { re_tau, u_tau: Some(u_tau), time_step, warnings: warnings.collect() })
    }
}

/// Refuses a snapshot with a velocity at a wall, given its planes' moments from the upper wall down.
fn check_walls(snapshot: &Snapshot, planes: &[[f64; MOMENTS]]) -> Result<()> {
    let speed = |&[_, _, _, uu, vv, ww, _]: &[f64; MOMENTS]| (uu + vv + ww).sqrt();
    let upper = speed(&planes[0]);
    let lower = speed(&planes[planes.len() - 1]);
    if upper.max(lower) <= 1e-3 * planes.iter().map(speed).fold(0.0, f64::max) {
        return Ok(());
    }
    snapshot.reader.refuse(format!(
        "the walls move: with the base flow, the speed is {lower:.4} at the lower one and {upper:.4} at the upper. \
         fslm models a channel between fixed walls, so check input.base_flow, and give the flow in the frame of the walls"
    ))
}
