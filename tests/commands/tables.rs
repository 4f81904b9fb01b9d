//! Tables in the layouts that people use, and the profiles of other flows.

use crate::case::{Case, Ran};
use crate::support::{csv_rows, largest, project, published};

fn profile(text: &str, flags: &str) -> Ran {
    let case = Case::new("");
    case.write("data.txt", text);
    case.fslm(0, &format!("profile data.txt {flags}"))
}

fn sample(name: &str) -> String {
    std::fs::read_to_string(project("tests/data/cases").join(name)).unwrap()
}

fn clean() -> String {
    std::fs::read_to_string(project("configs/data/re180_profile.csv")).unwrap()
}

/// Returns the warnings.
#[track_caller]
fn assert_reads(text: &str, columns: &[&str]) -> String {
    assert_reads_within(text, columns, 1e-8)
}

#[track_caller]
fn assert_reads_within(text: &str, columns: &[&str], tolerance: f64) -> String {
    let ran = profile(text, "").exits(0);
    let found = csv_rows(&ran.out);
    let expected = csv_rows(&clean());
    assert_eq!(found.len(), expected.len(), "{text}");
    for (found, expected) in found.iter().zip(&expected) {
        for column in columns {
            let [found, expected] =
                [found, expected].map(|row| row[*column].parse::<f64>().unwrap());
            assert!(
                (found - expected).abs() < tolerance * (1.0 + expected.abs()),
                "{column} in {text}"
            );
        }
    }
    ran.log.lines().filter(|line| line.contains("warning")).collect()
}

const ALL: [&str; 7] = ["y", "y_plus", "U", "uu", "vv", "ww", "uv"];

#[test]
fn ordinary_layouts_give_the_profile() {
    let mut texts = [
        "trailing_tables.dat",
        "parameter_preamble.csv",
        "side_notes.csv",
        "starred_coordinate.csv",
        "indexed_shear_stress.txt",
        "velocity_pressure_moment.csv",
        "indexed_means.txt",
        "double_prime_stresses.csv",
        "rounded_wall_row.dat",
    ]
    .map(sample)
    .to_vec();
    let spaced = clean().replace(',', " ");
    texts.extend([
        sample("double_prime_stresses.csv").replace('″', "''"),
        sample("side_notes.csv").replace(",,,\n", "\n").replace(',', ";"),
        sample("parameter_preamble.csv")
            .replace(',', "\t")
            .replace("Lx\tLz", "Lx\tLz\tnx\tny")
            .replace("2.284794657", "2.3\t96\t65"),
        sample("indexed_shear_stress.txt").replace(['<', '>'], ""),
        spaced.replace("uu vv ww uv", "<u' u'> <v' v'> <w' w'> <u' v'>"),
        spaced.replace("-0.5281186447", "-0.5281186447 the peak of uu is near this row, or so"),
        clean() + "\nk,E\n1,0.5\n2,0.25\n3,oops\n4\n",
        clean() + "\n# y+ R(uu) R(vv)\n0 1 1\n1 .9 .8\n2 .7 .6\n3 .5 .4\n4 .3 .2\n",
    ]);
    for text in texts {
        assert_eq!(assert_reads(&text, &ALL), "", "{text}");
    }
}

#[test]
fn further_tables_and_marked_columns_are_left_out() {
    let starred = sample("../misreads/starred_beside_variance.csv");
    let titled = sample("titled_tables.txt");
    let same_width =
        "\nCorrelations\ndz+ a b c d e f\n2 1 1 1 1 1 1\n3 1 1 1 1 1 1\n4 1 1 1 1 1 1\n";
    for text in [
        titled.replace("dz+ ", "separation "),
        titled,
        clean().replace(',', " ") + same_width,
        sample("../misreads/starred_beside_rms.csv"),
        starred.replace(",u*2", ",u*^2"),
        starred.replace(",u*2", ",u*_rms"),
        starred.replace(",u*2", ",u*u*"),
        starred.replace(",u*2", ",u~2"),
        starred,
    ] {
        // These files have eight digits.
        assert_eq!(assert_reads_within(&text, &ALL, 1e-7), "", "{text}");
    }
}

#[test]
fn a_varying_density_draws_a_warning() {
    let with_density = |name: &str, density: fn(usize) -> f64| -> String {
        let cell = |i: usize| if i == 0 { name.into() } else { density(i).to_string() };
        clean()
            .lines()
            .skip(1)
            .enumerate()
            .map(|(i, line)| format!("{line},{}\n", cell(i)))
            .collect()
    };
    for name in ["rho", "<rho>/rho_w", "Density [kg/m^3]", "ρ_mean"] {
        let text = with_density(name, |i| 1.0 - 0.01 * i as f64);
        assert!(assert_reads(&text, &ALL).contains("incompressible"), "{name}");
    }
    assert_eq!(assert_reads(&with_density("rho", |_| 1.2), &ALL), "");
}

#[test]
fn a_profile_without_uv_keeps_the_rest_and_names_it_alone() {
    let text = sample("no_shear_stress.csv");
    assert!(assert_reads(&text, &ALL[..6]).contains("known to hold uv, so"));
    let case = Case::new("flow.profiles = 'data.txt'\ngrid = { alpha = 1, beta = 11, omega = 11 }");
    case.write("data.txt", text);
    case.fslm(0, "run case.toml").refuses("the profile lacks uv;");
    case.fslm(0, "run case.toml --set model.run=resolvent").exits(0);
}

#[test]
fn other_flows_are_refused_by_name_unless_they_are_wanted() {
    for (name, flow) in [
        ("sliding_wall_mean.dat", "Couette flow"),
        ("sliding_wall_full.dat", "Couette flow"),
        ("flat_plate.dat", "a boundary layer"),
        ("round_duct.dat", "a pipe"),
    ] {
        let text = sample(name);
        profile(&text, "").refuses(&format!("holds {flow}"));
        let untitled = text.split_once('\n').unwrap().1.replace("y/\\delta_{99}", "y/h");
        profile(&untitled, "").refuses(&format!("holds {flow}"));
        let ran = profile(&text, "--treat-as-channel").exits(0);
        assert!(ran.log.contains("is treated as a channel"), "{}", ran.log);
    }
    // The axial velocity is the streamwise one.
    let rows = csv_rows(&profile(&sample("round_duct.dat"), "--treat-as-channel").exits(0).out);
    let peak = |name: &str| largest(rows.iter().map(|row| row[name].parse().unwrap()));
    assert!(peak("uu") > 6.0 && peak("vv") < peak("ww") && peak("ww") < 2.0);

    let rows = clean().split_once('\n').unwrap().1.to_string();
    profile(&format!("# DNS of turbulent pipe flow\n{rows}"), "").refuses("holds a pipe flow");
    let whole_gap: String = (0..=40)
        .map(|i| f64::from(i) / 20.0)
        .map(|y| format!("{y} {}\n", 18.0 + 5.0 * (y - 1.0) + 13.0 * (y - 1.0).powi(9)))
        .collect();
    profile(&format!("y U+\n{whole_gap}"), "--re-tau 180").refuses("holds Couette flow");
}

#[test]
fn stray_words_never_refuse_a_channel() {
    let rows = clean().split_once('\n').unwrap().1.to_string();
    for heading in [
        "Turbulent channel flow\n# The pipe flow of Wu and Moin has a stronger wake",
        "Compare with turbulent pipe flow, and the turbulent boundary layer",
        "Computed with our Couette code",
        "Plane Couette flow is in the next folder",
        "pipe-separated in the original; boundary layer thickness 1",
        "Turbulent boundary layer of a channel, on its lower wall",
    ] {
        assert_reads(&format!("# {heading}\n{rows}"), &ALL);
    }
}

#[test]
#[ignore = "needs the published profiles in FSLM_PROFILES"]
fn published_profiles_of_other_flows_are_refused_by_name() {
    for (part, flow) in [
        ("550_Re", "a pipe"),
        ("PIPE", "a pipe"),
        ("Couette", "Couette flow"),
        ("100PI_mean", "Couette flow"),
        ("100PI_vel", "Couette flow"),
        ("vel_2540", "a boundary layer"),
    ] {
        let run = |flags: &str| {
            Ran::from(
                Case::new("")
                    .wrapped(&[], 0, flags)
                    .args(published("other_flows", part))
                    .output()
                    .unwrap(),
            )
        };
        run("profile").refuses(&format!("holds {flow}"));
        if part != "100PI_vel" {
            run("profile --treat-as-channel").exits(0);
        }
    }
}
