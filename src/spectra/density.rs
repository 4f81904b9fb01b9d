//! The one-sided spectral density at one height and pair of wavenumbers, and its cross-spectrum with
//! any reference height.
//!
//! The frequencies are `alpha U + s sinh(t)` in even steps of `t`, where `s` is about the width of
//! the force's band at that height. They reach as far as the force does wherever it is felt. The steps and
//! the mesh are each refined until a coarser one gives nearly the same.

use super::probe::{Covariances, Height, Probe};
use crate::galerkin::{Grading, Space};
use crate::linalg::C64;
use crate::linalg::simd::{LANES, Lanes};
use crate::model::{LocalModel, Refinement};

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
/// The frequencies reach this many widths of the force's band past the mean's own. The shear widens the
/// band near the wall, from where the force is felt down to this share of the height.
const BANDS: f64 = 10.0;
const FELT_FROM: f64 = 0.05;
/// A cross-spectrum's error is relative to no less than this share of the two heights' own spectra.
const LEAST_CORRELATION: f64 = 0.1;

pub struct Density {
    /// uu, vv, ww and uv, per unit alpha and beta.
    pub stresses: [f64; 4],
    /// The mean frequency of u, v and w.
    pub frequencies: [f64; 3],
    /// uu, vv and ww at the reference height, and each velocity times the conjugate of that one there.
    pub reference: [f64; 3],
    pub cross: [C64; 3],
    /// The estimated relative errors of the variances, from the mesh and from the frequencies.
    pub mesh_error: f64,
    pub frequency_error: f64,
}

#[derive(Clone, Copy, Default)]
struct Sum {
    stresses: [f64; 4],
    /// Three of them times omega.
    moments: [f64; 3],
    reference: [f64; 3],
    cross: [C64; 3],
}

/// Over all the frequencies, and over every other.
type Sums = [Sum; 2];

#[derive(Clone, Copy)]
struct Case<'a> {
    model: LocalModel<'a>,
    heights: &'a [Height],
}

/// The model's wave has no frequency. A second height is the reference. `None` if the arithmetic
/// breaks down.
pub fn density(model: LocalModel, heights: &[Height], accuracy: f64) -> Option<Density> {
    let case = Case { model, heights };
    // Only the orders 0 and 1 move the fluid on a pipe's axis.
    let is_still =
        |at: &Height| model.wave.beta > 1.0 && model.flow.geometry().weight(at.distance) < 1e-6;
    if let Some(still) = heights.iter().position(is_still) {
        let other = heights.get(1 - still).filter(|other| !is_still(other));
        let found =
            other.map_or(Some(Density::STILL), |other| density(model, &[*other], accuracy))?;
        let [uu, vv, ww, _] = found.stresses;
        let Density { stresses, frequencies, .. } = Density::STILL;
        return Some(if still == 1 {
            found
        } else {
            Density { reference: [uu, vv, ww], stresses, frequencies, ..found }
        });
    }
    let grading = case.grading()?;
    let elements = (grading.total() * libm::pow(1e-2 / accuracy, 0.15)) as usize;
    let meshes = Refinement {
        cut_off_error: 0.0,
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
            mesh_error = sums[0].difference(&coarser[0])?;
        } else {
            // The first mesh settles the frequencies.
            frequency_error = sums[0].difference(&sums[1])?;
            while frequency_error > SHARES[1] * accuracy && step >= STEPS[1] {
                step *= STEPS[2];
                sums = case.integrate(&probes, step);
                frequency_error = sums[0].difference(&sums[1])?;
            }
        }
        Some((mesh_error / (SHARES[0] * accuracy), sums))
    })?;
    let Sum { stresses, moments, reference, cross } = sums;
    let frequencies = [0, 1, 2].map(|i| moments[i] / stresses[i]);
    Some(Density { stresses, frequencies, reference, cross, mesh_error, frequency_error })
}

impl Sum {
    fn add(&mut self, weight: f64, omega: f64, found: &Covariances, lane: usize) {
        for (sum, stress) in self.stresses.iter_mut().zip(&found.stresses) {
            *sum += weight * stress.0[lane];
        }
        for i in 0..3 {
            self.moments[i] += weight * (omega * found.stresses[i].0[lane]);
            self.reference[i] += weight * found.reference[i].0[lane];
            self.cross[i] += weight * found.cross[i].get(lane);
        }
    }

    /// The largest relative difference in a variance or a cross-spectrum.
    fn difference(&self, other: &Self) -> Option<f64> {
        let floors =
            [&self.stresses[..3], &self.reference].map(|own| 1e-12 * own.iter().sum::<f64>());
        let of = |i: usize| {
            let (own, reference) =
                (self.stresses[i].max(floors[0]), self.reference[i].max(floors[1]));
            let cross = self.cross[i].norm().max(LEAST_CORRELATION * (own * reference).sqrt());
            [
                (self.stresses[i] - other.stresses[i]).abs() / own,
                (self.reference[i] - other.reference[i]).abs() / reference,
                (self.cross[i] - other.cross[i]).norm() / cross,
            ]
        };
        // Without a reference height, its two are zero over zero, which `max` passes over.
        let is_sound = floors[0].is_normal() && floors[1].is_finite();
        is_sound.then(|| (0..3).flat_map(of).fold(0.0, f64::max))
    }
}

impl Density {
    const STILL: Self = Self {
        stresses: [0.0; 4],
        reference: [0.0; 3],
        cross: [C64::ZERO; 3],
        mesh_error: 0.0,
        frequency_error: 0.0,
        ..Self::UNKNOWN
    };
    pub const UNKNOWN: Self = Self {
        stresses: [f64::NAN; 4],
        frequencies: [f64::NAN; 3],
        reference: [f64::NAN; 3],
        cross: [C64::new(f64::NAN, f64::NAN); 3],
        mesh_error: f64::NAN,
        frequency_error: f64::NAN,
    };
}

impl Case<'_> {
    /// The wavenumber that an eddy at a distance has.
    fn wavenumber(&self, distance: f64) -> f64 {
        self.model.flow.geometry().plane_wave(self.model.wave, distance, 0.1).k_squared().sqrt()
    }

    /// Towards each wall, and towards each height on the scale `1 / k`.
    fn grading(&self) -> Option<Grading> {
        let (flow, geometry) = (self.model.flow, self.model.flow.geometry());
        let wall = 1.0 / (flow.re_tau() / WALL[0] + self.wavenumber(0.0) / WALL[1]);
        // Both distances are from the wall of one side.
        let towards = |d: f64, distance: f64| {
            let k = self.wavenumber(distance);
            let fade = |[least, reach]: [f64; 2], d: f64| {
                least + (1.0 - least) / (1.0 + (k * d / reach).powi(2))
            };
            let logarithmic = DENSITIES[0] * fade(FADES[0], distance) / (d + wall);
            let core = 1.0 / (k + 1.0 / (geometry.within_side(distance) + wall));
            let focused = DENSITIES[1] / ((d - distance).abs() + core);
            let squares = logarithmic * logarithmic + focused * focused + DENSITIES[2].powi(2);
            fade(FADES[1], d - distance) * squares.sqrt()
        };
        let sample = |side: usize| {
            let place =
                |at: &Height| if side == 0 { at.distance } else { geometry.depth() - at.distance };
            let density =
                |d| self.heights.iter().map(|at| towards(d, place(at))).fold(0.0, f64::max);
            Grading::sample(geometry.side_depth(), density)
        };
        let is_sound = (1e-12..1e11).contains(&self.wavenumber(0.0));
        is_sound.then(|| Grading::new((0..geometry.walls()).map(sample)))
    }

    fn probes(&self, breaks: &[f64]) -> Vec<Probe> {
        let (Self { model, heights }, wave) = (*self, self.model.wave);
        let geometry = model.flow.geometry();
        let is_apart = heights.iter().all(|at| {
            wave.k_squared().sqrt() * (geometry.depth() - at.distance) > APART
                && at.is_mirrored == heights[0].is_mirrored
        });
        let probe =
            |&parity| Probe::new(model, Space::new(geometry, breaks, wave, parity), heights);
        geometry.parities().iter().take(if is_apart { 1 } else { usize::MAX }).map(probe).collect()
    }

    /// The centre and the width of the frequencies that matter most, and the two ends of them all.
    fn frequencies(&self) -> [f64; 4] {
        let LocalModel { flow, wave, constants } = self.model;
        let (geometry, [of_k, of_shear]) = (flow.geometry(), constants.bandwidths());
        let places = self.heights.iter().map(|at| (geometry.within_side(at.distance), at.distance));
        let (lowest, distance) = places.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
        let k = self.heights.iter().map(|at| self.wavenumber(at.distance)).fold(0.0, f64::max);
        // A large eddy is felt here, but is driven further out.
        let driven = lowest.max(flow.viscosity()).max((0.3 / k).min(0.2));
        let at = flow.at(if distance > lowest { geometry.depth() - driven } else { driven });
        let width = libm::hypot(of_k * k * at.vv.sqrt().max(0.1), of_shear * at.shear);
        let margin = BANDS * (of_k * k + of_shear * flow.at(FELT_FROM * lowest).shear.abs());
        [wave.alpha * at.mean, width, -margin, wave.alpha * flow.top_speed() + margin]
    }

    fn integrate(&self, probes: &[Probe], step: f64) -> Sums {
        let [centre, width, ends @ ..] = self.frequencies();
        let [first, last] = ends.map(|end| libm::asinh((end - centre) / width));
        let count = (((last - first) / step) as usize + 1).next_multiple_of(LANES);
        let (step, mut sums) = ((last - first) / (count - 1) as f64, Sums::default());
        for start in (0..count).step_by(LANES) {
            let growth: [f64; LANES] =
                std::array::from_fn(|lane| libm::exp(first + step * (start + lane) as f64));
            let omega = Lanes(growth.map(|growth| centre + 0.5 * width * (growth - 1.0 / growth)));
            for found in probes.iter().map(|probe| probe.covariances(omega)) {
                for (lane, growth) in growth.into_iter().enumerate() {
                    // Four quadrants of (alpha, beta), and the mean over the parities.
                    let weight =
                        4.0 / probes.len() as f64 * step * 0.5 * width * (growth + 1.0 / growth);
                    sums[0].add(weight, omega.0[lane], &found, lane);
                    if lane % 2 == 0 {
                        sums[1].add(2.0 * weight, omega.0[lane], &found, lane);
                    }
                }
            }
        }
        sums
    }
}
