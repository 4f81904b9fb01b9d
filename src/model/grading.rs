//! The density of elements of one model's own mesh: graded towards the wall, and towards each place
//! where its symbol peaks.
//!
//! The numbers were tuned for the least work on maps and random waves at Re_tau from 180 to 1e6.
//! They affect only the cost, since the error estimate decides when a mesh is fine enough.

use super::Model;
use super::operators::Problem;
use super::symbol::Symbol;
use crate::flow::Statistics;
use crate::galerkin::Grading;

struct Recipe {
    /// Elements for each e-fold of the wall distance, and the viscous length at which they start.
    logarithmic: f64,
    wall_plus: f64,
    /// The same for the buffer layer, where the profiles bend.
    buffer: f64,
    buffer_plus: f64,
    /// Elements for each half-height.
    floor: f64,
    /// Elements for each e-fold of the distance from a peak, and more for a narrower one.
    steepness: [f64; 2],
    /// Widths of the peak within which they are even.
    core: f64,
    /// How much of its grading the wall keeps when the peak is out of its reach.
    detached: f64,
    /// The power of a lesser peak's strength that scales its elements.
    lesser: f64,
}

const MOLECULAR: Recipe = Recipe {
    logarithmic: 0.18,
    wall_plus: 22.0,
    buffer: 1.2,
    buffer_plus: 10.0,
    floor: 1.7,
    steepness: [2.2, 0.33],
    core: 2.3,
    detached: 0.32,
    lesser: 0.21,
};
const EDDY: Recipe = Recipe {
    logarithmic: 0.42,
    wall_plus: 13.0,
    buffer: 2.1,
    buffer_plus: 9.9,
    floor: 1.5,
    steepness: [1.0, 0.19],
    core: 1.4,
    detached: 0.63,
    lesser: 0.25,
};
const STOCHASTIC: Recipe = Recipe {
    logarithmic: 0.9,
    wall_plus: 11.0,
    buffer: 2.3,
    buffer_plus: 8.4,
    floor: 2.5,
    steepness: [1.3, 0.12],
    core: 1.5,
    detached: 0.8,
    lesser: 0.32,
};
const LOCAL: Recipe = Recipe {
    logarithmic: 0.51,
    wall_plus: 12.0,
    buffer: 2.1,
    buffer_plus: 11.0,
    floor: 2.3,
    steepness: [1.0, 0.2],
    core: 0.94,
    detached: 0.66,
    lesser: 0.25,
};
/// The elements that a peak of SLM gets, over those for one of FSLM.
const SLM_WEIGHT: f64 = 0.67;
/// Elements for each radian of a peak's carrier wave, and within how many widths of the peak.
const CARRIER: [f64; 2] = [0.47, 2.4];
/// Elements for each e-fold of the distance from a thin layer of the local model's force.
const FORCE_STEEPNESS: f64 = 0.95;

/// A place where a model's modes gather.
#[derive(Clone, Copy)]
struct Peak {
    distance: f64,
    width: f64,
    strength: f64,
    carrier: f64,
}

/// A place towards which a mesh is graded.
struct Focus {
    distance: f64,
    core: f64,
    steepness: f64,
    /// Elements for each unit of length, within `window` of the place.
    even: f64,
    window: f64,
}

impl Focus {
    fn squared_density(&self, d: f64) -> f64 {
        let apart = (d - self.distance).powi(2);
        let graded = self.steepness * self.steepness / (apart + self.core * self.core);
        if self.even == 0.0 {
            graded
        } else {
            graded + self.even * self.even / (1.0 + (apart / (self.window * self.window)).powi(4))
        }
    }
}

/// FSLM's mesh serves SLM too. `None` if the wave's scales are beyond double precision.
pub fn grading(problem: Problem, model: Model) -> Option<Grading> {
    let Problem { flow, wave, .. } = problem;
    let (recipe, parts): (Recipe, &[(Model, f64)]) = match model {
        Model::Resolvent => (MOLECULAR, &[(model, 1.0)]),
        Model::EddyResolvent => (EDDY, &[(model, 1.0)]),
        Model::Slm | Model::Fslm => (STOCHASTIC, &[(Model::Fslm, 1.0), (Model::Slm, SLM_WEIGHT)]),
        Model::Local => (LOCAL, &[(model, 1.0)]),
    };
    let (nu, k, tau) = (flow.viscosity(), wave.k_squared().sqrt(), problem.decorrelation_time());
    // The stochastic diffusion of a long wave overtakes the molecular one deep in the sublayer.
    let mut viscous = nu;
    while model.is_stochastic() && viscous > 1e-4 * nu && 0.5 * tau * flow.at(8.2 * viscous).vv > nu
    {
        viscous *= 0.85;
    }
    let stokes = (nu / wave.omega.abs()).sqrt();
    let wall = 1.0
        / (1.0 / (recipe.wall_plus * viscous)
            + 1.0 / (4.0 * stokes)
            + k * if model.is_stochastic() { 1.0 } else { 0.33 });
    if !(wall > 1e-12 && k > 1e-12) {
        return None;
    }
    let (mut foci, mut reach) = (vec![], 0.0_f64);
    for &(model, weight) in parts {
        for Peak { distance, width, strength, carrier } in peaks(problem, model, wall) {
            let steepness =
                recipe.steepness[0] + recipe.steepness[1] * libm::log1p(distance / width);
            foci.push(Focus {
                distance,
                core: recipe.core * width,
                steepness: weight * libm::pow(strength, recipe.lesser) * steepness,
                even: (weight * CARRIER[0] * carrier * strength.powi(8)).min(1e3 / width),
                window: CARRIER[1] * width,
            });
            reach = reach.max(weight * strength / (1.0 + (k * distance / 6.0).powi(2)));
        }
    }
    foci.extend((model == Model::Local).then(|| force_layer(problem)).flatten());
    let attachment = recipe.detached + (1.0 - recipe.detached) * reach;
    let density = |d: f64| {
        let logarithmic = recipe.logarithmic / (d + wall);
        let buffer =
            recipe.buffer / ((d + recipe.buffer_plus * viscous) * (1.0 + d * flow.re_tau() / 39.0));
        let base = logarithmic * logarithmic + buffer * buffer + recipe.floor * recipe.floor;
        (attachment * attachment * base
            + foci.iter().map(|focus| focus.squared_density(d)).fold(0.0, f64::max))
        .sqrt()
    };
    Some(Grading::new(Grading::sample(density)))
}

/// Near the wall the local model's force is confined to a thin layer that travels with the wave.
fn force_layer(Problem { flow, wave, settings }: Problem) -> Option<Focus> {
    let distance = flow.critical_distance(wave.omega / wave.alpha);
    let at = flow.at(distance);
    let width = settings.local.force_bandwidth * (wave.k_squared() * at.vv).sqrt()
        / (wave.alpha * at.shear).abs();
    let focus =
        Focus { distance, core: 2.0 * width, steepness: FORCE_STEEPNESS, even: 0.0, window: 0.0 };
    (1e-4 * distance..distance).contains(&width).then_some(focus)
}

/// The peaks of a model's symbol that could hold its first mode, with their strengths over the
/// greatest.
fn peaks(problem: Problem, model: Model, wall: f64) -> Vec<Peak> {
    let (Problem { flow, wave, .. }, symbol) = (problem, Symbol::of(problem, model));
    // A response at a distance d from the wall has a wavenumber of at least 1 / d.
    let kappa = |d: f64, symbol: &Symbol| (symbol.best_kappa().powi(2) + 1.0 / (d * d)).sqrt();
    let height = |d: f64, at: &Statistics| {
        let symbol = symbol(d, at);
        symbol.strength(kappa(d, &symbol))
    };
    // The same for a response of this width.
    let confined = |d: f64, width: f64| {
        let symbol = symbol(d, &flow.at(d));
        let (kappa, spread) = (symbol.best_kappa(), (1.0 / (d * d) + 1.0 / (width * width)).sqrt());
        2.0 / (1.0 / symbol.strength(kappa + spread)
            + 1.0 / symbol.strength((kappa - spread).abs()))
    };
    let mut distances: Vec<f64> =
        std::iter::successors(Some(0.1 * wall), |d| Some((1.5 * d).min(d + 0.15)))
            .take_while(|d| *d < 1.0)
            .collect();
    if wave.alpha != 0.0 {
        let critical = flow.critical_distance(wave.omega / wave.alpha).max(distances[0]);
        distances.retain(|d| (d / critical - 1.0).abs() > 0.05);
        distances.insert(distances.partition_point(|d| *d < critical), critical);
    }
    distances.extend((distances.last() < Some(&1.0)).then_some(1.0));
    let strengths: Vec<f64> =
        (distances.iter().zip(flow.along(&distances))).map(|(&d, at)| height(d, &at)).collect();

    let (last, mut peaks) = (distances.len() - 1, vec![]);
    for i in 0..=last {
        let (before, after) = (i.saturating_sub(1), last.min(i + 1));
        if strengths[i] < strengths[before] || after > i && strengths[i] <= strengths[after] {
            continue;
        }
        // A mode's width is that at which leaving the peak costs as much as being confined to it.
        let (mut distance, mut top, mut step) =
            (distances[i], strengths[i], 0.5 * (distances[after] - distances[before]));
        let mut excess = f64::NAN;
        while step > 1e-12 {
            let sides = [(distance - step).max(0.5 * distance), (distance + step).min(1.0)]
                .map(|d| (d, height(d, &flow.at(d))));
            let (wider, [below, above]) = (excess, sides.map(|side| top / side.1 - 1.0));
            excess = 0.5 * (below + above) / (top / confined(distance, step) - 1.0).abs();
            if excess <= 1.0 || excess.is_nan() {
                if below > 0.0 && above > 0.0 && sides[1].0 < 1.0 && 2.0 * step < distance {
                    distance += 0.5 * step * (below - above) / (below + above);
                }
                // The ratio goes as a power of the step: the fourth, if there is no earlier one to tell.
                let power = if wider.is_nan() { 4.0 } else { libm::log2(wider / excess) };
                step *= if excess > 0.0 { libm::pow(excess, -1.0 / power).min(2.0) } else { 2.0 };
                break;
            }
            (distance, top) = sides
                .into_iter()
                .fold((distance, top), |best, side| if side.1 > best.1 { side } else { best });
            step *= 0.5;
        }
        let carrier = symbol(distance, &flow.at(distance)).best_kappa();
        peaks.push(Peak {
            distance,
            width: step.max(1e-12),
            strength: confined(distance, step),
            carrier,
        });
    }
    let greatest = peaks.iter().map(|peak| peak.strength).fold(0.0, f64::max);
    peaks
        .iter()
        .map(|peak| Peak { strength: peak.strength / greatest, ..*peak })
        .filter(|peak| peak.strength > 0.05 && peak.width.is_finite())
        .collect()
}
