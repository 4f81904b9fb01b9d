//! Converged values from other discretisations.

use fslm::{
    C64, EddyViscosity, Flow, Model, Parity, Settings, SlmNoise, Status, Wave, read_profile, solve,
};
use num_complex::Complex;

use crate::properties::MODELS;
use crate::support::{
    assert_close, collinearity, csv_rows, npy, project, published, sampled, twenty_modes,
};

/// Checks the rows of `waves.csv` whose profile's name starts with `prefix`, and counts them.
fn check_rows(prefix: &str, flow_of: impl Fn(&str) -> Flow, first_tolerance: f64) -> usize {
    let rows = csv_rows(&std::fs::read_to_string(project("tests/data/waves.csv")).unwrap());
    let chosen = rows
        .iter()
        .enumerate()
        .filter_map(|(i, row)| Some((i, row, row["profile"].strip_prefix(prefix)?)));
    let check =
        |(index, row, profile): (usize, &std::collections::HashMap<String, String>, &str)| {
            let flow = flow_of(profile);
            let number = |name: &str| row[name].parse::<f64>().unwrap();
            let wave =
                Wave { alpha: number("alpha"), beta: number("beta"), omega: number("omega") };
            let mut settings = twenty_modes();
            settings.parity = if row["parity"] == "odd" { Parity::Odd } else { Parity::Even };
            let iterations = solve(&flow, wave, &settings).unwrap().convergence.len() as f64;
            assert!(
                (iterations - number("iterations_to_1e3")).abs() <= 1.0,
                "row {index}: {iterations} iterations"
            );

            settings.tolerance = 1e-8;
            settings.max_iterations = 300;
            let usual = solve(&flow, wave, &settings).unwrap();
            settings.eddy_viscosity = EddyViscosity::Stress;
            settings.slm_noise = SlmNoise::FirstGuess;
            let other = solve(&flow, wave, &settings).unwrap();
            assert_eq!([usual.status, other.status], [Status::Ok; 2], "row {index}");
            for (column, solution, model, tolerances) in [
                ("resolvent", &usual, Model::Resolvent, [first_tolerance, 1e-2]),
                ("eddy_resolvent", &usual, Model::EddyResolvent, [first_tolerance, 1e-2]),
                ("stress", &other, Model::EddyResolvent, [first_tolerance, 1e-2]),
                ("slm", &usual, Model::Slm, [1e-2; 2]),
                ("slm_first_guess", &other, Model::Slm, [2e-2; 2]),
                ("fslm", &usual, Model::Fslm, [first_tolerance, 1e-2]),
            ] {
                for (j, tolerance) in tolerances.into_iter().enumerate() {
                    let name = format!("{column}_{}", j + 1);
                    assert_close(
                        solution.spectrum(model).unwrap().values[j],
                        number(&name),
                        tolerance,
                        &format!("row {index}, {name}"),
                    );
                }
            }
            for model in MODELS {
                let all: Vec<Complex<f32>> = npy(&format!("modes/{}.npy", model.name()));
                let widened = |z: &Complex<f32>| C64::new(z.re.into(), z.im.into());
                let expected: Vec<C64> =
                    all.chunks(3 * 129).nth(index).unwrap().iter().map(widened).collect();
                let found = collinearity(
                    &sampled(&usual.spectrum(model).unwrap().modes[0], 129),
                    &expected,
                );
                assert!(
                    found > if model == Model::Slm { 0.999 } else { 0.9999 },
                    "row {index}, {model:?}: {found}"
                );
            }
        };
    chosen.map(check).count()
}

pub fn lee_moser(re_tau: &str) -> Flow {
    read_profile(&published("lee_moser", &format!("_{re_tau:0>4}_"))).unwrap()
}

fn first_gains(flow: &Flow, wave: Wave, parity: Parity) -> [f64; 2] {
    let mut settings = Settings::default();
    settings.run = vec![Model::Resolvent, Model::EddyResolvent];
    settings.parity = parity;
    settings.eddy_viscosity = EddyViscosity::Stress;
    settings.cess_a = 25.4;
    settings.accuracy = 1e-6;
    let solution = solve(flow, wave, &settings).unwrap();
    [Model::Resolvent, Model::EddyResolvent]
        .map(|model| solution.spectrum(model).unwrap().values[0])
}

#[test]
fn reference_waves_on_the_projects_profile() {
    assert_eq!(
        check_rows(
            "dns_",
            |_| read_profile(&[project("configs/data/re180_profile.csv")]).unwrap(),
            1e-3
        ),
        7
    );
}

#[test]
#[ignore = "needs the published profiles in FSLM_PROFILES"]
fn reference_waves_on_lee_and_moser() {
    assert_eq!(check_rows("lee_moser_", lee_moser, 3e-4), 8);
}

#[test]
#[ignore = "needs the published profiles in FSLM_PROFILES"]
fn gains_of_morras_code() {
    for (re_tau, [x, z, c], expected) in [
        ("180", [1124.0, 102.0, 11.24], [4.448918, 0.789818]),
        ("1000", [2087.0, 522.0, 18.15], [11.38004, 0.191040]),
    ] {
        let flow = lee_moser(re_tau);
        let found = first_gains(&flow, Wave::from_wall_units(flow.re_tau(), x, z, c), Parity::Odd);
        (0..2).for_each(|i| assert_close(found[i], expected[i], 1e-5, re_tau));
    }
}

#[test]
fn gain_of_laminar_flow() {
    // At a centreline Reynolds number of 1000, U_c is Re_tau / 2 friction velocities.
    let re_tau = 2000.0_f64.sqrt();
    let distance: Vec<f64> = (0..=20).map(|i| f64::from(i) / 20.0).collect();
    let mean: Vec<f64> = distance.iter().map(|d| re_tau * d * (1.0 - d / 2.0)).collect();
    let flow = Flow::from_table(re_tau, &distance, &mean, None).unwrap();
    let gain = first_gains(&flow, Wave { alpha: 0.0, beta: 1.62, omega: 0.0 }, Parity::Odd)[0];
    assert_close(gain * re_tau / 2.0, 3321.870, 1e-6, "laminar gain");
}
