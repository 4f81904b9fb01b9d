//! Series and SPOD files as other programs save them.

use fslm::C64;
use hdf5::H5Type;

use crate::case::Case;
use crate::support::project;

const SERIES: &str = "input.series = 'series.h5'\nspod = { n_fft = 8, overlap = 4 }";
const RUN: &str = "flow.re_tau = 180\nspod.file = 'given.h5'\ngrid.from_spod = true";

fn sample(name: &str) -> std::path::PathBuf {
    project("tests/data/misreads").join(name)
}

/// Stores a complex dataset again, as a compound of another type.
fn retype<T: H5Type>(case: &Case, file: &str, name: &str, convert: impl Fn(C64) -> T) {
    let values = case.read::<C64>(file, name);
    let file = case.edit(file);
    let shape = file.dataset(name).unwrap().shape();
    file.unlink(name).unwrap();
    let converted: Vec<T> = values.into_iter().map(convert).collect();
    file.new_dataset::<T>().shape(shape).create(name).unwrap().write_raw(&converted).unwrap();
}

#[derive(H5Type)]
#[repr(C)]
struct Backwards {
    im: f64,
    re: f64,
}

#[derive(H5Type)]
#[repr(C)]
struct Polar {
    r: f64,
    phase: f64,
}

#[test]
fn complex_numbers_are_read_by_their_members_names() {
    for (command, config, name, variable) in
        [("spod", SERIES, "series", "velocity"), ("run", RUN, "spod", "mode")]
    {
        let case = Case::new(config);
        let input = if name == "spod" { "given.h5" } else { "series.h5" };
        let run = |output: &str| {
            case.fslm(2, &format!("{command} case.toml --overwrite --set output.file={output}"))
        };
        case.copy(sample(&format!("{name}_real_imag.h5")), input);
        run("matlab.h5").exits(0);
        case.copy(sample(&format!("{name}.h5")), input);
        assert!(!run("clean.h5").exits(0).log.contains("upstream"));
        retype(&case, input, variable, |z| Backwards { im: z.im, re: z.re });
        run("backwards.h5").exits(0);
        ["matlab.h5", "backwards.h5"]
            .iter()
            .for_each(|file| case.assert_identical("clean.h5", file));

        case.copy(sample(&format!("{name}.h5")), input);
        retype(&case, input, variable, |z| Polar { r: z.norm(), phase: z.arg() });
        run("polar.h5").refuses("has the members r, phase");
        case.copy(sample(&format!("{name}.h5")), input);
        retype(&case, input, variable, |z| z.re);
        run("real.h5").refuses("is not complex");
    }
}

#[test]
fn other_formats_are_refused_as_what_they_are() {
    for (name, loader) in [("mat", "scipy.io.loadmat"), ("npz", "numpy.load"), ("bin", "fromfile")]
    {
        let case = Case::new(SERIES);
        case.copy(sample(&format!("series.{name}")), "series.h5");
        case.fslm(2, "spod case.toml").refuses(loader);
        case.copy(sample(&format!("series.{name}")), &format!("spod.{name}"));
        case.write("run.toml", RUN.replace("given.h5", &format!("spod.{name}")));
        case.fslm(0, "plan run.toml").refuses(loader);
    }
}

#[test]
fn waves_that_travel_upstream_draw_a_warning() {
    let case = Case::new(SERIES);
    case.copy(sample("series_conjugated.h5"), "series.h5");
    for ranks in [0, 3] {
        let log =
            case.fslm(ranks, "spod case.toml --overwrite --set output.file=given.h5").exits(0).log;
        assert_eq!(log.matches("sign convention").count(), 1, "{log}");
    }
    case.write("run.toml", RUN);
    assert!(case.fslm(0, "plan run.toml").exits(0).log.contains("sign convention"));
}
