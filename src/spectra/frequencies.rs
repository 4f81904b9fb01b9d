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

pub struct Frequencies {
    centre: f64,
    width: f64,
    /// The ends of the range of `t`.
    first: f64,
    last: f64,
}

/// Eight frequencies, which are solved at once.
pub struct Batch {
    pub omega: Lanes,
    pub weights: Lanes,
}

impl Frequencies {
    /// The centre and the width are those of the force that drives the height which is nearest to a wall.
    pub fn new(model: LocalModel, heights: Heights) -> Self {
        let LocalModel { flow, wave, form } = model;
        let geometry = flow.geometry();
        let Bandwidths { of_sweeping, of_shear } = form.bandwidths();
        let from_wall = |at: &Height| geometry.within_side(at.distance);
        let nearer = |a: Height, b: Height| if from_wall(&b) < from_wall(&a) { b } else { a };
        let nearest = heights.iter().fold(heights.own, nearer);
        let lowest = from_wall(&nearest);
        let k = heights.iter().map(|at| wavenumber(model, at.distance)).fold(0.0, f64::max);

        let driven = lowest.max(flow.viscosity()).max((DRIVEN_AT / k).min(FURTHEST_DRIVING));
        let is_at_upper_wall = nearest.distance > lowest;
        let at = flow.at(if is_at_upper_wall { geometry.depth() - driven } else { driven });
        let centre = wave.alpha * at.mean;
        // That is B, the width of the force's band.
        let width = libm::hypot(of_sweeping * k * at.vv.sqrt().max(LEAST_RMS), of_shear * at.shear);

        // B at its greatest, since the RMS of v is about one friction velocity at most.
        let greatest_shear = flow.at(LOWEST_FELT_SHARE * lowest).shear.abs();
        let margin = BANDS_PAST_THE_ENDS * (of_sweeping * k + of_shear * greatest_shear);
        let t = |omega: f64| libm::asinh((omega - centre) / width);
        Self { centre, width, first: t(-margin), last: t(wave.alpha * flow.top_speed() + margin) }
    }

    /// In ascending order. The step in `t` is shortened until the last batch is full.
    pub fn batches(&self, step: f64) -> impl Iterator<Item = Batch> {
        let Self { centre, width, first, last } = *self;
        let count = (((last - first) / step) as usize + 1).next_multiple_of(LANES);
        let step = (last - first) / (count - 1) as f64;
        (0..count).step_by(LANES).map(move |start| {
            let exp_t: [f64; LANES] =
                std::array::from_fn(|lane| libm::exp(first + step * (start + lane) as f64));
            Batch {
                omega: Lanes(exp_t.map(|e| centre + 0.5 * width * (e - 1.0 / e))),
                weights: Lanes(exp_t.map(|e| step * 0.5 * width * (e + 1.0 / e))),
            }
        })
    }
}
