//! What clusters do that a workstation does not: slow disks, long paths, libraries in odd places.

use std::process::Command;

use crate::case::{Case, Ran};
use crate::support::{project, skipped};

const GRID: &str = "flow.re_tau = 180\noutput.ny = 33\nparallel.hints.cb_nodes = 4\n[grid]\n\
    alpha = { from = 1, to = 3, points = 12 }\nbeta = { from = 3, to = 12, points = 12 }\nc_plus = [9, 11, 13, 15]";

fn on_a_slow_disk(case: &Case, settings: &[&str], arguments: &str) -> Ran {
    let preload = format!("LD_PRELOAD={}", case.path("slow_disk.so").display());
    let wrapper = [&["timeout", "240", "env", &preload], settings].concat();
    case.wrapped(&wrapper, 8, &format!("run case.toml --overwrite {arguments}"))
        .output()
        .unwrap()
        .into()
}

#[test]
fn several_writers_on_a_slow_disk_lose_nothing() {
    let case = Case::new(GRID);
    let mut compile = Command::new("cc");
    compile
        .args(["-shared", "-fPIC", "-o"])
        .arg(case.path("slow_disk.so"))
        .arg(project("tests/data/slow_disk.c"));
    assert!(compile.arg("-ldl").status().unwrap().success());
    case.fslm(1, "run case.toml --output alone.h5").exits(0);
    for verify in ["true", "false"] {
        on_a_slow_disk(&case, &[], &format!("--set parallel.verify={verify}")).exits(0);
        case.assert_identical("alone.h5", "result.h5");
    }

    // The user's own choice holds, which shows that this set-up does lose writes without the remedy.
    let version = case.fslm(0, "info alone.h5").exits(0).out;
    let mut faulty = (0..=6)
        .map(|patch| format!("4.1.{patch}"))
        .chain((0..=5).map(|patch| format!("5.0.{patch}")));
    if faulty.any(|number| version.contains(&format!("Open MPI v{number},"))) {
        let sieving = ["OMPI_MCA_fbtl_posix_write_datasieving=1"];
        let failure =
            (0..5).map(|_| on_a_slow_disk(&case, &sieving, "")).find(|ran| ran.status != Some(0));
        let log = failure.expect("a lost write").log;
        assert!(
            log.contains("does not read back")
                && log.contains("unset it")
                && !log.contains("is full"),
            "{log}"
        );
    } else {
        skipped("showing that sieving loses writes, which takes Open MPI before 4.1.7 or 5.0.6");
    }

    // The site's choice does not hold.
    std::fs::create_dir(case.path("site")).unwrap();
    case.write("site/openmpi-mca-params.conf", "fbtl_posix_write_datasieving = 1\n");
    let site = format!("OPAL_SYSCONFDIR={}", case.path("site").display());
    on_a_slow_disk(&case, &[&site], "").exits(0);
    case.assert_identical("alone.h5", "result.h5");
}

#[test]
fn a_choice_in_the_users_parameter_file_holds() {
    let case = Case::new("flow.re_tau = 180\ngrid = { alpha = 1, beta = 11, omega = 11 }");
    std::fs::create_dir(case.path(".openmpi")).unwrap();
    case.write(".openmpi/mca-params.conf", "# mine\nfbtl_posix_write_datasieving = true\n");
    let ran = Ran::from(
        case.wrapped(&[], 2, "run case.toml").env("HOME", case.path("")).output().unwrap(),
    );
    assert!(ran.exits(0).log.contains("datasieving is set to true"));
}

#[test]
fn the_output_may_have_a_long_path() {
    let (case, folder) = (Case::new(GRID), ["a".repeat(200), "b".repeat(200)].join("/"));
    std::fs::create_dir_all(case.path(&folder)).unwrap();
    case.fslm(2, &format!("run case.toml --output {folder}/result.h5")).exits(0);
    assert_eq!(case.read::<i8>(&format!("{folder}/result.h5"), "status"), [1; 576]);
}

#[test]
fn the_output_may_have_a_colon_in_its_path() {
    let case = Case::new(GRID);
    std::fs::create_dir(case.path("run_12:30")).unwrap();
    case.fslm(0, "run case.toml").exits(0);
    // MPICH always uses ROMIO, and Open MPI does without its own component.
    for (components, file) in [("^ompio", "run_12:30/a.h5"), ("^ompio", "ufs:b.h5"), ("", "c:d.h5")]
    {
        let mut command = case.wrapped(&[], 2, &format!("run case.toml --output {file}"));
        Ran::from(command.env("OMPI_MCA_io", components).output().unwrap()).exits(0);
        case.assert_identical("result.h5", file);
    }
    assert_eq!(case.names(), ["c:d.h5", "case.toml", "result.h5", "run_12:30", "ufs:b.h5"]);
}

#[test]
fn the_job_scripts_say_that_they_need_slurm() {
    for name in ["sweep", "spectra", "reynolds", "reproduce"] {
        let mut command = Command::new("bash");
        command.arg(project(&format!("jobs/{name}.sbatch"))).arg("case.toml").env_clear();
        command.env("PATH", std::env::var("PATH").unwrap());
        Ran::from(command.output().unwrap()).refuses("sbatch");
    }
}

#[test]
fn the_program_records_where_its_hdf5_is() {
    let text = |command: &mut Command| String::from_utf8(command.output().unwrap().stdout).unwrap();
    let headers = text(Command::new("readelf").args(["-d", env!("CARGO_BIN_EXE_fslm")]));
    let folder = std::env::var("HDF5_DIR")
        .unwrap_or_else(|_| text(Command::new("pkg-config").args(["--libs-only-L", "hdf5"])));
    let Some(folder) = folder.split_whitespace().next().map(|flag| flag.trim_start_matches("-L"))
    else {
        return skipped("the path of HDF5, which is in the system's own folder here");
    };
    assert!(
        headers.lines().any(|line| line.contains("PATH") && line.contains(folder)),
        "{headers}"
    );
}
