//! The carrier that a model's packets have, as a function of the height.
//!
//! It is that of the model's symbol. Within a few wavelengths of either end of the flow there is no room for a packet,
//! and the carrier is faded out.

use super::peaks::Peak;
use super::symbol::SymbolAt;
use crate::flow::Curve;
use crate::galerkin::Carrier;
use crate::model::problem::Problem;

/// A carrier is worth its cost if a packet has this many radians to its width.
const FEWEST_RADIANS: f64 = 1.3;
/// With more than this many, the shape of a packet could not be stored as plain splines.
const MOST_RADIANS: f64 = 1e3;
/// A peak at the centre has no carrier, but a flat one can hold a packet on its flank. So the carrier is also looked at this many widths below a peak.
const FLANK: f64 = 3.0;
/// Putting a packet back on plain splines may add this share of the error that the accuracy allows its shape.
const SHARE_OF_SHAPE_ERROR: f64 = 0.7;
/// The carrier is halved at this many times `1 / k` from an end.
const FADING: f64 = 20.0;
/// Each row of its table is this many times as far from the wall as the last.
const GROWTH: f64 = 1.25;
/// But it is no further from the last than this.
const LONGEST_STEP: f64 = 0.03;

/// `None` unless one of a symbol's peaks holds a packet.
pub fn carrier(problem: Problem, symbol: SymbolAt, peaks: &[Vec<Peak>]) -> Option<Carrier> {
    let radians = |&peak: &Peak| {
        let flank = (peak.distance - FLANK * peak.width).max(0.5 * peak.distance);
        let on_flank = symbol(problem, flank, &problem.flow.at(flank)).carrier.abs();
        Peak { carrier: peak.carrier.max(on_flank), ..peak }.radians()
    };
    let radians = peaks.iter().flatten().map(radians).fold(0.0, f64::max);
    if !(FEWEST_RADIANS..MOST_RADIANS).contains(&radians) {
        return None;
    }
    let geometry = problem.flow.geometry();
    let k = problem.wave.k_squared().sqrt();
    let next = |d: &f64| Some((GROWTH * d).min(d + LONGEST_STEP));
    let inside = std::iter::successors(Some((1.0 / k).min(LONGEST_STEP)), next)
        .take_while(|d| *d < geometry.side_depth() - 0.5 * LONGEST_STEP);
    let distance: Vec<f64> =
        [0.0].into_iter().chain(inside).chain([geometry.side_depth()]).collect();

    let statistics = problem.flow.along(&distance);
    let value = |(&d, at)| {
        let room = (k * f64::min(d, geometry.depth() - d)).powi(2);
        symbol(problem, d, at).carrier * room / (room + FADING.powi(2))
    };
    let values = distance.iter().zip(&statistics).map(value).collect();
    // An eigenvalue's error is the square of its mode's.
    let shape_error = SHARE_OF_SHAPE_ERROR * problem.settings.accuracy.sqrt();
    Some(Carrier { geometry, curve: Curve { distance, values }, shape_error })
}
