//! Bad input gets one clear message and exit status 2, and changes no file.

use fslm::C64;

use crate::case::{Case, Ran};
use crate::support::project;

const GOOD: &str = "[flow]\nprofiles = ['profile.csv']\n[grid]\nalpha = 1\nbeta = 11\nomega = 11\n";

fn case() -> Case {
    let case = Case::new(GOOD);
    case.copy(project("configs/data/re180_profile.csv"), "profile.csv");
    case.copy(project("configs/data/re180_spod.h5"), "spod.h5");
    case.write("cut.h5", &std::fs::read(case.path("spod.h5")).unwrap()[..100_000]);
    case.write("table.txt", "alpha beta omega eigenvalue\n1 11 11 0\n");
    case.write("broken.toml", "[grid]\nalpha = 1,5\n");
    case.write("empty.toml", GOOD.replace("beta = 11", "beta = []"));
    case.write("result.h5", "precious");
    case
}

#[test]
fn each_mistake_is_named_once_under_mpi() {
    let case = case();
    let before = case.names();
    for (arguments, words) in [
        ("missing.toml", "missing.toml: cannot be read"),
        ("broken.toml", "broken.toml, line 2"),
        ("empty.toml", "empty.toml, line 5: grid.beta is empty"),
        ("case.toml", "result.h5: already exists"),
        ("case.toml --resume", "not an HDF5 file"),
        ("case.toml --frobnicate", "--frobnicate"),
        ("case.toml --time-limit soon", "--time-limit"),
        ("case.toml --output no/such/folder.h5", "cannot be written"),
        ("case.toml --overwrite --output profile.csv", "is an input"),
        ("case.toml --overwrite --output .", "not a regular file"),
        ("case.toml --resume --output spod.h5", "not a result file"),
        (
            "case.toml --overwrite --set model.tolerence=1",
            "model.tolerence is an unknown key; did you mean `tolerance`",
        ),
        ("case.toml --overwrite --set grid.beta=[]", "with --set grid.beta=[], grid.beta is empty"),
        ("case.toml --overwrite --set grid.omega=nan", "must be finite"),
        ("case.toml --overwrite --set spod.eigenvalue=-1", "spod.eigenvalue is -1"),
        (
            "case.toml --overwrite --set spod.file=table.txt",
            "table.txt, line 2: the eigenvalue is 0",
        ),
        ("case.toml --overwrite --set spod.file=cut.h5", "cut.h5: is truncated"),
        ("case.toml --overwrite --set flow.profiles=spod.h5", "not a text file"),
    ] {
        case.fslm(2, &format!("run {arguments}")).refuses(words);
    }
    assert_eq!(case.names(), before);
    assert_eq!(std::fs::read(case.path("result.h5")).unwrap(), b"precious");
}

#[test]
fn wrong_values_name_their_key_and_the_remedy() {
    let case = case();
    for (settings, words) in [
        ("grid.lambda_x_plus=100", "exactly one of alpha, lambda_x_plus"),
        ("grid.alpha={from=0,to=1,points=3,spacing='log'}", "grid.alpha is log-spaced"),
        (
            "grid.alpha={from=0,to=1,pionts=3}",
            "grid.alpha.pionts is an unknown key; did you mean `points`",
        ),
        ("grid.alpha=one", "grid.alpha has a wrong value"),
        ("grid.from_spod=true", "takes the place of the axes"),
        ("model.parity=symmetric", "model.parity cannot be \"symmetric\""),
        ("model.run=[fslm,slim]", "did you mean `slm`"),
        ("model.noise_modes=-3", "a whole number"),
        ("modle.run=fslm", "did you mean `model`"),
        ("flow.re_tau=5200", "gives Re_tau = 180.6"),
        ("flow.mean=cess", "only to the built-in profile"),
        ("spod.file=spod.h5 --set model.parity=even", "holds SPOD of odd parity"),
        ("spod.file=spod.h5 --set flow.profiles=[] --set flow.re_tau=550", "is at Re_tau = 180.6"),
        ("spod.file=spod.h5 --set grid.alpha=3.2", "does not cover the wave alpha = 3.2"),
        ("nonsense", "SECTION.KEY=VALUE"),
    ] {
        case.fslm(0, &format!("plan case.toml --set {settings}")).refuses(words);
    }
}

#[test]
fn set_takes_values_as_people_type_them() {
    let case = Case::new("flow.re_tau = 180\n[[wave]]\nname = 3\nalpha = 1\nbeta = 11\nomega = 11");
    let settings =
        "--set model.tolerance=.002 --set output.forcing=True --set model.run=[FSLM,slm]";
    case.fslm(0, &format!("run case.toml {settings}")).exits(0);
    let stored = case.fslm(0, "info result.h5 --config").exits(0).out;
    for line in ["tolerance = 0.002", "forcing = true", "name = \"3\""] {
        assert!(stored.contains(line), "{stored}");
    }
    case.fslm(0, &format!("run case.toml {settings} --resume --set flow.mean=fitted")).exits(0);
}

#[test]
fn a_spod_file_must_hold_what_it_says() {
    fn plan<T: hdf5::H5Type>(name: &str, change: fn(&mut [T])) -> Ran {
        let case = case();
        let dataset = case.edit("spod.h5").dataset(name).unwrap();
        let mut values: Vec<T> = dataset.read_raw().unwrap();
        values.chunks_mut(*dataset.shape().last().unwrap()).for_each(change);
        dataset.write_raw(&values).unwrap();
        drop(dataset);
        case.fslm(0, "plan case.toml --set spod.file=spod.h5")
    }
    fn scale_upper_half(mode: &mut [C64], factor: f64) {
        let centre = mode.len() / 2;
        mode[centre..].iter_mut().for_each(|z| *z *= factor);
    }
    plan::<f64>("eigenvalue", <[_]>::reverse).refuses("put the largest first");
    plan("mode", |mode| scale_upper_half(mode, -1.0)).refuses("of the other parity than odd");
    let log = |change: fn(&mut [C64])| plan("mode", change).exits(0).log;
    assert!(log(|mode| scale_upper_half(mode, 0.0)).contains("% of the other parity"));
    assert!(log(|mode| mode.fill(f64::NAN.into())).contains("zero or not finite"));
    let slip =
        |mode: &mut [C64]| (mode[0], mode[mode.len() - 1]) = (mode[9], mode[mode.len() - 10]);
    assert!(log(slip).contains("does not vanish at the wall"));
    assert!(!log(|_| ()).contains("the mode at"));
}

#[test]
fn waves_outside_the_spod_file_are_counted() {
    let settings = "--set spod.file=spod.h5 --set spod.eigenvalue=1 --set grid.omega=[-200,11,900]";
    let log = case().fslm(0, &format!("plan case.toml {settings}")).exits(0).log;
    assert!(log.contains("2 of 3 waves take spod.eigenvalue, and any collinearity"), "{log}");
}

#[test]
fn limits_are_refused_under_a_memory_cap() {
    let case = case();
    std::fs::File::create(case.path("huge.csv")).unwrap().set_len(1 << 34).unwrap();
    case.write("wide.csv", "1 ".repeat(8_000_000));
    case.write("long.csv", format!("y U\n{}", "1 2\n".repeat(3_000_000)));
    let axis = "{from=1,to=2,points=100000}";
    for (settings, words) in [
        ("flow.profiles=huge.csv", "limit of 32 MiB"),
        ("flow.profiles=wide.csv", "over 1000 columns"),
        ("flow.profiles=long.csv", "over 1000000 rows"),
        ("grid.alpha={from=1,to=2,points=1e12}", "the limit is 1000000"),
        (&format!("grid.alpha={axis} --set grid.beta={axis}"), "the limit is 1000000000"),
        ("output.ny=1000000000", "output.ny is 1000000000"),
        ("output.modes=1000000", "output.modes is 1000000"),
        ("output.modes=100 --set output.ny=30001", "keep fewer"),
    ] {
        let mut command = case.wrapped(
            &["prlimit", "--as=1000000000"],
            0,
            &format!("plan case.toml --set {settings}"),
        );
        Ran::from(command.output().unwrap()).refuses(words);
    }
}

#[test]
fn damaged_configurations_never_crash() {
    let case = case();
    let mut rng = fastrand::Rng::with_seed(9);
    let config = case
        .fslm(0, "init")
        .out
        .lines()
        .map(|line| line.split('#').next().unwrap().trim().to_string() + "\n")
        .collect::<String>();
    let mut statuses = vec![];
    for _ in 0..150 {
        let mut bytes = config.replace("\n\n", "\n").into_bytes();
        let at = rng.usize(..bytes.len());
        bytes.splice(
            at..at + 1,
            rng.choice(["", "0", "-", "9e99", "nan", "[", "\"", "é", ".", "\n"]).unwrap().bytes(),
        );
        case.write("damaged.toml", bytes);
        statuses.push(case.fslm(0, "plan damaged.toml --sample 1").status);
    }
    statuses.sort();
    statuses.dedup();
    assert_eq!(statuses, [Some(0), Some(2)]);
}
