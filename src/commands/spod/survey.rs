//! What a simulation's record holds and which of it is wanted, as one rank finds out for all.

use std::f64::consts::TAU;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::config::Config;
use crate::config::document::Document;
use crate::config::points::Points;
use crate::error::{Error, Result};
use crate::flow::quadrature::{chebyshev_points, is_symmetric};
use crate::spod::even_step;
use crate::store::series::SeriesFile;
use crate::store::snapshots::{self, Mesh, Snapshot};
use crate::table::eigenvalues::{matches, nearest};

#[derive(Serialize, Deserialize)]
pub enum Input {
    Snapshots {
        files: Vec<PathBuf>,
        mesh: Mesh,
        /// From the upper wall down.
        base_flow: Vec<f64>,
        nu: f64,
        u_tau: Option<f64>,
    },
    Series(PathBuf),
}

/// A wanted wavenumber, and where the input has it.
#[derive(Clone, Serialize, Deserialize)]
pub struct Wavenumber {
    pub value: f64,
    /// Each position along the input's axis, and whether it holds the mirror image in z.
    pub sources: Vec<(usize, bool)>,
}

#[derive(Serialize, Deserialize)]
pub struct Survey {
    pub input: Input,
    pub samples: usize,
    /// In the input's units.
    pub time_step: f64,
    pub alpha: Vec<Wavenumber>,
    pub beta: Vec<Wavenumber>,
    /// Ascending and symmetric, with the walls at -1 and 1.
    pub y: Vec<f64>,
    /// Whether the input lists them from the upper wall down.
    pub descending: bool,
}

impl Survey {
    pub fn new(document: &Document, config: &Config) -> Result<Self> {
        let keys = &config.input;
        let given = keys.series.as_deref().or(keys.snapshots.as_deref()).unwrap_or(Path::new(""));
        let path = document.locate(given);
        let mut survey = match &keys.base_flow {
            Some(base_flow) => Self::of_snapshots(
                &document.locate(Path::new("")),
                given,
                &document.locate(base_flow),
                keys.nu.unwrap_or_default(),
                keys.u_tau,
            )?,
            None => Self::of_series(&path)?,
        };
        if survey.samples < config.spod.n_fft {
            let problem = format!(
                "the record has {} samples, fewer than one block of {}; lower spod.n_fft",
                survey.samples, config.spod.n_fft
            );
            return Err(Error::in_file(&path, problem));
        }
        let y = &survey.y;
        if !(y.len() > 4
            && is_symmetric(y)
            && y.is_sorted_by(|a, b| a < b)
            && (-1.000_001..-0.8).contains(&y[0]))
        {
            return Err(Error::in_file(
                &path,
                "y must run across the whole channel from -1 to 1, symmetrically, for the split by parity",
            ));
        }
        for (key, wanted, axis) in [
            ("spod.alpha", &config.spod.alpha, &mut survey.alpha),
            ("spod.beta", &config.spod.beta, &mut survey.beta),
        ] {
            let values: Vec<f64> = axis.iter().map(|k| k.value).collect();
            let wanted = wanted
                .as_ref()
                .map(Points::expand)
                .transpose()
                .map_err(|problem| document.error(key, problem))?;
            let chosen = choose(&values, wanted.as_deref(), matches)
                .map_err(|problem| document.error(key, problem))?;
            *axis = chosen.iter().map(|&i| axis[i].clone()).collect();
        }
        Ok(survey)
    }

    fn of_snapshots(
        folder: &Path,
        pattern: &Path,
        base_flow: &Path,
        nu: f64,
        u_tau: Option<f64>,
    ) -> Result<Self> {
        let runs_forwards = |first: &Path, second: &Path, gap| {
            snapshots::moves_downstream(first, second, gap, base_flow)
        };
        let (times, files): (Vec<f64>, Vec<PathBuf>) =
            snapshots::find(folder, pattern, runs_forwards)?.into_iter().unzip();
        // The names round the time to three decimals.
        let time_step = even_step(&times, 1.001e-3, |i| files[i].display().to_string())
            .map_err(|problem| Error::in_file(&folder.join(pattern), problem))?;
        let mesh = Snapshot::open(&files[0])?.mesh;
        let (y, h) = (chebyshev_points(mesh.y.len().max(2)), mesh.half_height());
        if !y
            .iter()
            .zip(mesh.y.iter().rev())
            .all(|(y, found)| ((found - mesh.y[0]) / h + 1.0 - y).abs() < 1e-6)
            || h <= 0.0
        {
            return Err(Error::in_file(
                &files[0],
                "Y is not a descending Chebyshev grid; is it a Channelflow snapshot?",
            ));
        }
        // The Nyquist harmonic has no phase, and is left out.
        let alpha = (0..mesh.nx.div_ceil(2))
            .map(|k| Wavenumber { value: TAU * k as f64 * h / mesh.lx, sources: vec![(k, false)] });
        let beta = (0..mesh.nz.div_ceil(2)).map(|k| Wavenumber {
            value: TAU * k as f64 * h / mesh.lz,
            sources: vec![(k, false), ((mesh.nz - k) % mesh.nz, true)],
        });
        let (alpha, beta, values) =
            (alpha.collect(), beta.collect(), snapshots::read_base_flow(base_flow, y.len())?);
        snapshots::check_no_spanwise_base_flow(base_flow, &values)?;
        let input = Input::Snapshots { files, mesh, base_flow: values, nu, u_tau };
        Ok(Self { input, samples: times.len(), time_step, alpha, beta, y, descending: true })
    }

    fn of_series(path: &Path) -> Result<Self> {
        let SeriesFile { time, alpha, beta, mut y, .. } = SeriesFile::open(path)?;
        let time_step = even_step(&time, 0.0, |i| format!("sample {i}"))
            .map_err(|problem| Error::in_file(path, problem))?;
        let descending = y[0] > y[y.len() - 1];
        if descending {
            y.reverse();
        }
        let (alpha, mut beta) = (group(&alpha, |k| k), group(&beta, f64::abs));
        if alpha.iter().any(|k| k.sources.len() > 1)
            || beta.iter().any(|k| k.sources.windows(2).any(|pair| pair[0].1 == pair[1].1))
        {
            return Err(Error::in_file(path, "lists a wavenumber twice; keep each once"));
        }
        if let Some(zero) = beta.iter_mut().find(|k| k.value == 0.0) {
            zero.sources.push((zero.sources[0].0, true));
        }
        Ok(Self {
            input: Input::Series(path.into()),
            samples: time.len(),
            time_step,
            alpha,
            beta,
            y,
            descending,
        })
    }

    /// The pairs of wavenumbers, numbered with beta varying faster.
    pub fn pairs(&self) -> usize {
        self.alpha.len() * self.beta.len()
    }

    pub fn pair(&self, index: usize) -> (&Wavenumber, &Wavenumber) {
        (&self.alpha[index / self.beta.len()], &self.beta[index % self.beta.len()])
    }

    /// The values of one Fourier coefficient in the lower half: u, then v, then w.
    pub fn unknowns(&self) -> usize {
        3 * self.y.len().div_ceil(2)
    }

    pub fn input_files(&self) -> &[PathBuf] {
        match &self.input {
            Input::Snapshots { files, .. } => files,
            Input::Series(path) => std::slice::from_ref(path),
        }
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

/// The ascending positions on an axis that are nearest the wanted values, or all of them.
pub fn choose(
    axis: &[f64],
    wanted: Option<&[f64]>,
    is_near: impl Fn(f64, f64) -> bool,
) -> std::result::Result<Vec<usize>, String> {
    let Some(wanted) = wanted else { return Ok((0..axis.len()).collect()) };
    let position = |&value: &f64| match nearest(axis, value) {
        i if is_near(axis[i], value) => Ok(i),
        i => Err(format!(
            "holds {value}, which the record lacks: it has {:.5} to {:.5}, and the nearest is {:.5}",
            axis[0],
            axis[axis.len() - 1],
            axis[i]
        )),
    };
    let mut positions =
        wanted.iter().map(position).collect::<std::result::Result<Vec<usize>, String>>()?;
    positions.sort_unstable();
    positions.dedup();
    Ok(positions)
}
