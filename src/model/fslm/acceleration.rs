//! Getting to the fixed point in fewer steps.
//!
//! With `phi_1` frozen, the equation is linear: `S = F + V S V^H`, where `V = T (I - phi_1 phi_1^H)`.
//! A plain step adds the residual `R` to `S`, and so converges as the powers of `V` fade. Close to the
//! wall they fade slowly. A Newton step then adds the solution of the Stein equation `X = R + V X V^H`,
//! which is the sum of `V^j R V^jH`. Either kind of step is followed by Anderson mixing.

use super::operator::Equation;
use crate::linalg::{Anderson, Hermitian, Matrix, Row};

/// Newton steps take over after this many plain ones, which cost about as much as one.
const PLAIN_STEPS: usize = 13;
/// A Newton step sums at most 2 to this power terms.
const DOUBLINGS: usize = 30;
/// The sum ends where the squared norm of the power of `V` leaves this range.
const LIVE_POWERS: std::ops::Range<f64> = 1e-3..1e30;

#[derive(Default)]
pub struct Acceleration {
    pub is_newton: bool,
    mixer: Anderson,
}

impl Acceleration {
    /// What this step adds to `S`. `history` ends with the residual's own measure.
    pub fn correction(
        &mut self,
        equation: &Equation,
        residual: Hermitian,
        first: &Row,
        history: &[f64],
    ) -> Hermitian {
        let is_best =
            |(last, earlier): (&f64, &[f64])| earlier.iter().all(|measure| last < measure);
        if !self.is_newton
            && history.len() > PLAIN_STEPS
            && history.split_last().is_some_and(is_best)
        {
            *self = Self { is_newton: true, mixer: Anderson::default() };
        }
        if self.is_newton { solve_stein(equation, residual, first) } else { residual }
    }

    /// Drops the earlier steps, which were of another equation if the first mode has changed.
    pub fn forget(&mut self) {
        self.mixer = Anderson::default();
    }

    /// The next iterate. `image` is the present one plus its residual.
    pub fn next(&mut self, csd: &Hermitian, image: Hermitian, correction: Hermitian) -> Hermitian {
        let corrected = || Hermitian::combination(&[(1.0, csd), (1.0, &correction)]);
        self.mixer.next(if self.is_newton { corrected() } else { image }, correction)
    }
}

/// By Smith's method: each pass squares the power of `V`, and doubles the terms of the sum.
fn solve_stein(equation: &Equation, mut sum: Hermitian, first: &Row) -> Hermitian {
    let column = Matrix::from_fn(equation.adjoint.rows(), 1, |i, _| first.get(i).conj());
    let mut power =
        equation.adjoint.clone().with_zero_corner(0).less_first_column(&column, &column);
    for _ in 0..DOUBLINGS {
        sum.add_product(&sum.full().adjoint_times(&power), &power);
        power = power.adjoint().adjoint_times(&power);
        if !LIVE_POWERS.contains(&power.column_dots(&power).iter().sum::<f64>()) {
            break;
        }
    }
    sum
}
