//! A model's modes as they are stored: sampled across the channel, or as splines.

use super::fields::Own;
use super::job::Job;
use crate::dataset::shape::{append_whole_channel, phase_of};
use crate::flow::{Parity, quadrature};
use crate::galerkin::{EXTRA_KNOTS, Mode};
use crate::linalg::C64;

/// One mode and all that goes with it, ready to be stored.
pub struct Shape {
    parity: Parity,
    phase: C64,
    /// The mode and any forcing, and their samples in the lower half.
    modes: Vec<Mode>,
    samples: Vec<Vec<[C64; 3]>>,
    wall_shear: [C64; 2],
    /// How far what is stored is from the mode.
    pub error: f64,
}

pub struct Shaper<'a> {
    job: &'a Job,
    /// The output points of the lower half, with the weights of the whole channel.
    lower_y: Vec<f64>,
    weights: Vec<f64>,
}

impl<'a> Shaper<'a> {
    pub fn new(job: &'a Job) -> Self {
        let mut lower_y = quadrature::chebyshev_points(job.ny);
        lower_y.truncate(job.ny.div_ceil(2));
        Self { job, weights: quadrature::half_weights(&lower_y), lower_y }
    }

    pub fn shape(&self, parity: Parity, mode: &Mode, forcing: Option<&Mode>) -> Shape {
        let (flow, mut wall_shear) = (&self.job.flow, [C64::ZERO; 2]);
        let mut modes: Vec<Mode> = [mode].into_iter().chain(forcing).cloned().collect();
        if self.job.pressure {
            (wall_shear, modes[0]) = (mode.wall_shear(flow), mode.clone().with_pressure(flow));
        }
        // A spline is sampled too, so that its phase is the one that the samples would have.
        let sampled = modes.iter().take(if self.job.coefficients.is_some() { 1 } else { 2 });
        let samples: Vec<_> = sampled.map(|mode| mode.sample(&self.lower_y)).collect();
        let error;
        (modes, error) = match self.job.coefficients {
            Some(room) => Mode::fitted(&modes.iter().collect::<Vec<_>>(), room),
            None => (
                modes,
                samples
                    .iter()
                    .map(|samples| (self.energy(samples) - 1.0).abs())
                    .fold(0.0, f64::max),
            ),
        };
        Shape { parity, phase: phase_of(&samples[0]), modes, samples, wall_shear, error }
    }

    /// Appends a shape's entry in one of its variables.
    pub fn append(&self, shape: &Shape, own: Own, numbers: &mut Vec<f64>) {
        let (which, start) = (usize::from(own == Own::Forcing), numbers.len());
        let mut extend = |values: &[C64], room: usize| {
            let turned = values.iter().map(|z| z * shape.phase).chain(std::iter::repeat(C64::ZERO));
            numbers.extend(turned.take(room).flat_map(|z| [z.re, z.im]));
        };
        match (own, self.job.coefficients) {
            (Own::WallShear, _) => extend(&shape.wall_shear, 2),
            (Own::Knots, Some(room)) => {
                numbers.extend(shape.modes[0].knots());
                numbers.resize(start + room + EXTRA_KNOTS, f64::NAN);
            }
            (Own::Pressure, Some(room)) => extend(&shape.modes[0].spline(2), room),
            (_, Some(room)) => {
                (0..2).for_each(|field| extend(&shape.modes[which].spline(field), room))
            }
            (Own::Pressure, None) => {
                let (lower, sign) =
                    (shape.modes[0].sample_pressure(&self.lower_y), shape.parity.mirror_signs()[0]);
                let upper = lower[..self.job.ny / 2].iter().rev().map(|z| sign * z);
                extend(&lower.iter().copied().chain(upper).collect::<Vec<C64>>(), self.job.ny);
            }
            (_, None) => append_whole_channel(
                &shape.samples[which],
                self.job.ny,
                shape.parity,
                shape.phase,
                numbers,
            ),
        }
    }

    fn energy(&self, samples: &[[C64; 3]]) -> f64 {
        let square = |[u, v, w]: &[C64; 3]| u.norm_sqr() + v.norm_sqr() + w.norm_sqr();
        samples.iter().zip(&self.weights).map(|(point, weight)| weight * square(point)).sum()
    }
}
