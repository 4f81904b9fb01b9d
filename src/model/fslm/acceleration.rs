//! Getting to the fixed point in fewer steps.
//!
//! If the first mode `phi_1` is held fixed, the equation is linear:
//!
//! ```text
//! S = F + V S V^H,        V = T (I - phi_1 phi_1^H)
//! ```
//!
//! A *plain* step adds the residual `D` to `S`. The next residual is `V D V^H`, so plain steps converge
//! as fast as the powers of `V` fade. Close to the wall they fade slowly. A *Newton* step then adds all
//! those residuals at once: the sum of `V^j D V^jH` from `j = 0`, which solves the Stein equation
//! `X = D + V X V^H`.
//!
//! Either kind of step is followed by Anderson mixing, which combines the last few iterates so as to
//! make the correction least.

use super::equation::Equation;
use super::step::StepKind;
use crate::linalg::{Anderson, Hermitian, Matrix, Row};

/// Newton steps take over after this many plain ones, which together cost about as much as one.
const PLAIN_STEPS: usize = 13;
/// A Newton step doubles the terms of its sum at most this often.
const MOST_DOUBLINGS: usize = 30;
/// The sum ends when the squared norm of the power of `V` is under this, since the rest is small.
const FADED_POWER: f64 = 1e-3;
/// It also ends when that is over this. The powers then grow, and would overflow. Such a step is useless, and the
/// stopping rule sees that it makes no headway.
const RUNAWAY_POWER: f64 = 1e30;

#[derive(Default)]
pub struct Acceleration {
    kind: StepKind,
    mixer: Anderson,
}

impl Acceleration {
    /// The kind of the latest step.
    pub fn kind(&self) -> StepKind {
        self.kind
    }

    /// What this step adds to `S`. `history` holds the stopping measure of each step, up to this one.
    pub fn correction(
        &mut self,
        equation: &Equation,
        residual: Hermitian,
        first_mode: &Row,
        history: &[f64],
    ) -> Hermitian {
        // Newton's method needs a good start, so it waits for a step that is the best so far.
        if self.kind == StepKind::Plain && history.len() > PLAIN_STEPS && ends_at_its_least(history)
        {
            self.kind = StepKind::Newton;
            self.forget();
        }
        match self.kind {
            StepKind::Plain => residual,
            StepKind::Newton => solve_stein(equation, residual, first_mode),
        }
    }

    /// Leaves the steps so far out of the mixing. They mislead it once the kind of step has changed, or
    /// another mode has become the first.
    pub fn forget(&mut self) {
        self.mixer = Anderson::default();
    }

    /// `fslm` is `csd` plus its residual, and so is already the outcome of a plain step.
    pub fn next_iterate(
        &mut self,
        csd: &Hermitian,
        fslm: Hermitian,
        correction: Hermitian,
    ) -> Hermitian {
        let corrected = match self.kind {
            StepKind::Plain => fslm,
            StepKind::Newton => Hermitian::combination(&[(1.0, csd), (1.0, &correction)]),
        };
        self.mixer.next(corrected, correction)
    }
}

fn ends_at_its_least(history: &[f64]) -> bool {
    history.split_last().is_some_and(|(last, earlier)| earlier.iter().all(|measure| last < measure))
}

/// The sum of `V^j D V^jH`, by Smith's method. If `X` holds its first `n` terms, then
/// `X + V^n X V^nH` holds the first `2 n`, and squaring `V^n` gives the next power.
fn solve_stein(equation: &Equation, residual: Hermitian, first_mode: &Row) -> Hermitian {
    // T^H has a block of zeros that products skip. V^H has none.
    let adjoint_transfer = equation.adjoint_transfer.clone().with_zero_corner(0);
    let phi = Matrix::from_fn(adjoint_transfer.rows(), 1, |i, _| first_mode.get(i).conj());
    // The adjoint of the power of V. It starts as T^H - phi phi^H T^H, which is what `less_first_column` forms.
    let mut power = adjoint_transfer.less_first_column(&phi, &phi);
    let mut sum = residual;
    for _ in 0..MOST_DOUBLINGS {
        sum.add_product(&sum.full().adjoint_times(&power), &power);
        power = power.adjoint().adjoint_times(&power);
        let squared_norm: f64 = power.column_dots(&power).iter().sum();
        if !(FADED_POWER..RUNAWAY_POWER).contains(&squared_norm) {
            break;
        }
    }
    sum
}
