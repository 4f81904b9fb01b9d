//! Integrals of a one-sided spectrum over a wavenumber, from zero to infinity, and their errors.
//!
//! The spectrum is known on an axis. It is taken as flat below that, and as zero above it. A pipe's azimuthal
//! orders are summed instead of integrated, by interpolating between those that are known.

use serde::{Deserialize, Serialize};

/// An axis is geometric if the logarithms of its ratios agree to this share.
const GEOMETRIC_TOLERANCE: f64 = 1e-3;
/// The orders within a gap this wide or wider are integrated, and those within a narrower one are summed.
const WIDE_GAP: f64 = 64.0;
/// An axis with fewer points than this gives no estimate of its error.
const FEWEST_POINTS: usize = 5;
/// A tail that falls as `k^-p` holds `k density / (p - 1)`. Where `p - 1` is under this, it is taken as this.
const SLOWEST_DECAY: f64 = 0.1;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum AxisKind {
    Continuous,
    /// The whole azimuthal orders of a pipe.
    Orders,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct WavenumberAxis {
    /// Ascending, and not negative.
    pub values: Vec<f64>,
    pub kind: AxisKind,
}

impl WavenumberAxis {
    pub fn len(&self) -> usize {
        self.values.len()
    }

    /// The integral is the sum of these times the spectrum.
    pub fn weights(&self) -> Vec<f64> {
        match (self.kind, self.logarithmic_step()) {
            (AxisKind::Orders, _) => order_weights(&self.values),
            (AxisKind::Continuous, Some(step)) => geometric_weights(&self.values, step),
            (AxisKind::Continuous, None) => trapezoidal_weights(&self.values),
        }
    }

    /// The estimated error of the integral of a positive spectrum: that of the steps, and what could lie
    /// beyond each end.
    pub fn error(&self, density: &[f64]) -> f64 {
        if self.len() < FEWEST_POINTS {
            return f64::INFINITY;
        }
        let k = &self.values;
        let last = k.len() - 1;
        // Halving a step takes at least three quarters off its error. What is left is a third of the change.
        let of_steps = (self.integral(density) - self.coarser_integral(density)).abs() / 3.0;

        // The spectrum is taken as flat below the axis, but may go on changing. Its slope is that of the first step. The change
        // down to zero is no less than that over the step itself.
        let first_step = (k[1] / k[0] - 1.0).min(1.0);
        let below = k[0] * (density[0] - density[1]).abs() / first_step;

        // Above it, the spectrum may go on falling by the power of the last step.
        let power = libm::log(density[last - 1] / density[last]) / libm::log(k[last] / k[last - 1]);
        let above = k[last] * density[last] / (power - 1.0).max(SLOWEST_DECAY);
        of_steps + below + above
    }

    fn integral(&self, density: &[f64]) -> f64 {
        self.weights().iter().zip(density).map(|(weight, value)| weight * value).sum()
    }

    /// From every other point. An order that is followed by the very next one needs no interpolation, and is kept too.
    fn coarser_integral(&self, density: &[f64]) -> f64 {
        let k = &self.values;
        let is_exact = |i: usize| {
            self.kind == AxisKind::Orders && k.get(i + 1).is_none_or(|next| next - k[i] == 1.0)
        };
        let kept = (0..k.len()).filter(|&i| i % 2 == 0 || is_exact(i));
        let (values, density): (Vec<f64>, Vec<f64>) = kept.map(|i| (k[i], density[i])).unzip();
        Self { values, kind: self.kind }.integral(&density)
    }

    /// `None` unless the axis is geometric.
    fn logarithmic_step(&self) -> Option<f64> {
        let [first, second, _, ..] = self.values[..] else { return None };
        let step = libm::log(second / first);
        let has_that_step =
            |two: &[f64]| (libm::log(two[1] / two[0]) / step - 1.0).abs() < GEOMETRIC_TOLERANCE;
        (first > 0.0 && self.values.windows(2).all(has_that_step)).then_some(step)
    }
}

/// The trapezoidal rule in the logarithm, which converges very fast for a smooth spectrum.
fn geometric_weights(axis: &[f64], step: f64) -> Vec<f64> {
    let mut weights: Vec<f64> = axis.iter().map(|k| k * step).collect();
    // The first point stands for all those below it too, whose weights are a geometric series.
    weights[0] /= -libm::expm1(-step);
    weights
}

/// Each point stands for the stretch halfway to its neighbours, and the first for all down to zero.
fn trapezoidal_weights(axis: &[f64]) -> Vec<f64> {
    let last = axis.len() - 1;
    let lower_edge = |i: usize| if i == 0 { 0.0 } else { 0.5 * (axis[i - 1] + axis[i.min(last)]) };
    (0..=last).map(|i| lower_edge(i + 1) - lower_edge(i)).collect()
}

/// Weights for a sum over all orders `n`, from some of them.
///
/// Between two known orders, the premultiplied spectrum is interpolated linearly against the logarithm, as on a
/// geometric axis. So that this holds at `n = 0` too, the factor `n` is replaced by `sqrt(n^2 + 4)`, and the
/// logarithm by the integral of one over that, which is `asinh(n / 2)`.
fn order_weights(axis: &[f64]) -> Vec<f64> {
    let factor = |n: f64| libm::hypot(n, 2.0);
    let logarithm = |n: f64| libm::asinh(0.5 * n);
    // Each known order counts for itself, and the first also for those below it. Order 0 has no negative twin,
    // whereas the one-sided spectrum doubles every order, so it counts half.
    let mut weights = vec![1.0; axis.len()];
    weights[0] += axis[0] - 0.5;
    for (i, ends) in axis.windows(2).enumerate() {
        let lower = ends[0];
        let upper = ends[1];
        let gap = upper - lower;
        let span = logarithm(upper) - logarithm(lower);
        // What the orders within the gap add to the weight of one of its ends.
        let added = |end: f64, other_end: f64| {
            if gap >= WIDE_GAP {
                // The integral, less the half of the end itself that it includes.
                return 0.5 * span * factor(end) - 0.5;
            }
            let share = |n: f64| {
                (logarithm(n) - logarithm(other_end)).abs() / span * factor(end) / factor(n)
            };
            (1..gap as usize).map(|j| share(lower + j as f64)).sum()
        };
        weights[i] += added(lower, upper);
        weights[i + 1] += added(upper, lower);
    }
    weights
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::spectra::axes::{FIRST_ALPHA, covering, orders};

    /// Flat up to about `scale`, and falling as the fourth power after it.
    fn spectrum(k: f64, scale: f64) -> f64 {
        (1.0 + (k / scale).powi(2)).powi(-2)
    }

    #[test]
    fn sums_over_the_orders_are_within_twice_their_estimated_error_and_a_thousandth() {
        let mut rng = fastrand::Rng::with_seed(2);
        let axis = WavenumberAxis { values: orders(1e4, 1e-2), kind: AxisKind::Orders };
        for _ in 0..50 {
            let scale = 0.5 * libm::pow(400.0, rng.f64());
            let density: Vec<f64> = axis.values.iter().map(|&n| spectrum(n, scale)).collect();
            let exact = (0..100_000).map(|n| spectrum(n.into(), scale)).sum::<f64>() - 0.5;
            let error = axis.error(&density);
            assert!((axis.integral(&density) - exact).abs() <= 2.0 * error + 1e-3 * exact);
            assert!(error < 5e-3 * exact);
        }
    }

    #[test]
    fn integrals_are_within_twice_their_estimated_error() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let scale = 0.5 + 20.0 * rng.f64();
            let even = (0..rng.usize(20..200)).map(|j| j as f64 * 0.2 * scale).collect();
            let geometric = covering(FIRST_ALPHA, 1000.0, 15.0, 1e-2);
            for (values, largest_error) in [(geometric, 1e-3), (even, 0.1)] {
                let axis = WavenumberAxis { values, kind: AxisKind::Continuous };
                let density: Vec<f64> = axis.values.iter().map(|&k| spectrum(k, scale)).collect();
                let exact = std::f64::consts::FRAC_PI_4 * scale;
                let error = axis.error(&density);
                assert!((axis.integral(&density) - exact).abs() <= 2.0 * error);
                assert!(error < largest_error * exact);
            }
        }
    }
}
