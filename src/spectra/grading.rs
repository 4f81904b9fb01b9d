//! Where the mesh of a spectrum is fine: at the wall, and round each height at which the velocity is taken.
//!
//! At a distance `d` from the wall, a height `h` asks for this density of elements:
//!
//! ```text
//! density^2 = (AT_THE_WALL / (d + wall layer))^2 + (AT_A_HEIGHT / (|d - h| + core))^2 + EVERYWHERE^2
//! ```
//!
//! What lies many times `1 / k` from the height hardly acts on it, so two fades lower the density there.
//! The numbers were tuned for the least work. They do not decide the accuracy, which refinement does.

use super::probe::Heights;
use crate::galerkin::{Grading, Samples};
use crate::model::LocalModel;

/// The elements for each e-fold of the distance from the wall, that is, each time it grows by the factor e.
const AT_THE_WALL: f64 = 1.4;
/// The elements for each e-fold of the distance from a height.
const AT_A_HEIGHT: f64 = 2.2;
/// The elements for each half-height.
const EVERYWHERE: f64 = 3.0;
/// The wall layer, within which the elements are even, is no thicker than this many wall units.
const WALL_LAYER_PLUS: f64 = 8.0;
/// Nor is it thicker than this many times `1 / k`.
const WALL_LAYER_OF_WAVE: f64 = 2.0;
/// Lowers the wall's term, by how far the height is from the wall.
const FADE_OF_THE_WALL: Fade = Fade { least: 0.15, reach: 4.0 };
/// Lowers the whole density, by how far a place is from the height.
const FADE_FROM_THE_HEIGHT: Fade = Fade { least: 0.3, reach: 10.0 };
/// The wavenumbers that can be meshed in double precision.
const WAVENUMBERS: std::ops::Range<f64> = 1e-12..1e11;
/// Within about this radius of a pipe's axis, an eddy is taken to get no narrower.
const NEAR_THE_AXIS: f64 = 0.1;

/// A factor that falls from 1 with the distance.
struct Fade {
    /// What it falls to.
    least: f64,
    /// It is halfway there at this many times `1 / k`.
    reach: f64,
}

impl Fade {
    fn at(&self, k: f64, distance: f64) -> f64 {
        self.least + (1.0 - self.least) / (1.0 + (k * distance / self.reach).powi(2))
    }
}

/// The wavenumber `k` of the model's wave at a distance from the wall. It varies only in a pipe.
pub fn wavenumber(model: LocalModel, distance: f64) -> f64 {
    model.flow.geometry().plane_wave(model.wave, distance, NEAR_THE_AXIS).k_squared().sqrt()
}

/// `None` if the wave's scales are beyond double precision.
pub fn grading(model: LocalModel, heights: Heights) -> Option<Grading> {
    let geometry = model.flow.geometry();
    let k_at_wall = wavenumber(model, 0.0);
    if !WAVENUMBERS.contains(&k_at_wall) {
        return None;
    }
    let wall_layer = 1.0 / (model.flow.re_tau() / WALL_LAYER_PLUS + k_at_wall / WALL_LAYER_OF_WAVE);

    // Both `d` and `height` are measured from the same wall.
    let density = |d: f64, height: f64| {
        let k = wavenumber(model, height);
        let for_wall = AT_THE_WALL * FADE_OF_THE_WALL.at(k, height) / (d + wall_layer);
        // An eddy at the height is no larger than 1 / k, nor than its distance from the nearest wall.
        let core = 1.0 / (k + 1.0 / (geometry.within_side(height) + wall_layer));
        let for_height = AT_A_HEIGHT / ((d - height).abs() + core);
        let squares = for_wall.powi(2) + for_height.powi(2) + EVERYWHERE.powi(2);
        FADE_FROM_THE_HEIGHT.at(k, d - height) * squares.sqrt()
    };
    // Each half of Couette flow is graded from its own wall. The other flows have one such side.
    let samples = |side: usize| {
        Samples::new(geometry.side_depth(), |d| {
            let heights = heights.iter().map(|at| geometry.across_sides(side, at.distance));
            heights.map(|height| density(d, height)).fold(0.0, f64::max)
        })
    };
    Some(Grading::new((0..geometry.walls()).map(samples)))
}
