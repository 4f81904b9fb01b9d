//! What all models share of their meshes: grading them, checking them and refining them.
//!
//! A mesh divides the wall-normal direction into *elements*, on each of which the velocity is a
//! polynomial. A wave's mode may be far thinner than the flow, so each wave and model gets a mesh of
//! its own, in four stages:
//!
//! 1. The model's `symbol` says, by a formula, how strongly it responds at each height.
//! 2. `peaks` finds the heights at which that is greatest, and how wide the modes there will be.
//! 3. `layers` makes a *grading* from them, which is a density of elements. It is high at the wall and at
//!    a `focus` on each peak. Its numbers are the model's `recipe`. If the mode is a packet of many oscillations, its
//!    `carrier` goes into the trial functions, and the mesh need not resolve that.
//! 4. `refinement` solves with ever more elements of that grading, until the estimated error is small.
//!    `meshes` holds a mesh together with the finer one from which that estimate comes.
//!
//! The numbers of the first three stages decide the cost and hardly the result, since the error estimate decides when a
//! mesh is fine enough. `scripts/grading.py` measures what they cost and deliver.
//!
//! Some words are used throughout:
//!
//! - Lengths are in half-heights and velocities in friction velocities. So `nu` is `1 / Re_tau`, and is also the length
//!   of one wall unit. `k^2` is `alpha^2 + beta^2`.
//! - The *unknowns* are the coefficients of the wall-normal velocity `v` and vorticity `eta` in B-splines of degree 7.
//!   There are about two to an element.
//! - Beside the paper's channel, the flow may be a pipe, Couette flow or a boundary layer. A channel is solved on its
//!   lower half, for one *parity*, which is the symmetry of a mode about the centre.
//! - `accuracy` is the user's limit on the relative mesh error of a first eigenvalue.

mod carrier;
mod focus;
mod layers;
mod meshes;
mod peaks;
mod recipe;
mod refinement;
mod symbol;

pub use focus::Focus;
pub use layers::Layers;
pub use meshes::{Finer, Meshes};
pub use recipe::{DIFFUSIVE, Recipe};
pub use refinement::{Attempt, MOST_ELEMENTS, Refinement, more_elements};
pub use symbol::{ForceCovariance, Response, Symbol, SymbolAt};
