//! The operators of the stochastic Navier-Stokes equations, linearised about the mean.

use crate::flow::{Geometry, Statistics, Wave};
use crate::galerkin::Form;
use crate::linalg::{BlockBand, BlockLu, Cholesky, Hermitian, Matrix, Op, Row};
use crate::model::mesh::{Meshes, Symbol};
use crate::model::problem::{Operators, Problem};

/// The coefficients of `A~`, with the diffusion tensor `a = tau <u_i u_j>` and the drift velocity
/// `U - (d a_xy / dy) / 2`.
struct Transport {
    damping: f64,
    detuning: f64,
    diffusion: f64,
    skew: f64,
}

impl Transport {
    #[inline(always)]
    fn at(problem @ Problem { flow, tau, .. }: Problem, wave: Wave, at: &Statistics) -> Self {
        let (nu, half_tau) = (flow.viscosity(), 0.5 * tau);
        let along_wall = wave.alpha * wave.alpha * at.uu + wave.beta * wave.beta * at.ww;
        Self {
            damping: nu * wave.k_squared() + half_tau * along_wall,
            detuning: problem.detuning(at.mean - half_tau * at.uv_slope),
            diffusion: nu + half_tau * at.vv,
            skew: -wave.alpha * half_tau * at.uv,
        }
    }
}

/// `A~`.
pub fn operator(on @ &Operators { problem, .. }: &Operators) -> BlockBand {
    let (wave, nu) = (problem.straight_wave(), problem.flow.viscosity());
    let spanwise = |at: &Statistics| nu + 0.5 * problem.tau * at.ww;
    on.assembler.operator(&Form {
        spanwise: if problem.flow.geometry() == Geometry::Pipe {
            on.profile(spanwise)
        } else {
            vec![]
        },
        reaction: on.profile(|at| Transport::at(problem, wave, at).damping),
        advection: on.profile(|at| Transport::at(problem, wave, at).detuning),
        diffusion: on.profile(|at| Transport::at(problem, wave, at).diffusion),
        skew: on.profile(|at| Transport::at(problem, wave, at).skew),
        shear: on.profile(|at| at.shear),
        ..Form::default()
    })
}

/// On one mesh.
pub struct Dynamics {
    /// `A~`.
    pub lu: BlockLu,
    /// `-N`, through which the noise enters.
    pub noise_input: BlockBand,
    /// `Q`, for a white forcing of amplitude `TKE / max(TKE)`.
    pub forcing: BlockBand,
}

impl Dynamics {
    pub fn new(on @ &Operators { problem, ref assembler, .. }: &Operators) -> Self {
        let scale = 1.0 / problem.flow.peak_energy();
        let reaction = on.profile(|at| (scale * at.energy()) * (scale * at.energy()));
        Self {
            lu: operator(on).factorise(),
            noise_input: assembler.operator(&on.viscous_and_lift_up()),
            forcing: assembler.operator(&Form { reaction, ..Form::default() }),
        }
    }
}

/// From this many unknowns on, banded solves apply `T` faster than a dense product does.
const BANDED_FROM: usize = 128;

/// The dense matrices of the fixed point, in energy coordinates.
pub struct Equation<'a> {
    pub dynamics: Dynamics,
    factor: &'a Cholesky,
    /// `F`.
    pub forced: Hermitian,
    /// `T^H`, and `T`.
    pub adjoint: Matrix,
    pub transfer: Matrix,
}

impl<'a> Equation<'a> {
    pub fn new(Meshes { coarse, energy, .. }: &'a Meshes) -> Self {
        let (dynamics, split) = (Dynamics::new(coarse), coarse.space.undriven());
        let response = dynamics.lu.solve(Op::Adjoint, energy.transposed.clone());
        let load = dynamics.forcing.times(Op::Plain, &response).with_zero_corner(split);
        let noise = dynamics.noise_input.times(Op::Adjoint, &response);
        let adjoint = energy.factor.solve(Op::Adjoint, noise).with_zero_corner(split);
        let forced = Hermitian::product(&response, &load);
        Self { dynamics, factor: &energy.factor, forced, transfer: adjoint.adjoint(), adjoint }
    }

    /// `T (S - lambda_1 phi_1 phi_1^H) T^H`. A Newton step magnifies any mismatch between this and the
    /// dense `T` with which it solves, and diverges on the rounding errors of the banded solves.
    pub fn noise_response(
        &self,
        csd: Matrix,
        (value, mode): &(f64, Row),
        for_newton: bool,
    ) -> Hermitian {
        let noise = csd.plus_outer(-value, mode.packs());
        if for_newton || noise.rows() < BANDED_FROM {
            return Hermitian::product(&noise.adjoint_times(&self.adjoint), &self.adjoint);
        }
        let (Dynamics { lu, noise_input, .. }, factor) = (&self.dynamics, self.factor);
        let transferred = |x: Matrix| {
            factor.times(
                &lu.solve(Op::Plain, noise_input.times(Op::Plain, &factor.solve(Op::Plain, x))),
            )
        };
        Hermitian::of(&transferred(transferred(noise).adjoint()))
    }
}

/// The stochastic diffusion is weakest along an incline, which gives the response a carrier wave.
pub fn symbol(problem: Problem, distance: f64, at: &Statistics) -> Symbol {
    let Transport { damping, detuning, diffusion, skew } =
        Transport::at(problem, problem.wave_at(distance), at);
    let intensity = (at.energy() / problem.flow.peak_energy()).powi(2);
    Symbol {
        detuning,
        damping: damping - skew * skew / diffusion,
        carrier: skew / diffusion,
        feedback: problem.settings.keeps_all_noise().then_some(problem.flow.viscosity()),
        force: [intensity, intensity, intensity, 0.0],
        ..Symbol::white(problem, distance, at, diffusion)
    }
}

pub fn slm_symbol(problem: Problem, distance: f64, at: &Statistics) -> Symbol {
    Symbol { is_noise_alone: true, ..symbol(problem, distance, at) }
}
