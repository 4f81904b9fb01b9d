//! Every noise mode, and the local model: reference values, and the error estimates.
//!
//! `FSLM_RANDOM_WAVES` sets how many random waves are tried; the full study takes 2000.

use fslm::{
    C64, Flow, Geometry, LocalConstants, Model, Parity, Settings, Status, Wave, read_profile, solve,
};

use crate::reference::lee_moser;
use crate::support::{assert_close, chebyshev, collinearity, csv_rows, largest, project, sampled};

const MODELS: [Model; 5] =
    [Model::Resolvent, Model::EddyResolvent, Model::Slm, Model::Fslm, Model::Local];

fn settings() -> Settings {
    let mut settings = Settings::default();
    settings.run = MODELS.to_vec();
    settings
}

/// Checks the reference waves whose profile's name starts with `prefix`, and counts them.
fn check_rows(prefix: &str, flow_of: impl Fn(&str) -> Flow) -> usize {
    let [(rows, file), (seconds, second_file)] = ["more", "local"].map(|name| {
        let path = project(&format!("tests/data/{name}_waves.csv"));
        let file = hdf5::File::open(path.with_extension("h5")).unwrap();
        (csv_rows(&std::fs::read_to_string(path).unwrap()), file)
    });
    let [modes, second_modes]: [Vec<C64>; 2] =
        [&file, &second_file].map(|file| file.dataset("local_mode").unwrap().read_raw().unwrap());
    let distances: Vec<f64> = second_file.dataset("wall_distance").unwrap().read_raw().unwrap();
    let (y, mut checked) = (Vec::from_iter(distances.iter().map(|d| d - 1.0)), 0);
    let seconds = seconds.iter().zip(second_modes.chunks(3 * 65));
    for ((row, mode), (second, second_mode)) in rows.iter().zip(modes.chunks(3 * 129)).zip(seconds)
    {
        let Some(profile) = row["profile"].strip_prefix(prefix) else { continue };
        let number = |name: &str| row[name].parse::<f64>().unwrap();
        let wave = Wave { alpha: number("alpha"), beta: number("beta"), omega: number("omega") };
        let mut settings = settings();
        settings.parity = if row["parity"] == "odd" { Parity::Odd } else { Parity::Even };
        let flow = flow_of(profile);
        let local = solve(&flow, wave, &settings).unwrap().spectrum(Model::Local).cloned().unwrap();
        assert_eq!(second["name"], row["name"]);
        assert_close(local.values[0], second["local_1"].parse().unwrap(), 1e-3, "second form");
        assert_close(local.values[1], second["local_2"].parse().unwrap(), 1e-2, "second form");
        let samples = local.modes[0].sample(&y);
        let (found, weights) = (|i: usize| samples[i % 65][i / 65], chebyshev(129).1);
        let dot = |a: &dyn Fn(usize) -> C64, b: &dyn Fn(usize) -> C64| {
            (0..3 * 65).map(|i| weights[i % 65] * a(i).conj() * b(i)).sum::<C64>().norm()
        };
        let given = |i: usize| second_mode[i];
        assert!(dot(&found, &given) > 0.999 * (dot(&found, &found) * dot(&given, &given)).sqrt());

        settings.local = LocalConstants::default();
        let solution = solve(&flow, wave, &settings).unwrap();
        assert!(solution.status == Status::Ok && !solution.convergence.is_empty(), "{row:?}");
        for (column, model, index, tolerance) in [
            ("fslm_all_1", Model::Fslm, 0, 5e-4),
            ("fslm_all_2", Model::Fslm, 1, 1e-2),
            ("slm_all_1", Model::Slm, 0, 1e-2),
            ("local_1", Model::Local, 0, 1e-3),
            ("local_2", Model::Local, 1, 1e-2),
        ] {
            let found = solution.spectrum(model).unwrap().values[index];
            assert_close(found, number(column), tolerance, &format!("{}, {column}", row["name"]));
        }
        let found = sampled(&solution.spectrum(Model::Local).unwrap().modes[0], 129);
        assert!(collinearity(&found, mode) > 0.999, "{row:?}");
        checked += 1;
    }
    checked
}

#[test]
fn reference_waves_on_the_projects_profile() {
    let flow = |_: &str| read_profile(&[project("configs/data/re180_profile.csv")]).unwrap();
    assert_eq!(check_rows("dns_", flow), 6);
}

#[test]
#[ignore = "needs the published profiles in FSLM_PROFILES"]
fn reference_waves_on_lee_and_moser() {
    assert_eq!(check_rows("lee_moser_", lee_moser), 7);
}

#[test]
#[ignore = "needs the published profiles in FSLM_PROFILES"]
fn refinement_cures_a_short_wave_far_from_the_wall() {
    let flow = lee_moser("1000");
    let wave = Wave::from_wall_units(flow.re_tau(), 200.0, 50.0, 18.3);
    for noise_modes in [20, Settings::ALL_NOISE_MODES] {
        for accuracy in [1e-3, 1e-4, 1e-5, 1e-6] {
            let mut settings = Settings::default();
            (settings.noise_modes, settings.accuracy) = (noise_modes, accuracy);
            let status = solve(&flow, wave, &settings).unwrap().status;
            assert_eq!(status, Status::Ok, "{noise_modes} noise modes, accuracy {accuracy}");
        }
    }
}

#[test]
fn the_estimate_sees_errors_that_gather_late_near_the_wall() {
    let layer = Geometry::BoundaryLayer { height: 1.5 };
    for (geometry, re_tau, [alpha, beta, omega]) in [
        (Geometry::Channel, 231.9, [41.11, 3.171, 55.66]),
        (Geometry::Channel, 338.8, [57.84, 12.38, 70.11]),
        (layer, 426.8, [77.21, 0.9, 114.4]),
    ] {
        let flow = Flow::built_in_for(geometry, re_tau).unwrap();
        let [usual, finest] = [1e-4, 1e-6].map(|accuracy| {
            let mut settings = Settings::default();
            (settings.accuracy, settings.tolerance) = (accuracy, 1e-7);
            let solution = solve(&flow, Wave { alpha, beta, omega }, &settings).unwrap();
            assert_eq!(solution.status, Status::Ok);
            solution.spectrum(Model::Fslm).unwrap().values[0]
        });
        assert_close(usual, finest, 1e-4, &format!("Re_tau {re_tau}"));
    }
}

#[test]
fn the_estimate_sees_a_mode_whose_noise_hardly_fades_above_a_boundary_layer() {
    let layer = Geometry::BoundaryLayer { height: 1.5 };
    let flow = Flow::built_in_for(layer, 71726.21602240323).unwrap();
    let wave = Wave { alpha: 0.3571928426483519, beta: 6556.936, omega: 13.560497371689106 };
    let solution = solve(&flow, wave, &Settings::default()).unwrap();
    assert_eq!(solution.status, Status::Ok);
    // From the finest mesh. The first mesh gives 4% less.
    assert_close(solution.spectrum(Model::Slm).unwrap().values[0], 4.212e-6, 1e-2, "SLM");
}

#[test]
fn a_slow_wave_near_the_wall_converges_on_a_fine_mesh() {
    let (flow, mut settings) = (Flow::built_in(27700.0).unwrap(), Settings::default());
    (settings.accuracy, settings.tolerance) = (1e-6, 1e-8);
    let wave = Wave { alpha: 5277.0, beta: 43.85, omega: 11407.0 };
    let solution = solve(&flow, wave, &settings).unwrap();
    assert_eq!(solution.status, Status::Ok);
    assert!(solution.unknowns > 128);
}

#[test]
fn a_tighter_accuracy_does_not_spoil_a_packet_that_fills_the_finest_mesh() {
    let flow = Flow::built_in(730397.8433940966).unwrap();
    let wave =
        Wave { alpha: 8252.889264139027, beta: 1.216478708327655, omega: 284346.20634801633 };
    // From 1,344 unknowns, with an estimated error under 1e-6.
    let resolved = 1.3412635556e-6;
    for (accuracy, status) in [(1e-4, Status::Ok), (1e-6, Status::UnderResolved)] {
        let mut settings = Settings::default();
        (settings.run, settings.accuracy) = (vec![Model::Fslm], accuracy);
        let fslm = solve(&flow, wave, &settings).unwrap().spectrum(Model::Fslm).cloned().unwrap();
        assert_eq!(fslm.status, status);
        assert_close(fslm.values[0], resolved, accuracy.max(fslm.error_estimate), "packet");
        assert!(fslm.error_estimate < 2e-4);
    }
}

#[test]
fn changing_a_constant_of_the_first_form_chooses_it() {
    let (flow, wave) =
        (Flow::built_in(180.0).unwrap(), Wave { alpha: 1.0, beta: 11.0, omega: 11.0 });
    let value = |local: LocalConstants| {
        let mut settings = settings();
        settings.local = local;
        solve(&flow, wave, &settings).map(|found| found.spectrum(Model::Local).unwrap().values[0])
    };
    let (mut changed, mut second) = (settings().local, settings().local);
    changed.force_intensity *= 2.0;
    assert_close(
        value(changed).unwrap(),
        2.0 * value(LocalConstants::default()).unwrap(),
        1e-6,
        "first",
    );
    second.second_form.as_mut().unwrap().intensity *= 2.0;
    assert_close(value(second).unwrap(), 2.0 * value(settings().local).unwrap(), 1e-6, "second");
    changed.second_form = second.second_form;
    assert!(value(changed).unwrap_err().to_string().contains("both forms"));
}

#[test]
fn a_models_bits_do_not_depend_on_what_is_run_beside_it() {
    let flow = Flow::built_in(5200.0).unwrap();
    let wave = Wave::from_wall_units(5200.0, 1000.0, 100.0, 11.0);
    let together = solve(&flow, wave, &settings()).unwrap();
    for model in [Model::EddyResolvent, Model::Local] {
        let mut settings = settings();
        settings.run = vec![model];
        let alone = solve(&flow, wave, &settings).unwrap();
        assert_eq!(alone.spectrum(model).unwrap().values, together.spectrum(model).unwrap().values);
    }
}

#[test]
fn no_model_marked_ok_is_off_by_twice_its_allowed_error() {
    let count = std::env::var("FSLM_RANDOM_WAVES").map_or(100, |count| count.parse().unwrap());
    let (mut rng, mut ok, mut worst) = (fastrand::Rng::with_seed(11), [0; 5], [0.0_f64; 5]);
    let mut worst_as_run = [0.0_f64; 5];
    for _ in 0..count {
        let mut between = |low: f64, high: f64| low * (high / low).powf(rng.f64());
        let re_tau = between(180.0, 1e6);
        let (x, z) = (between(30.0, 30.0 * re_tau), between(30.0, 30.0 * re_tau));
        let flow = Flow::built_in(re_tau).unwrap();
        let wave = Wave::from_wall_units(re_tau, x, z, 1.1 * rng.f64() * flow.at(1.0).mean);
        let mut settings = settings();
        settings.parity = if rng.bool() { Parity::Odd } else { Parity::Even };
        let as_run = solve(&flow, wave, &settings).unwrap();
        (settings.tolerance, settings.max_iterations) = (1e-7, 100);
        let iterated = solve(&flow, wave, &settings).unwrap();
        (settings.accuracy, settings.tolerance) = (1e-6, 1e-8);
        let finest = solve(&flow, wave, &settings).unwrap();
        for (i, model) in MODELS.into_iter().enumerate() {
            let [as_run, iterated, finest] =
                [&as_run, &iterated, &finest].map(|solution| solution.spectrum(model).unwrap());
            if finest.status == Status::NotConverged {
                continue;
            }
            let allowed = if model == Model::Slm { 1e-2 } else { 1e-4 };
            let error = |found: &fslm::Spectrum| (found.values[0] / finest.values[0] - 1.0).abs();
            if iterated.status == Status::Ok {
                (ok[i], worst[i]) = (ok[i] + 1, largest([worst[i], error(iterated) / allowed]));
            }
            // At the default tolerance, the iteration has an allowance of its own.
            if as_run.status == Status::Ok {
                let share = error(as_run) / (allowed + largest([as_run.iteration_error, allowed]));
                let share = if matches!(model, Model::Slm | Model::Fslm) { share } else { 0.0 };
                if share > 2.0 {
                    println!("Re_tau {re_tau}, {wave:?}, {model:?}: {share:.2}");
                }
                worst_as_run[i] = largest([worst_as_run[i], share]);
            }
        }
    }
    println!(
        "{MODELS:?}: ok {ok:?}, worst {worst:.2?}, at the default tolerance {worst_as_run:.2?}"
    );
    assert!(worst.iter().chain(&worst_as_run).all(|share| *share <= 2.0));
    assert!(ok.iter().all(|ok| 5 * ok > 4 * count));
}
