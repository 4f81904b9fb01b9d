//! The energy spectra of the *local model*, which is this project's own and is not in the paper.
//!
//! Like FSLM, it is a linearised Navier-Stokes operator `A` with a random force `f`, but it needs no iteration. `A` has an eddy
//! viscosity and a damping that vary with the height. The force is made of three independent random fields `xi`, here called
//! *noises*, each of which is white in y and is then smoothed over the size of the local eddies:
//!
//! ```text
//! f = colour(omega) (x xi_1 + x_with_y xi_2,  y xi_2,  z xi_3)
//! colour = (1 + (omega - alpha U)^2 / (8 B^2))^-2,        B^2 = (of_sweeping k)^2 vv + (of_shear U')^2
//! ```
//!
//! Here `x`, `x_with_y`, `y` and `z` are not coordinates, but the four `Amplitudes`, which follow the Reynolds stresses. The `colour` makes the force travel with the mean velocity, within a
//! *band* of frequencies whose width is `B`. The square of the colour is like a Gaussian of standard deviation `B`, with longer tails.
//! `model/local` has all these coefficients.
//!
//! Lengths are in half-heights and velocities in friction velocities, and `k^2` is `alpha^2 + beta^2`. The unknowns are the
//! wall-normal velocity `v` and vorticity `eta`. The flow is a channel, a pipe, Couette flow or a boundary layer. A channel is
//! solved on its lower half, once for each *parity*, which is the symmetry about the centre.
//!
//! The model gives the covariance of the velocity per unit `alpha`, `beta` and `omega`. A spectrum at one
//! height is that integrated over the frequency, and a variance is the spectrum integrated over both
//! wavenumbers.
//!
//! | File | What it computes |
//! |---|---|
//! | `probe` | The covariances at a height, for one mesh and parity, at given frequencies |
//! | `frequencies` | The frequencies at which they are taken, with their weights |
//! | `sums` | Their sum over those |
//! | `grading` | Where the mesh is fine |
//! | `density` | The spectrum at one pair of wavenumbers, with mesh and frequencies refined |
//! | `axes` | Wavenumbers that cover the energy |
//! | `quadrature` | Integrals over those, with their error |

pub mod axes;
mod density;
mod frequencies;
mod grading;
mod probe;
mod quadrature;
mod sums;

pub use density::{Density, density};
pub use probe::{Height, Heights};
pub use quadrature::{AxisKind, WavenumberAxis};
