//! The mesh of a solution, the finer one that checks it, and the step from one mesh to the next.
//!
//! An error estimate says how far a result would move if every element were halved. It takes only
//! banded solves on the finer mesh, for the modes already found.

use super::Spectrum;
use super::operators::{Operators, Problem};
use crate::galerkin::{Bisection, Space};
use crate::linalg::{BlockBand, BlockLu, Cholesky, Eigenpairs, Matrix, Op};

/// No wave is refined past this.
pub const MAX_UNKNOWNS: usize = 512;
/// The mesh error falls about as this power of the element size.
const ORDER: f64 = 11.0;

/// The elements for each unit of a grading's density, as a first try.
pub fn first_density(accuracy: f64) -> f64 {
    1.25 * libm::pow(1e-4 / accuracy, 1.0 / ORDER)
}

/// The elements of the next try, after one that was `excess` times its allowed error.
pub fn more_elements(elements: usize, excess: f64) -> usize {
    let growth = libm::pow(4.0 * excess, 1.0 / ORDER).clamp(1.15, 2.0);
    ((elements as f64 * growth).ceil() as usize).min(Space::elements_for(MAX_UNKNOWNS))
}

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
    pub fine: Operators<'a>,
    pub bisection: Bisection,
}

impl<'a> Meshes<'a> {
    pub fn new(problem: Problem<'a>, space: Space) -> Self {
        let bisection = Bisection::new(&space);
        let (coarse, fine) =
            (Operators::new(problem, space), Operators::new(problem, bisection.space.clone()));
        Self { energy: Energy::new(&coarse.mass), coarse, fine, bisection }
    }

    /// The results for some eigenpairs in energy coordinates, with the eigenvalues times `scale`.
    pub fn spectrum(&self, pairs: &Eigenpairs, scale: f64, trace: f64) -> Spectrum {
        let (settings, values) =
            (self.coarse.problem.settings, pairs.values.iter().map(|value| value * scale));
        let modes = self.energy.unknowns(pairs.vectors.leading_columns(settings.modes));
        let mut spectrum =
            Spectrum::new(&self.coarse.space, &values.collect::<Vec<f64>>(), &modes, settings);
        (spectrum.mesh_sum.trace, spectrum.mesh_sum.scale) = (trace, scale);
        spectrum
    }

    /// The relative change in the first eigenvalue of `A^-1 Q A^-H`, from one step of the power
    /// iteration on the finer mesh. Every computed mode takes the step, in case another overtakes.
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
