//! What a mode does at the wall: its pressure and its shear stress.
//!
//! The pressure has the parity of `u`, and solves
//!
//! ```text
//! p'' - k^2 p = -2 i alpha U' v,    with p' = nu v'' at the wall
//! ```

use super::forms::{Assembler, Term};
use super::mode::Mode;
use crate::flow::Flow;
use crate::linalg::{C64, Matrix};

impl Mode {
    /// The same mode with its pressure, on its own mesh.
    pub(crate) fn with_pressure(mut self, flow: &Flow) -> Self {
        let (assembler, wave, field) =
            (Assembler::new(&self.space), self.space.wave, self.space.fields()[1].free());
        let (points, v) = (assembler.points(), |j: usize| self.coefficients[j][0]);
        let (statistics, ones) = (flow.along(points), vec![1.0; points.len()]);
        let source = |i: usize, _| {
            C64::new(0.0, 2.0 * wave.alpha * statistics[i].shear) * self.scalar(v, 0, points[i])
        };
        let mut load = assembler.loads(field, &Matrix::from_fn(points.len(), 1, source));
        load.set(0, 0, load.get(0, 0) - flow.viscosity() * self.scalar(v, 2, 0.0));
        let terms = [Term(wave.k_squared(), &ones, [0, 0]), Term(1.0, &ones, [1, 1])];
        let pressure = assembler.scalar(field, field, &terms, &[]).lu().solve(load);
        self.pressure = self.space.unfold(field, &pressure, 0, 0).collect();
        self
    }

    /// That pressure at each `y`.
    pub(crate) fn sample_pressure(&self, y: &[f64]) -> Vec<C64> {
        let at = |(distance, is_mirrored)| {
            self.space.signs(is_mirrored)[0] * self.scalar(|j| self.pressure[j], 0, distance)
        };
        y.iter().map(|&y| at(self.space.geometry.place(y))).collect()
    }

    /// `nu u'` and `nu w'` at the lower wall.
    pub(crate) fn wall_shear(&self, flow: &Flow) -> [C64; 2] {
        let v = self.scalar(|j| self.coefficients[j][0], 2, 0.0);
        let eta = self.scalar(|j| self.coefficients[j][1], 1, 0.0);
        let factor = C64::new(0.0, flow.viscosity() / self.space.wave.k_squared());
        self.space
            .geometry
            .trial_fields(self.space.wave)
            .map(|of| (of[0] * v + of[1] * eta) * factor)
    }
}
