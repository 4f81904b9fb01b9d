//! Channelflow 2 snapshots: NetCDF-4 files of the velocity less a base flow, with the time in
//! their names.

use std::f64::consts::PI;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::source::{Source, SourceExt};
use crate::error::{Error, InFile, Result};
use crate::linalg::C64;
use crate::spod::PlaneTransform;
use crate::table::{self, text};

const COMPONENTS: [&str; 3] = ["Velocity_X", "Velocity_Y", "Velocity_Z"];
pub const ALONG_X: &str =
    "fslm needs a mean flow along x, so give snapshots of a box that is aligned with it";

/// The files that match a pattern in a folder, with their times, in order of time.
///
/// A hyphen before the time is its sign if some names have none. Where all have one it may be a
/// separator, and `runs_forwards` tells whether the first of two files is the earlier.
pub fn find(
    folder: &Path,
    pattern: &Path,
    runs_forwards: impl Fn(&Path, &Path, f64) -> Result<Option<bool>>,
) -> Result<Vec<(f64, PathBuf)>> {
    let escaped = Path::new(&glob::Pattern::escape(&folder.to_string_lossy())).join(pattern);
    let pattern = &folder.join(pattern);
    let mut files = vec![];
    for path in glob::glob(&escaped.to_string_lossy()).in_file(pattern, "is not a valid pattern")? {
        let path = path.in_file(pattern, "cannot be listed")?;
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let label = stem.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.');
        let Ok(size) = stem[label.len()..].parse::<f64>() else {
            let problem =
                "has no time at the end of its name, as u12.500.nc has; narrow the pattern";
            return Err(Error::in_file(&path, problem));
        };
        let hyphens = label.len() - label.trim_end_matches('-').len();
        files.push((size, hyphens, path));
    }
    files.sort_by(|a, b| a.0.total_cmp(&b.0));
    let Some(separators) = files.iter().map(|file| file.1).min() else {
        let problem =
            "matches no file; check input.snapshots, which is relative to the configuration";
        return Err(Error::in_file(pattern, problem));
    };
    let all_negative = match &files[..] {
        [first, second, ..] if separators > 0 && files.iter().all(|file| file.1 == separators) => {
            let name = pattern.display();
            let is_negative = runs_forwards(&first.2, &second.2, second.0 - first.0)?.map_or_else(
                || {
                    log::warn!("{name}: the flow does not show whether the hyphen before each time is a minus sign. It is taken for one unless the pattern spells it out, as u-*.nc does");
                    !pattern.file_name().unwrap_or_default().to_string_lossy().contains("-*")
                },
                |forwards| !forwards,
            );
            log::info!(
                "{name}: the hyphen before each time is read as a {}",
                if is_negative { "minus sign" } else { "separator" }
            );
            is_negative
        }
        _ => false,
    };
    let mut files: Vec<_> = (files.into_iter())
        .map(|(size, hyphens, path)| {
            (if all_negative || hyphens > separators { -size } else { size }, path)
        })
        .collect();
    files.sort_by(|a, b| a.0.total_cmp(&b.0));
    Ok(files)
}

/// The box and the points of a snapshot, in the simulation's units.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Mesh {
    pub lx: f64,
    pub lz: f64,
    /// The sizes of the arrays. The attributes Nx and Nz count the dealiasing padding too.
    pub nx: usize,
    pub nz: usize,
    /// From the upper wall down.
    pub y: Vec<f64>,
}

impl Mesh {
    /// Whether they differ by no more than the rounding of single precision.
    pub fn is_like(&self, other: &Self) -> bool {
        let is_near = |a: f64, b: f64, scale: f64| (a - b).abs() <= 1e-6 * scale;
        (self.nx, self.nz, self.y.len()) == (other.nx, other.nz, other.y.len())
            && is_near(self.lx, other.lx, self.lx)
            && is_near(self.lz, other.lz, self.lz)
            && self.y.iter().zip(&other.y).all(|(a, b)| is_near(*a, *b, self.half_height()))
    }

    pub fn half_height(&self) -> f64 {
        0.5 * (self.y[0] - self.y[self.y.len() - 1])
    }
}

impl std::fmt::Display for Mesh {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let Self { lx, lz, nx, nz, y } = self;
        let ny = y.len();
        let height = 2.0 * self.half_height();
        write!(f, "{nx} x {ny} x {nz} points in a box of {lx} x {height} x {lz}")
    }
}

pub struct Snapshot {
    pub reader: Box<dyn Source>,
    pub mesh: Mesh,
}

impl Snapshot {
    pub fn new(reader: Box<dyn Source>) -> Result<Self> {
        let y = reader.axis("Y")?;
        let shape = reader.shaped(COMPONENTS[0], &[None, Some(y.len()), None], "Z, Y, X")?;
        for name in COMPONENTS {
            reader.shaped(name, &[shape[0], shape[1], shape[2]].map(Some), "Z, Y, X")?;
        }
        let length =
            |name: &str| reader.number(name).filter(|length| length.is_finite() && *length > 0.0);
        let (Some(lx), Some(lz)) = (length("Lx"), length("Lz")) else {
            return reader.refuse("lacks the attribute Lx or Lz; is it a Channelflow snapshot?");
        };
        Ok(Self { reader, mesh: Mesh { lx, lz, nx: shape[2], nz: shape[0], y } })
    }

    /// The three components as (Z, Y, X), for a range of Y.
    pub fn planes(&self, y: std::ops::Range<usize>) -> Result<[Vec<f64>; 3]> {
        let read = |name: &str| {
            let values: Vec<f64> = self.reader.reals(name, &[0..self.mesh.nz, y.clone()])?;
            match values.iter().all(|value| value.is_finite()) {
                true => Ok(values),
                false => self
                    .reader
                    .refuse(format!("{name} holds a number that is not finite; replace the file")),
            }
        };
        Ok([read(COMPONENTS[0])?, read(COMPONENTS[1])?, read(COMPONENTS[2])?])
    }

    /// Whether the turbulence moves downstream from this snapshot to another, `gap` away in time. `None`
    /// if too little of it is left to tell.
    pub fn moves_downstream(
        &self,
        other: &Self,
        gap: f64,
        base_flow: &Path,
    ) -> Result<Option<bool>> {
        let Mesh { lx, nx, nz, ref y, .. } = self.mesh;
        if !self.mesh.is_like(&other.mesh) || nx < 3 {
            return Ok(None);
        }
        let base_flow = read_base_flow(base_flow, y.len())?;
        let mut transform = PlaneTransform::new(nx, nz, &[0, 1]);
        let mut downstream = 0.0;
        let mut energy = 0.0;
        for j in (1..8).map(|eighth| eighth * y.len() / 8) {
            let mut harmonics = |snapshot: &Snapshot| -> Result<Vec<C64>> {
                Ok(transform.coefficients(snapshot.planes(j..j + 1)?[0].chunks_exact(nx)).to_vec())
            };
            let before = harmonics(self)?;
            let after = harmonics(other)?;
            let turn = 2.0 * PI / lx * (base_flow[j] + before[0].re) * gap;
            for (before, after) in before.iter().zip(&after).skip(nz) {
                downstream += (before * after.conj()).im * libm::sin(turn);
                energy += before.norm() * after.norm();
            }
        }
        Ok((downstream.abs() > 0.02 * energy).then_some(downstream > 0.0))
    }
}

/// The base flow at the snapshots' points, from the upper wall down. Channelflow saves it as a line
/// `% N a b P` and the values, or with `S` and the Chebyshev coefficients.
pub fn read_base_flow(path: &Path, points: usize) -> Result<Vec<f64>> {
    let content = text::read(path)?.content;
    let mut values = vec![];
    let mut is_spectral = false;
    for (line, text) in (1..).zip(content.lines().map(str::trim)) {
        if text.starts_with(['%', '#']) {
            is_spectral |= text.ends_with(" S");
        } else if !text.is_empty() {
            let value = table::number(text).filter(|value| value.is_finite());
            values.push(value.ok_or_else(|| {
                let problem =
                    "is not one finite number; give the base flow as Channelflow saves it";
                Error::at_line(path, line, problem)
            })?);
        }
    }
    if values.len() != points {
        let problem = format!(
            "has {} values, but the snapshots have {points} points in y; give this run's base flow",
            values.len()
        );
        return Err(Error::in_file(path, problem));
    }
    let series = |j: usize| {
        values
            .iter()
            .enumerate()
            .map(|(k, c)| c * libm::cos(PI * (j * k) as f64 / (points - 1) as f64))
            .sum()
    };
    Ok(if is_spectral { (0..points).map(series).collect() } else { values })
}

/// Refuses a run with a spanwise base flow, which Channelflow saves beside the streamwise one and
/// subtracts too.
pub fn check_no_spanwise_base_flow(streamwise: &Path, base_flow: &[f64]) -> Result<()> {
    let name = streamwise.file_name().unwrap_or_default().to_string_lossy();
    let path = streamwise.with_file_name(name.replacen("Ubase", "Wbase", 1));
    if path == streamwise || !path.exists() {
        return Ok(());
    }
    let peak = |values: &[f64]| values.iter().fold(0.0, |peak, value| value.abs().max(peak));
    let along = peak(base_flow);
    let across = peak(&read_base_flow(&path, base_flow.len())?);
    if across <= 1e-3 * along {
        return Ok(());
    }
    let angle = libm::atan2(across, along).to_degrees();
    Err(Error::in_file(&path, format!("the base flow is at {angle:.1} degrees to x; {ALONG_X}")))
}
