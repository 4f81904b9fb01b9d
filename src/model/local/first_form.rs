//! The first form of the local model, which is kept for repeating earlier runs.

use serde::{Deserialize, Serialize};

use super::scales::{Amplitudes, Constant, Place, Scales, square};
use super::second_form::LocalSecondForm;
use crate::flow::{Statistics, Wave};
use crate::model::smoothing::Smoothing;

/// The constants of the local model's first form, for [`LocalForm::First`](crate::LocalForm).
/// `docs/local-model.md` has the equations.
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
    /// In `Settings::local`, the second form, or `None` for the first. It means nothing elsewhere.
    #[deprecated(since = "0.3.0", note = "set `Settings::local_form` to `LocalForm::Second`")]
    pub second_form: Option<LocalSecondForm>,
}

#[allow(deprecated)]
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
            second_form: None,
        }
    }
}

impl LocalConstants {
    pub(super) fn constants(&mut self) -> Vec<Constant<'_>> {
        vec![
            Constant::new("local.length_saturation", &mut self.length_saturation, 0.0..=100.0),
            Constant::new("local.length_floor_plus", &mut self.length_floor_plus, 0.1..=1e4),
            Constant::new("local.viscosity", &mut self.viscosity, 0.0..=100.0),
            Constant::new("local.sweep_x", &mut self.sweep_x, 0.0..=100.0),
            Constant::new("local.sweep_z", &mut self.sweep_z, 0.0..=100.0),
            Constant::new("local.drift", &mut self.drift, -100.0..=100.0),
            Constant::new("local.force_correlation", &mut self.force_correlation, -100.0..=100.0),
            Constant::new("local.force_intensity", &mut self.force_intensity, 1e-12..=1e3),
            Constant::new("local.force_bandwidth", &mut self.force_bandwidth, 0.01..=100.0),
            Constant::new("local.smoothing_xz", &mut self.smoothing_xz, 0.0..=100.0),
            Constant::new("local.smoothing_y", &mut self.smoothing_y, 0.01..=100.0),
        ]
    }

    pub(super) fn scales(&self, Place { flow, wave, distance, at }: Place) -> Scales {
        let Statistics { uu, vv, ww, uv, .. } = at;
        let Wave { alpha, beta, .. } = wave;
        let nu = flow.viscosity();
        let q = uu + vv + ww;
        let k2 = wave.k_squared();

        let (reach, reach_slope) = flow.geometry().reach(distance);
        let saturation = 1.0 + self.length_saturation * reach;
        let length = reach / saturation + self.length_floor_plus * nu;
        let length_slope = reach_slope / square(saturation);

        let intensity = self.force_intensity * square(length) * q * q.sqrt();
        let amplitude = |stress: f64| (intensity * (3.0 * stress / q).sqrt().sqrt()).sqrt();
        let b_u = amplitude(uu);
        Scales {
            viscosity: nu + self.viscosity * length * vv,
            sweeping: (square(self.sweep_x * alpha) * uu + square(self.sweep_z * beta) * ww).sqrt(),
            drift: at.mean + self.drift * (length_slope * uv + length * at.uv_slope),
            force: Amplitudes {
                x: b_u,
                x_with_y: b_u * self.force_correlation * uv / q,
                y: amplitude(vv),
                z: amplitude(ww),
            },
            smoothing: Smoothing {
                constant: 1.0 + square(self.smoothing_xz * length) * k2,
                squared_length: square(self.smoothing_y * length),
            },
            peak_frequency: alpha * at.mean,
            sharpness: 1.0 / (8.0 * square(self.force_bandwidth) * k2 * vv),
        }
    }
}
