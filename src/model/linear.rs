//! A model's operator at one pair of wavenumbers, as dense matrices, on meshes for any frequency.

use super::mesh::{Focus, Layers, MOST_ELEMENTS, Recipe};
use super::method::space;
use super::problem::{Operators, Problem};
use super::{Model, Settings, method};
use crate::flow::{Flow, Geometry, Wave};
use crate::galerkin::{Mode, Space};
use crate::linalg::{BlockBand, C64, Matrix, Op};

/// A critical layer may be anywhere, so more of the elements are spread evenly than for one frequency.
const RECIPE: Recipe = Recipe {
    logarithmic: 0.7,
    wall_plus: 13.0,
    wall_wavenumber: 0.33,
    buffer: 1.5,
    floor: 5.0,
    steepness: [2.2, 0.33],
    core: 2.3,
    detached: 1.0,
};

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
        let symbol = method(self.model, self.settings).symbol.filter(|_| omega.is_some());
        let (symbols, viscous_length) =
            (Vec::from_iter(symbol.map(|own| (own, 1.0))), self.flow.viscosity());
        // Without an eddy viscosity, the least stable modes huddle where the mean peaks.
        let core = (viscous_length / wave.alpha.abs()).sqrt().sqrt();
        let has_peak = matches!(self.flow.geometry(), Geometry::Channel | Geometry::Pipe);
        let centre = (has_peak && omega.is_none() && self.model == Model::Resolvent)
            .then(|| Focus { distance: 1.0, core, steepness: 3.0, ..Focus::default() });
        let layers =
            Layers { recipe: &RECIPE, symbols, viscous_length, foci: Vec::from_iter(centre) };
        Some(layers.meshes(problem)?.grading.breaks(elements))
    }

    /// The inertia, the matrix and the energy, each row by row.
    pub fn matrices(&self, breaks: &[f64]) -> [Vec<C64>; 3] {
        let problem = Problem::new(self.flow, self.wave, self.settings);
        let on = Operators::new(problem, space(problem, breaks));
        let (n, one) = (on.space.unknowns(), identity(&on.space));
        let dense = |band: &BlockBand| {
            let whole = band.times(Op::Plain, &one);
            (0..n * n).map(|entry| whole.get(entry / n, entry % n)).collect()
        };
        let operator = method(self.model, self.settings).operator;
        [&on.assembler.inertia(), &operator(&on), &on.mass].map(dense)
    }

    /// The velocity of each unknown in turn, at each `y`.
    pub fn velocities(&self, breaks: &[f64], y: &[f64]) -> Vec<[C64; 3]> {
        let space = space(Problem::new(self.flow, self.wave, self.settings), breaks);
        let one = identity(&space);
        (0..space.unknowns())
            .flat_map(|unknown| Mode::new(&space, &one, unknown).sample(y))
            .collect()
    }
}

fn identity(space: &Space) -> Matrix {
    Matrix::from_fn(space.unknowns(), space.unknowns(), |i, j| f64::from(i == j).into())
}
