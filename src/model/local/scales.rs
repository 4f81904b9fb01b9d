//! The local model at one height. Its two forms differ in these coefficients alone.

use std::ops::RangeInclusive;

use crate::flow::{Flow, Statistics, Wave};

/// A constant's key, value and allowed range.
pub type Constant<'a> = (&'static str, &'a mut f64, RangeInclusive<f64>);

pub struct Place<'a> {
    pub flow: &'a Flow,
    pub wave: Wave,
    pub distance: f64,
    pub at: &'a Statistics,
    /// uu, vv and ww, kept above zero.
    pub stresses: [f64; 3],
}

pub struct Scales {
    pub viscosity: f64,
    pub sweeping: f64,
    pub drift: f64,
    /// Of `xi_1` and of `xi_2` in x, of `xi_2` in y, and of `xi_3` in z, before their colour.
    pub force: [f64; 4],
    /// `(smoothing[0] - d/dy smoothing[1] d/dy) xi` is white.
    pub smoothing: [f64; 2],
    /// The frequency at which the force peaks, and `1 / (8 B^2)`, where `B` is its band's width.
    pub band: [f64; 2],
}

impl Scales {
    /// The square root of `g`. The force travels with the mean, within a band.
    pub fn colour(&self, omega: f64) -> f64 {
        let spread = 1.0 + (omega - self.band[0]) * (omega - self.band[0]) * self.band[1];
        1.0 / (spread * spread)
    }

    pub fn bandwidth(&self) -> f64 {
        (0.125 / self.band[1]).sqrt()
    }
}

pub fn square(x: f64) -> f64 {
    x * x
}
