//! How a model plugs into the refinement of meshes.

use super::mesh::{Attempt, Meshes, Refinement, SymbolAt};
use super::problem::{Operators, Problem};
use super::solution::Findings;
use crate::linalg::BlockBand;

#[derive(Clone, Copy)]
pub struct Method {
    /// Its linear operator, for those who want that itself.
    pub operator: fn(&Operators) -> BlockBand,
    /// Grades its meshes. `None` if the wave's scales are beyond double precision.
    pub meshes: fn(Problem) -> Option<Refinement>,
    /// Solves on one mesh and estimates the error, given what the mesh before gave. `None` if the
    /// arithmetic breaks down.
    pub attempt: fn(&Meshes, Option<Findings>) -> Option<Findings>,
    /// The model frozen at one height, which gives a total the modes too short for the mesh.
    pub symbol: Option<SymbolAt>,
}

impl Method {
    /// The findings on the first mesh that is fine enough, or on the finest.
    pub fn solve(self, problem: Problem) -> Option<Findings> {
        let refinement = (self.meshes)(problem)?;
        let cut_off_error = refinement.cut_off_error;
        let carrier = refinement.carrier.clone();
        let mut found = refinement.refine(|breaks, before| {
            let space = problem.space(breaks).with_carrier(carrier.clone());
            let found = (self.attempt)(&Meshes::new(problem, space), before)?;
            Some(Attempt { excess: found.excess, found })
        })?;
        for (model, spectrum) in &mut found.spectra {
            spectrum.error_estimate += model.allowance() * cut_off_error;
        }
        Some(found)
    }
}
