//! The mean and stresses of a set of snapshots, and the wall units that they give.

use super::survey::Survey;
use crate::flow::Curve;
use crate::flow::checks::check_mean;
use crate::spod::wall_shear;
use crate::table::profile;

/// What is averaged over each plane: u, v, w, uu, vv, ww and uv.
pub const MOMENTS: usize = 7;

/// The time averages of the planes' moments, from the upper wall down.
pub struct Averages(pub Vec<[f64; MOMENTS]>);

impl Averages {
    /// Adds the moments of some times in turn, out of this many `samples`, to all the averages or to
    /// a part of them.
    pub fn add(sums: &mut [f64], moments: &[f64], samples: usize) {
        for (i, term) in moments.iter().enumerate() {
            sums[i % sums.len()] += term / samples as f64;
        }
    }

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
    pub fn oddities(&self, survey: &Survey, re_tau: f64, u_tau: f64) -> Vec<String> {
        let rows = self.rows(survey, u_tau).into_iter();
        let side = rows.filter(|row| row[0] <= 1.0 || survey.geometry.is_open());
        let (distance, values): (Vec<f64>, _) = side.map(|row| (row[0], row[1])).unzip();
        if distance.len() < 4 {
            return vec![];
        }
        check_mean(survey.geometry, re_tau, &Curve { distance, values })
            .unwrap_or_else(|problem| vec![problem])
    }

    /// What shows snapshots to be of another geometry, or to have `v` the other way round.
    pub fn other_convention(&self, survey: &Survey) -> Option<String> {
        let means = || self.0.iter().map(|plane| plane[0]);
        let fastest = means().fold(0.0, |most, u| u.abs().max(most));
        let is_lopsided = means().zip(means().rev()).any(|(a, b)| (a - b).abs() > 0.5 * fastest);
        let rows = self.rows(survey, 1.0);
        let near = || rows.iter().filter(|row| row[0] < 0.5);
        let shear: f64 = near().map(|row| row[5]).sum();
        if survey.geometry.has_parity() && is_lopsided && fastest > 5.0 {
            Some("the mean flow is not symmetric, as a channel's is; give the geometry".into())
        } else if shear > 0.2 * near().map(|row| (row[2] * row[3]).sqrt()).sum::<f64>() {
            Some("uv is positive beside the lower wall; v must point away from that wall, so in a pipe it is minus the radial velocity".into())
        } else {
            None
        }
    }

    pub fn profile(&self, survey: &Survey, re_tau: f64, u_tau: f64) -> String {
        profile::csv(re_tau, self.rows(survey, u_tau).into_iter())
    }

    /// The wall distance and the statistics in wall units, with a channel's two halves averaged.
    pub fn rows(&self, survey: &Survey, u_tau: f64) -> Vec<[f64; 6]> {
        let statistics = |[u, v, w, uu, vv, ww, uv]: [f64; MOMENTS]| {
            [u * u_tau, uu - u * u, vv - v * v, ww - w * w, uv - u * v]
        };
        let geometry = survey.geometry;
        let last = survey.y.len() - 1;
        let row = |(j, y): (usize, &f64)| {
            let upper = statistics(self.0[j]);
            let lower = statistics(self.0[last - j]);
            let mirror = |q: usize| {
                if geometry.has_parity() {
                    geometry.profile_signs()[q] * upper[q]
                } else {
                    lower[q]
                }
            };
            let value = |q: usize| 0.5 * (lower[q] + mirror(q)) / (u_tau * u_tau);
            let [uu, vv, ww] = [1, 2, 3].map(|q| value(q).max(0.0));
            [(y - geometry.y(0.0)).max(0.0), value(0), uu, vv, ww, value(4)]
        };
        geometry.solved(&survey.y).iter().enumerate().map(row).collect()
    }
}
