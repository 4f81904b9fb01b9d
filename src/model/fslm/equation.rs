//! The dense matrices of the fixed point `S = F + T P T^H`, where `P` is the covariance of the noise.
//!
//! With the energy inner product `M = R^H R`, energy coordinates are `R` times the unknowns. In them
//!
//! ```text
//! F = (R A~^-1) Q (R A~^-1)^H        T = -R A~^-1 N R^-1
//! ```

use super::operator::Dynamics;
use crate::linalg::{Cholesky, Eigenpair, Hermitian, Matrix, Op};
use crate::model::mesh::Meshes;

/// From this many unknowns on, banded solves apply `T` faster than a dense product does.
const BANDED_FROM: usize = 128;

pub struct Equation<'a> {
    pub dynamics: Dynamics,
    /// `R`.
    energy_factor: &'a Cholesky,
    /// `F`, the response to the force.
    pub forced: Hermitian,
    /// `T`, which takes a noise to its response.
    pub transfer: Matrix,
    /// `T^H`.
    pub adjoint_transfer: Matrix,
}

/// How closely a product with `T` must agree with the dense matrix.
#[derive(Clone, Copy, PartialEq)]
pub enum Precision {
    /// The rounding errors of banded solves do no harm.
    Usual,
    /// The dense matrix itself is used. Newton steps solve with it, and repeated ones diverge if their residuals do not
    /// come from the same matrix.
    Exact,
}

impl<'a> Equation<'a> {
    pub fn new(Meshes { coarse, energy, .. }: &'a Meshes) -> Self {
        let dynamics = Dynamics::new(coarse);
        // Between plane walls eta does not act on v, so products may skip a block of zeros.
        let zero_block = coarse.space.unknowns_free_of_eta();

        let adjoint_resolvent = dynamics.lu.solve(Op::Adjoint, energy.adjoint_factor.clone());
        let force = dynamics.forcing.times(Op::Plain, &adjoint_resolvent);
        let forced = Hermitian::product(&adjoint_resolvent, &force.with_zero_corner(zero_block));

        let noise = dynamics.noise_input.times(Op::Adjoint, &adjoint_resolvent);
        let adjoint_transfer = energy.factor.solve(Op::Adjoint, noise).with_zero_corner(zero_block);
        let transfer = adjoint_transfer.adjoint();
        Self { dynamics, energy_factor: &energy.factor, forced, transfer, adjoint_transfer }
    }

    /// `T (S - lambda_1 phi_1 phi_1^H) T^H`: the response to every mode of `csd` but its first.
    pub fn noise_response(
        &self,
        csd: Matrix,
        first: &Eigenpair,
        precision: Precision,
    ) -> Hermitian {
        let noise = csd.plus_outer(-first.value, first.mode.packs());
        if precision == Precision::Exact || noise.rows() < BANDED_FROM {
            let half = noise.adjoint_times(&self.adjoint_transfer);
            return Hermitian::product(&half, &self.adjoint_transfer);
        }
        let half = self.transfer_by_solves(noise);
        Hermitian::of(&self.transfer_by_solves(half.adjoint()))
    }

    /// `T x`, from the banded matrices.
    fn transfer_by_solves(&self, x: Matrix) -> Matrix {
        let unknowns = self.energy_factor.solve(Op::Plain, x);
        let load = self.dynamics.noise_input.times(Op::Plain, &unknowns);
        self.energy_factor.times(&self.dynamics.lu.solve(Op::Plain, load))
    }
}
