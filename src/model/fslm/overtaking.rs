//! Whether another mode has become the first.
//!
//! Every mode but the first is fed back as noise, and so feeds itself. A close second can therefore grow
//! past the first. The iteration follows its first mode from step to step, and would not notice. So before
//! it stops, the mode `phi` that it left out of the noise is compared with the true first eigenvalue:
//!
//! ```text
//! shortfall = 1 - phi^H S phi / lambda_1
//! ```
//!
//! If that is not small, the iteration goes on with the true first mode. The old one then gains by being
//! in the noise. If the two are close it overtakes in its turn, and there is no fixed point.
//!
//! Such a wave is flagged however long it is iterated, so it pays to tell early. A *rival* that is far ahead is therefore
//! looked for at every step. And whichever way the first mode comes to change, that is counted as a *swap* if feeding the old one back
//! changes `S` by much more than the tolerance. An iteration that keeps swapping cannot converge.

use crate::linalg::{Eigenpair, Hermitian, Matrix, Row, leading_pair};

/// No mode dominates if the second eigenvalue is above this share of the first.
pub const DOMINANCE_LIMIT: f64 = 0.95;
/// A rival is far ahead if its eigenvalue is above that of the first mode by this share.
pub const FAR_AHEAD: f64 = 0.025;
/// The Lanczos tolerance and the most Lanczos steps of the search for one.
const RIVAL_TOLERANCE: f64 = 0.05;
const RIVAL_STEPS: usize = 6;
/// The first mode is another one if its squared overlap with that of the step before is under this.
const SAME_MODE: f64 = 0.5;
/// A swap counts if it changes `S` by this many times the tolerance. The iteration may meet that between lesser ones.
const LARGE_SWAP: f64 = 3.0;
/// The iteration gives up at this many swaps. Fewer may lead to a fixed point, through modes that led for a while.
const MOST_SWAPS: usize = 3;

pub fn has_no_dominant_mode(eigenvalues: &[f64]) -> bool {
    match eigenvalues {
        [first, second, ..] => *second > DOMINANCE_LIMIT * first,
        _ => false,
    }
}

/// The share by which the energy in a mode of `csd` is below the first eigenvalue.
pub fn shortfall(mode: &Row, csd: &Matrix, first_eigenvalue: f64) -> f64 {
    1.0 - mode.quadratic_form(csd) / first_eigenvalue
}

/// A mode of `csd` that is far ahead of `first`, if a quick search finds one. `norm` is that of `csd`.
pub fn rival(csd: &Hermitian, norm: f64, first: &Eigenpair) -> Option<Row> {
    // The squared norm is the sum of the squared eigenvalues, and may leave no room for a rival.
    if norm * norm < 2.0 * first.value.powi(2) {
        return None;
    }
    let full = csd.full();
    let own = first.mode.quadratic_form(&full);
    let rest = full.plus_outer(-own, first.mode.packs());
    let start = Row::of_strongest_column(&rest);
    let rival = leading_pair(&rest, &start, RIVAL_TOLERANCE, RIVAL_STEPS)?;
    (rival.value > (1.0 + FAR_AHEAD) * own).then_some(rival.mode)
}

/// The swaps of one iteration so far.
#[derive(Default)]
pub struct Swaps {
    count: usize,
    /// The first mode of the step before.
    previous: Option<Row>,
}

impl Swaps {
    /// Notes the first mode of a step. `least_change` is the norm of a change in `S` that just misses the tolerance.
    pub fn record(&mut self, first: &Eigenpair, adjoint_transfer: &Matrix, least_change: f64) {
        let previous = self.previous.replace(first.mode.clone());
        if let Some(old) = previous.filter(|old| old.dot(&first.mode).norm_sqr() < SAME_MODE) {
            let change = first.value * old.times(adjoint_transfer).norm().powi(2);
            self.count += usize::from(change > LARGE_SWAP * least_change);
        }
    }

    pub fn are_many(&self) -> bool {
        self.count >= MOST_SWAPS
    }
}

/// The overtakings of one iteration so far.
#[derive(Default)]
pub struct Overtakings {
    count: usize,
    /// The steps before the first overtaking. They were heading for another fixed point, so later steps
    /// are not expected to make headway on them.
    pub steps_with_the_wrong_mode: usize,
}

impl Overtakings {
    /// Notes one that was found after so many steps.
    pub fn record(&mut self, steps: usize) {
        if self.count == 0 {
            self.steps_with_the_wrong_mode = steps;
        }
        self.count += 1;
    }

    pub fn are_repeated(&self) -> bool {
        self.count > 1
    }
}
