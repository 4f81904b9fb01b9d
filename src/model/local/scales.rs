//! The local model at one height. Its two forms differ in these coefficients alone.

use std::ops::RangeInclusive;

use crate::flow::{Flow, Statistics, Wave};
use crate::model::smoothing::Smoothing;

/// One of a form's constants.
pub struct Constant<'a> {
    /// Under `[model]`, as `local.depth`.
    pub key: &'static str,
    pub value: &'a mut f64,
    pub allowed: RangeInclusive<f64>,
}

impl<'a> Constant<'a> {
    pub fn new(key: &'static str, value: &'a mut f64, allowed: RangeInclusive<f64>) -> Self {
        Self { key, value, allowed }
    }

    /// Its key under `[model.local]`.
    pub fn name(&self) -> &'static str {
        self.key.trim_start_matches("local.")
    }
}

/// What the coefficients are made from.
pub struct Place<'a> {
    pub flow: &'a Flow,
    pub wave: Wave,
    pub distance: f64,
    /// With uu, vv and ww kept above zero.
    pub at: Statistics,
}

pub struct Scales {
    /// The molecular and the eddy viscosity together.
    pub viscosity: f64,
    /// The rate at which random sweeping by larger eddies damps the wave.
    pub sweeping: f64,
    /// The velocity that carries the wave.
    pub drift: f64,
    pub force: Amplitudes,
    /// `(constant - d/dy squared_length d/dy) xi` is white, for each of the force's three noises `xi`.
    pub smoothing: Smoothing,
    /// The frequency at which the force peaks, which is `alpha U`.
    pub peak_frequency: f64,
    /// `1 / (8 B^2)`, where `B` is the width of the force's band of frequencies.
    pub sharpness: f64,
}

/// The force at its peak frequency is `(x xi_1 + x_with_y xi_2, y xi_2, z xi_3)`.
#[derive(Clone, Copy)]
pub struct Amplitudes {
    pub x: f64,
    pub x_with_y: f64,
    pub y: f64,
    pub z: f64,
}

/// The two constants in the width of the force's band: `B^2 = (of_sweeping k)^2 vv + (of_shear U')^2`.
pub struct Bandwidths {
    pub of_sweeping: f64,
    pub of_shear: f64,
}

impl Scales {
    /// The force's amplitude at a frequency, over that at its peak.
    pub fn colour(&self, omega: f64) -> f64 {
        let spread = 1.0 + (omega - self.peak_frequency).powi(2) * self.sharpness;
        1.0 / spread.powi(2)
    }

    pub fn force_at(&self, omega: f64) -> Amplitudes {
        let colour = self.colour(omega);
        let Amplitudes { x, x_with_y, y, z } = self.force;
        Amplitudes { x: x * colour, x_with_y: x_with_y * colour, y: y * colour, z: z * colour }
    }

    /// `B`.
    pub fn bandwidth(&self) -> f64 {
        (0.125 / self.sharpness).sqrt()
    }
}

pub fn square(x: f64) -> f64 {
    x * x
}
