//! The resolvent: the response to white forcing of Navier-Stokes, linearised about the mean. With
//! `M = R^T R`, its gains are the singular values of `R A^-1 R^T`.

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
const RECIPE: Recipe = Recipe {
    logarithmic: 0.18,
    wall_plus: 22.0,
    wall_wavenumber: 0.33,
    buffer: 1.2,
    floor: 1.7,
    steepness: [2.2, 0.33],
    core: 2.3,
    detached: 0.32,
};
/// FSLM has twice this gain's error, and keeps half of its own allowance for its mesh.
const SHARE_OF_ACCURACY: f64 = 0.25;

/// `A`.
pub fn operator(on: &Operators) -> BlockBand {
    let advection = on.profile(|at| on.problem.detuning(at.mean));
    on.assembler.operator(&Form { advection, ..on.viscous_and_lift_up() })
}

fn symbol(problem: Problem, distance: f64, at: &Statistics) -> Symbol {
    Symbol::white(problem, distance, at, problem.flow.viscosity())
}

fn attempt(meshes: &Meshes, _: Option<Findings>) -> Option<Findings> {
    let settings = meshes.coarse.problem.settings;
    let resolvent = Resolvent::new(operator, meshes, settings.pairs_wanted())?;
    let (spectrum, first_guess) = (resolvent.spectrum(meshes), Some(resolvent.first_guess()));
    let allowed = SHARE_OF_ACCURACY * settings.accuracy;
    Some(Findings { first_guess, ..Findings::of(Model::Resolvent, spectrum, allowed) })
}

/// The resolvent of any operator.
pub struct Resolvent {
    pub lu: BlockLu,
    /// The same on the finer mesh.
    pub fine_lu: Option<BlockLu>,
    /// The response to white forcing, in energy coordinates.
    pub csd: Hermitian,
    /// The squared gains, and the response modes in energy coordinates.
    pub pairs: Eigenpairs,
    /// The leading response modes, as unknowns.
    responses: Matrix,
    /// Of the first gain.
    pub error: f64,
}

impl Resolvent {
    pub fn new(
        operator: fn(&Operators) -> BlockBand,
        meshes: &Meshes,
        count: usize,
    ) -> Option<Self> {
        let Meshes { coarse, energy, .. } = meshes;
        let lu = operator(coarse).factorise();
        let adjoint = energy.factor.times(&lu.solve(Op::Adjoint, energy.transposed.clone()));
        let adjoint = adjoint.with_zero_corner(coarse.space.undriven());
        let csd = Hermitian::product(&adjoint, &adjoint);
        let pairs = leading_eigenpairs(&csd, count)?;
        let leading = pairs.vectors.leading_columns(coarse.problem.settings.pairs_wanted());
        let responses = energy.unknowns(leading);
        let (error, fine_lu) = meshes.estimate(|finer| {
            let (lu, white) = (operator(&finer.fine).factorise(), |x: &Matrix| finer.fine.weigh(x));
            (0.5 * finer.power_step(&responses, &pairs.values, &lu, white), Some(lu))
        });
        Some(Self { lu, fine_lu, csd, pairs, responses, error })
    }

    pub fn first_guess(&self) -> FirstGuess {
        FirstGuess {
            scale: 1.0 / self.pairs.values[0],
            error: 2.0 * self.error,
            norm: self.csd.norm(),
        }
    }

    pub fn spectrum(&self, Meshes { coarse, .. }: &Meshes) -> Spectrum {
        let gains: Vec<f64> = self.pairs.values.iter().map(|value| value.sqrt()).collect();
        let mut spectrum =
            Spectrum::new(&coarse.space, &gains, &self.responses, coarse.problem.settings);
        (spectrum.error_estimate, spectrum.mesh_sum.trace) = (self.error, self.csd.trace());
        if coarse.problem.settings.forcing {
            let forcing = self.lu.solve(Op::Adjoint, coarse.weigh(&self.responses));
            let forcing = forcing.scaled_columns(|j| 1.0 / gains[j]);
            let mode = |j| Mode::new(&coarse.space, &forcing, j);
            spectrum.forcing = (0..spectrum.modes.len()).map(mode).collect();
        }
        spectrum
    }
}
