//! A smooth model of the mean velocity and stresses at any Reynolds number.
//!
//! The mean follows from an eddy viscosity, and `uv` from the momentum balance
//! `dU+/dy+ - uv = 1 - y/h`. The normal stresses are attached-eddy laws, logarithmic for `uu` and
//! `ww` and flat for `vv`, damped to `y^2`, `y^4` and `y^2` at the wall. `scripts/fit_profile.py`
//! fits the constants to the data of Lee and Moser, J. Fluid Mech. 774 (2015).

use std::f64::consts::FRAC_PI_2;
use std::ops::RangeInclusive;

use libm::{expm1, log, log1p, sin};

use super::{Cess, Flow, FlowError, Geometry};

const MEAN: [f64; 7] = [0.3948, 18.8, 45.93, 0.5926, 19.11, 0.6771, 1.539];
const UU: [f64; 8] = [3.038, 0.9199, 5.8, 43.57, 5.323, 0.6892, 23.35, 13.72];
const VV: [f64; 7] = [1.377, 0.4517, 2.507, 0.3074, 10.43, 16.51, 68.95];
const WW: [f64; 7] = [0.4795, 1.109, 0.393, 0.6571, 2.995, 11.04, 79.2];
const UU_LOG_SLOPE: f64 = 1.26;

const ALLOWED_RE_TAU: RangeInclusive<f64> = 150.0..=1e6;
/// Outside this range the model is an extrapolation.
pub const FITTED_RE_TAU: RangeInclusive<f64> = 180.0..=5200.0;
/// Enough for the spline through them to follow the formulas to about 1e-8.
const ROWS: usize = 600;

/// Where the eddy viscosity behind the mean velocity comes from.
#[derive(Clone, Copy, Debug)]
pub enum MeanModel {
    Fitted,
    Cess(Cess),
}

impl Flow {
    /// The built-in model of a channel, for `re_tau` from 150 to 1e6.
    pub fn built_in(re_tau: f64) -> Result<Self, FlowError> {
        Self::modelled(re_tau, MeanModel::Fitted)
    }

    pub(crate) fn modelled(re_tau: f64, model: MeanModel) -> Result<Self, FlowError> {
        if !ALLOWED_RE_TAU.contains(&re_tau) {
            return Err(FlowError(format!(
                "the built-in profile covers Re_tau from 150 to 1e6, not {re_tau}"
            )));
        }
        let eddy = |d: f64| match model {
            MeanModel::Fitted => Point::new(re_tau, d).eddy_viscosity(),
            MeanModel::Cess(cess) => cess.ratio_and_slope(re_tau, d).0,
        };
        let shear = |d: f64| Geometry::Channel.total_stress(d) / (1.0 + eddy(d));
        let stretched = |j: usize| expm1(log1p(re_tau) * j as f64 / ROWS as f64) / re_tau;
        let distance: Vec<f64> = (0..ROWS).map(stretched).chain([1.0]).collect();
        let mut mean = vec![0.0];
        for ends in distance.windows(2) {
            let (middle, h) = (0.5 * (ends[0] + ends[1]), ends[1] - ends[0]);
            let node = h * 0.15_f64.sqrt();
            let gauss =
                5.0 * shear(middle - node) + 8.0 * shear(middle) + 5.0 * shear(middle + node);
            mean.push(mean[mean.len() - 1] + re_tau * h * gauss / 18.0);
        }
        let column = |f: &dyn Fn(f64) -> f64| distance.iter().map(|&d| f(d)).collect::<Vec<f64>>();
        let uu = column(&|d| Point::new(re_tau, d).uu());
        let vv = column(&|d| Point::new(re_tau, d).vv());
        let ww = column(&|d| Point::new(re_tau, d).ww());
        let uv = column(&|d| 0.0 - eddy(d) * shear(d));
        Self::from_table(re_tau, &distance, &mean, Some([&uu, &vv, &ww, &uv]))
    }
}

/// A wall distance in two coordinates that are both even about the centre.
#[derive(Clone, Copy)]
struct Point {
    re_tau: f64,
    /// Inner: `y+` near the wall.
    z: f64,
    /// Outer: from 0 at the wall to 1 at the centre.
    s: f64,
}

fn square(x: f64) -> f64 {
    x * x
}

impl Point {
    fn new(re_tau: f64, distance: f64) -> Self {
        let s = sin(FRAC_PI_2 * distance);
        Self { re_tau, z: re_tau * s / FRAC_PI_2, s }
    }

    fn eddy_viscosity(&self) -> f64 {
        let ([kappa, damping, onset, overshoot, decay, wake_1, wake_2], Self { z, s, .. }) =
            (MEAN, *self);
        let damped = square(expm1(-z / (damping * (1.0 + square(onset / self.re_tau)))));
        let buffer = 1.0 + overshoot * z * decay / square(z + decay);
        kappa * z * damped * buffer / (1.0 + wake_1 * s + wake_2 * s * s)
    }

    fn uu(&self) -> f64 {
        let ([level, centre, defect, cutoff, near, footprint, peak, position], Self { z, s, .. }) =
            (UU, *self);
        let outer = (level + (centre - level) * s * s) * self.developed(defect);
        let felt = z * z / (z * z + near * near) * (1.0 - footprint / (1.0 + z / cutoff));
        let streaks = peak * square(z * position / (z * z + position * position));
        felt * (outer + UU_LOG_SLOPE * self.attached(cutoff)) + streaks
    }

    fn vv(&self) -> f64 {
        let ([level, centre, defect, bend, near, far, onset], Self { z, s, .. }) = (VV, *self);
        let outer = level + (centre - level) * s * (1.0 - bend + bend * s * s);
        let felt = z * z / (z * z + near * near) * square(expm1(-z / far));
        felt * outer * self.developed(defect) * self.low_re_damping(onset)
    }

    fn ww(&self) -> f64 {
        let ([slope, level, centre, defect, near, far, onset], Self { z, s, .. }) = (WW, *self);
        let outer = (level + (centre - level) * s * s * s) * self.developed(defect);
        let felt = z / (z + near) * -expm1(-z / far);
        felt * (outer + slope * self.attached(far)) * self.low_re_damping(onset)
    }

    /// `ln(h / y)`, levelling off below `y+ = cutoff`: the range of attached eddies that reach here.
    fn attached(&self, cutoff: f64) -> f64 {
        log((self.re_tau / FRAC_PI_2 + cutoff) / (self.z + cutoff))
    }

    /// The share of its infinite-Reynolds-number value that an outer stress has reached.
    fn developed(&self, defect: f64) -> f64 {
        1.0 - defect / self.re_tau.sqrt()
    }

    fn low_re_damping(&self, onset: f64) -> f64 {
        1.0 / (1.0 + square(onset / self.re_tau) * (1.0 - self.s))
    }
}
