//! An independent check: Chebyshev collocation in u, v, w and p across the whole channel.

use faer::linalg::solvers::Solve;
use faer::{Mat, Scale};
use fslm::{
    C64, Criterion, EddyViscosity, Flow, Model, Parity, Settings, SlmNoise, Statistics, Wave, solve,
};

use crate::support::{assert_close, chebyshev, collinearity, sampled, twenty_modes};

const N: usize = 97;
type Matrix = Mat<C64>;

fn diagonal(n: usize, entry: impl Fn(usize) -> f64) -> Matrix {
    Mat::from_fn(n, n, |i, j| if i == j { entry(i).into() } else { C64::ZERO })
}

fn times_i(factor: f64) -> Scale<C64> {
    Scale(C64::new(0.0, factor))
}

/// Vectors are u, v and w at the points, times the roots of the weights.
struct Dense<'a> {
    flow: &'a Flow,
    wave: Wave,
    y: Vec<f64>,
    roots: Vec<f64>,
    d: Matrix,
    projector: Matrix,
}

impl<'a> Dense<'a> {
    fn new(flow: &'a Flow, wave: Wave, parity: Parity) -> Self {
        let (y, weights) = chebyshev(N);
        let c = |j: usize| if j == 0 || j == N - 1 { 2.0 } else { (-1.0_f64).powi(j as i32) };
        let entry = |i: usize, j: usize| if i == j { 0.0 } else { c(i) / c(j) / (y[i] - y[j]) };
        let d = Mat::from_fn(N, N, |i, j| C64::from(entry(i, j)))
            - diagonal(N, |i| (0..N).map(|j| entry(i, j)).sum());
        let projector = Mat::from_fn(3 * N, 3 * N, |i, j| {
            let sign = if (i / N == 1) == (parity == Parity::Odd) { 1.0 } else { -1.0 };
            let is_mirror = i / N == j / N && i % N + j % N == N - 1;
            C64::from(0.5 * (f64::from(i == j) + sign * f64::from(is_mirror)))
        });
        Self { flow, wave, y, roots: weights.iter().map(|w| w.sqrt()).collect(), d, projector }
    }

    fn profile(&self, value: impl Fn(Statistics, f64) -> f64) -> Matrix {
        diagonal(N, |i| value(self.flow.at(1.0 - self.y[i].abs()), self.y[i]))
    }

    fn slope(&self, profile: &Matrix) -> Matrix {
        diagonal(N, |i| (0..N).map(|j| (self.d[(i, j)] * profile[(j, j)]).re).sum())
    }

    /// `div(viscosity grad)`.
    fn diffusion(&self, viscosity: &Matrix) -> Matrix {
        let laplacian =
            &self.d * &self.d - diagonal(N, |_| self.wave.alpha.powi(2) + self.wave.beta.powi(2));
        viscosity * laplacian + self.slope(viscosity) * &self.d
    }

    /// `transport` acts on each component. `slope` is that of a viscosity in stress form.
    fn transfer(&self, transport: &Matrix, slope: &Matrix) -> Matrix {
        let Wave { alpha, beta, omega } = self.wave;
        let one = diagonal(N, |_| 1.0);
        let own = transport - &one * times_i(omega);
        let shear = self.slope(&self.profile(|at, _| at.mean));
        let along_x = &one * times_i(alpha);
        let along_z = &one * times_i(beta);
        let blocks = [
            (0, 0, own.clone()),
            (0, 1, shear - slope * times_i(alpha)),
            (1, 1, &own - slope * &self.d),
            (2, 1, slope * times_i(-beta)),
            (2, 2, own),
        ];
        let mut a = Matrix::zeros(4 * N, 4 * N);
        let gradient = [along_x, self.d.clone(), along_z].into_iter().enumerate();
        for (i, j, block) in
            gradient.flat_map(|(i, g)| [(i, 3, g.clone()), (3, i, g)]).chain(blocks)
        {
            a.submatrix_mut(i * N, j * N, N, N).copy_from(block);
        }
        let mut b =
            Mat::from_fn(4 * N, 3 * N, |i, j| C64::from(f64::from(i == j) / self.roots[j % N]));
        for wall in (0..3).flat_map(|component| [component * N, component * N + N - 1]) {
            a.row_mut(wall).fill(C64::ZERO);
            b.row_mut(wall).fill(C64::ZERO);
            a[(wall, wall)] = C64::ONE;
        }
        let x = a.partial_piv_lu().solve(b);
        Mat::from_fn(3 * N, 3 * N, |i, j| x[(i, j)] * self.roots[i % N]) * &self.projector
    }

    fn resolvent(&self, eddy: Option<EddyViscosity>) -> Matrix {
        let re = self.flow.re_tau();
        let cess = |y: f64| {
            let damping = 1.0 - (-re * (1.0 - y.abs()) / 25.5).exp();
            0.5 + 0.5
                * (0.426 * re / 3.0 * (1.0 - y * y) * (1.0 + 2.0 * y * y) * damping).hypot(1.0)
        };
        let viscosity = self.profile(|_, y| if eddy.is_some() { cess(y) / re } else { 1.0 / re });
        let slope = if eddy == Some(EddyViscosity::Stress) {
            self.slope(&viscosity)
        } else {
            Matrix::zeros(N, N)
        };
        self.transfer(
            &(self.profile(|at, _| at.mean) * times_i(self.wave.alpha)
                - self.diffusion(&viscosity)),
            &slope,
        )
    }

    /// The responses to the forcing and to the noise.
    fn stochastic(&self) -> (Matrix, Matrix) {
        let Wave { alpha, beta, .. } = self.wave;
        let d = &self.d;
        let half_tau =
            (std::f64::consts::PI / alpha.hypot(beta)).powf(2.0 / 3.0) / self.flow.bulk_velocity();
        let xy = self.profile(|at, y| -half_tau * at.uv * y.signum());
        let yy = self.profile(|at, _| half_tau * at.vv);
        let viscous = self.diffusion(&diagonal(N, |_| 1.0 / self.flow.re_tau()));
        let drift = self.profile(|at, _| at.mean) - self.slope(&xy);
        let transport = (drift - self.slope(&xy) - &xy * d - &xy * d) * times_i(alpha) - &viscous
            + self.profile(|at, _| half_tau * (alpha * alpha * at.uu + beta * beta * at.ww))
            - (self.slope(&yy) + &yy * d) * d;
        let transfer = self.transfer(&transport, &Matrix::zeros(N, N));

        let energy = |distance: f64| {
            self.flow.at(distance).uu + self.flow.at(distance).vv + self.flow.at(distance).ww
        };
        let peak = (0..20_000).map(|i| energy(f64::from(i) / 1e5)).fold(0.0, f64::max);
        let forcing = diagonal(3 * N, |i| energy(1.0 - self.y[i % N].abs()) / peak);
        let shear = self.slope(&self.profile(|at, _| at.mean));
        let noise = Mat::from_fn(3 * N, 3 * N, |i, j| match (i / N, j / N) {
            (row, column) if row == column => {
                viscous[(i % N, j % N)] * self.roots[i % N] / self.roots[j % N]
            }
            (0, 1) => -shear[(i % N, j % N)],
            _ => C64::ZERO,
        });
        (&transfer * forcing, transfer * noise)
    }

    fn unweighted(&self, vectors: &Matrix, column: usize) -> Vec<C64> {
        (0..3 * N).map(|i| vectors[(i, column)] / self.roots[i % N]).collect()
    }

    fn weighted(&self, modes: &[fslm::Mode], amplitude: impl Fn(usize) -> f64) -> Matrix {
        let samples: Vec<Vec<C64>> = modes.iter().map(|mode| sampled(mode, N)).collect();
        Mat::from_fn(3 * N, modes.len(), |i, j| samples[j][i] * self.roots[i % N] * amplitude(j))
    }
}

/// The 21 leading eigenvalues of `factor factor^H`, and the eigenvectors times their roots.
fn leading(factors: &[&Matrix]) -> (Vec<f64>, Matrix) {
    let csd = factors
        .iter()
        .fold(Matrix::zeros(3 * N, 3 * N), |sum, factor| sum + *factor * factor.adjoint());
    let eigen = csd.self_adjoint_eigen(faer::Side::Lower).unwrap();
    let values: Vec<f64> = (0..21).map(|j| eigen.S()[3 * N - 1 - j].re.abs()).collect();
    let vectors = Mat::from_fn(3 * N, 21, |i, j| eigen.U()[(i, 3 * N - 1 - j)] * values[j].sqrt());
    (values, vectors)
}

const WAVES: [(Wave, Parity); 2] = [
    (Wave { alpha: 1.0, beta: 11.0, omega: 11.0 }, Parity::Odd),
    (Wave { alpha: -2.0, beta: 3.0, omega: -31.0 }, Parity::Even),
];

#[test]
fn all_models_and_the_history_agree_with_primitive_variables() {
    let flow = Flow::built_in(180.0).unwrap();
    for ((wave, parity), form) in
        WAVES.into_iter().zip([EddyViscosity::Laplacian, EddyViscosity::Stress])
    {
        let mut settings = twenty_modes();
        settings.parity = parity;
        settings.eddy_viscosity = form;
        settings.accuracy = 1e-6;
        settings.forcing = true;
        let solution = solve(&flow, wave, &settings).unwrap();
        let dense = Dense::new(&flow, wave, parity);
        let compare = |model: Model,
                       (values, vectors): &(Vec<f64>, Matrix),
                       value: &dyn Fn(f64) -> f64| {
            let found = solution.spectrum(model).unwrap();
            (0..3)
                .for_each(|j| assert_close(found.values[j], value(values[j]), 1e-4, model.name()));
            assert!(
                collinearity(&sampled(&found.modes[0], N), &dense.unweighted(vectors, 0))
                    > 1.0 - 1e-7
            );
        };
        for (model, eddy) in [(Model::Resolvent, None), (Model::EddyResolvent, Some(form))] {
            let transfer = dense.resolvent(eddy);
            let found = solution.spectrum(model).unwrap();
            compare(model, &leading(&[&transfer]), &f64::sqrt);
            let response = transfer * dense.weighted(&found.forcing, |j| 1.0 / found.values[j]);
            assert!((response - dense.weighted(&found.modes, |_| 1.0)).norm_l2() < 1e-3);
        }

        let resolvent = dense.resolvent(None);
        let (forced, noise) = dense.stochastic();
        let mut pairs = leading(&[&resolvent]);
        let mut csd = &resolvent * resolvent.adjoint();
        let scale = 1.0 / pairs.0[0];
        for measure in &solution.convergence {
            let response = &noise * pairs.1.subcols(1, 20);
            let next = &forced * forced.adjoint() + &response * response.adjoint();
            assert_close(*measure, (&next - &csd).norm_l2() / next.norm_l2(), 1e-3, "history");
            pairs = leading(&[&forced, &response]);
            csd = next;
        }
        compare(Model::Fslm, &pairs, &|value| scale * value);
        compare(Model::Slm, &leading(&[&(&noise * pairs.1.subcols(1, 20))]), &|value| {
            scale * value
        });
    }
}

/// The first eigenvalue, and the density without the first mode.
fn split_first(csd: &Matrix) -> (f64, Matrix) {
    let eigen = csd.self_adjoint_eigen(faer::Side::Lower).unwrap();
    let value = eigen.S()[3 * N - 1].re;
    let mode = eigen.U().subcols(3 * N - 1, 1);
    (value, csd - mode * mode.adjoint() * Scale(C64::from(value)))
}

#[test]
fn every_noise_mode_and_the_totals_agree_with_primitive_variables() {
    let flow = Flow::built_in(180.0).unwrap();
    for (wave, parity) in WAVES {
        let mut settings = Settings::default();
        settings.parity = parity;
        settings.accuracy = 1e-6;
        settings.totals = true;
        let solution = solve(&flow, wave, &settings).unwrap();
        let dense = Dense::new(&flow, wave, parity);
        let scale = 1.0 / leading(&[&dense.resolvent(None)]).0[0];
        let (forced, noise) = dense.stochastic();
        let base = &forced * forced.adjoint();
        let step = |csd: Matrix, _| &base + &noise * split_first(&csd).1 * noise.adjoint();
        let fslm = (0..30).fold(base.clone(), step);
        for (model, csd, tolerance) in
            [(Model::Slm, &fslm - &base, 1e-3), (Model::Fslm, fslm, 1e-4)]
        {
            let found = solution.spectrum(model).unwrap();
            let trace = csd.diagonal().column_vector().sum();
            assert_close(found.values[0], scale * split_first(&csd).0, tolerance, model.name());
            assert_close(found.total.unwrap(), scale * trace.re, 1e-2, model.name());
        }
    }
}

#[test]
fn slm_may_take_every_mode_of_the_first_guess() {
    let flow = Flow::built_in(180.0).unwrap();
    for (wave, parity) in WAVES {
        let mut settings = Settings::default();
        settings.parity = parity;
        settings.slm_noise = SlmNoise::FirstGuess;
        settings.accuracy = 1e-6;
        let solution = solve(&flow, wave, &settings).unwrap();
        let dense = Dense::new(&flow, wave, parity);
        let resolvent = dense.resolvent(None);
        let noise = dense.stochastic().1;
        let (first, rest) = split_first(&(&resolvent * resolvent.adjoint()));
        let expected = split_first(&(&noise * rest * noise.adjoint())).0 / first;
        assert_close(solution.spectrum(Model::Slm).unwrap().values[0], expected, 1e-3, "SLM");
    }
}

#[test]
fn the_papers_criterion_divides_by_the_norm_of_the_first_guess() {
    let flow = Flow::built_in(180.0).unwrap();
    let (wave, parity) = WAVES[0];
    let dense = Dense::new(&flow, wave, parity);
    let resolvent = dense.resolvent(None);
    let (forced, noise) = dense.stochastic();
    let guess = &resolvent * resolvent.adjoint();
    let base = &forced * forced.adjoint();
    let from_twenty = &noise * leading(&[&resolvent]).1.subcols(1, 20);
    for (mut settings, first_change) in [
        (twenty_modes(), &base + &from_twenty * from_twenty.adjoint() - &guess),
        (Settings::default(), &noise * split_first(&base).1 * noise.adjoint()),
    ] {
        settings.criterion = Criterion::FirstGuess;
        settings.accuracy = 1e-6;
        let history = solve(&flow, wave, &settings).unwrap().convergence;
        // With every mode, the first step takes only a rough first mode out of the noise.
        let tolerance = if settings.noise_modes == 20 { 1e-3 } else { 2e-2 };
        assert_close(history[0], first_change.norm_l2() / guess.norm_l2(), tolerance, "measure");
        assert!(history[history.len() - 1] < settings.tolerance);
    }
}

#[test]
fn an_ensemble_of_random_forcings_tends_to_the_computed_csd() {
    let flow = Flow::built_in(180.0).unwrap();
    let (wave, parity) = WAVES[0];
    let mut settings = twenty_modes();
    settings.values = 60;
    settings.modes = 60;
    settings.tolerance = 1e-8;
    let solution = solve(&flow, wave, &settings).unwrap();
    let dense = Dense::new(&flow, wave, parity);
    let fslm = solution.spectrum(Model::Fslm).unwrap();
    let gain = solution.spectrum(Model::Resolvent).unwrap().values[0];
    let factor = dense.weighted(&fslm.modes, |j| gain * fslm.values[j].sqrt());
    let csd = &factor * factor.adjoint();
    let (forced, noise) = dense.stochastic();

    let mut rng = fastrand::Rng::with_seed(7);
    let mut error = |members: usize| {
        let mut white = |rows: usize| {
            Mat::from_fn(rows, members, |_, _| {
                C64::from_polar((-(1.0 - rng.f64()).ln()).sqrt(), std::f64::consts::TAU * rng.f64())
            })
        };
        let responses = &forced * white(3 * N) + &noise * factor.subcols(1, 20) * white(20);
        (&responses * responses.adjoint() * Scale(C64::from(1.0 / members as f64)) - &csd).norm_l2()
            / csd.norm_l2()
    };
    let few = error(50);
    let many = error(20_000);
    assert!(many < 0.02 && many < few / 4.0, "{few} then {many}");
}
