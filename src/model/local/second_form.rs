//! The second form of the local model, which holds up to large Reynolds numbers: part of the mean
//! flow's eddy viscosity carries large motions to the wall, and the force has an inertial range.

use serde::{Deserialize, Serialize};

use super::scales::{Amplitudes, Constant, Place, Scales, square};
use crate::flow::{Cess, Statistics};
use crate::model::smoothing::Smoothing;

/// The constants of the local model's second form. The defaults are an empirical fit, and
/// `docs/local-model.md` has the equations.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct LocalSecondForm {
    /// The length `L` at the wall, in wall units.
    pub floor_plus: f64,
    /// The share of Cess's eddy viscosity that acts on a wave.
    pub mean_viscosity: f64,
    /// The viscosity gains this times `L vv q^(3/2)`.
    pub energy_viscosity: f64,
    /// `U_d = U + this d(L uv)/dy`.
    pub drift_strength: f64,
    /// The strength of the random sweeping at the wall.
    pub wall_sweep: f64,
    /// The same far from the wall.
    pub outer_sweep: f64,
    /// The force's power is proportional to this.
    pub intensity: f64,
    /// The length at which the force ends, over the Kolmogorov length.
    pub cutoff: f64,
    /// What the wall-normal force gains at the wall.
    pub wall_lift: f64,
    /// What it loses in a wave that does not vary along the span.
    pub spanwise_lift: f64,
    /// The streamwise force has this times `uv / q` of the wall-normal noise.
    pub correlation: f64,
    /// The width of the force's band of frequencies, over `k sqrt(vv)`.
    pub bandwidth: f64,
    /// Its further width, over the mean shear.
    pub shear_bandwidth: f64,
    /// The noise's correlation length along the wall, over `L`.
    pub width: f64,
    /// The noise's correlation length normal to the wall, over `L`.
    pub depth: f64,
}

impl Default for LocalSecondForm {
    fn default() -> Self {
        Self {
            floor_plus: 56.0,
            mean_viscosity: 0.5,
            energy_viscosity: 0.0023,
            drift_strength: 1.0,
            wall_sweep: 0.34,
            outer_sweep: 0.83,
            intensity: 0.0025,
            cutoff: 1.4,
            wall_lift: 2.0,
            spanwise_lift: 0.8,
            correlation: 2.2,
            bandwidth: 1.0,
            shear_bandwidth: 0.024,
            width: 0.34,
            depth: 0.25,
        }
    }
}

impl LocalSecondForm {
    pub(super) fn constants(&mut self) -> Vec<Constant<'_>> {
        vec![
            Constant::new("local.floor_plus", &mut self.floor_plus, 0.1..=1e4),
            Constant::new("local.mean_viscosity", &mut self.mean_viscosity, 0.0..=100.0),
            Constant::new("local.energy_viscosity", &mut self.energy_viscosity, 0.0..=100.0),
            Constant::new("local.drift_strength", &mut self.drift_strength, -100.0..=100.0),
            Constant::new("local.wall_sweep", &mut self.wall_sweep, 0.0..=100.0),
            Constant::new("local.outer_sweep", &mut self.outer_sweep, 0.0..=100.0),
            Constant::new("local.intensity", &mut self.intensity, 1e-12..=1e3),
            Constant::new("local.cutoff", &mut self.cutoff, 0.0..=100.0),
            Constant::new("local.wall_lift", &mut self.wall_lift, 0.0..=100.0),
            Constant::new("local.spanwise_lift", &mut self.spanwise_lift, 0.0..=1.0),
            Constant::new("local.correlation", &mut self.correlation, -100.0..=100.0),
            Constant::new("local.bandwidth", &mut self.bandwidth, 0.01..=100.0),
            Constant::new("local.shear_bandwidth", &mut self.shear_bandwidth, 0.0..=100.0),
            Constant::new("local.width", &mut self.width, 0.0..=100.0),
            Constant::new("local.depth", &mut self.depth, 0.01..=100.0),
        ]
    }

    pub(super) fn scales(&self, Place { flow, wave, distance, at }: Place) -> Scales {
        let Statistics { uu, vv, ww, uv, .. } = at;
        let nu = flow.viscosity();
        let q = uu + vv + ww;

        // The size of an eddy, and a weight that falls from 1 at the wall to 0 far from it.
        let (reach, reach_slope) = flow.geometry().reach(distance);
        let length = reach + self.floor_plus * nu;
        let nearness = self.floor_plus * nu / length;
        let alpha2 = square(wave.alpha);
        let beta2 = square(flow.geometry().plane_wave(wave, distance, length).beta);
        let k2 = alpha2 + beta2;

        // The operator.
        let (cess_ratio, _) = flow.cess_viscosity(Cess::PAPER, distance);
        let of_mean_flow = self.mean_viscosity * (nu * cess_ratio);
        let of_energy = self.energy_viscosity * length * vv * q * q.sqrt();
        let sweep = self.wall_sweep * square(nearness) + self.outer_sweep * reach;

        // The force.
        let smoothing = 1.0 + square(self.width * length) * k2;
        let dissipation = 1.0 + square(self.cutoff) * k2 * nu * (nu * length).sqrt();
        let power = self.intensity * square(length) * q * smoothing * smoothing.sqrt()
            / square(square(dissipation));
        let lift = (1.0 + self.wall_lift * nearness) * (1.0 - self.spanwise_lift * alpha2 / k2);
        let amplitude = |power: f64, stress: f64| (power * (3.0 * stress).sqrt()).sqrt();
        let b_u = amplitude(power, uu);
        let squared_bandwidth =
            square(self.bandwidth) * k2 * vv + square(self.shear_bandwidth * at.shear);
        Scales {
            viscosity: nu + of_mean_flow + of_energy,
            sweeping: sweep * (alpha2 * uu + beta2 * ww).sqrt(),
            drift: at.mean + self.drift_strength * (reach_slope * uv + length * at.uv_slope),
            force: Amplitudes {
                x: b_u,
                x_with_y: b_u * self.correlation * uv / q,
                y: amplitude(power * lift, vv),
                z: amplitude(power, ww),
            },
            smoothing: Smoothing {
                constant: smoothing,
                squared_length: square(self.depth * length),
            },
            peak_frequency: wave.alpha * at.mean,
            sharpness: 1.0 / (8.0 * squared_bandwidth),
        }
    }
}
