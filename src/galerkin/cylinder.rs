//! The weak forms in a pipe. With `r = 1 - d` and `b = n / r`, a velocity's gradient is
//! `i alpha (u, v, w)` along x, `(u', v', w')` along d, and
//!
//! ```text
//! (i b u,  i b v + w / r,  i b w - v / r)
//! ```
//!
//! along z. Each entry of these is a real or an imaginary combination of `v`, `v'`, `v''`, `eta` and
//! `eta'`, so a form is a 5 x 5 matrix of coefficients at each quadrature point.

use crate::flow::Wave;
use crate::linalg::simd::{LANES, Lanes, Simd, dispatch};

use super::basis::Derivative;
use super::form::Form;

#[derive(Clone, Copy, PartialEq)]
pub enum Unknown {
    V,
    Eta,
}

/// One of those five.
pub struct Slot {
    pub unknown: Unknown,
    pub derivative: Derivative,
}

pub const SLOTS: [Slot; 5] = [
    Slot { unknown: Unknown::V, derivative: Derivative::Value },
    Slot { unknown: Unknown::V, derivative: Derivative::Slope },
    Slot { unknown: Unknown::V, derivative: Derivative::Second },
    Slot { unknown: Unknown::Eta, derivative: Derivative::Value },
    Slot { unknown: Unknown::Eta, derivative: Derivative::Slope },
];

/// The factor on each slot, at the eight points of one element.
type Combination = [Lanes; 5];
/// By the test slot and the trial slot.
type Coefficients = [Combination; 5];

/// The places of the components in a `Velocity`.
const U: usize = 0;
const V: usize = 1;
const W: usize = 2;

/// The real and the imaginary parts, by the test and the trial slot, at each point.
pub fn coefficients(wave: Wave, points: &[f64], form: &Form) -> [[[Vec<f64>; 5]; 5]; 2] {
    let mut all: [[[Vec<f64>; 5]; 5]; 2] = Default::default();
    all.as_flattened_mut().as_flattened_mut().iter_mut().for_each(|own| own.reserve(points.len()));
    dispatch!(|s| for (element, distances) in points.as_chunks::<LANES>().0.iter().enumerate() {
        let found = in_element(s, &Velocity::new(s, wave, Lanes(*distances)), wave, form, element);
        let found = found.as_flattened().as_flattened();
        for (own, found) in all.as_flattened_mut().as_flattened_mut().iter_mut().zip(found) {
            own.extend_from_slice(&found.0);
        }
    });
    let is_zero = |own: &&mut Vec<f64>| own.iter().all(|x| *x == 0.0);
    all.as_flattened_mut().as_flattened_mut().iter_mut().filter(is_zero).for_each(Vec::clear);
    all
}

/// `(u / i, v, w / i)`, its slope, and the moduli of its gradient along z, with their signs.
struct Velocity {
    own: [Combination; 3],
    slope: [Combination; 3],
    across: [Combination; 3],
}

impl Velocity {
    #[inline(always)]
    fn new<S: Simd>(s: S, wave: Wave, distance: Lanes) -> Self {
        let zero = Lanes::ZERO;
        let one = s.splat(1.0);
        let alpha = s.splat(wave.alpha);
        // The curvature c = 1 / r, and the local spanwise wavenumber b.
        let c = s.div(one, s.sub(one, distance));
        let b = s.mul(s.splat(wave.beta), c);
        let k2 = s.fma(b, b, s.mul(alpha, alpha));
        // u / i = along dv - round eta, and w / i = round dv + along eta, where dv = v' - c v.
        let along = s.div(alpha, k2);
        let round = s.div(b, k2);
        // The logarithmic slope of 1 / k^2.
        let growth = s.mul(s.mul(s.splat(-2.0), s.mul(b, c)), round);
        let along_slope = s.mul(growth, along);
        let round_slope = s.mul(s.add(growth, c), round);

        let minus_c = s.sub(zero, c);
        let v = [one, zero, zero, zero, zero];
        let v_slope = [zero, one, zero, zero, zero];
        let eta = [zero, zero, zero, one, zero];
        let eta_slope = [zero, zero, zero, zero, one];
        let dv = [minus_c, one, zero, zero, zero];
        let dv_slope = [s.mul(minus_c, c), minus_c, one, zero, zero];
        let minus_round = s.sub(zero, round);
        let minus_round_slope = s.sub(zero, round_slope);
        let u = sum(s, [(along, &dv), (minus_round, &eta)]);
        let w = sum(s, [(round, &dv), (along, &eta)]);
        let u_slope = [
            (along_slope, &dv),
            (along, &dv_slope),
            (minus_round_slope, &eta),
            (minus_round, &eta_slope),
        ];
        let w_slope =
            [(round_slope, &dv), (round, &dv_slope), (along_slope, &eta), (along, &eta_slope)];
        Self {
            own: [u, v, w],
            slope: [sum(s, u_slope), v_slope, sum(s, w_slope)],
            across: [sum(s, [(b, &u)]), sum(s, [(b, &v), (c, &w)]), sum(s, [(b, &w), (c, &v)])],
        }
    }
}

#[inline(always)]
fn sum<S: Simd, const N: usize>(s: S, terms: [(Lanes, &Combination); N]) -> Combination {
    let mut sum = [Lanes::ZERO; 5];
    for (factor, term) in terms {
        for slot in 0..5 {
            sum[slot] = s.fma(factor, term[slot], sum[slot]);
        }
    }
    sum
}

/// Like the plane forms, these are times the wave's `k^2`.
#[inline(always)]
fn in_element<S: Simd>(
    s: S,
    velocity: &Velocity,
    wave: Wave,
    form: &Form,
    element: usize,
) -> [Coefficients; 2] {
    let Velocity { own, slope, across } = velocity;
    let mut parts = [[[Lanes::ZERO; 5]; 5]; 2];
    let [real, imaginary] = &mut parts;
    let spanwise = if form.spanwise.is_empty() { &form.diffusion } else { &form.spanwise };
    macro_rules! add {
        ($part:ident, $factor:expr, $coefficient:expr, $test:expr, $trial:expr) => {
            if let Some(values) = $coefficient.as_chunks().0.get(element) {
                let factor: f64 = $factor;
                let weight = s.mul(s.splat(factor * wave.k_squared()), Lanes(*values));
                for (row, test) in $part.iter_mut().zip($test) {
                    *row = sum(s, [(s.splat(1.0), row), (s.mul(weight, test), &$trial)]);
                }
            }
        };
    }
    for i in [U, V, W] {
        add!(real, 1.0, form.reaction, own[i], own[i]);
        add!(real, 1.0, form.diffusion, slope[i], slope[i]);
        add!(real, 1.0, spanwise, across[i], across[i]);
        add!(imaginary, 1.0, form.advection, own[i], own[i]);
        add!(imaginary, 1.0, form.skew, own[i], slope[i]);
        add!(imaginary, -1.0, form.skew, slope[i], own[i]);
    }
    add!(imaginary, -1.0, form.shear, own[U], own[V]);
    add!(real, -wave.alpha, form.viscosity_slope, own[U], own[V]);
    add!(real, -1.0, form.viscosity_slope, own[V], slope[V]);
    add!(real, -1.0, form.viscosity_slope, own[W], across[V]);
    parts
}
