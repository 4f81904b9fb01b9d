//! The one loop of all models, of their totals and of the spectra: grade, solve, estimate, refine.

use std::ops::RangeInclusive;

use crate::galerkin::{Grading, Space};

/// No wave is refined past this.
pub const MOST_ELEMENTS: usize = Space::elements_for(512);
/// The mesh error falls about as this power of the element size.
const ORDER: f64 = 11.0;
/// The elements for each unit of a grading's density that most waves need for the usual accuracy.
const USUAL_DENSITY: f64 = 1.25;
pub const USUAL_ACCURACY: f64 = 1e-4;
/// A refined mesh aims at this many times less than the allowed error, so that one is enough.
const MARGIN: f64 = 4.0;
/// The least and the most that a refinement multiplies the elements by.
const GROWTH: [f64; 2] = [1.15, 2.0];

/// Ever finer meshes of one grading.
pub struct Refinement {
    pub grading: Grading,
    /// The elements of the first.
    pub elements: usize,
    pub allowed: RangeInclusive<usize>,
    /// The elements of the next, from those of the last and its excess.
    pub next: fn(usize, f64) -> usize,
    /// The error from leaving out the ends of a packet, which halving the elements does not show.
    pub cut_off_error: f64,
}

impl Refinement {
    /// `attempt` solves on the mesh with the given ends of elements, knowing what the one before gave.
    /// It returns its *excess*, the estimated error over what is allowed, and what it found.
    pub fn refine<T>(
        self,
        mut attempt: impl FnMut(&[f64], Option<T>) -> Option<(f64, T)>,
    ) -> Option<T> {
        let (mut elements, mut before) = (self.elements, None);
        loop {
            elements = elements.clamp(*self.allowed.start(), *self.allowed.end());
            let (excess, found) = attempt(&self.grading.breaks(elements), before)?;
            if excess.is_nan() {
                return None;
            } else if excess <= 1.0 || elements == *self.allowed.end() {
                return Some(found);
            }
            (elements, before) = ((self.next)(elements, excess), Some(found));
        }
    }
}

/// The elements for each unit of a grading's density, as a first try.
pub fn first_density(accuracy: f64) -> f64 {
    USUAL_DENSITY * libm::pow(USUAL_ACCURACY / accuracy, 1.0 / ORDER)
}

/// Enough to remove an excess.
pub fn more_elements(elements: usize, excess: f64) -> usize {
    let growth = libm::pow(MARGIN * excess, 1.0 / ORDER).clamp(GROWTH[0], GROWTH[1]);
    (elements as f64 * growth).ceil() as usize
}
