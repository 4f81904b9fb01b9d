//! The *symbol* of a model: the model with its coefficients frozen at one height, and with no walls.
//!
//! A response is then a plane wave `exp(i kappa y)`, and its energy is a formula in the wall-normal
//! wavenumber `kappa`. That shows where a mesh must be fine, and how much energy is in the modes that are too
//! short for the mesh.
//!
//! With `K^2 = k^2 + kappa^2`, two directions of the velocity are divergence-free. The *normal* one holds all
//! of `v`, and the *vortical* one is parallel to the wall. In those two the operator is
//!
//! ```text
//! | D + tilt   0 |        D = damping + diffusion (kappa - carrier)^2 + i detuning
//! | lift-up    D |        tilt = -alpha kappa U' / K^2,        lift-up = beta U' / K
//! ```
//!
//! Both `tilt` and `lift-up` are parts of the term `U' v`.

use crate::flow::{Statistics, Wave};
use crate::linalg::C64;
use crate::model::problem::Problem;
use crate::model::smoothing::Smoothing;

/// Of the wavenumbers that are tried for SLM's strongest response, one is this many times the carrier. The noise gets in more
/// easily at a higher wavenumber, which pulls the best one somewhat past the carrier. The number is tuned.
const PAST_THE_CARRIER: f64 = 1.4;
/// Noise that does not fade at all is taken to lose this share of its energy at each round.
const LEAST_LOSS: f64 = 1e-7;

/// A model's symbol at a wall distance, given the statistics there.
pub type SymbolAt = fn(Problem, f64, &Statistics) -> Symbol;

#[derive(Clone, Copy)]
pub struct Symbol {
    pub wave: Wave,
    /// `U'`.
    pub shear: f64,
    /// The frequency that the moving fluid sees, such as `alpha U - omega`.
    pub detuning: f64,
    /// The rate of decay at the carrier's wavenumber.
    pub damping: f64,
    /// The diffusivity normal to the wall.
    pub diffusion: f64,
    /// The wavenumber `kappa` that is damped least.
    pub carrier: f64,
    /// If the response is fed back as noise, as in FSLM, the viscosity that acts on that noise.
    pub noise_viscosity: Option<f64>,
    pub response: Response,
    pub force: ForceCovariance,
    /// How the force falls off with `kappa`. It does not in the paper's models, whose force is white.
    pub smoothing: Smoothing,
}

/// Which part of the response a model is.
#[derive(Clone, Copy, PartialEq)]
pub enum Response {
    Whole,
    /// That of SLM.
    ToNoiseAlone,
}

#[derive(Clone, Copy)]
pub struct ForceCovariance {
    pub xx: f64,
    pub yy: f64,
    pub zz: f64,
    pub xy: f64,
}

impl ForceCovariance {
    pub fn isotropic(variance: f64) -> Self {
        Self { xx: variance, yy: variance, zz: variance, xy: 0.0 }
    }

    /// Of the force's parts along two directions.
    fn between(self, [ax, ay, az]: [f64; 3], [bx, by, bz]: [f64; 3]) -> f64 {
        self.xx * ax * bx + self.yy * ay * by + self.zz * az * bz + self.xy * (ax * by + ay * bx)
    }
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
            noise_viscosity: None,
            response: Response::Whole,
            force: ForceCovariance::isotropic(1.0),
            smoothing: Smoothing { constant: 1.0, squared_length: 0.0 },
        }
    }

    /// About the modulus of the wavenumber at which the response is strongest. That is the carrier, except
    /// for SLM. Its noise gets in through the viscous term `nu K^2`, which favours higher wavenumbers.
    pub fn best_kappa(&self) -> f64 {
        let carrier = self.carrier.abs();
        if self.response == Response::Whole {
            return carrier;
        }
        // The input gains on `D` until diffusion is the larger part of `D`. This is about where that happens.
        let k2 = self.wave.k_squared();
        let other_damping = self.damping - self.diffusion * k2;
        let other_rates = (other_damping.powi(2) + self.detuning.powi(2)).sqrt();
        let crossover = (other_rates / self.diffusion - k2).max(0.0).sqrt();

        let mut best = carrier;
        let mut best_strength = 0.0;
        let in_quadrature = (carrier.powi(2) + crossover.powi(2)).sqrt();
        for kappa in [in_quadrature, carrier + crossover, PAST_THE_CARRIER * carrier] {
            let strength = self.strength(kappa);
            if strength > best_strength {
                best = kappa;
                best_strength = strength;
            }
        }
        best
    }

    /// A rough and cheap form of `density`, for finding its peaks. It leaves out the tilt. `kappa` is a
    /// modulus, and is taken to have the sign of the carrier.
    pub fn strength(&self, kappa: f64) -> f64 {
        let full_k2 = self.wave.k_squared() + kappa * kappa;
        let decay = self.damping + self.diffusion * (kappa - self.carrier.abs()).powi(2);
        // 1 / |D|^2, and the energy of the streak that lift-up makes over that of the roll which makes it.
        let gain = 1.0 / (decay.powi(2) + self.detuning.powi(2));
        let streak_over_roll = (self.wave.beta * self.shear).powi(2) * gain / full_k2;
        let power = self.force.xx + self.force.yy + self.force.zz;
        let forced = power * gain * (1.0 + streak_over_roll) / self.smoothing.power_loss(kappa);

        let Some(nu) = self.noise_viscosity else { return forced };
        // Viscosity returns this share of the noise at each round, which makes a geometric series. The lift-up adds to the first
        // round: the roll has 1 / (1 + streak_over_roll) of the forced energy, and as noise it makes a streak once more.
        let returned = (nu * full_k2).powi(2) * gain;
        let first_round = forced * (returned + streak_over_roll / (1.0 + streak_over_roll));
        let noise = first_round / (1.0 - returned).max(LEAST_LOSS);
        match self.response {
            Response::Whole => forced + noise,
            Response::ToNoiseAlone => noise,
        }
    }

    /// The energy of the response at one `kappa` of either sign: the trace of its 2 x 2 spectral density. It is meant
    /// for the high wavenumbers that a mesh leaves out, at which the damping outweighs the tilt. At low ones it may be negative.
    pub fn density(&self, kappa: f64) -> f64 {
        let plane_wave = self.plane_wave(kappa);
        let forced = plane_wave.energy(NoiseInput::NONE);
        let whole = match self.noise_viscosity {
            Some(nu) => plane_wave.energy(NoiseInput {
                viscous: nu * (self.wave.k_squared() + kappa * kappa),
                tilt: plane_wave.tilt,
                lift_up: plane_wave.lift_up,
            }),
            None => forced,
        };
        match self.response {
            Response::Whole => whole,
            Response::ToNoiseAlone => whole - forced,
        }
    }

    fn plane_wave(&self, kappa: f64) -> PlaneWave {
        let Wave { alpha, beta, .. } = self.wave;
        let k2 = self.wave.k_squared();
        let full_k2 = k2 + kappa * kappa;
        let normal = [-alpha * kappa, k2, -beta * kappa].map(|part| part / (k2 * full_k2).sqrt());
        let vortical = [beta, 0.0, -alpha].map(|part| part / k2.sqrt());
        let [normal_u, normal_v, _] = normal;
        let [vortical_u, _, _] = vortical;
        let force = |a, b| self.force.between(a, b) / self.smoothing.power_loss(kappa);
        let decay = self.damping + self.diffusion * (kappa - self.carrier).powi(2);
        PlaneWave {
            rate: C64::new(decay, self.detuning),
            tilt: self.shear * normal_u * normal_v,
            lift_up: self.shear * vortical_u * normal_v,
            normal_force: force(normal, normal),
            vortical_force: force(vortical, vortical),
            cross_force: force(normal, vortical),
        }
    }
}

/// The operator `A` and the force's covariance `Q` at one `kappa`, in the two directions.
struct PlaneWave {
    /// `D`.
    rate: C64,
    tilt: f64,
    lift_up: f64,
    normal_force: f64,
    vortical_force: f64,
    cross_force: f64,
}

/// `-N`, which has the form of `A` with `nu K^2` in the place of `D`.
struct NoiseInput {
    viscous: f64,
    tilt: f64,
    lift_up: f64,
}

impl NoiseInput {
    const NONE: Self = Self { viscous: 0.0, tilt: 0.0, lift_up: 0.0 };
}

impl PlaneWave {
    /// The trace of the `S` in `A S A^H - N S N^H = Q`. Both `A` and `N` are lower triangular, so the three
    /// entries of `S` follow one from another.
    fn energy(&self, noise: NoiseInput) -> f64 {
        let a11 = self.rate + self.tilt;
        let a21 = self.lift_up;
        let a22 = self.rate;
        let n11 = noise.viscous + noise.tilt;
        let n21 = noise.lift_up;
        let n22 = noise.viscous;

        let normal = self.normal_force / (a11.norm_sqr() - n11 * n11);
        let cross = (self.cross_force + normal * (n21 * n11 - a21 * a11.conj()))
            / (a22 * a11.conj() - n22 * n11);
        let lifted = (n21 * n21 - a21 * a21) * normal + 2.0 * ((n21 * n22 - a21 * a22) * cross).re;
        let vortical = (self.vortical_force + lifted) / (a22.norm_sqr() - n22 * n22);
        normal + vortical
    }
}
