//! When the iteration stops: once the paper's measure is under the tolerance, and what further steps
//! would change of the first eigenvalues is within the accuracy, or cannot be made so.
//!
//! After a plain step with the residual `R`, the steps to come add the sum of `V^j R V^jH` to `S`,
//! from `j = 1`. To first order, the eigenvalue of a mode `x` then gains the sum of `y_j^H R y_j`, over
//! the adjoint iterates `y_j = V^jH x`. The first terms are summed, and the rest are bounded by the
//! norms of `R` and of `y_j`. After a Newton step that sum is already in the correction.

use super::operator::Equation;
use crate::linalg::{Eigenpairs, Hermitian, Matrix, Row, leading_eigenpairs, leading_pair};
use crate::model::problem::Problem;
use crate::model::{Criterion, Model, SlmNoise};

/// No mode dominates if the second eigenvalue is above this share of the first.
pub const DOMINANCE_LIMIT: f64 = 0.95;
/// The most terms that are summed, and those that the rough test sums.
const TERMS: [usize; 2] = [24, 8];
/// For the turning of `phi_1`, as set on random waves: a factor on each term, and a further share of
/// the sum for each term.
const MARGINS: [f64; 2] = [1.5, 0.6];
/// The share of the allowed error that the estimates aim at.
const AIM: f64 = 0.9;
/// The iteration gives up after this many steps without headway.
const PATIENCE: usize = 6;
/// The tolerance and the most steps of the Lanczos method, for a rough first mode of SLM.
const ROUGH: (f64, usize) = (0.03, 12);
/// An adjoint iterate counts towards `Part::depth` if it holds this share of FSLM's eigenvalue.
const NOTABLE: f64 = 0.003;

/// One step of the iteration, from an iterate `S`.
pub struct Step {
    /// The first eigenpair of `S`.
    pub first: (f64, Row),
    /// SLM and FSLM, as this step gives them.
    pub noise: Hermitian,
    pub image: Hermitian,
    /// What is to be added to `S`.
    pub correction: Hermitian,
    pub is_newton: bool,
}

/// FSLM or SLM, as the last step gave it.
pub struct Part {
    pub model: Model,
    pub pairs: Eigenpairs,
    pub trace: f64,
    /// The share of the first eigenvalue that further steps would change.
    pub error: f64,
    /// How many of the first mode's adjoint iterates hold a notable share of its energy.
    pub depth: usize,
    /// If all of them do, the share of it that outlives each step. Otherwise zero.
    pub persistence: f64,
}

pub struct FixedPoint {
    pub csd: Matrix,
    /// FSLM, and SLM if it is wanted.
    pub parts: Vec<Part>,
    pub history: Vec<f64>,
    pub converged: bool,
}

pub enum Verdict {
    GoOn,
    /// Go on, with this mode in the place of the first.
    Overtaken(Row),
    Stop(FixedPoint),
}

pub struct StoppingRule<'a> {
    equation: &'a Equation<'a>,
    problem: Problem<'a>,
    with_slm: bool,
    history: Vec<f64>,
    slm_guess: Option<Row>,
    /// How often another mode has overtaken the one that was left out of the noise.
    swaps: usize,
    /// The steps before the first such swap. They led to another fixed point, and count for no headway.
    astray: usize,
}

impl<'a> StoppingRule<'a> {
    pub fn new(equation: &'a Equation, problem: Problem<'a>) -> Self {
        let settings = problem.settings;
        let with_slm = settings.runs(Model::Slm) && settings.slm_noise == SlmNoise::Converged;
        Self { equation, problem, with_slm, history: vec![], slm_guess: None, swaps: 0, astray: 0 }
    }

    pub fn history(&self) -> &[f64] {
        &self.history[self.astray..]
    }

    /// Notes a step's measure, and returns its relative change.
    pub fn record(&mut self, residual: &Hermitian, image: &Hermitian) -> f64 {
        let (change, norm) = (residual.norm(), image.norm());
        let is_relative = self.problem.settings.criterion == Criterion::Relative;
        self.history.push(change / if is_relative { norm } else { self.problem.first_guess.norm });
        change / norm
    }

    /// `None` if the arithmetic has broken down.
    pub fn judge(&mut self, step: &Step) -> Option<Verdict> {
        let (settings, measure) = (self.problem.settings, *self.history.last()?);
        let (converged, count) = (measure < settings.tolerance, self.history.len());
        let mut must_stop = count == settings.max_iterations
            || has_stalled(self.history(), PATIENCE.max(count / 3))
            || measure.is_nan();
        let remainder = (converged || must_stop)
            .then(|| Remainder::new(self.equation, step, settings.accuracy));
        let Some(remainder) = remainder.filter(|it| must_stop || self.is_nearly_there(it, step))
        else {
            return Some(Verdict::GoOn);
        };
        let (csd, wanted) = (step.image.full(), settings.pairs_wanted());
        let mut fslm = remainder.part(Model::Fslm, &step.image, &csd, wanted)?;
        let lead = 1.0 - step.first.1.times(&csd).dot(&step.first.1).re / fslm.pairs.values[0];
        let overtaking =
            (lead > AIM * settings.accuracy).then(|| Row::of_column(&fslm.pairs.vectors, 0));
        fslm.error += lead.max(0.0);
        self.astray = if self.swaps == 0 && overtaking.is_some() { count } else { self.astray };
        self.swaps += usize::from(overtaking.is_some());
        must_stop |= self.swaps > 1 && has_no_dominant_mode(&fslm.pairs.values);

        let is_done =
            |part: &Part| must_stop || part.error <= settings.accuracy * part.model.allowance();
        let mut parts = vec![fslm];
        if self.with_slm && is_done(&parts[0]) {
            parts.push(remainder.part(Model::Slm, &step.noise, &csd, wanted)?);
            self.slm_guess = Some(Row::of_column(&parts[1].pairs.vectors, 0));
        }
        Some(match parts.iter().all(is_done) {
            true => {
                Verdict::Stop(FixedPoint { csd, parts, history: self.history.clone(), converged })
            }
            false => overtaking.map_or(Verdict::GoOn, Verdict::Overtaken),
        })
    }

    /// Rough first modes tell cheaply when it is too soon for the direct eigensolver.
    fn is_nearly_there(&mut self, remainder: &Remainder, step: &Step) -> bool {
        if !remainder.is_small(Model::Fslm, &step.first) {
            return false;
        } else if !self.with_slm {
            return true;
        }
        let slm = step.noise.full();
        let start = self.slm_guess.take().unwrap_or_else(|| strongest_row(&slm));
        let pair = leading_pair(&slm, &start, ROUGH.0, ROUGH.1);
        self.slm_guess = pair.as_ref().map(|pair| pair.1.clone());
        pair.is_none_or(|pair| remainder.is_small(Model::Slm, &pair))
    }
}

/// What the steps after one would still add.
struct Remainder<'a> {
    transfer: &'a Matrix,
    step: &'a Step,
    /// The correction, and its norm.
    correction: Matrix,
    norm: f64,
    accuracy: f64,
}

impl<'a> Remainder<'a> {
    fn new(equation: &'a Equation, step: &'a Step, accuracy: f64) -> Self {
        let (correction, norm) = (step.correction.full(), step.correction.norm());
        Self { transfer: &equation.transfer, step, correction, norm, accuracy }
    }

    fn adjoint_iterates(&self, mode: &Row) -> impl Iterator<Item = Row> {
        let next = |y: &Row| Some(y.times(self.transfer).without(&self.step.first.1));
        std::iter::successors(Some(mode.clone()), next).skip(1).take(TERMS[0])
    }

    /// Ever better estimates of the share that an eigenvalue is still to gain: the terms so far, and a
    /// bound on the rest.
    fn estimates(&self, (value, mode): &(f64, Row)) -> impl Iterator<Item = [f64; 2]> {
        let along = |y: &Row| y.times(&self.correction).dot(y).re.abs();
        let newton = || [2.0 * along(mode) + (self.norm - 0.5 * value).max(0.0), 0.0];
        let (mut sum, mut before) = (0.0, 1.0);
        let plain = (1..).zip(self.adjoint_iterates(mode)).map(move |(j, y)| {
            // At their slowest, the iterates fade as a power of j.
            let (weight, j) = (y.dot(&y).re, f64::from(j));
            let fading = (before / weight - 1.0).min(2.0 / j).max(1e-3);
            (sum, before) = (sum + MARGINS[0] * along(&y), weight);
            [sum * (1.0 + MARGINS[1] * j), MARGINS[0] * self.norm * weight / fading]
        });
        let all = self.step.is_newton.then(newton).into_iter().chain(plain.skip(1));
        all.take(if self.step.is_newton { 1 } else { TERMS[0] })
            .map(move |both| both.map(|x| x / value))
    }

    fn is_small(&self, model: Model, pair: &(f64, Row)) -> bool {
        let allowed = AIM * self.accuracy * model.allowance();
        let mut possible =
            self.estimates(pair).take(TERMS[1]).take_while(|[sum, _]| *sum <= allowed);
        possible.any(|[sum, rest]| sum + rest <= allowed)
    }

    /// A model's eigenpairs, with their error as closely as matters. `fslm` is the whole of `S`.
    fn part(&self, model: Model, csd: &Hermitian, fslm: &Matrix, count: usize) -> Option<Part> {
        let pairs = leading_eigenpairs(csd, count)?;
        let first = (pairs.values[0], Row::of_column(&pairs.vectors, 0));
        let (allowed, mut error) = (AIM * self.accuracy * model.allowance(), 0.0);
        for [sum, rest] in self.estimates(&first) {
            error = sum + rest;
            if error <= allowed || sum > allowed && rest < sum {
                break;
            }
        }
        let shares = self.adjoint_iterates(&first.1).map(|y| y.times(fslm).dot(&y).re / first.0);
        let notable: Vec<f64> =
            shares.take_while(|share| *share > NOTABLE * model.allowance().sqrt()).collect();
        let each_step = |last: &f64| libm::pow(last / notable[0], 1.0 / (TERMS[0] - 1) as f64);
        let persistence = notable.get(TERMS[0] - 1).map_or(0.0, each_step);
        Some(Part { model, pairs, trace: csd.trace(), error, depth: notable.len(), persistence })
    }
}

/// The unit vector of the row with the largest diagonal entry: a start for finding the first mode.
pub fn strongest_row(csd: &Matrix) -> Row {
    let strongest = (0..csd.rows()).max_by(|&i, &j| csd.get(i, i).re.total_cmp(&csd.get(j, j).re));
    Row::of_column(csd, strongest.unwrap_or(0)).unit()
}

/// Whether the last `steps` have not taken a tenth off the least measure.
pub fn has_stalled(history: &[f64], steps: usize) -> bool {
    let least = |measures: &[f64]| measures.iter().copied().fold(f64::INFINITY, f64::min);
    let (earlier, recent) = history.split_at(history.len().saturating_sub(steps));
    least(recent) > 0.9 * least(earlier)
}

pub fn has_no_dominant_mode(values: &[f64]) -> bool {
    values.get(1).is_some_and(|second| *second > DOMINANCE_LIMIT * values[0])
}
