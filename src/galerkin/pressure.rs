//! What a mode does at the wall: its pressure and its shear stress.
//!
//! The pressure has the parity of `u`, and solves
//!
//! ```text
//! laplacian p = -2 i alpha U' v,    with p' = nu v'' at a wall
//! ```
//!
//! At an open top, the normal stress is that of the potential flow above.

use super::forms::{Assembler, Term};
use super::mode::Mode;
use crate::flow::{Flow, Wave};
use crate::linalg::{C64, DIAGONAL, Matrix};

impl Mode {
    /// The same mode with its pressure, on its own mesh.
    pub(crate) fn with_pressure(mut self, flow: &Flow) -> Self {
        let (assembler, wave, field) =
            (Assembler::new(&self.space), self.space.wave, self.space.pressure_field());
        let (points, v) = (assembler.points(), |j: usize| self.coefficients[j][0]);
        let (geometry, last) = (self.space.geometry, field.len() - 1);
        let (statistics, ones) = (flow.along(points), vec![1.0; points.len()]);
        let source = |i: usize, _| {
            C64::new(0.0, 2.0 * wave.alpha * statistics[i].shear) * self.scalar(v, 0, points[i])
        };
        let mut load = assembler.loads(field, &Matrix::from_fn(points.len(), 1, source));
        load.set(0, 0, load.get(0, 0) - flow.viscosity() * self.scalar(v, 2, 0.0));
        if geometry.walls() == 2 {
            load.set(last, 0, load.get(last, 0) + flow.viscosity() * self.scalar(v, 2, 2.0));
        }
        let k2 = Vec::from_iter(
            points
                .iter()
                .map(|&d| geometry.plane_wave(wave, d, 0.0).k_squared() / wave.k_squared()),
        );
        let terms = [Term(wave.k_squared(), &k2, [0, 0]), Term(1.0, &ones, [1, 1])];
        let mut laplacian = assembler.scalar(field, field, &terms, &[]);
        if geometry.is_open() {
            // The last B-spline is the only one that is not zero there.
            let (top, k) = (geometry.depth(), wave.k_squared().sqrt());
            let [value, slope] = [0, 1].map(|derivative| self.scalar(v, derivative, top));
            let rate = C64::new(0.0, wave.alpha * flow.top_speed() - wave.omega);
            load.set(last, 0, rate * value / k + flow.viscosity() * (slope + k * value));
            laplacian.rows[last] = Default::default();
            laplacian.rows[last].set(DIAGONAL, C64::ONE);
        }
        let pressure = laplacian.lu().solve(load);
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
        let Wave { alpha, beta, .. } = self.space.wave;
        [alpha * v + -beta * eta, beta * v + alpha * eta].map(|shear| shear * factor)
    }
}
