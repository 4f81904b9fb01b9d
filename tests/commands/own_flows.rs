//! Laminar flow, and an eddy viscosity from a table.

use crate::case::Case;
use crate::support::{assert_close, csv_rows, project};

const EDDY: &str = "flow.re_tau = 1000\nmodel.run = ['eddy_resolvent']\n\
    grid = { lambda_x_plus = [500, 5000], lambda_z_plus = [100, 1000], c_plus = [10, 18] }";

/// The Cess eddy viscosity at Re_tau = 1000, out to this wall distance.
fn cess_table(reach: f64, line: impl Fn(f64, f64) -> String) -> String {
    let row = |i: i32| {
        let distance = reach * (1.0 - (f64::from(i) / 200.0 * std::f64::consts::FRAC_PI_2).cos());
        let y = 1.0 - distance;
        let damping = 1.0 - (-1000.0 * distance / 25.5).exp();
        let mixing = 0.426 * 1000.0 / 3.0 * (1.0 - y * y) * (1.0 + 2.0 * y * y) * damping;
        line(distance, 0.5 * (mixing.hypot(1.0) - 1.0)) + "\n"
    };
    (0..=200).map(row).collect()
}

#[test]
fn laminar_flow_has_the_known_gain_and_no_stochastic_model() {
    let case = Case::new(&format!(
        "flow = {{ mean = 'laminar', re_tau = {} }}\ngrid = {{ alpha = 0, beta = 1.62, omega = 0 }}",
        2000.0_f64.sqrt()
    ));
    for model in ["slm", "fslm", "local"] {
        case.fslm(0, &format!("run case.toml --set model.run={model}")).refuses(model);
    }
    case.fslm(0, "run case.toml --set model.run=resolvent").exits(0);
    let gain = case.read::<f64>("result.h5", "resolvent_gain")[0];
    assert_close(gain * 2000.0_f64.sqrt() / 2.0, 3321.870, 1e-4, "laminar gain");
}

#[test]
fn cess_as_a_table_is_the_built_in_one() {
    let case = Case::new(EDDY);
    case.write("plain.csv", cess_table(1.0, |y, ratio| format!("{y},{ratio}")));
    let in_wall_units = cess_table(1.0, |y, ratio| format!("{} {ratio}", 1000.0 * y));
    case.write("plus.csv", format!("# y+ nu_t/nu\n{in_wall_units}"));
    for form in ["laplacian", "stress"] {
        let gains = |flags: &str| {
            let command =
                format!("run case.toml --overwrite --set model.eddy_viscosity={form} {flags}");
            case.fslm(0, &command).exits(0);
            case.read::<f64>("result.h5", "eddy_resolvent_gain")
        };
        let built_in = gains("");
        for file in ["plain.csv", "plus.csv"] {
            let found = gains(&format!("--set flow.eddy_viscosity_file={file}"));
            (0..8).for_each(|wave| assert_close(found[5 * wave], built_in[5 * wave], 1e-4, file));
        }
    }
}

#[test]
fn a_negative_or_short_table_is_refused() {
    let case = Case::new(&format!("flow.eddy_viscosity_file = 'nut.csv'\n{EDDY}"));
    case.write("nut.csv", cess_table(1.0, |y, ratio| format!("{y},{}", ratio * (0.5 - y))));
    case.fslm(2, "run case.toml").refuses("negative");
    case.write("nut.csv", cess_table(0.5, |y, ratio| format!("{y},{ratio}")));
    case.fslm(2, "run case.toml").refuses("centre");
    assert_eq!(case.names(), ["case.toml", "nut.csv"]);
}

/// Returns the log, and the first gain if the table is taken.
fn with_viscosity(text: &str) -> (String, Option<f64>) {
    let case = Case::new(
        "flow = { re_tau = 180, eddy_viscosity_file = 'nut.csv' }\nmodel.run = 'eddy_resolvent'\n\
         grid = { alpha = 1, beta = 11, c_plus = 11 }",
    );
    case.write("nut.csv", text);
    let ran = case.fslm(0, "run case.toml");
    assert!(
        ran.status == Some(0) || ran.status == Some(2) && ran.log.contains("nut.csv"),
        "{}",
        ran.log
    );
    (ran.log, (ran.status == Some(0)).then(|| case.read("result.h5", "eddy_resolvent_gain")[0]))
}

#[test]
fn a_viscosity_is_read_by_its_names_and_units_or_refused() {
    let sample = |name: &str| {
        std::fs::read_to_string(project(&format!("tests/data/misreads/{name}.csv"))).unwrap()
    };
    let rows = csv_rows(&sample("viscosity"));
    let table = |heading: &str, cells: fn(f64, f64) -> Vec<f64>| -> String {
        let line =
            |[y, ratio]: [f64; 2]| format!("{:?}\n", cells(y, ratio)).replace(['[', ']'], "");
        let body =
            rows.iter().map(|row| line(["y", "nut/nu"].map(|name| row[name].parse().unwrap())));
        format!("{heading}\n{}", body.collect::<String>())
    };
    let plain: fn(_, _) -> _ = |y, r| vec![y, r];
    let outer: fn(_, _) -> _ = |y, r| vec![y, r / 180.0];
    let expected = with_viscosity(&sample("viscosity")).1.unwrap();
    for text in [
        sample("viscosity_two_columns"),
        table("Eddy viscosity of run 7\n\nY/H,NU_T/NU", plain),
        table("y/δ,ν_t⁺", plain),
        table("wall distance,eddy viscosity", plain),
        table("y,k,mu_t/mu", |y, r| vec![y, 3.0 * y, r]),
        table("y+,y,nut+", |y, r| vec![180.0 * y, y, r]),
        table("y,nu_t/(u_tau h)", outer),
        table("y,nut/nu", |y, r| vec![1.0 - y, r]),
        table("y,nut/nu", |y, r| vec![y - 1.0, r]),
        table("# h = 25 mm, nu = 1.5e-5 m^2/s\ny [mm],nut [m^2/s]", |y, r| {
            vec![25.0 * y, 1.5e-5 * r]
        }),
        table("# h = 25 mm, nu = 1.5e-5 m^2/s\ny,nut\nmm,m2/s", |y, r| vec![25.0 * y, 1.5e-5 * r]),
    ] {
        let (log, gain) = with_viscosity(&text);
        assert_close(gain.expect(&log), expected, 1e-6, &text);
        assert!(!log.contains("warning"), "{log}");
    }
    for (text, words) in [
        (sample("viscosity_kinetic_energy"), "names no eddy viscosity"),
        (sample("viscosity_kinetic_energy").replace(',', " "), "names no eddy viscosity"),
        (table("y,nu_total/nu", plain), "names no eddy viscosity"),
        (table("y,nut", outer), "put its unit in its name"),
        (table("y,nut [m^2/s]", plain), "physical units"),
        (table("y,nut [St]", plain), "no unit that is known"),
        (table("# normalised by its maximum\ny,nut", plain), "other units"),
        (table("y,nut/nu,nu_e/nu", |y, r| vec![y, r, 2.0 * r]), "both eddy viscosities"),
        (
            table("y,nut/nu", plain) + &table("# again", |y, r| vec![0.99 * y, 2.0 * r]),
            "one profile",
        ),
    ] {
        let (log, gain) = with_viscosity(&text);
        assert!(gain.is_none() && log.contains(words), "{log}");
    }
    let log = with_viscosity(&table("# Re_tau = 550\ny,nut/nu", plain)).0;
    assert!(log.contains("550.0, but the flow is at 180.0"), "{log}");
}
