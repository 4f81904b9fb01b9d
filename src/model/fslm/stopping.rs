//! When the iteration stops.
//!
//! The first test is like the paper's, that a step changes `S` little:
//!
//! ```text
//! measure = |next S - S| / |next S|  <  tolerance
//! ```
//!
//! With `Criterion::FirstGuess` the divisor is instead the paper's own, the norm of its first guess. The paper
//! takes only the real part of `S`, whereas here it is the whole, in energy coordinates. Where the
//! iteration is slow, many small steps can still add much. So it goes on until what they would add to
//! the first eigenvalues is also within the allowed error, as `remainder.rs` estimates it.
//!
//! It gives up at `max_iterations`, when the measure no longer falls, or when modes keep
//! overtaking each other. If it then meets the tolerance and its error is small, the wave is not flagged. The error is reported,
//! and the summary warns that no mode dominates.

use super::equation::Equation;
use super::lifetime::Lifetime;
use super::overtaking::{FAR_AHEAD, Overtakings, Swaps, has_no_dominant_mode, rival, shortfall};
use super::remainder::{AIM, GROSS_ITERATION_ERROR, Remainder};
use super::step::Step;
use crate::linalg::{
    Eigenpair, Eigenpairs, Hermitian, Matrix, Row, leading_eigenpairs, leading_pair,
};
use crate::model::problem::Problem;
use crate::model::{Criterion, Model};

/// The measure makes headway if it falls below this share of its least value so far.
const HEADWAY: f64 = 0.9;
/// The iteration gives up after this many steps without headway, or after a third of all its steps if
/// that is more.
const PATIENCE: usize = 6;
/// The Lanczos tolerance of a rough first mode of SLM, which only tells whether to look more closely.
const ROUGH_TOLERANCE: f64 = 0.03;
/// The most Lanczos steps that are spent on that mode.
const ROUGH_STEPS: usize = 12;

/// FSLM or SLM, as the last step gave it.
pub struct Outcome {
    pub model: Model,
    /// The leading eigenvalues and modes.
    pub pairs: Eigenpairs,
    /// The sum of all eigenvalues.
    pub trace: f64,
    /// The share of the first eigenvalue that further steps would change.
    pub iteration_error: f64,
    /// How many times the energy of the first mode has been fed back as noise.
    pub lifetime: Lifetime,
}

/// Where the iteration ended.
pub struct FixedPoint {
    /// `S`.
    pub csd: Matrix,
    pub fslm: Outcome,
    /// `None` if SLM is not wanted, or takes the resolvent's noise.
    pub slm: Option<Outcome>,
    /// The measure after each step.
    pub history: Vec<f64>,
    /// Whether the last measure is under the tolerance.
    pub meets_tolerance: bool,
    /// Whether the tolerance was missed because modes trade places, so that there is no fixed point.
    pub is_cycling: bool,
}

impl FixedPoint {
    pub fn outcomes(&self) -> impl Iterator<Item = &Outcome> {
        [&self.fslm].into_iter().chain(&self.slm)
    }
}

pub enum Verdict {
    GoOn,
    /// Go on, with this mode in the place of the first.
    Overtaken(Row),
    Stop(Box<FixedPoint>),
}

pub struct StoppingRule<'a> {
    equation: &'a Equation<'a>,
    problem: Problem<'a>,
    /// The measure after each step.
    history: Vec<f64>,
    /// The norm of the latest `S`.
    norm: f64,
    overtakings: Overtakings,
    swaps: Swaps,
    /// SLM's first mode when it was last looked for.
    slm_guess: Option<Row>,
}

impl<'a> StoppingRule<'a> {
    pub fn new(equation: &'a Equation, problem: Problem<'a>) -> Self {
        Self {
            equation,
            problem,
            history: vec![],
            norm: 0.0,
            overtakings: Overtakings::default(),
            swaps: Swaps::default(),
            slm_guess: None,
        }
    }

    /// Notes a step's first mode, and its measure from the norms of its residual and of the next `S`.
    pub fn record(&mut self, first: &Eigenpair, change: f64, norm: f64) {
        let divisor = match self.problem.settings.criterion {
            Criterion::Relative => norm,
            Criterion::FirstGuess => self.problem.first_guess.norm,
        };
        self.history.push(change / divisor);
        self.norm = norm;
        let least_change = self.problem.settings.tolerance * divisor;
        self.swaps.record(first, &self.equation.adjoint_transfer, least_change);
    }

    /// The measures of the steps that had the right first mode.
    pub fn recent_history(&self) -> &[f64] {
        &self.history[self.overtakings.steps_with_the_wrong_mode..]
    }

    /// What to do after the step that was recorded last. `None` if the arithmetic has broken down.
    pub fn judge(&mut self, step: &Step) -> Option<Verdict> {
        let settings = self.problem.settings;
        let steps = self.history.len();
        let measure = *self.history.last()?;
        let meets_tolerance = measure < settings.tolerance;
        let must_stop = steps == settings.max_iterations
            || has_stalled(self.recent_history(), PATIENCE.max(steps / 3))
            || measure.is_nan();
        let keeps_swapping = !meets_tolerance && self.swaps.are_many();
        let may_give_up = must_stop || keeps_swapping;

        // The cheap tests come first, since the eigenpairs below cost as much as several steps.
        if !may_give_up && !meets_tolerance {
            return Some(self.look_for_a_rival(step));
        }
        let remainder = Remainder::new(self.equation, step, settings);
        if !may_give_up && !self.is_nearly_there(&remainder, step) {
            return Some(Verdict::GoOn);
        }

        let csd = step.fslm.full();
        let outcome = |model: Model, own_csd: &Hermitian| {
            let pairs = leading_eigenpairs(own_csd, settings.pairs_wanted())?;
            let first = pairs.first();
            Some(Outcome {
                model,
                trace: own_csd.trace(),
                iteration_error: remainder.error(model, &first),
                lifetime: Lifetime::new(model, &first, &csd, &remainder),
                pairs,
            })
        };
        let mut fslm = outcome(Model::Fslm, &step.fslm)?;

        let shortfall = shortfall(&step.first.mode, &csd, fslm.pairs.values[0]);
        fslm.iteration_error += shortfall.max(0.0);
        let go_on = if shortfall > AIM * settings.accuracy {
            self.overtakings.record(steps);
            Verdict::Overtaken(fslm.pairs.first().mode)
        } else {
            Verdict::GoOn
        };
        let is_contested = has_no_dominant_mode(&fslm.pairs.values);
        let is_cycling =
            !meets_tolerance && is_contested || keeps_swapping && shortfall > FAR_AHEAD;
        let gives_up = must_stop || is_cycling;
        // Modes that trade places within the tolerance will never be any closer, but SLM may still be growing.
        let is_a_tie = is_contested && self.overtakings.are_repeated();
        if keeps_swapping && !gives_up {
            // The swaps have led to a dominant mode after all.
            self.swaps = Swaps::default();
            return Some(go_on);
        }

        let is_done = |outcome: &Outcome| {
            let is_as_close_as_can_be =
                outcome.model == Model::Fslm || outcome.iteration_error <= GROSS_ITERATION_ERROR;
            gives_up
                || is_a_tie && is_as_close_as_can_be
                || outcome.iteration_error <= settings.allowed_error(outcome.model)
        };
        if !is_done(&fslm) {
            return Some(go_on);
        }
        let slm = if settings.runs_slm_with_fslm() {
            Some(outcome(Model::Slm, &step.slm)?)
        } else {
            None
        };
        if let Some(slm) = slm.as_ref().filter(|slm| !is_done(slm)) {
            self.slm_guess = Some(slm.pairs.first().mode);
            return Some(go_on);
        }
        let history = self.history.clone();
        let point = FixedPoint { csd, fslm, slm, history, meets_tolerance, is_cycling };
        Some(Verdict::Stop(Box::new(point)))
    }

    fn look_for_a_rival(&mut self, step: &Step) -> Verdict {
        let Some(rival) = rival(&step.fslm, self.norm, &step.first) else { return Verdict::GoOn };
        self.overtakings.record(self.history.len());
        Verdict::Overtaken(rival)
    }

    /// Whether the remainder is small, going by rough first modes.
    fn is_nearly_there(&mut self, remainder: &Remainder, step: &Step) -> bool {
        if !remainder.is_small(Model::Fslm, &step.first) {
            return false;
        }
        if !self.problem.settings.runs_slm_with_fslm() {
            return true;
        }
        // One step shows no noise that has been fed back twice, and so a mode near the wall may not yet be SLM's first.
        if self.history.len() == 1 {
            return false;
        }
        let slm = step.slm.full();
        let start = self.slm_guess.take().unwrap_or_else(|| Row::of_strongest_column(&slm));
        let Some(rough) = leading_pair(&slm, &start, ROUGH_TOLERANCE, ROUGH_STEPS) else {
            // Only the direct eigensolver can tell.
            return true;
        };
        let is_small = remainder.is_small(Model::Slm, &rough);
        self.slm_guess = Some(rough.mode);
        is_small
    }
}

/// Whether the last `steps` measures have made no headway on those before them.
pub fn has_stalled(history: &[f64], steps: usize) -> bool {
    let least = |measures: &[f64]| measures.iter().copied().fold(f64::INFINITY, f64::min);
    let (earlier, recent) = history.split_at(history.len().saturating_sub(steps));
    least(recent) > HEADWAY * least(earlier)
}
