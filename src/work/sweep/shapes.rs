//! A model's modes as they are stored: sampled across the flow, or as splines.

use super::job::Job;
use crate::dataset::shape::{phase_of, unfolded};
use crate::flow::Parity;
use crate::galerkin::{EXTRA_KNOTS, Mode};
use crate::linalg::C64;

/// The entries of one mode and of all that goes with it.
#[derive(Default)]
pub struct Shape {
    /// The mode, and any forcing.
    pub velocities: Vec<Vec<f64>>,
    pub knots: Vec<f64>,
    pub pressure: Vec<f64>,
    pub wall_shear: Vec<f64>,
    /// How far what is stored is from the mode.
    pub error: f64,
}

pub struct Shaper<'a> {
    job: &'a Job,
    /// The output points of the solved domain, with the weights of the whole flow.
    y: Vec<f64>,
    weights: Vec<f64>,
}

impl<'a> Shaper<'a> {
    pub fn new(job: &'a Job) -> Self {
        let geometry = job.flow.geometry();
        let count = if job.settings.modes > 0 { job.ny } else { 0 };
        let y = geometry.solved(&geometry.points(count)).to_vec();
        Self { job, weights: geometry.weights(&y), y }
    }

    pub fn shape(&self, parity: Parity, mode: &Mode, forcing: Option<&Mode>) -> Shape {
        let (flow, ny, has_pressure) = (&self.job.flow, self.job.ny, self.job.output.pressure);
        let (geometry, mut shape) = (flow.geometry(), Shape::default());
        // A spline is sampled too, so that its phase is the one that the samples would have.
        let samples = mode.sample(&self.y);
        let phase = phase_of(&samples);
        let turned = |values: &[C64], room: usize| -> Vec<f64> {
            let turned = values.iter().map(|z| z * phase).chain(std::iter::repeat(C64::ZERO));
            turned.take(room).flat_map(|z| [z.re, z.im]).collect()
        };
        let with_pressure = has_pressure.then(|| mode.clone().with_pressure(flow));
        if has_pressure {
            shape.wall_shear = turned(&mode.wall_shear(flow), 2);
        }
        if let Some(room) = self.job.output.coefficients {
            let modes = [with_pressure.as_ref().unwrap_or(mode)].into_iter().chain(forcing);
            let (fitted, error) = Mode::fitted(&modes.collect::<Vec<_>>(), room);
            let field = |mode: &Mode, field: usize| turned(&mode.spline(field), room);
            shape.velocities =
                fitted.iter().map(|mode| [field(mode, 0), field(mode, 1)].concat()).collect();
            shape.knots.extend(fitted[0].knots());
            shape.knots.resize(room + EXTRA_KNOTS, f64::NAN);
            shape.pressure = if has_pressure { field(&fitted[0], 2) } else { vec![] };
            return Shape { error, ..shape };
        }
        for samples in [samples].into_iter().chain(forcing.map(|mode| mode.sample(&self.y))) {
            shape.velocities.push(unfolded(geometry, &samples, ny, parity, phase));
            shape.error = shape.error.max((self.energy(&samples) - 1.0).abs());
        }
        if let Some(mut pressure) = with_pressure.map(|mode| mode.sample_pressure(&self.y)) {
            geometry.unfold(&mut pressure, ny, geometry.velocity_signs(parity)[0]);
            shape.pressure = turned(&pressure, ny);
        }
        shape
    }

    fn energy(&self, samples: &[[C64; 3]]) -> f64 {
        let square = |[u, v, w]: &[C64; 3]| u.norm_sqr() + v.norm_sqr() + w.norm_sqr();
        samples.iter().zip(&self.weights).map(|(point, weight)| weight * square(point)).sum()
    }
}
