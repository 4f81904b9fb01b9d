//! What clusters do that a workstation does not: slow disks, long paths, libraries in odd places.

use std::process::Command;

use crate::case::{Case, Ran};
use crate::support::{project, skipped};

const GRID: &str = "flow.re_tau = 180\noutput.ny = 33\nparallel.hints.cb_nodes = 4\n[grid]\n\
    alpha = { from = 1, to = 3, points = 12 }\nbeta = { from = 3, to = 12, points = 12 }\nc_plus = [9, 11, 13, 15]";

fn on_a_slow_disk(case: &Case, settings: &[&str], arguments: &str) -> Ran {
    let preload = case.preload("slow_disk");
    let wrapper = [&["timeout", "240", "env", &preload], settings].concat();
    case.wrapped(&wrapper, 8, &format!("run case.toml --overwrite {arguments}"))
        .output()
        .unwrap()
        .into()
}

#[test]
fn several_writers_on_a_slow_disk_lose_nothing() {
    let case = Case::new(GRID);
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

/// Open MPI gives a process no way to ask for its transport, but says which it has tried.
#[test]
fn a_transport_that_the_site_or_the_user_has_chosen_stands() {
    let case = Case::new("flow.re_tau = 180\ngrid = { alpha = 1, beta = 11, omega = 11 }");
    if !case.is_open_mpi() {
        return skipped("the choice of transport, which is Open MPI's");
    }
    std::fs::create_dir(case.path("site")).unwrap();
    let tries_tcp = |site: &str, user: &[(&str, &str)]| {
        case.write("site/openmpi-mca-params.conf", site);
        let mut command = case.wrapped(&["timeout", "120"], 2, "run case.toml --overwrite");
        command.env_remove("OMPI_MCA_pml").env_remove("OMPI_MCA_btl").envs(user.iter().copied());
        command.env("OPAL_SYSCONFDIR", case.path("site")).env("OMPI_MCA_btl_tcp_if_include", "lo");
        let ran = Ran::from(command.env("OMPI_MCA_btl_base_verbose", "10").output().unwrap());
        ran.exits(0).log.contains("component tcp")
    };
    assert!(!tries_tcp("pml = ^ucx\nbtl = ^uct,openib,ofi\n", &[]));
    assert!(tries_tcp("pml = ob1\nbtl = ^uct,openib,ofi\n", &[]));
    assert!(tries_tcp("pml = ^ucx\nbtl = ^vader,sm,uct,openib,ofi\n", &[]));
    assert!(tries_tcp("btl = ^uct,openib,ofi\n", &[("OMPI_MCA_pml", "ob1")]));
}

#[test]
#[ignore = "needs the right to mount, which `unshare -rm true` shows"]
fn a_disk_with_room_for_few_files_serves_any_number_of_ranks() {
    let case = Case::new(GRID);
    let script = "mkdir disk && mount -t tmpfs -o nr_inodes=4 none disk && \"$@\" && cp disk/* .";
    let wrapper = ["timeout", "120", "unshare", "-rm", "sh", "-c", script, "sh"];
    let mut command = case.wrapped(&wrapper, 4, "run case.toml --output disk/result.h5");
    Ran::from(command.output().unwrap()).exits(0);
    assert_eq!(case.read::<i8>("result.h5", "status"), [1; 576]);
    assert_eq!(case.names(), ["case.toml", "disk", "result.h5"]);
}

/// A job script with this `site.sh`, whose launcher only says that it was started.
fn job_with_site(site: &str) -> Ran {
    let case = Case::new("");
    for name in ["sweep.sbatch", "common.sh"] {
        case.copy(project("jobs").join(name), name);
    }
    let rest = std::fs::read_to_string(project("jobs/site.sh")).unwrap();
    case.write("site.sh", format!("FSLM=true FSLM_LAUNCHER='echo launched'\n{site}\n{rest}"));
    // As modules' own scripts do, this one reads unset variables and lets commands fail.
    case.write("init.sh", "module() { false; [ \"$2$UNSET\" = gcc ]; }\nfalse\n: \"$PS1\"\n");
    let mut command = Command::new("bash");
    command.arg(case.path("sweep.sbatch")).arg("case.toml").current_dir(case.path("")).env_clear();
    command.env("PATH", std::env::var("PATH").unwrap()).env("SLURM_JOB_ID", "1");
    command.env("FSLM_JOBS", case.path("")).env("SLURM_CONF", "/dev/null");
    Ran::from(command.output().unwrap())
}

#[test]
fn a_sites_modules_load_or_stop_the_job_with_the_cause() {
    let ran = job_with_site("source init.sh\nmodule load gcc").exits(0);
    assert!(ran.out.contains("launched -n 1 true run --resume"), "{}", ran.out);
    job_with_site("source init.sh\nmodule load nothing").refuses("site.sh, line 3");
    job_with_site("FSLM_LAUNCHER=no_such_launcher").refuses("no_such_launcher is not found");
}

#[test]
fn the_output_may_have_a_long_path() {
    let case = Case::new(GRID);
    let folder = ["a".repeat(200), "b".repeat(200)].join("/");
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

#[test]
fn the_build_records_the_mpi_that_is_linked_however_it_was_found() {
    let case = Case::new("");
    let folder = case.path("my mpi/lib");
    std::fs::create_dir_all(folder.join("pkgconfig")).unwrap();
    let package =
        format!("Name: m\nDescription: m\nVersion: 4\nLibs: -L\"{}\" -lmpi\n", folder.display());
    case.write("my mpi/lib/pkgconfig/mpich.pc", &package);
    case.write("mpich.pc", &package);
    case.write("text", format!("#!/bin/sh\necho 'cc -L\"{}\" -lmpi'\n", folder.display()));
    case.under(&["sh", "-c", "install text wrapper"], 0, "").exits(0);
    std::os::unix::fs::symlink("my mpi", case.path("cray")).unwrap();
    for (variable, name) in
        [("MPICC", "wrapper"), ("CRAY_MPICH_DIR", "cray"), ("MPI_PKG_CONFIG", "mpich.pc")]
    {
        let mut script = Command::new(env!("FSLM_BUILD_SCRIPT"));
        script.current_dir(case.path("")).env(variable, case.path(name));
        let out = Ran::from(script.output().unwrap()).exits(0).out;
        assert!(out.contains(&format!("-rpath,{}\n", folder.display())), "{variable}: {out}");
    }
}
