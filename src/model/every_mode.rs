//! SLM and FSLM with every mode after the first in the noise. In energy coordinates, with
//! `F = A~^-1 Q A~^-H` and `T = -A~^-1 N`, FSLM is the fixed point
//!
//! ```text
//! S = F + T (S - lambda_1 phi_1 phi_1^H) T^H
//! ```
//!
//! and SLM is its second term. The iteration starts from `F`, needs only the first eigenpair at
//! each step, and is sped up by Anderson mixing. All is for a forcing of unit peak amplitude.
//!
//! Close to the wall `T` is nearly 1, and plain steps creep. But for a fixed `phi_1` the equation is
//! linear, and a long step then solves it outright, by doubling.

use super::meshes::Energy;
use super::operators::Dynamics;
use super::truncated::has_no_dominant_mode;
use super::{Criterion, Model, Settings};
use crate::linalg::{
    Anderson, Eigenpairs, Hermitian, Matrix, Row, leading_eigenpairs, leading_pair,
};

/// Past this many Lanczos steps, a direct eigensolver is cheaper.
const LANCZOS_STEPS: usize = 12;
/// The first mode is found to this share of the last step's change.
const LANCZOS_SHARE: f64 = 1e-2;
/// Long steps take over after this many plain ones.
const PLAIN_STEPS: usize = 13;
/// A long step stands for at most 2 to this power plain ones.
const DOUBLINGS: usize = 30;
/// The most steps for which a mode's energy is followed back.
const GENERATIONS: usize = 24;
/// The iteration gives up after this many steps without headway.
const PATIENCE: usize = 6;

pub struct Equation<'a> {
    settings: &'a Settings,
    forced: Hermitian,
    /// `T^H`, and `T`.
    adjoint: Matrix,
    transfer: Matrix,
}

/// FSLM or SLM, as the last step gave it.
pub struct Part {
    pub pairs: Eigenpairs,
    pub trace: f64,
    /// The share of the first eigenvalue that further steps would change.
    pub error: f64,
    /// For how many steps a notable share of the first mode's energy has been in the noise.
    pub memory: usize,
}

pub struct FixedPoint {
    pub csd: Matrix,
    pub fslm: Part,
    pub slm: Option<Part>,
    pub history: Vec<f64>,
    pub converged: bool,
}

fn first_pair(csd: &Hermitian) -> Option<(f64, Row)> {
    let pairs = leading_eigenpairs(csd, 1)?;
    Some((pairs.values[0], Row::of_column(&pairs.vectors, 0)))
}

impl<'a> Equation<'a> {
    pub fn new(dynamics: &Dynamics, energy: &Energy, settings: &'a Settings) -> Self {
        let (forced, adjoint) = dynamics.in_energy(&energy.factor, &energy.transposed);
        Self { settings, forced, transfer: adjoint.adjoint(), adjoint }
    }

    /// `T (S - lambda_1 phi_1 phi_1^H) T^H`.
    pub fn noise_response(&self, csd: Matrix, (value, mode): &(f64, Row)) -> Hermitian {
        Hermitian::product(
            &csd.plus_outer(-value, mode.packs()).adjoint_times(&self.adjoint),
            &self.adjoint,
        )
    }

    /// It stops once the measure is under the tolerance, and what is left of the first eigenvalues
    /// is within the accuracy or cannot be made so. `first_norm` is that of the resolvent's density.
    pub fn iterate(&self, first_norm: f64, with_slm: bool) -> Option<FixedPoint> {
        let settings = self.settings;
        let allowed = |model: Model| 0.9 * settings.accuracy * model.allowance();
        let (mut csd, mut mixer, mut history) = (self.forced.clone(), Anderson::default(), vec![]);
        let (mut guess, mut slm_guess, mut tolerance) = (Some(strongest_row(&csd)), None, 1e-2);
        let (mut is_long, mut trades) = (false, 0);
        loop {
            let full = csd.full();
            let warm =
                guess.and_then(|guess| leading_pair(&full, &guess, tolerance, LANCZOS_STEPS));
            let first = warm.or_else(|| first_pair(&csd))?;
            let noise = self.noise_response(full, &first);
            let image = Hermitian::combination(&[(1.0, &self.forced), (1.0, &noise)]);
            let mut step = Hermitian::combination(&[(1.0, &image), (-1.0, &csd)]);
            let (change, norm) = (step.norm(), image.norm());
            let measure =
                change / if settings.criterion == Criterion::Relative { norm } else { first_norm };
            if !is_long
                && history.len() >= PLAIN_STEPS
                && history.iter().all(|earlier| measure < *earlier)
            {
                (is_long, mixer) = (true, Anderson::default());
            }
            history.push(measure);
            if is_long {
                step = self.long_step(step, &first.1);
            }
            (guess, tolerance) =
                ((!is_long).then(|| first.1.clone()), (LANCZOS_SHARE * change / norm).max(1e-14));

            let is_last =
                history.len() == settings.max_iterations || is_stuck(&history) || change.is_nan();
            let converged = measure < settings.tolerance;
            if converged || is_last {
                let size = if is_long { step.norm() } else { change };
                let ahead =
                    Ahead { equation: self, first: &first.1, step: step.full(), size, is_long };
                let is_near = |(value, mode): &(f64, Row), model: Model| {
                    ahead.is_within(allowed(model), *value, mode)
                };
                // Rough first modes tell cheaply when it is too soon for the direct eigensolver.
                let mut slm_is_near = || {
                    let start = slm_guess.take().unwrap_or_else(|| strongest_row(&noise));
                    let pair = leading_pair(&noise.full(), &start, 0.03, LANCZOS_STEPS);
                    slm_guess = pair.as_ref().map(|pair| pair.1.clone());
                    pair.is_none_or(|pair| is_near(&pair, Model::Slm))
                };
                if is_last || is_near(&first, Model::Fslm) && (!with_slm || slm_is_near()) {
                    let full = image.full();
                    let part = |csd: &Hermitian, model: Model| {
                        let pairs = leading_eigenpairs(csd, settings.pairs_wanted())?;
                        let mode = Row::of_column(&pairs.vectors, 0);
                        let error = ahead.error(allowed(model), pairs.values[0], &mode);
                        let memory = ahead.memory(
                            &full,
                            &mode,
                            pairs.values[0] * 0.003 * model.allowance().sqrt(),
                        );
                        Some(Part { pairs, trace: csd.trace(), error, memory })
                    };
                    let mut fslm = part(&image, Model::Fslm)?;
                    // If another mode has overtaken the one that was left out, they trade places.
                    let lead = 1.0 - first.1.times(&full).dot(&first.1).re / fslm.pairs.values[0];
                    fslm.error += lead.max(0.0);
                    if lead > allowed(Model::Fslm) {
                        (guess, trades) =
                            (Some(Row::of_column(&fslm.pairs.vectors, 0)), trades + 1);
                    }
                    let is_last = is_last || trades > 1 && has_no_dominant_mode(&fslm.pairs.values);
                    if is_last || fslm.error <= settings.accuracy {
                        let slm = if with_slm { Some(part(&noise, Model::Slm)?) } else { None };
                        if is_last
                            || slm.as_ref().is_none_or(|slm| {
                                slm.error <= settings.accuracy * Model::Slm.allowance()
                            })
                        {
                            return Some(FixedPoint { csd: full, fslm, slm, history, converged });
                        }
                        slm_guess = slm.map(|slm| Row::of_column(&slm.pairs.vectors, 0));
                    }
                }
            }
            let target =
                if is_long { Hermitian::combination(&[(1.0, &csd), (1.0, &step)]) } else { image };
            csd = mixer.next(target, step);
        }
    }

    /// All that a residual `R` will add to `S` if `phi_1` stays as it is: the sum of `V^j R V^jH`,
    /// where `V` is `T` for all but `phi_1`. Each pass doubles the number of terms.
    fn long_step(&self, mut sum: Hermitian, first: &Row) -> Hermitian {
        let order = self.adjoint.rows();
        let column = Matrix::from_fn(order, 1, |i, _| first.get(i).conj());
        let mut power =
            self.adjoint.clone().with_zero_corner(0).less_first_column(&column, &column);
        for _ in 0..DOUBLINGS {
            sum.add_product(&sum.full().adjoint_times(&power), &power);
            power = power.adjoint().adjoint_times(&power);
            if !(1e-3..1e30).contains(&power.column_dots(&power).iter().sum::<f64>()) {
                break;
            }
        }
        sum
    }
}

/// What lies ahead of the last step.
struct Ahead<'a> {
    equation: &'a Equation<'a>,
    first: &'a Row,
    /// The step, and its norm.
    step: Matrix,
    size: f64,
    is_long: bool,
}

impl Ahead<'_> {
    /// `V^H x`, `V^H V^H x` and so on: where the energy in `x` was one step before, two steps before.
    fn ancestors(&self, mode: &Row) -> impl Iterator<Item = Row> {
        let back = |y: &Row| Some(y.times(&self.equation.transfer).without(self.first));
        std::iter::successors(Some(mode.clone()), back).skip(1).take(GENERATIONS)
    }

    /// Ever better estimates of the energy that is still to come into a mode: what the step puts
    /// into its ancestors so far, and a bound on what it puts into the earlier ones.
    fn estimates(&self, value: f64, mode: &Row) -> impl Iterator<Item = [f64; 2]> {
        let along = |y: &Row| y.times(&self.step).dot(y).re.abs();
        let long =
            self.is_long.then(|| [2.0 * along(mode) + (self.size - 0.5 * value).max(0.0), 0.0]);
        let (mut sum, mut before) = (0.0, 1.0);
        let plain = (1..).zip(self.ancestors(mode)).map(move |(generation, y)| {
            let weight = y.dot(&y).re;
            // They fade as a power of the generation at the slowest. The factors are margins, set on
            // random waves, for the turning of `phi_1`.
            let fading = (before / weight - 1.0).min(2.0 / f64::from(generation)).max(1e-3);
            (sum, before) = (sum + 1.5 * along(&y), weight);
            [sum * (1.0 + 0.6 * f64::from(generation)), 1.5 * self.size * weight / fading]
        });
        long.into_iter().chain(plain.skip(1)).take(if self.is_long { 1 } else { GENERATIONS })
    }

    /// The share of an eigenvalue that is still to come, as closely as matters beside `allowed`.
    fn error(&self, allowed: f64, value: f64, mode: &Row) -> f64 {
        let mut error = 0.0;
        for [sum, rest] in self.estimates(value, mode) {
            error = (sum + rest) / value;
            if error <= allowed || sum > allowed * value && rest < sum {
                break;
            }
        }
        error
    }

    fn is_within(&self, allowed: f64, value: f64, mode: &Row) -> bool {
        let mut possible = self
            .estimates(value, mode)
            .take(GENERATIONS / 3)
            .take_while(|[sum, _]| *sum <= allowed * value);
        possible.any(|[sum, rest]| sum + rest <= allowed * value)
    }

    fn memory(&self, csd: &Matrix, mode: &Row, least: f64) -> usize {
        self.ancestors(mode).take_while(|y| y.times(csd).dot(y).re > least).count()
    }
}

/// The unit vector of the row with the largest diagonal entry: a start for finding the first mode.
fn strongest_row(csd: &Hermitian) -> Row {
    let full = csd.full();
    let strongest =
        (0..full.rows()).max_by(|&i, &j| full.get(i, i).re.total_cmp(&full.get(j, j).re));
    Row::of_column(&full, strongest.unwrap_or(0)).unit()
}

fn is_stuck(history: &[f64]) -> bool {
    let least = |measures: &[f64]| measures.iter().copied().fold(f64::INFINITY, f64::min);
    let (earlier, recent) =
        history.split_at(history.len().saturating_sub(PATIENCE.max(history.len() / 3)));
    least(recent) > 0.9 * least(earlier)
}
