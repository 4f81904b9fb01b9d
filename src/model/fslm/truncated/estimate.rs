//! The mesh error of SLM and FSLM with a truncated noise.

use crate::linalg::{BlockLu, Eigenpairs, Matrix, Op};
use crate::model::fslm::operator::Dynamics;
use crate::model::mesh::{Finer, Meshes};
use crate::model::problem::Operators;
use crate::model::resolvent::Resolvent;

/// How many times a change in the noise is fed back through the iteration.
const FEEDBACK_STEPS: usize = 4;
/// As set against much finer meshes on random waves: factors on a step's own change, and on what is
/// fed back.
const MARGINS: [f64; 2] = [1.2, 3.0];

/// Where the noise comes from.
#[derive(Clone, Copy)]
pub struct Noise<'a> {
    pub pairs: &'a Eigenpairs,
    /// How many of them after the first it is made of.
    pub modes: usize,
    /// The molecular resolvent, if they are its pairs and not the fixed point's.
    pub resolvent: Option<&'a Resolvent>,
}

/// Relative changes in the first eigenvalues.
#[derive(Default)]
pub struct Errors {
    /// Of the cross-spectral density that the noise comes from.
    pub leading: f64,
    pub slm: f64,
}

/// Perturbation theory in the basis of the computed modes `Phi`.
///
/// The finer mesh changes one step `S = F(P)` by a known `source`. That changes the noise by
/// `dP = f o dS`, where `f` holds the divided differences of the truncation, and `dP` changes the
/// next step by `G^H dP G`. The leading SLM mode rides along as a last column.
pub fn errors(
    meshes: &Meshes,
    Finer { fine, bisection }: &Finer,
    dynamics: &Dynamics,
    noise: Noise,
    slm: Option<&Eigenpairs>,
) -> Errors {
    let Noise { pairs, modes: noise_modes, resolvent } = noise;
    let (values, last) = (&pairs.values, pairs.values.len());
    let mut modes = pairs.vectors.leading_columns(last + 1);
    if let Some(slm) = slm {
        (0..modes.rows()).for_each(|i| modes.set(i, last, slm.vectors.get(i, 0)));
    }
    let modes = meshes.energy.unknowns(modes);
    let noise: Vec<f64> =
        (0..=last).map(|j| if (1..=noise_modes).contains(&j) { values[j] } else { 0.0 }).collect();
    let [lu, fine_lu] =
        [resolvent.map(|own| &own.lu), resolvent.and_then(|own| own.fine_lu.as_ref())];
    let before = Projection::new(&meshes.coarse, dynamics, lu, &modes, values, &noise);
    let (dynamics, modes) = (Dynamics::new(fine), bisection.prolong(&modes));
    let after = Projection::new(fine, &dynamics, fine_lu, &modes, values, &noise);

    let divided_differences = Matrix::from_fn(last + 1, last + 1, |j, k| match (j, k) {
        _ if j == last || k == last => 0.0.into(),
        _ if values[j] == values[k] => f64::from(noise[j] > 0.0).into(),
        _ => ((noise[j] - noise[k]) / (values[j] - values[k])).into(),
    });
    let direct = after.csd.plus(-1.0, &before.csd);
    let source = after.leaving.plus(-1.0, &before.leaving).plus(1.0, &direct);
    let feed_back = |change: Matrix| {
        let noise_change = change.weighted(&divided_differences);
        before
            .transfer
            .adjoint_times(&noise_change.adjoint_times(&before.transfer))
            .plus(1.0, &source)
    };
    let (change, fed_back) = match resolvent {
        Some(_) => (direct.clone(), feed_back(direct.clone())),
        None => {
            let change = (0..FEEDBACK_STEPS).fold(source.clone(), |change, _| feed_back(change));
            (change.clone(), change)
        }
    };

    let edge = Edge { values, noise_modes, change: &change, transfer: &before.transfer };
    // The parts are added in modulus, so that they cannot hide each other by chance.
    let total = |j: usize, own_change: f64| {
        MARGINS[0] * own_change.abs()
            + MARGINS[1] * (fed_back.get(j, j) - direct.get(j, j)).re.abs()
            + edge.risk(j)
    };
    let overtaking =
        (1..last).map(|j| values[j] + change.get(j, j).re - values[0]).fold(0.0, f64::max);
    Errors {
        leading: (total(0, direct.get(0, 0).re) + overtaking) / (values[0] - values[last - 1]),
        slm: slm.map_or(0.0, |slm| total(last, after.slm - before.slm) / slm.values[0]),
    }
}

/// The modes on either side of the last one in the noise.
struct Edge<'a> {
    values: &'a [f64],
    noise_modes: usize,
    change: &'a Matrix,
    transfer: &'a Matrix,
}

impl Edge<'_> {
    /// What the energy in column `target` stands to change by if modes trade places across the
    /// edge, which perturbation theory cannot see.
    ///
    /// A mode in the noise feeds itself, so two close modes can each hold the last place, and a
    /// small error early in the iteration decides between them.
    fn risk(&self, target: usize) -> f64 {
        let Self { values, noise_modes, change, transfer } = *self;
        let near = noise_modes.saturating_sub(2).max(1)..noise_modes + 3;
        let errors = near
            .clone()
            .filter(|&j| values[j] > 0.0)
            .map(|j| change.get(j, j).re.abs() / values[j]);
        let error = errors.sum::<f64>() / near.len() as f64;
        let energy = |from: usize, to: usize| values[from] * transfer.get(from, to).norm_sqr();
        let mut risk = 0.0;
        for inside in near.start..=noise_modes {
            for outside in noise_modes + 1..near.end {
                let (gap, doubt) = (values[inside] - values[outside], error * values[inside]);
                let hold = energy(inside, inside) + energy(outside, outside);
                let jump = energy(inside, target) + energy(outside, target);
                let margin = (gap - hold).max(0.2 * hold);
                let x = 3.0 * doubt / margin;
                risk += jump * (x * x).min(1.0);
            }
        }
        risk
    }
}

/// One step on one mesh, seen from the modes `Phi`.
struct Projection {
    /// `Phi^H S Phi`, with the second-order effect of what `S Phi` has outside the span of `Phi`.
    csd: Matrix,
    /// `G = Phi^H T^H Phi`.
    transfer: Matrix,
    /// What the next step gains from the noise modes turning out of the span of `Phi`.
    leaving: Matrix,
    /// The energy that the noise puts into the last column.
    slm: f64,
}

impl Projection {
    fn new(
        operators: &Operators,
        dynamics: &Dynamics,
        resolvent: Option<&BlockLu>,
        modes: &Matrix,
        values: &[f64],
        noise: &[f64],
    ) -> Self {
        let Dynamics { lu, noise_input, forcing } = dynamics;
        let rows = |matrix: &Matrix, factor: &dyn Fn(usize) -> f64| {
            matrix.scaled_rows(0..noise.len(), factor)
        };
        let is_mode = |j: usize| f64::from(j < values.len());
        let weighed = operators.weigh(modes);
        let adjoint = lu.solve(Op::Adjoint, weighed.clone());
        let sensitivity = noise_input.times(Op::Adjoint, &adjoint);
        let transfer = modes.adjoint_times(&sensitivity);
        let modes = modes.adjoint();
        let responses = match resolvent {
            Some(lu) => {
                lu.solve(Op::Plain, operators.weigh(&lu.solve(Op::Adjoint, weighed.clone())))
            }
            None => {
                let noise = modes.adjoint_times(&rows(&transfer, &|j| noise[j]));
                let load = noise_input.times(Op::Plain, &noise);
                lu.solve(Op::Plain, load.plus(1.0, &forcing.times(Op::Plain, &adjoint)))
            }
        };
        let csd = weighed.adjoint_times(&responses);
        let outside = responses.plus(-1.0, &modes.adjoint_times(&rows(&csd, &is_mode)));
        let half = rows(&transfer, &|j| f64::from(noise[j] > 0.0))
            .adjoint_times(&outside.adjoint_times(&sensitivity));
        let outside = outside.scaled_columns(|j| {
            values.get(j).filter(|v| **v > 0.0).map_or(0.0, |v| 1.0 / v.sqrt())
        });
        Self {
            csd: csd.plus(1.0, &outside.adjoint_times(&operators.weigh(&outside))),
            slm: (0..noise.len())
                .map(|j| noise[j] * transfer.get(j, values.len()).norm_sqr())
                .sum(),
            leaving: half.adjoint().plus(1.0, &half),
            transfer,
        }
    }
}
