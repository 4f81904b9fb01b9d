//! Wavenumbers that cover the energy of a flow, for a user who gives none.
//!
//! An axis is geometric. It starts where the spectrum has become flat, and ends in the dissipative range. At an
//! accuracy tighter than the usual one it is longer at both ends, and finer.

/// The accuracy for which the next numbers were set. A tighter accuracy has a *strictness*, which says how many times tighter
/// it is. A looser one has the strictness 1.
const USUAL_ACCURACY: f64 = 1e-2;
/// The first streamwise wavenumber. It falls as the cube root of the strictness.
pub const FIRST_ALPHA: f64 = 0.02;
/// The same for the spanwise one.
pub const FIRST_BETA: f64 = 0.08;
/// The last wavenumber, times the Kolmogorov length. It grows as the fourth root of the strictness.
const LAST: f64 = 3.0;
/// The Kolmogorov length in wall units is the fourth root of this times y+, as in the logarithmic layer.
const VON_KARMAN: f64 = 0.4;
/// Nearer to the wall, it levels off at this many wall units.
const LEAST_KOLMOGOROV_PLUS: f64 = 1.5;
/// The step in the logarithm of the wavenumber.
const STEP: f64 = 0.4;
/// The steps get denser by this share each time that the strictness grows by the factor e.
const DENSER_STEPS: f64 = 0.2;
/// An axis has at least this many steps, and a pipe's orders reach at least this.
const FEWEST_STEPS: f64 = 8.0;
/// Once they no longer follow each other, a pipe's orders grow by about this share at each step.
const ORDER_GROWTH: f64 = 0.3;
/// That share falls as this power of the strictness.
const ORDER_GROWTH_EXPONENT: f64 = 0.4;

/// An axis from about `first` into the dissipative range of the lowest height.
pub fn covering(first: f64, re_tau: f64, lowest_y_plus: f64, accuracy: f64) -> Vec<f64> {
    let strictness = (USUAL_ACCURACY / accuracy).max(1.0);
    let kolmogorov_plus = (VON_KARMAN * lowest_y_plus).sqrt().sqrt().max(LEAST_KOLMOGOROV_PLUS);
    let first = first / libm::cbrt(strictness);
    let last = LAST * re_tau / kolmogorov_plus * strictness.sqrt().sqrt();
    let step = STEP / (1.0 + DENSER_STEPS * libm::log(strictness));
    let steps = (libm::log(last / first) / step).ceil().max(FEWEST_STEPS) as usize;
    (0..=steps).map(|j| first * libm::exp(step * j as f64)).collect()
}

/// The same geometric axis, but starting a decade lower.
pub fn lengthened(axis: &[f64]) -> Vec<f64> {
    let step = libm::log(axis[1] / axis[0]);
    let added_steps = (std::f64::consts::LN_10 / step).ceil() as i32;
    let added = (1..=added_steps).rev().map(|j| axis[0] * libm::exp(-step * f64::from(j)));
    added.chain(axis.iter().copied()).collect()
}

/// A pipe's azimuthal orders from zero to `last`: every one at first, and then ever fewer.
pub fn orders(last: f64, accuracy: f64) -> Vec<f64> {
    let leniency = (accuracy / USUAL_ACCURACY).min(1.0);
    let growth = 1.0 + ORDER_GROWTH * libm::pow(leniency, ORDER_GROWTH_EXPONENT);
    let last = last.max(FEWEST_STEPS);
    // Rounding down from half an order lower keeps the steps at one for longer, where the low orders differ most.
    let next =
        |&order: &f64| (order < last).then(|| (growth * order - 0.5).floor().max(order + 1.0));
    std::iter::successors(Some(0.0), next).collect()
}
