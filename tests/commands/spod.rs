//! `fslm spod`.

use crate::case::Case;
use crate::support::{assert_close, collinearity, project};

const SERIES: &str = "input.series = 'TESTS/series.h5'\nspod = { n_fft = 256, overlap = 192 }";

/// A case with its own copy of the snapshots.
fn snapshots() -> Case {
    let case = Case::new(
        "input = { snapshots = 'u*.nc', base_flow = 'Ubase.asc', nu = 3.5714e-4 }\nspod = { n_fft = 4, overlap = 2 }\noutput.profile = 'profile.csv'",
    );
    for entry in std::fs::read_dir(project("tests/data/snapshots")).unwrap().map(Result::unwrap) {
        case.copy(entry.path(), entry.file_name().to_str().unwrap());
    }
    case
}

#[test]
fn the_series_gives_the_reference_spod() {
    let case = Case::new(SERIES);
    case.copy(project("tests/data/series_spod.h5"), "expected.h5");
    let omega = format!("{:?}", case.read::<f64>("expected.h5", "omega")).replace(' ', "");
    let out = case.fslm(2, &format!("spod case.toml --set spod.omega={omega}")).exits(0).out;
    assert!(out.contains("13 blocks in time, 26 with") && out.contains("95% confidence"), "{out}");
    for name in ["omega", "eigenvalue"] {
        let found = case.read::<f64>("spod.h5", name);
        let expected = case.read::<f64>("expected.h5", name);
        assert_eq!(found.len(), expected.len());
        found
            .iter()
            .zip(expected)
            .for_each(|(found, expected)| assert_close(*found, expected, 1e-4, name));
    }
    let modes = case.shapes("spod.h5", "mode").into_iter().zip(case.shapes("expected.h5", "mode"));
    modes.for_each(|(found, expected)| assert!(collinearity(&found, &expected) > 0.9999));
}

#[test]
fn neither_the_ranks_nor_the_memory_limit_change_the_bits() {
    // Short blocks outnumber the unknowns, and long ones do not.
    for blocks in
        ["--set spod.n_fft=32 --set spod.overlap=20", "--set spod.n_fft=64 --set spod.overlap=0"]
    {
        let case = Case::new(SERIES);
        case.fslm(0, &format!("spod case.toml {blocks} --set output.file=alone.h5")).exits(0);
        let log =
            case.fslm(3, &format!("spod case.toml {blocks} --set spod.memory_mb=54")).exits(0).log;
        assert!(log.contains("scratch file"), "{log}");
        case.assert_identical("alone.h5", "spod.h5");
    }
}

#[test]
fn snapshots_give_spod_and_a_profile_that_run_reads() {
    let case = snapshots();
    case.fslm(0, "spod case.toml --set output.file=alone.h5 --set output.profile=alone.csv")
        .exits(0);
    case.fslm(3, "spod case.toml").exits(0);
    case.assert_identical("alone.h5", "spod.h5");
    assert_eq!(
        std::fs::read(case.path("alone.csv")).unwrap(),
        std::fs::read(case.path("profile.csv")).unwrap()
    );

    assert!(case.fslm(0, "spod case.toml --set input.nu=2800 --set output.file=odd.h5 --set output.profile=odd.csv").log.contains("check input.nu"));

    // Eight snapshots give the wall units and the mean of the whole record to a few per cent.
    let [found, whole] = [case.path("profile.csv"), project("configs/data/re180_profile.csv")]
        .map(|path| fslm::read_profile(&[path]).unwrap());
    assert_close(found.re_tau(), whole.re_tau(), 0.03, "Re_tau");
    assert_close(found.at(1.0).mean, whole.at(1.0).mean, 0.04, "centreline velocity");
    assert!((0.2..1.0).contains(&(found.at(0.1).uu / whole.at(0.1).uu)) && found.at(0.2).uv < 0.0);
    case.write(
        "run.toml",
        "flow.profiles = ['profile.csv']\nspod.file = 'spod.h5'\ngrid.from_spod = true",
    );
    assert!(case.fslm(2, "run run.toml").exits(0).out.contains("96 waves"));
}

#[test]
fn the_name_of_the_folder_is_no_pattern() {
    let case = snapshots();
    std::os::unix::fs::symlink(".", case.path("run[1]")).unwrap();
    let out = case.fslm(0, "spod run[1]/case.toml").exits(0).out;
    assert!(out.contains("8 samples") && out.contains("time step 0.03"), "{out}");
}

#[test]
fn faults_in_the_record_are_named() {
    let refuses = |damage: &dyn Fn(&Case), settings: &str, words: &str| {
        let case = snapshots();
        damage(&case);
        let before = case.names();
        case.fslm(2, &format!("spod case.toml {settings}")).refuses(words);
        assert_eq!(case.names(), before);
    };
    let remove = |case: &Case, name: &str| std::fs::remove_file(case.path(name)).unwrap();
    refuses(&|case| remove(case, "u1.500.nc"), "", "the sample at t = 1.500 is missing");
    refuses(&|case| case.copy(case.path("u1.500.nc"), "u3.700.nc"), "", "unevenly spaced");
    refuses(&|case| remove(case, "Ubase.asc"), "", "Ubase.asc: cannot be read");
    refuses(&|case| case.write("Ubase.asc", "0\n1\n0\n"), "", "has 3 values");
    refuses(
        &|case| case.write("u3.000.nc", &std::fs::read(case.path("u3.000.nc")).unwrap()[..90_000]),
        "",
        "u3.000.nc: is truncated",
    );
    refuses(&|case| case.write("profile.csv", "mine"), "", "profile.csv: already exists");
    refuses(&|_| (), "--set spod.n_fft=16", "8 samples, fewer than one block of 16");
    refuses(&|_| (), "--set spod.alpha=1.5", "spod.alpha holds 1.5");
    refuses(&|_| (), "--set spod.memory_mb=10", "spod.memory_mb must be at least");
    refuses(&|_| (), "--set output.profile=./spod.h5", "is the same as output.file");
    refuses(&|_| (), "--set input.snapshots=v*.nc", "matches no file");
    let widen = |case: &Case| {
        case.edit("u2.500.nc").attr("Lx").unwrap().write_raw(&[7.0]).unwrap();
    };
    refuses(&widen, "", "u2.500.nc: the grid has changed");
}

#[test]
fn shifted_times_and_rounding_in_the_grid_change_nothing() {
    let case = snapshots();
    case.fslm(0, "spod case.toml --set output.file=plain.h5 --set output.profile=plain.csv")
        .exits(0);
    let is_the_same = |pattern: &str| {
        case.fslm(0, &format!("spod case.toml --overwrite --set input.snapshots={pattern}"))
            .exits(0);
        case.assert_identical("plain.h5", "spod.h5");
    };
    for (label, shift) in [("a", -4.0), ("b", -1.5), ("run-", 0.5), ("old-", -9.0), ("mid-", -1.5)]
    {
        for time in (0..8).map(|i| f64::from(i) / 2.0) {
            case.copy(
                case.path(&format!("u{time:.3}.nc")),
                &format!("{label}{:.3}.nc", time + shift),
            );
        }
        is_the_same(&format!("{label}*.nc"));
    }
    let y = case.edit("u2.000.nc").dataset("Y").unwrap();
    let mut points: Vec<f64> = y.read_raw().unwrap();
    points[10] = points[10].next_up();
    y.write_raw(&points).unwrap();
    drop(y);
    is_the_same("u*.nc");
}

#[test]
fn moving_walls_are_refused() {
    let case = snapshots();
    let text = std::fs::read_to_string(case.path("Ubase.asc")).unwrap();
    let values: Vec<f64> = text.lines().filter_map(|line| line.trim().parse().ok()).collect();
    // A factor on the base flow, a constant, and a factor on y.
    for [kept, frame, slide] in
        [[1.0, 0.1, 0.0], [1.0, 0.5, 0.0], [1.0, -0.5, 0.0], [1.0, 0.0, 0.5], [0.0, 0.0, 1.0]]
    {
        let y = |j: i32| (std::f64::consts::PI * f64::from(j) / 64.0).cos();
        let lines =
            (0..).zip(&values).map(|(j, u)| format!("{}\n", kept * u + frame + slide * y(j)));
        case.write("Ubase.asc", lines.collect::<String>());
        case.fslm(2, "spod case.toml").refuses("the walls move");
    }
}

#[test]
fn a_mean_flow_across_the_box_is_refused() {
    let case = snapshots();
    let profile = |factor: f64| -> String {
        let y = |j: i32| (std::f64::consts::PI * f64::from(j) / 64.0).cos();
        (0..=64).map(|j| format!("{}\n", factor * (1.0 - y(j) * y(j)))).collect()
    };
    case.write("Wbase.asc", profile(0.1));
    case.fslm(2, "spod case.toml").refuses("Wbase.asc: the base flow is at");
    case.write("Wbase.asc", profile(0.0));
    case.fslm(2, "spod case.toml").exits(0);
    for name in case.names().iter().filter(|name| name.ends_with(".nc")) {
        let file = case.edit(name);
        let u: Vec<f64> = file.dataset("Velocity_X").unwrap().read_raw().unwrap();
        let w: Vec<f64> = u.iter().map(|u| 0.4 * u).collect();
        file.dataset("Velocity_Z").unwrap().write_raw(&w).unwrap();
    }
    case.fslm(2, "spod case.toml --overwrite").refuses("needs a mean flow along x");
}
