//! A model's operator at one pair of wavenumbers, as dense matrices, on meshes for any frequency.

use super::mesh::{Focus, Layers, MOST_ELEMENTS, Recipe};
use super::problem::{Operators, Problem};
use super::{Model, Settings, method};
use crate::flow::{Flow, Wave};
use crate::galerkin::{Mode, Space};
use crate::linalg::{BlockBand, C64, Matrix, Op};

/// A critical layer may be anywhere, so more of the elements are spread evenly than for one frequency.
const RECIPE: Recipe = Recipe {
    log_layer: 0.7,
    wall_layer_plus: 13.0,
    wall_layer_thinning: 0.33,
    buffer_layer: 1.5,
    everywhere: 5.0,
    peak: 2.2,
    narrow_peak: 0.33,
    sheared_peak: 0.0,
    peak_core: 2.3,
    per_radian: 0.0,
    detached_share: 1.0,
};
/// The elements for each e-fold of the distance from the centre, where the mean velocity peaks.
const CENTRE_PER_E_FOLD: f64 = 3.0;

/// `inertia dq/dt + matrix q = load`, where `q^H energy q` is the energy of the velocity.
pub struct Linear<'a> {
    pub flow: &'a Flow,
    pub settings: &'a Settings,
    pub model: Model,
    /// With no frequency.
    pub wave: Wave,
}

impl Linear<'_> {
    pub const ELEMENTS: std::ops::RangeInclusive<usize> = Space::elements_for(0)..=MOST_ELEMENTS;

    /// The ends of the elements, graded towards the response at any frequency that is given. `None` if
    /// the wave's scales are beyond double precision.
    pub fn breaks(&self, elements: usize, omega: Option<f64>) -> Option<Vec<f64>> {
        let wave = Wave { omega: omega.unwrap_or(0.0), ..self.wave };
        let problem = Problem::new(self.flow, wave, self.settings);
        let mut layers = Layers::at_the_wall(problem, &RECIPE);
        if omega.is_some() {
            if let Some(symbol) = method(self.model, self.settings).symbol {
                layers.follow(symbol, 1.0);
            }
        } else if self.model == Model::Resolvent && self.flow.geometry().ends_in_a_mirror() {
            // Without an eddy viscosity, the least stable modes huddle where the mean peaks.
            let width = (self.flow.viscosity() / wave.alpha.abs()).sqrt().sqrt();
            layers.foci.push(Focus::new(1.0, width, CENTRE_PER_E_FOLD));
        }
        Some(layers.meshes(problem)?.grading.breaks(elements))
    }

    /// The inertia, the matrix and the energy, each row by row.
    pub fn matrices(&self, breaks: &[f64]) -> [Vec<C64>; 3] {
        let problem = Problem::new(self.flow, self.wave, self.settings);
        let on = Operators::new(problem, problem.space(breaks));
        let n = on.space.unknowns();
        let one = identity(&on.space);
        let dense = |band: &BlockBand| {
            let whole = band.times(Op::Plain, &one);
            (0..n * n).map(|entry| whole.get(entry / n, entry % n)).collect()
        };
        let operator = method(self.model, self.settings).operator;
        [&on.assembler.inertia(), &operator(&on), &on.mass].map(dense)
    }

    /// The velocity of each unknown in turn, at each `y`.
    pub fn velocities(&self, breaks: &[f64], y: &[f64]) -> Vec<[C64; 3]> {
        let space = Problem::new(self.flow, self.wave, self.settings).space(breaks);
        let one = identity(&space);
        (0..space.unknowns())
            .flat_map(|unknown| Mode::new(&space, &one, unknown).sample(y))
            .collect()
    }
}

fn identity(space: &Space) -> Matrix {
    Matrix::from_fn(space.unknowns(), space.unknowns(), |i, j| f64::from(i == j).into())
}
