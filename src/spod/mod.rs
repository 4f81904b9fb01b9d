//! Spectral proper orthogonal decomposition, and the comparison of modes.

mod decomposition;
mod plane;
mod timing;
mod welch;

pub use decomposition::{CrossSpectra, Decomposition};
pub use plane::{PlaneTransform, wall_shear};
pub use timing::even_step;
pub use welch::Welch;

use crate::linalg::C64;

/// `|<a, b>| / (|a| |b|)` in the energy inner product with these weights: the paper's beta.
pub fn collinearity(a: &[[C64; 3]], b: &[[C64; 3]], weights: &[f64]) -> f64 {
    let mut dot = C64::ZERO;
    let mut a_energy = 0.0;
    let mut b_energy = 0.0;
    for ((a, b), weight) in a.iter().zip(b).zip(weights) {
        for (a, b) in a.iter().zip(b) {
            dot += weight * a.conj() * b;
            a_energy += weight * a.norm_sqr();
            b_energy += weight * b.norm_sqr();
        }
    }
    // A NaN's sign depends on the processor, so a mode of zeros gets the standard one.
    Some((dot.norm_sqr() / (a_energy * b_energy)).sqrt())
        .filter(|value| value.is_finite())
        .unwrap_or(f64::NAN)
}

#[cfg(test)]
mod tests;
