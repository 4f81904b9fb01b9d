//! Where a model's modes gather, going by its symbol.

use super::symbol::{Symbol, SymbolAt};
use crate::flow::Statistics;
use crate::model::problem::Problem;

/// The search steps by this factor near the wall, and by no more than this length.
const STRIDE: [f64; 2] = [1.5, 0.15];
/// A peak under this share of the greatest cannot hold the first mode.
const WEAKEST: f64 = 0.05;

#[derive(Clone, Copy)]
pub struct Peak {
    pub distance: f64,
    pub width: f64,
    /// Over that of the greatest.
    pub strength: f64,
    /// The wall-normal wavenumber of the mode there.
    pub carrier: f64,
}

struct Landscape<'a>(Problem<'a>, SymbolAt);

/// The peaks that could hold the first mode, on each side, given the thickness of its wall's layer.
pub fn peaks(problem: Problem, symbol: SymbolAt, walls: &[f64]) -> Vec<Vec<Peak>> {
    let sides = problem.sides().zip(walls);
    let mut peaks: Vec<_> = sides.map(|(side, &wall)| on_one_side(side, symbol, wall)).collect();
    let greatest = peaks.iter().flatten().map(|peak| peak.strength).fold(0.0, f64::max);
    for own in &mut peaks {
        own.iter_mut().for_each(|peak| peak.strength /= greatest);
        own.retain(|peak| peak.strength > WEAKEST && peak.width.is_finite());
    }
    peaks
}

fn on_one_side(problem: Problem, symbol: SymbolAt, wall: f64) -> Vec<Peak> {
    let (Problem { flow, wave, .. }, landscape) = (problem, Landscape(problem, symbol));
    let (depth, stride) =
        (flow.geometry().side_depth(), |d: &f64| Some((STRIDE[0] * d).min(d + STRIDE[1])));
    let mut distances: Vec<f64> =
        std::iter::successors(Some(0.1 * wall), stride).take_while(|d| *d < depth).collect();
    if wave.alpha != 0.0 {
        let critical = flow.critical_distance(wave.omega / wave.alpha).clamp(distances[0], depth);
        distances.retain(|d| (d / critical - 1.0).abs() > 0.05);
        distances.insert(distances.partition_point(|d| *d < critical), critical);
    }
    distances.extend((distances.last() < Some(&depth)).then_some(depth));
    let along = distances.iter().zip(flow.along(&distances));
    let heights: Vec<f64> = along.map(|(&d, at)| landscape.height(d, &at)).collect();

    let (last, mut peaks) = (distances.len() - 1, vec![]);
    for (i, before, after) in (0..=last).map(|i| (i, i.saturating_sub(1), last.min(i + 1))) {
        if !(heights[i] < heights[before] || after > i && heights[i] <= heights[after]) {
            let step = 0.5 * (distances[after] - distances[before]);
            peaks.push(landscape.climb(distances[i], heights[i], step));
        }
    }
    peaks
}

impl Landscape<'_> {
    fn symbol(&self, d: f64) -> Symbol {
        self.1(self.0, d, &self.0.flow.at(d))
    }

    /// A response at a distance d from the wall has a wavenumber of at least 1 / d.
    fn height(&self, d: f64, at: &Statistics) -> f64 {
        let symbol = self.1(self.0, d, at);
        symbol.strength((symbol.best_kappa().powi(2) + 1.0 / (d * d)).sqrt())
    }

    /// The same for a response of this width.
    fn confined(&self, d: f64, width: f64) -> f64 {
        let symbol = self.symbol(d);
        let (kappa, spread) = (symbol.best_kappa(), (1.0 / (d * d) + 1.0 / (width * width)).sqrt());
        2.0 / (1.0 / symbol.strength(kappa + spread)
            + 1.0 / symbol.strength((kappa - spread).abs()))
    }

    /// Halves the step until it is the mode's width, at which leaving the peak costs as much as being
    /// confined to it.
    fn climb(&self, mut distance: f64, mut top: f64, mut step: f64) -> Peak {
        let (flow, mut excess) = (self.0.flow, f64::NAN);
        let depth = flow.geometry().side_depth();
        while step > 1e-12 {
            let sides = [(distance - step).max(0.5 * distance), (distance + step).min(depth)]
                .map(|d| (d, self.height(d, &flow.at(d))));
            let (wider, [below, above]) = (excess, sides.map(|side| top / side.1 - 1.0));
            excess = 0.5 * (below + above) / (top / self.confined(distance, step) - 1.0).abs();
            if excess <= 1.0 || excess.is_nan() {
                if below > 0.0 && above > 0.0 && sides[1].0 < depth && 2.0 * step < distance {
                    distance += 0.5 * step * (below - above) / (below + above);
                }
                // The ratio goes as a power of the step: the fourth, if there is no earlier one to tell.
                let power = if wider.is_nan() { 4.0 } else { libm::log2(wider / excess) };
                step *= if excess > 0.0 { libm::pow(excess, -1.0 / power).min(2.0) } else { 2.0 };
                break;
            }
            let higher =
                |best: (f64, f64), side: (f64, f64)| if side.1 > best.1 { side } else { best };
            ((distance, top), step) = (sides.into_iter().fold((distance, top), higher), 0.5 * step);
        }
        let (strength, carrier) =
            (self.confined(distance, step), self.symbol(distance).best_kappa());
        Peak { distance, width: step.max(1e-12), strength, carrier }
    }
}
