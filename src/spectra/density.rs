//! The one-sided spectral density at one height and pair of wavenumbers.
//!
//! The frequencies are `alpha U + s sinh(t)` in even steps of `t`, where `s` is about the width of
//! the force's band at that height. They reach as far as the force does at any height. The steps and
//! the mesh are each refined until a coarser one gives nearly the same.

use super::probe::Probe;
use crate::flow::{Flow, Parity, Wave};
use crate::galerkin::{Grading, Space};
use crate::linalg::simd::{LANES, Lanes};
use crate::model::LocalConstants;

const MAX_ELEMENTS: usize = 250;
const FINEST_STEP: f64 = 0.01;
/// Past this many times `1 / k` from the centre, the two parities are alike.
const APART: f64 = 5.0;

pub struct Density {
    /// uu, vv, ww and uv, per unit alpha and beta.
    pub stresses: [f64; 4],
    /// The mean frequency of u, v and w.
    pub frequencies: [f64; 3],
    /// The estimated relative errors of the variances, from the mesh and from the frequencies.
    pub mesh_error: f64,
    pub frequency_error: f64,
}

/// Over all the frequencies and over every other: the four stresses, and three of them times omega.
type Sums = [[f64; 7]; 2];

struct Case<'a> {
    flow: &'a Flow,
    constants: &'a LocalConstants,
    wave: Wave,
    distance: f64,
}

/// `distance` is from the nearer wall. `None` if the arithmetic breaks down.
pub fn density(
    flow: &Flow,
    constants: &LocalConstants,
    [alpha, beta]: [f64; 2],
    distance: f64,
    accuracy: f64,
) -> Option<Density> {
    let case = Case { flow, constants, wave: Wave { alpha, beta, omega: 0.0 }, distance };
    let grading = case.grading()?;
    let finer = |elements: usize| (4 * elements).div_ceil(3).min(MAX_ELEMENTS);
    let mut elements =
        ((grading.total() * libm::pow(1e-2 / accuracy, 0.15)) as usize).clamp(8, MAX_ELEMENTS / 2);
    let (mut step, mut probes) = (0.3, case.probes(&grading, elements));
    let (mut sums, mut frequency_error);
    loop {
        sums = case.integrate(&probes, step);
        frequency_error = difference(&sums[0], &sums[1])?;
        if frequency_error <= 0.4 * accuracy || step < FINEST_STEP {
            break;
        }
        step *= 0.6;
    }
    loop {
        elements = finer(elements);
        probes = case.probes(&grading, elements);
        let coarser = std::mem::replace(&mut sums, case.integrate(&probes, step));
        let mesh_error = difference(&sums[0], &coarser[0])?;
        if mesh_error <= 0.5 * accuracy || elements == MAX_ELEMENTS {
            let [uu, vv, ww, uv, moments @ ..] = sums[0];
            let frequencies = [0, 1, 2].map(|i| moments[i] / sums[0][i]);
            return Some(Density {
                stresses: [uu, vv, ww, uv],
                frequencies,
                mesh_error,
                frequency_error,
            });
        }
    }
}

/// The largest relative difference in a variance.
fn difference(a: &[f64; 7], b: &[f64; 7]) -> Option<f64> {
    let floor = 1e-12 * (a[0] + a[1] + a[2]);
    floor
        .is_normal()
        .then(|| (0..3).map(|i| (a[i] - b[i]).abs() / a[i].max(floor)).fold(0.0, f64::max))
}

impl Case<'_> {
    /// Towards the wall, and towards the height on the scale `1 / k`.
    fn grading(&self) -> Option<Grading> {
        let Self { flow, distance, .. } = *self;
        let k = self.wave.k_squared().sqrt();
        let wall = 1.0 / (flow.re_tau() / 8.0 + k / 2.0);
        let core = 1.0 / (k + 1.0 / (distance + wall));
        let attachment = 0.15 + 0.85 / (1.0 + (k * distance / 4.0).powi(2));
        let density = |d: f64| {
            let reach = 0.3 + 0.7 / (1.0 + (k * (d - distance) / 10.0).powi(2));
            let (logarithmic, focused) =
                (1.4 * attachment / (d + wall), 2.2 / ((d - distance).abs() + core));
            reach * (logarithmic * logarithmic + focused * focused + 9.0).sqrt()
        };
        (core > 1e-12 && k > 1e-12).then(|| Grading::new(Grading::sample(density)))
    }

    fn probes(&self, grading: &Grading, elements: usize) -> Vec<Probe> {
        let Self { flow, constants, wave, distance } = *self;
        let (breaks, is_apart) =
            (grading.breaks(elements), wave.k_squared().sqrt() * (1.0 - distance) > APART);
        let probe = |parity: Parity| {
            Probe::new(flow, constants, wave, Space::new(&breaks, wave, parity), distance)
        };
        [Parity::Odd, Parity::Even]
            .into_iter()
            .take(if is_apart { 1 } else { 2 })
            .map(probe)
            .collect()
    }

    fn integrate(&self, probes: &[Probe], step: f64) -> Sums {
        let Self { flow, constants, wave, distance } = *self;
        let k = wave.k_squared().sqrt();
        // A large eddy is felt here, but is driven further out.
        let at = flow.at(distance.max(10.0 * flow.viscosity()).max((0.3 / k).min(0.2)));
        let (centre, width) =
            (wave.alpha * at.mean, constants.force_bandwidth * k * at.vv.sqrt().max(0.1));
        let margin = 10.0 * constants.force_bandwidth * k;
        let [first, last] = [-margin, wave.alpha * flow.at(1.0).mean + margin]
            .map(|end| libm::asinh((end - centre) / width));
        let count = (((last - first) / step) as usize + 1).next_multiple_of(LANES);
        let (step, mut sums) = ((last - first) / (count - 1) as f64, [[0.0; 7]; 2]);
        for start in (0..count).step_by(LANES) {
            let growth: [f64; LANES] =
                std::array::from_fn(|lane| libm::exp(first + step * (start + lane) as f64));
            let omega = Lanes(growth.map(|growth| centre + 0.5 * width * (growth - 1.0 / growth)));
            for [uu, vv, ww, uv] in probes.iter().map(|probe| probe.covariance(omega)) {
                for (lane, growth) in growth.into_iter().enumerate() {
                    // Four quadrants of (alpha, beta), and half of each parity's half-channel result.
                    let weight =
                        4.0 / probes.len() as f64 * step * 0.5 * width * (growth + 1.0 / growth);
                    let [uu, vv, ww, uv, omega] =
                        [uu, vv, ww, uv, omega].map(|lanes| lanes.0[lane]);
                    for (i, term) in
                        [uu, vv, ww, uv, omega * uu, omega * vv, omega * ww].into_iter().enumerate()
                    {
                        sums[0][i] += weight * term;
                        sums[1][i] += if lane % 2 == 0 { 2.0 * weight * term } else { 0.0 };
                    }
                }
            }
        }
        sums
    }
}
