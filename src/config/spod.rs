//! The configuration of `fslm spod`, key by key.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::document::{Document, folder_of};
use super::flow::GeometryKey;
use super::parallel::ParallelOptions;
use super::points::Points;
use crate::error::Result;
use crate::flow::Parity;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Config {
    pub input: InputKeys,
    pub spod: SpodKeys,
    pub output: OutputKeys,
    pub parallel: ParallelOptions,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct InputKeys {
    pub snapshots: Option<PathBuf>,
    pub base_flow: Option<PathBuf>,
    pub nu: Option<f64>,
    pub u_tau: Option<f64>,
    pub series: Option<PathBuf>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct SpodKeys {
    pub n_fft: usize,
    pub overlap: Option<usize>,
    pub geometry: Option<GeometryKey>,
    /// A channel's alone.
    pub parity: Option<Parity>,
    pub alpha: Option<Points>,
    pub beta: Option<Points>,
    pub omega: Option<Points>,
    pub memory_mb: usize,
    pub scratch: Option<PathBuf>,
}

impl Default for SpodKeys {
    fn default() -> Self {
        Self {
            n_fft: 256,
            overlap: None,
            geometry: None,
            parity: None,
            alpha: None,
            beta: None,
            omega: None,
            memory_mb: 1000,
            scratch: None,
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct OutputKeys {
    pub file: PathBuf,
    pub profile: Option<PathBuf>,
    pub values: usize,
    pub modes: usize,
}

impl Default for OutputKeys {
    fn default() -> Self {
        Self { file: "spod.h5".into(), profile: None, values: 3, modes: 1 }
    }
}

impl Config {
    /// Parses and checks the keys, and fills in the overlap.
    pub fn new(document: &Document) -> Result<Self> {
        let mut config: Self = document.parse()?;
        let Self { input, spod, output, parallel } = &mut config;
        parallel.check().map_err(|(key, problem)| document.error(key, problem))?;
        let overlap = *spod.overlap.get_or_insert(spod.n_fft / 4 * 3);
        let is_positive = |value: Option<f64>| value.is_none_or(|x| x.is_normal() && x > 0.0);
        let has_snapshots = input.snapshots.is_some();
        let has_series = input.series.is_some();
        let place = |path: &Path| {
            let path = document.locate(path);
            (folder_of(&path).canonicalize().ok(), path.file_name().map(OsString::from))
        };
        let rules = [
            (
                has_snapshots != has_series,
                "input",
                "needs either snapshots or series, and not both",
            ),
            (
                has_series || input.base_flow.is_some(),
                "input.base_flow",
                "is missing; Channelflow stores the velocity less the base flow, so name its Ubase.asc",
            ),
            (
                has_series || input.nu.is_some(),
                "input.nu",
                "is missing; snapshots do not store the viscosity, so give it in the simulation's units",
            ),
            (
                has_snapshots || input.base_flow.is_none() && input.nu.or(input.u_tau).is_none(),
                "input.series",
                "is in wall units already; leave out base_flow, nu and u_tau",
            ),
            (
                has_snapshots || output.profile.is_none(),
                "output.profile",
                "needs snapshots, since a series lacks the other wavenumbers; leave it out",
            ),
            (
                has_series || spod.geometry.is_none_or(|key| key == GeometryKey::Channel),
                "spod.geometry",
                "must be a channel's with Channelflow's snapshots; give another flow as a series",
            ),
            (is_positive(input.nu), "input.nu", "must be a positive number"),
            (is_positive(input.u_tau), "input.u_tau", "must be a positive number"),
            ((4..=1 << 19).contains(&spod.n_fft), "spod.n_fft", "must be from 4 to 524288"),
            (overlap < spod.n_fft, "spod.overlap", "must be less than n_fft"),
            (
                (1..=100_000_000).contains(&spod.memory_mb),
                "spod.memory_mb",
                "must be from 1 to 100000000",
            ),
            ((1..=10_000).contains(&output.values), "output.values", "must be from 1 to 10000"),
            (output.modes <= 1000, "output.modes", "must be at most 1000"),
            (
                output.profile.as_deref().map(place) != Some(place(&output.file)),
                "output.profile",
                "is the same as output.file; name another",
            ),
        ];
        document.require("", rules).map(|()| config)
    }
}
