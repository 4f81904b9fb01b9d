//! The divergence-free B-spline Galerkin method.
//!
//! The unknowns are the wall-normal velocity `v` and vorticity `eta = i beta u - i alpha w` on the
//! domain that the geometry has solved. With `k^2 = alpha^2 + beta^2`,
//!
//! ```text
//! u = i (alpha v' - beta eta) / k^2        w = i (beta v' + alpha eta) / k^2
//! ```
//!
//! so every trial field is divergence-free and the pressure drops out. At the wall
//! `v = v' = eta = 0`. The geometry says what holds at the far end, and how a pipe
//! differs.
//!
//! A model gives the coefficients of its operator as a `form`. `forms` turns those into banded matrices, with the
//! integrals that the `assembler` takes over the `basis` of a `space`. A space may have a `carrier`. A solution is a `mode`.

mod assembler;
mod basis;
mod bisection;
mod carrier;
mod cylinder;
mod form;
mod forms;
mod grading;
mod mode;
mod pressure;
mod projection;
mod roughness;
mod space;
mod stored;

pub use assembler::{Assembler, Term};
pub use basis::Derivative;
pub use bisection::Bisection;
pub use carrier::Carrier;
pub use form::Form;
pub use grading::{Grading, Samples};
pub use mode::{Mode, Splines};
pub use space::{Field, Space};
pub use stored::EXTRA_KNOTS;
