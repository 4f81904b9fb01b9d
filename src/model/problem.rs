//! One wave in its flow, and what every model's operator is assembled from.

use std::f64::consts::PI;

use super::{Model, Settings};
use crate::flow::{Flow, Statistics, Wave};
use crate::galerkin::{Assembler, Form, Space};
use crate::linalg::{BlockBand, Matrix, Op};

/// Within about this radius of a pipe's axis, a wave is taken to get no narrower.
const NEAR_THE_AXIS: f64 = 0.02;

/// What stays fixed while one wave is solved.
#[derive(Clone, Copy)]
pub struct Problem<'a> {
    pub flow: &'a Flow,
    pub wave: Wave,
    pub settings: &'a Settings,
    /// The decorrelation time, `(2 / U_bulk) (l / 2)^(2/3)` with `l = 2 pi / k`.
    pub tau: f64,
    pub first_guess: FirstGuess,
}

/// What SLM and FSLM take from the molecular resolvent.
#[derive(Clone, Copy)]
pub struct FirstGuess {
    /// The square of the forcing's amplitude, which is one over the first gain.
    pub scale: f64,
    /// The relative error of that.
    pub error: f64,
    /// The norm of the resolvent's cross-spectral density.
    pub norm: f64,
}

impl<'a> Problem<'a> {
    /// With a forcing of unit amplitude, until the resolvent is known.
    pub fn new(flow: &'a Flow, wave: Wave, settings: &'a Settings) -> Self {
        let scaling = libm::cbrt(PI * PI / wave.k_squared());
        let tau = settings.tau_scale * 2.0 / flow.bulk_velocity() * scaling;
        let first_guess = FirstGuess { scale: 1.0, error: 0.0, norm: 1.0 };
        Self { flow, wave, settings, tau, first_guess }
    }

    /// What SLM or FSLM is allowed for its own mesh. The error of the resolvent's gain, which scales it,
    /// is taken off its whole allowance, but never more than half of that. If that error alone is too large, the model is flagged
    /// on any mesh, and need be no better.
    pub fn allowed_mesh_error(&self, model: Model) -> f64 {
        let allowed = self.settings.allowed_error(model);
        let error = self.first_guess.error;
        if error > allowed { error } else { (allowed - error).max(0.5 * allowed) }
    }

    /// The trial space on the mesh whose elements have these ends.
    pub fn space(&self, breaks: &[f64]) -> Space {
        Space::new(self.flow.geometry(), breaks, self.wave, self.settings.parity)
    }

    /// As it is seen from each wall. From Couette flow's upper one, the wave runs the other way.
    pub fn sides(self) -> impl Iterator<Item = Self> {
        let other = (self.flow.geometry().walls() == 2).then(|| {
            let omega = self.wave.alpha * self.flow.top_speed() - self.wave.omega;
            Self { wave: Wave { omega, ..self.wave }, ..self }
        });
        [self].into_iter().chain(other)
    }

    /// The plane wave that this one is like at a distance.
    pub fn wave_at(&self, distance: f64) -> Wave {
        self.flow.geometry().plane_wave(self.wave, distance, NEAR_THE_AXIS)
    }

    /// The part of the wave that belongs in a form's `reaction`.
    pub fn straight_wave(&self) -> Wave {
        self.flow.geometry().straight_part(self.wave)
    }

    /// The frequency that fluid of this velocity sees.
    pub fn detuning(&self, velocity: f64) -> f64 {
        self.wave.alpha * velocity - self.wave.omega
    }
}

/// A problem on one mesh.
pub struct Operators<'a> {
    pub problem: Problem<'a>,
    pub space: Space,
    pub assembler: Assembler,
    /// The profiles at the quadrature points.
    pub statistics: Vec<Statistics>,
    /// `M`, the energy inner product.
    pub mass: BlockBand,
}

impl<'a> Operators<'a> {
    pub fn new(problem: Problem<'a>, space: Space) -> Self {
        let assembler = Assembler::new(&space);
        let statistics = problem.flow.along(assembler.points());
        Self { problem, space, mass: assembler.mass(), assembler, statistics }
    }

    /// `M x`: the load that a force of the shape `x` puts on the equations.
    pub fn weigh(&self, x: &Matrix) -> Matrix {
        self.mass.times(Op::Plain, x)
    }

    /// A coefficient at the quadrature points.
    pub fn profile(&self, value: impl Fn(&Statistics) -> f64) -> Vec<f64> {
        self.statistics.iter().map(value).collect()
    }

    /// The terms of Navier-Stokes that are left without advection.
    pub fn viscous_and_lift_up(&self) -> Form {
        let nu = self.problem.flow.viscosity();
        Form {
            reaction: self.profile(|_| nu * self.problem.straight_wave().k_squared()),
            diffusion: self.profile(|_| nu),
            shear: self.profile(|at| at.shear),
            ..Form::default()
        }
    }
}
