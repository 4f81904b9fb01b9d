//! The friction velocity and the thickness of a measured profile.
//!
//! Those that are not given are the ones under which the measured U is most likely, if it is the built-in U plus a small
//! correction. That is Clauser's method, with the whole profile in the place of the logarithmic law.
//!
//! U meets the free stream so gently that a few noisy rows leave a layer's thickness uncertain. uu falls steeply there, so if it was
//! measured, the likelihood of its shape counts too.

use super::super::built_in::{GREATEST_RE_TAU, MeanModel, Table, least_re_tau};
use super::super::{Curve, Geometry};
use super::correction::{self, Kind, Misfit, Regression, least};

/// The amplitude of the correction of U+ is held at this. A free one would take up any error of the scales.
const AMPLITUDE: f64 = 0.12;
/// The same for the logarithm of uu.
const AMPLITUDE_OF_UU: f64 = 0.1;
/// The rows of uu that are over this share of the greatest tell of the thickness. Lesser ones may be the free stream's own.
const LEAST_UU: f64 = 0.05;
/// The built-in uu is taken as no less than this in wall units, so that no one row outweighs the rest.
const FREE_STREAM_UU: f64 = 0.02;
/// The friction velocity is sought within this factor of a first guess.
const RANGE_OF_U_TAU: f64 = 1.4;
/// The same for the thickness.
const RANGE_OF_THICKNESS: f64 = 2.0;
/// The first guess of the thickness is where U first reaches this share of its greatest value.
const NEAR_THE_EDGE: f64 = 0.95;
/// That place is at about this share of the thickness.
const SHARE_OF_THICKNESS: f64 = 0.75;
/// The search tabulates the built-in profile at this many distances, which gives U+ to about 0.001.
const ROUGH_ROWS: usize = 50;
/// It uses no more than about this many of the measured rows.
const MOST_ROWS: usize = 200;

/// What is known beforehand, in the units of the table.
#[derive(Clone, Copy)]
pub struct Givens {
    pub u_tau: Option<f64>,
    /// The half-height, the radius or `delta_99`.
    pub thickness: Option<f64>,
    pub reynolds: Reynolds,
}

/// What the Reynolds number follows from.
#[derive(Clone, Copy)]
pub enum Reynolds {
    Given(f64),
    Viscosity(f64),
    /// The length of a wall unit.
    ViscousLength(f64),
}

#[derive(Clone, Copy)]
pub struct Scales {
    pub u_tau: f64,
    pub thickness: f64,
    pub re_tau: f64,
}

impl Scales {
    fn new(u_tau: f64, thickness: f64, reynolds: Reynolds) -> Self {
        let re_tau = match reynolds {
            Reynolds::Given(re_tau) => re_tau,
            Reynolds::Viscosity(nu) => u_tau * thickness / nu,
            Reynolds::ViscousLength(length) => thickness / length,
        };
        Self { u_tau, thickness, re_tau }
    }

    /// Against the distance over the thickness, and divided by a power of the friction velocity.
    pub fn in_wall_units(&self, curve: &Curve, power: i32) -> Curve {
        Curve {
            distance: curve.distance.iter().map(|y| y / self.thickness).collect(),
            values: curve.values.iter().map(|value| value / self.u_tau.powi(power)).collect(),
        }
    }
}

pub fn find(
    geometry: Geometry,
    mean: &Curve,
    uu: Option<&Curve>,
    givens: Givens,
) -> Result<Scales, String> {
    let covered = least_re_tau(geometry)..=GREATEST_RE_TAU;
    let guess = first_guess(geometry, mean, givens);
    let mean = thinned(mean);
    let uu = uu.map(thinned);
    let surprise = |scales: Scales| Trial::new(geometry, scales).surprise_at_mean(&mean);
    let best_with = |thickness: f64| {
        let with = |u_tau: f64| Scales::new(u_tau, thickness, givens.reynolds);
        let fitted = || {
            least(guess.u_tau / RANGE_OF_U_TAU, guess.u_tau * RANGE_OF_U_TAU, |u_tau| {
                surprise(with(u_tau))
            })
        };
        with(givens.u_tau.unwrap_or_else(fitted))
    };
    let fitted = || {
        let thinnest = guess.thickness / RANGE_OF_THICKNESS;
        let thickest = guess.thickness * RANGE_OF_THICKNESS;
        least(thinnest, thickest, |thickness| {
            let trial = Trial::new(geometry, best_with(thickness));
            trial.surprise_at_mean(&mean) + uu.as_ref().map_or(0.0, |uu| trial.surprise_at_uu(uu))
        })
    };
    let scales = best_with(givens.thickness.unwrap_or_else(fitted));
    if !covered.contains(&scales.re_tau) {
        return Err(format!(
            "Re_tau comes to {:.4e}, but a fit starts from the built-in profile, which covers {} to 1e6; check that nu, u_tau and half_height are in the units of the table",
            scales.re_tau,
            covered.start()
        ));
    }
    Ok(scales)
}

fn thinned(curve: &Curve) -> Curve {
    let stride = curve.distance.len().div_ceil(MOST_ROWS).max(1);
    let some = |all: &[f64]| all.iter().copied().step_by(stride).collect();
    Curve { distance: some(&curve.distance), values: some(&curve.values) }
}

/// Some scales, with their built-in profile.
struct Trial {
    geometry: Geometry,
    scales: Scales,
    built_in: Table,
}

impl Trial {
    fn new(geometry: Geometry, scales: Scales) -> Self {
        // Beyond its range the built-in profile is good enough to find the scales, which are then refused.
        let re_tau = scales.re_tau.clamp(0.5 * least_re_tau(geometry), 100.0 * GREATEST_RE_TAU);
        let built_in = Table::new(geometry, re_tau, MeanModel::Fitted, ROUGH_ROWS);
        Self { geometry, scales: Scales { re_tau, ..scales }, built_in }
    }

    /// Minus twice the logarithm of the likelihood.
    fn surprise_at_mean(&self, mean: &Curve) -> f64 {
        let rows = self.scales.in_wall_units(mean, 1);
        let expected = self.built_in.mean_at(self.geometry, &rows.distance);
        let misfits = correction::of_mean(&rows, &expected);
        Regression::new(self.geometry, self.scales.re_tau, Kind::Mean, &misfits).surprise(AMPLITUDE)
    }

    /// The same for the shape of uu alone, since its units are not yet known.
    fn surprise_at_uu(&self, uu: &Curve) -> f64 {
        let Curve { distance, values } = self.scales.in_wall_units(uu, 0);
        let expected = self.built_in.stress_at(self.geometry, 0, &distance);
        let floor = LEAST_UU * values.iter().copied().fold(0.0, f64::max);
        let misfit = |row: usize| Misfit {
            distance: distance[row],
            value: libm::log(values[row] / expected[row].max(FREE_STREAM_UU)),
            scale: 1.0,
        };
        let rows = (0..values.len()).filter(|&row| values[row] > floor);
        let mut misfits: Vec<Misfit> = rows.map(misfit).collect();
        let level = misfits.iter().map(|row| row.value).sum::<f64>() / misfits.len() as f64;
        misfits.iter_mut().for_each(|row| row.value -= level);
        Regression::new(self.geometry, self.scales.re_tau, Kind::Stress, &misfits)
            .surprise(AMPLITUDE_OF_UU)
    }
}

/// From the greatest measured U, which is about the usual one in the middle of the flow.
fn first_guess(geometry: Geometry, mean: &Curve, givens: Givens) -> Scales {
    let (_, greatest) = mean.peak();
    let edge = mean.values.iter().position(|u| *u >= NEAR_THE_EDGE * greatest).unwrap_or(0);
    let thickness = givens.thickness.unwrap_or(mean.distance[edge] / SHARE_OF_THICKNESS);
    // The usual speed depends on the Reynolds number only by its logarithm, so a few passes are enough.
    let mut scales =
        Scales::new(greatest / geometry.usual_middle_speed(1000.0), thickness, givens.reynolds);
    for _ in 0..4 {
        let usual = geometry.usual_middle_speed(scales.re_tau.max(least_re_tau(geometry)));
        scales = Scales::new(greatest / usual, thickness, givens.reynolds);
    }
    scales
}
