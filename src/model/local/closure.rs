//! The local model's operator and force. They give the density
//!
//! ```text
//! S = A^-1 <f f^H> A^-H,    f = (b_u (xi_1 + c (uv / q) xi_2),  b_v xi_2,  b_w xi_3)
//! ```
//!
//! per unit alpha, beta and omega. Each `xi` is white noise in y, smoothed over the local length.

use super::first_form::LocalConstants;
use super::scales::{Place, Scales};
use crate::flow::{Flow, Frame, Statistics, Wave};
use crate::galerkin::{Assembler, Form, Term};
use crate::linalg::{Band, BandLu, BlockBand, Hermitian, Matrix, Op};

#[derive(Clone, Copy)]
pub struct LocalModel<'a> {
    pub flow: &'a Flow,
    pub wave: Wave,
    pub constants: &'a LocalConstants,
}

impl LocalModel<'_> {
    pub fn at(&self, distance: f64, at: &Statistics) -> Scales {
        let stresses = [at.uu, at.vv, at.ww].map(|variance| variance.max(1e-30));
        let place = Place { flow: self.flow, wave: self.wave, distance, at, stresses };
        match self.constants.second_in_force() {
            Some(second) => second.scales(place),
            None => self.constants.scales(place),
        }
    }

    /// What does not depend on the force's colour, on one mesh. `statistics` are at its points.
    pub fn discretise(&self, assembler: &Assembler, statistics: &[Statistics]) -> Discrete {
        let scales: Vec<Scales> =
            assembler.points().iter().zip(statistics).map(|(d, at)| self.at(*d, at)).collect();
        let profile =
            |value: &dyn Fn(&Scales) -> f64| scales.iter().map(value).collect::<Vec<f64>>();
        let k2 = self.flow.geometry().straight_part(self.wave).k_squared();
        let operator = assembler.operator(&Form {
            reaction: profile(&|at| at.viscosity * k2 + at.sweeping),
            damping_at_top: scales[scales.len() - 1].sweeping,
            advection: profile(&|at| self.wave.alpha * at.drift - self.wave.omega),
            diffusion: profile(&|at| at.viscosity),
            shear: statistics.iter().map(|at| at.shear).collect(),
            ..Form::default()
        });
        let (ones, smoothing) = (profile(&|_| 1.0), [0, 1].map(|i| profile(&|at| at.smoothing[i])));
        let noises = assembler.space().noise_fields().map(|field| {
            let band = |terms: &[Term]| assembler.scalar(field, field, terms, &[]);
            SmoothedNoise {
                smoother: band(&[
                    Term(1.0, &smoothing[0], [0, 0]),
                    Term(1.0, &smoothing[1], [1, 1]),
                ])
                .lu(),
                mass: band(&[Term(1.0, &ones, [0, 0])]),
            }
        });
        Discrete { scales, operator, noises }
    }
}

pub struct Discrete {
    /// At the quadrature points.
    pub scales: Vec<Scales>,
    pub operator: BlockBand,
    /// For `xi_1` and `xi_3`, and for `xi_2`.
    pub noises: [SmoothedNoise; 2],
}

/// The splines of one `xi`. With `K` the smoother and `M` their mass, their covariance is
/// `K^-1 M K^-1`.
pub struct SmoothedNoise {
    pub smoother: BandLu,
    pub mass: Band,
}

/// The force at one frequency: how each `xi` loads `v` and `eta`.
pub struct Force<'a> {
    loads: [([Band; 2], &'a SmoothedNoise); 3],
    /// The unknowns of `v`.
    split: usize,
    /// The operator and the loads both leave out a factor `1 / k^2`, and so does the mass.
    pub scale: f64,
}

impl Discrete {
    /// Testing with `(psi, chi)` gives `k^2 psi f_y - i D psi (alpha f_x + beta f_z)` for `v`, and
    /// `i chi (beta f_x - alpha f_z)` for `eta`, in the frame of each point.
    pub fn force(&self, assembler: &Assembler, wave: Wave) -> Force<'_> {
        let ([v, eta], frames) = (assembler.space().fields(), assembler.frames());
        let [x, xy, y, z] = [0, 1, 2, 3].map(|i| {
            self.scales.iter().map(|at| at.force[i] * at.colour(wave.omega)).collect::<Vec<f64>>()
        });
        let times = |force: &[f64], factor: &dyn Fn(&Frame) -> f64| -> Vec<f64> {
            force.iter().zip(&frames).map(|(force, frame)| force * factor(frame)).collect()
        };
        let load = |noise: usize, normal: &[Term], along: &[f64], turn: fn(&Frame) -> [f64; 2]| {
            let xi = assembler.space().noise_fields()[noise];
            let [on_v, on_eta] = [0, 1].map(|i| times(along, &|frame| turn(frame)[i]));
            let bent =
                if frames[0].curvature == 0.0 { vec![] } else { times(&on_v, &|at| at.curvature) };
            let on_v = [Term(1.0, &on_v, [1, 0]), Term(-1.0, &bent, [0, 0])];
            let on_eta = assembler.scalar(eta, xi, &[], &[Term(1.0, &on_eta, [0, 0])]);
            ([assembler.scalar(v, xi, normal, &on_v), on_eta], &self.noises[noise])
        };
        let loads = [
            load(0, &[], &x, |at| [-at.alpha, at.beta]),
            load(1, &[Term(wave.k_squared(), &y, [0, 0])], &xy, |at| [-at.alpha, at.beta]),
            load(0, &[], &z, |at| [-at.beta, -at.alpha]),
        ];
        Force { loads, split: v.len(), scale: 1.0 / wave.k_squared() }
    }
}

impl Force<'_> {
    /// For each `xi`, with `B` its load: `K^-1 B^H x`, and `M` times that.
    fn smoothed(&self, x: &Matrix) -> [[Matrix; 2]; 3] {
        self.loads.each_ref().map(|([on_v, on_eta], noise)| {
            let from_v = on_v.times(Op::Adjoint, x, 0, None);
            let smooth =
                noise.smoother.solve(on_eta.times(Op::Adjoint, x, self.split, Some(from_v)));
            let weighed = noise.mass.times(Op::Plain, &smooth, 0, None);
            [smooth, weighed]
        })
    }

    /// `x^H Q x`, where `Q` is the covariance of the load.
    pub fn variance(&self, x: &Matrix) -> Hermitian {
        let [[smooth, weighed], rest @ ..] = self.smoothed(x);
        let mut sum = Hermitian::product(&smooth, &weighed);
        rest.iter().for_each(|[smooth, weighed]| sum.add_product(smooth, weighed));
        sum
    }

    /// `Q x`.
    pub fn covariance_times(&self, x: &Matrix) -> Matrix {
        let mut sums = [None, None];
        for ((bands, noise), [_, weighed]) in self.loads.iter().zip(self.smoothed(x)) {
            let xi = noise.smoother.solve(weighed);
            sums = [0, 1].map(|i| Some(bands[i].times(Op::Plain, &xi, 0, sums[i].take())));
        }
        Matrix::stacked(sums.iter().flatten())
    }
}
