//! What the steps after this one would still add to a first eigenvalue. That is the iteration's error.
//!
//! As in `acceleration.rs`, let `V = T (I - phi_1 phi_1^H)`. After a plain step with the residual `D`,
//! the steps to come add `V^j D V^jH` to `S`, for each `j` from 1. To first order, the eigenvalue of a
//! mode `x` therefore gains
//!
//! ```text
//! sum over j of  y_j^H D y_j,        y_j = V^jH x
//! ```
//!
//! `y_j` is called an *adjoint iterate*. It is the shape that noise must have, `j` steps earlier, to end
//! up in `x`. The first terms are summed. Each later one is at most `|D| |y_j|^2`, and the rest is estimated from how
//! fast `|y_j|^2` has been falling.
//!
//! After a Newton step the whole sum is already in the correction `X`. The gain is taken as `x^H X x`, which also counts the
//! residual itself.

use super::equation::Equation;
use super::step::{Step, StepKind};
use crate::linalg::{Eigenpair, Matrix, Row};
use crate::model::{Model, Settings};

/// The estimates aim at this share of the allowed error, so that a step that passes the rough test
/// seldom fails the exact one.
pub const AIM: f64 = 0.9;
/// A model has not converged if further steps would change its first eigenvalue by more than this
/// share and by more than is allowed, even if the paper's stopping test is met.
pub const GROSS_ITERATION_ERROR: f64 = 0.02;
/// The most terms that are summed.
pub const MOST_TERMS: usize = 24;
/// The most estimates, each with one more term, that the rough test tries.
const ROUGH_ESTIMATES: usize = 8;

// The formula holds the first mode fixed, whereas it turns a little at each step. These three margins
// allow for that. They were set by comparing with fully converged random waves.

/// A factor on each term, and on the estimate of the rest.
const TERM_MARGIN: f64 = 1.5;
/// A sum of `j` terms is also multiplied by one plus this times `j`.
const MARGIN_FOR_EACH_TERM: f64 = 0.6;
/// A factor on the gain after a Newton step.
const NEWTON_MARGIN: f64 = 2.0;

/// A Newton correction whose norm is over this share of an eigenvalue could lift another mode past it.
/// What is over counts as error too.
const SAFE_CORRECTION: f64 = 0.5;
/// The iterates may fade fast at first and slowly later. So the rest of the sum of `|y_j|^2` is taken
/// as no less than if they fell as `j^-3`, which makes it the last one times `j` over this.
const POWER_LAW_FADING: f64 = 2.0;
/// Iterates that do not fade at all are taken to lose this share at each step.
const LEAST_FADING: f64 = 1e-3;

pub struct Remainder<'a> {
    transfer: &'a Matrix,
    step: &'a Step,
    settings: &'a Settings,
    /// `D` after a plain step, and `X` after a Newton step.
    correction: Matrix,
    correction_norm: f64,
}

/// What an eigenvalue is still to gain, as shares of it.
struct Estimate {
    /// From the terms that were summed.
    summed: f64,
    /// From all later terms.
    rest: f64,
}

impl Estimate {
    fn total(&self) -> f64 {
        self.summed + self.rest
    }
}

impl<'a> Remainder<'a> {
    pub fn new(equation: &'a Equation, step: &'a Step, settings: &'a Settings) -> Self {
        Self {
            transfer: &equation.transfer,
            step,
            settings,
            correction: step.correction.full(),
            correction_norm: step.correction.norm(),
        }
    }

    /// The rough test: whether a few terms show that a model's first eigenvalue will gain little.
    pub fn is_small(&self, model: Model, pair: &Eigenpair) -> bool {
        let aim = AIM * self.settings.allowed_error(model);
        match self.step.kind {
            StepKind::Newton => self.after_newton_step(pair) <= aim,
            StepKind::Plain => self
                .after_plain_step(pair)
                .take(ROUGH_ESTIMATES)
                .take_while(|estimate| estimate.summed <= aim)
                .any(|estimate| estimate.total() <= aim),
        }
    }

    /// The share that a model's first eigenvalue will gain. Terms are added until the estimate is small enough,
    /// or until the summed terms alone are too large and outweigh the rest.
    pub fn error(&self, model: Model, pair: &Eigenpair) -> f64 {
        if self.step.kind == StepKind::Newton {
            return self.after_newton_step(pair);
        }
        let aim = AIM * self.settings.allowed_error(model);
        let mut error = 0.0;
        for estimate in self.after_plain_step(pair) {
            error = estimate.total();
            let is_known_to_be_large = estimate.summed > aim && estimate.rest < estimate.summed;
            if error <= aim || is_known_to_be_large {
                break;
            }
        }
        error
    }

    /// `y_1`, `y_2` and so on, for a mode `x`.
    pub fn adjoint_iterates(&self, mode: &Row) -> impl Iterator<Item = Row> {
        let next = |y: &Row| Some(y.times(self.transfer).without(&self.step.first.mode));
        std::iter::successors(Some(mode.clone()), next).skip(1).take(MOST_TERMS)
    }

    /// The modulus of `y^H D y`.
    fn correction_along(&self, y: &Row) -> f64 {
        y.quadratic_form(&self.correction).abs()
    }

    fn after_newton_step(&self, pair: &Eigenpair) -> f64 {
        let gain = NEWTON_MARGIN * self.correction_along(&pair.mode);
        let risk = (self.correction_norm - SAFE_CORRECTION * pair.value).max(0.0);
        (gain + risk) / pair.value
    }

    /// Ever better estimates: from two terms, from three, and so on.
    fn after_plain_step(&self, pair: &Eigenpair) -> impl Iterator<Item = Estimate> {
        let value = pair.value;
        let mut sum = 0.0;
        let mut previous_size = 1.0;
        let estimates = (1..).zip(self.adjoint_iterates(&pair.mode)).map(move |(j, y)| {
            let j = f64::from(j);
            sum += TERM_MARGIN * self.correction_along(&y);

            // If the sizes went on falling by the last ratio, the later ones would sum to size / fading.
            let size = y.dot(&y).re;
            let fading = (previous_size / size - 1.0).min(POWER_LAW_FADING / j).max(LEAST_FADING);
            previous_size = size;
            Estimate {
                summed: sum * (1.0 + MARGIN_FOR_EACH_TERM * j) / value,
                rest: TERM_MARGIN * self.correction_norm * size / fading / value,
            }
        });
        // One term does not yet show how fast they fade.
        estimates.skip(1)
    }
}
