//! The local model's operator and force. They give the density
//!
//! ```text
//! S = A^-1 <f f^H> A^-H,    f = (b_u (xi_1 + c (uv / q) xi_2),  b_v xi_2,  b_w xi_3)
//! ```
//!
//! per unit alpha, beta and omega. Each `xi` is white noise in y, smoothed over the local length.

use super::first_form::LocalConstants;
use super::scales::{Place, Scales};
use crate::flow::{Flow, Statistics, Wave};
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
        let operator = assembler.operator(&Form {
            reaction: profile(&|at| at.viscosity * self.wave.k_squared() + at.sweeping),
            advection: profile(&|at| self.wave.alpha * at.drift - self.wave.omega),
            diffusion: profile(&|at| at.viscosity),
            shear: statistics.iter().map(|at| at.shear).collect(),
            ..Form::default()
        });
        let (ones, smoothing) = (profile(&|_| 1.0), [0, 1].map(|i| profile(&|at| at.smoothing[i])));
        let noises = assembler.fields().map(|field| {
            let band = |terms: &[Term]| assembler.scalar(field.free(), field.free(), terms, &[]);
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
    /// With the parity of `v`, for `xi_2`, and with that of `u`, for the others.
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
    /// Testing with `(psi, chi)` gives `k^2 psi f_y - i psi' (alpha f_x + beta f_z)` for `v`, and
    /// `i chi (beta f_x - alpha f_z)` for `eta`.
    pub fn force(&self, assembler: &Assembler, wave: Wave) -> Force<'_> {
        let (Wave { alpha, beta, omega }, [v, eta]) = (wave, assembler.fields());
        let [x, xy, y, z] = [0, 1, 2, 3].map(|i| {
            self.scales.iter().map(|at| at.force[i] * at.colour(omega)).collect::<Vec<f64>>()
        });
        let load = |noise: usize, normal: &[Term], along: &[f64], [on_v, on_eta]: [f64; 2]| {
            let xi = [v, eta][noise].free();
            let on_v = assembler.scalar(v, xi, normal, &[Term(on_v, along, [1, 0])]);
            (
                [on_v, assembler.scalar(eta, xi, &[], &[Term(on_eta, along, [0, 0])])],
                &self.noises[noise],
            )
        };
        let loads = [
            load(1, &[], &x, [-alpha, beta]),
            load(0, &[Term(wave.k_squared(), &y, [0, 0])], &xy, [-alpha, beta]),
            load(1, &[], &z, [-beta, -alpha]),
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
