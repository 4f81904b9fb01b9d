//! The physical operators of a wave on one mesh.

use std::f64::consts::PI;

use super::{EddyViscosity, Settings};
use crate::flow::{Flow, Statistics, Wave};
use crate::galerkin::{Assembler, Form, Space};
use crate::linalg::{BlockBand, BlockLu, Cholesky, Hermitian, Matrix, Op};

/// What stays fixed while one wave is solved.
#[derive(Clone, Copy)]
pub struct Problem<'a> {
    pub flow: &'a Flow,
    pub wave: Wave,
    pub settings: &'a Settings,
}

impl Problem<'_> {
    /// `tau = (2 / U_bulk) (l / 2)^(2/3)`, with `l = 2 pi / k`.
    pub fn decorrelation_time(&self) -> f64 {
        let scaling = libm::cbrt(PI * PI / self.wave.k_squared());
        self.settings.tau_scale * 2.0 / self.flow.bulk_velocity() * scaling
    }
}

pub struct Operators<'a> {
    pub problem: Problem<'a>,
    pub space: Space,
    pub assembler: Assembler,
    pub statistics: Vec<Statistics>,
    /// `M`, the energy inner product.
    pub mass: BlockBand,
}

impl<'a> Operators<'a> {
    pub fn new(problem: Problem<'a>, space: Space) -> Self {
        let assembler = Assembler::new(&space);
        let statistics = problem.flow.along(assembler.points());
        let mass =
            assembler.operator(&Form { reaction: vec![1.0; statistics.len()], ..Form::default() });
        Self { problem, space, assembler, statistics, mass }
    }

    /// `M x`.
    pub fn weigh(&self, x: &Matrix) -> Matrix {
        self.mass.times(Op::Plain, x)
    }

    /// `A` of the molecular resolvent.
    pub fn molecular(&self) -> BlockBand {
        let advection = self.profile(|at| self.detuning(at.mean));
        self.assembler.operator(&Form { advection, ..self.viscous_and_lift_up() })
    }

    /// `A` of the eddy-viscosity resolvent.
    pub fn eddy(&self) -> BlockBand {
        let Problem { flow, wave, settings } = self.problem;
        let (nu, cess) = (flow.viscosity(), settings.cess());
        let (total, mut slope): (Vec<f64>, Vec<f64>) = (self.assembler.points().iter())
            .map(|&distance| flow.eddy_viscosity(cess, distance))
            .map(|(ratio, slope)| (nu * (1.0 + ratio), nu * slope))
            .unzip();
        if settings.eddy_viscosity == EddyViscosity::Laplacian {
            slope.clear();
        }
        self.assembler.operator(&Form {
            reaction: total.iter().map(|nu| nu * wave.k_squared()).collect(),
            advection: self.profile(|at| self.detuning(at.mean)),
            diffusion: total,
            shear: self.profile(|at| at.shear),
            viscosity_slope: slope,
            ..Form::default()
        })
    }

    /// `A~`, with the diffusion tensor `a = tau <u_i u_j>` and the drift `U - (d a_xy / dy) / 2`.
    pub fn stochastic(&self) -> BlockBand {
        let Problem { flow, wave, .. } = self.problem;
        let (nu, half_tau) = (flow.viscosity(), 0.5 * self.problem.decorrelation_time());
        let (alpha2, beta2) = (wave.alpha * wave.alpha, wave.beta * wave.beta);
        self.assembler.operator(&Form {
            reaction: self
                .profile(|at| nu * wave.k_squared() + half_tau * (alpha2 * at.uu + beta2 * at.ww)),
            advection: self.profile(|at| self.detuning(at.mean - half_tau * at.uv_slope)),
            diffusion: self.profile(|at| nu + half_tau * at.vv),
            skew: self.profile(|at| -wave.alpha * half_tau * at.uv),
            shear: self.profile(|at| at.shear),
            ..Form::default()
        })
    }

    /// `-N`, through which the noise enters.
    pub fn noise_input(&self) -> BlockBand {
        self.assembler.operator(&self.viscous_and_lift_up())
    }

    /// `Q`, for a white forcing of amplitude `TKE / max(TKE)`.
    pub fn forcing_covariance(&self) -> BlockBand {
        let scale = 1.0 / self.problem.flow.peak_energy();
        let reaction = self.profile(|at| (scale * at.energy()) * (scale * at.energy()));
        self.assembler.operator(&Form { reaction, ..Form::default() })
    }

    fn viscous_and_lift_up(&self) -> Form {
        let nu = self.problem.flow.viscosity();
        Form {
            reaction: self.profile(|_| nu * self.problem.wave.k_squared()),
            diffusion: self.profile(|_| nu),
            shear: self.profile(|at| at.shear),
            ..Form::default()
        }
    }

    fn detuning(&self, velocity: f64) -> f64 {
        self.problem.wave.alpha * velocity - self.problem.wave.omega
    }

    fn profile(&self, value: impl Fn(&Statistics) -> f64) -> Vec<f64> {
        self.statistics.iter().map(value).collect()
    }
}

/// `A~`, `N` and `Q` on one mesh.
pub struct Dynamics {
    pub lu: BlockLu,
    pub noise_input: BlockBand,
    pub forcing: BlockBand,
}

impl Dynamics {
    pub fn new(operators: &Operators) -> Self {
        Self {
            lu: operators.stochastic().factorise(),
            noise_input: operators.noise_input(),
            forcing: operators.forcing_covariance(),
        }
    }

    /// In the coordinates `R x`: the response to the forcing, `F = A~^-1 Q A~^-H`, and the adjoint
    /// of the noise's transfer `T = -A~^-1 N`.
    pub fn in_energy(&self, factor: &Cholesky, transposed: &Matrix) -> (Hermitian, Matrix) {
        let adjoint = self.lu.solve(Op::Adjoint, transposed.clone());
        let noise = self.noise_input.times(Op::Adjoint, &adjoint);
        let forced = self.forcing.times(Op::Plain, &adjoint).with_zero_corner(factor.first_order());
        (
            Hermitian::product(&adjoint, &forced),
            factor.solve(Op::Adjoint, noise).with_zero_corner(factor.first_order()),
        )
    }
}
