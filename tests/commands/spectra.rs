//! `fslm spectra`, with `plan` and `info`.

use fslm::C64;

use crate::case::Case;
use crate::support::{assert_close, csv_rows, project, published};

const SMALL: &str = "flow.re_tau = 180\nspectra.y_plus = [15, 100]";

fn on_lee_and_moser(re_tau: &str, keys: &str) -> Case {
    let case = Case::new(&format!("flow.profiles = {:?}\n{keys}", published("lee_moser", re_tau)));
    case.fslm(2, "spectra case.toml").exits(0);
    case
}

#[test]
#[ignore = "needs the published profiles in FSLM_PROFILES"]
fn the_first_form_matches_a_separate_calculation() {
    let case = on_lee_and_moser("_1000_", "model.local.form = 1\nspectra.y_plus = [15, 100, 500]");
    let expected = [
        [7.201, 0.3482, 1.647, -0.7382],
        [3.562, 1.222, 1.670, -0.7099],
        [2.417, 0.9905, 1.038, -0.5766],
    ];
    let found = case.read::<f64>("spectra.h5", "variance");
    (0..12).for_each(|i| assert_close(found[i], expected[i / 4][i % 4], 1e-2, "variance"));

    let keys = "model.local.form = 1\nspectra = { y_plus = 30, alpha = [0.24, 0.96, 7.68], beta = [0.8, 6.4, 25.6] }";
    let expected = [
        [0.3258, 5.552e-4, 0.08136, -7.997e-3],
        [0.1336, 6.023e-3, 0.01033, -0.02017],
        [6.835e-4, 2.742e-4, 1.230e-4, -1.830e-4],
    ];
    let found = on_lee_and_moser("_0180_", keys).read::<f64>("spectra.h5", "spectrum");
    for (diagonal, expected) in found.chunks(4).step_by(4).zip(expected) {
        (0..4).for_each(|i| assert_close(diagonal[i], expected[i], 1e-2, "density"));
    }
}

#[test]
#[ignore = "needs the published profiles in FSLM_PROFILES"]
fn the_second_form_matches_a_separate_calculation() {
    let rows = |name: &str| {
        csv_rows(
            &std::fs::read_to_string(project(&format!("tests/data/local_{name}.csv"))).unwrap(),
        )
    };
    let case = on_lee_and_moser("_1000_", "spectra.y_plus = [15, 100, 500]");
    for (row, found) in
        rows("variances").iter().zip(case.read::<f64>("spectra.h5", "variance").chunks(4))
    {
        for (stress, found) in ["uu", "vv", "ww", "uv"].into_iter().zip(found) {
            assert_close(*found, row[stress].parse().unwrap(), 1.5e-2, stress);
        }
    }
    for row in rows("cross_spectra") {
        let keys = ["y_plus", "reference_y_plus", "alpha", "beta"];
        let keys = keys.map(|key| format!("spectra.{key} = {}\n", row[key])).concat();
        let found = on_lee_and_moser("_1000_", &keys).read::<C64>("spectra.h5", "cross_spectrum");
        for (component, found) in ["u", "v", "w"].into_iter().zip(found) {
            let expected: C64 = row[component].parse().unwrap();
            assert!((found / expected - 1.0).norm() < 1.5e-2, "{found} against {expected}");
        }
    }
}

#[test]
fn any_number_of_ranks_gives_the_same_bits_collectively() {
    let case = Case::new(&format!("{SMALL}\nspectra.reference_y_plus = 15"));
    let plan = case.fslm(0, "plan case.toml").exits(0).out;
    assert!(plan.contains("points") && case.names() == ["case.toml"], "{plan}");
    let alone = case.fslm(0, "spectra case.toml").exits(0);
    assert!(alone.out.contains("beside the given profile's"));
    assert!(case.fslm(0, "info spectra.h5").exits(0).out.contains("beside the given profile's"));
    let log = case.fslm(3, "spectra case.toml --output three.h5").exits(0).log;
    assert!(log.contains(" 0 independent writes"), "{log}");
    case.assert_identical("spectra.h5", "three.h5");
    case.fslm(2, "spectra case.toml").refuses("exists");
    case.fslm(0, "spectra case.toml --resume --set model.local.drift=0")
        .refuses("model.local.form was 2 and is now 1");
    case.fslm(0, "spectra case.toml --resume --set model.local.depth=1").refuses("local.depth");
}

#[test]
fn axes_that_miss_the_energy_are_flagged() {
    let case = Case::new(&format!("{SMALL}\nspectra.alpha = [1, 2, 4]"));
    assert!(case.fslm(0, "spectra case.toml").exits(0).out.contains("widen them"));
    assert_eq!(case.read::<i8>("spectra.h5", "variance_status"), [3, 3]);
}

#[test]
fn bad_input_is_refused_before_any_work() {
    let case = Case::new(SMALL);
    for (setting, words) in [
        ("spectra.y_plus=400", "spectra.y_plus"),
        ("spectra.y_plus=0", "spectra.y_plus"),
        ("spectra.y=0.5", "exactly one of y_plus, y"),
        ("spectra.accuracy=0", "spectra.accuracy"),
        ("spectra.alpha=-1", "spectra.alpha"),
        ("model.local.viscosity=-1", "local.viscosity"),
        ("model.local.viscocity=1", "viscosity"),
        ("model.local.form=3", "1 or 2"),
        ("model.local.drift=1 --set model.local.depth=1", "keep to one form"),
        ("model.local.drift=1 --set model.local.form=2", "drift is a constant of form 1"),
        ("model.local.spanwise_lift=2", "local.spanwise_lift"),
        ("spectra.reference_y_plus=400", "spectra.reference_y_plus"),
        ("flow.mean=laminar --set flow.re_tau=100", "stresses"),
    ] {
        case.fslm(2, &format!("spectra case.toml --set {setting}")).refuses(words);
    }
    case.fslm(0, "run case.toml").refuses("fslm spectra");
    assert_eq!(case.names(), ["case.toml"]);
}
