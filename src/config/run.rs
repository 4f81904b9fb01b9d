//! The configuration of `fslm run`, key by key.

use std::path::PathBuf;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::flow::FlowKeys;
use super::grid::GridKeys;
use super::local::LocalKeys;
use super::parallel::ParallelOptions;
use crate::flow::Parity;
use crate::model::{Criterion, EddyViscosity, Model, Settings, SlmNoise, noise_modes};

pub const FILE: &str = "result.h5";

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Config {
    pub flow: FlowKeys,
    pub grid: Option<GridKeys>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub wave: Vec<GridKeys>,
    pub spod: SpodKeys,
    pub model: ModelKeys,
    pub output: OutputKeys,
    pub parallel: ParallelOptions,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct SpodKeys {
    /// One file, or one for each parity.
    #[serde(with = "one_or_more", skip_serializing_if = "Vec::is_empty")]
    pub file: Vec<PathBuf>,
    pub eigenvalue: Option<f64>,
    /// The length and width of a periodic box, for eigenvalues from the local model.
    #[serde(rename = "box")]
    pub periods: Option<[f64; 2]>,
}

mod one_or_more {
    use super::*;

    pub fn serialize<S: Serializer>(paths: &[PathBuf], serializer: S) -> Result<S::Ok, S::Error> {
        if let [path] = paths { path.serialize(serializer) } else { paths.serialize(serializer) }
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(
        deserializer: D,
    ) -> Result<Vec<PathBuf>, D::Error> {
        let value = toml::Value::deserialize(deserializer)?;
        let list = if value.is_array() { value } else { vec![value].into() };
        list.try_into().map_err(|error: toml::de::Error| de::Error::custom(error.message()))
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Parities {
    #[default]
    Odd,
    Even,
    Both,
}

impl Parities {
    pub fn each(self) -> &'static [Parity] {
        match self {
            Self::Odd => &[Parity::Odd],
            Self::Even => &[Parity::Even],
            Self::Both => &[Parity::Odd, Parity::Even],
        }
    }

    pub fn name(self) -> &'static str {
        if let [parity] = self.each() { parity.name() } else { "both" }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ModelKeys {
    pub run: Vec<Model>,
    /// A channel's alone.
    pub parity: Option<Parities>,
    #[serde(with = "noise_modes")]
    pub noise_modes: usize,
    pub tolerance: f64,
    pub criterion: Criterion,
    pub max_iterations: usize,
    pub slm_noise: SlmNoise,
    pub tau_scale: f64,
    pub eddy_viscosity: EddyViscosity,
    pub cess_kappa: f64,
    pub cess_a: f64,
    pub accuracy: f64,
    pub local: Option<LocalKeys>,
}

impl Default for ModelKeys {
    fn default() -> Self {
        let usual = Settings::default();
        Self {
            run: usual.run,
            parity: None,
            noise_modes: usual.noise_modes,
            tolerance: usual.tolerance,
            criterion: usual.criterion,
            max_iterations: usual.max_iterations,
            slm_noise: usual.slm_noise,
            tau_scale: usual.tau_scale,
            eddy_viscosity: usual.eddy_viscosity,
            cess_kappa: usual.cess_kappa,
            cess_a: usual.cess_a,
            accuracy: usual.accuracy,
            local: None,
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct OutputKeys {
    pub file: PathBuf,
    pub ny: Option<usize>,
    pub values: usize,
    pub modes: usize,
    pub forcing: bool,
    pub precision: Precision,
    pub shapes: Shapes,
    /// The room for each spline.
    pub coefficients: Option<usize>,
    pub pressure: bool,
    pub totals: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Shapes {
    Sampled,
    Spline,
}

/// How the shapes are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Precision {
    Single,
    Double,
}

impl Default for OutputKeys {
    fn default() -> Self {
        let Settings { values, modes, forcing, .. } = Settings::default();
        Self {
            file: FILE.into(),
            ny: None,
            values,
            modes,
            forcing,
            precision: Precision::Single,
            shapes: Shapes::Sampled,
            coefficients: None,
            pressure: false,
            totals: false,
        }
    }
}

impl Config {
    pub fn settings(&self) -> Settings {
        let (model, output) = (&self.model, &self.output);
        Settings {
            run: model.run.clone(),
            parity: model.parity.unwrap_or_default().each()[0],
            noise_modes: model.noise_modes,
            tolerance: model.tolerance,
            criterion: model.criterion,
            max_iterations: model.max_iterations,
            slm_noise: model.slm_noise,
            tau_scale: model.tau_scale,
            eddy_viscosity: model.eddy_viscosity,
            cess_kappa: model.cess_kappa,
            cess_a: model.cess_a,
            accuracy: model.accuracy,
            values: output.values,
            modes: output.modes,
            forcing: output.forcing,
            totals: output.totals,
            local: model.local.unwrap_or_default().0,
        }
    }
}
