//! The density of elements of one model's own mesh: graded towards the wall, and towards each place
//! where its symbol peaks.

use super::peaks::{Peak, peaks};
use super::refinement::{MOST_ELEMENTS, Refinement, USUAL_ACCURACY, first_density, more_elements};
use super::symbol::SymbolAt;
use crate::galerkin::{Grading, Space};
use crate::linalg::simd::LANES;
use crate::model::problem::Problem;

/// Tuned for the least work on maps and random waves at Re_tau from 180 to 1e6.
pub struct Recipe {
    /// Elements for each e-fold of the wall distance, and the viscous length at which they start.
    pub logarithmic: f64,
    pub wall_plus: f64,
    /// The wall layer is also no thicker than one over this times `k`.
    pub wall_wavenumber: f64,
    /// Elements for each e-fold of the buffer layer, where the profiles bend.
    pub buffer: f64,
    /// Elements for each half-height.
    pub floor: f64,
    /// Elements for each e-fold of the distance from a peak, and more for a narrower one.
    pub steepness: [f64; 2],
    /// Widths of the peak within which they are even.
    pub core: f64,
    /// How much of its grading the wall keeps when the peak is out of its reach.
    pub detached: f64,
}

/// For a model whose modes are smoothed by an eddy viscosity.
pub const DIFFUSIVE: Recipe = Recipe {
    logarithmic: 0.46,
    wall_plus: 13.0,
    wall_wavenumber: 0.33,
    buffer: 2.1,
    floor: 1.8,
    steepness: [1.0, 0.2],
    core: 1.2,
    detached: 0.65,
};
/// Where the buffer layer's grading starts and where it fades, in viscous lengths.
const BUFFER_PLUS: [f64; 2] = [9.0, 39.0];
/// The thickness of the Stokes layer, in units of `sqrt(nu / omega)`.
const STOKES_LAYER: f64 = 4.0;
/// A peak at `k d` beyond this is out of the wall's reach.
const REACH: f64 = 6.0;
/// Elements for each radian of a peak's carrier wave, and within how many widths of the peak.
const CARRIER: [f64; 2] = [0.47, 2.4];
/// Cutting a packet of wavenumber `kappa` and width `w` off at `m` widths lowers its eigenvalue by about
/// this times `exp(-m^2) / (kappa w)^2`. So one of many waves needs fewer widths.
const CUT_OFF: f64 = 10.0;

/// A place towards which a mesh is graded.
#[derive(Clone, Default)]
pub struct Focus {
    pub distance: f64,
    pub core: f64,
    pub steepness: f64,
    /// Elements for each unit of length, within `window` of the place.
    pub even: f64,
    pub window: f64,
}

impl Focus {
    /// A lesser peak gets fewer elements, and next to none for its carrier.
    fn on(peak: Peak, recipe: &Recipe, weight: f64, accuracy: f64) -> Self {
        let Peak { distance, width, strength, carrier } = peak;
        let exponent = libm::log(CUT_OFF / (accuracy * (carrier * width).powi(2)));
        let steepness = recipe.steepness[0] + recipe.steepness[1] * libm::log1p(distance / width);
        Self {
            distance,
            core: recipe.core * width,
            steepness: weight * strength.sqrt().sqrt() * steepness,
            even: (weight * CARRIER[0] * carrier * strength.powi(8)).min(1e3 / width),
            window: exponent.max(1.0).sqrt().min(CARRIER[1]) * width,
        }
    }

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

/// What a model's mesh must resolve.
pub struct Layers<'a> {
    pub recipe: &'a Recipe,
    /// The symbols whose peaks count, each with a factor on the elements that they get.
    pub symbols: Vec<(SymbolAt, f64)>,
    /// The length on which the wall's layers scale.
    pub viscous_length: f64,
    /// Any further places.
    pub foci: Vec<Focus>,
}

impl<'a> Layers<'a> {
    pub fn new(problem: Problem, recipe: &'a Recipe, symbol: SymbolAt) -> Self {
        let viscous_length = problem.flow.viscosity();
        Self { recipe, symbols: vec![(symbol, 1.0)], viscous_length, foci: vec![] }
    }

    /// `None` if the wave's scales are beyond double precision.
    pub fn meshes(self, problem: Problem) -> Option<Refinement> {
        let (settings, mut aim) = (problem.settings, problem.settings.accuracy);
        let mut grading = self.grading(problem, aim)?;
        // Spreading the finest mesh over more of a packet would only leave its carrier unresolved.
        let most = MOST_ELEMENTS as f64 / first_density(USUAL_ACCURACY);
        while aim < USUAL_ACCURACY && grading.total() > most {
            aim = (10.0 * aim).min(USUAL_ACCURACY);
            grading = self.grading(problem, aim)?;
        }
        Some(Refinement {
            cut_off_error: if aim > settings.accuracy { aim } else { 0.0 },
            elements: whole_packs((grading.total() * first_density(settings.accuracy)) as usize),
            allowed: Space::elements_for(2 * settings.pairs_wanted())..=MOST_ELEMENTS,
            next: |elements, excess| whole_packs(more_elements(elements, excess)),
            grading,
        })
    }

    /// Each packet is cut off where that costs about `accuracy`.
    fn grading(&self, problem: Problem, accuracy: f64) -> Option<Grading> {
        let (recipe, viscous, mut foci) = (self.recipe, self.viscous_length, self.foci.clone());
        let (Problem { flow, wave, .. }, geometry) = (problem, problem.flow.geometry());
        let k = wave.k_squared().sqrt();
        let wall = |side: Problem| {
            let stokes = (flow.viscosity() / side.wave.omega.abs()).sqrt();
            let layers = [
                recipe.wall_plus * viscous,
                STOKES_LAYER * stokes,
                1.0 / (recipe.wall_wavenumber * k),
            ];
            1.0 / layers.iter().map(|thickness| 1.0 / thickness).sum::<f64>()
        };
        let walls: Vec<f64> = problem.sides().map(wall).collect();
        if !(walls.iter().all(|wall| *wall > 1e-12) && k > 1e-12) {
            return None;
        }
        // From the distance to one side's wall to that from the lower wall.
        let place = |side: usize, d: f64| if side == 0 { d } else { geometry.depth() - d };
        let mut reaches = [0.0_f64; 2];
        for &(symbol, weight) in &self.symbols {
            for (side, own) in peaks(problem, symbol, &walls).into_iter().enumerate() {
                for peak in own {
                    let focus = Focus::on(peak, recipe, weight, accuracy);
                    foci.push(Focus { distance: place(side, peak.distance), ..focus });
                    let reach =
                        weight * peak.strength / (1.0 + (k * peak.distance / REACH).powi(2));
                    reaches[side] = reaches[side].max(reach);
                }
            }
        }
        let density = |side: usize, d: f64| {
            let attachment = recipe.detached + (1.0 - recipe.detached) * reaches[side];
            let logarithmic = recipe.logarithmic / (d + walls[side]);
            let fading = 1.0 + d * flow.re_tau() / BUFFER_PLUS[1];
            let buffer = recipe.buffer / ((d + BUFFER_PLUS[0] * viscous) * fading);
            let base = logarithmic * logarithmic + buffer * buffer + recipe.floor * recipe.floor;
            let focused = foci.iter().map(|focus| focus.squared_density(place(side, d)));
            (attachment * attachment * base + focused.fold(0.0, f64::max)).sqrt()
        };
        let sample = |side: usize| Grading::sample(geometry.side_depth(), |d| density(side, d));
        Some(Grading::new((0..walls.len()).map(sample)))
    }
}

/// The kernels work on eight unknowns at a time, so a few more elements come free.
fn whole_packs(elements: usize) -> usize {
    Space::elements_for(Space::unknowns_for(elements).next_multiple_of(LANES))
}
