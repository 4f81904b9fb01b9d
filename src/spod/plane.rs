//! Fourier coefficients of a plane of a snapshot: `u(x, z)` is the sum of each coefficient times
//! `exp(i (alpha x + beta z))`.

use std::sync::Arc;

use rustfft::{Fft, FftPlanner};

use crate::flow::quadrature::chebyshev_points;
use crate::linalg::C64;

pub struct PlaneTransform {
    along_x: Arc<dyn Fft<f64>>,
    along_z: Arc<dyn Fft<f64>>,
    /// The streamwise harmonics that are wanted.
    harmonics: Vec<usize>,
    rows: Vec<C64>,
    columns: Vec<C64>,
    scratch: Vec<C64>,
}

impl PlaneTransform {
    pub fn new(nx: usize, nz: usize, harmonics: &[usize]) -> Self {
        let mut planner = FftPlanner::new();
        let along_x = planner.plan_fft_forward(nx);
        let along_z = planner.plan_fft_forward(nz);
        let scratch = vec![
            C64::ZERO;
            along_x.get_inplace_scratch_len().max(along_z.get_inplace_scratch_len())
        ];
        Self {
            along_x,
            along_z,
            harmonics: harmonics.to_vec(),
            rows: vec![],
            columns: vec![],
            scratch,
        }
    }

    /// From the plane's rows along x, the coefficients as (wanted harmonic, spanwise harmonic).
    /// Negative spanwise harmonics count back from the end.
    pub fn coefficients<'a>(&mut self, rows: impl Iterator<Item = &'a [f64]>) -> &[C64] {
        let nx = self.along_x.len();
        let nz = self.along_z.len();
        let scale = 1.0 / (nx * nz) as f64;
        self.rows.clear();
        rows.for_each(|row| self.rows.extend(row.iter().map(|value| C64::from(value * scale))));
        self.along_x.process_with_scratch(&mut self.rows, &mut self.scratch);
        self.columns.clear();
        for &harmonic in &self.harmonics {
            self.columns.extend(self.rows[harmonic..].iter().step_by(nx));
        }
        self.along_z.process_with_scratch(&mut self.columns, &mut self.scratch);
        &self.columns
    }
}

/// The slope at `y = -1` of the polynomial through values on ascending Chebyshev points.
pub fn wall_shear(values: &[f64]) -> f64 {
    let y = chebyshev_points(values.len());
    let last = values.len() - 1;
    let term = |j: usize| {
        let weight = if j == last { 1.0 } else { 2.0 } * if j % 2 == 1 { 1.0 } else { -1.0 };
        weight * (values[j] - values[0]) / (y[j] + 1.0)
    };
    (1..=last).map(term).sum()
}
