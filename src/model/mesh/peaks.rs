//! Where a model's modes gather, and how wide they are, going by its symbol.
//!
//! The symbol gives a *strength* at each distance from the wall: the energy of the best response there.
//! A mode sits where that peaks. Its width is a balance of two losses. A wide mode spreads to where the
//! strength is less. A narrow one holds high wavenumbers, which are damped. The width is taken as that at
//! which the two losses are equal.

use super::symbol::{Symbol, SymbolAt};
use crate::flow::Statistics;
use crate::model::problem::Problem;

/// The scan for peaks starts at this share of the wall layer's thickness.
const SCAN_START: f64 = 0.1;
/// Each distance of the scan is this many times the last.
const SCAN_GROWTH: f64 = 1.5;
/// But it is no further from the last than this.
const LONGEST_SCAN_STEP: f64 = 0.15;
/// Any critical layer is scanned too, and takes the place of any distance within this share of its own.
const NEAR_THE_CRITICAL_LAYER: f64 = 0.05;
/// A peak under this share of the greatest cannot hold the first mode.
const WEAKEST: f64 = 0.05;
/// Double precision cannot mesh a peak narrower than this.
const NARROWEST: f64 = 1e-12;
/// The loss by spreading grows as the square of the width, and that by damping falls so. Their ratio goes
/// as this power, unless two tries show another.
const USUAL_POWER: f64 = 4.0;
/// A carrier counts by this power of its peak's strength, so that of a lesser peak gets next to no elements. They are costly.
const CARRIER_POWER: i32 = 8;

#[derive(Clone, Copy)]
pub struct Peak {
    /// From the wall of its own side.
    pub distance: f64,
    pub width: f64,
    /// Over that of the greatest peak.
    pub strength: f64,
    /// The wall-normal wavenumber of the mode there.
    pub carrier: f64,
    /// How much the frequency that the fluid sees changes across the width, as a share of the rate of damping. It is at most 1.
    pub shearing: f64,
}

impl Peak {
    /// Those of its carrier within its width, which count for much less at a lesser peak.
    pub fn radians(&self) -> f64 {
        self.carrier * self.width * self.strength.powi(CARRIER_POWER)
    }
}

/// For each side of the flow, the peaks that could hold the first mode.
pub type Peaks = Vec<Vec<Peak>>;

/// `wall_layers` has the thickness of each side's wall layer.
pub fn peaks(problem: Problem, symbol: SymbolAt, wall_layers: &[f64]) -> Peaks {
    let on_side = |(problem, &wall_layer)| Search { problem, symbol }.peaks(wall_layer);
    let mut sides: Vec<Vec<Peak>> = problem.sides().zip(wall_layers).map(on_side).collect();
    let greatest = sides.iter().flatten().map(|peak| peak.strength).fold(0.0, f64::max);
    for peaks in &mut sides {
        peaks.iter_mut().for_each(|peak| peak.strength /= greatest);
        peaks.retain(|peak| peak.strength > WEAKEST && peak.width.is_finite());
    }
    sides
}

/// The search on one side.
struct Search<'a> {
    problem: Problem<'a>,
    symbol: SymbolAt,
}

#[derive(Clone, Copy)]
struct Point {
    distance: f64,
    strength: f64,
}

impl Search<'_> {
    /// Scans the side, and climbs from each point that is stronger than its neighbours.
    fn peaks(&self, wall_layer: f64) -> Vec<Peak> {
        let distances = self.scanned_distances(wall_layer);
        let statistics = self.problem.flow.along(&distances);
        let points: Vec<Point> =
            distances.iter().zip(&statistics).map(|(&d, at)| self.point_with(d, at)).collect();

        let last = points.len() - 1;
        let mut peaks = vec![];
        for (i, &point) in points.iter().enumerate() {
            let below = points[i.saturating_sub(1)];
            let above = points[last.min(i + 1)];
            let is_on_a_slope =
                point.strength < below.strength || i < last && point.strength <= above.strength;
            if !is_on_a_slope {
                peaks.push(self.climb(point, 0.5 * (above.distance - below.distance)));
            }
        }
        peaks
    }

    /// Ascending, to the end of the side.
    fn scanned_distances(&self, wall_layer: f64) -> Vec<f64> {
        let Problem { flow, wave, .. } = self.problem;
        let depth = flow.geometry().side_depth();
        let next = |d: &f64| Some((SCAN_GROWTH * d).min(d + LONGEST_SCAN_STEP));
        let all = std::iter::successors(Some(SCAN_START * wall_layer), next);
        let mut distances: Vec<f64> = all.take_while(|d| *d < depth).collect();
        if wave.alpha != 0.0 {
            // A peak there can be much narrower than the scan's steps.
            let speed = wave.omega / wave.alpha;
            let critical = flow.critical_distance(speed).clamp(distances[0], depth);
            distances.retain(|d| (d / critical - 1.0).abs() > NEAR_THE_CRITICAL_LAYER);
            distances.insert(distances.partition_point(|d| *d < critical), critical);
        }
        if distances.last() < Some(&depth) {
            distances.push(depth);
        }
        distances
    }

    /// Tries ever smaller widths, moving uphill as it goes, until spreading loses no more than damping.
    fn climb(&self, mut top: Point, mut width: f64) -> Peak {
        let depth = self.problem.flow.geometry().side_depth();
        let mut earlier_ratio = None;
        while width > NARROWEST {
            let below = self.point((top.distance - width).max(0.5 * top.distance));
            let above = self.point((top.distance + width).min(depth));
            let loss_below = top.strength / below.strength - 1.0;
            let loss_above = top.strength / above.strength - 1.0;
            let loss_by_spreading = 0.5 * (loss_below + loss_above);
            let loss_by_damping =
                (top.strength / self.strength_within(top.distance, width) - 1.0).abs();
            let ratio = loss_by_spreading / loss_by_damping;
            let gain_by_moving = -loss_below.min(loss_above);

            // A ratio under zero means that the strength is nearly flat. The peak is then at least this wide.
            if ratio <= 1.0 && gain_by_moving <= loss_by_damping || ratio.is_nan() {
                let is_evenly_spaced = above.distance < depth && 2.0 * width < top.distance;
                if loss_below > 0.0 && loss_above > 0.0 && is_evenly_spaced {
                    // To the vertex of the parabola through the three points.
                    top.distance +=
                        0.5 * width * (loss_below - loss_above) / (loss_below + loss_above);
                }
                width *= widening(ratio, earlier_ratio);
                break;
            }
            for neighbour in [below, above] {
                if neighbour.strength > top.strength {
                    top = neighbour;
                }
            }
            earlier_ratio = (ratio > 1.0).then_some(ratio);
            width *= 0.5;
        }
        let symbol = self.symbol_at(top.distance);
        let sheared = (symbol.wave.alpha * symbol.shear * width).abs();
        Peak {
            distance: top.distance,
            width: width.max(NARROWEST),
            strength: self.strength_within(top.distance, width),
            carrier: symbol.best_kappa(),
            shearing: sheared / (symbol.damping + sheared),
        }
    }

    fn symbol_at(&self, distance: f64) -> Symbol {
        (self.symbol)(self.problem, distance, &self.problem.flow.at(distance))
    }

    fn point(&self, distance: f64) -> Point {
        self.point_with(distance, &self.problem.flow.at(distance))
    }

    /// A response must vanish at the wall, which adds about `1 / distance` to its wavenumber.
    fn point_with(&self, distance: f64, at: &Statistics) -> Point {
        let symbol = (self.symbol)(self.problem, distance, at);
        let kappa = (symbol.best_kappa().powi(2) + 1.0 / distance.powi(2)).sqrt();
        Point { distance, strength: symbol.strength(kappa) }
    }

    /// The strength of a response that is confined to a width. Its wavenumbers spread to either side of
    /// the best one, by as much as the width and the wall together require. This is the harmonic mean of the two sides,
    /// which, unlike the strength of a `Point`, also feels that a carrier can lose by being lowered.
    fn strength_within(&self, distance: f64, width: f64) -> f64 {
        let symbol = self.symbol_at(distance);
        let kappa = symbol.best_kappa();
        let spread = (1.0 / distance.powi(2) + 1.0 / width.powi(2)).sqrt();
        let higher = symbol.strength(kappa + spread);
        let lower = symbol.strength((kappa - spread).abs());
        2.0 / (1.0 / higher + 1.0 / lower)
    }
}

/// The factor on the last width tried that would bring the ratio of the losses to 1. It is at most 2,
/// since any `earlier_ratio` was over 1 at twice that width. A rougher width than that is not needed.
fn widening(ratio: f64, earlier_ratio: Option<f64>) -> f64 {
    let power = earlier_ratio.map_or(USUAL_POWER, |earlier| libm::log2(earlier / ratio));
    if ratio > 0.0 { libm::pow(ratio, -1.0 / power).min(2.0) } else { 2.0 }
}
