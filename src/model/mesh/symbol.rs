//! A model frozen at one height. A response there of wall-normal wavenumber `kappa` has a
//! spectral density that is a formula, which shows where a mesh must be fine, and how much energy
//! is in the modes too short for it.
//!
//! With `K^2 = k^2 + kappa^2`, in the two unit directions that are divergence-free, the operator is
//!
//! ```text
//! | D + alpha kappa U' / K^2    0 |
//! | beta U' / K                 D |      D = damping + diffusion (kappa - carrier)^2 + i detuning
//! ```

use crate::flow::{Statistics, Wave};
use crate::linalg::C64;
use crate::model::problem::Problem;

/// A model's symbol at a wall distance, given the statistics there.
pub type SymbolAt = fn(Problem, f64, &Statistics) -> Symbol;

#[derive(Clone, Copy)]
pub struct Symbol {
    pub wave: Wave,
    pub shear: f64,
    pub detuning: f64,
    pub damping: f64,
    pub diffusion: f64,
    /// The wavenumber that is damped least.
    pub carrier: f64,
    /// The molecular viscosity, if the response is fed back as noise.
    pub feedback: Option<f64>,
    /// Whether the response to the force itself is left out.
    pub is_noise_alone: bool,
    /// The covariance of the force: xx, yy, zz and xy.
    pub force: [f64; 4],
    /// The force is divided by `smoothing[0] + smoothing[1] kappa^2`.
    pub smoothing: [f64; 2],
}

impl Symbol {
    /// That of Navier-Stokes with this viscosity, under white forcing.
    pub fn white(problem: Problem, distance: f64, at: &Statistics, viscosity: f64) -> Self {
        let wave = problem.wave_at(distance);
        Self {
            wave,
            shear: at.shear,
            detuning: problem.detuning(at.mean),
            damping: viscosity * wave.k_squared(),
            diffusion: viscosity,
            carrier: 0.0,
            feedback: None,
            is_noise_alone: false,
            force: [1.0, 1.0, 1.0, 0.0],
            smoothing: [1.0, 0.0],
        }
    }

    /// About the size of the wavenumber at which the response is strongest. For SLM that is a high
    /// one, at which the noise gets in through the viscosity.
    pub fn best_kappa(&self) -> f64 {
        let (k2, carrier) = (self.wave.k_squared(), self.carrier.abs());
        if !self.is_noise_alone {
            return carrier;
        }
        let rest = self.damping - self.diffusion * k2;
        let shift = ((rest * rest + self.detuning * self.detuning).sqrt() / self.diffusion - k2)
            .max(0.0)
            .sqrt();
        let tries = [(carrier * carrier + shift * shift).sqrt(), carrier + shift, 1.4 * carrier]
            .map(|kappa| (kappa, self.strength(kappa)));
        tries
            .into_iter()
            .fold((carrier, 0.0), |best, next| if next.1 > best.1 { next } else { best })
            .0
    }

    /// A rough form of `density`, for finding its peaks. `kappa` has the sign of the carrier.
    pub fn strength(&self, kappa: f64) -> f64 {
        let full2 = self.wave.k_squared() + kappa * kappa;
        let rate = self.damping + self.diffusion * (kappa - self.carrier.abs()).powi(2);
        let own = 1.0 / (rate * rate + self.detuning * self.detuning);
        let lift_up = (self.wave.beta * self.shear).powi(2) * own / full2;
        let smoothing = self.smoothing[0] + self.smoothing[1] * kappa * kappa;
        let forced = (self.force[0] + self.force[1] + self.force[2]) * own * (1.0 + lift_up)
            / (smoothing * smoothing);
        let Some(nu) = self.feedback else { return forced };
        let kept = (nu * full2).powi(2) * own;
        let noise = forced * (kept + lift_up / (1.0 + lift_up)) / (1.0 - kept).max(1e-3);
        if self.is_noise_alone { noise } else { forced + noise }
    }

    /// The sum of the two eigenvalues of the spectral density, for `kappa` of either sign.
    pub fn density(&self, kappa: f64) -> f64 {
        let (Wave { alpha, beta, .. }, k2) = (self.wave, self.wave.k_squared());
        let (full2, [xx, yy, zz, xy]) = (k2 + kappa * kappa, self.force);
        let normal = [-alpha * kappa, k2, -beta * kappa].map(|part| part / (k2 * full2).sqrt());
        let vortical = [beta, 0.0, -alpha].map(|part| part / k2.sqrt());
        let smoothing = self.smoothing[0] + self.smoothing[1] * kappa * kappa;
        let force = |a: [f64; 3], b: [f64; 3]| {
            (xx * a[0] * b[0]
                + yy * a[1] * b[1]
                + zz * a[2] * b[2]
                + xy * (a[0] * b[1] + a[1] * b[0]))
                / (smoothing * smoothing)
        };
        let (tilt, lift_up) =
            (self.shear * normal[0] * normal[1], self.shear * vortical[0] * normal[1]);
        let own =
            C64::new(self.damping + self.diffusion * (kappa - self.carrier).powi(2), self.detuning);
        // The trace of the `S` in `A S A^H = Q + N S N^H`, where `A` and `N` are lower triangular.
        let trace = |viscous: f64, weight: f64| {
            let (a, n) = ([own + tilt, own], [viscous + weight * tilt, viscous]);
            let first = force(normal, normal) / (a[0].norm_sqr() - n[0] * n[0]);
            let cross = (force(normal, vortical) + lift_up * first * (weight * n[0] - a[0].conj()))
                / (a[1] * a[0].conj() - n[1] * n[0]);
            let fed = (weight - 1.0) * lift_up * lift_up * first
                + 2.0 * lift_up * ((weight * n[1] - a[1]) * cross).re;
            first + (force(vortical, vortical) + fed) / (a[1].norm_sqr() - n[1] * n[1])
        };
        let (forced, all) = (trace(0.0, 0.0), self.feedback.map(|nu| trace(nu * full2, 1.0)));
        all.unwrap_or(forced) - if self.is_noise_alone { forced } else { 0.0 }
    }
}
