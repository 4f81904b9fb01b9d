//! The turbulent channel: its mean and stress profiles, its eddy viscosity, and a wave in it.
//!
//! Lengths are in half-heights and velocities in friction velocities, so the viscosity is
//! `1 / Re_tau`. Profiles are those of the lower half, against the distance from its wall.

mod built_in;
mod cess;
pub mod checks;
mod profile;
pub mod quadrature;
mod spline;
mod wave;

pub use built_in::{FITTED_RE_TAU, MeanModel};
pub use cess::Cess;
pub use profile::{Flow, FlowError, STRESSES, Statistics};
pub use spline::Curve;
pub use wave::{Parity, Wave};
