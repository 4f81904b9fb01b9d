//! The local model's energy spectra.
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
