//! What a mode does at the wall: its pressure and its shear stress.
//!
//! The pressure has the parity of `u`, and solves
//!
//! ```text
//! laplacian p = -2 i alpha U' v,    with p' = nu v'' at a wall
//! ```
//!
//! At an open top, the normal stress is that of the potential flow above.

use super::assembler::{Assembler, Term};
use super::basis::Derivative::{Second, Slope, Value};
use super::mode::Mode;
use crate::flow::{Flow, Wave};
use crate::linalg::{C64, DIAGONAL, Matrix};

impl Mode {
    /// The same mode with its pressure, on its own mesh.
    pub(crate) fn with_pressure(mut self, flow: &Flow) -> Self {
        let geometry = self.space.geometry;
        let wave = self.space.wave;
        let nu = flow.viscosity();
        let field = self.space.pressure_field();
        let last = field.len() - 1;
        let assembler = Assembler::new(&self.space);
        let points = assembler.points();
        let v = |derivative, distance| self.scalar(&self.splines.v, derivative, distance);

        // The source, and the slope of the pressure at each wall.
        let statistics = flow.along(points);
        let source = |i: usize, _| {
            C64::new(0.0, 2.0 * wave.alpha * statistics[i].shear) * v(Value, points[i])
        };
        let mut load = assembler.loads(field, Value, &Matrix::from_fn(points.len(), 1, source));
        load.set(0, 0, load.get(0, 0) - nu * v(Second, 0.0));
        if geometry.walls() == 2 {
            load.set(last, 0, load.get(last, 0) + nu * v(Second, geometry.depth()));
        }

        // Minus the Laplacian. In a pipe the wavenumber grows towards the axis.
        let k2 = wave.k_squared();
        let growth: Vec<f64> =
            points.iter().map(|&d| geometry.plane_wave(wave, d, 0.0).k_squared() / k2).collect();
        let ones = vec![1.0; points.len()];
        let terms = [Term::new(k2, &growth, Value, Value), Term::new(1.0, &ones, Slope, Slope)];
        let mut laplacian = assembler.scalar(field, field, &terms, &[]);

        if geometry.is_open() {
            // The pressure is given at the top, where the last B-spline is the only one that is not zero.
            let k = k2.sqrt();
            let value = v(Value, geometry.depth());
            let slope = v(Slope, geometry.depth());
            let rate = C64::new(0.0, wave.alpha * flow.top_speed() - wave.omega);
            load.set(last, 0, rate * value / k + nu * (slope + k * value));
            laplacian.rows[last] = Default::default();
            laplacian.rows[last].set(DIAGONAL, C64::ONE);
        }
        let pressure = laplacian.lu().solve(load);
        self.splines.pressure = self.space.unfold(field, &pressure, 0, 0).collect();
        self
    }

    /// That pressure at each `y`.
    pub(crate) fn sample_pressure(&self, y: &[f64]) -> Vec<C64> {
        let at = |&y: &f64| {
            let (distance, is_mirrored) = self.space.geometry.place(y);
            let [sign_of_u, _, _] = self.space.signs(is_mirrored);
            sign_of_u * self.scalar(&self.splines.pressure, Value, distance)
        };
        y.iter().map(at).collect()
    }

    /// `nu u'` and `nu w'` at the lower wall.
    pub(crate) fn wall_shear(&self, flow: &Flow) -> [C64; 2] {
        let v = self.scalar(&self.splines.v, Second, 0.0);
        let eta = self.scalar(&self.splines.eta, Slope, 0.0);
        let factor = C64::new(0.0, flow.viscosity() / self.space.wave.k_squared());
        let Wave { alpha, beta, .. } = self.space.wave;
        [alpha * v + -beta * eta, beta * v + alpha * eta].map(|shear| shear * factor)
    }
}
