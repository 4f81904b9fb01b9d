//! The paper's Algorithm 1, with every mode after the first in the noise.
//!
//! The noise is then `S` less its first mode, so a step needs only the first eigenpair. The
//! iteration starts from `F`, which is much nearer to the answer than the paper's first guess is.

use super::acceleration::Acceleration;
use super::equation::{Equation, Precision};
use super::step::{Step, StepKind};
use super::stopping::{FixedPoint, StoppingRule, Verdict};
use crate::linalg::{Eigenpair, Hermitian, Matrix, Row, leading_eigenpairs, leading_pair};
use crate::model::problem::Problem;

/// The first mode is sought by the Lanczos method, from that of the step before. Past this many
/// Lanczos steps, the direct eigensolver is cheaper.
const MOST_LANCZOS_STEPS: usize = 12;
/// The first mode need not be much more exact than `S` is. Its tolerance is this share of the last
/// relative change in `S`.
const LANCZOS_SHARE_OF_CHANGE: f64 = 1e-2;
/// Roundoff allows no lower tolerance.
const LEAST_LANCZOS_TOLERANCE: f64 = 1e-14;

/// `None` if the arithmetic breaks down.
pub fn fixed_point(equation: &Equation, problem: Problem) -> Option<FixedPoint> {
    let mut csd = equation.forced.clone();
    let mut guess = Some(Row::of_strongest_column(&csd.full()));
    let mut relative_change = 1.0;
    let mut acceleration = Acceleration::default();
    let mut rule = StoppingRule::new(equation, problem);
    loop {
        // Take the first mode out of S. The rest is the noise, and the response to it is SLM.
        let full = csd.full();
        let first = first_pair(&csd, &full, guess.as_ref(), relative_change)?;
        let precision = match acceleration.kind() {
            StepKind::Plain => Precision::Usual,
            StepKind::Newton => Precision::Exact,
        };
        let slm = equation.noise_response(full, &first, precision);

        // Add the response to the force. At the fixed point that gives S again.
        let fslm = Hermitian::combination(&[(1.0, &equation.forced), (1.0, &slm)]);
        let residual = Hermitian::combination(&[(1.0, &fslm), (-1.0, &csd)]);
        let change = residual.norm();
        let norm = fslm.norm();
        relative_change = change / norm;
        rule.record(&first, change, norm);

        let correction =
            acceleration.correction(equation, residual, &first.mode, rule.recent_history());
        let step = Step { kind: acceleration.kind(), first, slm, fslm, correction };
        let verdict = rule.judge(&step)?;
        let is_overtaken = matches!(verdict, Verdict::Overtaken(_));
        guess = match verdict {
            Verdict::Stop(point) => return Some(*point),
            Verdict::Overtaken(mode) => Some(mode),
            // A Newton step moves the first mode too far for the old one to be of use.
            Verdict::GoOn if step.kind == StepKind::Newton => None,
            Verdict::GoOn => Some(step.first.mode),
        };
        csd = acceleration.next_iterate(&csd, step.fslm, step.correction);
        if is_overtaken {
            acceleration.forget();
        }
    }
}

/// The first eigenpair of `S`, which is given both as its lower triangle and in full.
fn first_pair(
    csd: &Hermitian,
    full: &Matrix,
    guess: Option<&Row>,
    relative_change: f64,
) -> Option<Eigenpair> {
    let tolerance = (LANCZOS_SHARE_OF_CHANGE * relative_change).max(LEAST_LANCZOS_TOLERANCE);
    let from_guess =
        guess.and_then(|guess| leading_pair(full, guess, tolerance, MOST_LANCZOS_STEPS));
    from_guess.or_else(|| Some(leading_eigenpairs(csd, 1)?.first()))
}
