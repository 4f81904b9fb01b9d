//! The mesh error of SLM and FSLM with every noise mode.
//!
//! On each mesh, a few steps of the iteration are applied to the leading modes alone, starting from
//! the fixed point. They take banded solves only. The error is how far the two outcomes differ.

use std::cell::OnceCell;

use super::Model;
use super::every_mode::FixedPoint;
use super::meshes::Meshes;
use super::operators::{Dynamics, Operators};
use crate::linalg::{Matrix, Op};

/// The modes of FSLM that take part, followed by those of SLM, in one pack of columns.
const FSLM_MODES: usize = 5;
const MODES: usize = 8;

/// The relative changes in the first eigenvalues of FSLM and of SLM.
pub fn errors(meshes: &Meshes, dynamics: &[Dynamics; 2], point: &FixedPoint) -> [f64; 2] {
    let memory = point.fslm.memory.max(point.slm.as_ref().map_or(0, |slm| slm.memory));
    let early = after_steps(meshes, dynamics, point, 2);
    let accuracy = meshes.coarse.problem.settings.accuracy;
    let is_ample = early[0] < 0.1 * accuracy && early[1] < 0.1 * accuracy * Model::Slm.allowance();
    if memory <= if is_ample { 9 } else { 2 } || early[0] > 2.0 * accuracy {
        return early.map(|error| 1.2 * error);
    }
    // Near the wall the noise goes round for long, and errors gather. Not all of that is followed,
    // so there are margins, set against much finer meshes on random waves.
    let late = after_steps(meshes, dynamics, point, memory);
    [0, 1].map(|i| 1.2 * early[i].max(late[i]) + 2.0 * (late[i] - early[i]).abs())
}

fn after_steps(
    meshes: &Meshes,
    dynamics: &[Dynamics; 2],
    point: &FixedPoint,
    count: usize,
) -> [f64; 2] {
    let (factor, slm) = (&meshes.energy.factor, point.slm.as_ref().map(|slm| &slm.pairs));
    let mut modes = point.fslm.pairs.vectors.leading_columns(MODES);
    if let Some(slm) = slm {
        for (i, j) in (0..modes.rows()).flat_map(|i| (FSLM_MODES..MODES).map(move |j| (i, j))) {
            modes.set(i, j, slm.vectors.get(i, j - FSLM_MODES));
        }
    }
    let modes = meshes.energy.unknowns(modes);
    let density = |loads: Matrix| {
        factor.solve(Op::Plain, point.csd.adjoint_times(&factor.solve(Op::Adjoint, loads)))
    };
    let (before, coarse) = steps(&meshes.coarse, &dynamics[0], [&modes, &modes], count, density);
    let prolonged = meshes.bisection.prolong(&modes);
    let on_fine = |x: &Matrix| {
        let density = |loads| {
            meshes.bisection.prolong(&density(meshes.bisection.restrict(&loads, modes.rows())))
        };
        steps(&meshes.fine, &dynamics[1], [&prolonged, x], count, density)
    };
    let (after, fine) = on_fine(&prolonged);
    let motion = fine.plus(-1.0, &meshes.bisection.prolong(&coarse));
    let moved = motion.column_dots(&meshes.fine.weigh(&motion));
    let motion_energy = OnceCell::new();

    let error = |values: &[f64], columns: std::ops::Range<usize>| {
        // One step goes the less of the way, the nearer the motion's own energy is to the mode's.
        let most = 1.0 / (1.0 - values[values.len() - 1] / values[0]);
        let steps = |j: usize| match most > 4.0 {
            true => most.min(
                4.0 / (1.0
                    - motion_energy.get_or_init(|| on_fine(&motion).0)[j] / moved[j] / values[0])
                    .max(0.0),
            ),
            false => most,
        };
        let change = |(j, value): (usize, &f64)| {
            (after[j] - before[j]).abs() + steps(j) * moved[j] / values[0] - (values[0] - value)
        };
        columns.zip(values).map(change).fold(0.0, f64::max) / values[0]
    };
    [
        error(&point.fslm.pairs.values, 0..FSLM_MODES),
        slm.map_or(0.0, |slm| error(&slm.values, FSLM_MODES..MODES)),
    ]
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
