//! The mesh of a solution, and the finer one that checks it.
//!
//! An error estimate says how far a result would move if every element were halved. It takes only
//! banded solves on the finer mesh, for the modes already found.

use crate::galerkin::{Bisection, Space};
use crate::linalg::{BlockBand, BlockLu, Cholesky, Eigenpairs, Matrix, Op};
use crate::model::Spectrum;
use crate::model::problem::{Operators, Problem};

/// The coordinates `R x`, in which the energy inner product is the plain one.
pub struct Energy {
    pub factor: Cholesky,
    /// `R^T`.
    pub transposed: Matrix,
}

impl Energy {
    pub fn new(mass: &BlockBand) -> Self {
        let factor = mass.cholesky();
        Self { transposed: factor.transposed(), factor }
    }

    /// Back to the unknowns of the space.
    pub fn unknowns(&self, x: Matrix) -> Matrix {
        self.factor.solve(Op::Plain, x)
    }
}

pub struct Meshes<'a> {
    pub coarse: Operators<'a>,
    pub energy: Energy,
    finer: Option<Finer<'a>>,
}

pub struct Finer<'a> {
    pub fine: Operators<'a>,
    pub bisection: Bisection,
}

impl<'a> Meshes<'a> {
    pub fn new(problem: Problem<'a>, space: Space, with_estimates: bool) -> Self {
        let finer = with_estimates.then(|| Bisection::new(&space)).map(|bisection| Finer {
            fine: Operators::new(problem, bisection.space.clone()),
            bisection,
        });
        let coarse = Operators::new(problem, space);
        Self { energy: Energy::new(&coarse.mass), coarse, finer }
    }

    /// Errors from the finer mesh, or zeros where none are wanted.
    pub fn estimate<T: Default>(&self, errors: impl FnOnce(&Finer) -> T) -> T {
        self.finer.as_ref().map(errors).unwrap_or_default()
    }

    /// The results for some eigenpairs in energy coordinates, with the eigenvalues times `scale`.
    pub fn spectrum(&self, pairs: &Eigenpairs, scale: f64, trace: f64) -> Spectrum {
        let settings = self.coarse.problem.settings;
        let values: Vec<f64> = pairs.values.iter().map(|value| value * scale).collect();
        let modes = self.energy.unknowns(pairs.vectors.leading_columns(settings.modes));
        let mut spectrum = Spectrum::new(&self.coarse.space, &values, &modes, settings);
        (spectrum.mesh_sum.trace, spectrum.mesh_sum.scale) = (trace, scale);
        spectrum
    }
}

impl Finer<'_> {
    /// The relative change in the first eigenvalue of `A^-1 Q A^-H`, from one step of the power
    /// iteration on this mesh. Every computed mode takes the step, in case another overtakes.
    pub fn power_step(
        &self,
        modes: &Matrix,
        values: &[f64],
        lu: &BlockLu,
        covariance: impl Fn(&Matrix) -> Matrix,
    ) -> f64 {
        let (fine, responses) = (&self.fine, self.bisection.prolong(modes));
        let forcing = lu.solve(Op::Adjoint, fine.weigh(&responses));
        let load = covariance(&forcing);
        let forcing_energy = forcing.column_dots(&load);
        let responses = lu.solve(Op::Plain, load);
        let response_energy = responses.column_dots(&fine.weigh(&responses));
        let values = &values[..forcing_energy.len()];
        // The flatter the spectrum, the less of the way one step goes.
        let steps = 1.0 / (1.0 - values[values.len() - 1] / values[0]);
        let change = |j: usize| {
            let (half_step, step) = (forcing_energy[j], response_energy[j] / forcing_energy[j]);
            (half_step - values[j]).abs() + (step - half_step).abs() * steps
                - (values[0] - values[j])
        };
        (1..values.len()).map(change).fold(change(0), f64::max) / values[0]
    }
}
