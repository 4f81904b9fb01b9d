//! The one loop of all models, of their sums over all modes, and of the spectra: solve, estimate the error, refine.
//!
//! The *excess* of a mesh is its estimated error over the error that is allowed. The loop ends at an excess
//! of 1 or less, or at the finest mesh. It may also end when refining no longer helps.

use std::ops::RangeInclusive;
use std::sync::Arc;

use crate::galerkin::{Carrier, Grading, Space};
use crate::linalg::simd::LANES;

/// No wave is refined past 512 unknowns.
pub const MOST_ELEMENTS: usize = Space::elements_for(512);
/// The mesh error falls about as this power of the size of the elements.
const ORDER: f64 = 11.0;
/// The accuracy for which the gradings were tuned.
pub const USUAL_ACCURACY: f64 = 1e-4;
/// For that accuracy, most waves need this many times the elements that their grading asks for.
const USUAL_FACTOR: f64 = 1.25;
/// A refined mesh aims at this many times less than the allowed error, so that one refinement is enough.
const MARGIN: f64 = 4.0;
/// A refinement multiplies the elements by at least this, since a smaller step is not worth a solution.
const LEAST_GROWTH: f64 = 1.15;
/// It multiplies them by at most this, since the estimate of a very poor mesh is itself poor.
const MOST_GROWTH: f64 = 2.0;

/// A mesh that is to be compared with the finest has at most this many elements.
const MOST_BEFORE_THE_FINEST: usize = 4 * MOST_ELEMENTS / 5;

/// Below this many elements a mesh is cheap, and is tried whatever the hope.
const CHEAP_ELEMENTS: usize = 80;
/// An error that has stalled still scatters from mesh to mesh, so an excess under this is not out of reach.
const WITHIN_CHANCE: f64 = 2.0;

/// Ever finer meshes of one grading.
pub struct Refinement {
    pub grading: Grading,
    pub first_elements: usize,
    /// It must not be empty.
    pub allowed_elements: RangeInclusive<usize>,
    /// From the elements of the last mesh, and its excess.
    pub next_elements: fn(usize, f64) -> usize,
    /// The error from leaving the ends of a packet unresolved, which halving the elements does not show.
    pub cut_off_error: f64,
    /// Under this excess, the error may be that of roundoff or of the profile's own roughness, and then falls slowly or not at all.
    /// The loop ends if even the finest mesh would then not do. With zero it goes on regardless.
    pub stalls_below: f64,
    /// The kernels work on packs of eight unknowns, so the elements that fill the last pack come free. They are added if this gives the
    /// unknowns that a mesh has beside two for each element.
    pub unknowns_at_the_ends: Option<usize>,
    /// The carrier that the grading counts on the trial functions to have.
    pub carrier: Option<Arc<Carrier>>,
}

/// What came of solving on one mesh.
pub struct Attempt<T> {
    pub found: T,
    pub excess: f64,
}

impl Refinement {
    /// With the usual limits and steps.
    pub fn from_grading(grading: Grading, first_elements: usize) -> Self {
        Self {
            grading,
            first_elements,
            allowed_elements: Space::elements_for(0)..=MOST_ELEMENTS,
            next_elements: more_elements,
            cut_off_error: 0.0,
            stalls_below: 0.0,
            unknowns_at_the_ends: None,
            carrier: None,
        }
    }

    /// For a model whose error is its change from the mesh before. That tells only if the two meshes differ
    /// enough. So each has a third more elements than the last, but goes straight to the finest if it would come close to it.
    pub fn for_comparing(self) -> Self {
        let next_elements = |elements: usize, _| match (4 * elements).div_ceil(3) {
            next @ ..=MOST_BEFORE_THE_FINEST => next,
            _ => MOST_ELEMENTS,
        };
        Self {
            first_elements: self.first_elements.min(MOST_BEFORE_THE_FINEST),
            next_elements,
            unknowns_at_the_ends: None,
            ..self
        }
    }

    /// What was found on the last mesh, or `None` if the arithmetic broke down on any. `attempt` is given
    /// the ends of a mesh's elements, and what was found on the mesh before.
    pub fn refine<T>(
        self,
        mut attempt: impl FnMut(&[f64], Option<T>) -> Option<Attempt<T>>,
    ) -> Option<T> {
        let (fewest, most) = self.allowed_elements.into_inner();
        let mut elements = self.first_elements;
        let mut before = None;
        let mut history = vec![];
        loop {
            if let Some(at_the_ends) = self.unknowns_at_the_ends {
                elements = ((2 * elements + at_the_ends).next_multiple_of(LANES) - at_the_ends) / 2;
            }
            elements = elements.clamp(fewest, most);
            let Attempt { found, excess } = attempt(&self.grading.breaks(elements), before)?;
            if excess.is_nan() {
                return None;
            }
            history.push(Tried { elements, excess });
            let is_hopeless = excess < self.stalls_below && is_out_of_reach(&history, most);
            if excess <= 1.0 || elements == most || is_hopeless {
                return Some(found);
            }
            elements = (self.next_elements)(elements, excess);
            before = Some(found);
        }
    }
}

struct Tried {
    elements: usize,
    excess: f64,
}

/// Whether an excess would be left on the finest mesh, if the error went on falling by the power of the last three.
fn is_out_of_reach(history: &[Tried], most_elements: usize) -> bool {
    let [.., earlier, _, last] = history else { return false };
    let growth = |from: usize, to: usize| libm::log(to as f64 / from as f64);
    let order = libm::log(earlier.excess / last.excess) / growth(earlier.elements, last.elements);
    last.elements >= CHEAP_ELEMENTS
        && libm::log(last.excess / WITHIN_CHANCE)
            > order.max(0.0) * growth(last.elements, most_elements)
}

/// The factor on a grading's elements for the first mesh.
pub fn first_factor(accuracy: f64) -> f64 {
    USUAL_FACTOR * libm::pow(USUAL_ACCURACY / accuracy, 1.0 / ORDER)
}

/// Enough elements to remove an excess.
pub fn more_elements(elements: usize, excess: f64) -> usize {
    let growth = libm::pow(MARGIN * excess, 1.0 / ORDER).clamp(LEAST_GROWTH, MOST_GROWTH);
    (elements as f64 * growth).ceil() as usize
}
