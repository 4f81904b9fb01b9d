//! A mode as the files store it: across the whole channel, with a fixed phase.

use crate::flow::Parity;
use crate::linalg::C64;

/// The factor that makes the largest entry real and positive.
pub fn phase_of(samples: &[[C64; 3]]) -> C64 {
    let (mut largest, mut square) = (C64::ONE, 0.0);
    for z in samples.as_flattened() {
        if z.norm_sqr() > square {
            (largest, square) = (*z, z.norm_sqr());
        }
    }
    largest.conj() / largest.norm_sqr().sqrt()
}

/// Appends u, v and w across the channel, from samples of its lower half.
pub fn append_whole_channel(
    lower: &[[C64; 3]],
    ny: usize,
    parity: Parity,
    phase: C64,
    numbers: &mut Vec<f64>,
) {
    for (component, sign) in parity.mirror_signs().into_iter().enumerate() {
        let start = numbers.len();
        numbers.resize(start + 2 * ny, 0.0);
        let (profile, _) = numbers[start..].as_chunks_mut();
        for (j, point) in lower.iter().enumerate() {
            let z = point[component] * phase;
            profile[ny - 1 - j] = [sign * z.re, sign * z.im];
            profile[j] = [z.re, z.im];
        }
    }
}
