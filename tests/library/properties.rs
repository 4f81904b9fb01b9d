//! What must hold for any wave, tried on seeded random ones.

use fastrand::Rng;
use fslm::{C64, Flow, Geometry, Model, Parity, Settings, Solution, Status, Wave, solve};

use crate::support::{assert_close, collinearity, inner, sampled};

pub const MODELS: [Model; 4] = [Model::Resolvent, Model::EddyResolvent, Model::Slm, Model::Fslm];

fn random_case(rng: &mut Rng) -> (Flow, Wave, Settings) {
    let mut settings = Settings::default();
    settings.modes = 3;
    settings.parity = if rng.bool() { Parity::Odd } else { Parity::Even };
    settings.noise_modes = if rng.bool() { 20 } else { settings.noise_modes };
    let alpha = 0.2 + 4.0 * rng.f64();
    let beta = 2.0 + 20.0 * rng.f64();
    (
        Flow::built_in(180.0 + 500.0 * rng.f64()).unwrap(),
        Wave { alpha, beta, omega: alpha * 18.0 * rng.f64() },
        settings,
    )
}

#[test]
fn modes_are_divergence_free_orthonormal_zero_at_the_walls_and_of_their_parity() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..16 {
        let (flow, wave, settings) = random_case(&mut rng);
        let solution = solve(&flow, wave, &settings).unwrap();
        for modes in MODELS.map(|model| &solution.spectrum(model).unwrap().modes) {
            assert_eq!(modes.len(), 3);
            for (i, mode) in modes.iter().enumerate() {
                assert!(mode.sample(&[-1.0, 1.0]).as_flattened().iter().all(|z| z.norm() < 1e-13));
                let y = -0.999 + 0.998 * rng.f64().powi(2);
                let step = 1e-7;
                let [below, [u, v, w], above, mirror] =
                    mode.sample(&[y - step, y, y + step, -y])[..]
                else {
                    panic!()
                };
                let divergence = C64::I * (wave.alpha * u + wave.beta * w)
                    + (above[1] - below[1]) / (2.0 * step);
                assert!(divergence.norm() < 1e-6, "{divergence}");
                assert_eq!(
                    mirror,
                    if settings.parity == Parity::Odd { [-u, v, -w] } else { [u, -v, w] }
                );
                for (j, other) in modes.iter().enumerate() {
                    assert!(
                        (inner(&sampled(mode, 513), &sampled(other, 513)) - f64::from(i == j))
                            .norm()
                            < 1e-8
                    );
                }
            }
        }
    }
}

#[test]
fn mirrored_waves_have_mirrored_modes() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..16 {
        let (flow, wave, settings) = random_case(&mut rng);
        let solution = solve(&flow, wave, &settings).unwrap();
        let compare = |other: Solution, map: &dyn Fn(usize, C64) -> C64| {
            for model in MODELS {
                let own = solution.spectrum(model).unwrap();
                let other = other.spectrum(model).unwrap();
                own.values
                    .iter()
                    .zip(&other.values)
                    .for_each(|(a, b)| assert_close(*a, *b, 1e-8, model.name()));
                let mapped: Vec<C64> = sampled(&other.modes[0], 129)
                    .iter()
                    .enumerate()
                    .map(|(i, z)| map(i / 129, *z))
                    .collect();
                assert!(collinearity(&sampled(&own.modes[0], 129), &mapped) > 1.0 - 1e-10);
            }
        };
        let Wave { alpha, beta, omega } = wave;
        compare(solve(&flow, Wave { beta: -beta, ..wave }, &settings).unwrap(), &|component, z| {
            if component == 2 { -z } else { z }
        });
        compare(
            solve(&flow, Wave { alpha: -alpha, beta: -beta, omega: -omega }, &settings).unwrap(),
            &|_, z| z.conj(),
        );
    }
}

fn extreme_wave(rng: &mut Rng) -> Wave {
    let mut size = || *rng.choice(&[0.0, 1e-300, 1e-9, 0.3, -7.0, 1e4, 1e12, -1e300]).unwrap();
    Wave { alpha: size(), beta: size(), omega: size() }
}

/// A wave has a model's results if its status says so, and they are finite.
fn check_status(flow: &Flow, wave: Wave, settings: &Settings) {
    let solution = solve(flow, wave, settings).unwrap();
    assert_eq!(solution.status == Status::NoModel, wave.alpha == 0.0 && wave.beta == 0.0);
    let spectra: Vec<_> =
        settings.run.iter().filter_map(|model| solution.spectrum(*model)).collect();
    let is_complete = spectra.len() == settings.run.len();
    assert_eq!(
        is_complete,
        !matches!(solution.status, Status::Failed | Status::NoModel),
        "{wave:?}"
    );
    for spectrum in spectra {
        assert!(spectrum.values.iter().all(|value| value.is_finite()), "{wave:?}");
        let is_sound = spectrum.error_estimate.is_finite() && spectrum.iteration_error.is_finite();
        assert!(is_sound || spectrum.status != Status::Ok, "{wave:?}");
    }
}

#[test]
fn extreme_waves_and_settings_give_a_status_and_no_panic() {
    let mut rng = Rng::with_seed(3);
    let flow = Flow::built_in(550.0).unwrap();
    for _ in 0..60 {
        let wave = extreme_wave(&mut rng);
        let mut settings = Settings::default();
        settings.noise_modes = rng.usize(1..40);
        settings.values = rng.usize(1..40);
        settings.modes = rng.usize(0..30);
        settings.max_iterations = 3;
        settings.accuracy = 1e-2;
        settings.forcing = true;
        settings.tau_scale = *rng.choice(&[0.0, 1.0, 1000.0]).unwrap();
        check_status(&flow, wave, &settings);
        settings.noise_modes = Settings::ALL_NOISE_MODES;
        check_status(&flow, wave, &settings);
    }
}

#[test]
fn extreme_waves_give_a_status_with_the_default_settings_in_every_flow() {
    let mut rng = Rng::with_seed(5);
    let mut settings = Settings::default();
    settings.run.push(Model::Local);
    for geometry in [
        Geometry::Channel,
        Geometry::Pipe,
        Geometry::Couette,
        Geometry::BoundaryLayer { height: 1.5 },
    ] {
        let flow = Flow::built_in_for(geometry, 550.0).unwrap();
        for _ in 0..15 {
            let mut wave = extreme_wave(&mut rng);
            if geometry == Geometry::Pipe {
                wave.beta = wave.beta.round();
            }
            check_status(&flow, wave, &settings);
        }
    }
}

#[test]
fn bad_arguments_are_errors() {
    let flow = Flow::built_in(180.0).unwrap();
    let wave = Wave { alpha: 1.0, beta: 1.0, omega: 1.0 };
    let mut settings = Settings::default();
    assert!(solve(&flow, Wave { omega: f64::NAN, ..wave }, &settings).is_err());
    settings.noise_modes = 0;
    assert!(solve(&flow, wave, &settings).unwrap_err().to_string().contains("noise_modes"));
    assert!(Flow::built_in(100.0).is_err());
    assert!(Flow::from_table(180.0, &[0.0, 0.5, 0.4, 1.0], &[0.0, 1.0, 2.0, 3.0], None).is_err());
}

#[test]
fn the_built_in_profile_has_the_right_limits() {
    for re_tau in [150.0, 1000.0, 1e6] {
        let flow = Flow::built_in(re_tau).unwrap();
        let near = flow.at(0.05 / re_tau);
        let twice = flow.at(0.1 / re_tau);
        let ratios = [
            (twice.mean / near.mean, 1.0),
            (twice.uu / near.uu, 2.0),
            (twice.vv / near.vv, 4.0),
            (twice.ww / near.ww, 2.0),
            (twice.uv / near.uv, 3.0),
        ];
        ratios.iter().for_each(|(ratio, power)| {
            assert!((ratio.log2() - power).abs() < 0.06, "{ratio} for power {power}")
        });
        for d in [3.0 / re_tau, 20.0 / re_tau, 0.3, 0.999] {
            let shear = (flow.at(1.0001 * d).mean - flow.at(0.9999 * d).mean) / (2e-4 * d * re_tau);
            assert!((shear - flow.at(d).uv - (1.0 - d)).abs() < 1e-5);
        }
    }
    let flow = Flow::built_in(1e6).unwrap();
    let inner = flow.at(3e-3);
    let outer = flow.at(3e-2);
    let decade = 10.0_f64.ln();
    assert_close((outer.mean - inner.mean) / decade, 1.0 / 0.39, 0.03, "the mean's logarithm");
    assert_close((inner.uu - outer.uu) / decade, 1.26, 0.07, "the logarithm of uu");
}

#[test]
fn interpolation_keeps_the_stress_tensor_non_negative() {
    let mut rng = Rng::with_seed(4);
    let smooth = Flow::built_in(550.0).unwrap();
    for _ in 0..50 {
        let rows = rng.usize(6..40);
        let distance: Vec<f64> = (0..=rows).map(|i| (i as f64 / rows as f64).powi(2)).collect();
        let mut noisy = |value: fn(fslm::Statistics) -> f64| {
            distance
                .iter()
                .map(|&d| value(smooth.at(d)) * (0.2 + 1.6 * rng.f64()))
                .collect::<Vec<f64>>()
        };
        let [mean, uu, vv, ww, uv] = [
            noisy(|at| at.mean),
            noisy(|at| at.uu),
            noisy(|at| at.vv),
            noisy(|at| at.ww),
            noisy(|at| at.uv),
        ];
        let flow = Flow::from_table(550.0, &distance, &mean, Some([&uu, &vv, &ww, &uv])).unwrap();
        for at in (0..1000).map(|i| flow.at((f64::from(i) / 1000.0).powi(2))) {
            assert!(
                at.uu >= 0.0
                    && at.vv >= 0.0
                    && at.ww >= 0.0
                    && at.uv * at.uv <= at.uu * at.vv * (1.0 + 1e-12)
            );
        }
    }
}
