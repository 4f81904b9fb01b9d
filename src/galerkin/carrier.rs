//! Trial functions that oscillate as a packet does, so that the mesh need resolve only its envelope.
//!
//! Each B-spline `f` is multiplied by `exp(i theta)`, where the slope `kappa` of the phase `theta` is the *carrier*. The
//! product has the derivatives
//!
//! ```text
//! exp(i theta) (f' + i kappa f)        exp(i theta) (f'' + 2 i kappa f' + (i kappa' - kappa^2) f)
//! ```
//!
//! In a weak form the exponentials of the test and the trial function cancel. So each term becomes several, with other
//! coefficients, and the matrices keep their band. The carrier is zero at both ends, so their conditions do not change.

use super::basis::Derivative::{self, Second, Slope, Value};
use crate::flow::{Curve, Geometry};
use crate::linalg::C64;

pub(super) const DERIVATIVES: [Derivative; 3] = [Value, Slope, Second];
/// The carrier has the symmetry of the shear stress, which has this place among the profiles.
const SHEAR_STRESS: usize = 4;

/// The wall-normal wavenumber, against the distance from the wall.
#[derive(Debug)]
pub struct Carrier {
    pub geometry: Geometry,
    pub curve: Curve,
    /// The greatest error with which a packet may be put back on plain splines, as a share of its amplitude.
    pub shape_error: f64,
}

impl Carrier {
    /// `kappa` and its slope at each distance.
    pub fn along(&self, distances: &[f64]) -> Vec<[f64; 2]> {
        self.curve.resampled(self.geometry, SHEAR_STRESS, distances)
    }

    /// `exp(i theta)` at ascending distances that are close together, but for a common factor.
    pub(super) fn phase_factors(&self, distances: &[f64]) -> Vec<C64> {
        let wavenumbers = self.along(distances);
        let mut theta = 0.0;
        let mut factors = vec![C64::ONE];
        for (ends, at) in distances.windows(2).zip(wavenumbers.windows(2)) {
            let [kappa_below, slope_below] = at[0];
            let [kappa_above, slope_above] = at[1];
            let step = ends[1] - ends[0];
            // The trapezoidal rule with its end correction, which is exact for a cubic.
            theta += 0.5 * step * (kappa_below + kappa_above)
                + step * step * (slope_below - slope_above) / 12.0;
            factors.push(C64::new(libm::cos(theta), libm::sin(theta)));
        }
        factors
    }
}

/// At each quadrature point, the factor with which a derivative of a B-spline enters one of its product with the carrier.
/// The product's derivative is the first index. The spline's is the second, and is no higher.
pub(super) struct Leibniz(Vec<[[C64; 3]; 3]>);

impl Leibniz {
    pub fn new(carrier: &Carrier, points: &[f64]) -> Self {
        let factors = |[kappa, slope]: [f64; 2]| {
            [
                [C64::ONE, C64::ZERO, C64::ZERO],
                [C64::new(0.0, kappa), C64::ONE, C64::ZERO],
                [C64::new(-kappa * kappa, slope), C64::new(0.0, 2.0 * kappa), C64::ONE],
            ]
        };
        Self(carrier.along(points).into_iter().map(factors).collect())
    }

    /// Adds the parts of the term `factor coefficient conj(test) trial` to some sums.
    pub fn expand(
        &self,
        factor: C64,
        coefficient: &[f64],
        test: Derivative,
        trial: Derivative,
        sums: &mut Expanded,
    ) {
        if coefficient.is_empty() {
            return;
        }
        for i in 0..=test as usize {
            for j in 0..=trial as usize {
                let [real, imaginary] = &mut sums[i][j];
                real.resize(self.0.len(), 0.0);
                imaginary.resize(self.0.len(), 0.0);
                for (point, (at, value)) in self.0.iter().zip(coefficient).enumerate() {
                    let part = factor * value * at[test as usize][i].conj() * at[trial as usize][j];
                    real[point] += part.re;
                    imaginary[point] += part.im;
                }
            }
        }
    }
}

/// The real and the imaginary coefficient at each point, by the derivatives of the test spline and of the trial spline.
pub(super) type Expanded = [[[Vec<f64>; 2]; 3]; 3];
