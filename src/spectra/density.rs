//! The one-sided spectral density at one height and pair of wavenumbers.
//!
//! The frequencies are `alpha U + s sinh(t)` in even steps of `t`, where `s` is about the width of
//! the force's band at that height. They reach as far as the force does at any height. The steps and
//! the mesh are each refined until a coarser one gives nearly the same.

use super::probe::Probe;
use crate::flow::{Flow, Wave};
use crate::galerkin::{Grading, Space};
use crate::linalg::simd::{LANES, Lanes};
use crate::model::{LocalConstants, Refinement};

/// The fewest and the most elements.
const ELEMENTS: [usize; 2] = [8, 250];
/// The first and the finest step in `t`, and the factor from one to the next.
const STEPS: [f64; 3] = [0.3, 0.01, 0.6];
/// The shares of the accuracy that the mesh and the frequencies may take.
const SHARES: [f64; 2] = [0.5, 0.4];
/// Past this many times `1 / k` from the centre, the two parities are alike.
const APART: f64 = 5.0;
/// Tuned for the least work: the wall's layer in viscous lengths and in `1 / k`; the elements for each
/// e-fold of distance from the wall and from the height, and for each half-height; and, for the wall's
/// grading and for the whole, the share that is left far from the height, and how far that is in `1 / k`.
const WALL: [f64; 2] = [8.0, 2.0];
const DENSITIES: [f64; 3] = [1.4, 2.2, 3.0];
const FADES: [[f64; 2]; 2] = [[0.15, 4.0], [0.3, 10.0]];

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

#[derive(Clone, Copy)]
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
    let elements = (grading.total() * libm::pow(1e-2 / accuracy, 0.15)) as usize;
    let meshes = Refinement {
        grading,
        elements: elements.min(ELEMENTS[1] / 2),
        allowed: ELEMENTS[0]..=ELEMENTS[1],
        next: |elements, _| (4 * elements).div_ceil(3),
    };
    let (mut step, mut frequency_error, mut mesh_error) = (STEPS[0], f64::NAN, f64::INFINITY);
    let [sums, _] = meshes.refine(|breaks, coarser: Option<Sums>| {
        let probes = case.probes(breaks);
        let mut sums = case.integrate(&probes, step);
        if let Some(coarser) = coarser {
            mesh_error = difference(&sums[0], &coarser[0])?;
        } else {
            // The first mesh settles the frequencies.
            frequency_error = difference(&sums[0], &sums[1])?;
            while frequency_error > SHARES[1] * accuracy && step >= STEPS[1] {
                step *= STEPS[2];
                sums = case.integrate(&probes, step);
                frequency_error = difference(&sums[0], &sums[1])?;
            }
        }
        Some((mesh_error / (SHARES[0] * accuracy), sums))
    })?;
    let [uu, vv, ww, uv, moments @ ..] = sums;
    let frequencies = [0, 1, 2].map(|i| moments[i] / sums[i]);
    Some(Density { stresses: [uu, vv, ww, uv], frequencies, mesh_error, frequency_error })
}

/// The largest relative difference in a variance.
fn difference(a: &[f64; 7], b: &[f64; 7]) -> Option<f64> {
    let floor = 1e-12 * (a[0] + a[1] + a[2]);
    floor
        .is_normal()
        .then(|| (0..3).map(|i| (a[i] - b[i]).abs() / a[i].max(floor)).fold(0.0, f64::max))
}

impl Density {
    pub const UNKNOWN: Self = Self {
        stresses: [f64::NAN; 4],
        frequencies: [f64::NAN; 3],
        mesh_error: f64::NAN,
        frequency_error: f64::NAN,
    };
}

impl Case<'_> {
    /// Towards the wall, and towards the height on the scale `1 / k`.
    fn grading(&self) -> Option<Grading> {
        let Self { flow, distance, .. } = *self;
        let k = self.wave.k_squared().sqrt();
        let wall = 1.0 / (flow.re_tau() / WALL[0] + k / WALL[1]);
        let core = 1.0 / (k + 1.0 / (distance + wall));
        let fade = |[least, reach]: [f64; 2], d: f64| {
            least + (1.0 - least) / (1.0 + (k * d / reach).powi(2))
        };
        let density = |d: f64| {
            let logarithmic = DENSITIES[0] * fade(FADES[0], distance) / (d + wall);
            let focused = DENSITIES[1] / ((d - distance).abs() + core);
            let squares = logarithmic * logarithmic + focused * focused + DENSITIES[2].powi(2);
            fade(FADES[1], d - distance) * squares.sqrt()
        };
        (core > 1e-12 && k > 1e-12)
            .then(|| Grading::new(Grading::sample(flow.geometry().depth(), density)))
    }

    fn probes(&self, breaks: &[f64]) -> Vec<Probe> {
        let (Self { flow, constants, wave, distance }, geometry) = (*self, self.flow.geometry());
        let is_apart = wave.k_squared().sqrt() * (geometry.depth() - distance) > APART;
        let probe = |&parity| {
            Probe::new(flow, constants, wave, Space::new(geometry, breaks, wave, parity), distance)
        };
        geometry.parities().iter().take(if is_apart { 1 } else { usize::MAX }).map(probe).collect()
    }

    fn integrate(&self, probes: &[Probe], step: f64) -> Sums {
        let Self { flow, constants, wave, distance } = *self;
        let k = wave.k_squared().sqrt();
        // A large eddy is felt here, but is driven further out.
        let at = flow.at(distance.max(10.0 * flow.viscosity()).max((0.3 / k).min(0.2)));
        let (centre, width) =
            (wave.alpha * at.mean, constants.force_bandwidth * k * at.vv.sqrt().max(0.1));
        let margin = 10.0 * constants.force_bandwidth * k;
        let [first, last] = [-margin, wave.alpha * flow.top_speed() + margin]
            .map(|end| libm::asinh((end - centre) / width));
        let count = (((last - first) / step) as usize + 1).next_multiple_of(LANES);
        let (step, mut sums) = ((last - first) / (count - 1) as f64, [[0.0; 7]; 2]);
        for start in (0..count).step_by(LANES) {
            let growth: [f64; LANES] =
                std::array::from_fn(|lane| libm::exp(first + step * (start + lane) as f64));
            let omega = Lanes(growth.map(|growth| centre + 0.5 * width * (growth - 1.0 / growth)));
            let covariances = probes.iter().map(|probe| probe.covariance(omega));
            for (stresses, lane) in
                covariances.flat_map(|all| (0..LANES).map(move |lane| (all, lane)))
            {
                // Four quadrants of (alpha, beta), and the mean over the parities.
                let weight = 4.0 / probes.len() as f64
                    * step
                    * 0.5
                    * width
                    * (growth[lane] + 1.0 / growth[lane]);
                let ([uu, vv, ww, uv], omega) = (stresses.map(|all| all.0[lane]), omega.0[lane]);
                let terms = [uu, vv, ww, uv, omega * uu, omega * vv, omega * ww];
                for (i, term) in terms.into_iter().enumerate() {
                    sums[0][i] += weight * term;
                    sums[1][i] += if lane % 2 == 0 { 2.0 * weight * term } else { 0.0 };
                }
            }
        }
        sums
    }
}
