//! The paper's Algorithm 1, with every mode after the first in the noise.
//!
//! It starts from `F` rather than from the resolvent, and needs only the first eigenpair at each step.

use super::acceleration::Acceleration;
use super::operator::Equation;
use super::stopping::{FixedPoint, Step, StoppingRule, Verdict, strongest_row};
use crate::linalg::{Hermitian, Matrix, Row, leading_eigenpairs, leading_pair};
use crate::model::problem::Problem;

/// Past this many Lanczos steps, a direct eigensolver is cheaper.
const LANCZOS_STEPS: usize = 12;
/// The first mode is found to this share of the last step's relative change.
const LANCZOS_SHARE: f64 = 1e-2;

/// `None` if the arithmetic breaks down.
pub fn fixed_point(equation: &Equation, problem: Problem) -> Option<FixedPoint> {
    let mut csd = equation.forced.clone();
    let mut search = Search { guess: Some(strongest_row(&csd.full())), change: 1.0 };
    let mut acceleration = Acceleration::default();
    let mut rule = StoppingRule::new(equation, problem);
    loop {
        // Take the first mode out of S. The rest is the noise, and the response to it is SLM.
        let full = csd.full();
        let first = search.first_pair(&csd, &full)?;
        let noise = equation.noise_response(full, &first, acceleration.is_newton);
        // Add the response to the forcing, for the next S.
        let image = Hermitian::combination(&[(1.0, &equation.forced), (1.0, &noise)]);
        let residual = Hermitian::combination(&[(1.0, &image), (-1.0, &csd)]);
        search.change = rule.record(&residual, &image);

        let correction = acceleration.correction(equation, residual, &first.1, rule.history());
        let step = Step { first, noise, image, correction, is_newton: acceleration.is_newton };
        let verdict = rule.judge(&step)?;
        let is_overtaken = matches!(verdict, Verdict::Overtaken(_));
        search.guess = match verdict {
            Verdict::Stop(point) => return Some(point),
            Verdict::Overtaken(mode) => Some(mode),
            // A Newton step moves the first mode too far for a warm start.
            Verdict::GoOn => (!step.is_newton).then_some(step.first.1),
        };
        csd = acceleration.next(&csd, step.image, step.correction);
        if is_overtaken {
            acceleration.forget();
        }
    }
}

/// What the last step knows of the next one's first mode.
struct Search {
    guess: Option<Row>,
    change: f64,
}

impl Search {
    fn first_pair(&self, csd: &Hermitian, full: &Matrix) -> Option<(f64, Row)> {
        let tolerance = (LANCZOS_SHARE * self.change).max(1e-14);
        let warm = self
            .guess
            .as_ref()
            .and_then(|guess| leading_pair(full, guess, tolerance, LANCZOS_STEPS));
        warm.or_else(|| {
            let pairs = leading_eigenpairs(csd, 1)?;
            Some((pairs.values[0], Row::of_column(&pairs.vectors, 0)))
        })
    }
}
