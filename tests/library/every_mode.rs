//! Every noise mode, and the local model: reference values, and the error estimates.
//!
//! `FSLM_RANDOM_WAVES` sets how many random waves are tried; the full study takes 2000.

use std::collections::HashMap;

use fslm::{
    C64, Flow, Geometry, LocalConstants, LocalForm, LocalSecondForm, Model, Parity, Settings,
    Spectrum, Status, Wave, read_profile, solve,
};
use num_complex::Complex;

use crate::reference::lee_moser;
use crate::support::{
    assert_close, chebyshev, collinearity, csv_rows, largest, npy, project, sampled,
};

const MODELS: [Model; 5] =
    [Model::Resolvent, Model::EddyResolvent, Model::Slm, Model::Fslm, Model::Local];

type Row = HashMap<String, String>;

fn settings() -> Settings {
    let mut settings = Settings::default();
    settings.run = MODELS.to_vec();
    settings
}

/// The rows of a table of reference waves, each with its leading local mode on this many points.
fn reference_waves(table: &str, modes: &str, points: usize) -> Vec<(Row, Vec<C64>)> {
    let rows = csv_rows(&std::fs::read_to_string(project("tests/data").join(table)).unwrap());
    let modes: Vec<Complex<f32>> = npy(modes);
    let widened =
        |mode: &[Complex<f32>]| mode.iter().map(|z| C64::new(z.re.into(), z.im.into())).collect();
    rows.into_iter().zip(modes.chunks(3 * points).map(widened)).collect()
}

/// Checks the reference waves whose profile's name starts with `prefix`, and counts them.
fn check_rows(prefix: &str, flow_of: impl Fn(&str) -> Flow) -> usize {
    let first_forms = reference_waves("more_waves.csv", "modes/local_first_form.npy", 129);
    let second_forms = reference_waves("local_waves.csv", "modes/local_second_form.npy", 65);
    let mut checked = 0;
    for ((row, mode), (second_row, second_mode)) in first_forms.iter().zip(&second_forms) {
        let Some(profile) = row["profile"].strip_prefix(prefix) else { continue };
        assert_eq!(second_row["name"], row["name"]);
        let number = |name: &str| row[name].parse::<f64>().unwrap();
        let wave = Wave { alpha: number("alpha"), beta: number("beta"), omega: number("omega") };
        let mut settings = settings();
        settings.parity = if row["parity"] == "odd" { Parity::Odd } else { Parity::Even };
        let flow = flow_of(profile);
        let solution = solve(&flow, wave, &settings).unwrap();
        check_second_form(solution.spectrum(Model::Local).unwrap(), second_row, second_mode);

        settings.local_form = LocalForm::First(LocalConstants::default());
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

/// The reference mode is on the lower half of 129 Chebyshev points.
fn check_second_form(local: &Spectrum, row: &Row, mode: &[C64]) {
    assert_close(local.values[0], row["local_1"].parse().unwrap(), 1e-3, "second form");
    assert_close(local.values[1], row["local_2"].parse().unwrap(), 1e-2, "second form");
    let y: Vec<f64> =
        npy::<f64>("modes/local_second_form_distances.npy").iter().map(|d| d - 1.0).collect();
    let samples = local.modes[0].sample(&y);
    let found: Vec<C64> = (0..3 * 65).map(|i| samples[i % 65][i / 65]).collect();
    let (_, weights) = chebyshev(129);
    let dot = |a: &[C64], b: &[C64]| {
        (0..3 * 65).map(|i| weights[i % 65] * a[i].conj() * b[i]).sum::<C64>().norm()
    };
    assert!(dot(&found, mode) > 0.999 * (dot(&found, &found) * dot(mode, mode)).sqrt());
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
            settings.noise_modes = noise_modes;
            settings.accuracy = accuracy;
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
            settings.accuracy = accuracy;
            settings.tolerance = 1e-7;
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
    let flow = Flow::built_in(27700.0).unwrap();
    let mut settings = Settings::default();
    settings.accuracy = 1e-7;
    settings.tolerance = 1e-8;
    let wave = Wave { alpha: 5277.0, beta: 43.85, omega: 11407.0 };
    let solution = solve(&flow, wave, &settings).unwrap();
    assert_eq!(solution.status, Status::Ok);
    // From so many unknowns on, plain steps use banded solves.
    assert!(solution.unknowns >= 128 && solution.convergence.len() > 14);
}

#[test]
fn a_tighter_accuracy_does_not_spoil_a_packet() {
    let flow = Flow::built_in(730397.8433940966).unwrap();
    let wave =
        Wave { alpha: 8252.889264139027, beta: 1.216478708327655, omega: 284346.20634801633 };
    // From 1,344 unknowns, with an estimated error under 1e-6.
    let resolved = 1.3412635556e-6;
    for (accuracy, status) in
        [(1e-4, Status::Ok), (1e-5, Status::Ok), (1e-9, Status::UnderResolved)]
    {
        let mut settings = Settings::default();
        settings.run = vec![Model::Fslm];
        settings.accuracy = accuracy;
        let fslm = solve(&flow, wave, &settings).unwrap().spectrum(Model::Fslm).cloned().unwrap();
        assert_eq!(fslm.status, status);
        assert_close(fslm.values[0], resolved, accuracy.max(fslm.error_estimate), "packet");
        assert!(fslm.error_estimate < 2e-4);
    }
}

/// The local model's first eigenvalue for one wave, after a change of the settings.
fn local_eigenvalue(change: impl Fn(&mut Settings)) -> Result<f64, fslm::SettingsError> {
    let mut settings = Settings::default();
    settings.run = vec![Model::Local];
    change(&mut settings);
    let wave = Wave { alpha: 1.0, beta: 11.0, omega: 11.0 };
    let solution = solve(&Flow::built_in(180.0).unwrap(), wave, &settings)?;
    Ok(solution.spectrum(Model::Local).unwrap().values[0])
}

#[test]
#[allow(deprecated)]
fn the_older_way_to_choose_the_local_form_means_the_same_as_the_plain_one() {
    let of_form =
        |form: LocalForm| local_eigenvalue(|settings| settings.local_form = form).unwrap();
    let first = of_form(LocalForm::First(LocalConstants::default()));
    let second = of_form(LocalForm::default());
    let mut stronger = LocalSecondForm::default();
    stronger.intensity *= 2.0;
    assert_close(of_form(LocalForm::Second(stronger)), 2.0 * second, 1e-6, "plain");

    let older = |change: &dyn Fn(&mut LocalConstants)| {
        local_eigenvalue(|settings| change(&mut settings.local))
    };
    assert_eq!(older(&|local| *local = LocalConstants::default()).unwrap(), first);
    assert_close(older(&|local| local.force_intensity *= 2.0).unwrap(), 2.0 * first, 1e-6, "first");
    assert_close(
        older(&|local| local.second_form = Some(stronger)).unwrap(),
        2.0 * second,
        1e-6,
        "second",
    );

    let both_forms = older(&|local| {
        local.force_intensity *= 2.0;
        local.second_form = Some(stronger);
    });
    assert!(both_forms.unwrap_err().to_string().contains("both forms"));
    let both_ways = local_eigenvalue(|settings| {
        settings.local = LocalConstants::default();
        settings.local_form = LocalForm::Second(stronger);
    });
    assert!(both_ways.unwrap_err().to_string().contains("set local_form alone"));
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
    let mut rng = fastrand::Rng::with_seed(11);
    let mut ok = [0; 5];
    let mut worst = [0.0_f64; 5];
    let mut worst_as_run = [0.0_f64; 5];
    let mut unchecked = [0; 5];
    for _ in 0..count {
        let mut between = |low: f64, high: f64| low * (high / low).powf(rng.f64());
        let re_tau = between(180.0, 1e6);
        let x = between(30.0, 30.0 * re_tau);
        let z = between(30.0, 30.0 * re_tau);
        let flow = Flow::built_in(re_tau).unwrap();
        let wave = Wave::from_wall_units(re_tau, x, z, 1.1 * rng.f64() * flow.at(1.0).mean);
        let mut settings = settings();
        settings.parity = if rng.bool() { Parity::Odd } else { Parity::Even };
        let as_run = solve(&flow, wave, &settings).unwrap();
        settings.tolerance = 1e-7;
        settings.max_iterations = 100;
        let iterated = solve(&flow, wave, &settings).unwrap();
        settings.accuracy = 1e-6;
        settings.tolerance = 1e-8;
        let finest = solve(&flow, wave, &settings).unwrap();
        for (i, model) in MODELS.into_iter().enumerate() {
            let [as_run, iterated, finest] =
                [&as_run, &iterated, &finest].map(|solution| solution.spectrum(model).unwrap());
            let allowed = if model == Model::Slm { 1e-2 } else { 1e-4 };
            let error = |found: &Spectrum| (found.values[0] / finest.values[0] - 1.0).abs();
            // A reference tells only if it has converged, and is itself much closer than what is allowed.
            if finest.status == Status::NotConverged || finest.error_estimate > 0.1 * allowed {
                // A poor reference still shows up a result that is further off than both errors explain.
                if iterated.status == Status::Ok && finest.status != Status::NotConverged {
                    assert!(
                        error(iterated) <= 2.0 * (allowed + finest.error_estimate),
                        "Re_tau {re_tau}, {wave:?}"
                    );
                    unchecked[i] += 1;
                }
                continue;
            }
            if iterated.status == Status::Ok {
                ok[i] += 1;
                if error(iterated) > 1.5 * allowed {
                    println!(
                        "Re_tau {re_tau}, {wave:?}, {model:?}: {:.2}",
                        error(iterated) / allowed
                    );
                }
                worst[i] = largest([worst[i], error(iterated) / allowed]);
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
        "{MODELS:?}: ok {ok:?}, worst {worst:.2?}, at the default tolerance {worst_as_run:.2?}, with too poor a reference {unchecked:?}"
    );
    assert!(worst.iter().chain(&worst_as_run).all(|share| *share <= 2.0));
    assert!(ok.iter().all(|ok| 5 * ok > 4 * count));
    assert!(unchecked.iter().all(|unchecked| 25 * unchecked <= count));
}
