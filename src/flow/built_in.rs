//! A smooth model of the mean velocity and stresses at any Reynolds number.
//!
//! The mean follows from an eddy viscosity, and `uv` from the momentum balance
//! of the geometry. The normal stresses are attached-eddy laws, logarithmic for `uu` and
//! `ww` and flat for `vv`, damped to `y^2`, `y^4` and `y^2` at the wall. `scripts/fit_profile.py`
//! fits the constants to the simulations that `docs/profiles.md` names.

use std::f64::consts::FRAC_PI_2;
use std::ops::RangeInclusive;

use libm::{expm1, log, log1p, sin};

use super::{Cess, Curve, Flow, FlowError, Geometry};

/// In a boundary layer, the mean's are followed by the `Re_tau` at which the wake sets in, and each
/// stress's by the height and the power at which it fades.
struct Constants {
    mean: &'static [f64],
    uu: &'static [f64],
    vv: &'static [f64],
    ww: &'static [f64],
    /// Outside this range the model is an extrapolation.
    fitted: RangeInclusive<f64>,
}

fn constants(geometry: Geometry) -> Constants {
    match geometry {
        Geometry::Channel => Constants {
            mean: &[0.3948, 18.8, 45.93, 0.5926, 19.11, 0.6771, 1.539],
            uu: &[3.038, 0.9199, 5.8, 43.57, 5.323, 0.6892, 23.35, 13.72],
            vv: &[1.377, 0.4517, 2.507, 0.3074, 10.43, 16.51, 68.95],
            ww: &[0.4795, 1.109, 0.393, 0.6571, 2.995, 11.04, 79.2],
            fitted: 180.0..=5200.0,
        },
        Geometry::Pipe => Constants {
            mean: &[0.3948, 19.15, 57.89, 0.5926, 19.11, 0.531, 2.589],
            uu: &[2.598, 0.8651, 3.977, 43.57, 5.323, 0.6892, 22.87, 13.72],
            vv: &[1.38, 0.496, 1.96, 0.31, 10.43, 16.51, 88.88],
            ww: &[0.4795, 1.163, 0.4725, 1.501, 2.995, 11.04, 89.59],
            fitted: 180.0..=1000.0,
        },
        Geometry::Couette => Constants {
            mean: &[0.3948, 18.23, 0.0, 0.5926, 19.11, 0.1212, -0.4748],
            uu: &[9.269, 9.194, 5.798, 43.57, 5.323, 0.6892, 23.52, 13.72],
            vv: &[1.138, 1.033, -3.581, -0.9349, 10.43, 16.51, 26.48],
            ww: &[0.4795, 1.645, 1.321, -3.304, 2.995, 11.04, 33.87],
            fitted: 90.0..=510.0,
        },
        Geometry::BoundaryLayer { .. } => Constants {
            mean: &[0.3948, 18.71, 0.0, 0.5926, 19.11, -0.718, 4.855, 164.4],
            uu: &[3.278, 1.836, 6.318, 43.57, 5.323, 0.6892, 22.96, 13.72, 0.9001, 5.596],
            vv: &[1.451, 1.356, 3.508, 2.954, 10.43, 16.51, -0.5042, 0.7906, 2.726],
            ww: &[0.4795, 1.342, 2.582, 0.9002, 2.995, 11.04, 0.0, 0.6986, 3.309],
            fitted: 350.0..=2500.0,
        },
    }
}

pub fn fitted_re_tau(geometry: Geometry) -> RangeInclusive<f64> {
    constants(geometry).fitted
}

pub(super) fn least_re_tau(geometry: Geometry) -> f64 {
    LEAST_RE_TAU.min(*fitted_re_tau(geometry).start())
}

const UU_LOG_SLOPE: f64 = 1.26;

/// The least Re_tau that is allowed, unless the fit reaches lower.
const LEAST_RE_TAU: f64 = 150.0;
pub(super) const GREATEST_RE_TAU: f64 = 1e6;
/// Enough for the spline through them to follow the formulas to about 1e-8.
pub(super) const ROWS: usize = 600;

/// Where the eddy viscosity behind the mean velocity comes from.
#[derive(Clone, Copy, Debug)]
pub enum MeanModel {
    Fitted,
    Cess(Cess),
}

impl Flow {
    /// The built-in model of a channel, for `re_tau` from 150 to 1e6.
    pub fn built_in(re_tau: f64) -> Result<Self, FlowError> {
        Self::built_in_for(Geometry::Channel, re_tau)
    }

    /// The same in any geometry. Couette flow starts at 90.
    pub fn built_in_for(geometry: Geometry, re_tau: f64) -> Result<Self, FlowError> {
        Self::modelled(geometry, re_tau, MeanModel::Fitted)
    }

    pub(crate) fn modelled(
        geometry: Geometry,
        re_tau: f64,
        model: MeanModel,
    ) -> Result<Self, FlowError> {
        let least = least_re_tau(geometry);
        if !(least..=GREATEST_RE_TAU).contains(&re_tau) {
            return Err(FlowError(format!(
                "the built-in profile covers Re_tau from {least} to 1e6, not {re_tau}"
            )));
        }
        Self::check_geometry(geometry)?;
        Table::new(geometry, re_tau, model, ROWS).into_flow(geometry, re_tau)
    }
}

/// The built-in profile at distances that are even in `ln(1 + y+)`.
#[derive(Clone)]
pub(super) struct Table {
    pub distance: Vec<f64>,
    pub mean: Vec<f64>,
    /// uu, vv, ww and uv.
    pub stresses: [Vec<f64>; 4],
}

impl Table {
    /// It has this many `rows` below a distance of 1.
    pub fn new(geometry: Geometry, re_tau: f64, model: MeanModel, rows: usize) -> Self {
        let own = constants(geometry);
        let eddy = |d: f64| match model {
            MeanModel::Fitted => Point::new(re_tau, d).eddy_viscosity(own.mean),
            MeanModel::Cess(cess) => cess.ratio_and_slope(re_tau, d).0,
        };
        let shear = |d: f64| geometry.total_stress(d) / (1.0 + eddy(d));
        let stretched = |j: usize| expm1(log1p(re_tau) * j as f64 / rows as f64) / re_tau;
        let above = (1..).map(|j| 1.0 + 0.01 * f64::from(j));
        let above = above.take_while(|d| geometry.is_open() && *d < geometry.depth() + 0.5);
        let distance: Vec<f64> = (0..rows).map(stretched).chain([1.0]).chain(above).collect();
        let mut mean = vec![0.0];
        for ends in distance.windows(2) {
            let middle = 0.5 * (ends[0] + ends[1]);
            let h = ends[1] - ends[0];
            let node = h * 0.15_f64.sqrt();
            let gauss =
                5.0 * shear(middle - node) + 8.0 * shear(middle) + 5.0 * shear(middle + node);
            mean.push(mean[mean.len() - 1] + re_tau * h * gauss / 18.0);
        }
        let column = |f: &dyn Fn(f64) -> f64| distance.iter().map(|&d| f(d)).collect::<Vec<f64>>();
        let uu = column(&|d| faded(own.uu, d, |own| Point::new(re_tau, d).uu(own)));
        let vv = column(&|d| faded(own.vv, d, |own| Point::new(re_tau, d).vv(own)));
        let ww = column(&|d| faded(own.ww, d, |own| Point::new(re_tau, d).ww(own)));
        let uv = column(&|d| 0.0 - eddy(d) * shear(d));
        Self { distance, mean, stresses: [uu, vv, ww, uv] }
    }

    pub fn into_flow(self, geometry: Geometry, re_tau: f64) -> Result<Flow, FlowError> {
        let stresses = self.stresses.each_ref().map(Vec::as_slice);
        Flow::from_table_for(geometry, re_tau, &self.distance, &self.mean, Some(stresses))
    }

    pub fn mean_at(&self, geometry: Geometry, distances: &[f64]) -> Vec<f64> {
        self.interpolated(geometry, 0, &self.mean, distances)
    }

    /// One of the stresses, by its number.
    pub fn stress_at(&self, geometry: Geometry, stress: usize, distances: &[f64]) -> Vec<f64> {
        self.interpolated(geometry, 1 + stress, &self.stresses[stress], distances)
    }

    /// Past its last row, a profile keeps its last value.
    fn interpolated(
        &self,
        geometry: Geometry,
        profile: usize,
        values: &[f64],
        distances: &[f64],
    ) -> Vec<f64> {
        let end = self.distance[self.distance.len() - 1];
        let within: Vec<f64> = distances.iter().map(|distance| distance.min(end)).collect();
        let curve = Curve { distance: self.distance.clone(), values: values.to_vec() };
        curve.resampled(geometry, profile, &within).into_iter().map(|[value, _]| value).collect()
    }
}

fn faded<const N: usize>(
    constants: &[f64],
    distance: f64,
    stress: impl Fn([f64; N]) -> f64,
) -> f64 {
    let value = stress(std::array::from_fn(|i| constants[i]));
    match constants[N..] {
        [edge, power] => value * libm::exp(-libm::pow(distance / edge, power)),
        _ => value,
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
        let s = sin(FRAC_PI_2 * distance.min(1.0));
        Self { re_tau, z: re_tau * s / FRAC_PI_2, s }
    }

    fn eddy_viscosity(&self, constants: &[f64]) -> f64 {
        let [kappa, damping, onset, overshoot, decay, wake_1, wake_2] =
            std::array::from_fn(|i| constants[i]);
        let Self { z, s, .. } = *self;
        let wake_2 =
            wake_2 / (1.0 + constants.get(7).map_or(0.0, |onset| square(onset / self.re_tau)));
        let damped = square(expm1(-z / (damping * (1.0 + square(onset / self.re_tau)))));
        let buffer = 1.0 + overshoot * z * decay / square(z + decay);
        kappa * z * damped * buffer / (1.0 + wake_1 * s + wake_2 * s * s)
    }

    fn uu(&self, constants: [f64; 8]) -> f64 {
        let [level, centre, defect, cutoff, near, footprint, peak, position] = constants;
        let Self { z, s, .. } = *self;
        let outer = (level + (centre - level) * s * s) * self.developed(defect);
        let felt = z * z / (z * z + near * near) * (1.0 - footprint / (1.0 + z / cutoff));
        let streaks = peak * square(z * position / (z * z + position * position));
        felt * (outer + UU_LOG_SLOPE * self.attached(cutoff)) + streaks
    }

    fn vv(&self, constants: [f64; 7]) -> f64 {
        let [level, centre, defect, bend, near, far, onset] = constants;
        let Self { z, s, .. } = *self;
        let outer = level + (centre - level) * s * (1.0 - bend + bend * s * s);
        let felt = z * z / (z * z + near * near) * square(expm1(-z / far));
        felt * outer * self.developed(defect) * self.low_re_damping(onset)
    }

    fn ww(&self, constants: [f64; 7]) -> f64 {
        let [slope, level, centre, defect, near, far, onset] = constants;
        let Self { z, s, .. } = *self;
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
