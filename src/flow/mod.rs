//! A wall flow: its geometry, its mean and stress profiles, its eddy viscosity, and a wave in it.
//!
//! Lengths are in half-heights, radii or `delta_99`, and velocities in friction velocities, so the viscosity is
//! `1 / Re_tau`. Profiles are against the distance from the lower wall.

mod built_in;
mod cess;
pub mod checks;
pub mod fit;
mod geometry;
mod laminar;
mod profile;
pub mod quadrature;
mod spline;
pub mod wall_layer;
mod wave;

pub use built_in::{MeanModel, fitted_re_tau};
pub use cess::Cess;
pub use geometry::Geometry;
pub(crate) use geometry::{FarEnd, Frame};
pub use profile::{Flow, FlowError, STRESSES, Statistics};
pub use spline::Curve;
pub use wave::{Parity, Wave};
