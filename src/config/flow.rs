//! The keys of `[flow]`, and the flow that they describe.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::document::absolute;
use crate::error::{Error, Result};
use crate::flow::{Cess, FITTED_RE_TAU, Flow, Geometry, MeanModel};
use crate::table::profile::{self, Hints};
use crate::table::viscosity;

/// The centreline Reynolds number at which laminar channel flow becomes unstable.
const UNSTABLE_REYNOLDS: f64 = 5772.0;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct FlowKeys {
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub profiles: Vec<PathBuf>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub columns: Vec<Vec<String>>,
    pub re_tau: Option<f64>,
    pub nu: Option<f64>,
    pub u_tau: Option<f64>,
    pub half_height: Option<f64>,
    pub mean: Option<Mean>,
    pub eddy_viscosity_file: Option<PathBuf>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub treat_as_channel: bool,
}

/// The mean velocity of the built-in profile.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "program", derive(clap::ValueEnum))]
#[serde(rename_all = "snake_case")]
pub enum Mean {
    Fitted,
    Cess,
    Laminar,
}

/// A flow, and where it came from.
#[derive(Clone, Serialize, Deserialize)]
pub struct LoadedFlow {
    pub flow: Flow,
    /// With the paths absolute.
    pub keys: FlowKeys,
    /// The checksum and path of each file.
    pub inputs: Vec<(String, PathBuf)>,
    /// What kind of profile it is, in words.
    pub kind: String,
}

impl FlowKeys {
    pub fn paths(&mut self) -> impl Iterator<Item = &mut PathBuf> {
        self.profiles.iter_mut().chain(&mut self.eddy_viscosity_file)
    }

    /// `refuse` makes an error from a key and what is wrong with it.
    pub fn load(mut self, cess: Cess, refuse: impl Fn(&str, &str) -> Error) -> Result<LoadedFlow> {
        let (mut flow, mut checksums, kind) = profile(&self, cess, &refuse)?;
        if let Some(path) = &self.eddy_viscosity_file {
            let checksum;
            (flow, checksum) = viscosity::read(path, flow)?;
            checksums.push(checksum);
        }
        let mut inputs = vec![];
        for (path, checksum) in self.paths().zip(checksums) {
            *path = absolute(path)?;
            inputs.push((checksum, path.clone()));
        }
        Ok(LoadedFlow { flow, keys: self, inputs, kind })
    }
}

/// The flow that the keys describe, its files' checksums, and what kind it is in words.
fn profile(
    keys: &FlowKeys,
    cess: Cess,
    refuse: impl Fn(&str, &str) -> Error,
) -> Result<(Flow, Vec<String>, String)> {
    let FlowKeys { re_tau, nu, u_tau, half_height, treat_as_channel, .. } = *keys;
    let (geometry, columns) = (Geometry::Channel, keys.columns.clone());
    let hints = Hints { geometry, columns, re_tau, nu, u_tau, half_height, treat_as_channel };
    if let Some((key, value)) = hints.bad_number() {
        return Err(refuse(key, &format!("is {value}; it must be a positive number")));
    }
    if !keys.profiles.is_empty() {
        if keys.mean.is_some() {
            let problem =
                "applies only to the built-in profile; leave out either it or the profile files";
            return Err(refuse("mean", problem));
        }
        if !keys.columns.is_empty() && keys.columns.len() != keys.profiles.len() {
            let problem =
                "needs one list of names for each profile file, empty where the heading will do";
            return Err(refuse("columns", problem));
        }
        let profile = profile::read(&keys.profiles, &hints)?;
        profile.log();
        return Ok((profile.flow, profile.checksums, "read from files".into()));
    }
    if nu.or(u_tau).or(half_height).is_some() || !keys.columns.is_empty() {
        let problem =
            "is missing, but columns, nu, u_tau or half_height describe files; name the files";
        return Err(refuse("profiles", problem));
    }
    built_in(keys, cess, refuse).map(|(flow, kind)| (flow, vec![], kind))
}

fn built_in(
    keys: &FlowKeys,
    cess: Cess,
    refuse: impl Fn(&str, &str) -> Error,
) -> Result<(Flow, String)> {
    let re_tau = keys.re_tau.ok_or_else(|| {
        refuse("re_tau", "is missing; give it for the built-in profile, or name profile files")
    })?;
    if keys.mean == Some(Mean::Laminar) {
        let flow = Flow::laminar(re_tau)
            .map_err(|error| refuse("re_tau", &format!("is out of range: {error}")))?;
        if 0.5 * re_tau * re_tau > UNSTABLE_REYNOLDS {
            log::warn!(
                "laminar flow is unstable at Re_tau = {re_tau}, where its centreline Reynolds number is over {UNSTABLE_REYNOLDS}; a gain is then no steady response"
            );
        }
        return Ok((flow, "laminar".into()));
    }
    let (model, mut kind) = match keys.mean {
        Some(Mean::Cess) => {
            (MeanModel::Cess(cess), String::from("built-in model with the Cess mean"))
        }
        _ => (MeanModel::Fitted, String::from("built-in model")),
    };
    let flow = Flow::modelled(re_tau, model)
        .map_err(|error| refuse("re_tau", &format!("is out of range: {error}")))?;
    let mut level = log::Level::Info;
    if !FITTED_RE_TAU.contains(&re_tau) {
        let (low, high) = (FITTED_RE_TAU.start(), FITTED_RE_TAU.end());
        kind += &format!(", extrapolated beyond its fit at Re_tau {low} to {high}");
        level = log::Level::Warn;
    }
    log::log!(level, "the profile at Re_tau = {re_tau} is not data but the {kind}");
    Ok((flow, kind))
}
