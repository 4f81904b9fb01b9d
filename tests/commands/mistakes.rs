//! A new user's mistakes each get one line with the remedy.

use crate::case::Case;

const STREAK: &str =
    "flow.re_tau = 1000\n[grid]\nlambda_x_plus = 1000\nlambda_z_plus = 100\nc_plus = 10\n";

fn warnings(config: &str) -> Vec<String> {
    let log = Case::new(config).fslm(0, "run case.toml").exits(0).log;
    log.lines().filter(|line| line.contains("warning")).map(String::from).collect()
}

#[test]
fn unlikely_waves_are_solved_with_a_warning() {
    let in_wall_units = STREAK
        .replace("lambda_x_plus = 1000", "alpha = 0.006")
        .replace("lambda_z_plus = 100", "beta = 0.06");
    for (config, words) in [
        (STREAK.replace("c_plus = 10", "c_plus = [30, 40]"), "c+ = 30 has no critical layer"),
        (STREAK.replace("c_plus = 10", "c_plus = [0.5, 0.667]"), "if it is in outer units"),
        (in_wall_units.clone(), "if they are in wall units, multiply them by Re_tau = 1000"),
        (in_wall_units.replace("[grid]", "[[wave]]"), "wave 1 (alpha = 6.000e-3"),
        (STREAK.replace("= 100\n", "= 1.5\n"), "lambda_z_plus is at most 1.500"),
    ] {
        let found = warnings(&config);
        assert!(found.len() == 1 && found[0].contains(words), "{found:?}");
    }
    assert_eq!(warnings(&STREAK.replace("c_plus = 10", "c_plus = [10, 30]")), [""; 0]);
}

#[test]
fn other_codes_names_for_the_axes_are_translated() {
    let case = Case::new(STREAK);
    case.fslm(0, "plan case.toml --set grid.kx=1").refuses("did you mean `alpha`");
    case.fslm(0, "plan case.toml --set grid.kz=1").refuses("did you mean `beta`");
    case.fslm(0, "plan case.toml --set grid.qq=1").refuses("unknown key; the choices are alpha,");
}

#[test]
fn a_result_is_no_configuration_and_one_rank_is_singular() {
    let case = Case::new(STREAK);
    let log = case.fslm(0, "run case.toml").exits(0).log;
    assert!(log.contains("solved 1 wave in") && log.contains("on 1 rank\n"), "{log}");
    case.fslm(0, "run result.h5").refuses("`fslm info result.h5 --config > case.toml`");
}

#[test]
fn a_legacy_encoding_is_named_where_it_matters() {
    use encoding_rs::{EUC_KR, GBK, SHIFT_JIS, WINDOWS_1252};
    let case = Case::new("");
    let named = |name: &str| STREAK.replace("[grid]", &format!("[[wave]]\nname = \"{name}\""));
    for (encoding, name) in [
        (GBK, "近壁条纹"),
        (GBK, "条纹"),
        (EUC_KR, "벽근처"),
        (SHIFT_JIS, "壁近傍の表"),
        (SHIFT_JIS, "表"),
    ] {
        case.write("case.toml", encoding.encode(&named(name)).0);
        case.fslm(0, "plan case.toml").refuses("line 3: is not UTF-8, but in a legacy encoding");
        case.write("case.toml", encoding.encode(&format!("{STREAK}# {name}\n")).0);
        assert!(!case.fslm(0, "plan case.toml").exits(0).log.contains("warning"));
    }
    case.write("case.toml", WINDOWS_1252.encode(&named("Mémin")).0);
    let ran = case.fslm(0, "run case.toml").exits(0);
    assert!(ran.out.contains("Mémin") && ran.log.contains("Windows-1252"), "{}", ran.log);
}

#[test]
fn plan_advises_splines_when_the_file_system_is_the_limit() {
    let case = Case::new(
        "flow.re_tau = 1e5\nmodel.run = ['eddy_resolvent']\n\
         grid = { alpha = [1, 2], beta = 4, c_plus = { from = 10, to = 30, points = 500 } }",
    );
    let advises = |flags: &str| {
        let log =
            case.fslm(0, &format!("plan case.toml --ranks 64 --sample 8 {flags}")).exits(0).log;
        log.contains("output.shapes = \"spline\"")
    };
    assert!(advises("--write-rate 1") && !advises("--write-rate 100000"));
    assert!(!advises("--write-rate 1 --set output.shapes=spline"));
}
