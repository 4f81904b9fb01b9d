//! The configuration of `fslm run`, key by key.

use std::path::PathBuf;

use serde::{Deserialize, Deserializer, Serialize, de};

use super::flow::FlowKeys;
use crate::config::parallel::ParallelOptions;
use crate::flow::Parity;
use crate::model::{Criterion, EddyViscosity, Model, Settings, SlmNoise};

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

/// The keys of `[grid]`, or of one `[[wave]]`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct GridKeys {
    pub name: Option<String>,
    pub alpha: Option<Points>,
    pub lambda_x_plus: Option<Points>,
    pub beta: Option<Points>,
    pub lambda_z_plus: Option<Points>,
    pub omega: Option<Points>,
    pub c_plus: Option<Points>,
    pub lambda_t_plus: Option<Points>,
    pub y_c_plus: Option<Points>,
    pub from_spod: Option<bool>,
}

/// The values along an axis.
#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
pub enum Points {
    One(f64),
    List(Vec<f64>),
    Range(PointRange),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PointRange {
    pub from: f64,
    pub to: f64,
    pub points: usize,
    #[serde(default)]
    pub spacing: Spacing,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Spacing {
    #[default]
    Linear,
    Log,
}

// Written out, since a derived one could not say what is wrong inside a range.
impl<'de> Deserialize<'de> for Points {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let value = toml::Value::deserialize(deserializer)?;
        let points = match value {
            toml::Value::Table(_) => value.try_into().map(Self::Range),
            toml::Value::Array(_) => value.try_into().map(Self::List),
            _ => value.try_into().map(Self::One),
        };
        points.map_err(|error| de::Error::custom(error.message()))
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct SpodKeys {
    pub file: Option<PathBuf>,
    pub eigenvalue: Option<f64>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ModelKeys {
    pub run: Vec<Model>,
    pub parity: Parity,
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
}

impl Default for ModelKeys {
    fn default() -> Self {
        let usual = Settings::default();
        Self {
            run: usual.run,
            parity: usual.parity,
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
            file: "result.h5".into(),
            ny: None,
            values,
            modes,
            forcing,
            precision: Precision::Single,
        }
    }
}

impl Config {
    pub fn settings(&self) -> Settings {
        let (model, output) = (&self.model, &self.output);
        Settings {
            run: model.run.clone(),
            parity: model.parity,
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
        }
    }
}
