//! The mesh error of SLM and FSLM with every noise mode.
//!
//! Iterating again on the finer mesh would cost eight times as much as the solution did. Instead, a few
//! steps are taken from the fixed point on each mesh, and the outcome `S` is applied to the leading modes
//! alone, which takes only banded solves. Perturbation theory then says how far the eigenvalue `lambda` of
//! a mode `x` would move:
//!
//! ```text
//! change = |x^H (S_fine - S) x| / seen  +  |r / seen|^2 / (lambda gap),        r = (S_fine - S) x
//! ```
//!
//! The second term is there because the mode itself moves, in the direction `r`. `gap` is the share by
//! which the energy of that direction is below `lambda`. `seen` is the share of the difference between the meshes
//! that so few steps bring out. It is 1, unless the noise hardly fades.
//!
//! A *load* is the mass matrix times a vector of unknowns. It is what a force of that shape puts on the right-hand side.

use std::cell::OnceCell;
use std::ops::Range;

use super::operator::Dynamics;
use super::stopping::{FixedPoint, Outcome};
use crate::linalg::{Matrix, Op};
use crate::model::Model;
use crate::model::mesh::{Finer, Meshes};
use crate::model::problem::Operators;

// The modes are the columns of one matrix. The kernels take eight columns at a time, so eight modes cost no more than
// one. Later modes take part in case the finer mesh lifts one of them past the first.

/// The columns that hold the leading modes of FSLM.
const FSLM_COLUMNS: Range<usize> = 0..5;
/// Those that hold the leading modes of SLM.
const SLM_COLUMNS: Range<usize> = 5..8;

/// The steps that are always taken. More follow if the noise goes round for longer, as it does near the wall.
const EARLY_STEPS: usize = 2;
/// A mesh is ample if the early steps show under this share of the allowed error.
const AMPLE_SHARE: f64 = 0.1;
/// On an ample mesh, the early steps are enough unless the noise lives for more rounds than this.
const LONG_LIFETIME: usize = 9;
/// Each round past that adds this many steps beside its own. The error that each round adds may have
/// either sign, and in such waves their sum was often found to pass through zero at about the last round that counts. So the
/// late steps number `rounds + this (rounds - LONG_LIFETIME)`.
const STEPS_FOR_EACH_LATE_ROUND: usize = 3;
/// If the early steps show this many times FSLM's allowed error, the mesh is refined without more ado.
const PLAINLY_TOO_COARSE: f64 = 2.0;

/// A factor on the change. It was set, like the next, against much finer meshes on random waves.
const MARGIN: f64 = 1.2;
/// A further factor for SLM. Its allowed error is so large that its mesh may hardly hold its mode, and perturbation theory then sees too little.
const SLM_MARGIN: f64 = 2.0;
/// A factor on what the later steps added to the change, which stands for the steps not taken.
const MARGIN_FOR_GROWTH: f64 = 2.0;
/// However long the noise lives, the steps are taken to show at least this share of the change.
const LEAST_SHARE_SEEN: f64 = 1e-3;
/// A mode moves mostly towards modes that were not computed. So `1 / gap` is taken to be at most what the last computed
/// eigenvalue gives. A bound that is over this is too cautious, and the gap is then computed.
const LARGEST_USEFUL_BOUND: f64 = 4.0;
/// A factor on a computed `1 / gap`, since some parts of `r` have more energy than its mean.
const GAP_MARGIN: f64 = 4.0;

/// Relative errors of the first eigenvalues.
#[derive(Clone, Copy, Default)]
pub struct Errors {
    fslm: f64,
    slm: f64,
}

impl Errors {
    pub fn of(self, model: Model) -> f64 {
        if model == Model::Slm { self.slm } else { self.fslm }
    }
}

pub fn errors(meshes: &Meshes, finer: &Finer, dynamics: &Dynamics, point: &FixedPoint) -> Errors {
    let accuracy = meshes.coarse.problem.settings.accuracy;
    let fine_dynamics = &Dynamics::new(&finer.fine);
    let comparison = Comparison { meshes, finer, dynamics, fine_dynamics, point };
    let early = comparison.after(EARLY_STEPS);

    let rounds = point.outcomes().map(|outcome| outcome.lifetime.rounds).max().unwrap_or(0);
    let is_ample = early.fslm.max(early.slm / Model::Slm.allowance()) < AMPLE_SHARE * accuracy;
    let rounds_covered = if is_ample { LONG_LIFETIME } else { EARLY_STEPS };
    if rounds <= rounds_covered || early.fslm > PLAINLY_TOO_COARSE * accuracy || point.is_cycling {
        return Errors { fslm: MARGIN * early.fslm, slm: MARGIN * early.slm };
    }

    let late_rounds = rounds.saturating_sub(LONG_LIFETIME);
    let late = comparison.after(rounds + STEPS_FOR_EACH_LATE_ROUND * late_rounds);
    let with_margins =
        |early: f64, late: f64| MARGIN * early.max(late) + MARGIN_FOR_GROWTH * (late - early).abs();
    Errors { fslm: with_margins(early.fslm, late.fslm), slm: with_margins(early.slm, late.slm) }
}

/// The fixed point, and the two meshes on which steps are taken from it.
struct Comparison<'a> {
    meshes: &'a Meshes<'a>,
    finer: &'a Finer<'a>,
    dynamics: &'a Dynamics,
    fine_dynamics: &'a Dynamics,
    point: &'a FixedPoint,
}

impl Comparison<'_> {
    /// The changes that so many steps show.
    fn after(&self, steps: usize) -> Errors {
        let Finer { fine, bisection } = self.finer;
        let modes = self.modes();
        let coarse_start = |loads: Matrix| self.fixed_point_times(loads);
        let on_coarse =
            Stepper::new(&self.meshes.coarse, self.dynamics, &modes, steps, &coarse_start);
        let fine_modes = bisection.prolong(&modes);
        let fine_start = |loads: Matrix| {
            bisection.prolong(&self.fixed_point_times(bisection.restrict(&loads, modes.rows())))
        };
        let on_fine = Stepper::new(fine, self.fine_dynamics, &fine_modes, steps, &fine_start);

        let before = on_coarse.apply_to_modes();
        let after = on_fine.apply_to_modes();
        // The direction r in which each mode moves, |r|^2, and r^H S r, which is seldom needed.
        let motion = after.responses.plus(-1.0, &bisection.prolong(&before.responses));
        let motion_loads = fine.weigh(&motion);
        let squared_motion = motion.column_dots(&motion_loads);
        let motion_energy = OnceCell::new();

        let error = |outcome: &Outcome, columns: Range<usize>| {
            let values = &outcome.pairs.values;
            let first = values[0];
            let seen = share_seen(outcome, steps);
            let bound_on_inverse_gap = 1.0 / (1.0 - values[values.len() - 1] / first);
            let inverse_gap = |j: usize| {
                if bound_on_inverse_gap <= LARGEST_USEFUL_BOUND {
                    return bound_on_inverse_gap;
                }
                let energies = motion_energy.get_or_init(|| on_fine.apply(&motion_loads).energies);
                let gap = 1.0 - energies[j] / squared_motion[j] / first;
                bound_on_inverse_gap.min(GAP_MARGIN / gap.max(0.0))
            };
            let mut largest: f64 = 0.0;
            for (j, value) in columns.zip(values) {
                let first_order = (after.energies[j] - before.energies[j]).abs();
                let second_order = inverse_gap(j) * squared_motion[j] / first / seen;
                // A later mode matters only by as much as it could pass the first.
                largest = largest.max((first_order + second_order) / seen - (first - value));
            }
            largest / first
        };
        Errors {
            fslm: error(&self.point.fslm, FSLM_COLUMNS),
            slm: SLM_MARGIN * self.point.slm.as_ref().map_or(0.0, |slm| error(slm, SLM_COLUMNS)),
        }
    }

    /// The modes that are followed, as unknowns of the coarse mesh.
    fn modes(&self) -> Matrix {
        let mut modes = self.point.fslm.pairs.vectors.leading_columns(SLM_COLUMNS.end);
        if let Some(slm) = &self.point.slm {
            for row in 0..modes.rows() {
                for (number, column) in SLM_COLUMNS.enumerate() {
                    modes.set(row, column, slm.pairs.vectors.get(row, number));
                }
            }
        }
        self.meshes.energy.unknowns(modes)
    }

    /// The fixed point's `S` times some loads on the coarse mesh, as unknowns.
    fn fixed_point_times(&self, loads: Matrix) -> Matrix {
        let energy = &self.meshes.energy;
        let in_energy_coordinates = energy.factor.solve(Op::Adjoint, loads);
        energy.unknowns(self.point.csd.adjoint_times(&in_energy_coordinates))
    }
}

/// The difference between the meshes builds up as a geometric series, whose ratio is the noise's `survival`. This is the
/// share of that series which lies within the steps taken. It is far below 1 only for a mode above a boundary layer, where no
/// turbulence is left to diffuse the noise.
fn share_seen(outcome: &Outcome, steps: usize) -> f64 {
    if steps <= EARLY_STEPS {
        return 1.0;
    }
    (1.0 - libm::pow(outcome.lifetime.survival, steps as f64)).max(LEAST_SHARE_SEEN)
}

/// Applies the `S` that lies some steps on from the fixed point, without forming it. The first mode is
/// held fixed.
struct Stepper<'a> {
    dynamics: &'a Dynamics,
    /// The first column is FSLM's first mode.
    modes: &'a Matrix,
    mode_loads: Matrix,
    steps: usize,
    /// The fixed point's `S` times some loads.
    start: &'a dyn Fn(Matrix) -> Matrix,
}

/// For each column `x`.
struct Applied {
    /// `S x`.
    responses: Matrix,
    /// `x^H S x`.
    energies: Vec<f64>,
}

impl<'a> Stepper<'a> {
    fn new(
        on: &Operators,
        dynamics: &'a Dynamics,
        modes: &'a Matrix,
        steps: usize,
        start: &'a dyn Fn(Matrix) -> Matrix,
    ) -> Self {
        Self { dynamics, modes, mode_loads: on.weigh(modes), steps, start }
    }

    fn apply_to_modes(&self) -> Applied {
        self.apply(&self.mode_loads)
    }

    /// One step gives `S x = F x + V S_before (V^H x)`. So the columns go back through all steps by
    /// adjoint solves, meet the fixed point, and come forward again, gathering the force's part at each.
    fn apply(&self, loads: &Matrix) -> Applied {
        let Dynamics { lu, noise_input, forcing } = self.dynamics;
        let mut forces = vec![];
        let mut earlier = loads.clone();
        for step in 0..self.steps {
            let adjoint = lu.solve(Op::Adjoint, earlier);
            let mut force = forcing.times(Op::Plain, &adjoint);
            if step == 0 {
                // SLM is the last step without its force.
                force = force.scaled_columns(|j| f64::from(FSLM_COLUMNS.contains(&j)));
            }
            forces.push(force);
            let noise = noise_input.times(Op::Adjoint, &adjoint);
            earlier = noise.less_first_column(&self.mode_loads, self.modes);
        }

        let mut responses = (self.start)(earlier);
        for force in forces.iter().rev() {
            let noise = responses.less_first_column(self.modes, &self.mode_loads);
            let load = noise_input.times(Op::Plain, &noise).plus(1.0, force);
            responses = lu.solve(Op::Plain, load);
        }
        Applied { energies: loads.column_dots(&responses), responses }
    }
}
