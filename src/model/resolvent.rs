//! A resolvent's gains: with `M = R^T R`, the singular values of `R A^-1 R^T`.

use super::meshes::{Energy, Meshes};
use super::operators::Operators;
use super::{Settings, Spectrum};
use crate::galerkin::Mode;
use crate::linalg::{BlockBand, BlockLu, Eigenpairs, Hermitian, Matrix, Op, leading_eigenpairs};

pub struct Resolvent {
    pub lu: BlockLu,
    /// The response to white forcing, in energy coordinates.
    pub csd: Hermitian,
    /// The squared gains, and the response modes in energy coordinates.
    pub pairs: Eigenpairs,
    /// The leading response modes, as unknowns.
    pub responses: Matrix,
}

impl Resolvent {
    pub fn new(
        operator: BlockBand,
        energy: &Energy,
        settings: &Settings,
        count: usize,
    ) -> Option<Self> {
        let lu = operator.factorise();
        let adjoint = energy.factor.times(&lu.solve(Op::Adjoint, energy.transposed.clone()));
        let adjoint = adjoint.with_zero_corner(energy.factor.first_order());
        let csd = Hermitian::product(&adjoint, &adjoint);
        let pairs = leading_eigenpairs(&csd, count)?;
        let responses = energy.unknowns(pairs.vectors.leading_columns(settings.pairs_wanted()));
        Some(Self { lu, csd, pairs, responses })
    }

    pub fn spectrum(&self, operators: &Operators, settings: &Settings) -> Spectrum {
        let gains: Vec<f64> = self.pairs.values.iter().map(|value| value.sqrt()).collect();
        let mut spectrum = Spectrum::new(&operators.space, &gains, &self.responses, settings);
        spectrum.mesh_sum.trace = self.csd.trace();
        if settings.forcing {
            let forcing = self.lu.solve(Op::Adjoint, operators.weigh(&self.responses));
            let forcing = forcing.scaled_columns(|j| 1.0 / gains[j]);
            let mode = |j| Mode::new(&operators.space, &forcing, j);
            spectrum.forcing = (0..spectrum.modes.len()).map(mode).collect();
        }
        spectrum
    }
}

/// The relative change in the first gain, if every element were halved. `lu` is on that finer mesh.
pub fn gain_error(meshes: &Meshes, resolvent: &Resolvent, lu: &BlockLu) -> f64 {
    0.5 * meshes.power_step(&resolvent.responses, &resolvent.pairs.values, lu, |forcing| {
        meshes.fine.weigh(forcing)
    })
}
