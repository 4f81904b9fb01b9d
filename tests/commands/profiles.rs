//! `fslm profile`, on the project's profile and on published ones.

use std::path::PathBuf;

use fslm::{Model, Settings, Wave, read_profile, solve};

use crate::case::{Case, Ran};
use crate::support::{assert_close, collinearity, csv_rows, largest, published, sampled};

fn profile(files: &[PathBuf], flags: &str) -> Ran {
    Case::new("").wrapped(&[], 0, &format!("profile {flags}")).args(files).output().unwrap().into()
}

#[test]
fn the_printed_profile_reads_back_the_same() {
    let case = Case::new("");
    let ran = case.fslm(0, "profile --re-tau 1e5").exits(0);
    assert!(ran.out.starts_with("y,y_plus,U,uu,vv,ww,uv\n") && ran.log.contains("extrapolated"));
    case.write("model.csv", &ran.out);
    let again = case.fslm(0, "profile model.csv").exits(0);
    assert!(!again.log.contains("warning"), "{}", again.log);
    assert_eq!(ran.out.lines().count(), again.out.lines().count());
    for (a, b) in csv_rows(&ran.out).iter().zip(csv_rows(&again.out)).skip(1) {
        a.keys().for_each(|key| {
            assert!((a[key].parse::<f64>().unwrap() - b[key].parse::<f64>().unwrap()).abs() < 1e-9)
        });
    }
    case.fslm(0, "profile --re-tau 20").refuses("from 150 to 1e6");
    case.fslm(0, "profile").refuses("--re-tau is missing");
}

#[test]
#[ignore = "needs the published profiles in FSLM_PROFILES"]
fn published_profiles_are_read_and_agree() {
    let openfoam =
        "--nu 3.5e-4 --columns y,U --columns y,uu --columns y,uv --columns y,vv --columns y,ww";
    let edited = [published("edited", "mean"), published("lee_moser", "0180_vel")].concat();
    let mut sets = vec![
        (published("vreman_kuerten", "vreman"), "", 180.0),
        (published("openfoam", ".xy"), openfoam, 179.5),
        (
            published("incompact3d", ".csv"),
            "--columns y_plus,uu,vv,ww,-uv --columns y_plus,U",
            149.0,
        ),
        (edited, "", 182.1),
    ];
    for (folder, parts) in [
        (
            "lee_moser",
            &[
                ("0180", 182.1),
                ("0550", 543.5),
                ("1000", 1000.5),
                ("2000", 1994.8),
                ("5200", 5185.9),
            ][..],
        ),
        ("moser_kim_mansour", &[("180", 178.1), ("590", 587.2)]),
        ("hoyas_jimenez", &[("180", 186.3), ("550", 546.7), ("2000", 2004.3)]),
    ] {
        sets.extend(parts.iter().map(|(part, re_tau)| (published(folder, part), "", *re_tau)));
    }
    let case = Case::new("");
    let mut modes = vec![];
    for (files, flags, re_tau) in sets {
        if !flags.is_empty() {
            profile(&files, "").refuses("--columns");
        }
        case.write("profile.csv", profile(&files, flags).exits(0).out);
        let flow = read_profile(&[case.path("profile.csv")]).unwrap();
        assert_close(flow.re_tau(), re_tau, 5e-4, "Re_tau");
        assert!(
            (6.7..9.2).contains(&flow.at(15.0 / re_tau).uu) && flow.at(0.5).uv < -0.45,
            "{files:?}"
        );
        if re_tau < 200.0 {
            let solution = solve(
                &flow,
                Wave::from_wall_units(flow.re_tau(), 1124.0, 102.0, 11.24),
                &Settings::default(),
            )
            .unwrap();
            modes.extend(
                (re_tau > 170.0)
                    .then(|| sampled(&solution.spectrum(Model::Fslm).unwrap().modes[0], 129)),
            );
        }
    }
    let least = -largest(modes.iter().flat_map(|a| modes.iter().map(|b| -collinearity(a, b))));
    println!("least collinearity of W1 between the sets near Re_tau = 180: {least:.4}");
    assert!(modes.len() == 6 && least > 0.995);
}

const HOT_WIRE: &str = "
[flow]
profiles = ['hot_wire.csv']
geometry = 'boundary_layer'
nu = 1.5e-5
fit = true

[grid]
lambda_x_plus = [1000, 10000]
lambda_z_plus = [100, 1000]
c_plus = 12
";

fn hot_wire() -> Case {
    let case = Case::new(HOT_WIRE);
    case.copy("configs/data/hot_wire.csv", "hot_wire.csv");
    case
}

#[test]
fn a_fit_has_the_same_bits_on_any_ranks_and_instructions_and_says_what_it_did() {
    let case = hot_wire();
    let ran = case.fslm(3, "run case.toml").exits(0);
    let mut alone = case.wrapped(&[], 0, "run case.toml --output portable.h5");
    assert!(alone.env("FSLM_SIMD", "portable").output().unwrap().status.success());
    case.assert_identical("result.h5", "portable.h5");

    let account = case.attribute("result.h5", "profile_account");
    for words in
        ["Measured: U at 40 heights", "; uu at", "u_tau = ", "half_height = ", "vv, ww, uv"]
    {
        assert!(account.contains(words), "{account}");
    }
    assert!(ran.log.contains(&account) && !ran.log.contains("warning"), "{}", ran.log);
    assert!(case.fslm(0, "info result.h5").exits(0).out.contains(&account));
    case.fslm(2, "run case.toml --resume").exits(0);
}

#[test]
fn measurements_that_are_not_fitted_draw_a_message_that_names_the_key() {
    let case = hot_wire();
    let scales = "--set flow.u_tau=0.5 --set flow.half_height=0.12";
    case.fslm(2, &format!("run case.toml --set flow.fit=false {scales}")).refuses("fit = true");
    case.fslm(0, "profile --re-tau 1000 --fit").refuses("--fit needs measurements");
}

#[test]
fn a_profile_is_printed_between_and_below_its_rows() {
    let case = hot_wire();
    let command = "profile hot_wire.csv --geometry boundary_layer --nu 1.5e-5 --fit";
    let rows = csv_rows(&case.fslm(0, &format!("{command} --y-plus 0.5,15")).exits(0).out);
    let value = |row: usize, name: &str| rows[row][name].parse::<f64>().unwrap();
    assert_eq!(rows.len(), 2);
    assert_close(value(0, "U"), 0.5, 1e-3, "U+ in the sublayer");
    assert_close(value(1, "y_plus"), 15.0, 1e-9, "the height");
    assert_eq!(csv_rows(&case.fslm(0, &format!("{command} --points 77")).exits(0).out).len(), 77);
    case.fslm(0, &format!("{command} --y-plus 1e9")).refuses("give heights from 0 to");
}
