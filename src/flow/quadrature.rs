//! Grids across the channel, and weights that integrate on them.

use std::f64::consts::PI;
use std::sync::{Mutex, PoisonError};

/// Chebyshev-Gauss-Lobatto points, ascending from -1 to 1 and exactly symmetric.
pub fn chebyshev_points(count: usize) -> Vec<f64> {
    let n = count as f64 - 1.0;
    let lower = (0..count.div_ceil(2)).map(|j| libm::sin(PI * (2.0 * j as f64 - n) / (2.0 * n)));
    let mut points: Vec<f64> = lower.collect();
    (0..count / 2).rev().for_each(|j| points.push(-points[j]));
    points
}

/// Whether each point has its mirror image at the other end of the list.
pub fn is_symmetric(y: &[f64]) -> bool {
    y.iter().zip(y.iter().rev()).all(|(a, b)| (a + b).abs() < 1e-6)
}

/// The Clenshaw-Curtis weights of the Chebyshev points. Their cost goes as the square of `count`, and
/// a loop in Python asks for the same again, so the last are kept.
fn chebyshev_weights(count: usize) -> Vec<f64> {
    static LAST: Mutex<Vec<f64>> = Mutex::new(vec![]);
    let mut last = LAST.lock().unwrap_or_else(PoisonError::into_inner);
    if last.len() != count {
        *last = clenshaw_curtis(count);
    }
    last.clone()
}

fn clenshaw_curtis(count: usize) -> Vec<f64> {
    let n = count - 1;
    let cosines: Vec<f64> = (0..n).map(|j| libm::cos(2.0 * PI * j as f64 / n as f64)).collect();
    let weight = |j: usize| {
        let term = |k: usize| {
            let copies = if 2 * k == n { 1.0 } else { 2.0 };
            copies * cosines[j * k % n] / (4 * k * k - 1) as f64
        };
        let copies = if j == 0 { 1.0 } else { 2.0 };
        copies * (1.0 - (1..=n / 2).map(term).sum::<f64>()) / n as f64
    };
    let half: Vec<f64> = (0..=n / 2).map(weight).collect();
    (0..count).map(|j| half[j.min(n - j)]).collect()
}

/// Weights for ascending points between the walls at -1 and 1: Clenshaw-Curtis on a Chebyshev
/// grid, and otherwise the trapezoidal rule for a function that is zero at the walls.
pub fn weights_for(y: &[f64]) -> Vec<f64> {
    let n = y.len();
    if n > 2 && chebyshev_points(n).iter().zip(y).all(|(a, b)| (a - b).abs() < 1e-6) {
        return chebyshev_weights(n);
    }
    let before = |j: usize| if j == 0 { -1.0 } else { y[j - 1] };
    (0..n).map(|j| 0.5 * (y.get(j + 1).unwrap_or(&1.0) - before(j))).collect()
}

/// The weights of points in the lower half, each standing for its mirror image too.
pub fn half_weights(y: &[f64]) -> Vec<f64> {
    let mirrored = y.iter().rev().filter(|y| **y < -1e-9).map(|y| -y);
    let weights = weights_for(&y.iter().copied().chain(mirrored).collect::<Vec<f64>>());
    y.iter()
        .zip(weights)
        .map(|(y, weight)| if *y < -1e-9 { 2.0 * weight } else { weight })
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn chebyshev_weights_integrate_polynomials_exactly() {
        for count in [9, 10, 65] {
            let y = chebyshev_points(count);
            for power in [0, 2, 8] {
                let sum: f64 = y.iter().zip(weights_for(&y)).map(|(y, w)| w * y.powi(power)).sum();
                assert!((sum - 2.0 / f64::from(power + 1)).abs() < 1e-14);
            }
        }
    }
}
