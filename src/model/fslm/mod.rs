//! Forced stochastic linear modes (FSLM), and the stochastic linear modes (SLM) that come with them.
//!
//! The paper's cross-spectral density `S` of the response has two sources: a white force, and the
//! noise, which is made of the modes of `S` after the first. With `lambda_1` and `phi_1` the first
//! eigenvalue and mode of `S`, FSLM is therefore the fixed point
//!
//! ```text
//! S = F + T (S - lambda_1 phi_1 phi_1^H) T^H
//! ```
//!
//! `F = A~^-1 Q A~^-H` is the response to the force, and `T = -A~^-1 N` takes the noise to its
//! response, but for a sign that cancels. SLM is the second term alone, so it has the noise of the converged FSLM. `../slm.rs`
//! has the other choice, which is the noise of the resolvent. `A~` is the paper's stochastic operator, `Q` is the
//! covariance of the force, and `N` is the viscous diffusion and lift-up that act on the noise.
//!
//! All of it is solved for a force whose amplitude peaks at 1. The eigenvalues are then multiplied by `first_guess.scale`,
//! which is one over the square of the resolvent's first gain. That is the paper's amplitude for a first SPOD eigenvalue of 1.
//! `first_guess.error` is the relative mesh error of that factor.
//!
//! Some words are used throughout. `../mesh/mod.rs` has those about meshes and flows.
//!
//! - Dense matrices are in *energy coordinates*, in which the energy of a vector is its squared norm.
//! - A `Row` holds a vector `x` as its adjoint `x^H`. So `row.times(T)` is the adjoint of `T^H x`.
//! - `tolerance` is the user's limit on the relative change in `S` over one step.
//! - `accuracy` is the user's limit on the relative error of a first eigenvalue. A model's *allowed error* is that
//!   times its *allowance*, which is 1 for FSLM and 100 for SLM. The mesh and the iteration may each leave that much.
//!   The mesh's part includes `first_guess.error`, and `allowed_mesh_error` is what that leaves.
//!
//! | File | What it computes |
//! |---|---|
//! | `operator` | `A~`, `N` and `Q` on a mesh |
//! | `equation` | `F` and `T` |
//! | `iteration`, `step` | The paper's Algorithm 1, with every mode after the first in the noise |
//! | `acceleration` | The same fixed point in fewer steps |
//! | `stopping` | When the iteration ends |
//! | `remainder` | What further steps would still add |
//! | `overtaking` | Whether another mode has become the first |
//! | `grading` | Where the mesh is fine |
//! | `estimate`, `lifetime` | The error that the mesh leaves |
//! | `truncated` | Algorithm 1 with a finite number `N_sigma` of noise modes |

mod acceleration;
mod equation;
mod estimate;
mod grading;
mod iteration;
mod lifetime;
mod operator;
mod overtaking;
mod remainder;
mod step;
mod stopping;
pub mod truncated;

pub use equation::{Equation, Precision};
pub use operator::slm_symbol;
pub use overtaking::{DOMINANCE_LIMIT, has_no_dominant_mode};
pub use remainder::GROSS_ITERATION_ERROR;

use super::mesh::{Meshes, SymbolAt};
use super::method::Method;
use super::solution::Findings;
use super::{Settings, Spectrum, Status};

/// A wave with no fixed point is flagged on any mesh. Its mesh is refined only once, and
/// only if its error is over this many times what is allowed, since the mesh may be the cause.
const EXCESS_WORTH_REFINING: f64 = 100.0;

/// How FSLM is solved, together with the SLM of its converged noise.
pub fn method(settings: &Settings) -> Method {
    let operator = operator::operator;
    let symbol: Option<SymbolAt> = Some(operator::symbol);
    if settings.keeps_all_noise() {
        Method { operator, symbol, meshes: grading::meshes, attempt }
    } else {
        Method { operator, symbol, meshes: grading::for_noise_modes, attempt: truncated::attempt }
    }
}

/// Iterates to the fixed point on one mesh, and estimates the error of that mesh.
fn attempt(meshes: &Meshes, before: Option<Findings>) -> Option<Findings> {
    let problem = meshes.coarse.problem;
    let first_guess = problem.first_guess;
    let equation = Equation::new(meshes);
    let point = iteration::fixed_point(&equation, problem)?;
    let mesh_errors =
        meshes.estimate(|finer| estimate::errors(meshes, finer, &equation.dynamics, &point));

    let mut found = Findings::default();
    for outcome in point.outcomes() {
        let mesh_error = mesh_errors.of(outcome.model);
        found.excess = found.excess.max(mesh_error / problem.allowed_mesh_error(outcome.model));

        let allowed = problem.settings.allowed_error(outcome.model);
        let has_settled =
            point.meets_tolerance && outcome.iteration_error <= allowed.max(GROSS_ITERATION_ERROR);
        let spectrum = Spectrum {
            status: if has_settled { Status::Ok } else { Status::NotConverged },
            error_estimate: mesh_error + first_guess.error,
            iteration_error: outcome.iteration_error,
            ..meshes.spectrum(&outcome.pairs, first_guess.scale, outcome.trace)
        };
        found.spectra.insert(outcome.model, spectrum);
    }
    if point.is_cycling && (found.excess < EXCESS_WORTH_REFINING || before.is_some()) {
        // That ends the refinement.
        found.excess = 0.0;
    }
    found.convergence = point.history;
    Some(found)
}
