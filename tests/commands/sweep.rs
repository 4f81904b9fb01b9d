//! `fslm run`, `plan`, `info` and `init` on good input.

use crate::case::Case;
use crate::support::{assert_close, csv_rows, inner, project, skipped};

const GRID: &str = "
[flow]
profiles = ['DATA/re180_profile.csv']
[grid]
alpha = [0, 1, 2]
beta = [0, 5.5, 11]
omega = { from = 5, to = 35, points = 7 }
[spod]
file = 'DATA/re180_spod.h5'
eigenvalue = 2
[output]
modes = 2
forcing = true
";

const WAVES: &str = "
[flow]
re_tau = 1000
[[wave]]
name = '=W3, \"outer\" é'
lambda_x_plus = 2087
lambda_z_plus = 522
lambda_t_plus = 115
[[wave]]
alpha = 6
lambda_z_plus = 100
y_c_plus = 15
";

#[test]
fn any_number_of_ranks_writes_the_same_bits_collectively() {
    let case = Case::new(GRID);
    case.fslm(0, "run case.toml --output alone.h5").exits(0);
    for ranks in [1, 2, 3, 7] {
        let log = case.fslm(ranks, "run case.toml --overwrite").exits(0).log;
        assert!(
            log.contains(" collective and 0 independent writes")
                && !log.contains("reports 0 collective"),
            "{log}"
        );
        case.assert_identical("alone.h5", "result.h5");
    }
    let options = "--set parallel.collective=false --set parallel.alignment=4096 --set parallel.hints.cb_buffer_size=65536";
    assert!(
        case.fslm(3, &format!("run case.toml --overwrite {options}"))
            .exits(0)
            .log
            .contains("reports 0 collective")
    );
    case.assert_identical("alone.h5", "result.h5");
    assert_eq!(case.open("result.h5").dataset("fslm_mode").unwrap().offset().unwrap() % 4096, 0);
    assert_eq!(case.names(), ["alone.h5", "case.toml", "result.h5"]);
}

#[test]
fn more_ranks_than_waves_write_the_same_bits() {
    let case = Case::new(WAVES);
    assert!(case.fslm(5, "run case.toml").exits(0).out.contains("=W3, \"outer\" é"));
    case.fslm(0, "run case.toml --output alone.h5").exits(0);
    case.assert_identical("alone.h5", "result.h5");
}

#[test]
fn every_instruction_set_writes_the_same_bits() {
    let flags = std::fs::read_to_string("/proc/cpuinfo").unwrap();
    let sweep =
        format!("{WAVES}[model]\nrun = ['resolvent', 'eddy_resolvent', 'slm', 'fslm', 'local']\n");
    for (command, config) in [
        ("run", format!("{sweep}[output]\ntotals = true\npressure = true")),
        ("run", format!("{sweep}noise_modes = 20")),
        (
            "spectra",
            "flow.re_tau = 180\nspectra = { y_plus = 15, alpha = [1, 2], beta = [3, 9] }".into(),
        ),
    ] {
        let case = Case::new(&config);
        for (level, flag) in [("portable", ""), ("avx2", " avx2"), ("avx512", " avx512dq")] {
            if !flags.contains(flag) {
                skipped(&format!("the bits with {level}, which this processor lacks"));
                continue;
            }
            let file = format!("{level}.h5");
            let arguments = format!("{command} case.toml --output");
            let mut command = case.wrapped(&[], 0, &format!("{arguments} {file}"));
            assert!(command.env("FSLM_SIMD", level).output().unwrap().status.success());
            assert_eq!(case.attribute(&file, "instruction_set"), level);
            case.assert_identical("portable.h5", &file);
        }
    }
}

#[test]
fn the_file_holds_unit_modes_with_their_phase_and_nan_for_the_rest() {
    let case = Case::new(GRID);
    assert!(
        case.fslm(2, "run case.toml --set output.precision=double")
            .exits(0)
            .out
            .contains("7 no model")
    );
    let status = case.read::<i8>("result.h5", "status");
    let iterations = case.read::<i32>("result.h5", "fslm_iterations");
    assert!(status[..7] == [5; 7] && status[7..].iter().all(|status| (1..=3).contains(status)));
    for (index, mode) in case.shapes("result.h5", "fslm_mode").iter().enumerate() {
        assert_eq!(mode.iter().all(|z| z.is_nan()), index < 14);
        let lower = mode.chunks(129).flat_map(|component| &component[..65]);
        let largest = lower.max_by(|a, b| a.norm().total_cmp(&b.norm())).unwrap();
        assert!(
            index < 14
                || (inner(mode, mode).re - 1.0).abs() < 1e-6
                    && largest.re > 0.0
                    && largest.im.abs() < 1e-14
        );
    }
    for (history, count) in
        case.read::<f64>("result.h5", "fslm_convergence").chunks(50).zip(iterations)
    {
        assert_eq!(history.iter().position(|x| x.is_nan()).unwrap_or(50), count as usize);
    }
}

#[test]
fn eigenvalues_are_proportional_to_the_spod_eigenvalue() {
    let case = Case::new(WAVES);
    case.fslm(0, "run case.toml --output one.h5").exits(0);
    case.fslm(0, "run case.toml --set spod.eigenvalue=0.037").exits(0);
    for (name, factor) in
        [("fslm_eigenvalue", 0.037), ("slm_eigenvalue", 0.037), ("resolvent_gain", 1.0)]
    {
        let pairs =
            case.read::<f64>("result.h5", name).into_iter().zip(case.read::<f64>("one.h5", name));
        pairs.for_each(|(scaled, one)| assert_close(scaled, factor * one, 1e-14, name));
    }
    assert_eq!(case.shapes("one.h5", "fslm_mode"), case.shapes("result.h5", "fslm_mode"));
}

#[test]
fn doubtful_waves_are_flagged_and_the_sweep_goes_on() {
    let case = Case::new(
        "model.noise_modes = 20\n[flow]\nre_tau = 5200\n[grid]\nlambda_x_plus = [1e-12, 40, 2000]\nlambda_z_plus = 40\nc_plus = [10, 25]",
    );
    let out = case.fslm(2, "run case.toml --set output.ny=33").exits(0).out;
    let status = case.read::<i8>("result.h5", "status");
    assert!(status[0] == 4 && [2, 3].contains(&status[3]) && status[4] == 1, "{status:?}");
    assert!(out.contains("2 failed") && out.contains("ny is too coarse"), "{out}");
    let out = case
        .fslm(
            0,
            "run case.toml --overwrite --set model.max_iterations=2 --set grid.lambda_x_plus=2000",
        )
        .exits(0)
        .out;
    assert!(out.contains("2 not converged") && !out.contains("too coarse"), "{out}");
}

#[test]
fn an_ok_wave_without_a_dominant_mode_draws_a_warning() {
    let case = Case::new(
        "output.modes = 0\ngrid = { lambda_x_plus = 2000, lambda_z_plus = 400, c_plus = 15 }",
    );
    let out = |re_tau: &str| {
        case.fslm(0, &format!("run case.toml --overwrite --set flow.re_tau={re_tau}")).exits(0).out
    };
    assert!(out("1e6").contains("in 1 ok wave the second FSLM eigenvalue"));
    assert!(!out("1e3").contains("the second FSLM eigenvalue"));
}

#[test]
fn gains_on_the_cess_mean_match_a_collocation_code() {
    let model = "[model]\nrun = ['resolvent', 'eddy_resolvent']\neddy_viscosity = 'stress'\ncess_a = 25.4\n[output]\nvalues = 1";
    let case = Case::new(&format!(
        "[flow]\nre_tau = 180\nmean = 'cess'\n[grid]\nlambda_x_plus = 1000\nlambda_z_plus = 100\nc_plus = 10\n{model}"
    ));
    case.fslm(0, "run case.toml").exits(0);
    assert_close(case.read("result.h5", "resolvent_gain")[0], 3.563744, 1e-4, "molecular");
    assert_close(case.read("result.h5", "eddy_resolvent_gain")[0], 0.730117, 1e-4, "eddy");

    let streaks = "lambda_z_plus = [6000, 7000, 8000, 70, 80, 90]";
    let case = Case::new(&format!(
        "[flow]\nre_tau = 2000\nmean = 'cess'\n[grid]\nalpha = 0\n{streaks}\nomega = 0\n{model}"
    ));
    case.fslm(0, "run case.toml").exits(0);
    let gains = case
        .read::<f64>("result.h5", "eddy_resolvent_gain")
        .into_iter()
        .zip(case.read::<f64>("result.h5", "beta"));
    let premultiplied: Vec<f64> = gains.map(|(gain, beta)| (gain * beta).powi(2)).collect();
    for (around, peak) in premultiplied.chunks(3).zip([1324.1, 40.42]) {
        assert!(around[1] > around[0].max(around[2]));
        assert_close(around[1], peak, 1e-3, "streak");
    }
}

#[test]
fn collinearities_with_spod_match_the_reference() {
    let rows = csv_rows(&std::fs::read_to_string(project("tests/data/collinearity.csv")).unwrap());
    for (re_tau, count) in [("180", 72), ("550", 90)] {
        let rows: Vec<_> = rows.iter().filter(|row| row["profile"].ends_with(re_tau)).collect();
        let waves: String = rows
            .iter()
            .map(|row| {
                format!(
                    "[[wave]]\nalpha = {}\nbeta = {}\nomega = {}\n",
                    row["alpha"], row["beta"], row["omega"]
                )
            })
            .collect();
        let case = Case::new(&format!(
            "flow.profiles = ['DATA/re{re_tau}_profile.csv']\nspod.file = 'DATA/re{re_tau}_spod.h5'\noutput.modes = 0\nmodel.noise_modes = 20\n{waves}"
        ));
        assert!(
            case.fslm(2, "run case.toml")
                .exits(0)
                .out
                .contains(&format!("SPOD over {count} ok waves"))
        );
        for model in ["resolvent", "eddy_resolvent", "slm", "fslm"] {
            for (found, row) in
                case.read::<f64>("result.h5", &format!("{model}_collinearity")).iter().zip(&rows)
            {
                assert!(
                    (found - row[model].parse::<f64>().unwrap()).abs() < 0.003,
                    "{model}: {found} in {row:?}"
                );
            }
        }
        let [gamma, fslm, eddy] = ["gamma", "fslm_collinearity", "eddy_resolvent_collinearity"]
            .map(|name| case.read::<f64>("result.h5", name)[0]);
        assert_close(gamma, (fslm / eddy).ln(), 1e-12, "gamma");
    }
}

#[test]
fn spod_modes_may_be_on_any_grid() {
    let case = Case::new(
        "flow.profiles = ['DATA/re180_profile.csv']\nspod.file = 'modes.h5'\ngrid.from_spod = true",
    );
    let flow = fslm::read_profile(&[project("configs/data/re180_profile.csv")]).unwrap();
    let wave = fslm::Wave { alpha: 1.0, beta: 11.0, omega: 11.0 };
    let solution = fslm::solve(&flow, wave, &fslm::Settings::default()).unwrap();
    let mut found = vec![];
    // Uniform cell centres from the top down, the wall distance across the channel, and the lower half.
    for (start, step, count, offset) in
        [(0.998, -0.004, 500, 0.0), (0.0, 0.004, 501, 1.0), (-1.0, 0.002, 501, 0.0)]
    {
        let y: Vec<f64> = (0..count).map(|j| start + step * j as f64).collect();
        let samples = solution.spectrum(fslm::Model::Fslm).unwrap().modes[0]
            .sample(&y.iter().map(|y| y - offset).collect::<Vec<_>>());
        let mode: Vec<fslm::C64> =
            (0..3).flat_map(|c| samples.iter().map(move |point| point[c] * 3.0)).collect();
        let file = hdf5::File::create(case.path("modes.h5")).unwrap();
        for (name, values) in
            [("alpha", &[1.0][..]), ("beta", &[11.0]), ("omega", &[11.0]), ("y", &y)]
        {
            file.new_dataset_builder().with_data(values).create(name).unwrap();
        }
        file.new_dataset::<f32>()
            .shape([1; 4])
            .create("eigenvalue")
            .unwrap()
            .write_raw(&[0.5])
            .unwrap();
        file.new_dataset::<fslm::C64>()
            .shape([1, 1, 1, 1, 3, count])
            .create("mode")
            .unwrap()
            .write_raw(&mode)
            .unwrap();
        file.new_attr::<i32>().create("re_tau").unwrap().write_scalar(&180).unwrap();
        let odd = hdf5::types::FixedAscii::<3>::from_ascii("odd").unwrap();
        file.new_attr_builder().with_data(&[odd]).create("parity").unwrap();
        file.close().unwrap();
        case.fslm(0, "run case.toml --overwrite").exits(0);
        assert_close(
            case.read("result.h5", "fslm_collinearity")[0],
            1.0,
            1e-12,
            "FSLM against itself",
        );
        found.push(case.read::<f64>("result.h5", "resolvent_collinearity")[0]);
    }
    assert!(
        found[0] < 0.99 && found.iter().all(|value| (value - found[0]).abs() < 1e-4),
        "{found:?}"
    );
}

#[test]
fn the_stored_configuration_repeats_the_run_and_plan_predicts_its_size() {
    let case = Case::new(GRID);
    let plan = case.fslm(2, "plan case.toml --ranks 4 --set model.noise_modes=12").exits(0).out;
    assert!(plan.matches("core-hours").count() == 1 && case.names() == ["case.toml"]);
    case.fslm(0, "run case.toml --output first.h5 --set model.noise_modes=12").exits(0);
    let predicted = plan.split_once(" bytes").unwrap().0.rsplit_once('(').unwrap().1;
    assert_close(
        predicted.parse().unwrap(),
        std::fs::metadata(case.path("first.h5")).unwrap().len() as f64,
        0.05,
        "size",
    );

    case.write("again.toml", case.fslm(0, "info first.h5 --config").exits(0).out);
    case.fslm(0, "run again.toml").exits(0);
    case.assert_identical("first.h5", "result.h5");
    let info = case.fslm(0, "info first.h5").exits(0).out;
    assert!(
        ["re180_spod.h5", "rustc", "HDF5", "63 waves"].iter().all(|words| info.contains(words)),
        "{info}"
    );
}

#[test]
fn init_and_the_shipped_configurations_are_good_in_any_spelling() {
    let case = Case::new("");
    let config = case.fslm(0, "init").exits(0).out;
    case.write("case.toml", &config);
    assert!(
        case.fslm(2, "run case.toml --output plain.h5")
            .exits(0)
            .log
            .contains("not data but the built-in model")
    );
    let respelt = config
        .replace("result.h5", "")
        .to_uppercase()
        .replace("\"\"", "'result.h5'")
        .replace("FALSE", "false")
        .replace("= 20\n", "= 20.0\n");
    case.write(
        "case.toml",
        format!("\u{feff}{}", respelt.replace('\n', "\r\n"))
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect::<Vec<u8>>(),
    );
    case.fslm(0, "run case.toml").exits(0);
    case.assert_identical("plain.h5", "result.h5");
    for path in
        glob::glob(&project("configs/*.toml").to_string_lossy()).unwrap().map(Result::unwrap)
    {
        let mut plan = case.wrapped(&[], 0, "plan --sample 5 --output planned.h5");
        assert!(plan.arg(&path).output().unwrap().status.success(), "{path:?}");
    }
}
