//! The mesh of a solution, and the finer one that checks it.
//!
//! An error estimate says how far a result would move if every element were halved. It takes only
//! banded solves on the finer mesh, for the modes already found.

use crate::galerkin::{Bisection, Space};
use crate::linalg::{BlockBand, BlockLu, Cholesky, Eigenpairs, Matrix, Op};
use crate::model::Spectrum;
use crate::model::problem::{Operators, Problem};

/// The energy of a vector of unknowns `x` is `x^H M x`, where `M = R^H R` is the mass matrix. So in the
/// *energy coordinates* `R x` it is the plain squared norm, and modes are plain eigenvectors.
pub struct Energy {
    /// `R`, which is banded.
    pub factor: Cholesky,
    /// `R^H`, as a dense matrix.
    pub adjoint_factor: Matrix,
}

impl Energy {
    fn new(mass: &BlockBand) -> Self {
        let factor = mass.cholesky();
        Self { adjoint_factor: factor.adjoint(), factor }
    }

    /// From energy coordinates back to the unknowns.
    pub fn unknowns(&self, x: Matrix) -> Matrix {
        self.factor.solve(Op::Plain, x)
    }
}

pub struct Meshes<'a> {
    /// The mesh on which the wave is solved.
    pub coarse: Operators<'a>,
    /// The energy coordinates of that mesh.
    pub energy: Energy,
    finer: Option<Finer<'a>>,
}

/// The mesh with every element halved.
pub struct Finer<'a> {
    pub fine: Operators<'a>,
    /// Carries fields from the coarse mesh to this one.
    pub bisection: Bisection,
}

impl<'a> Meshes<'a> {
    pub fn new(problem: Problem<'a>, space: Space) -> Self {
        let bisection = Bisection::new(&space);
        let fine = Operators::new(problem, bisection.space.clone());
        Self { finer: Some(Finer { fine, bisection }), ..Self::without_estimates(problem, space) }
    }

    /// For a caller that judges the mesh in its own way.
    pub fn without_estimates(problem: Problem<'a>, space: Space) -> Self {
        let coarse = Operators::new(problem, space);
        Self { energy: Energy::new(&coarse.mass), coarse, finer: None }
    }

    /// The errors that a model finds from the finer mesh, or zeros if there is none.
    pub fn estimate<T: Default>(&self, errors: impl FnOnce(&Finer) -> T) -> T {
        self.finer.as_ref().map(errors).unwrap_or_default()
    }

    /// A model's results, from eigenpairs in energy coordinates and the sum of all eigenvalues. The
    /// eigenvalues are multiplied by `scale`.
    pub fn spectrum(&self, pairs: &Eigenpairs, scale: f64, trace: f64) -> Spectrum {
        let settings = self.coarse.problem.settings;
        let values: Vec<f64> = pairs.values.iter().map(|value| value * scale).collect();
        let modes = self.energy.unknowns(pairs.vectors.leading_columns(settings.modes));
        let mut spectrum = Spectrum::new(&self.coarse.space, &values, &modes, settings);
        spectrum.mesh_sum.trace = trace;
        spectrum.mesh_sum.scale = scale;
        spectrum
    }
}

impl Finer<'_> {
    /// The relative mesh error of the first eigenvalue of `S = A^-1 Q A^-H`, from one step of the power
    /// iteration on this mesh. `modes` and `values` are the coarse mesh's, `lu` is `A` on this mesh, and
    /// `covariance` multiplies by `Q` on it.
    ///
    /// The step gives two estimates of the eigenvalue of a mode `x`, of which the second is the better:
    ///
    /// ```text
    /// half step = x^H S x        whole step = |S x|^2 / (x^H S x)
    /// ```
    ///
    /// Later steps would go on as a geometric series, whose ratio is taken as the last computed eigenvalue
    /// over the first. There must therefore be several modes.
    pub fn power_step(
        &self,
        modes: &Matrix,
        values: &[f64],
        lu: &BlockLu,
        covariance: impl Fn(&Matrix) -> Matrix,
    ) -> f64 {
        let modes = self.bisection.prolong(modes);
        let adjoint = lu.solve(Op::Adjoint, self.fine.weigh(&modes));
        let force = covariance(&adjoint);
        let half_steps = adjoint.column_dots(&force);
        let responses = lu.solve(Op::Plain, force);
        let squared_responses = responses.column_dots(&self.fine.weigh(&responses));

        let values = &values[..half_steps.len()];
        let first = values[0];
        let series = 1.0 / (1.0 - values[values.len() - 1] / first);
        // Every mode takes the step. A later one matters only by as much as it could pass the first.
        let change = |j: usize| {
            let whole_step = squared_responses[j] / half_steps[j];
            let own =
                (half_steps[j] - values[j]).abs() + (whole_step - half_steps[j]).abs() * series;
            own - (first - values[j])
        };
        (1..values.len()).map(change).fold(change(0), f64::max) / first
    }
}
