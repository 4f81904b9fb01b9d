//! The keys of `[flow]`, and the flow that they describe.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::document::absolute;
use crate::error::{Error, Result};
use crate::flow::fit::Fit;
use crate::flow::{Cess, Flow, Geometry, MeanModel, fitted_re_tau};
use crate::table::profile::{self, Hints, Profile};
use crate::table::viscosity;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct FlowKeys {
    pub geometry: Option<GeometryKey>,
    /// Of a boundary layer's open top.
    pub height: Option<f64>,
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
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub fit: bool,
}

/// In the order of `Geometry::ALL`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "program", derive(clap::ValueEnum), value(rename_all = "snake_case"))]
#[serde(rename_all = "snake_case")]
pub enum GeometryKey {
    Channel,
    Pipe,
    Couette,
    BoundaryLayer,
}

impl From<GeometryKey> for Geometry {
    fn from(key: GeometryKey) -> Self {
        Self::ALL[key as usize]
    }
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
    /// What was measured, fitted and assumed, if not all of it is from its files.
    #[serde(default)]
    pub account: Option<String>,
    #[serde(default)]
    pub fit: Option<Fit>,
}

impl LoadedFlow {
    pub fn of_profile(profile: Profile, keys: FlowKeys, kind: &str) -> Self {
        profile.log();
        let Profile { flow, account, fit, checksums, .. } = profile;
        let inputs = checksums.into_iter().zip(keys.profiles.clone()).collect();
        let kind = if fit.is_some() { "fitted to measurements" } else { kind };
        Self { flow, keys, inputs, kind: kind.into(), account, fit }
    }
}

impl FlowKeys {
    pub fn paths(&mut self) -> impl Iterator<Item = &mut PathBuf> {
        self.profiles.iter_mut().chain(&mut self.eddy_viscosity_file)
    }

    /// Leaves its two keys as they are to be stored: none in a channel.
    pub fn settle_geometry(&mut self, refuse: impl Fn(&str, &str) -> Error) -> Result<Geometry> {
        self.geometry.take_if(|key| *key == GeometryKey::Channel);
        let mut geometry = self.geometry.map_or(Geometry::Channel, Geometry::from);
        if let Geometry::BoundaryLayer { height } = &mut geometry {
            *height = *self.height.get_or_insert(*height);
        }
        let meaningless = [
            ("height", self.height.is_some() && !geometry.is_open()),
            ("treat_as_channel", self.treat_as_channel && geometry != Geometry::Channel),
            ("mean", self.mean == Some(Mean::Cess) && !geometry.ends_in_a_mirror()),
        ];
        if let Some((key, _)) = meaningless.into_iter().find(|(_, is_meaningless)| *is_meaningless)
        {
            return Err(refuse(
                key,
                &format!(
                    "{}{}",
                    if key == "mean" { "= \"cess\" " } else { "" },
                    meaningless_in(geometry)
                ),
            ));
        }
        if self.fit && self.treat_as_channel {
            return Err(refuse(
                "fit",
                "bends the built-in profile of the flow's own geometry; leave out treat_as_channel, and name that geometry",
            ));
        }
        Flow::check_geometry(geometry)
            .map_err(|error| refuse("height", &format!("is out of range: {error}")))?;
        Ok(geometry)
    }

    /// `refuse` makes an error from a key and what is wrong with it.
    pub fn load(mut self, cess: Cess, refuse: impl Fn(&str, &str) -> Error) -> Result<LoadedFlow> {
        let geometry = self.settle_geometry(&refuse)?;
        let mut loaded = profile(self, geometry, cess, &refuse)?;
        if let Some(path) = &loaded.keys.eddy_viscosity_file {
            let (flow, checksum) = viscosity::read(path, loaded.flow)?;
            loaded.flow = flow;
            loaded.inputs.push((checksum, path.clone()));
        }
        for (path, (_, input)) in loaded.keys.paths().zip(&mut loaded.inputs) {
            *path = absolute(path)?;
            input.clone_from(path);
        }
        Ok(loaded)
    }
}

/// What is wrong with a key that belongs to another geometry.
pub fn meaningless_in(geometry: Geometry) -> String {
    format!("has no meaning in {}; leave it out", geometry.noun())
}

/// The flow that the keys describe, but for its eddy viscosity.
fn profile(
    keys: FlowKeys,
    geometry: Geometry,
    cess: Cess,
    refuse: impl Fn(&str, &str) -> Error,
) -> Result<LoadedFlow> {
    let FlowKeys { re_tau, nu, u_tau, half_height, treat_as_channel, fit, .. } = keys;
    let columns = keys.columns.clone();
    let hints = Hints { geometry, columns, re_tau, nu, u_tau, half_height, treat_as_channel, fit };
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
        return Ok(LoadedFlow::of_profile(profile, keys, "read from files"));
    }
    if nu.or(u_tau).or(half_height).is_some() || !keys.columns.is_empty() {
        let problem =
            "is missing, but columns, nu, u_tau or half_height describe files; name the files";
        return Err(refuse("profiles", problem));
    }
    if fit {
        return Err(refuse(
            "fit",
            "needs measurements to fit to; name the profile files, or leave it out",
        ));
    }
    let (flow, kind) = built_in(&keys, geometry, cess, refuse)?;
    Ok(LoadedFlow { flow, keys, inputs: vec![], kind, account: None, fit: None })
}

fn built_in(
    keys: &FlowKeys,
    geometry: Geometry,
    cess: Cess,
    refuse: impl Fn(&str, &str) -> Error,
) -> Result<(Flow, String)> {
    let re_tau = keys.re_tau.ok_or_else(|| {
        refuse("re_tau", "is missing; give it for the built-in profile, or name profile files")
    })?;
    if keys.mean == Some(Mean::Laminar) {
        let flow = Flow::laminar_for(geometry, re_tau)
            .map_err(|error| refuse("re_tau", &format!("is out of range: {error}")))?;
        if let Some(limit) = geometry.laminar_stability_limit().filter(|limit| re_tau > *limit) {
            log::warn!(
                "laminar flow is unstable at Re_tau = {re_tau:.2}, as it is from {limit} on; a gain is then no steady response"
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
    let flow = Flow::modelled(geometry, re_tau, model)
        .map_err(|error| refuse("re_tau", &format!("is out of range: {error}")))?;
    let mut level = log::Level::Info;
    let fitted = fitted_re_tau(geometry);
    if !fitted.contains(&re_tau) {
        let low = fitted.start();
        let high = fitted.end();
        kind += &format!(", extrapolated beyond its fit at Re_tau {low} to {high}");
        level = log::Level::Warn;
    }
    log::log!(level, "the profile at Re_tau = {re_tau} is not data but the {kind}");
    Ok((flow, kind))
}
