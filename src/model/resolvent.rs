//! The resolvent: the response to white forcing of Navier-Stokes, linearised about the mean.
//!
//! With the operator `A` and the energy inner product `M = R^H R`, the gains are the singular values of
//! `R A^-1 R^H`. They are found as the roots of the eigenvalues of that matrix times its adjoint, which is
//! the cross-spectral density of the response.

use super::mesh::{Layers, Meshes, Recipe, Symbol};
use super::method::Method;
use super::problem::{FirstGuess, Operators, Problem};
use super::solution::Findings;
use super::{Model, Spectrum};
use crate::flow::Statistics;
use crate::galerkin::{Form, Mode};
use crate::linalg::{BlockBand, BlockLu, Eigenpairs, Hermitian, Matrix, Op, leading_eigenpairs};

pub const METHOD: Method = Method {
    operator,
    meshes: |problem| Layers::new(problem, &RECIPE, symbol).meshes(problem),
    attempt,
    symbol: Some(symbol),
};
pub const RECIPE: Recipe = Recipe {
    log_layer: 0.18,
    wall_layer_plus: 22.0,
    wall_layer_thinning: 0.33,
    buffer_layer: 1.2,
    everywhere: 1.7,
    peak: 2.2,
    narrow_peak: 0.33,
    sheared_peak: 0.0,
    peak_core: 2.3,
    per_radian: 0.0,
    detached_share: 0.32,
};
/// The first gain is held to this share of the accuracy. FSLM is scaled by its square, and so has twice
/// its error. That leaves FSLM half of the accuracy for its own mesh.
const SHARE_OF_ACCURACY: f64 = 0.25;

/// `A`.
fn operator(on: &Operators) -> BlockBand {
    let advection = on.profile(|at| on.problem.detuning(at.mean));
    on.assembler.operator(&Form { advection, ..on.viscous_and_lift_up() })
}

pub fn symbol(problem: Problem, distance: f64, at: &Statistics) -> Symbol {
    Symbol::white(problem, distance, at, problem.flow.viscosity())
}

fn attempt(meshes: &Meshes, _: Option<Findings>) -> Option<Findings> {
    let resolvent = Resolvent::new(operator, meshes)?;
    let allowed = SHARE_OF_ACCURACY * meshes.coarse.problem.settings.accuracy;
    let mut found = Findings::of(Model::Resolvent, resolvent.spectrum(meshes), allowed);
    found.first_guess = Some(resolvent.first_guess());
    Some(found)
}

/// The cross-spectral density of the molecular resolvent's response, in energy coordinates.
pub fn white_response(meshes: &Meshes) -> Hermitian {
    white_response_of(&operator(&meshes.coarse).factorise(), meshes)
}

fn white_response_of(lu: &BlockLu, Meshes { coarse, energy, .. }: &Meshes) -> Hermitian {
    let adjoint = energy.factor.times(&lu.solve(Op::Adjoint, energy.adjoint_factor.clone()));
    let adjoint = adjoint.with_zero_corner(coarse.space.unknowns_free_of_eta());
    Hermitian::product(&adjoint, &adjoint)
}

/// The resolvent of any operator, on one mesh.
pub struct Resolvent {
    lu: BlockLu,
    /// The response to white forcing, in energy coordinates.
    csd: Hermitian,
    /// The squared gains, and the response modes in energy coordinates.
    pairs: Eigenpairs,
    /// The response modes, as unknowns.
    responses: Matrix,
    /// The relative mesh error of the first gain.
    error: f64,
}

impl Resolvent {
    /// `None` if the arithmetic breaks down.
    pub fn new(operator: fn(&Operators) -> BlockBand, meshes: &Meshes) -> Option<Self> {
        let lu = operator(&meshes.coarse).factorise();
        let csd = white_response_of(&lu, meshes);
        let pairs = leading_eigenpairs(&csd, meshes.coarse.problem.settings.pairs_wanted())?;
        let responses = meshes.energy.unknowns(pairs.vectors.clone());
        let error_of_square = meshes.estimate(|finer| {
            let fine_lu = operator(&finer.fine).factorise();
            finer.power_step(&responses, &pairs.values, &fine_lu, |x| finer.fine.weigh(x))
        });
        Some(Self { lu, csd, pairs, responses, error: 0.5 * error_of_square })
    }

    fn first_guess(&self) -> FirstGuess {
        FirstGuess {
            scale: 1.0 / self.pairs.values[0],
            error: 2.0 * self.error,
            norm: self.csd.norm(),
        }
    }

    pub fn spectrum(&self, Meshes { coarse, .. }: &Meshes) -> Spectrum {
        let settings = coarse.problem.settings;
        let gains: Vec<f64> = self.pairs.values.iter().map(|value| value.sqrt()).collect();
        let mut spectrum = Spectrum::new(&coarse.space, &gains, &self.responses, settings);
        spectrum.error_estimate = self.error;
        spectrum.mesh_sum.trace = self.csd.trace();
        if settings.forcing {
            // The adjoint resolvent takes a response mode to its forcing mode times the gain.
            let forcing = self.lu.solve(Op::Adjoint, coarse.weigh(&self.responses));
            let forcing = forcing.scaled_columns(|j| 1.0 / gains[j]);
            let mode = |j| Mode::new(&coarse.space, &forcing, j);
            spectrum.forcing = (0..spectrum.modes.len()).map(mode).collect();
        }
        spectrum
    }
}
