//! A mode as the files store it: across the whole flow, with a fixed phase.

use crate::flow::{Geometry, Parity};
use crate::linalg::C64;

/// The factor that makes the largest entry real and positive.
pub fn phase_of(samples: &[[C64; 3]]) -> C64 {
    let mut largest = C64::ONE;
    let mut square = 0.0;
    for z in samples.as_flattened() {
        if z.norm_sqr() > square {
            largest = *z;
            square = z.norm_sqr();
        }
    }
    largest.conj() / largest.norm_sqr().sqrt()
}

/// u, v and w at all of `ny` points, from their samples in the solved domain.
pub fn unfolded(
    geometry: Geometry,
    solved: &[[C64; 3]],
    ny: usize,
    parity: Parity,
    phase: C64,
) -> Vec<C64> {
    let mut whole = Vec::with_capacity(3 * ny);
    for (component, sign) in geometry.velocity_signs(parity).into_iter().enumerate() {
        whole.extend(solved.iter().map(|point| point[component] * phase));
        geometry.unfold(&mut whole, ny, sign);
    }
    whole
}
