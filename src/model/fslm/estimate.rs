//! The mesh error of SLM and FSLM with every noise mode.
//!
//! On each mesh, a few steps of the iteration are applied to the leading modes alone, starting from
//! the fixed point. They take banded solves only. The error is how far the two outcomes differ.

use std::cell::OnceCell;

use super::operator::Dynamics;
use super::stopping::{FixedPoint, Part};
use crate::linalg::{Matrix, Op};
use crate::model::Model;
use crate::model::mesh::{Finer, Meshes};
use crate::model::problem::Operators;

/// The modes of FSLM that take part, followed by those of SLM, in one pack of columns.
const FSLM_MODES: usize = 5;
const MODES: usize = 8;
/// The steps that are always taken, and the depth that they do for if the mesh is ample.
const STEPS: [usize; 2] = [2, 9];
/// A mesh is ample if those steps show under this share of the allowed error.
const AMPLE: f64 = 0.1;
/// As set against much finer meshes on random waves: a factor on the error, and one on what the later
/// steps added to it.
const MARGINS: [f64; 2] = [1.2, 2.0];
/// The further steps for each one of depth past `STEPS[1]`. In such a wave, the change often passes
/// through zero near the depth itself.
const FURTHER: usize = 3;
/// The least share of a mode's energy that the later steps are taken to account for.
const LEAST_SEEN: f64 = 1e-3;

/// The relative changes in the first eigenvalues of FSLM and of SLM.
pub fn errors(meshes: &Meshes, finer: &Finer, coarse: &Dynamics, point: &FixedPoint) -> [f64; 2] {
    let (dynamics, accuracy) =
        ([coarse, &Dynamics::new(&finer.fine)], meshes.coarse.problem.settings.accuracy);
    let depth = point.parts.iter().map(|part| part.depth).max().unwrap_or(0);
    let early = after_steps(meshes, finer, dynamics, point, STEPS[0]);
    let is_ample = early[0].max(early[1] / Model::Slm.allowance()) < AMPLE * accuracy;
    if depth <= STEPS[usize::from(is_ample)] || early[0] > 2.0 * accuracy {
        return early.map(|error| MARGINS[0] * error);
    }
    // Near the wall the noise goes round for long, and errors gather.
    let count = depth + FURTHER * depth.saturating_sub(STEPS[1]);
    let late = after_steps(meshes, finer, dynamics, point, count);
    [0, 1].map(|i| MARGINS[0] * early[i].max(late[i]) + MARGINS[1] * (late[i] - early[i]).abs())
}

fn after_steps(
    meshes: &Meshes,
    Finer { fine: on_fine_mesh, bisection }: &Finer,
    dynamics: [&Dynamics; 2],
    point: &FixedPoint,
    count: usize,
) -> [f64; 2] {
    let (factor, slm) = (&meshes.energy.factor, point.parts.get(1));
    let mut modes = point.parts[0].pairs.vectors.leading_columns(MODES);
    if let Some(slm) = slm {
        for (i, j) in (0..modes.rows()).flat_map(|i| (FSLM_MODES..MODES).map(move |j| (i, j))) {
            modes.set(i, j, slm.pairs.vectors.get(i, j - FSLM_MODES));
        }
    }
    let modes = meshes.energy.unknowns(modes);
    let density = |loads: Matrix| {
        factor.solve(Op::Plain, point.csd.adjoint_times(&factor.solve(Op::Adjoint, loads)))
    };
    let (before, coarse) = steps(&meshes.coarse, dynamics[0], [&modes, &modes], count, density);
    let prolonged = bisection.prolong(&modes);
    let on_fine = |x: &Matrix| {
        let density = |loads| bisection.prolong(&density(bisection.restrict(&loads, modes.rows())));
        steps(on_fine_mesh, dynamics[1], [&prolonged, x], count, density)
    };
    let (after, fine) = on_fine(&prolonged);
    let motion = fine.plus(-1.0, &bisection.prolong(&coarse));
    let moved = motion.column_dots(&on_fine_mesh.weigh(&motion));
    let motion_energy = OnceCell::new();

    let error = |part: &Part, columns: std::ops::Range<usize>| {
        // Above a boundary layer the noise hardly fades, and the steps show only their share of the change.
        let unseen = if count > STEPS[0] { libm::pow(part.persistence, count as f64) } else { 0.0 };
        let (values, seen) = (&part.pairs.values, (1.0 - unseen).max(LEAST_SEEN));
        // One step goes the less of the way, the nearer the motion's own energy is to the mode's.
        let most = 1.0 / (1.0 - values[values.len() - 1] / values[0]);
        let gap = |j: usize| {
            1.0 - motion_energy.get_or_init(|| on_fine(&motion).0)[j] / moved[j] / values[0]
        };
        let steps = |j: usize| if most > 4.0 { most.min(4.0 / gap(j).max(0.0)) } else { most };
        let change = |(j, value): (usize, &f64)| {
            let motion = steps(j) * moved[j] / values[0] / seen;
            ((after[j] - before[j]).abs() + motion) / seen - (values[0] - value)
        };
        columns.zip(values).map(change).fold(0.0, f64::max) / values[0]
    };
    [error(&point.parts[0], 0..FSLM_MODES), slm.map_or(0.0, |slm| error(slm, FSLM_MODES..MODES))]
}

/// `x^H S x` and `S x` for each mode `x`, where `S` is some steps on from `density`. For the modes
/// of SLM the last step has no forcing.
fn steps(
    operators: &Operators,
    dynamics: &Dynamics,
    [modes, x]: [&Matrix; 2],
    count: usize,
    density: impl Fn(Matrix) -> Matrix,
) -> (Vec<f64>, Matrix) {
    let Dynamics { lu, noise_input, forcing } = dynamics;
    let weighed = operators.weigh(x);
    let first = if std::ptr::eq(x, modes) { weighed.clone() } else { operators.weigh(modes) };
    let (mut loads, mut forces) = (weighed.clone(), vec![]);
    for _ in 0..count {
        let adjoint = lu.solve(Op::Adjoint, loads);
        forces.push(forcing.times(Op::Plain, &adjoint));
        loads = noise_input.times(Op::Adjoint, &adjoint).less_first_column(&first, modes);
    }
    forces[0] = forces[0].clone().scaled_columns(|j| f64::from(j < FSLM_MODES));
    let responses = forces.iter().rev().fold(density(loads), |noise, force| {
        let noise = noise.less_first_column(modes, &first);
        lu.solve(Op::Plain, noise_input.times(Op::Plain, &noise).plus(1.0, force))
    });
    (weighed.column_dots(&responses), responses)
}
