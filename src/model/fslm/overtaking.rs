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

use crate::linalg::{Matrix, Row};

/// No mode dominates if the second eigenvalue is above this share of the first.
pub const DOMINANCE_LIMIT: f64 = 0.95;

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
