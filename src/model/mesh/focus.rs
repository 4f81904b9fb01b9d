//! A place towards which a mesh is graded. At a distance `s` from it, the density of elements is
//!
//! ```text
//! density^2 = per_e_fold^2 / (s^2 + core^2)  +  carrier_density^2 / (1 + (s / window)^8)
//! ```
//!
//! The first term makes the elements grow in proportion to `s`. The second is for a *packet*: a mode that
//! oscillates in y under a Gaussian envelope. The oscillation is its *carrier*, and needs even elements
//! across the whole window, unless the trial functions have it already.

use super::peaks::Peak;
use super::recipe::Recipe;

/// A carrier is never given more elements than this for each width of its packet.
const MOST_ELEMENTS_PER_WIDTH: f64 = 1e3;
/// Cutting a packet of carrier wavenumber `kappa` and width `w` off at `m` widths lowers its eigenvalue by
/// about this times `exp(-m^2) / (kappa w)^2`. The exponential is the energy of a Gaussian beyond the cut, and the factor is
/// empirical. The window is the `m` at which that equals the accuracy.
const CUT_OFF_FACTOR: f64 = 10.0;
/// The window is at most this many widths. The formula asks for more only of a packet with few waves, or
/// at a tight accuracy. The graded elements beyond the window are then fine enough for the error estimate to see the rest.
const WIDEST_WINDOW: f64 = 2.4;

#[derive(Clone)]
pub struct Focus {
    /// From the wall.
    pub distance: f64,
    core: f64,
    per_e_fold: f64,
    carrier_density: f64,
    window: f64,
}

impl Focus {
    /// One with no carrier. Its elements are even within `core` of it.
    pub fn new(distance: f64, core: f64, per_e_fold: f64) -> Self {
        Self { distance, core, per_e_fold, carrier_density: 0.0, window: 0.0 }
    }

    /// One on a peak, with its elements multiplied by `weight`.
    pub(super) fn on(peak: Peak, recipe: &Recipe, weight: f64, accuracy: f64) -> Self {
        let Peak { distance, width, strength, carrier, shearing } = peak;
        let per_e_fold = recipe.peak
            + recipe.narrow_peak * libm::log1p(distance / width)
            + recipe.sheared_peak * shearing;
        let carrier_density = weight * recipe.per_radian * peak.radians() / width;
        // A lesser peak is unlikely to hold the first mode, and gets somewhat fewer elements.
        let fourth_root_of_strength = strength.sqrt().sqrt();
        Self {
            distance,
            core: recipe.peak_core * width,
            per_e_fold: weight * fourth_root_of_strength * per_e_fold,
            carrier_density: carrier_density.min(MOST_ELEMENTS_PER_WIDTH / width),
            window: window_in_widths(carrier * width, accuracy) * width,
        }
    }

    /// At a distance from the wall.
    pub(super) fn squared_density(&self, distance: f64) -> f64 {
        let squared_gap = (distance - self.distance).powi(2);
        let graded = self.per_e_fold.powi(2) / (squared_gap + self.core.powi(2));
        if self.carrier_density == 0.0 {
            return graded;
        }
        let outside = (squared_gap / self.window.powi(2)).powi(4);
        graded + self.carrier_density.powi(2) / (1.0 + outside)
    }
}

/// For a packet with so many radians to its width.
fn window_in_widths(radians: f64, accuracy: f64) -> f64 {
    let excess_at_one_width = CUT_OFF_FACTOR / std::f64::consts::E / (accuracy * radians.powi(2));
    if excess_at_one_width < 1.0 {
        // Within one width the envelope is flat, and the loss goes as one over the square of the window.
        return excess_at_one_width.sqrt();
    }
    (1.0 + libm::log(excess_at_one_width)).sqrt().min(WIDEST_WINDOW)
}
