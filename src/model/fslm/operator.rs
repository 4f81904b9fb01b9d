//! The operators of the stochastic Navier-Stokes equations, linearised about the mean.
//!
//! The unresolved turbulence carries a wave about at random. That diffuses the wave with the tensor
//! `a = tau <u_i u_j>`, where `tau` is the decorrelation time, and changes the velocity that carries
//! it from `U` to the drift velocity `U_d = U - a_xy' / 2`. So each velocity component is acted on by
//!
//! ```text
//! i (alpha U_d - omega) - nu laplacian - div(a grad) / 2
//! ```
//!
//! With the lift-up `U' v` and the pressure, that is the operator `A~`.

use crate::flow::{Statistics, Wave};
use crate::galerkin::Form;
use crate::linalg::{BlockBand, BlockLu};
use crate::model::mesh::{ForceCovariance, Response, Symbol};
use crate::model::problem::{Operators, Problem};

/// The coefficients of `A~` at one height.
struct Transport {
    /// The diffusion along the wall: `nu k^2 + (alpha^2 a_xx + beta^2 a_zz) / 2`.
    damping: f64,
    /// The frequency that the drifting fluid sees: `alpha U_d - omega`.
    detuning: f64,
    /// The diffusivity normal to the wall: `nu + a_yy / 2`.
    diffusion: f64,
    /// The mixed derivative in x and y: `-alpha a_xy / 2`.
    skew: f64,
}

impl Transport {
    #[inline(always)]
    fn at(problem: Problem, wave: Wave, at: &Statistics) -> Self {
        let nu = problem.flow.viscosity();
        let half_tau = 0.5 * problem.tau;
        Self {
            damping: nu * wave.k_squared() + stochastic_damping(problem, wave, at),
            detuning: problem.detuning(at.mean - half_tau * at.uv_slope),
            diffusion: nu + half_tau * at.vv,
            skew: -wave.alpha * half_tau * at.uv,
        }
    }
}

/// `(alpha^2 a_xx + beta^2 a_zz) / 2`.
#[inline(always)]
fn stochastic_damping(problem: Problem, wave: Wave, at: &Statistics) -> f64 {
    0.5 * problem.tau * (wave.alpha * wave.alpha * at.uu + wave.beta * wave.beta * at.ww)
}

/// `A~` on one mesh.
pub fn operator(on: &Operators) -> BlockBand {
    let problem = on.problem;
    let wave = problem.straight_wave();
    // In a pipe the diffusion round the axis mixes v and w, and so is a term of its own.
    let spanwise = if problem.flow.geometry().is_round() {
        on.profile(|at| problem.flow.viscosity() + 0.5 * problem.tau * at.ww)
    } else {
        vec![]
    };
    on.assembler.operator(&Form {
        reaction: on.profile(|at| Transport::at(problem, wave, at).damping),
        advection: on.profile(|at| Transport::at(problem, wave, at).detuning),
        diffusion: on.profile(|at| Transport::at(problem, wave, at).diffusion),
        skew: on.profile(|at| Transport::at(problem, wave, at).skew),
        shear: on.profile(|at| at.shear),
        spanwise,
        ..Form::default()
    })
}

/// The three banded matrices of the model on one mesh.
pub struct Dynamics {
    /// `A~`, factorised.
    pub lu: BlockLu,
    /// `-N`, through which the noise enters: `-nu laplacian` and the lift-up, with the signs that they have in `A~`.
    pub noise_input: BlockBand,
    /// `Q`, the covariance of a force that is white in y and has the amplitude `TKE / max(TKE)`.
    pub forcing: BlockBand,
}

impl Dynamics {
    pub fn new(on: &Operators) -> Self {
        let scale = 1.0 / on.problem.flow.peak_energy();
        let squared_amplitude = on.profile(|at| (scale * at.energy()).powi(2));
        let forcing = Form { reaction: squared_amplitude, ..Form::default() };
        let mut operator = operator(on);
        // The molecular damping is the same at all heights, and the noise gets it all back.
        on.assembler.damp_roughness(&mut operator, |point| {
            let wave = on.problem.wave_at(on.assembler.points()[point]);
            stochastic_damping(on.problem, wave, &on.statistics[point])
        });
        Self {
            lu: operator.factorise(),
            noise_input: on.assembler.operator(&on.viscous_and_lift_up()),
            forcing: on.assembler.operator(&forcing),
        }
    }
}

/// FSLM with its coefficients frozen at one height.
///
/// There a response of wall-normal wavenumber `kappa` is damped at the rate
/// `damping - 2 skew kappa + diffusion kappa^2`. Completing the square shows that this is least at
/// `kappa = skew / diffusion`, which is the carrier of the symbol: the response is inclined.
pub fn symbol(problem: Problem, distance: f64, at: &Statistics) -> Symbol {
    let Transport { damping, detuning, diffusion, skew } =
        Transport::at(problem, problem.wave_at(distance), at);
    let squared_amplitude = (at.energy() / problem.flow.peak_energy()).powi(2);
    // The symbol describes short modes. A finite `N_sigma` leaves those out of the noise, so they are not fed back.
    let is_fed_back = problem.settings.keeps_all_noise();
    Symbol {
        detuning,
        damping: damping - skew * skew / diffusion,
        carrier: skew / diffusion,
        noise_viscosity: is_fed_back.then_some(problem.flow.viscosity()),
        force: ForceCovariance::isotropic(squared_amplitude),
        ..Symbol::white(problem, distance, at, diffusion)
    }
}

/// The same for SLM.
pub fn slm_symbol(problem: Problem, distance: f64, at: &Statistics) -> Symbol {
    Symbol { response: Response::ToNoiseAlone, ..symbol(problem, distance, at) }
}
