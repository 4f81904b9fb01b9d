//! The local model's spectra at one height: its density summed over frequency and parity, and the
//! integrals of that over the wavenumbers.

mod density;
mod probe;
pub mod wavenumbers;

pub use density::{Density, density};
pub use probe::Height;
