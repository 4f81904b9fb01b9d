//! The frequencies over which a spectrum is summed.
//!
//! Most of the energy at a height is in a narrow band about `alpha U`, but its tails reach the speeds of the
//! whole flow. So the frequencies are
//!
//! ```text
//! omega = centre + width sinh(t)
//! ```
//!
//! in even steps of `t`. They are close together within the band, and ever further apart outside it. The
//! weights are those of the trapezoidal rule in `t`.
//!
//! A reference height has a band of its own. Then `t` is the sum of the two bands' own, less that of one band which covers both.
//! So the frequencies are close together in each, and far from both they are no closer than for one.

use super::grading::wavenumber;
use super::probe::{Height, Heights};
use crate::linalg::simd::{LANES, Lanes};
use crate::model::{Bandwidths, LocalModel};

/// A large eddy is felt near the wall, but is driven further out, at about this many times `1 / k`.
const DRIVEN_AT: f64 = 0.3;
/// That is taken to be no further from the wall than this.
const FURTHEST_DRIVING: f64 = 0.2;
/// The RMS of `v` vanishes at the wall. For the width it is taken as at least this.
const LEAST_RMS: f64 = 0.1;
/// The frequencies reach this many widths of the force's band past those of the slowest and the fastest fluid.
const BANDS_PAST_THE_ENDS: f64 = 10.0;
/// The shear widens that band towards the wall. The widest that counts is at this share of the height.
const LOWEST_FELT_SHARE: f64 = 0.05;
/// So many steps of Newton's method find the next frequency from the last.
const NEWTON_STEPS: usize = 4;

/// The band of the force that drives one height.
#[derive(Clone, Copy)]
struct Band {
    centre: f64,
    width: f64,
}

impl Band {
    fn new(model: LocalModel, height: Height) -> Self {
        let LocalModel { flow, wave, form } = model;
        let geometry = flow.geometry();
        let Bandwidths { of_sweeping, of_shear } = form.bandwidths();
        let from_wall = geometry.within_side(height.distance);
        let k = wavenumber(model, height.distance);

        let driven = from_wall.max(flow.viscosity()).max((DRIVEN_AT / k).min(FURTHEST_DRIVING));
        let is_at_upper_wall = height.distance > from_wall;
        let at = flow.at(if is_at_upper_wall { geometry.depth() - driven } else { driven });
        Self {
            centre: wave.alpha * at.mean,
            // That is B.
            width: libm::hypot(of_sweeping * k * at.vv.sqrt().max(LEAST_RMS), of_shear * at.shear),
        }
    }

    fn covering(self, other: Self) -> Self {
        let half_gap = 0.5 * (other.centre - self.centre);
        Self {
            centre: self.centre + half_gap,
            width: libm::hypot(half_gap, self.width.max(other.width)),
        }
    }

    fn t(self, omega: f64) -> f64 {
        libm::asinh((omega - self.centre) / self.width)
    }

    /// `dt / d omega`.
    fn slope(self, omega: f64) -> f64 {
        1.0 / ((omega - self.centre).powi(2) + self.width.powi(2)).sqrt()
    }
}

/// How far the frequencies of a height reach past those of the fluid.
fn margin(model: LocalModel, height: Height) -> f64 {
    let Bandwidths { of_sweeping, of_shear } = model.form.bandwidths();
    let from_wall = model.flow.geometry().within_side(height.distance);
    // B at its greatest, since the RMS of v is about one friction velocity at most.
    let greatest_shear = model.flow.at(LOWEST_FELT_SHARE * from_wall).shear.abs();
    BANDS_PAST_THE_ENDS
        * (of_sweeping * wavenumber(model, height.distance) + of_shear * greatest_shear)
}

pub struct Frequencies {
    own: Band,
    reference: Option<Band>,
    lowest: f64,
    highest: f64,
}

/// Eight frequencies, which are solved at once.
#[derive(Default)]
pub struct Batch {
    pub omega: Lanes,
    pub weights: Lanes,
}

impl Frequencies {
    pub fn new(model: LocalModel, heights: Heights) -> Self {
        let margin = heights.iter().map(|height| margin(model, height)).fold(0.0, f64::max);
        Self {
            own: Band::new(model, heights.own),
            reference: heights.reference.map(|height| Band::new(model, height)),
            lowest: -margin,
            highest: model.wave.alpha * model.flow.top_speed() + margin,
        }
    }

    /// In ascending order. The step in `t` is shortened until the last batch is full.
    pub fn batches(&self, step: f64) -> Vec<Batch> {
        let first = self.combined(Band::t, self.lowest);
        let last = self.combined(Band::t, self.highest);
        let count = (((last - first) / step) as usize + 1).next_multiple_of(LANES);
        let step = (last - first) / (count - 1) as f64;
        let mut omega = self.lowest;
        let batch = |start: usize| {
            let mut batch = Batch::default();
            for lane in 0..LANES {
                omega = self.frequency_at(first + step * (start + lane) as f64, omega);
                batch.omega.0[lane] = omega;
                batch.weights.0[lane] = step / self.combined(Band::slope, omega);
            }
            batch
        };
        (0..count).step_by(LANES).map(batch).collect()
    }

    /// `t` or its slope, from that of each band.
    fn combined(&self, of_band: fn(Band, f64) -> f64, omega: f64) -> f64 {
        let added = |other: Band| of_band(other, omega) - of_band(self.own.covering(other), omega);
        of_band(self.own, omega) + self.reference.map_or(0.0, added)
    }

    /// `nearby` is the frequency of the step before.
    fn frequency_at(&self, t: f64, nearby: f64) -> f64 {
        if self.reference.is_none() {
            return self.own.centre + self.own.width * libm::sinh(t);
        }
        let improved = |omega: f64, _| {
            omega + (t - self.combined(Band::t, omega)) / self.combined(Band::slope, omega)
        };
        (0..NEWTON_STEPS).fold(nearby, improved)
    }
}
