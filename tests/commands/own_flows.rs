//! Laminar flow, and an eddy viscosity from a table.

use crate::case::Case;
use crate::support::assert_close;

const EDDY: &str = "flow.re_tau = 1000\nmodel.run = ['eddy_resolvent']\n\
    grid = { lambda_x_plus = [500, 5000], lambda_z_plus = [100, 1000], c_plus = [10, 18] }";

/// The Cess eddy viscosity at Re_tau = 1000, out to this wall distance.
fn cess_table(reach: f64, line: impl Fn(f64, f64) -> String) -> String {
    let row = |i: i32| {
        let distance = reach * (1.0 - (f64::from(i) / 200.0 * std::f64::consts::FRAC_PI_2).cos());
        let (y, damping) = (1.0 - distance, 1.0 - (-1000.0 * distance / 25.5).exp());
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
