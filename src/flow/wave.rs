//! A wave and its symmetry about the centreline.

use std::f64::consts::TAU;

use serde::{Deserialize, Serialize};

/// A wave `exp(i (alpha x + beta z - omega t))`, in half-heights and friction velocities.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Wave {
    /// The streamwise wavenumber.
    pub alpha: f64,
    /// The spanwise wavenumber.
    pub beta: f64,
    /// The angular frequency.
    pub omega: f64,
}

impl Wave {
    /// The wave with these wavelengths and phase speed in wall units.
    pub fn from_wall_units(
        re_tau: f64,
        lambda_x_plus: f64,
        lambda_z_plus: f64,
        c_plus: f64,
    ) -> Self {
        let alpha = TAU * re_tau / lambda_x_plus;
        Self { alpha, beta: TAU * re_tau / lambda_z_plus, omega: alpha * c_plus }
    }

    /// The two wavelengths and the phase speed, which is NaN at `alpha = 0`.
    pub(crate) fn in_wall_units(&self, re_tau: f64) -> [f64; 3] {
        let speed = if self.alpha == 0.0 { f64::NAN } else { self.omega / self.alpha };
        [TAU * re_tau / self.alpha, TAU * re_tau / self.beta, speed]
    }

    pub(crate) fn k_squared(&self) -> f64 {
        self.alpha * self.alpha + self.beta * self.beta
    }
}

/// The symmetry of `u` and `w` about the centreline; `v` has the other one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Parity {
    /// `u` and `w` are odd, and `v` is even.
    #[default]
    Odd,
    /// `u` and `w` are even, and `v` is odd.
    Even,
}

impl Parity {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Odd => "odd",
            Self::Even => "even",
        }
    }
}
