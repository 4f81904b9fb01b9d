//! The mean and stresses of a set of snapshots, and the wall units that they give.

use super::source::MOMENTS;
use crate::flow::Curve;
use crate::flow::checks::check_mean;
use crate::spod::wall_shear;
use crate::table::profile;

/// The time averages of the planes' moments, from the upper wall down.
pub struct Averages(pub Vec<[f64; MOMENTS]>);

impl Averages {
    /// The largest mean spanwise velocity over the largest streamwise one, if turbulence in a short
    /// record cannot explain it.
    pub fn crossflow(&self) -> Option<f64> {
        let peak =
            |moment: usize| self.0.iter().fold(0.0, |peak, plane| plane[moment].abs().max(peak));
        Some(peak(2) / peak(0)).filter(|share| *share > 0.04)
    }

    /// From the mean shear at both walls, in the simulation's units.
    pub fn friction_velocity(&self, nu: f64, half_height: f64) -> f64 {
        let folded: Vec<f64> =
            self.0.iter().zip(self.0.iter().rev()).map(|(a, b)| 0.5 * (a[0] + b[0])).collect();
        (nu * wall_shear(&folded) / half_height).sqrt()
    }

    /// What is odd about the mean flow, which shows a wrong viscosity or base flow.
    pub fn oddities(&self, y: &[f64], re_tau: f64, u_tau: f64) -> Vec<String> {
        let (distance, values) = self.rows(y, u_tau).iter().map(|row| (row[0], row[1])).unzip();
        check_mean(re_tau, &Curve { distance, values }).unwrap_or_else(|problem| vec![problem])
    }

    pub fn profile(&self, y: &[f64], re_tau: f64, u_tau: f64) -> String {
        profile::csv(re_tau, self.rows(y, u_tau).into_iter())
    }

    /// The wall distance and the statistics in wall units, with both halves averaged.
    fn rows(&self, y: &[f64], u_tau: f64) -> Vec<[f64; 6]> {
        let statistics = |[u, v, w, uu, vv, ww, uv]: [f64; MOMENTS]| {
            [u * u_tau, uu - u * u, vv - v * v, ww - w * w, uv - u * v]
        };
        let row = |j: usize| {
            let (upper, lower) = (statistics(self.0[j]), statistics(self.0[y.len() - 1 - j]));
            let value = |q: usize, sign: f64| 0.5 * (lower[q] + sign * upper[q]) / (u_tau * u_tau);
            [
                1.0 + y[j],
                value(0, 1.0),
                value(1, 1.0).max(0.0),
                value(2, 1.0).max(0.0),
                value(3, 1.0).max(0.0),
                value(4, -1.0),
            ]
        };
        (0..y.len().div_ceil(2)).map(row).collect()
    }
}
