//! The grading of one model's mesh. At a distance `d` from the wall, the density of elements is
//!
//! ```text
//! density^2 = attachment^2 (log layer^2 + buffer layer^2 + everywhere^2) + (the densest focus)^2
//! ```
//!
//! The three terms in brackets resolve the wall and the profiles. `attachment` lowers them if no mode
//! reaches the wall. There is a focus on each peak of the model's symbol.
//!
//! Couette flow has two walls. Each half of it is a *side*, and is graded from its own wall.

use std::sync::Arc;

use super::carrier::carrier;
use super::focus::Focus;
use super::peaks::{Peaks, peaks};
use super::recipe::Recipe;
use super::refinement::{MOST_ELEMENTS, Refinement, USUAL_ACCURACY, first_factor, more_elements};
use super::symbol::SymbolAt;
use crate::galerkin::{Carrier, Grading, Samples, Space};
use crate::model::problem::Problem;

/// The buffer layer's elements are even up to about this many viscous lengths from the wall.
const BUFFER_START_PLUS: f64 = 9.0;
/// They die out past this many wall units.
const BUFFER_END_PLUS: f64 = 39.0;
/// An oscillating wave has a Stokes layer at the wall. This is its thickness, over `sqrt(nu / omega)`.
const STOKES_LAYER: f64 = 4.0;
/// A mode decays about as `exp(-k d)`. One whose peak is at `k d` beyond this hardly reaches the wall.
const REACH: f64 = 6.0;
/// A wall layer or a wavenumber under this cannot be meshed in double precision.
const SMALLEST_SCALE: f64 = 1e-12;

/// What a model's mesh must resolve.
pub struct Layers<'a> {
    recipe: &'a Recipe,
    followed: Vec<Followed>,
    /// The length on which the layers at the wall scale. It is a wall unit, unless a model lowers it.
    pub viscous_length: f64,
    /// Any places that the model adds to its symbols' peaks, by their distance from the lower wall.
    pub foci: Vec<Focus>,
    /// Whether the trial functions may be given the carrier of the first symbol.
    pub may_have_a_carrier: bool,
}

/// What the symbols say of one wave.
struct Survey {
    /// The thickness of each side's.
    wall_layers: Vec<f64>,
    /// For each symbol that is followed.
    peaks: Vec<Peaks>,
    carrier: Option<Carrier>,
}

/// A symbol whose peaks the mesh is graded towards.
struct Followed {
    symbol: SymbolAt,
    /// A factor on the elements that they get.
    weight: f64,
    /// How many times the accuracy their mode is allowed.
    allowance: f64,
}

impl<'a> Layers<'a> {
    /// The layers at the wall alone.
    pub fn at_the_wall(problem: Problem, recipe: &'a Recipe) -> Self {
        Self {
            recipe,
            followed: vec![],
            viscous_length: problem.flow.viscosity(),
            foci: vec![],
            may_have_a_carrier: false,
        }
    }

    /// Those, and the peaks of a model's symbol.
    pub fn new(problem: Problem, recipe: &'a Recipe, symbol: SymbolAt) -> Self {
        let mut layers = Self::at_the_wall(problem, recipe);
        layers.follow(symbol, 1.0);
        layers
    }

    /// Adds the peaks of a symbol, with their elements multiplied by `weight`.
    pub fn follow(&mut self, symbol: SymbolAt, weight: f64) {
        self.follow_roughly(symbol, weight, 1.0);
    }

    /// The same for a model that is allowed some multiple of the accuracy.
    pub fn follow_roughly(&mut self, symbol: SymbolAt, weight: f64, allowance: f64) {
        self.followed.push(Followed { symbol, weight, allowance });
    }

    /// The meshes to try. `None` if the wave's scales are beyond double precision.
    pub fn meshes(self, problem: Problem) -> Option<Refinement> {
        let settings = problem.settings;
        let survey = self.survey(problem)?;
        // A tighter accuracy widens the window of a packet. If the finest mesh is full already, that would
        // only leave the carrier unresolved. So the window is narrowed again, and its error is reported.
        let full = MOST_ELEMENTS as f64 / first_factor(settings.accuracy);
        let mut window_accuracy = settings.accuracy;
        let mut grading = self.grading(problem, &survey, window_accuracy);
        let with_widest_window = grading.total();
        while window_accuracy < USUAL_ACCURACY && grading.total() > full {
            // A decade at a time.
            window_accuracy = (10.0 * window_accuracy).min(USUAL_ACCURACY);
            grading = self.grading(problem, &survey, window_accuracy);
        }
        let is_narrowed = grading.total() < with_widest_window;
        let first_elements = (grading.total() * first_factor(settings.accuracy)) as usize;
        // The later half of a mesh's eigenvalues mean nothing.
        let fewest = Space::elements_for(2 * settings.pairs_with_noise());
        Some(Refinement {
            grading,
            first_elements,
            allowed_elements: fewest..=MOST_ELEMENTS,
            next_elements: more_elements,
            unknowns_at_the_ends: Some(Space::unknowns_at_the_ends(
                problem.flow.geometry(),
                problem.wave,
                settings.parity,
            )),
            cut_off_error: if is_narrowed { window_accuracy } else { 0.0 },
            stalls_below: 0.0,
            carrier: survey.carrier.map(Arc::new),
        })
    }

    fn survey(&self, problem: Problem) -> Option<Survey> {
        let k = problem.wave.k_squared().sqrt();
        let wall_layers: Vec<f64> = problem.sides().map(|side| self.wall_layer(side)).collect();
        if !(k > SMALLEST_SCALE && wall_layers.iter().all(|layer| *layer > SMALLEST_SCALE)) {
            return None;
        }
        let search = |followed: &Followed| peaks(problem, followed.symbol, &wall_layers);
        let mut peaks: Vec<Peaks> = self.followed.iter().map(search).collect();
        let carrier = if self.may_have_a_carrier {
            carrier(problem, self.followed[0].symbol, &peaks[0])
        } else {
            None
        };
        // The mesh must resolve only what is left of each peak's own carrier.
        if let Some(carrier) = &carrier {
            for peak in peaks.iter_mut().flatten().flatten() {
                let [kappa, _] = carrier.along(&[peak.distance])[0];
                peak.carrier = (peak.carrier - kappa.abs()).abs();
            }
        }
        Some(Survey { wall_layers, peaks, carrier })
    }

    /// Each packet is cut off where that costs about `window_accuracy`.
    fn grading(&self, problem: Problem, survey: &Survey, window_accuracy: f64) -> Grading {
        let geometry = problem.flow.geometry();
        let k = problem.wave.k_squared().sqrt();
        let mut foci = self.foci.clone();
        // For each side, from 0 to 1, how much a mode that matters touches its wall.
        let mut touches = vec![0.0_f64; survey.wall_layers.len()];
        for (&Followed { weight, allowance, .. }, peaks) in self.followed.iter().zip(&survey.peaks)
        {
            for (side, peaks) in peaks.iter().enumerate() {
                for &peak in peaks {
                    let mut focus =
                        Focus::on(peak, self.recipe, weight, allowance * window_accuracy);
                    focus.distance = geometry.across_sides(side, peak.distance);
                    foci.push(focus);
                    let remoteness = (k * peak.distance / REACH).powi(2);
                    touches[side] = touches[side].max(weight * peak.strength / (1.0 + remoteness));
                }
            }
        }

        let samples = |side: usize| {
            let detached = self.recipe.detached_share;
            let attachment = detached + (1.0 - detached) * touches[side];
            Samples::new(geometry.side_depth(), |d| {
                let for_wall = self.squared_wall_density(problem, survey.wall_layers[side], d);
                let distance = geometry.across_sides(side, d);
                let for_foci = foci.iter().map(|focus| focus.squared_density(distance));
                (attachment.powi(2) * for_wall + for_foci.fold(0.0, f64::max)).sqrt()
            })
        };
        Grading::new((0..geometry.walls()).map(samples))
    }

    /// The thickness within which the elements at one side's wall are even. It is somewhat under the least
    /// of three: that of the viscous layer, that of the Stokes layer, and a multiple of `1 / k`.
    fn wall_layer(&self, side: Problem) -> f64 {
        let viscous = self.recipe.wall_layer_plus * self.viscous_length;
        let stokes = STOKES_LAYER * (side.flow.viscosity() / side.wave.omega.abs()).sqrt();
        let of_wave = 1.0 / (self.recipe.wall_layer_thinning * side.wave.k_squared().sqrt());
        1.0 / (1.0 / viscous + 1.0 / stokes + 1.0 / of_wave)
    }

    /// The terms in brackets, at a distance `d` from the wall.
    fn squared_wall_density(&self, problem: Problem, wall_layer: f64, d: f64) -> f64 {
        let log_layer = self.recipe.log_layer / (d + wall_layer);
        let start = BUFFER_START_PLUS * self.viscous_length;
        let dying_out = 1.0 + d * problem.flow.re_tau() / BUFFER_END_PLUS;
        let buffer_layer = self.recipe.buffer_layer / ((d + start) * dying_out);
        log_layer.powi(2) + buffer_layer.powi(2) + self.recipe.everywhere.powi(2)
    }
}
