//! The local model's operator `A` and force `f` on a mesh. They give the density
//!
//! ```text
//! S = A^-1 <f f^H> A^-H,    f = (b_u (xi_1 + c (uv / q) xi_2),  b_v xi_2,  b_w xi_3)
//! ```
//!
//! per unit alpha, beta and omega. Each `xi` is white noise in y, smoothed over the local length.

use super::form::LocalForm;
use super::scales::{Amplitudes, Place, Scales};
use crate::flow::{Flow, Frame, Statistics, Wave};
use crate::galerkin::Derivative::{Slope, Value};
use crate::galerkin::{Assembler, Field, Form, Term};
use crate::linalg::{Band, BandLu, BlockBand, Hermitian, Matrix, Op};

/// The variances vanish at a wall, and are divided by. So they are kept above this.
const LEAST_VARIANCE: f64 = 1e-30;

#[derive(Clone, Copy)]
pub struct LocalModel<'a> {
    pub flow: &'a Flow,
    pub wave: Wave,
    pub form: LocalForm,
}

impl LocalModel<'_> {
    pub fn at(&self, distance: f64, at: &Statistics) -> Scales {
        let at = Statistics {
            uu: at.uu.max(LEAST_VARIANCE),
            vv: at.vv.max(LEAST_VARIANCE),
            ww: at.ww.max(LEAST_VARIANCE),
            ..*at
        };
        self.form.scales(Place { flow: self.flow, wave: self.wave, distance, at })
    }

    /// The operator and the noises on one mesh. `statistics` are at its quadrature points.
    pub fn discretise(&self, assembler: &Assembler, statistics: &[Statistics]) -> Discrete {
        let points = assembler.points().iter().zip(statistics);
        let scales: Vec<Scales> = points.map(|(distance, at)| self.at(*distance, at)).collect();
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

        let ones = profile(&|_| 1.0);
        let constant = profile(&|at| at.smoothing.constant);
        let squared_length = profile(&|at| at.smoothing.squared_length);
        let smoothing = [
            Term::new(1.0, &constant, Value, Value),
            Term::new(1.0, &squared_length, Slope, Slope),
        ];
        let [along_wall, normal] = assembler.space().noise_fields().map(|field| SmoothedNoise {
            field,
            smoother: assembler.scalar(field, field, &smoothing, &[]).lu(),
            mass: assembler.scalar(field, field, &[Term::new(1.0, &ones, Value, Value)], &[]),
        });
        Discrete { scales, operator, along_wall, normal }
    }
}

/// The model on one mesh, but for the force's dependence on the frequency.
pub struct Discrete {
    /// At the quadrature points.
    pub scales: Vec<Scales>,
    pub operator: BlockBand,
    /// `xi_1` and `xi_3` are independent, but have the same statistics.
    pub along_wall: SmoothedNoise,
    /// `xi_2`, which has the other parity.
    pub normal: SmoothedNoise,
}

/// The splines of one `xi`. With `K` the smoother and `M` their mass, their covariance is
/// `K^-1 M K^-1`.
pub struct SmoothedNoise {
    pub field: Field,
    smoother: BandLu,
    mass: Band,
}

/// What some observations take from one `xi`. The covariance of two of them is the product of one's
/// `smooth` with the other's `weighed`.
pub struct Sensitivity {
    /// `K^-1` times their loads.
    pub smooth: Matrix,
    /// `M` times that.
    pub weighed: Matrix,
}

impl SmoothedNoise {
    pub fn sensitivity(&self, loads: Matrix) -> Sensitivity {
        let smooth = self.smoother.solve(loads);
        Sensitivity { weighed: self.mass.times(Op::Plain, &smooth, 0, None), smooth }
    }
}

/// The force at one frequency.
pub struct Force<'a> {
    /// Those of `xi_1`, `xi_2` and `xi_3`.
    loads: [Load<'a>; 3],
    unknowns_of_v: usize,
    /// The operator and the loads both leave out a factor `1 / k^2`, and so does the mass.
    pub scale: f64,
}

/// How one `xi` drives the two equations.
struct Load<'a> {
    noise: &'a SmoothedNoise,
    on_v: Band,
    on_eta: Band,
}

/// The direction of a force along the wall.
#[derive(Clone, Copy)]
enum Along {
    X,
    Z,
}

impl Discrete {
    /// Testing with `(psi, chi)` gives `k^2 psi f_y - i D psi (alpha f_x + beta f_z)` for `v`, and
    /// `i chi (beta f_x - alpha f_z)` for `eta`, in the frame of each point.
    pub fn force<'a>(&'a self, assembler: &Assembler, wave: Wave) -> Force<'a> {
        let [v, eta] = assembler.space().fields();
        let frames = assembler.frames();
        let amplitudes: Vec<Amplitudes> =
            self.scales.iter().map(|at| at.force_at(wave.omega)).collect();
        let profile = |of: fn(&Amplitudes) -> f64| amplitudes.iter().map(of).collect::<Vec<f64>>();
        let times = |force: &[f64], factor: fn(&Frame) -> f64| -> Vec<f64> {
            force.iter().zip(&frames).map(|(force, frame)| force * factor(frame)).collect()
        };

        let load = |noise: &'a SmoothedNoise, along: Along, force: &[f64], normal_force: &[f64]| {
            let (on_slope, on_eta) = match along {
                Along::X => (times(force, |at| -at.alpha), times(force, |at| at.beta)),
                Along::Z => (times(force, |at| -at.beta), times(force, |at| -at.alpha)),
            };
            let is_curved = frames[0].curvature != 0.0;
            let curved = if is_curved { times(&on_slope, |at| at.curvature) } else { vec![] };
            let real = [Term::new(wave.k_squared(), normal_force, Value, Value)];
            let imaginary =
                [Term::new(1.0, &on_slope, Slope, Value), Term::new(-1.0, &curved, Value, Value)];
            let on_eta = [Term::new(1.0, &on_eta, Value, Value)];
            Load {
                noise,
                on_v: assembler.scalar(v, noise.field, &real, &imaginary),
                on_eta: assembler.scalar(eta, noise.field, &[], &on_eta),
            }
        };
        let loads = [
            load(&self.along_wall, Along::X, &profile(|at| at.x), &[]),
            load(&self.normal, Along::X, &profile(|at| at.x_with_y), &profile(|at| at.y)),
            load(&self.along_wall, Along::Z, &profile(|at| at.z), &[]),
        ];
        Force { loads, unknowns_of_v: v.len(), scale: 1.0 / wave.k_squared() }
    }
}

impl Force<'_> {
    /// What the columns of `x` take from each `xi`.
    fn sensitivities(&self, x: &Matrix) -> [Sensitivity; 3] {
        self.loads.each_ref().map(|Load { noise, on_v, on_eta }| {
            let from_v = on_v.times(Op::Adjoint, x, 0, None);
            noise.sensitivity(on_eta.times(Op::Adjoint, x, self.unknowns_of_v, Some(from_v)))
        })
    }

    /// `x^H Q x`, where `Q` is the covariance of the load.
    pub fn variance(&self, x: &Matrix) -> Hermitian {
        let [first, rest @ ..] = self.sensitivities(x);
        let mut sum = Hermitian::product(&first.smooth, &first.weighed);
        rest.iter().for_each(|next| sum.add_product(&next.smooth, &next.weighed));
        sum
    }

    /// `Q x`.
    pub fn covariance_times(&self, x: &Matrix) -> Matrix {
        let mut on_v = None;
        let mut on_eta = None;
        for (load, sensitivity) in self.loads.iter().zip(self.sensitivities(x)) {
            let xi = load.noise.smoother.solve(sensitivity.weighed);
            on_v = Some(load.on_v.times(Op::Plain, &xi, 0, on_v));
            on_eta = Some(load.on_eta.times(Op::Plain, &xi, 0, on_eta));
        }
        Matrix::stacked(on_v.iter().chain(&on_eta))
    }
}
