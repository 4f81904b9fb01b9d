//! The first form of the local model, which is kept for repeating earlier runs, and the choice
//! between the two.

use serde::{Deserialize, Serialize};

use super::scales::{Constant, Place, Scales, square};
use super::second_form::LocalSecondForm;
use crate::flow::Wave;

/// The local model's constants. Its own numbers are those of the first form, which is what
/// `LocalConstants::default()` means. `Settings::default()` has the second form, until one of the
/// first's constants is changed. `docs/local-model.md` has the equations of both.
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
    /// The second form, or `None` for the first.
    pub second_form: Option<LocalSecondForm>,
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
            second_form: None,
        }
    }
}

impl LocalConstants {
    pub(crate) fn second() -> Self {
        Self { second_form: Some(LocalSecondForm::default()), ..Self::default() }
    }

    pub(crate) fn second_in_force(&self) -> Option<&LocalSecondForm> {
        self.second_form.as_ref().filter(|_| Self { second_form: None, ..*self } == Self::default())
    }

    /// Whether constants of both forms have been changed.
    pub(crate) fn is_mixed(&self) -> bool {
        self.second_in_force().is_none()
            && self.second_form.is_some_and(|own| own != LocalSecondForm::default())
    }

    /// Those of the form that is in force.
    pub(crate) fn in_force(&mut self) -> Vec<Constant<'_>> {
        match self.second_in_force() {
            Some(_) => self.second_form.iter_mut().flat_map(LocalSecondForm::each).collect(),
            None => self.each().into(),
        }
    }

    /// The width of the force's band over `k sqrt(vv)`, and its further width over the shear.
    pub(crate) fn bandwidths(&self) -> [f64; 2] {
        let second = self.second_in_force().map(|own| [own.bandwidth, own.shear_bandwidth]);
        second.unwrap_or([self.force_bandwidth, 0.0])
    }

    fn each(&mut self) -> [Constant<'_>; 11] {
        [
            ("local.length_saturation", &mut self.length_saturation, 0.0..=100.0),
            ("local.length_floor_plus", &mut self.length_floor_plus, 0.1..=1e4),
            ("local.viscosity", &mut self.viscosity, 0.0..=100.0),
            ("local.sweep_x", &mut self.sweep_x, 0.0..=100.0),
            ("local.sweep_z", &mut self.sweep_z, 0.0..=100.0),
            ("local.drift", &mut self.drift, -100.0..=100.0),
            ("local.force_correlation", &mut self.force_correlation, -100.0..=100.0),
            ("local.force_intensity", &mut self.force_intensity, 1e-12..=1e3),
            ("local.force_bandwidth", &mut self.force_bandwidth, 0.01..=100.0),
            ("local.smoothing_xz", &mut self.smoothing_xz, 0.0..=100.0),
            ("local.smoothing_y", &mut self.smoothing_y, 0.01..=100.0),
        ]
    }

    pub(super) fn scales(&self, Place { flow, wave, distance, at, stresses }: Place) -> Scales {
        let (nu, [uu, vv, ww], Wave { alpha, beta, .. }) = (flow.viscosity(), stresses, wave);
        let (q, k2, (reach, reach_slope)) =
            (uu + vv + ww, wave.k_squared(), flow.geometry().reach(distance));
        let length = reach / (1.0 + self.length_saturation * reach) + self.length_floor_plus * nu;
        let length_slope = reach_slope / square(1.0 + self.length_saturation * reach);
        let intensity = self.force_intensity * square(length) * q * q.sqrt();
        let [b_u, b_v, b_w] =
            stresses.map(|stress| (intensity * (3.0 * stress / q).sqrt().sqrt()).sqrt());
        Scales {
            viscosity: nu + self.viscosity * length * vv,
            sweeping: (square(self.sweep_x * alpha) * uu + square(self.sweep_z * beta) * ww).sqrt(),
            drift: at.mean + self.drift * (length_slope * at.uv + length * at.uv_slope),
            force: [b_u, b_u * self.force_correlation * at.uv / q, b_v, b_w],
            smoothing: [
                1.0 + square(self.smoothing_xz * length) * k2,
                square(self.smoothing_y * length),
            ],
            band: [alpha * at.mean, 1.0 / (8.0 * square(self.force_bandwidth) * k2 * vv)],
        }
    }
}
