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

/// Declares `ModelKeys`, given those of its keys that are fields of `Settings` under the same name. Each
/// takes its default from there, and `settings` copies it back.
macro_rules! model_keys {
    ($($(#[$attribute:meta])* $key:ident: $type:ty,)*) => {
        #[derive(Clone, Debug, Serialize, Deserialize)]
        #[serde(default, deny_unknown_fields)]
        pub struct ModelKeys {
            pub run: Vec<Model>,
            /// A channel's alone.
            pub parity: Option<Parities>,
            $($(#[$attribute])* pub $key: $type,)*
            pub local: Option<LocalKeys>,
        }

        impl Default for ModelKeys {
            fn default() -> Self {
                let usual = Settings::default();
                Self { run: usual.run, parity: None, $($key: usual.$key,)* local: None }
            }
        }

        impl ModelKeys {
            fn settings(&self) -> Settings {
                Settings {
                    run: self.run.clone(),
                    parity: self.parity.unwrap_or_default().each()[0],
                    $($key: self.$key,)*
                    local_form: self.local.unwrap_or_default().0,
                    ..Settings::default()
                }
            }
        }
    };
}

model_keys! {
    #[serde(with = "noise_modes")]
    noise_modes: usize,
    tolerance: f64,
    criterion: Criterion,
    max_iterations: usize,
    slm_noise: SlmNoise,
    tau_scale: f64,
    eddy_viscosity: EddyViscosity,
    cess_kappa: f64,
    cess_a: f64,
    accuracy: f64,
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
        let OutputKeys { values, modes, forcing, totals, .. } = self.output;
        Settings { values, modes, forcing, totals, ..self.model.settings() }
    }
}
