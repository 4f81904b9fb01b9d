//! The constants of the local model.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

/// The local model's constants. The defaults are an empirical fit to channels at Re_tau from 178 to
/// 5200; `docs/local-model.md` has the equations.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct LocalConstants {
    /// `L = r / (1 + this r) + length_floor_plus nu`, with `r = (1 - y^2) / 2`.
    pub length_saturation: f64,
    /// The length at the wall, in wall units.
    pub length_floor_plus: f64,
    /// `nu_e = nu + this L vv`.
    pub viscosity: f64,
    /// `gamma^2 = (this alpha)^2 uu + (sweep_z beta)^2 ww`.
    pub sweep_x: f64,
    /// The spanwise part of `gamma`.
    pub sweep_z: f64,
    /// `U_d = U + this d(L uv)/dy`.
    pub drift: f64,
    /// The streamwise force has this times `uv / q` of the wall-normal noise.
    pub force_correlation: f64,
    /// `b_u^2 = this L^2 q^(3/2) (3 uu / q)^(1/4) g`.
    pub force_intensity: f64,
    /// `g = (1 + (omega - alpha U)^2 / (8 (this k)^2 vv))^-4`.
    pub force_bandwidth: f64,
    /// The noise's correlation length along the wall, over `L`.
    pub smoothing_xz: f64,
    /// The noise's correlation length normal to the wall, over `L`.
    pub smoothing_y: f64,
}

impl Default for LocalConstants {
    fn default() -> Self {
        Self {
            length_saturation: 1.7,
            length_floor_plus: 71.0,
            viscosity: 0.077,
            sweep_x: 0.57,
            sweep_z: 0.28,
            drift: 0.65,
            force_correlation: 1.9,
            force_intensity: 0.0021,
            force_bandwidth: 1.3,
            smoothing_xz: 0.13,
            smoothing_y: 0.16,
        }
    }
}

impl LocalConstants {
    /// Each one's key, value and allowed range.
    pub(crate) fn ranges(&self) -> [(&'static str, f64, RangeInclusive<f64>); 11] {
        [
            ("local.length_saturation", self.length_saturation, 0.0..=100.0),
            ("local.length_floor_plus", self.length_floor_plus, 0.1..=1e4),
            ("local.viscosity", self.viscosity, 0.0..=100.0),
            ("local.sweep_x", self.sweep_x, 0.0..=100.0),
            ("local.sweep_z", self.sweep_z, 0.0..=100.0),
            ("local.drift", self.drift, -100.0..=100.0),
            ("local.force_correlation", self.force_correlation, -100.0..=100.0),
            ("local.force_intensity", self.force_intensity, 1e-12..=1e3),
            ("local.force_bandwidth", self.force_bandwidth, 0.01..=100.0),
            ("local.smoothing_xz", self.smoothing_xz, 0.0..=100.0),
            ("local.smoothing_y", self.smoothing_y, 0.01..=100.0),
        ]
    }
}
