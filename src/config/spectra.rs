//! The configuration of `fslm spectra`, key by key.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::flow::FlowKeys;
use super::grid::GridKeys;
use super::local::LocalKeys;
use super::parallel::ParallelOptions;
use super::points::Points;
use crate::flow::Cess;

pub const FILE: &str = "spectra.h5";

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Config {
    pub flow: FlowKeys,
    pub spectra: SpectraKeys,
    pub model: ModelKeys,
    pub output: OutputKeys,
    pub parallel: ParallelOptions,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct SpectraKeys {
    pub y_plus: Option<Points>,
    pub y: Option<Points>,
    pub reference_y_plus: Option<f64>,
    pub alpha: Option<Points>,
    pub lambda_x_plus: Option<Points>,
    pub beta: Option<Points>,
    pub lambda_z_plus: Option<Points>,
    pub accuracy: f64,
}

impl Default for SpectraKeys {
    fn default() -> Self {
        Self {
            y_plus: None,
            y: None,
            reference_y_plus: None,
            alpha: None,
            lambda_x_plus: None,
            beta: None,
            lambda_z_plus: None,
            accuracy: 1e-2,
        }
    }
}

impl SpectraKeys {
    pub fn axes(&self) -> GridKeys {
        let Self { alpha, lambda_x_plus, beta, lambda_z_plus, .. } = self.clone();
        GridKeys { alpha, lambda_x_plus, beta, lambda_z_plus, ..GridKeys::default() }
    }
}

/// The constants of Cess bear only on the mean velocity that is named after him.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ModelKeys {
    pub cess_kappa: f64,
    pub cess_a: f64,
    pub local: LocalKeys,
}

impl Default for ModelKeys {
    fn default() -> Self {
        Self { cess_kappa: Cess::PAPER.kappa, cess_a: Cess::PAPER.a, local: LocalKeys::default() }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct OutputKeys {
    pub file: PathBuf,
}

impl Default for OutputKeys {
    fn default() -> Self {
        Self { file: FILE.into() }
    }
}
