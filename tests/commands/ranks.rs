//! Many ranks: what each transfer costs them, what they read, and ranks that are not one job.

use crate::case::{Case, Ran};
use crate::support::skipped;

const FSLM: &str = env!("CARGO_BIN_EXE_fslm");
/// The axes have lengths that no slab is a multiple of.
const GRID: &str = "flow.re_tau = 180\nmodel.run = 'eddy_resolvent'\noutput = { modes = 0, values = 2 }\n[grid]\n\
    alpha = { from = 1, to = 3, points = 61 }\nbeta = { from = 3, to = 12, points = 47 }\n\
    c_plus = { from = 8, to = 16, points = 7 }";
const WAVES: usize = 61 * 47 * 7;
const ONE_WAVE: &str = "flow.re_tau = 180\ngrid = { alpha = 1, beta = 11, omega = 11 }";

/// Makes a finished file pending again in this many short runs, and spoils their values.
fn punch_gaps(case: &Case, file: &str, gaps: usize) {
    let mut rng = fastrand::Rng::with_seed(9);
    let mut statuses = case.read::<i8>(file, "status");
    let mut errors = case.read::<f64>(file, "error_estimate");
    for _ in 0..gaps {
        let start = rng.usize(..WAVES - 4);
        let gap = start..start + rng.usize(1..5);
        statuses[gap.clone()].fill(0);
        errors[gap].fill(7.0);
    }
    let file = case.edit(file);
    file.dataset("status").unwrap().write_raw(&statuses).unwrap();
    file.dataset("error_estimate").unwrap().write_raw(&errors).unwrap();
}

#[test]
fn no_transfer_has_over_16_regions_a_rank_in_a_new_run_or_a_resumed_one() {
    let case = Case::new(GRID);
    if !case.is_open_mpi() {
        return skipped("counting the regions that Open MPI sorts");
    }
    case.fslm(0, "run case.toml --output alone.h5").exits(0);
    let preload = case.preload("count_blocks");
    for ranks in [16, 64] {
        for flag in ["--overwrite", "--resume"] {
            let log = case
                .under(&["env", &preload], ranks, &format!("run case.toml {flag}"))
                .exits(0)
                .log;
            let count = log.split_once("sorts, of at most ").unwrap().1.split(' ').next().unwrap();
            let regions: usize = count.parse().unwrap();
            assert!((ranks..=16 * ranks).contains(&regions), "{regions} on {ranks} ranks");
            case.assert_identical("alone.h5", "result.h5");
            punch_gaps(&case, "result.h5", 2500);
        }
    }
}

/// It has flagged waves of several kinds, warnings, and a comparison with SPOD.
const DOUBTFUL: &str = "flow.profiles = ['DATA/re180_profile.csv']\nspod.file = 'DATA/re180_spod.h5'\n\
    grid.from_spod = true\nmodel = { max_iterations = 8, noise_modes = 3 }\noutput.ny = 17";

/// The lines that do not depend on the command or on the time.
fn summary(ran: Ran) -> String {
    let out = ran.exits(0).out;
    let lines = out.lines().skip_while(|line| !line.trim_start().starts_with("wave "));
    lines.filter(|line| !line.starts_with("Time")).collect::<Vec<&str>>().join("\n")
}

#[test]
fn the_summary_is_the_same_however_the_work_was_divided() {
    let case = Case::new(DOUBTFUL);
    let alone = summary(case.fslm(0, "run case.toml"));
    for words in ["has not converged", "The worst is at", "Mean gamma", "ny is too coarse"] {
        assert!(alone.contains(words), "{alone}");
    }
    assert_eq!(summary(case.fslm(0, "info result.h5")), alone);
    assert_eq!(summary(case.fslm(5, "run case.toml --overwrite")), alone);
    assert_eq!(summary(case.fslm(3, "run case.toml --resume")), alone);
}

/// The bytes that each rank reads from any file, in ascending order.
fn bytes_read(case: &Case, ranks: usize, arguments: &str) -> Vec<usize> {
    case.write("counted.sh", format!("{FSLM} \"$@\" >/dev/null && grep rchar /proc/$$/io"));
    let script = format!("exec {} -n {ranks} sh counted.sh {arguments}", Case::launcher());
    let out = case.under(&["sh", "-c", &script], 0, "").exits(0).out;
    let count = |line: &str| line.strip_prefix("rchar: ").unwrap().parse().unwrap();
    let mut counts: Vec<usize> = out.lines().map(count).collect();
    counts.sort();
    counts
}

#[test]
fn for_a_summary_no_rank_reads_more_than_its_share_and_info_reads_nothing_twice() {
    if !std::path::Path::new("/proc/self/io").exists() {
        return skipped("counting the bytes that are read, which this system does not do");
    }
    // A finished file of many waves is made from a pending one, in which every wave is flagged.
    let case = Case::new(&GRID.replace("eddy_resolvent", "fslm").replace("= 7 ", "= 70 "));
    case.write("small.toml", ONE_WAVE);
    case.fslm(0, "run small.toml --output small.h5").exits(0);
    case.fslm(0, "run case.toml --time-limit 0s").exits(75);
    for name in ["status", "fslm_status"] {
        case.edit("result.h5").dataset(name).unwrap().write_raw(&vec![2_i8; 10 * WAVES]).unwrap();
    }
    let bytes = std::fs::metadata(case.path("result.h5")).unwrap().len() as usize;

    let baseline = bytes_read(&case, 1, "info small.h5")[0];
    let of_info = bytes_read(&case, 1, "info result.h5")[0] - baseline;
    assert!((bytes / 2..bytes).contains(&of_info), "{of_info} of {bytes}");
    let baseline = bytes_read(&case, 4, "run small.toml --output small.h5 --resume")[0];
    for read in bytes_read(&case, 4, "run case.toml --resume") {
        assert!((bytes / 8..bytes / 4).contains(&(read - baseline)), "{read} of {bytes}");
    }
}

/// One rank runs `fslm run case.toml`, and another these words.
fn beside(case: &Case, words: &str) -> Ran {
    case.fslm(1, &format!("run case.toml : -n 1 {words}"))
}

#[test]
fn another_build_or_command_on_one_rank_is_refused_by_name() {
    let case = Case::new(ONE_WAVE);
    beside(&case, &format!("{FSLM} spod case.toml")).refuses("runs `fslm spod` of version");
    beside(&case, &format!("{FSLM} run case.toml --new")).refuses("arguments that it refuses");
    let copy = "cp \"$0\" same && cp same changed && echo >>changed";
    case.under(&["sh", "-c", copy], 0, "").exits(0);
    beside(&case, "./changed run case.toml").refuses("with the SHA-256");
    assert!(!case.path("result.h5").exists());
    beside(&case, "./same run case.toml").exits(0);
}

#[test]
fn a_rank_in_another_folder_is_refused_before_a_file_is_changed() {
    let case = Case::new(ONE_WAVE);
    std::fs::create_dir(case.path("elsewhere")).unwrap();
    let elsewhere = format!("-wdir {} {FSLM} run case.toml", case.path("elsewhere").display());
    beside(&case, &elsewhere).refuses("does not see the file");
    assert_eq!(case.names(), ["case.toml", "elsewhere"]);
}

#[test]
fn the_launcher_of_another_mpi_is_refused_by_name() {
    let case = Case::new(ONE_WAVE);
    let (variable, launcher) = match case.is_open_mpi() {
        true => ("PMI_SIZE=3", "mpiexec of MPICH"),
        false => ("OMPI_COMM_WORLD_SIZE=3", "Open MPI's mpirun"),
    };
    for command in ["run", "spectra", "spod"] {
        case.under(&["env", variable], 0, &format!("{command} case.toml")).refuses(launcher);
    }
    assert_eq!(case.names(), ["case.toml"]);
}
