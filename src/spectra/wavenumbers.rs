//! Axes of wavenumbers that cover the energy, and integrals along any axis from zero to infinity.
//! A pipe's azimuthal orders are summed instead, by interpolating between those that are known.

/// The first streamwise and spanwise wavenumbers at an accuracy of 1%. The density is flat below them.
const FIRST: [f64; 2] = [0.02, 0.08];

/// Geometric axes of alpha and beta, out to three over the Kolmogorov length at the lowest height.
pub fn covering(re_tau: f64, lowest_y_plus: f64, accuracy: f64) -> [Vec<f64>; 2] {
    let (strictness, kolmogorov_plus) =
        ((1e-2 / accuracy).max(1.0), (0.4 * lowest_y_plus).sqrt().sqrt().max(1.5));
    let step = 0.4 / (1.0 + 0.2 * libm::log(strictness));
    FIRST.map(|first| {
        let first = first / libm::cbrt(strictness);
        let last = 3.0 * re_tau / kolmogorov_plus * strictness.sqrt().sqrt();
        let count = (libm::log(last / first) / step).ceil().max(8.0) as usize;
        (0..=count).map(|j| first * libm::exp(step * j as f64)).collect()
    })
}

/// A geometric axis that starts a decade lower.
pub fn lengthened(axis: &[f64]) -> Vec<f64> {
    let step = libm::log(axis[1] / axis[0]);
    let added = (1..=(std::f64::consts::LN_10 / step).ceil() as i32).rev();
    added.map(|j| axis[0] * libm::exp(-step * f64::from(j))).chain(axis.iter().copied()).collect()
}

/// Every order at first, and then ever fewer, up to `last`.
pub fn orders(last: f64, accuracy: f64) -> Vec<f64> {
    let growth = 1.0 + 0.3 * libm::pow((accuracy / 1e-2).min(1.0), 0.4);
    let next = |&n: &f64| (n < last.max(8.0)).then(|| (growth * n - 0.5).floor().max(n + 1.0));
    std::iter::successors(Some(0.0), next).collect()
}

/// Weights for a one-sided sum over all orders, from some of them. Between those, the density times
/// about the order is taken as linear in about its logarithm.
fn order_weights(axis: &[f64]) -> Vec<f64> {
    let (place, scale) = (|n: f64| libm::asinh(0.5 * n), |n: f64| libm::hypot(n, 2.0));
    let mut weights = vec![1.0; axis.len()];
    weights[0] += axis[0] - 0.5;
    for (i, ends) in axis.windows(2).enumerate() {
        let (span, gap) = (place(ends[1]) - place(ends[0]), ends[1] - ends[0]);
        for (own, other) in [(0, 1), (1, 0)] {
            let term =
                |n: f64| (place(n) - place(ends[other])).abs() / span * scale(ends[own]) / scale(n);
            weights[i + own] += match gap {
                ..64.0 => (1..gap as usize).map(|j| term(ends[0] + j as f64)).sum(),
                _ => 0.5 * span * scale(ends[own]) - 0.5,
            };
        }
    }
    weights
}

/// Weights for an ascending axis, with the density taken as flat below it and zero above it. The
/// rule is the trapezoidal one: in the logarithm if the axis is geometric, where it converges fast.
pub fn weights(axis: &[f64], is_orders: bool) -> Vec<f64> {
    if is_orders {
        return order_weights(axis);
    }
    let last = axis.len() - 1;
    let step = if last > 1 && axis[0] > 0.0 { libm::log(axis[1] / axis[0]) } else { f64::NAN };
    if last > 1
        && axis.windows(2).all(|pair| (libm::log(pair[1] / pair[0]) / step - 1.0).abs() < 1e-3)
    {
        let weight =
            |(i, k): (usize, &f64)| k * step / if i == 0 { -libm::expm1(-step) } else { 1.0 };
        return axis.iter().enumerate().map(weight).collect();
    }
    let edge = |i: usize| if i == 0 { 0.0 } else { 0.5 * (axis[i - 1] + axis[i.min(last)]) };
    (0..=last).map(|i| edge(i + 1) - edge(i)).collect()
}

/// The estimated error of the integral of a positive density: its change if every other point is
/// left out, and what could lie beyond each end.
pub fn error(axis: &[f64], is_orders: bool, density: &[f64]) -> f64 {
    // Orders that follow each other are summed exactly.
    let is_exact = |i: usize| is_orders && axis.get(i + 1).is_none_or(|next| next - axis[i] == 1.0);
    let integral = |stride: usize| {
        let kept = (0..axis.len()).filter(|&i| i % stride == 0 || is_exact(i));
        let (axis, density): (Vec<f64>, Vec<f64>) = kept.map(|i| (axis[i], density[i])).unzip();
        weights(&axis, is_orders)
            .iter()
            .zip(density)
            .map(|(weight, value)| weight * value)
            .sum::<f64>()
    };
    let last = axis.len() - 1;
    if last < 4 {
        return f64::INFINITY;
    }
    let below = axis[0] * (density[0] - density[1]).abs() / (axis[1] / axis[0] - 1.0).min(1.0);
    let decay =
        libm::log(density[last - 1] / density[last]) / libm::log(axis[last] / axis[last - 1]);
    let above = axis[last] * density[last] / (decay - 1.0).max(0.1);
    // Halving the step takes at least three quarters off the error.
    (integral(1) - integral(2)).abs() / 3.0 + below + above
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sums_over_the_orders_are_within_their_estimated_error() {
        let (mut rng, axis) = (fastrand::Rng::with_seed(2), orders(1e4, 1e-2));
        for _ in 0..50 {
            let scale = 0.5 * libm::pow(400.0, rng.f64());
            let at = |n: f64| (1.0 + (n / scale).powi(2)).powi(-2);
            let density: Vec<f64> = axis.iter().map(|&n| at(n)).collect();
            let found: f64 = weights(&axis, true).iter().zip(&density).map(|(a, b)| a * b).sum();
            let (exact, error) = (
                (0..100_000).map(|n| at(n.into())).sum::<f64>() - 0.5,
                error(&axis, true, &density),
            );
            assert!((found - exact).abs() <= 2.0 * error + 1e-3 * exact && error < 5e-3 * exact);
        }
    }

    #[test]
    fn integrals_are_within_their_estimated_error() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let scale = 0.5 + 20.0 * rng.f64();
            let even: Vec<f64> = (0..rng.usize(20..200)).map(|j| j as f64 * 0.2 * scale).collect();
            for (axis, most) in [(&covering(1000.0, 15.0, 1e-2)[0], 1e-3), (&even, 0.1)] {
                let density: Vec<f64> =
                    axis.iter().map(|k| (1.0 + (k / scale).powi(2)).powi(-2)).collect();
                let found: f64 =
                    weights(axis, false).iter().zip(&density).map(|(a, b)| a * b).sum();
                let exact = std::f64::consts::FRAC_PI_4 * scale;
                assert!(
                    (found - exact).abs() <= 2.0 * error(axis, false, &density)
                        && error(axis, false, &density) < most * exact
                );
            }
        }
    }
}
