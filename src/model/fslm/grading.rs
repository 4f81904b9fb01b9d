//! Where the mesh of FSLM is fine. SLM is solved on the same mesh. With every noise mode, the mesh follows the peaks of both
//! models. With a finite number of them, it follows those of FSLM and of the resolvent.

use super::operator::{slm_symbol, symbol};
use crate::model::mesh::{Layers, Recipe, Refinement};
use crate::model::problem::Problem;
use crate::model::resolvent;

const RECIPE: Recipe = Recipe {
    log_layer: 0.9,
    wall_layer_plus: 11.0,
    wall_layer_thinning: 1.0,
    buffer_layer: 2.3,
    everywhere: 2.5,
    peak: 1.3,
    narrow_peak: 0.12,
    peak_core: 1.5,
    detached_share: 0.8,
};
/// A peak of SLM gets this share of the elements that one of FSLM does, since SLM is allowed more error.
const SLM_WEIGHT: f64 = 0.67;
/// The stochastic diffusion should overtake the molecular one no nearer to the wall than this many of the
/// mesh's viscous lengths.
const CROSSOVER_IN_VISCOUS_LENGTHS: f64 = 8.2;
/// Until it does, that length is shortened by this factor at a time.
const SHORTENING: f64 = 0.85;
/// It is shortened to no less than about this many wall units.
const SHORTEST_PLUS: f64 = 1e-4;
/// With a finite number of noise modes the iteration starts from the resolvent, so a peak of that gets this share of the elements that one of FSLM does.
const RESOLVENT_WEIGHT: f64 = 0.3;

/// With every noise mode. `None` if the wave's scales are beyond double precision.
pub fn meshes(problem: Problem) -> Option<Refinement> {
    let mut layers = Layers::new(problem, &RECIPE, symbol);
    layers.follow(slm_symbol, SLM_WEIGHT);
    layers.viscous_length = viscous_length(problem);
    layers.meshes(problem)
}

/// With a finite number of noise modes.
pub fn for_noise_modes(problem: Problem) -> Option<Refinement> {
    let recipe = RECIPE.for_noise_modes(problem.settings.noise_modes);
    let mut layers = Layers::new(problem, &recipe, symbol);
    layers.follow(resolvent::symbol, RESOLVENT_WEIGHT);
    layers.viscous_length = viscous_length(problem);
    layers.meshes(problem).map(Refinement::for_comparing)
}

/// The length on which the modes vary next to the wall. It is a wall unit, unless the wave is long.
/// Its decorrelation time is then long too, and its stochastic diffusion `tau vv / 2` passes `nu` deep
/// in the sublayer.
fn viscous_length(problem: Problem) -> f64 {
    let nu = problem.flow.viscosity();
    let diffusion_at = |distance: f64| 0.5 * problem.tau * problem.flow.at(distance).vv;
    let mut length = nu;
    while length > SHORTEST_PLUS * nu && diffusion_at(CROSSOVER_IN_VISCOUS_LENGTHS * length) > nu {
        length *= SHORTENING;
    }
    length
}
