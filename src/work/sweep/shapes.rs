//! A model's modes as they are stored: sampled across the flow, or as splines.

use super::job::Job;
use crate::dataset::shape::{phase_of, unfolded};
use crate::flow::Parity;
use crate::galerkin::{EXTRA_KNOTS, Mode, Splines};
use crate::linalg::C64;

/// The entries of one mode and of all that goes with it.
#[derive(Default)]
pub struct Shape {
    pub mode: Vec<C64>,
    /// This and the rest are empty unless they are asked for.
    pub forcing: Vec<C64>,
    pub knots: Vec<f64>,
    pub pressure: Vec<C64>,
    pub wall_shear: Vec<C64>,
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
        let flow = &self.job.flow;
        // A spline is sampled too, so that its phase is the one that the samples would have.
        let samples = mode.sample(&self.y);
        let phase = phase_of(&samples);
        let with_pressure = self.job.output.pressure.then(|| mode.clone().with_pressure(flow));
        let mut shape = match self.job.output.coefficients {
            Some(room) => as_splines(with_pressure.as_ref().unwrap_or(mode), forcing, room, phase),
            None => self.as_samples(&samples, forcing, with_pressure.as_ref(), parity, phase),
        };
        if self.job.output.pressure {
            shape.wall_shear = turned(&mode.wall_shear(flow), phase, 2);
        }
        shape
    }

    fn as_samples(
        &self,
        samples: &[[C64; 3]],
        forcing: Option<&Mode>,
        with_pressure: Option<&Mode>,
        parity: Parity,
        phase: C64,
    ) -> Shape {
        let geometry = self.job.flow.geometry();
        let ny = self.job.ny;
        let mut shape = Shape {
            mode: unfolded(geometry, samples, ny, parity, phase),
            error: (self.energy(samples) - 1.0).abs(),
            ..Shape::default()
        };
        if let Some(samples) = forcing.map(|mode| mode.sample(&self.y)) {
            shape.forcing = unfolded(geometry, &samples, ny, parity, phase);
            shape.error = shape.error.max((self.energy(&samples) - 1.0).abs());
        }
        if let Some(mut pressure) = with_pressure.map(|mode| mode.sample_pressure(&self.y)) {
            let [sign_of_u, _, _] = geometry.velocity_signs(parity);
            geometry.unfold(&mut pressure, ny, sign_of_u);
            shape.pressure = turned(&pressure, phase, ny);
        }
        shape
    }

    fn energy(&self, samples: &[[C64; 3]]) -> f64 {
        let square = |[u, v, w]: &[C64; 3]| u.norm_sqr() + v.norm_sqr() + w.norm_sqr();
        samples.iter().zip(&self.weights).map(|(point, weight)| weight * square(point)).sum()
    }
}

/// With `room` coefficients for each field.
fn as_splines(mode: &Mode, forcing: Option<&Mode>, room: usize, phase: C64) -> Shape {
    let modes: Vec<&Mode> = [mode].into_iter().chain(forcing).collect();
    let (fitted, error) = Mode::fitted(&modes, room);
    let velocity = |Splines { v, eta, .. }: &Splines| {
        [turned(v, phase, room), turned(eta, phase, room)].concat()
    };
    let mut knots = fitted[0].knots().to_vec();
    knots.resize(room + EXTRA_KNOTS, f64::NAN);
    Shape {
        mode: velocity(fitted[0].splines()),
        forcing: fitted.get(1).map_or(vec![], |forcing| velocity(forcing.splines())),
        pressure: turned(&fitted[0].splines().pressure, phase, room),
        wall_shear: vec![],
        knots,
        error,
    }
}

/// Some values times a phase, and then zeros up to a length.
fn turned(values: &[C64], phase: C64, length: usize) -> Vec<C64> {
    values.iter().map(|z| z * phase).chain(std::iter::repeat(C64::ZERO)).take(length).collect()
}
