//! The covariances summed over the frequencies and the parities, and how far two such sums differ.

use super::frequencies::Frequencies;
use super::probe::{Covariances, Probe};
use crate::linalg::C64;
use crate::linalg::simd::LANES;

/// A one-sided spectrum holds the energy of all four pairs of signs of alpha and beta.
const QUADRANTS: f64 = 4.0;
/// A cross-spectrum may vanish. So its error is relative to no less than this share of the geometric mean of the
/// two heights' own spectra.
pub const LEAST_CORRELATION: f64 = 0.1;

#[derive(Default)]
pub struct Sums {
    pub all: Sum,
    /// The same from every other frequency, which shows whether there are enough.
    pub every_other: Sum,
}

#[derive(Default)]
pub struct Sum {
    /// uu, vv, ww and uv.
    pub stresses: [f64; 4],
    /// uu, vv and ww, each times the frequency.
    pub moments: [f64; 3],
    /// uu, vv and ww at the reference height.
    pub reference: [f64; 3],
    /// Each of u, v and w times the conjugate of the same velocity at the reference height.
    pub cross: [C64; 3],
}

impl Sums {
    /// There is a probe for each parity, and `step` is the step of the frequencies.
    pub fn new(probes: &[Probe], frequencies: &Frequencies, step: f64) -> Self {
        // A probe forces one half of a channel, as if that were the whole. So the parities are averaged.
        let factor = QUADRANTS / probes.len() as f64;
        let mut sums = Self::default();
        for batch in frequencies.batches(step) {
            for probe in probes {
                let covariances = probe.covariances(batch.omega);
                for lane in 0..LANES {
                    let omega = batch.omega.0[lane];
                    let weight = factor * batch.weights.0[lane];
                    sums.all.add(weight, omega, &covariances, lane);
                    if lane % 2 == 0 {
                        sums.every_other.add(2.0 * weight, omega, &covariances, lane);
                    }
                }
            }
        }
        sums
    }
}

impl Sum {
    /// Adds the covariances at one frequency of a batch.
    fn add(&mut self, weight: f64, omega: f64, found: &Covariances, lane: usize) {
        for (sum, stress) in self.stresses.iter_mut().zip(&found.stresses) {
            *sum += weight * stress.0[lane];
        }
        for component in 0..3 {
            self.moments[component] += weight * (omega * found.stresses[component].0[lane]);
            self.reference[component] += weight * found.reference[component].0[lane];
            self.cross[component] += weight * found.cross[component].get(lane);
        }
    }

    /// The largest relative difference in a variance or a cross-spectrum. That in uv is left out, since uv may
    /// pass through zero. `None` if the arithmetic has broken down. The error of a variance that is under the share `negligible` of the
    /// sum of all three is relative to that share.
    pub fn difference(&self, other: &Self, negligible: f64) -> Option<f64> {
        let own_floor = negligible * self.stresses[..3].iter().sum::<f64>();
        let reference_floor = negligible * self.reference.iter().sum::<f64>();
        if !own_floor.is_normal() || !reference_floor.is_finite() {
            return None;
        }
        let has_reference = reference_floor > 0.0;
        let mut largest: f64 = 0.0;
        for i in 0..3 {
            let own = self.stresses[i].max(own_floor);
            largest = largest.max((self.stresses[i] - other.stresses[i]).abs() / own);
            if has_reference {
                let reference = self.reference[i].max(reference_floor);
                largest = largest.max((self.reference[i] - other.reference[i]).abs() / reference);
                let cross = self.cross[i].norm().max(LEAST_CORRELATION * (own * reference).sqrt());
                largest = largest.max((self.cross[i] - other.cross[i]).norm() / cross);
            }
        }
        Some(largest)
    }
}
