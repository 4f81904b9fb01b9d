//! Where the mesh of FSLM is fine. SLM is solved on the same mesh. With every noise mode, the mesh follows the peaks of both
//! models. With a finite number of them, it follows those of FSLM and of the resolvent.

use super::operator::{slm_symbol, symbol};
use crate::model::mesh::{Focus, Layers, Recipe, Refinement, more_elements};
use crate::model::problem::Problem;
use crate::model::resolvent;

const RECIPE: Recipe = Recipe {
    log_layer: 0.62,
    wall_layer_plus: 11.0,
    wall_layer_thinning: 1.0,
    buffer_layer: 2.9,
    everywhere: 2.0,
    peak: 1.3,
    narrow_peak: 0.12,
    sheared_peak: 1.2,
    peak_core: 1.5,
    per_radian: 0.9,
    detached_share: 0.8,
};
/// With a finite number of noise modes the trial functions have no carrier, since the iteration starts from the resolvent, whose modes
/// have none. A packet then takes many elements, and they are spent more sparingly.
const RECIPE_WITH_NOISE_MODES: Recipe = Recipe {
    log_layer: 0.9,
    buffer_layer: 2.3,
    everywhere: 2.5,
    sheared_peak: 0.0,
    per_radian: 0.47,
    ..RECIPE
};
/// A peak of SLM gets this share of the elements that one of FSLM does, since SLM is allowed more error.
const SLM_WEIGHT: f64 = 0.62;
/// A packet of SLM is cut off where that costs this many times the accuracy. That is a quarter of what SLM is allowed, since its symbol places it less well.
const SLM_WINDOW_ALLOWANCE: f64 = 25.0;
/// The stochastic diffusion should overtake the molecular one no nearer to the wall than this many of the
/// mesh's viscous lengths.
const CROSSOVER_IN_VISCOUS_LENGTHS: f64 = 8.0;
/// Until it does, that length is shortened by this factor at a time.
const SHORTENING: f64 = 0.85;
/// It is shortened to no less than about this many wall units.
const SHORTEST_PLUS: f64 = 1e-4;
/// With a finite number of noise modes the iteration starts from the resolvent, so a peak of that gets this share of the elements that one of FSLM does.
const RESOLVENT_WEIGHT: f64 = 0.3;
/// Where eigenvalues cluster, the estimate of a poor mesh can be hundreds of times its error. So a refinement aims to remove no more than this excess.
const GREATEST_BELIEVED_EXCESS: f64 = 10.0;
/// An error under this may no longer fall as the mesh is refined. Those meshes can take seconds each.
const SMALL_ERROR: f64 = 1e-6;
/// Under this accuracy a pipe's axis gets a focus.
const AXIS_FELT_BELOW: f64 = 1e-5;
/// Its core at that accuracy, and its elements for each e-fold.
const AXIS_CORE: f64 = 0.1;
const AXIS_PER_E_FOLD: f64 = 0.7;

/// With every noise mode. `None` if the wave's scales are beyond double precision.
pub fn meshes(problem: Problem) -> Option<Refinement> {
    let mut layers = Layers::new(problem, &RECIPE, symbol);
    layers.follow_roughly(slm_symbol, SLM_WEIGHT, SLM_WINDOW_ALLOWANCE);
    layers.viscous_length = viscous_length(problem);
    layers.may_have_a_carrier = true;
    layers.foci.extend(on_the_axis(problem));
    let next_elements =
        |elements, excess: f64| more_elements(elements, excess.min(GREATEST_BELIEVED_EXCESS));
    let stalls_below = SMALL_ERROR / problem.settings.accuracy;
    Some(Refinement { stalls_below, next_elements, ..layers.meshes(problem)? })
}

/// On a pipe's axis vv should equal ww, but in a profile it seldom quite does. That leaves an error in the square of the last element's size,
/// which shows in the lowest orders at a tight accuracy.
fn on_the_axis(Problem { flow, wave, settings, .. }: Problem) -> Option<Focus> {
    let is_felt = flow.geometry().is_round() && wave.beta.abs() <= 1.0;
    let core = AXIS_CORE * (settings.accuracy / AXIS_FELT_BELOW).sqrt();
    (is_felt && settings.accuracy < AXIS_FELT_BELOW).then(|| Focus::new(1.0, core, AXIS_PER_E_FOLD))
}

/// With a finite number of noise modes.
pub fn for_noise_modes(problem: Problem) -> Option<Refinement> {
    let recipe = RECIPE_WITH_NOISE_MODES.for_noise_modes(problem.settings.noise_modes);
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
