//! Files and configurations of every release keep working.

use crate::case::Case;
use crate::support::{assert_close, csv_rows, project};

/// The first gains and eigenvalues, each with its allowed error at the default accuracy.
const ALLOWED: [(&str, f64); 4] = [
    ("resolvent_gain", 1e-4),
    ("eddy_resolvent_gain", 1e-4),
    ("slm_eigenvalue", 1e-2),
    ("fslm_eigenvalue", 1e-4),
];

fn assert_within_accuracy(case: &Case, released: &str, file: &str) {
    assert_eq!(case.read::<i8>(file, "status"), case.read::<i8>(released, "status"));
    for (name, allowed) in ALLOWED {
        let pairs = case.read::<f64>(file, name).into_iter().zip(case.read::<f64>(released, name));
        pairs.step_by(5).for_each(|(found, stored)| assert_close(found, stored, allowed, name));
    }
}

#[test]
fn a_result_of_version_1_opens_and_resumes() {
    let case = Case::new("");
    case.copy(project("tests/data/format_1/unfinished.h5"), "result.h5");
    case.copy(project("tests/data/format_1/finished.h5"), "finished.h5");
    assert!(case.fslm(0, "info finished.h5").exits(0).out.contains("12 waves: 12 ok"));
    assert!(case.fslm(0, "info result.h5").exits(0).out.contains("5 ok, 7 pending"));
    case.write("case.toml", case.fslm(0, "info result.h5 --config").exits(0).out);
    assert!(case.fslm(2, "run case.toml --resume").exits(0).log.contains("solved 7 waves"));
    for name in ["resolvent_gain", "eddy_resolvent_gain", "fslm_eigenvalue"] {
        let pairs = case
            .read::<f64>("result.h5", name)
            .into_iter()
            .zip(case.read::<f64>("finished.h5", name));
        pairs.step_by(5).for_each(|(found, stored)| assert_close(found, stored, 2e-4, name));
    }
}

#[test]
fn a_run_that_took_twenty_modes_by_default_resumes_and_repeats_within_its_accuracy() {
    let case = Case::new("");
    let folder = project("tests/data/format_1");
    case.copy(folder.join("default.toml"), "case.toml");
    case.copy(folder.join("default.h5"), "released.h5");
    for (file, flags) in [
        ("result.h5", ""),
        ("named.h5", "--output named.h5"),
        ("set.h5", "--set output.file=set.h5"),
    ] {
        case.copy(folder.join("default_unfinished.h5"), file);
        let log = case.fslm(2, &format!("run case.toml --resume {flags}")).exits(0).log;
        assert!(log.contains("noise_modes = 20") && log.contains("solved 4 waves"), "{log}");
        assert_within_accuracy(&case, "released.h5", file);
    }
    case.fslm(0, "run case.toml --resume --set model.noise_modes=all").refuses("was 20");
    case.fslm(0, "run case.toml --overwrite --set model.noise_modes=20").exits(0);
    assert_within_accuracy(&case, "released.h5", "result.h5");

    // The new default has every variable of the old, in the same shape.
    case.fslm(0, "run case.toml --resume --output new.h5").exits(0);
    assert!(case.attribute("new.h5", "configuration").contains("noise_modes = \"all\""));
    let shapes = |file: &str| -> Vec<_> {
        case.open(file).datasets().unwrap().iter().map(|set| (set.name(), set.shape())).collect()
    };
    assert_eq!(shapes("released.h5"), shapes("new.h5"));
    assert_eq!(case.read::<f64>("new.h5", "slm_truncation_error"), [0.0; 8]);
}

#[test]
fn a_spod_file_of_version_1_opens() {
    let case =
        Case::new("flow.re_tau = 180\ngrid.from_spod = true\nspod.file = 'TESTS/format_1/spod.h5'");
    assert!(case.fslm(0, "run case.toml").exits(0).out.contains("SPOD over 3 ok waves"));
    assert!(case.read::<f64>("result.h5", "fslm_collinearity").iter().all(|value| *value > 0.9));
}

#[test]
fn files_of_version_2_open_and_resume() {
    for (command, name, variable) in [
        ("run", "spline", "fslm_total"),
        ("run", "spline", "local_total"),
        ("spectra", "spectra", "variance"),
    ] {
        let case = Case::new("");
        case.copy(project(&format!("tests/data/format_2/{name}.h5")), "finished.h5");
        case.copy(project(&format!("tests/data/format_2/{name}_unfinished.h5")), "part.h5");
        assert!(!case.fslm(0, "info finished.h5").exits(0).out.contains("pending"));
        assert!(case.fslm(0, "info part.h5").exits(0).out.contains("pending"));
        // As its user wrote it, the configuration names no form of the local model.
        let mut config: toml::Table =
            case.fslm(0, "info part.h5 --config").exits(0).out.parse().unwrap();
        config["model"].as_table_mut().unwrap().remove("local").unwrap();
        case.write("case.toml", config.to_string());
        let resume = format!("{command} case.toml --output part.h5 --resume");
        for second in ["form=2", "depth=0.25"] {
            case.fslm(0, &format!("{resume} --set model.local.{second}")).refuses("form was 1");
        }
        assert!(case.fslm(2, &resume).exits(0).log.contains("model.local.form = 1"));
        let [found, stored] =
            ["part.h5", "finished.h5"].map(|file| case.read::<f64>(file, variable));
        assert!(!stored.is_empty());
        found
            .into_iter()
            .zip(stored)
            .for_each(|(found, stored)| assert_close(found, stored, 1e-2, name));
    }
}

#[test]
fn files_of_version_3_resume_with_the_same_bits_on_any_ranks() {
    for (command, name, variable) in [
        ("run", "pipe", "fslm_eigenvalue"),
        ("run", "couette", "fslm_eigenvalue"),
        ("spectra", "boundary_layer", "variance"),
    ] {
        let case = Case::new("");
        case.copy(project(&format!("tests/data/format_3/{name}.h5")), "stored.h5");
        assert!(case.fslm(0, "info stored.h5").exits(0).out.contains(&format!("{name}, Re_tau")));
        case.write("case.toml", case.fslm(0, "info stored.h5 --config").exits(0).out);
        case.fslm(0, &format!("{command} case.toml --output alone.h5")).exits(0);
        case.fslm(2, &format!("{command} case.toml --output parts.h5 --time-limit 0s")).exits(75);
        case.fslm(3, &format!("{command} case.toml --output parts.h5 --resume")).exits(0);
        case.assert_identical("alone.h5", "parts.h5");

        let stored = case.read::<f64>("stored.h5", variable);
        let status = case.edit("stored.h5").dataset("status").unwrap();
        status.write_raw(&vec![0_i8; status.size()]).unwrap();
        drop(status);
        case.fslm(2, &format!("{command} case.toml --output stored.h5 --resume")).exits(0);
        for file in ["stored.h5", "alone.h5"] {
            assert_close(case.read::<f64>(file, variable)[0], stored[0], 1e-2, name);
        }
    }
}

#[test]
fn released_configurations_give_the_released_values_in_the_released_format() {
    let case = Case::new("");
    let folder = project("tests/data/release_0.1");
    for name in ["init", "paper_waves_1000"] {
        case.copy(folder.join(format!("{name}.toml")), "case.toml");
        case.fslm(0, &format!("run case.toml --output {name}.h5 --set model.noise_modes=20"))
            .exits(0);
        let version =
            case.open(&format!("{name}.h5")).attr("format_version").unwrap().read_scalar();
        assert_eq!(version.ok(), Some(1));
    }
    for row in csv_rows(&std::fs::read_to_string(folder.join("values.csv")).unwrap()) {
        for (name, allowed) in ALLOWED {
            let values = case.read::<f64>(&format!("{}.h5", row["config"]), name);
            let found = values[5 * row["wave"].parse::<usize>().unwrap()];
            assert_close(found, row[name].parse().unwrap(), allowed, name);
        }
    }
}

#[test]
fn newer_versions_are_refused() {
    let case = Case::new("flow.re_tau = 180\ngrid = { alpha = 1, beta = 11, omega = 11 }");
    for (fixture, name) in [("finished.h5", "result.h5"), ("spod.h5", "spod.h5")] {
        case.copy(project("tests/data/format_1").join(fixture), name);
        case.edit(name).attr("format_version").unwrap().write_scalar(&4).unwrap();
    }
    for command in
        ["info result.h5", "run case.toml --resume", "plan case.toml --set spod.file=spod.h5"]
    {
        case.fslm(0, command).refuses("has format version 4");
    }
}
